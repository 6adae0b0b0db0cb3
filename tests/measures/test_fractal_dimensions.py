import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import UndefinedFeatureWarning, higuchi_fd, katz_fd, petrosian_fd
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, tied_signals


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


@given(tied_signals(3, 300), st.sampled_from(["median", "a", "b", "c", "d"]))
def test_petrosian_equals_the_definition(x, method):
    assert_close(petrosian_fd(x, method), naive.petrosian_fd(naive.binarize(x, method), len(x)))
    assert_close(petrosian_fd(x, None), naive.petrosian_fd(x, len(x)))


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
