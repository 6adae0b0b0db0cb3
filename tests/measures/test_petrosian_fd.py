from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import petrosian_fd
from tests import naive
from tests.helpers import assert_close, tied_signals


@given(tied_signals(3, 300), st.sampled_from(["median", "a", "b", "c", "d"]))
def test_petrosian_equals_the_definition(x, method):
    assert_close(petrosian_fd(x, method), naive.petrosian_fd(naive.binarize(x, method), len(x)))
    assert_close(petrosian_fd(x, None), naive.petrosian_fd(x, len(x)))
