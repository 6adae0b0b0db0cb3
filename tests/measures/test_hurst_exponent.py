from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import (
    hurst_exponent,
)
from tests import naive
from tests.helpers import assert_close, may_be_undefined, tied_signals

sizes = st.lists(st.integers(3, 30), min_size=2, max_size=5, unique=True)


@may_be_undefined
@given(tied_signals(30), sizes, st.booleans())
def test_hurst_equals_the_definition(x, windows, corrected):
    expected = naive.hurst_exponent(x, windows, corrected)
    assert_close(hurst_exponent(x, windows, corrected), expected, atol=1e-9)
