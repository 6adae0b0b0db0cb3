"""The quality table, and the warnings about line noise and unequal lengths."""

import mne
import numpy as np
import pytest
from scipy.signal import iirnotch, lfilter
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from benchmarks.subjects import load
from skcomplexity._extraction import measuring, recording
from tests.extraction.synthetic import KATZ, by_hand, make_raw, silently, with_warning, write
from tests.helpers import assert_close, assert_same

PERMEN = sk.PermEnTransformer()


def with_line(size=0.5, frequency=50, sfreq=256, seconds=20):
    """Synthetic EEG whose second channel has a sine with this multiple of its SD."""
    raw = make_raw(seconds, sfreq=sfreq).filter(None, 40, verbose="error")
    data = raw.get_data()
    data[1] += size * data[1].std() * np.sqrt(2) * np.sin(2 * np.pi * frequency * raw.times)
    return mne.io.RawArray(data, mne.create_info(raw.ch_names, sfreq, "eeg"), verbose="error")


def remedy_in(warning):
    """The function that the warning recommends, from its own text."""
    return eval(warning.partition("as with preprocess=")[2].partition(").")[0] + ")")


def test_the_table_has_the_medians_after_preprocess():
    raw = make_raw(16)
    quality = silently(KATZ, {"a": raw}, 4, preprocess=lambda raw: raw.filter(3, None)).quality
    segments = by_hand(raw.filter(3, None, verbose="error").get_data(), 256)
    assert list(quality)[:3] == ["duration", "coverage", "line_noise"]
    assert_close(quality.loc["a"], [16, 1, *np.median(sk.signal_quality(segments, 128), (0, 1))])


def test_the_table_is_the_same_from_memory_in_parts_and_in_any_order(tmp_path, monkeypatch):
    raws = [with_line(size, seconds=60) for size in (0, 1)]
    paths = [write(raw, tmp_path / f"{index}_raw.fif") for index, raw in enumerate(raws)]
    first, warning = with_warning(KATZ, paths, 5, memory=tmp_path / "memory")
    assert "1_raw.fif': Line noise" in warning
    for module in (measuring, recording):
        monkeypatch.setattr(module, "SAMPLES_AT_ONCE", 2**12)
    assert with_warning(KATZ, paths[::-1], 5)[0].quality.iloc[::-1].equals(first.quality)
    monkeypatch.delattr(measuring, "sample_segments")
    again, same_warning = with_warning(KATZ, paths, 5, memory=tmp_path / "memory")
    assert again.quality.equals(first.quality)
    assert same_warning == warning


@pytest.mark.parametrize("window", [None, 0.5, 10])
def test_gaps_and_bad_channels_do_not_count(window):
    clean = make_raw(60, bads=["Fz", "Cz"]).set_annotations(mne.Annotations(3, 25, "BAD"))
    spoilt = clean.copy()
    spoilt[:, 3 * 128 : 28 * 128] = 1e3 * make_raw(25).get_data()
    spoilt[:2, :] = 1e3 * clean.get_data([0, 1])
    quality = silently(KATZ, [clean, spoilt], window).quality
    assert quality.notna().all(axis=None)
    assert_same(quality.iloc[0], quality.iloc[1])


def test_a_channel_that_is_all_gap_or_flat_hides_no_line_noise():
    raw = with_line().set_annotations(mne.Annotations(0, 20, "BAD", ch_names=[["Fz"]]))
    raw["Pz", :] = 0
    result, warning = with_warning(PERMEN, raw)
    assert "in 1 of 3 channels, such as ['Cz']" in warning
    assert result.quality["line_noise"].item() > 20


@pytest.mark.parametrize("sfreq", [1 / 30, 1, 7])
def test_a_slow_signal_has_no_spectral_indicators(sfreq):
    quality = silently(KATZ, make_raw(100 / sfreq, sfreq=sfreq)).quality
    assert quality[["line_noise", "drift", "high_frequency"]].isna().all(axis=None)


def test_what_cannot_be_sampled_is_nan():
    for seconds, n_missing in ((1, 0), (0.5, 7)):
        epochs = mne.make_fixed_length_epochs(make_raw(), seconds, verbose="error")
        assert silently(KATZ, epochs).quality.isna().sum(axis=1).tolist() == [n_missing]
    all_gap = make_raw().set_annotations(mne.Annotations(0, 20, "BAD"))
    quality = with_warning(KATZ, [make_raw(), all_gap], 5)[0].quality
    assert quality.isna().sum(axis=1).tolist() == [0, 7]


def test_the_table_tells_the_groups_of_a_real_cohort_apart(recording):
    recording("subjects/eyes.npz")
    X, y, subjects, sfreq = load("eyes")
    info = mne.create_info(X.shape[1], sfreq, "eeg")
    raws = [mne.io.RawArray(x, info, verbose="error") for x in X[y == "closed"]]
    subjects = subjects[y == "closed"]
    quality = with_warning(KATZ, raws)[0].quality.iloc[:, 2:]
    is_patient = np.char.startswith(subjects, "MDD")
    results = sk.stats.compare_features(quality, is_patient, subjects, random_state=0)
    assert results["corrected"].min() < 0.01


@pytest.mark.parametrize(("frequency", "sfreq"), [(50, 128), (60, 125), (59.7, 256), (100, 500)])
def test_line_noise_is_located_and_its_remedy_works(frequency, sfreq):
    noisy, clean = (with_line(size, frequency, sfreq) for size in (0.5, 0))
    silently(PERMEN, clean)
    _, warning = with_warning(PERMEN, noisy)
    assert "in 1 of 3 channels, such as ['Cz']" in warning
    filtered = silently(PERMEN, [noisy, clean], preprocess=remedy_in(warning)).features
    assert_close(filtered.iloc[0], filtered.iloc[1], atol=0.003)


@pytest.mark.parametrize(
    "estimator",
    [
        make_union(sk.BandPowerTransformer(), PERMEN),
        make_union(make_pipeline(sk.BandpassFilter(high=20), KATZ), PERMEN),
        make_pipeline(sk.PickChannels(), sk.BandpassFilter(low=1), PERMEN),
        make_pipeline(sk.BandpassFilter(high=60), PERMEN),
        sk.SlidingWindow(sk.MultiscaleEntropy(PERMEN, 2), 1000),
        sk.FrequencyBands(PERMEN, bands={"alpha": (8, 13), "fast": (30, None)}),
    ],
)
def test_line_noise_is_followed_to_the_measure(estimator):
    assert "measures such as ['PermEnTransformer']" in with_warning(estimator, with_line())[1]


@pytest.mark.parametrize(
    "estimator",
    [
        make_pipeline(sk.BandpassFilter(high=30), PERMEN),
        make_pipeline(FunctionTransformer(lambda X: lfilter(*iirnotch(50, 5, 256), X)), PERMEN),
        sk.SlidingWindow(make_pipeline(sk.BandpassFilter(high=30), PERMEN), 1000),
        sk.FrequencyBands(PERMEN),
        sk.MultiscaleEntropy(PERMEN, [5]),
        sk.SymbolicMITransformer(delay=8),
        sk.SpecEnTransformer(high=40),
        sk.SpectralSlopeTransformer(),
    ],
)
def test_line_noise_that_does_not_reach_a_measure_draws_no_warning(estimator):
    silently(estimator, with_line())


def test_a_tolerant_measure_warns_only_of_strong_line_noise():
    silently(sk.DFATransformer(), with_line(0.2))
    assert "Line noise" in with_warning(PERMEN, with_line(0.2))[1]
    assert "Line noise" in with_warning(sk.DFATransformer(), with_line(0.5))[1]


@pytest.mark.parametrize("seconds", [1, 2, 4, 16])
def test_white_noise_is_no_line_noise_in_a_short_recording(seconds):
    noise = np.random.default_rng(0).normal(size=(500, 125 * seconds))
    silently(PERMEN, mne.io.RawArray(noise, mne.create_info(500, 125, "eeg"), verbose="error"))


@pytest.mark.parametrize("name", ["MB0400FU.EDF", "Newtest17-256.bdf"])
def test_the_remedy_works_on_real_files_with_line_noise(recording, name):
    path, preset = recording(f"files/{name}"), sk.ComplexityFeatures()
    options = {"window": 4, "step": 12, "picks": "eeg", "labels": []}
    _, warning = with_warning(preset, path, **options)
    _, filtered = with_warning(preset, path, preprocess=remedy_in(warning), **options)
    assert "Line noise" in warning
    assert "Line noise" not in filtered


@pytest.mark.parametrize("name", ["Subject00_2.edf", "S001R04.edf", "PN00-1.edf", "short_psg.edf"])
def test_real_files_without_line_noise_draw_no_warning(recording, name):
    silently(PERMEN, recording(f"files/{name}"), picks="eeg")


def test_recordings_of_unequal_length_warn_unless_they_are_cut_into_windows():
    raws = {"long": make_raw(50), "short": make_raw(10)}
    _, warning = with_warning(sk.DFATransformer(), raws)
    assert "from 10 s (in 'short') to 50 s (in 'long')" in warning
    assert warning.count("depend on the length") == 1
    _, warning = with_warning(sk.DFATransformer(), list(raws.values()))
    assert "from 10 s (in recording 1) to 50 s (in recording 0)" in warning
    silently(sk.DFATransformer(), raws, 10)
    silently(sk.DFATransformer(windows=[16, 32, 64]), raws)
    silently(PERMEN, raws)
