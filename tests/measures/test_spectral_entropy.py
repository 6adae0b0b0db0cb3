import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import signal

from skcomplexity import UndefinedFeatureWarning, spectral_entropy, time_frequency_renyi_entropy
from tests import naive
from tests.helpers import assert_close, eeg_like, varying_signals


@given(varying_signals(17), st.sampled_from([None, 8, 9, 16]))
def test_spectral_entropy_equals_the_definition(x, window):
    nats = naive.spectral_entropy(x, window)
    assume(np.isfinite(nats))
    assert_close(spectral_entropy(x, window=window, normalize=False), nats)
    assert_close(spectral_entropy(x, window=window), nats / np.log((window or len(x)) // 2 + 1))


def test_a_band_includes_both_edges():
    x = eeg_like(400)
    hz, power = signal.periodogram(x, fs=100)
    band = power[(hz >= 8) & (hz <= 13)]
    assert_close(spectral_entropy(x, 100, low=8, high=13), naive.shannon(band) / np.log(21))


@pytest.mark.parametrize("band", [{"low": 8.1, "high": 8.2}, {"low": 30}])
def test_an_empty_band_is_undefined(band):
    with pytest.warns(UndefinedFeatureWarning, match="Widen the band"):
        assert np.isnan(spectral_entropy(np.sin(np.arange(400) * np.pi / 5), 100, **band))


def test_signals_with_more_frames_than_one_block_holds():
    x = eeg_like(140_000)
    assert_close(time_frequency_renyi_entropy(x), naive.time_frequency_renyi_entropy(x, 3, 32, 4))
    assert_close(spectral_entropy(x, window=64, normalize=False), naive.spectral_entropy(x, 64))
