import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import (
    BandpassFilter,
    Envelope,
    UndefinedFeatureWarning,
    dfa_exponent,
    hurst_exponent,
    multifractal_dfa,
)
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, near, tied_signals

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
