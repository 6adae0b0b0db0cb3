"""A step's output keeps its metadata in caches and pickles. Where it loses it, a warning comes."""

import pickle

import joblib
import mne
import numpy as np
import pytest
from scipy import signal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from tests.contract.discovery import SFREQ, TRANSFORMERS, each, run, takes
from tests.helpers import assert_close, assert_same, recorded
from tests.io.test_provenance import DATA, NAMES, OMIT, cut, make_raw

BAD = (350, 5, "BAD_x")
KEEPING_HINTS = {
    "slice": lambda X: X[:],
    "copy": lambda X: X.copy(),
    "scaled": lambda X: X * 2.0**20,
    "list": list,
    "pickled slice": lambda X: pickle.loads(pickle.dumps(X[:])),
}
LOSSES = KEEPING_HINTS | {"third party": np.array}


def text_of(caught):
    return " ".join(str(warning.message) for warning in caught)


def pink_noise(*shape):
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(shape))
    return np.fft.irfft(spectrum / np.sqrt(np.arange(spectrum.shape[-1]).clip(1)))


@pytest.mark.parametrize("lose", LOSSES.values(), ids=LOSSES)
def test_a_lost_span_draws_a_warning_whose_remedy_gives_the_right_value(lose):
    epochs = cut(make_raw(BAD))
    measure = sk.KatzFDTransformer(**OMIT)
    pipeline = make_pipeline(sk.PickChannels(), FunctionTransformer(lose), measure)
    with pytest.warns(UserWarning, match="'BAD_x' in epoch 1.*nan_policy='omit' on PickChannels"):
        pipeline.fit_transform(epochs)
    pipeline.set_params(pickchannels__nan_policy="omit")
    values, caught = recorded(lambda: pipeline.fit_transform(epochs))
    assert not caught
    assert_close(values, measure.fit_transform(epochs))


@each([step for step in TRANSFORMERS if not takes(step, "cache")])
def test_no_step_passes_on_annotated_samples_in_silence(estimator):
    epochs = cut(make_raw(BAD))
    assert "'BAD_x' in epoch 1" in text_of(recorded(lambda: run(estimator, epochs))[1])
    if takes(estimator, "nan_policy"):
        assert np.isnan(run(estimator, epochs, **OMIT)[1]).any()


def test_the_policies_of_pick_channels():
    X = np.array([[[1, np.nan, 3]]])
    for policy in (None, "omit"):
        assert_same(sk.PickChannels(nan_policy=policy).fit_transform(X), X)
    with pytest.raises(ValueError, match="NaN in epoch 0, channel 0, at sample 1"):
        sk.PickChannels(nan_policy="raise").fit(X)
    with pytest.raises(ValueError, match="nan_policy must be"):
        sk.PickChannels(nan_policy="skip").fit(X)
    assert not recorded(lambda: sk.PickChannels([0]).fit_transform(cut(make_raw((*BAD, "E4")))))[1]


@pytest.mark.parametrize("form", [lambda raw: raw, cut])
def test_a_named_channel_that_is_bad_in_one_recording(form):
    raws = [make_raw(), make_raw()]
    raws[1].info["bads"] = ["E3"]
    X = list(map(form, raws))
    with pytest.warns(UserWarning, match=r"\['E3'\] are bad in some items of X, first in item 1"):
        kept = sk.PickChannels(["E3", "E4"]).fit_transform(X)
    assert np.isfinite(kept).all()
    expected = np.array(kept)
    expected[len(kept) // 2 :, 0] = np.nan
    assert_same(sk.PickChannels(["E3", "E4"], **OMIT).fit_transform(X), expected)
    assert_same(raws[1].get_data(), DATA)


def test_types_can_be_picked_after_another_step():
    steps = make_pipeline(sk.PickChannels("all"), sk.BandpassFilter(low=1), sk.PickChannels("ecg"))
    expected = sk.BandpassFilter(SFREQ, 1).fit_transform(DATA[None, 12:])
    assert_same(steps.fit_transform(make_raw()), expected)
    with pytest.raises(ValueError, match=r"PickChannels\('all'\)"):
        steps[1:].fit(make_raw())


@pytest.mark.filterwarnings("ignore:PickChannels leaves")
def test_a_pipelines_memory_follows_the_metadata(tmp_path):
    def table(X, memory=None):
        steps = sk.PickChannels(), sk.SampEnTransformer(r=0.5, **OMIT), "passthrough"
        return make_pipeline(*steps, memory=memory).set_output(transform="pandas").fit_transform(X)

    inputs = [cut(make_raw()), cut(make_raw(BAD)), cut(make_raw().rename_channels({"E0": "C3"}))]
    for X in inputs * 2:
        assert table(X.load_data(), str(tmp_path)).equals(table(X))
    assert len(list(tmp_path.rglob("output.pkl"))) == 2 * len(inputs)  # the second round was read


@pytest.mark.parametrize("protocol", [2, 5])
def test_a_pickle_keeps_the_samples_the_metadata_and_the_hash(protocol):
    filtered = sk.BandpassFilter(low=1, high=30).fit_transform(cut(make_raw()))
    for array in (filtered, filtered[1:], filtered[..., ::2]):
        stored = pickle.dumps(array, protocol)
        assert b"skcomplexity._" not in stored
        restored = pickle.loads(stored)
        assert_same(restored, array)
        assert (restored.provenance, restored.hints) == (array.provenance, array.hints)
    assert joblib.hash(pickle.loads(pickle.dumps(filtered, protocol))) == joblib.hash(filtered)
    assert joblib.hash(filtered[:]) != joblib.hash(filtered)


@pytest.mark.parametrize("lose", KEEPING_HINTS.values(), ids=KEEPING_HINTS)
def test_our_filter_passes_its_band_on_for_arrays(lose):
    filtered = sk.BandpassFilter(250, 1, 30).fit_transform(pink_noise(4, 3, 5000))
    with pytest.warns(UserWarning, match="fitted over 1-30 Hz only"):
        slopes = sk.spectral_slope(lose(filtered), 250)
    assert_close(slopes, sk.spectral_slope(np.array(filtered), 250, high=30))
    assert slopes.mean() == pytest.approx(-1, abs=0.3)
    assert not recorded(lambda: sk.spectral_slope(abs(filtered), 250))[1]


@pytest.mark.parametrize(
    ("preset", "band", "message"),
    [
        ("channelwise", (1, 30), ""),
        ("compact", (1, 45), ""),
        ("compact", (1, 30), "keeps the gamma band"),
        ("full", (4, 45), "slope over 2-20 Hz reflects the filter"),
    ],
)
def test_a_preset_keeps_its_columns_and_values_for_filtered_arrays(preset, band, message):
    filtered = sk.BandpassFilter(250, *band).fit_transform(pink_noise(2, 1, 1000))
    features = sk.ComplexityFeatures(250, preset=preset)
    _, caught = recorded(lambda: features.fit(filtered))
    assert message in text_of(caught) if message else not caught
    plain = sk.ComplexityFeatures(250, preset=preset).fit(np.array(filtered))
    assert repr(features.estimator_.get_params()) == repr(plain.estimator_.get_params())
    assert_same(features.get_feature_names_out(), plain.get_feature_names_out())


def test_a_copy_at_another_rate_draws_a_warning():
    fitted = sk.SpecEnTransformer().fit(cut(make_raw()))
    same, slower = (sk.PickChannels().fit_transform(make_raw().resample(r)) for r in (SFREQ, 64))
    assert not recorded(lambda: fitted.transform(same.copy()))[1]
    with pytest.warns(UserWarning, match="sampled at 64 Hz, but SpecEnTransformer assumes 128"):
        fitted.transform(slower.copy())


def test_a_copy_with_another_start_draws_a_warning():
    info = mne.create_info(NAMES, SFREQ, "eeg")
    items = [mne.EvokedArray(DATA[:12, :200], info, start) for start in (-0.5, -0.75)]
    same, earlier = (sk.PickChannels().fit_transform(item).copy() for item in items)
    fitted = sk.PCITransformer((-0.4, 0), (0, 0.5)).fit(items[0])
    assert not recorded(lambda: fitted.transform(same))[1]
    with pytest.warns(UserWarning, match="not all of its epochs start"):
        fitted.transform(earlier)


def test_a_third_party_filter_that_spreads_a_gap_draws_a_warning():
    sos = signal.butter(4, 30, fs=SFREQ, output="sos")
    theirs = FunctionTransformer(lambda X: signal.sosfiltfilt(sos, X))
    pipeline = make_pipeline(sk.PickChannels(**OMIT), theirs, sk.KatzFDTransformer(**OMIT))
    with pytest.warns(sk.UndefinedFeatureWarning, match="all samples are missing"):
        assert np.isnan(pipeline.fit_transform(make_raw(BAD))).all()
