"""Rounding error is never measured as signal."""

import mne
import numpy as np
import pytest
from sklearn.pipeline import make_pipeline, make_union

import skcomplexity as sk
from tests.contract.discovery import MEASURES, each, epochs, in_unit, run
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined

pytestmark = may_be_undefined
COUNTS = 200 + epochs(2)  # RR intervals in samples at 250 Hz


def intervals(counts, first_beat=0):
    return np.diff((first_beat + counts.cumsum(axis=-1)) / 250, prepend=first_beat / 250)


def test_steady_beats():
    assert sk.permutation_entropy(np.diff(np.arange(9) * 200 / 250), m=3) == 0


@pytest.mark.parametrize("first_beat", [0, 86_000 * 250])
@each(MEASURES, "subject")
def test_differences_of_beat_times_give_what_counts_give(subject, first_beat):
    expected = in_unit(subject, run(subject, COUNTS), 1 / 250)
    assert_close(run(subject, intervals(COUNTS, first_beat)), expected, atol=1e-7)


@pytest.mark.parametrize("method", ["coarse", "composite", "moving", "time-shift", "sd"])
@pytest.mark.parametrize("with_gaps", [False, True])
def test_a_day_of_beats_at_every_scale(method, with_gaps):
    counts = 200 + eeg_like(1, 108_000)
    seconds = intervals(counts)
    if with_gaps:
        counts[0, ::9973] = seconds[0, ::9973] = np.nan
    parts = sk.PermEnTransformer(), sk.LZTransformer(), sk.InformationTransformer()
    wrapper = sk.MultiscaleEntropy(make_union(*parts), [1, 2, 3, 7], method, nan_policy="omit")
    assert_close(wrapper.fit_transform(seconds), wrapper.fit_transform(counts))


def test_a_tolerance_of_whole_steps_in_seconds():
    seconds = sk.sample_entropy(intervals(COUNTS, 10**7), r=3 / 250, relative=False)
    assert_same(seconds, sk.sample_entropy(COUNTS, r=3, relative=False))


@each(MEASURES, "subject")
def test_a_bipolar_montage_in_volts(subject):
    first, second = epochs(2), epochs(2, seed=1)
    expected = in_unit(subject, run(subject, first - second), 1e-7)
    assert_close(run(subject, first * 1e-7 - second * 1e-7), expected, atol=1e-7)


@each(MEASURES, "subject")
def test_a_constant_after_mnes_filter_is_flat(subject):
    X = epochs(2) * 1e-6
    X[1, 2] = 3e-5
    noisy = X.copy()
    noisy[1, 2] = mne.filter.filter_data(X[1, 2], 128, None, 40, verbose="error")
    assert np.ptp(noisy[1, 2]) > 0
    assert_same(run(subject, noisy), run(subject, X))


@each(MEASURES, "subject")
def test_a_sampled_sine_gives_what_its_tiled_cycle_gives(subject):
    X = epochs(2)
    X[1, 2] = np.sin(2 * np.pi * 50 * np.arange(1000, 1200) / 250 + 0.3)
    tiled = X.copy()
    tiled[1, 2] = np.resize(X[1, 2, :5], 200)
    assert_close(run(subject, X), run(subject, tiled), atol=1e-6)


@pytest.mark.parametrize("unit", [1, 1e-6])
@pytest.mark.parametrize("level", [0, 37])
@pytest.mark.parametrize(
    "band", [(0.5, 40), (1, 40), (None, 40), (1, None), (1, 40, 2, False)], ids=str
)
def test_a_stuck_electrode_behind_a_filter_is_flat(band, level, unit):
    x = eeg_like(1, 25_000)
    x[0, 7500:17_500] = level
    steps = sk.BandpassFilter(250, *band), sk.SlidingWindow(sk.HiguchiFDTransformer(), 1000)
    [values] = make_pipeline(*steps).fit_transform(x * unit)
    assert np.isnan(values[12])
    assert np.isfinite(np.delete(values, range(8, 17))).all()


def test_noise_on_a_large_offset_is_left_as_it_is():
    X = np.random.default_rng(0).standard_normal((600, 700))
    assert_same(sk.permutation_entropy(X + 1e5), sk.permutation_entropy(X))


def test_bonn_epochs_saved_as_fif(bonn, tmp_path):
    X = bonn.data[::10, None]
    info = mne.create_info(1, bonn.sfreq, "eeg")
    mne.EpochsArray(X * 1e-6, info, verbose="error").save(tmp_path / "a-epo.fif", verbose="error")
    stored = mne.read_epochs(tmp_path / "a-epo.fif", verbose="error")
    features = sk.ComplexityFeatures(bonn.sfreq)
    assert_close(features.fit_transform(stored), features.fit_transform(X), atol=1e-6)
