import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import dispersion_entropy, permutation_entropy, statistical_complexity
from tests import naive
from tests.helpers import (
    assert_close,
    eeg_like,
    may_be_undefined,
    near,
    tied_signals,
    varying_signals,
)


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


@given(varying_signals(22), st.integers(2, 7), st.integers(1, 2), st.sampled_from([0, 0.5, 2, 7]))
def test_the_variants_equal_their_definitions(x, m, delay, alpha):
    expected = naive.renyi(naive.ordinal_frequencies(x, m, delay).values(), alpha)
    assert_close(permutation_entropy(x, m, delay, False, alpha=alpha), expected)
    assert_close(statistical_complexity(x, m, delay), naive.statistical_complexity(x, m, delay))
    changes = np.diff(naive.templates(naive.normal_classes(x, 5), m, delay))
    expected = naive.shannon(Counter(map(tuple, changes)).values())
    assert_close(dispersion_entropy(x, m, 5, delay, fluctuation=True), expected)


def test_reference_values_of_the_variants(z001, s001):
    assert statistical_complexity([z001, s001]) == near([0.322299, 0.339222])
    assert permutation_entropy([z001, s001], alpha=2) == near([0.503758, 0.372573])
    assert dispersion_entropy([z001, s001], 3, fluctuation=True) == near([2.059936, 1.793973])
    assert dispersion_entropy(z001, 3, normalize=True, fluctuation=True) == near(0.429530)


def test_a_high_order_tends_to_the_min_entropy():
    x = eeg_like(500)
    commonest = max(naive.ordinal_frequencies(x, 4).values()) / 497
    assert permutation_entropy(x, 4, 1, False, alpha=1e6) == near(-math.log(commonest), 1e-5)
