"""Each kind of fault that real files have, in synthetic files."""

import logging
import tracemalloc

import mne
import numpy as np
import pytest
from scipy.io import savemat
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from tests.contract.discovery import SFREQ
from tests.extraction.synthetic import (
    KATZ,
    by_hand,
    make_raw,
    samples_of,
    signal,
    silently,
    with_warning,
    write,
    write_edf,
    write_paused_edf,
)
from tests.helpers import assert_close, assert_same


@pytest.mark.parametrize(
    "options",
    [{"picks": "eeg"}, {"preprocess": lambda raw: raw.pick("C3").rename_channels({"C3": "x"})}],
)
def test_another_channels_filter_note_is_ignored(tmp_path, options):
    signals = [signal("EMG", note="HP:10Hz LP:30Hz", seed=1), signal("C3", note="HP:0.3Hz LP:50Hz")]
    result = silently(sk.BandPowerTransformer(), write_edf(tmp_path / "a.edf", signals), **options)
    assert result.recordings[["highpass", "lowpass"]].to_numpy().tolist() == [[0.3, 50]]


def test_a_filter_in_preprocess_counts_beside_the_notes(tmp_path):
    signals = [signal("EMG", note="HP:10Hz LP:30Hz", seed=1), signal("C3", note="HP:0.3Hz LP:50Hz")]
    path = write_edf(tmp_path / "a.edf", signals)
    result = silently(KATZ, path, preprocess=lambda raw: raw.pick("C3").filter(1, 40))
    assert result.recordings[["highpass", "lowpass"]].to_numpy().tolist() == [[1, 40]]


@pytest.mark.parametrize("picks", ["eeg", ["eeg", "ecg"], ["C3"]])
@pytest.mark.parametrize("as_raw", [False, True])
def test_a_faster_channel_does_not_upsample_the_picked_ones(tmp_path, picks, as_raw):
    eeg = signal("EEG C3-REF")
    path = write_edf(tmp_path / "a.edf", [signal("ECG", sfreq=2 * SFREQ), eeg], [(0, 20, "rest")])
    source = mne.io.read_raw(path, verbose="error") if as_raw else path
    seen = []
    result = silently(
        KATZ, source, 5, picks=picks, preprocess=lambda raw: seen.append(raw.ch_names)
    )
    assert seen[0] == ["C3", "ECG"][: 1 + ("ecg" in picks)]
    assert_close(result.features[["C3_katz_fd"]], sk.katz_fd(by_hand(samples_of(eeg), 5 * SFREQ)))
    assert (list(result.features), set(result.metadata["label"])) == (["C3_katz_fd"], {"rest"})
    assert "['EEG C3-REF'] are stored at 128 Hz" in with_warning(KATZ, source, 5)[1]


def test_channels_that_are_no_data_channels_are_measured_if_picked_alone(tmp_path):
    ecg = signal("ECG", seed=1)
    result = silently(KATZ, write_edf(tmp_path / "a.edf", [signal("C3"), ecg]), picks="ecg")
    assert_close(result.features[["ECG_katz_fd"]], [[sk.katz_fd(ecg.data)]])
    with pytest.raises(ValueError, match=r"picks=\['emg'\] selects none.*'ecg': \['ECG'\]"):
        sk.extract_features(KATZ, tmp_path / "a.edf", picks="emg")


def test_a_name_in_picks_that_no_recording_has_draws_a_warning():
    assert "['Oz']" in with_warning(KATZ, make_raw(), picks=["Cz", "Oz"])[1]


def test_a_picked_name_is_measured_or_draws_a_warning():
    raw = make_raw(names=["EEG Fp1", "EEG Fp2", "EEG F3", "Cz", "EOG left"])
    assert list(silently(KATZ, raw, picks=["Fp1", "Cz"]).features) == ["Fp1_katz_fd", "Cz_katz_fd"]
    assert "not measured" in with_warning(KATZ, raw, picks=["Fp1", "EOG left"])[1]
    assert "['C44']" in with_warning(KATZ, raw, picks=["F3", "C44"], preprocess=lambda raw: raw)[1]
    named = make_pipeline(sk.PickChannels(["EEG Fp1", "EOG left"]), KATZ)
    assert silently(named, raw).features.shape == (1, 2)


def test_types_are_inferred_although_some_were_set_and_units_are_kept(tmp_path):
    signals = [signal("C3"), signal("EOG"), signal("ECG", sfreq=2 * SFREQ)]
    path = write_edf(tmp_path / "a.edf", signals)
    path.write_bytes(path.read_bytes().replace(b"uV      ", 8 * b" ", 3))
    result = silently(
        sk.FunctionMeasure(np.std),
        path,
        picks="eeg",
        reader=lambda path: mne.io.read_raw_edf(path, eog=["EOG"], units="uV"),
    )
    assert_close(result.features, [[1e-6 * signals[0].data.std()]])


def test_standard_electrodes_decide_the_rate(tmp_path):
    signals = [signal("C3-A2"), signal("X5", sfreq=32), signal("X6", sfreq=32)]
    result, warning = with_warning(KATZ, write_edf(tmp_path / "a.edf", signals), picks="eeg")
    assert list(result.features) == ["C3-A2_katz_fd"]
    assert "['X5', 'X6'] are left out" in warning


@pytest.mark.parametrize("picks", ["eeg", ["T8-P8"]])
def test_the_first_of_a_repeated_label_keeps_its_name(tmp_path, picks):
    signals = [signal("T8-P8", seed=seed) for seed in range(2)]
    result, warning = with_warning(KATZ, write_edf(tmp_path / "a.edf", signals), picks=picks)
    assert_close(result.features["T8-P8_katz_fd"], [sk.katz_fd(signals[0].data)])
    assert "spelling" not in warning


def test_the_remedies_for_other_references_and_rates_work(tmp_path):
    paths = [
        write_edf(
            tmp_path / f"{index}.edf",
            [signal(f"{name}-{suffix}", sfreq=rate, seed=i) for i, name in enumerate(["C3", "C4"])],
        )
        for index, (suffix, rate) in enumerate([("REF", 128), ("LE", 125)])
    ]
    silently(
        KATZ, paths, preprocess=lambda raw: raw.filter(1, 30).resample(128).set_eeg_reference()
    )


def test_a_recording_without_good_channels_draws_a_warning():
    raws = [make_raw(), make_raw(bads=["Fz", "Cz", "Pz"])]
    assert "In recording 1: All its features are NaN" in with_warning(KATZ, raws)[1]


def test_a_trigger_at_the_first_sample_and_a_misspelt_label():
    raw = make_raw(names=["Cz", "STI"], types=["eeg", "stim"])
    raw[1, :] = np.repeat([1, 2], 10 * SFREQ)
    assert silently(KATZ, raw, 10, labels=[1, 2]).metadata["label"].tolist() == [1, 2]
    raw.set_annotations(mne.Annotations([0, 10], 10, ["Rest", "task"]))
    assert "['Rest'] are not used" in with_warning(KATZ, raw, 10, labels=["rest", "task"])[1]


def test_old_and_new_site_names_match_and_other_references_warn():
    old = make_raw(names=["EEG T3-REF", "EEG T5-REF"])
    new = make_raw(names=["EEG P7-LE", "EEG T7-LE"])
    result, warning = with_warning(KATZ, [old, new], picks="eeg")
    assert sorted(result.features) == ["P7_katz_fd", "T7_katz_fd"]
    assert result.features["T7_katz_fd"][0] == result.features["P7_katz_fd"][1]
    assert "different references (REF in 0, LE in 1)" in warning


def test_two_channels_of_one_file_never_share_a_name():
    names = ["Cz-REF", "Cz-LE", "T3", "T7"]
    result = silently(KATZ, make_raw(names=names), picks="eeg")
    assert list(result.features) == [f"{name}_katz_fd" for name in names]
    assert result.features.iloc[0].nunique() == 4


def test_a_named_channel_may_be_bad_in_the_only_recording():
    picked = make_pipeline(sk.PickChannels(["Fz", "Cz"]), KATZ)
    assert silently(picked, make_raw(bads=["Fz"])).features.isna().to_numpy().tolist() == [[1, 0]]


@pytest.mark.parametrize(
    "preprocess",
    [
        None,
        lambda raw: raw.filter(2, 30),
        lambda raw: raw.set_annotations(None).filter(2, 30).resample(64),
        lambda raw: mne.make_fixed_length_epochs(raw.set_annotations(None).filter(2, 30), 5),
    ],
)
def test_a_flat_segment_of_all_channels_is_a_gap(preprocess):
    raw = make_raw()
    raw[:, 5 * SFREQ : 6 * SFREQ] = 1e-3
    raw[:, 12 * SFREQ : 12 * SFREQ + 31] = 0  # just under a quarter of a second
    raw[0, 16 * SFREQ : 18 * SFREQ] = 0
    result, warning = with_warning(KATZ, raw, 5, preprocess=preprocess)
    assert_close(result.metadata["coverage"], [1, 0.8, 1, 1])
    assert "The channels ['Fz'] are flat" in warning


def padded_raw():
    """With an offset, so that its last 2 s of zeros are a large step."""
    raw = make_raw()
    raw[:, :] = raw.get_data() + 1e-2
    raw[:, 18 * SFREQ :] = 0
    return raw.set_annotations(mne.Annotations([0], [20], ["rest"]))


def test_preprocess_gets_neither_a_step_nor_an_annotation_from_padding():
    def preprocess(raw):
        assert list(raw.annotations.description) == ["rest"]
        return raw.set_annotations(None).filter(1, 30)

    sampen = sk.SampEnTransformer()
    last = silently(sampen, padded_raw(), 10, preprocess=preprocess).features.iloc[-1]
    cropped = padded_raw().crop(0, 18, include_tmax=False).filter(1, 30, verbose=False)
    assert_close(last, sk.sample_entropy(cropped.get_data(start=10 * SFREQ)), rtol=0.03)


@pytest.mark.parametrize(
    ("preprocess", "coverage"),
    [
        (lambda raw: raw.copy().crop(10), [1, 0.6]),
        (lambda raw: mne.io.RawArray(raw.get_data(), raw.info, first_samp=99), [1, 1, 1, 0.6]),
        (lambda raw: mne.make_fixed_length_epochs(raw.crop(10), 5, preload=True), [1, 0.6]),
        (lambda raw: mne.io.RawArray(raw.get_data(start=SFREQ), raw.info), None),
        (lambda raw: mne.concatenate_raws([raw.copy().crop(10), raw]), None),
        (lambda raw: mne.EpochsArray(by_hand(raw.get_data(), 5 * SFREQ), raw.info), None),
    ],
)
def test_padding_is_followed_through_preprocess_or_else_draws_a_warning(preprocess, coverage):
    result, warning = with_warning(
        KATZ, padded_raw(), 5, labels=[], preprocess=lambda raw: preprocess(raw.filter(1, 30))
    )
    assert ("rearranged the samples" in warning) == (coverage is None)
    if coverage:
        assert_close(result.metadata["coverage"], coverage)


def test_a_flat_segment_in_epochs_is_found_before_preprocess():
    raw = make_raw()
    raw[:, 6 * SFREQ : 7 * SFREQ] = 1e-5
    epochs = mne.make_fixed_length_epochs(raw, 5, verbose="error")
    result = silently(KATZ, epochs, preprocess=lambda epochs: epochs[1:].filter(4, 30))
    assert_close(result.metadata["coverage"], [0.8, 1, 1])


@pytest.mark.parametrize(
    "preprocess", [None, lambda raw: raw, lambda raw: raw.set_annotations(raw.annotations[:2])]
)
def test_records_of_edf_plus_d_keep_their_times_and_stages(tmp_path, preprocess):
    eeg = signal("C3", 120)
    path = write_paused_edf(tmp_path / "d.EDF", [eeg], [0, 30, 90, 120], ["W", "N1", "N2", "N3"])
    result = silently(KATZ, path, 30, picks="eeg", preprocess=preprocess)
    assert result.metadata["time"].tolist() == [15, 45, 75, 105, 135]
    assert result.metadata["coverage"].tolist() == [1, 1, 0, 1, 1]
    assert_close(result.features.dropna(), sk.katz_fd(by_hand(samples_of(eeg), 30 * SFREQ)))
    if preprocess is None:
        assert result.metadata["label"].tolist() == ["W", "N1", None, "N2", "N3"]
        raw = mne.io.read_raw_edf(path, verbose="error")
        assert "EDF+D file with pauses" in with_warning(KATZ, raw, 30)[1]


@pytest.mark.parametrize("window", [30, None])
@pytest.mark.parametrize("estimator", [KATZ, make_pipeline(sk.BandpassFilter(SFREQ, 1, 30), KATZ)])
def test_a_pause_of_a_week_takes_no_memory(tmp_path, estimator, window):
    path = write_paused_edf(tmp_path / "d.edf", [signal("C3", 60)], [0, 604_800], ["W", "N2"])
    sk.extract_features(estimator, make_raw(), 5)  # compile
    tracemalloc.start()
    result, warning = with_warning(estimator, path, window)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # An older MNE briefly builds the whole time axis, to set the annotations.
    fraction = 0.05 if mne.utils.check_version("mne", "1.13") else 1.05
    assert peak < fraction * 604_800 * SFREQ * 8
    assert len(result.features.dropna()) == (2 if window else 0)
    assert ("All its features are NaN" in warning) == (window is None)


def test_listed_labels_win_over_other_layers_and_last_until_the_next():
    marks = [(0, 10, "N2"), (5, 5, "apnoea"), (10, 0, "lights on"), (15, 0, "N2")]
    raw = make_raw().set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    result, warning = with_warning(KATZ, raw, 5)
    assert result.metadata["label"].tolist() == ["N2", "apnoea", None, None]
    assert "['N2', 'apnoea'] compete" in warning
    result = silently(KATZ, raw, 5, labels={"N2": 2, "lights on": 0})
    assert result.metadata["label"].tolist() == [2, 2, 0, 2]
    assert "No row has a label" in with_warning(KATZ, make_raw(), 5, labels=["N3"])[1]


def test_windows_that_mix_short_events_or_lack_the_listed_ones_warn():
    raw = make_raw().set_annotations(mne.Annotations(range(0, 20, 2), 2, ["a", "b"] * 5))
    assert "mixes several" in with_warning(KATZ, raw, 10)[1]
    silently(KATZ, raw, 2)
    assert "['a', 'b']. None of them is in labels" in with_warning(KATZ, raw, 2, labels=["c"])[1]


def test_events_that_label_nothing_warn_and_each_remedy_works():
    raw = make_raw().set_annotations(mne.Annotations([1, 11], 0, ["left", "right"]))
    assert "the events ['left', 'right']" in with_warning(KATZ, raw, 5)[1]
    listed = silently(KATZ, raw, 5, labels=["left", "right"])
    assert listed.metadata["label"].tolist() == ["left", "left", "right", "right"]
    assert silently(KATZ, raw, 5, labels=[]).metadata["label"].isna().all()
    trials = silently(
        KATZ,
        raw,
        labels={"right": 1},
        preprocess=lambda raw: mne.Epochs(raw, tmin=0, tmax=4, baseline=None),
    )
    assert trials.metadata["label"].tolist() == [None, 1]
    assert_close(trials.features.iloc[0], sk.katz_fd(raw.get_data()[:, SFREQ : 5 * SFREQ + 1]))


@pytest.mark.parametrize("kind", ["raw", "epo"])
def test_the_parts_of_a_split_file_are_measured_once(tmp_path, kind):
    raw = make_raw(2500)
    recording = raw if kind == "raw" else mne.make_fixed_length_epochs(raw, 100, verbose="error")
    recording.save(tmp_path / f"a_{kind}.fif", split_size="3MB", verbose="error")
    paths = sorted(tmp_path.glob("*.fif"))
    assert len(paths) > 1
    assert len(silently(KATZ, paths, 100).features) == 25


def test_a_pending_projector_warns_and_the_remedy_works():
    raw = make_raw().set_eeg_reference(projection=True, verbose="error")
    assert "apply_proj()" in with_warning(KATZ, raw)[1]
    with pytest.warns(UserWarning, match="are not applied"):
        sk.katz_fd(raw)
    result = silently(KATZ, raw, preprocess=lambda raw: raw.apply_proj())
    assert_close(result.features.iloc[0], sk.katz_fd(raw.get_data() - raw.get_data().mean(axis=0)))


@pytest.mark.parametrize("name", ["trials.set", "trials.fif"])
def test_epochs_are_recognised_by_their_content(tmp_path, name):
    epochs = mne.make_fixed_length_epochs(make_raw(), 5, preload=True, verbose="error")
    save = epochs.export if name.endswith(".set") else epochs.save
    save(tmp_path / name, verbose="error")
    result, _ = with_warning(KATZ, tmp_path / name)
    assert_close(result.features, sk.katz_fd(epochs), rtol=1e-5)


def test_annotations_in_latin_1_are_read(tmp_path):
    path = write_edf(tmp_path / "a.edf", [signal("C3")], [(0, 20, "Xveil")])
    path.write_bytes(path.read_bytes().replace(b"Xveil", "éveil".encode("latin1")))
    assert silently(KATZ, path).metadata["label"].tolist() == ["éveil"]


@pytest.mark.parametrize(
    ("suffix", "message"),
    [(".mat", "MATLAB"), (".csv", "text"), (".txt", "text"), (".x", "no reader")],
)
def test_another_format_asks_for_a_reader_which_works(tmp_path, suffix, message):
    raw = make_raw()
    path = tmp_path / f"a{suffix}"
    if suffix == ".mat":
        savemat(path, {"data": raw.get_data()})
    else:
        np.savetxt(path, raw.get_data().T)
    with pytest.raises(ValueError, match=f"{message}.*Pass reader="):
        sk.extract_features(KATZ, path)
    result = silently(KATZ, path, reader={path: raw}.get, picks="Cz")
    assert_same(result.features, sk.katz_fd(raw.get_data("Cz"))[None])
    assert len(raw.ch_names) == 3


def test_a_truncated_file_can_be_read_as_its_message_says(tmp_path):
    path = write(make_raw(), tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(ValueError, match=r"reader=mne\.io\.read_raw"):
        sk.extract_features(KATZ, path, 5)
    result, warning = with_warning(KATZ, path, 5, reader=mne.io.read_raw)
    assert (len(result.features), "does not match the file size" in warning) == (2, True)


@pytest.mark.parametrize("level", ["info", "error"])
def test_mnes_warnings_name_their_recording_on_any_thread(level, capsys):
    def annotate(raw):
        raw.filter(1, 30, verbose=False)
        return raw.set_annotations(mne.Annotations(25, 1, "late")) if raw.n_times < 3000 else raw

    raws = {f"r{seed}": make_raw(20 if seed == 5 else 30, seed) for seed in range(8)}
    with mne.use_log_level(level):
        _, warning = with_warning(KATZ, raws, 5, preprocess=annotate, n_jobs=2)
        assert logging.getLogger("mne").level == getattr(logging, level.upper())
    assert warning.startswith("extract_features: In 'r5': While it was read or preprocessed: Omit")
    assert "\n" not in warning
    assert "FIR filter" not in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore::skcomplexity.UndefinedFeatureWarning")
def test_an_undefined_value_is_located():
    raw = make_raw()
    raw[1, 10 * SFREQ : 15 * SFREQ] = np.resize([0, 1e-6], 5 * SFREQ)
    _, warning = with_warning(KATZ, {"night": raw}, 5)
    assert "In 'night': Some values are undefined" in warning
    assert "in channel 'Cz' at 10-15 s" in warning
