import numpy as np
import pytest

from skcomplexity import (
    UndefinedFeatureWarning,
    dfa_exponent,
    hurst_exponent,
)
from tests.helpers import eeg_like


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
