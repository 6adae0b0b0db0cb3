"""From synthetic files and MNE objects to a table."""

import pickle

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from skcomplexity import extract_features
from tests.contract.discovery import MEASURES, SFREQ, each, takes
from tests.extraction.synthetic import KATZ, NAMES, by_hand, make_raw, write
from tests.helpers import assert_close, assert_same, may_be_undefined, recorded


@may_be_undefined
@each([m for m in MEASURES if not takes(m, "baseline")])
def test_values_equal_those_of_windows_cut_by_hand(estimator):
    raws = [make_raw(9), make_raw(5, seed=1)]
    raws[0].set_annotations(mne.Annotations(2.5, 0.25, "BAD_blink"))
    result = extract_features(estimator, raws, window=2)
    windows = [
        by_hand(raw.get_data(reject_by_annotation="NaN", verbose=False), 256) for raw in raws
    ]
    assert_same(result.features, result.estimator.transform(np.vstack(windows)))
    assert list(result.features) == list(result.estimator.get_feature_names_out())
    assert not hasattr(estimator, "n_channels_")


def test_recordings_may_differ_in_length_order_and_bad_channels():
    whole = make_raw()
    others = {
        "turned": whole.copy().reorder_channels(NAMES[::-1]).crop(0, 12),
        "bad": make_raw(bads=["Cz"]),
        "missing": whole.copy().drop_channels("Fz"),
    }
    result, caught = recorded(lambda: extract_features(KATZ, {"whole": whole} | others, 5))
    tables = dict(iter(result.features.groupby(result.metadata["recording"])))
    expected = tables["whole"].to_numpy()
    assert_same(tables["turned"], expected[:2])
    assert_same(tables["bad"], expected * [1, np.nan, 1])
    assert_same(tables["missing"], expected * [np.nan, 1, 1])
    assert (result.errors, set(result.metadata["coverage"])) == ({}, {1})
    [warning] = caught
    assert "['Fz'] are missing from some recordings ('missing')" in str(warning.message)
    assert result.recordings["excluded"].tolist() == [[], [], ["Cz"], []]


def test_the_only_picked_channel_may_be_bad():
    measure = make_pipeline(sk.PickChannels(["Pz"]), KATZ)
    result = extract_features(measure, [make_raw(), make_raw(bads=["Pz"])])
    assert result.features["Pz_katz_fd"].isna().tolist() == [False, True]
    assert result.metadata["coverage"].tolist() == [1, 0]


def test_features_of_several_channels_say_why_they_are_nan():
    raws = [make_raw(), make_raw(bads=["Cz"])]
    with pytest.warns(
        UserWarning, match=r"In recording 1: \['Cz'\] are bad or missing. Interpolate"
    ):
        result = extract_features(sk.ComplexityFeatures(preset="compact"), raws)
    glossary = sk.describe_features(result.estimator)
    is_lost = (glossary["channel"] == "Cz") | glossary["channel2"].notna()
    assert_same(result.features.isna(), [is_lost & False, is_lost])


def test_steps_run_on_the_whole_recording_in_each_branch():
    raw = make_raw(names=[*NAMES, "heart"], types=["eeg"] * 3 + ["ecg"])
    bandpass = sk.BandpassFilter(SFREQ, 1, 8)
    halve = FunctionTransformer(lambda X: X[..., ::2])
    union = make_union(
        make_pipeline(bandpass, clone(KATZ)),
        make_pipeline(sk.PickChannels("ecg"), halve, sk.HiguchiFDTransformer()),
    )
    eeg = by_hand(bandpass.fit_transform(raw.get_data("eeg")), 640)
    heart = by_hand(raw.get_data("ecg")[:, ::2], 320)
    expected = np.hstack([sk.katz_fd(eeg), sk.higuchi_fd(heart)])
    assert_close(extract_features(union, raw, 5).features, expected)


def test_a_fitted_estimator_is_used_as_it_is():
    fitted = sk.LZTransformer("e").fit(make_raw(names=["Pz", "Fz"], seed=3))
    stored = pickle.dumps(fitted)
    raw = make_raw().set_annotations(mne.Annotations(1, 1, "BAD"))
    result = extract_features(fitted, raw)
    assert (result.estimator, pickle.dumps(fitted)) == (fitted, stored)
    expected = fitted.set_params(nan_policy="omit").transform(raw.pick(["Pz", "Fz"]))
    assert_same(result.features[["Pz_lz", "Fz_lz"]], expected)


def test_labels_times_and_coverage_of_a_cropped_recording():
    raw = make_raw(40)
    marks = [
        (0, 40, "all"),
        (10, 3, "A"),
        (12, 1, "A"),
        (15, 5, "B"),
        (20, 3, "BAD"),
        (26, 1, "BAD"),
    ]
    raw.set_annotations(mne.Annotations(*zip(*marks, strict=True))).crop(10, 30)
    with pytest.warns(UserWarning, match=r"\['A', 'B', 'all'\] compete.*labels="):
        result = extract_features(KATZ, raw, 5)
    assert result.metadata["label"].tolist() == ["all", "B", "all", "all"]
    raw.annotations.delete(np.flatnonzero(raw.annotations.description == "all"))
    result = extract_features(KATZ, raw, 5)
    assert result.metadata["label"].tolist() == ["A", "B", None, None]
    assert result.metadata["time"].tolist() == [2.5, 7.5, 12.5, 17.5]
    assert_close(result.metadata["coverage"], [1, 1, 0.4, 0.8])
    assert result.features.isna().all(axis=1).tolist() == [False, False, True, False]
    assert extract_features(KATZ, raw, 6).metadata["label"][0] is None  # just half is not enough


def test_windows_do_not_drift():
    times = extract_features(KATZ, make_raw(300, sfreq=173.61), 2, 0.7).metadata["time"]
    assert abs(times - 1 - 0.7 * np.arange(426)).max() < 1 / 173.61


def test_epochs_keep_their_events_and_metadata_after_a_drop(tmp_path):
    events = np.column_stack([np.arange(1, 6) * 400, [0] * 5, [1, 2, 1, 2, 2]])
    metadata = pd.DataFrame({"trial": list("abcde"), "time": range(5)})
    epochs = mne.Epochs(
        make_raw(), events, {"go": 1, "stop": 2}, -1, 1, None, metadata=metadata, verbose="error"
    )
    epochs.drop([1], verbose="error").save(tmp_path / "s-epo.fif", fmt="double", verbose="error")
    for source in (epochs, tmp_path / "s-epo.fif"):
        result = extract_features(KATZ, source, 1)
        assert result.metadata["epoch"].tolist() == [0, 0, 2, 2, 3, 3, 4, 4]
        assert result.metadata["label"].tolist() == ["go"] * 4 + ["stop"] * 4
        assert "".join(result.metadata["trial"]) == "aaccddee"
        assert result.metadata["time"].tolist() == [-0.5, 0.5] * 4
        assert_close(result.features[2:4], sk.katz_fd(by_hand(epochs.get_data()[1], 128)))


@pytest.mark.parametrize("suffix", ["_raw.fif", ".edf", ".vhdr", ".set"])
def test_each_format_in_an_odd_folder(tmp_path, suffix):
    cut = 10 if suffix == "_raw.fif" else 0  # other formats do not keep a cropped start
    marks = mne.Annotations([cut, cut + 6], [5, 1], ["N2", "BAD"])
    raw = make_raw(cut + 20).set_annotations(marks).crop(cut)
    path = write(raw, tmp_path / "nuit [1] é 100%" / f"a.b{suffix}")
    result = extract_features(KATZ, str(path), 5)
    assert set(result.metadata["recording"]) == {str(path)}
    assert result.metadata["label"][0].endswith("N2")
    assert_close(result.metadata["coverage"], [1, 0.8, 1, 1])
    assert_close(result.features, extract_features(KATZ, raw, 5).features, rtol=1e-3)


@pytest.mark.parametrize("suffix", ["_raw.fif", ".edf"])
def test_all_bad_headers_are_named_before_any_work(tmp_path, suffix):
    paths = [write(make_raw(), tmp_path / f"{name}{suffix}") for name in ("a", "b", "cut")]
    paths[2].write_bytes(paths[2].read_bytes()[:-5000])
    seen = []
    measure = sk.FunctionMeasure(lambda x: seen.append(1) or 0.0)
    with pytest.raises(ValueError, match=r"cut.*failed.*absent.*failed"):
        extract_features(measure, [*paths, tmp_path / f"absent{suffix}"])
    odd = {"fast": make_raw(sfreq=256), "other": make_raw(names="xy"), "short": make_raw(1)}
    given = dict(enumerate(paths[:2])) | odd
    with pytest.raises(ValueError, match=r"'fast'.*256 Hz.*'other'.*in common.*'short'.*lasts 1 s"):
        extract_features(measure, given, 5)
    assert not seen
    with pytest.warns(UserWarning, match="See the result's errors"):
        result = extract_features(KATZ, given, 5, on_error="warn")
    assert (list(result.errors), result.features.shape) == (list(odd), (8, 3))


@pytest.mark.parametrize("rates", [(SFREQ, 256), (SFREQ, 256, 256), (SFREQ, SFREQ, 256)])
def test_the_remedy_for_mixed_rates_never_upsamples(rates):
    with pytest.raises(ValueError, match=rf"raw\.resample\({SFREQ}\)"):
        extract_features(KATZ, [make_raw(sfreq=rate) for rate in rates], 5)


def test_preprocess_gets_a_copy_and_can_mend_the_rate():
    raws = [make_raw(), make_raw(sfreq=256)]
    result = extract_features(KATZ, raws, 5, preprocess=lambda raw: raw.resample(SFREQ))
    assert (len(result.features), raws[1].info["sfreq"]) == (8, 256)
    with pytest.raises(ValueError, match="256 Hz"):
        extract_features(KATZ, raws, 5, preprocess=lambda raw: raw)


@pytest.mark.parametrize(
    "bad",
    [
        {"window": -1},
        {"step": 1},
        {"min_coverage": 2},
        {"on_error": "ignore"},
        {"preprocess": 1},
        {"memory": 1},
        {"n_jobs": 0},
        {"recordings": []},
        {"recordings": np.zeros((2, 9))},
        {"estimator": make_pipeline(KATZ, sk.NearestPrototypeClassifier())},
        {"picks": [1]},
        {"labels": "W"},
        {"reader": "csv"},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        extract_features(**{"estimator": KATZ, "recordings": make_raw()} | bad)


def test_threads_and_progress(capsys):
    raws = [make_raw(seed=seed) for seed in range(4)]
    result = extract_features(KATZ, raws, 5, n_jobs=2, verbose=True)
    assert "4/4" in capsys.readouterr().err
    assert_same(result.features, extract_features(KATZ, raws, 5).features)


def test_a_unions_weights_count():
    union = make_union(KATZ, sk.LZTransformer()).set_params(
        transformer_weights={"lztransformer": 3}
    )
    result = extract_features(union, make_raw())
    assert_close(result.features, result.estimator.transform(make_raw()))


def test_a_gap_in_one_channel_leaves_the_others():
    raw = make_raw().set_annotations(mne.Annotations([0], [4], ["BAD"], ch_names=[["Cz"]]))
    result, caught = recorded(lambda: extract_features(KATZ, raw, 5))
    assert (result.features.isna().to_numpy().sum(axis=0).tolist(), caught) == ([0, 1, 0], [])


@pytest.mark.parametrize("names", [["Cz"], ["C3", "C4"]])
def test_a_step_after_the_measure_in_a_branch_gets_the_features_of_each_window(names):
    raw = make_raw(names=names)
    logarithm = make_pipeline(sk.LineLengthTransformer(), FunctionTransformer(np.log))
    result = extract_features(make_union(logarithm, sk.PermEnTransformer()), raw, window=5)
    windows = by_hand(raw.get_data(), 5 * SFREQ)
    expected = np.hstack([np.log(sk.line_length(windows)), sk.permutation_entropy(windows)])
    assert_close(result.features, expected)
