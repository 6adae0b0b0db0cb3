import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import dispersion_entropy, permutation_entropy
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, tied_signals, varying_signals


def test_worked_examples():
    value = permutation_entropy([4, 7, 9, 10, 6, 11, 3], m=3, normalize=False)
    assert value == pytest.approx(1.054920, abs=5e-7)
    assert permutation_entropy([1, 1, 2, 2, 3, 3], m=3) == 0


def test_bonn_reference_value(z001):
    assert permutation_entropy(z001) == pytest.approx(0.657989, abs=5e-7)


@may_be_undefined
@given(tied_signals(22), st.integers(2, 8), st.integers(1, 3), st.booleans())
def test_permutation_entropy_equals_the_definition(x, m, delay, weighted):
    nats = naive.shannon(naive.ordinal_frequencies(x, m, delay, weighted).values())
    assert_close(permutation_entropy(x, m, delay, False, weighted), nats)
    assert_close(permutation_entropy(x, m, delay, True, weighted), nats / math.lgamma(m + 1))


@pytest.mark.parametrize(
    ("m", "n_times"), [(12, 100), (13, 100), (16, 100), (20, 100), (6, 184), (6, 185), (3, 70_000)]
)
def test_each_code_width_and_counting_method(m, n_times):
    x = np.resize(eeg_like(37), n_times)
    expected = naive.shannon(naive.ordinal_frequencies(x, m).values())
    assert_close(permutation_entropy(x, m, normalize=False), expected)


@given(varying_signals(12), st.integers(1, 5), st.integers(2, 9), st.integers(1, 2))
def test_dispersion_entropy_equals_the_definition(x, m, n_classes, delay):
    nats = naive.shannon(naive.dispersion_frequencies(x, m, n_classes, delay).values())
    assert_close(dispersion_entropy(x, m, n_classes, delay), nats)
    assert_close(dispersion_entropy(x, m, n_classes, delay, True), nats / m / math.log(n_classes))
