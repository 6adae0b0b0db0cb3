import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import UndefinedFeatureWarning, higuchi_fd, katz_fd
from tests import naive
from tests.helpers import assert_close, may_be_undefined, tied_signals


def test_worked_examples():
    assert katz_fd([0, 2, 1, 3]) == pytest.approx(1.869066, abs=5e-7)
    assert katz_fd([0, 2, 1, 3], planar=True) == pytest.approx(1.424619, abs=5e-7)
    assert higuchi_fd(np.arange(20), kmax=4) == pytest.approx(1)


@may_be_undefined
@given(tied_signals(3), st.booleans())
def test_katz_equals_the_definition(x, planar):
    assert_close(katz_fd(x, planar), naive.katz_fd(x, planar))


def test_katz_of_a_zigzag_is_undefined_in_any_unit():
    with pytest.warns(UndefinedFeatureWarning, match="mean step"):
        assert np.isnan(katz_fd(np.resize([0, 0.1], 1000)))
