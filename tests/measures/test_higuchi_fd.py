import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import UndefinedFeatureWarning, higuchi_fd
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, tied_signals


@may_be_undefined
@given(tied_signals(20), st.integers(2, 10))
def test_higuchi_equals_the_definition(x, kmax):
    assert_close(higuchi_fd(x, kmax), naive.higuchi_fd(x, kmax))


@pytest.mark.parametrize(("n_times", "kmax"), [(257, 10), (258, 10), (1000, 40), (700, 300)])
def test_higuchi_across_its_lanes(n_times, kmax):
    x = eeg_like(n_times)
    assert_close(higuchi_fd(x, kmax), naive.higuchi_fd(x, kmax))


def test_higuchi_says_how_many_samples_it_needs():
    with pytest.warns(UndefinedFeatureWarning, match="has 5 samples and 20 are needed"):
        assert np.isnan(higuchi_fd([1, 3, 2, 5, 4], kmax=10))
