"""Raw, Evoked and lazy MNE objects, and the choice of channels."""

import tracemalloc

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from tests.contract.discovery import (
    FUNCTIONS,
    MEASURES,
    POSITIONS,
    SFREQ,
    TRANSFORMERS,
    each,
    run,
    takes,
)
from tests.contract.test_mne import ARRAY, DATA, GOOD, make_epochs, make_info
from tests.helpers import assert_same, eeg_like, may_be_undefined

mne.set_log_level("error")


def make_raw(index=0, bad_span=False, bads=("broken",)):
    raw = mne.io.RawArray(DATA[index].copy(), make_info(), first_samp=1000)
    raw.info["bads"] = list(bads)
    if bad_span:
        raw.set_annotations(mne.Annotations([150 / SFREQ, 0.1], [5 / SFREQ, 0.2], ["BAD_x", "cue"]))
    return raw


@each(TRANSFORMERS + FUNCTIONS, "subject")
def test_a_raw_or_an_evoked_is_one_epoch_and_a_list_has_a_row_for_each(subject):
    expected = run(subject, ARRAY[:1])
    assert_same(run(subject, make_raw()), expected)
    assert_same(run(subject, mne.EvokedArray(DATA[0], make_info())), expected)
    assert_same(run(subject, [make_raw(i) for i in range(3)]), run(subject, ARRAY[:3]))


@may_be_undefined
@each(MEASURES + FUNCTIONS, "subject")
def test_spans_annotated_bad_are_gaps(subject):
    raws, gapped = [make_raw(0), make_raw(1, bad_span=True)], ARRAY[:2].copy()
    gapped[1, :, 150:155] = np.nan
    assert_same(run(subject, raws, nan_policy="omit"), run(subject, gapped, nan_policy="omit"))
    with pytest.raises(ValueError, match=r"annotated BAD.*epoch 1.*\(E0\), at sample 150.*'omit'"):
        run(subject, raws)


def test_concatenated_runs_are_not_joined():
    raw = mne.concatenate_raws([make_raw(0), make_raw(1)])
    gaps = np.isnan(sk.PickChannels().fit_transform(raw))
    assert np.flatnonzero(gaps.all(axis=(0, 1))).tolist() == [200]
    assert np.isfinite(raw.get_data()).all()


def test_files_are_cross_validated_and_read_one_at_a_time(tmp_path):
    data, y = eeg_like(6, 16, 60_000) * 1e-6, np.arange(6) % 2
    for index, samples in enumerate(data):
        mne.io.RawArray(samples, mne.create_info(16, 128, "eeg")).save(
            tmp_path / f"{index}_raw.fif"
        )
    raws = [mne.io.read_raw_fif(tmp_path / f"{index}_raw.fif") for index in range(6)]
    model = make_pipeline(sk.KatzFDTransformer(), sk.NearestPrototypeClassifier())
    assert_same(*(cross_val_predict(model, X, y, cv=3) for X in (raws, data)))

    def peak(call):
        tracemalloc.start()
        call()
        n_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return n_bytes

    measure = sk.LZTransformer("e", cache=False).fit(data[:1, :, :99])
    measure.transform(data[:1, :, :99])
    for call in (measure.fit, measure.transform):
        one, six = (peak(lambda: call(raws[:n])) for n in (1, 6))  # noqa: B023
        assert six < one + data[0].nbytes / 2
    assert not any(raw.preload for raw in raws)


def lazy_epochs_with_a_reject():
    data = np.hstack(list(DATA))
    data[3, 450] = 1
    events = np.column_stack([np.arange(6) * 200, np.zeros(6, int), np.arange(6) % 2 + 1])
    raw = mne.io.RawArray(data, make_info())
    return mne.Epochs(raw, events, tmin=0, tmax=199 / SFREQ, baseline=None, reject={"eeg": 0.1})


@each(TRANSFORMERS + FUNCTIONS, "subject")
def test_rejected_epochs_leave_the_events_too(subject):
    epochs = lazy_epochs_with_a_reject()
    assert_same(run(subject, epochs), run(subject, np.delete(ARRAY, 2, axis=0)))
    assert epochs.selection.tolist() == [0, 1, 3, 4, 5]
    assert len(epochs.events) == 5


@pytest.mark.parametrize("n_labels", [4, 6])
def test_labels_of_another_length_are_refused(n_labels):
    learner = make_pipeline(sk.KatzFDTransformer(), LinearDiscriminantAnalysis())
    for wrapper in (
        sk.MultiscaleEntropy(learner, 1),
        sk.SlidingWindow(learner, 100),
        sk.FrequencyBands(learner, SFREQ),
    ):
        with pytest.raises(ValueError, match=f"y has {n_labels} labels, but X has 5 epochs"):
            wrapper.fit(lazy_epochs_with_a_reject(), np.arange(n_labels) % 2)


def source_estimate():
    return mne.SourceEstimate(ARRAY[0], [np.arange(6), np.arange(6)], 0, 1 / SFREQ)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: make_epochs().apply_hilbert(), "Complex.*EpochsArray.*envelope"),
        (lambda: make_raw().apply_hilbert(), "Complex.*RawArray.*envelope"),
        (lambda: make_epochs().compute_psd(), "EpochsSpectrum, which is not a time series"),
        (lambda: [make_epochs().compute_psd()], "EpochsSpectrum, which is not a time series"),
        (lambda: make_epochs().compute_tfr("morlet", [30], n_cycles=2), "EpochsTFR"),
        (lambda: [source_estimate()], r"SourceEstimate.*\[stc.data for stc in stcs\]"),
    ],
)
def test_what_is_no_real_time_series_is_refused_by_name(make, message):
    refused = make()
    for subject in TRANSFORMERS + FUNCTIONS:
        with pytest.raises(ValueError, match=message):
            run(subject, refused)


def test_the_remedy_for_source_estimates():
    assert_same(sk.katz_fd([stc.data for stc in [source_estimate()]]), sk.katz_fd(ARRAY[:1]))


@may_be_undefined
@each([t for t in TRANSFORMERS if getattr(t, "sfreq", None) is None and not takes(t, "tmin")])
def test_another_rate_than_in_fit_warns(estimator):
    estimator.fit(make_epochs(256))
    with pytest.warns(UserWarning, match="sampled at 128 Hz.*fitted at 256 Hz"):
        estimator.transform(make_epochs(128))


def test_a_scalp_map_leaves_out_magnetometers():
    info = mne.create_info([*GOOD, "M1", "M2"], SFREQ, ["eeg"] * 12 + ["mag"] * 2)
    for channel, point in zip(info["chs"], [*POSITIONS, [0, 1, 2], [1, 0, 2]], strict=True):
        channel["loc"][:3] = point
    mapped = sk.SurfaceLaplacianMap(info, 4).fit_transform(mne.EpochsArray(DATA[:, :14], info))
    assert_same(mapped, sk.SurfaceLaplacianMap(POSITIONS, 4).fit_transform(DATA[:, :12]))


@pytest.mark.parametrize(
    ("picks", "rows"),
    [
        ("eog", [0]),
        (["eog", "stim"], [0, 14]),
        (["E1", "broken"], [3, 1]),
        ([4, 2], [4, 2]),
        ("eeg", range(2, 14)),
    ],
)
def test_picks_in_mnes_sense(picks, rows):
    pipeline = make_pipeline(sk.PickChannels(picks), sk.LZTransformer())
    assert_same(pipeline.fit_transform(make_epochs()), sk.lempel_ziv_complexity(DATA[:, rows]))
    assert list(pipeline.get_feature_names_out()) == [f"{make_info().ch_names[i]}_lz" for i in rows]


def test_picks_of_an_array():
    for picks in ([3, 1], slice(2, 5)):
        assert_same(sk.PickChannels(picks).fit_transform(DATA), DATA[:, picks])
    for picks in ("eog", [15], [1, 1]):
        with pytest.raises(ValueError, match="picks must be"):
            sk.PickChannels(picks).fit(DATA)


def test_runs_with_different_bad_channels_share_a_pipeline():
    first, second = make_raw(0), make_raw(1, bads=["E0"])
    pipeline = make_pipeline(sk.PickChannels(), sk.LZTransformer())
    assert_same(pipeline.fit_transform([first, second]), sk.lempel_ziv_complexity(ARRAY[:2, 1:]))
    with pytest.warns(UserWarning, match=r"\['E0'\] were good in fit"):
        assert_same(pipeline.fit(first).transform(second), sk.lempel_ziv_complexity(ARRAY[1:2]))
    named = clone(pipeline).set_params(pickchannels__picks=["E0", "E5"]).fit(first)
    assert_same(named.transform(second), sk.lempel_ziv_complexity(ARRAY[1:2, [0, 5]]))
    with pytest.raises(ValueError, match=r"lacks the channels \['E5'\]"):
        named.transform(second.drop_channels("E5"))


def test_another_librarys_step_in_a_union_on_epochs():
    from pyriemann.estimation import Covariances
    from pyriemann.tangentspace import TangentSpace

    theirs = make_pipeline(sk.PickChannels(), Covariances("oas"), TangentSpace())
    spread = make_pipeline(sk.PickChannels(), FunctionTransformer(np.std, kw_args={"axis": 2}))
    union = make_union(sk.LZTransformer(), theirs, spread)
    assert_same(union.fit_transform(make_epochs()), union.fit_transform(ARRAY))


def test_joined_epochs_keep_their_names():
    signals, labels = sk.join_epochs(make_epochs(), list("babbab"))
    assert labels.tolist() == ["a", "b"]
    assert_same(signals[0], np.hstack([ARRAY[1], np.full((12, 1), np.nan), ARRAY[4]]))
    measure = sk.LZTransformer(nan_policy="omit").fit(signals)
    assert measure.get_feature_names_out()[0] == "E0_lz"
    with pytest.raises(ValueError, match="X has 6 epochs"):
        sk.join_epochs(ARRAY, [0, 1])
