"""Line length, zero crossings and time asymmetry."""

from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import (
    assert_close,
    may_be_undefined,
    varying_signals,
)


@may_be_undefined
@given(varying_signals(5), st.integers(1, 3), st.sampled_from([1, 0.1, 1e-6]))
def test_waveform_measures_equal_their_definitions_in_any_unit(x, lag, unit):
    assert_close(sk.line_length(x * unit), np.abs(np.diff(x)).mean() / x.std())
    assert_close(sk.time_asymmetry(x * unit, lag), naive.time_asymmetry(x, lag))
    assert sk.zero_crossings(x * unit) == naive.zero_crossings(x, Fraction(int(x.sum()), len(x)))
    assert sk.zero_crossings(x * unit, False, True) == naive.zero_crossings(x, 0) / len(x)
