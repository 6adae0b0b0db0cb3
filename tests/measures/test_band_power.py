"""Line length, zero crossings, time asymmetry, distribution entropy, band power and slope."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import skcomplexity as sk
from tests import naive
from tests.helpers import (
    assert_close,
    eeg_like,
    gapped_signals,
    may_be_undefined,
    near,
    varying_signals,
)


@pytest.mark.parametrize(
    ("function", "params", "expected"),
    [
        (sk.spectral_slope, {"sfreq": 173.61}, [-2.135350, -2.229632]),
        (sk.line_length, {}, [0.268011, 0.242721]),
        (sk.line_length, {"relative": False}, [11.414795, 116.138184]),
        (sk.zero_crossings, {}, [456, 336]),
        (sk.zero_crossings, {"center": False}, [426]),
        (sk.distribution_entropy, {}, [0.747816, 0.852234]),
        (sk.distribution_entropy, {"n_bins": 512}, [0.782102]),
        (sk.time_asymmetry, {}, [0.176816]),
    ],
)
def test_bonn_reference_values(z001, s001, function, params, expected):
    assert function([z001, s001][: len(expected)], **params) == near(expected)


@may_be_undefined
@given(varying_signals(5), st.integers(1, 3), st.sampled_from([1, 0.1, 1e-6]))
def test_waveform_measures_equal_their_definitions_in_any_unit(x, lag, unit):
    assert_close(sk.line_length(x * unit), np.abs(np.diff(x)).mean() / x.std())
    assert_close(sk.time_asymmetry(x * unit, lag), naive.time_asymmetry(x, lag))
    assert sk.zero_crossings(x * unit) == naive.zero_crossings(x, Fraction(int(x.sum()), len(x)))
    assert sk.zero_crossings(x * unit, False, True) == naive.zero_crossings(x, 0) / len(x)


@may_be_undefined
@given(
    varying_signals(9) | gapped_signals(),
    st.integers(1, 3),
    st.integers(1, 3),
    st.sampled_from([2, 3, 10, 64, 1000]),
)
def test_distribution_entropy_equals_the_definition(x, m, delay, n_bins):
    ours = sk.distribution_entropy(0.1 * x, m, delay, n_bins, nan_policy="omit")
    assert_close(ours, naive.distribution_entropy(x, m, delay, n_bins))


@pytest.mark.parametrize(("n_times", "size"), [(1000, 200), (151, 151)])
def test_band_power_equals_scipys_welch(n_times, size):
    x = eeg_like(n_times)
    frequencies, density = signal.welch(x, 100, nperseg=size)
    edges = [(0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
    power = np.array([density[(a <= frequencies) & (frequencies < b)].sum() for a, b in edges])
    assert_close(sk.band_power(x, 100, relative=False, log=False), power * frequencies[1])
    assert_close(sk.band_power(x, 100), np.log(power / density.sum()))
    assert_close(sk.band_power(x, 100, {"all": (None, None)}, log=False), [1])


def test_bands_are_named_and_one_without_a_frequency_is_undefined():
    measure = sk.BandPowerTransformer(100, {"narrow": (10.1, 10.2), "wide": (8, 13)})
    with pytest.warns(sk.UndefinedFeatureWarning, match="Widen the band"):
        assert np.isnan(measure.fit_transform(eeg_like(1, 500))).tolist() == [[True, False]]
    assert measure.get_feature_names_out()[1] == "relative_power_wide"
    with pytest.raises(ValueError, match=r"'gamma'.*Nyquist"):
        sk.band_power(eeg_like(500), 80)


def test_the_slope_is_a_fit_to_scipys_welch():
    x = eeg_like(2000)
    frequencies, density = signal.welch(x, 128)
    kept = (frequencies >= 2) & (frequencies <= 30)
    assert_close(sk.spectral_slope(x, 128, 2, 30), naive.slope(frequencies[kept], density[kept]))


@pytest.mark.parametrize("relative", [False, True])
def test_quantiles_of_band_power_leave_out_flat_windows(relative):
    x, quantiles = eeg_like(1000), [0, 0.1, 0.5, 1]
    x[300:500] = 3
    frequencies, _, power = signal.spectrogram(x, 100, "hann", 100, 50)
    power = power[:, power.sum(axis=0) > 1e-20]
    bands = [
        power[(a <= frequencies) & (frequencies < b)].sum(axis=0) for a, b in [(1, 8), (8, 30)]
    ]
    expected = np.quantile(
        bands / (power.sum(axis=0) if relative else np.ones(1)), quantiles, axis=1
    )
    options = {"window": 100, "quantiles": quantiles}
    ours = sk.band_power(x, 100, {"slow": (1, 8), "fast": (8, 30)}, relative, False, **options)
    assert_close(ours, expected.T.ravel())
