"""Each epoch keeps its annotations, start, recording and channels, whatever steps it passes."""

import pickle

import mne
import numpy as np
import pytest
import xarray
from sklearn.base import clone
from sklearn.pipeline import make_pipeline, make_union

import skcomplexity as sk
from tests.contract.discovery import COMPUTING, JOINT, MEASURES, SFREQ, each, run, takes
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, recorded

mne.set_log_level("error")
NAMES = [f"E{index}" for index in range(12)]
DATA = eeg_like(13, 600) * 1e-6
OMIT = {"nan_policy": "omit"}
WITH_POLICY = [one for one in COMPUTING if takes(one, "nan_policy")]


def make_raw(*marks):
    """A mark is its first sample, its length, its description and its channels."""
    info = mne.create_info([*NAMES, "ECG"], SFREQ, ["eeg"] * 12 + ["ecg"])
    raw = mne.io.RawArray(DATA.copy(), info, first_samp=777)
    for start, length, description, *channels in marks:
        raw.annotations.append((777 + start) / SFREQ, length / SFREQ, description, [channels])
    return raw


def cut(raw):
    return mne.make_fixed_length_epochs(raw, 200 / SFREQ, reject_by_annotation=False)


def gaps_in(X):
    """As (epoch, channel, sample)."""
    return np.isnan(sk.BandpassFilter(low=1, **OMIT).fit_transform(X))


@may_be_undefined
@each(WITH_POLICY)
@pytest.mark.filterwarnings("ignore:PickChannels leaves")
def test_a_bad_span_within_epochs_is_a_gap_or_draws_a_warning(estimator):
    epochs = cut(make_raw((350, 5, "BAD_x"), (20, 9, "cue")))
    array = epochs.get_data("eeg")
    gapped = array.copy()
    gapped[1, :, 150:155] = np.nan
    for X in (epochs, [epochs[i] for i in range(3)], sk.PickChannels().fit_transform(epochs)):
        assert_same(run(estimator, X, **OMIT), run(estimator, gapped, **OMIT))
    values, [warning] = recorded(lambda: run(estimator, epochs))
    assert_same(values, run(estimator, array))
    assert "'BAD_x' in epoch 1, at sample 150" in str(warning.message)


def test_spans_follow_resampled_epochs_and_reach_joined_ones():
    epochs = cut(make_raw((350, 6, "BAD_x"))).load_data()
    [joined], _ = sk.join_epochs(epochs)
    assert np.flatnonzero(np.isnan(joined[0])).tolist() == [200, *range(351, 357), 401]
    assert np.argwhere(gaps_in(epochs.resample(SFREQ / 2))[:, 0]).tolist() == [
        [1, sample] for sample in (75, 76, 77)
    ]


@pytest.mark.parametrize("make", [lambda raw: raw, cut, lambda raw: [raw, raw]])
@pytest.mark.parametrize(
    ("mark", "channels", "samples"),
    [
        ((50, 3, "BAD_x", "ECG"), [], []),
        ((50, 3, "BAD_x", "E4", "ECG"), [4], [50, 51, 52]),
        ((50, 0, "bad_x"), range(12), [50]),
        ((-30, 0, "BAD_x"), [], []),
        ((-30, 32, "BAD_x"), range(12), [0, 1]),
        ((50, 0, "EDGE boundary"), range(12), [50]),
        ((49.5, 90, "boundary"), range(12), [50]),
        ((50, 1, "New Segment/"), range(12), [50]),
        ((0, 1, "New Segment/"), [], []),
        ((0, 0, "BAD boundary"), [], []),
        ((-0.5, 90, "boundary"), [], []),
    ],
)
def test_which_samples_a_mark_covers(make, mark, channels, samples):
    gaps = gaps_in(make(make_raw(mark)))[0]
    assert np.argwhere(gaps).tolist() == [[c, s] for c in channels for s in samples]


def test_a_boundary_that_was_accepted_warns_and_is_not_refused():
    values, [warning] = recorded(lambda: sk.dfa_exponent(make_raw((50, 0, "EDGE boundary"))))
    assert_same(values, sk.dfa_exponent(make_raw()))
    assert "nan_policy='omit'" in str(warning.message)


@pytest.mark.parametrize(
    "wrap", [lambda pci: pci, lambda pci: sk.FrequencyBands(pci, bands={"slow": (1, 30)})]
)
def test_each_epoch_is_measured_from_its_own_start(wrap):
    data = DATA[:12, :200] * np.where(np.arange(200) > 80, 4, 1)
    items = [mne.EvokedArray(data, mne.create_info(NAMES, SFREQ, "eeg"), t) for t in (-0.5, -0.75)]
    measure = wrap(sk.PCITransformer((-0.4, 0), (0, 0.5)))
    alone = np.vstack([clone(measure).fit_transform(item) for item in items])
    assert alone[0] != alone[1]
    assert_close(measure.fit(items[0]).transform(items), alone)
    assert_close(measure.fit_transform(items), alone)
    with pytest.warns(sk.UndefinedFeatureWarning, match="starts after the baseline"):
        assert np.isnan(measure.transform(items[0].crop(-0.2))).all()


@may_be_undefined
@each(MEASURES)
def test_channels_are_matched_by_name(estimator):
    raw = make_raw().crop(0, 199 / SFREQ)
    turned = raw.copy().reorder_channels(raw.ch_names[::-1])
    labelled = [sk.PickChannels().fit_transform([x, x.copy().crop(0, 1)])[0] for x in (raw, turned)]
    expected = estimator.fit_transform(raw)
    for X in (turned, [raw, turned], labelled, labelled[1:]):
        assert_same(estimator.transform(X)[-1:], expected)


def test_labelled_arrays_of_other_channels_or_rates_are_refused():
    def labelled(raw):
        return sk.join_epochs(raw)[0]

    with pytest.raises(ValueError, match="Item 1 has the channels"):
        sk.katz_fd(labelled(make_raw()) + labelled(make_raw().rename_channels({"E1": "Cz"})))
    with pytest.raises(ValueError, match="Item 1 is sampled at 64"):
        sk.katz_fd(labelled(make_raw()) + labelled(make_raw().resample(64)))


@pytest.mark.filterwarnings("ignore:PickChannels leaves")
def test_labels_reach_other_processes_by_public_names_alone():
    epochs = cut(make_raw((350, 5, "BAD_x")))
    stored = pickle.dumps(sk.PickChannels().fit_transform(epochs))
    assert b"skcomplexity._" not in stored
    assert_same(gaps_in(pickle.loads(stored)), gaps_in(epochs))
    union = make_union(sk.SpecEnTransformer(100), sk.KatzFDTransformer(), n_jobs=2)
    with pytest.raises(ValueError, match="sfreq=100 contradicts"):
        make_pipeline(sk.PickChannels(), union).fit(cut(make_raw()))


def test_an_xarray_is_measured_along_its_time():
    X = eeg_like(3, 4, 200)
    array = xarray.DataArray(X, dims=["trial", "channel", "time"])
    for form in (array.transpose("time", "channel", "trial"), [epoch.T for epoch in array]):
        assert_same(sk.KatzFDTransformer().fit_transform(form), sk.katz_fd(X))


@may_be_undefined
@each([measure for measure in JOINT if measure._capabilities.one_unit])
def test_channels_in_two_units_warn_and_the_remedy_is_silent(estimator):
    raw = make_raw().set_channel_types(dict.fromkeys(NAMES[:4], "mag"))
    with pytest.warns(UserWarning, match=r"\['eeg', 'mag'\].*PickChannels\('eeg'\)"):
        sk.SlidingWindow(estimator, 300).fit(raw)
    assert not recorded(lambda: make_pipeline(sk.PickChannels("eeg"), estimator).fit(raw))[1]


def test_picking_warns_when_few_channels_are_good_everywhere():
    raws = [make_raw() for _ in range(4)]
    for raw, name in zip(raws, NAMES, strict=False):
        raw.info["bads"] = [name]
    assert not recorded(lambda: sk.PickChannels().fit(raws[:3]))[1]
    with pytest.warns(UserWarning, match="keeps only 8 of 12"):
        sk.PickChannels().fit(raws)


def test_recordings_that_were_filtered_unalike_warn_and_the_remedy_is_silent():
    raws = [make_raw().filter(2, 40), make_raw().filter(2, 30)]
    with pytest.warns(UserWarning, match=r"Item 1 is filtered to 2-30 Hz.*\.filter\(2.0, 30\)"):
        sk.katz_fd(raws)
    with pytest.warns(UserWarning, match="X is filtered to 2-30 Hz.*fitted on 2-40"):
        sk.KatzFDTransformer().fit(raws[0]).transform(raws[1])
    assert not recorded(lambda: sk.katz_fd([raw.filter(2.0, 30) for raw in raws]))[1]


@each([one for one in COMPUTING if takes(one, "sfreq") and one._capabilities.uses_sfreq])
def test_the_rate_may_be_left_out_for_mne_input(estimator):
    epochs = cut(make_raw())
    assert_same(run(estimator, epochs, sfreq=None), run(estimator, epochs, sfreq=SFREQ))


def test_a_rate_that_was_left_out_follows_the_scale_and_keys_the_cache():
    def curves(X, sfreq=None):
        power = sk.BandPowerTransformer(sfreq, {"alpha": (8, 13)})
        return sk.MultiscaleEntropy(power, 2).fit_transform(X)

    for sfreq in (100, 200):
        raw = mne.io.RawArray(DATA, mne.create_info(13, sfreq, "eeg"))
        assert_same(curves(raw), curves(DATA[None], sfreq))
    with pytest.raises(ValueError, match="sfreq must be the sampling rate"):
        curves(DATA[None])


def test_paths_are_sent_to_extract_features(tmp_path):
    with pytest.raises(ValueError, match="extract_features"):
        sk.katz_fd([tmp_path / "a.edf"])
