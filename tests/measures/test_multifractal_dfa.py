import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import (
    multifractal_dfa,
)
from tests import naive
from tests.helpers import assert_close, may_be_undefined, near, tied_signals

sizes = st.lists(st.integers(3, 30), min_size=2, max_size=5, unique=True)


@may_be_undefined
@given(tied_signals(30), sizes)
def test_mfdfa_equals_the_definition(x, windows):
    expected = naive.multifractal_dfa(x, windows, [-3, -1.5, 0, 1.5, 3])
    assert_close(multifractal_dfa(x, windows, [-3, -1.5, 0, 1.5, 3]), expected, atol=1e-8)


def test_mfdfa_reference_values(z001, s001):
    values = multifractal_dfa(z001)
    assert values[[0, 5, 7, 10, 11]] == near([1.015789, 0.849872, 0.819588, 0.805999, 0.361517])
    assert multifractal_dfa(s001)[-1] == near(1.637026)


def test_the_binomial_cascade():
    ones = np.array([k.bit_count() for k in range(2**14)])
    *exponents, width = multifractal_dfa(0.75**ones * 0.25 ** (14 - ones))
    q = np.arange(-5, 6) + 1e-8
    assert exponents == near((1 - np.log2(0.75**q + 0.25**q)) / q - 0.085163, 1e-6)
    assert width == near(1.561408)
