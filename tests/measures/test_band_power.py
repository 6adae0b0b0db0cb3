import numpy as np
import pytest
from scipy import signal

import skcomplexity as sk
from tests.helpers import (
    assert_close,
    eeg_like,
)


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
