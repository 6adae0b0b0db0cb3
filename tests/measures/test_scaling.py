import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import UndefinedFeatureWarning, dfa_exponent, hurst_exponent
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, tied_signals

sizes = st.lists(st.integers(3, 30), min_size=2, max_size=5, unique=True)


@may_be_undefined
@given(tied_signals(30), sizes)
def test_dfa_equals_the_definition(x, windows):
    assert_close(dfa_exponent(x, windows), naive.dfa_exponent(x, windows), atol=1e-9)


@may_be_undefined
@given(tied_signals(30), sizes, st.booleans())
def test_hurst_equals_the_definition(x, windows, corrected):
    expected = naive.hurst_exponent(x, windows, corrected)
    assert_close(hurst_exponent(x, windows, corrected), expected, atol=1e-9)


@pytest.mark.parametrize(("function", "needed"), [(dfa_exponent, 58), (hurst_exponent, 48)])
def test_the_shortest_signal(function, needed):
    assert np.isfinite(function(eeg_like(needed)))
    with pytest.warns(UndefinedFeatureWarning, match=f"{needed} are needed"):
        assert np.isnan(function(eeg_like(needed - 1)))


def fractional_gaussian_noise(hurst, n_signals, n):
    """Exact, by embedding its covariance in a circulant."""
    lags = np.abs(np.r_[0 : n + 1, 1 - n : 0])
    covariance = (lags + 1) ** (2 * hurst) - 2 * lags ** (2 * hurst) + abs(lags - 1) ** (2 * hurst)
    noise = np.fft.rfft(np.random.default_rng(0).standard_normal((n_signals, 2 * n)))
    return np.fft.irfft(noise * np.sqrt(np.fft.rfft(covariance).real))[:, :n]


@pytest.mark.parametrize(("hurst", "bias"), [(0.3, 0.06), (0.5, 0.015), (0.7, 0.06), (0.9, 0.12)])
def test_known_exponents(hurst, bias):
    X = fractional_gaussian_noise(hurst, 100, 4096)
    assert hurst_exponent(X).mean() == pytest.approx(hurst, abs=bias)
    assert dfa_exponent(X).mean() == pytest.approx(hurst, abs=0.04)
