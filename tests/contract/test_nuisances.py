"""Rates, filters, quantisation, units and artefacts: a right value, or a warning with a remedy."""

import mne
import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from tests.contract.discovery import FUNCTIONS, MEASURES, each, run, takes
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, recorded


def pink(n_times):
    frequencies = np.maximum(np.fft.rfftfreq(n_times), 1 / n_times)
    return np.fft.irfft(
        np.fft.rfft(np.random.default_rng(0).normal(size=n_times)) / frequencies**0.5
    )


def pink_raw(low, high):
    raw = mne.io.RawArray([pink(60_000)], mne.create_info(1, 250, "eeg"), verbose="error")
    return raw.filter(low, high, verbose="error")


def silently(call):
    result, caught = recorded(call)
    assert [str(warning.message) for warning in caught] == []
    return result


@pytest.mark.parametrize("sfreq", [128, 250, 1000, 5000])
def test_the_slope_is_the_same_at_every_rate(sfreq):
    assert sk.spectral_slope(pink(200 * sfreq), sfreq) == pytest.approx(-1, abs=0.06)


def test_the_slopes_window_is_256_samples_but_at_most_the_epoch():
    x = pink(2000)
    assert sk.spectral_slope(x, 128) == sk.spectral_slope(x, 128, window=256)
    assert sk.spectral_slope(x[:250], 250) == sk.spectral_slope(x[:250], 250, window=250)


def test_the_slope_keeps_to_the_passband():
    raw = pink_raw(1, 30)
    with pytest.warns(UserWarning, match="fitted over 1-30 Hz only"):
        value = sk.SpectralSlopeTransformer().fit_transform(raw)
    assert value == pytest.approx(-1, abs=0.1)
    assert_same(silently(lambda: sk.SpectralSlopeTransformer(high=30).fit_transform(raw)), value)


@each(
    [
        sk.BandPowerTransformer(),
        sk.FrequencyBands(sk.HjorthTransformer()),
        sk.SpecEnTransformer(low=28, high=45),
        sk.ComplexityFeatures(),
        sk.SlidingWindow(sk.BandPowerTransformer(), 5000),
        make_pipeline(sk.BandpassFilter(low=30, high=45), sk.HjorthTransformer()),
    ]
)
def test_a_band_past_the_filter_draws_one_warning(estimator):
    _, [warning] = recorded(lambda: estimator.fit(pink_raw(1, 30)))
    assert "-45 Hz lies mostly outside the 1-30 Hz" in str(warning.message)
    silently(lambda: estimator.fit(pink_raw(1, 40)))


def test_the_compact_set_leaves_such_a_band_out():
    features = silently(lambda: sk.ComplexityFeatures(preset="compact").fit(pink_raw(4, 30)))
    assert {"delta", "gamma"}.isdisjoint(sk.describe_features(features)["band"])


@pytest.mark.parametrize(
    "function", [sk.sample_entropy, sk.approximate_entropy, sk.multivariate_sample_entropy]
)
def test_a_tolerance_under_the_quantisation_step(function):
    beats = 0.8 + np.rint(eeg_like(1, 2000) / 5) / 128
    with pytest.warns(UserWarning, match="below the step"):
        function(beats)
    silently(lambda: function(beats, r=0.01, relative=False))
    silently(lambda: function(beats, r=0.4))


@pytest.mark.parametrize("period", [40.3, 100.7, 200.3, 400.1])
def test_the_delay_of_a_sine_is_a_quarter_of_its_period(period):
    x = np.sin(2 * np.pi * np.arange(8000) / period)
    assert sk.estimate_delay(x) == pytest.approx(period / 4, rel=0.15)


@each([f for f in FUNCTIONS if "theiler" in f.__wrapped__.__code__.co_varnames], "function")
def test_differing_delays_in_one_call_draw_a_warning(function):
    X = eeg_like(2, 1000) + 100 * np.sin(np.arange(1000) / [[3], [9]])
    with pytest.warns(UserWarning, match="pass one delay for all"):
        function(X, delay=None)
    silently(lambda: function(X[[0, 0]], delay=None))
    silently(lambda: function(X, delay=5))


def test_a_held_second_behind_a_low_pass_is_no_multifractality():
    def width(x):
        filtered = sk.BandpassFilter(256, high=40, nan_policy="omit").fit_transform([x])
        return sk.multifractal_dfa(filtered, nan_policy="omit")[0, -1]

    x = eeg_like(7680)
    clean = silently(lambda: width(x))
    x[3000:3256] = x[3000]
    with pytest.warns(UserWarning, match="nearly flat segment"):
        width(x)
    x[3000:3256] = np.nan
    assert silently(lambda: width(x)) == pytest.approx(clean, abs=0.15)


def test_line_noise_does_not_move_power_relative_to_the_bands():
    x = eeg_like(2560)
    line_noise = 100 * np.sin(2 * np.pi * 60 * np.arange(2560) / 256)
    fractions = sk.band_power([x, x + line_noise], 256, relative="bands", log=False)
    assert_close(fractions.sum(axis=1), 1)
    assert_close(fractions[1], fractions[0], rtol=1e-3)


def test_series_of_sds_need_their_own_tolerance():
    x = pink(4000)
    with pytest.warns(UserWarning, match="Set fixed_tolerance=False"):
        sk.multiscale_entropy(x, [2, 8], method="sd")
    silently(lambda: sk.multiscale_entropy(x, [2, 8], method="sd", fixed_tolerance=False))


@pytest.mark.parametrize("sentinel", [-32768, 32767, 1e20])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("n_last", [1, 20])
def test_a_sentinel_does_not_erase_a_signal_in_volts(sentinel, dtype, n_last):
    x = np.append(1e-5 * pink(2000), [sentinel] * n_last).astype(dtype)
    assert sk.permutation_entropy(x) == pytest.approx(sk.permutation_entropy(x[:2000]), abs=0.01)
    lz = sk.MultiscaleEntropy(sk.LZTransformer(), [2])
    assert lz.fit_transform([x]) == pytest.approx(lz.fit_transform([x[:2000]]), abs=0.05)


@pytest.mark.parametrize("preset", ["compact", "full"])
def test_a_preset_notices_another_unit(preset):
    X = eeg_like(3, 2, 600)
    features = sk.ComplexityFeatures(128, preset=preset).fit(X)
    silently(lambda: features.transform(10 * X))
    for factor in (1e-6, 1e-3, 1e3):
        with pytest.warns(UserWarning, match="Pass the unit that was used in fit"):
            features.transform(factor * X)


@pytest.mark.parametrize("function", [sk.omega_complexity, sk.log_covariance])
def test_a_loud_channel_drowns_the_covariance(function):
    X = eeg_like(4, 500)
    silently(lambda: function(X * [[1], [20], [1], [1e-6]]))
    with pytest.warns(UserWarning, match="times the median amplitude"):
        function(X * [[1], [1e6], [1], [1]])


@may_be_undefined
@each([m for m in MEASURES if not takes(m, "baseline")])
def test_ordinary_eeg_draws_no_warning(estimator, recording):
    with np.load(recording("subjects/arithmetic.npz")) as file:
        X = file["X"][::12, :3, :2000] * file["scale"][::12, :3]
    silently(
        lambda: run(estimator, X, **({"sfreq": 500} if getattr(estimator, "sfreq", 0) else {}))
    )
