"""Files as their makers saved them, against a separate computation on the stored samples."""

import edfio
import mne
import mne_bids
import numpy as np
import pytest
from sklearn.base import clone

import skcomplexity as sk
from tests.extraction.synthetic import by_hand, silently, with_warning
from tests.helpers import assert_close, assert_same

# It does not depend on line noise, which several of these files have.
POWER = sk.BandPowerTransformer(bands={"theta": (4, 8)}, nan_policy="omit")
pytestmark = pytest.mark.filterwarnings("ignore:.*header indicates:UserWarning")


@pytest.fixture
def file(recording):
    return lambda name: recording(f"files/{name}")


def stored(path, wanted):
    """The samples of the wanted signals and their rate, read by edfio and not by MNE."""
    read = edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf
    signals = [one for one in read(path).signals if wanted(one)]
    [sfreq] = {one.sampling_frequency for one in signals}
    return np.array([one.data for one in signals]), sfreq


def expected(data, sfreq, window):
    return clone(POWER).set_params(sfreq=sfreq).fit_transform(by_hand(data, round(window * sfreq)))


def has_prefix(signal):
    return signal.label.startswith("EEG")


@pytest.mark.parametrize(
    ("name", "window", "wanted", "first"),
    [
        ("Subject00_2.edf", 10, has_prefix, "Fp1"),
        ("short_psg.edf", 30, has_prefix, "Fpz-Cz"),
        ("PN00-1.edf", 2, has_prefix, "Fp1"),
        ("PN16-1.edf", 2, has_prefix, "Fp1"),
        ("S001R04.edf", 4, lambda signal: True, "FC5"),
        ("Newtest17-256.bdf", 10, lambda signal: signal.label != "Status", "A1"),
        ("eeglab_test.bdf", 10, lambda signal: signal.label != "Status", "A1"),
        ("multiple_annotation_chans.bdf", 10, lambda signal: len(signal.label) == 2, "A1"),
    ],
)
def test_eeg_is_measured_from_the_stored_samples_without_a_warning(
    file, name, window, wanted, first
):
    result = silently(POWER, file(name), window, picks="eeg", labels=[])
    assert result.features.columns[0].startswith(f"{first}_")
    assert_close(result.features, expected(*stored(file(name), wanted), window), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "sensors"),
    [
        ("Subject00_2.edf", ["ECG ECG"]),
        ("short_psg.edf", ["EOG horizontal", "Resp oro-nasal", "EMG submental", "Temp rectal"]),
        ("PN00-1.edf", ["EKG EKG", "SPO2", "HR", "1", "2", "MK"]),
        ("MB0400FU.EDF", ["POL E", "POL X1", "POL $A2", "POL $A1"]),
        ("multiple_annotation_chans.bdf", ["EMG", "EOG", "ECG", "acc1", "acc2", "acc3"]),
    ],
)
def test_other_sensors_are_named_without_picks_and_excluded_with_them(file, name, sensors):
    result, warning = with_warning(POWER, file(name))
    assert str(sensors)[:-1] in warning
    assert all(any(column.startswith(one) for column in result.features) for one in sensors)
    [excluded] = silently(POWER, file(name), picks="eeg").recordings["excluded"]
    assert set(sensors) <= set(excluded)


def test_the_band_is_that_of_the_measured_channels(file):
    preset = sk.ComplexityFeatures(preset="compact")
    data, sfreq = stored(file("short_psg.edf"), has_prefix)
    alone = preset.set_params(sfreq=sfreq).fit_transform(1e-6 * by_hand(data, 3000))
    preset = sk.ComplexityFeatures(preset="compact")
    for options in ({"picks": "eeg"}, {"preprocess": lambda raw: raw.pick([0, 1])}):
        result, _ = with_warning(preset, file("short_psg.edf"), 30, **options)
        assert result.recordings[["highpass", "lowpass"]].to_numpy().tolist() == [[0.5, 50]]
        assert_close(result.features, alone, rtol=1e-6, atol=1e-6)


def test_channels_are_read_at_their_stored_rate(file):
    path = file("test_reduced.edf")
    assert "'A9', 'A11'" in with_warning(POWER, path, 2)[1].partition("were upsampled")[0]
    result, warning = with_warning(POWER, path, 2, picks="eeg")
    assert "'A9', 'A11', 'A13', 'I8'] are left out" in warning
    assert result.features.shape == (3, 124)
    slow = silently(POWER, path, 2, picks=["A8", "A11", "A13"])
    data, sfreq = stored(path, lambda signal: signal.sampling_frequency == 128)
    assert_close(slow.features, expected(data, sfreq, 2), rtol=1e-6)


@pytest.mark.parametrize(("picks", "name"), [("eeg", "Cz"), (None, "EEG Cz")])
def test_two_spellings_make_one_column(file, picks, name):
    paths = [file("PN00-1.edf"), file("PN16-1.edf")]
    result, warning = with_warning(POWER, paths, picks=picks)
    [column] = [one for one in result.features if one.upper().startswith(f"{name.upper()}_")]
    assert column.startswith(f"{name}_")
    assert result.features[column].notna().all()
    assert "are missing from some recordings" in warning
    fitted = with_warning(POWER, paths[0], picks=picks)[0].estimator
    later = with_warning(fitted, paths[1], picks=picks)[0]
    assert later.features[column][0] == result.features[column][1]


@pytest.mark.parametrize(
    ("name", "window", "padding"),
    [("S001R04.edf", 5, 0.5), ("Subject31_1.edf", 10, 1.36), ("bv_export_edf.edf", 10, 0.78)],
)
def test_padding_is_a_gap_also_behind_a_filter(file, name, window, padding):
    for preprocess in (None, lambda raw: raw.filter(1, 30).set_annotations(None)):
        result, _ = with_warning(POWER, file(name), window, picks="eeg", preprocess=preprocess)
        *others, last = result.metadata["coverage"]
        assert set(others) <= {1}
        assert window * (1 - last) == pytest.approx(padding, abs=0.02)


def test_the_last_window_is_measured_without_its_padding(file):
    data, _ = stored(file("S001R04.edf"), lambda signal: signal.label == "Cz..")
    result, _ = with_warning(sk.SampEnTransformer(), file("S001R04.edf"), 5, picks=["Cz"])
    assert_close(result.features.iloc[-1, 0], sk.sample_entropy(data[0, -800:-80]))


def test_the_pauses_of_edf_plus_d_are_gaps_at_their_true_times(file):
    result = silently(POWER, file("edfPlusD.edf"), 1, picks=["noise"])
    recorded = result.metadata["coverage"] == 1
    assert np.flatnonzero(recorded).tolist() == [0, 2, 4, 5, 6, 7, 8, 9, 12, 15, 19]
    assert result.features[~recorded].isna().all(axis=None)
    data, sfreq = stored(file("edfPlusD.edf"), lambda signal: signal.label == "noise")
    assert_close(result.features[recorded], expected(data, sfreq, 1), rtol=1e-6)


def test_a_bids_path_is_read_with_its_sidecars(file):
    [path] = mne_bids.find_matching_paths(file("tiny_bids"), extensions=".vhdr")
    result, _ = with_warning(POWER, path, 1, labels=["show_stimulus"])
    assert result.recordings["excluded"].iloc[0][:4] == ["PO10", "ECG", "HEOG", "VEOG"]
    assert result.metadata["label"].tolist() == ["show_stimulus"] * 2
    data = mne.io.read_raw(path.fpath, verbose="error").get_data(range(64))
    assert_close(result.features, expected(np.delete(data, 31, axis=0), 5000, 1))
    _, warning = with_warning(POWER, path.fpath, picks="eeg")
    assert "channels.tsv" in warning
    remedy = mne_bids.get_bids_path_from_fname(path.fpath)
    assert with_warning(POWER, remedy, 1)[0].features.shape == (2, 63)


def test_triggers_draw_a_warning_and_can_be_listed_as_labels(file):
    path = file("Newtest17-256.bdf")
    assert "the events ['254', '255']" in with_warning(POWER, path, 0.5, picks="eeg")[1]
    result = silently(POWER, path, 0.5, picks="eeg", labels={254: "off", 255: "on"})
    is_on = (edfio.read_bdf(path).signals[-1].digital & 0xFF == 255).reshape(-1, 128).mean(axis=1)
    assert_same((result.metadata["label"] == "on")[2:], (is_on > 0.5)[2:])


def test_a_flat_channel_is_named(file):
    _, warning = with_warning(sk.SampEnTransformer(), file("bv_export_edf.edf"), picks="eeg")
    assert "['M1', 'M2'] are flat" in warning


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("SC4001EC-Hypnogram.edf", "annotations and no signals.*preprocess"),
        ("subjecta-neutral-1.csv", "a text file.*reader="),
    ],
)
def test_what_is_no_recording_says_what_it_is(file, name, message):
    with pytest.raises(ValueError, match=message):
        sk.extract_features(POWER, file(name))


def test_a_mismatched_hypnogram_is_reported_with_its_recording(file):
    hypnogram = mne.read_annotations(file("SC4001EC-Hypnogram.edf"))
    _, warning = with_warning(
        POWER,
        {"night": file("short_psg.edf")},
        30,
        picks="eeg",
        preprocess=lambda raw: raw.set_annotations(hypnogram),
    )
    assert "In 'night': While it was read or preprocessed: Omitted 153 annotation" in warning
