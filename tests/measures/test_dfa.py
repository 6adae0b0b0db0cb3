import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import (
    BandpassFilter,
    Envelope,
    dfa_exponent,
)
from tests import naive
from tests.helpers import assert_close, may_be_undefined, near, tied_signals

sizes = st.lists(st.integers(3, 30), min_size=2, max_size=5, unique=True)


@may_be_undefined
@given(tied_signals(30), sizes)
def test_dfa_equals_the_definition(x, windows):
    assert_close(dfa_exponent(x, windows), naive.dfa_exponent(x, windows), atol=1e-9)


@may_be_undefined
@given(tied_signals(30), sizes, st.booleans(), st.sampled_from(["rms", "mean"]))
def test_dfas_options_equal_the_definition(x, windows, overlap, average):
    expected = naive.overlapping_dfa(x, windows, overlap, average)
    assert_close(dfa_exponent(x, windows, overlap=overlap, average=average), expected, atol=1e-9)


def test_dfa_of_a_bands_envelope(z001):
    [envelope] = Envelope().fit_transform(BandpassFilter(173.61, 8, 13).fit_transform([z001]))
    windows = (173.61 * 10 ** (np.arange(1, 13) / 20)).astype(int)
    cases = [{"overlap": True, "average": "mean"}, {"overlap": True}, {}]
    values = [dfa_exponent(envelope, windows, **case) for case in cases]
    assert values == near([0.842662, 0.799308, 0.781830])
