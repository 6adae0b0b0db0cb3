"""A wrapper that changes nothing gives what its estimator gives alone, errors included."""

import pickle
from collections import UserDict
from functools import partial

import numpy as np
import pytest
import sklearn
from hypothesis import given, settings
from hypothesis import strategies as st
from mne.decoding import CSP
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.decomposition import PCA, DictionaryLearning
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.pipeline import FeatureUnion, Pipeline, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skcomplexity as sk
from tests.helpers import ROOT, assert_close, assert_same, eeg_like, may_be_undefined, recorded

X = eeg_like(5, 120)
WITH_FLAT = np.vstack([X, np.ones(120)])
IDLE = [partial(sk.MultiscaleEntropy, scales=1), partial(sk.SlidingWindow, window=120)]


def standardize(signals):
    with np.errstate(invalid="ignore"):
        return (signals - signals.mean(axis=1, keepdims=True)) / signals.std(axis=1, keepdims=True)


class Doubled(sk.LZTransformer):
    def transform(self, X):
        return 2 * super().transform(X)


class CrossFitted(TransformerMixin, BaseEstimator):
    """Like TargetEncoder, it gives its training rows other values than `transform` would."""

    def fit(self, X, y=None):
        self.fitted_ = True
        return self

    def fit_transform(self, X, y=None):
        return self.fit(X).transform(X) + 1

    def transform(self, X):
        return np.asarray(X)


signal_steps = st.sampled_from(
    [
        FunctionTransformer(standardize),
        FunctionTransformer(np.abs),
        sk.BandpassFilter(100, 1, 30),
        sk.binarizers.AverageBinarizer(),
        sk.binarizers.DifferentialBinarizer(),
        "passthrough",
    ]
)
table_steps = st.sampled_from([StandardScaler(), SimpleImputer(), CrossFitted(), None])
leaves = st.sampled_from(
    [
        sk.SampEnTransformer(r=0.5),
        sk.LZTransformer("e"),
        sk.LZTransformer("e", nan_policy="propagate"),
        sk.KatzFDTransformer(),
        sk.HjorthTransformer(nan_policy="omit"),
        sk.PermEnTransformer(m=0),
        sk.MultiscaleEntropy(sk.KatzFDTransformer(), 2),
        Doubled(),
        FunctionTransformer(np.std, kw_args={"axis": 1, "keepdims": True}),
    ]
)
names = st.sampled_from([*["abcd"] * 8, "aaaa", ["a", "b__c", "d", "e"], ["verbose", *"bcd"]])
weights = st.sampled_from([None, None, None, {"a": 3}, {"misspelt": 3}])


def unions(inner):
    parts = st.lists(inner | st.sampled_from(["drop", "passthrough"]), min_size=1, max_size=3)
    return st.builds(
        lambda keys, items, weights: FeatureUnion(
            list(zip(keys, [*items, sk.PetrosianFDTransformer()], strict=False)),
            transformer_weights=weights,
        ),
        names,
        parts,
        weights,
    )


def pipelines(inner):
    return st.builds(
        lambda keys, first, measure, last: Pipeline(
            list(zip(keys, [first, measure, *last], strict=False))
        ),
        names,
        signal_steps,
        inner,
        st.lists(table_steps, max_size=2),
    )


def outcome(estimator, signals):
    try:
        return np.asarray(estimator.fit(signals).transform(signals), dtype=float)
    except ValueError:
        return "refused"


@may_be_undefined
@pytest.mark.filterwarnings("ignore:The tolerance of", "ignore::RuntimeWarning")
@settings(max_examples=250)
@given(
    st.recursive(leaves, lambda inner: unions(inner) | pipelines(inner), max_leaves=4),
    st.sampled_from(IDLE),
    st.sampled_from([X, WITH_FLAT]),
)
def test_generated_nests(nest, wrap, signals):
    alone, wrapped = outcome(clone(nest), signals), outcome(wrap(nest, cache=False), signals)
    assert type(wrapped) is type(alone)
    if not isinstance(alone, str):
        assert_close(wrapped, alone)


@pytest.mark.parametrize("wrap", IDLE)
@pytest.mark.parametrize("step", [[], [sk.binarizers.MedianBinarizer()]])
def test_nan_from_an_earlier_step_is_never_learnt_or_measured(wrap, step):
    nest = make_pipeline(FunctionTransformer(standardize), *step, sk.LZTransformer("e"))
    with pytest.raises(ValueError, match=r"earlier step.*nan_policy='propagate'"):
        wrap(nest).fit_transform(WITH_FLAT)
    with pytest.warns(sk.UndefinedFeatureWarning, match="epoch 5"):
        values = wrap(nest, nan_policy="propagate").fit_transform(WITH_FLAT)
    assert_same(values, np.vstack([nest.fit_transform(X), [np.nan]]))


def test_a_subclass_keeps_its_own_transform():
    expected = 2 * sk.LZTransformer().fit_transform(X)
    for estimator in (Doubled(), *(wrap(Doubled()) for wrap in IDLE)):
        assert_same(estimator.fit_transform(X), expected)

    class Inverted(sk.binarizers.MedianBinarizer):
        def transform(self, X):
            return 0 * super().transform(X)

    assert_same(sk.lempel_ziv_complexity(X, Inverted(), normalize=False), 2)


@pytest.mark.parametrize("wrap", IDLE)
def test_a_step_that_asks_for_weights_is_refused(wrap):
    with sklearn.config_context(enable_metadata_routing=True):
        scaler = StandardScaler().set_fit_request(sample_weight=True)
        wrapper = wrap(make_pipeline(sk.LZTransformer(), scaler))
        with pytest.raises(ValueError, match=r"requests sample_weight.*sample_weight=False"):
            wrapper.fit(X)
        scaler.set_fit_request(sample_weight=False)
        assert np.isfinite(wrapper.fit_transform(X)).all()


@pytest.mark.parametrize("wrap", IDLE)
def test_a_step_that_was_not_told_to_ask_for_weights_is_accepted(wrap):
    wrapper = wrap(make_pipeline(sk.LZTransformer(), StandardScaler()))
    expected = wrapper.fit_transform(X)
    with sklearn.config_context(enable_metadata_routing=True):
        assert_same(wrapper.fit_transform(X), expected)


def test_scikit_learns_config_reaches_the_threads():
    setting = sk.FunctionMeasure(lambda x: sklearn.get_config()["working_memory"], n_jobs=2)
    with sklearn.config_context(working_memory=77):
        assert_same(setting.fit_transform(eeg_like(40, 1000)), 77)


def test_a_frozen_measure_keeps_the_fixed_tolerance_and_what_it_learnt():
    frozen = FrozenEstimator(sk.SampEnTransformer(r=0.5).fit(X))
    expected = sk.multiscale_entropy(X, 2, r=0.5)
    assert_same(sk.MultiscaleEntropy(frozen, 2).fit_transform(X), expected)
    learnt = sk.LZTransformer("e").fit(2 * X)
    assert_same(IDLE[0](FrozenEstimator(learnt)).fit_transform(X), learnt.transform(X))


@may_be_undefined
@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (FrozenEstimator(sk.HjorthTransformer(100).fit(X)), "frozen, so its sfreq=100"),
        (FrozenEstimator(make_union(sk.SampEnTransformer()).fit(X[:, None])), "cannot be fixed"),
        (sk.FunctionMeasure(lambda x, sf: sf, {"sf": 100}), "sf looks like a sampling rate"),
        (sk.FunctionMeasure(partial(sk.hjorth_parameters, sfreq=100)), "sfreq looks like"),
    ],
)
def test_what_cannot_follow_the_scale_warns(estimator, message):
    with pytest.warns(UserWarning, match=message):
        sk.MultiscaleEntropy(estimator, 2).fit(X)


def peak(signals, sfreq):
    return np.fft.rfftfreq(signals.shape[-1], 1 / sfreq)[abs(np.fft.rfft(signals)).argmax(axis=-1)]


class Peak(TransformerMixin, BaseEstimator):
    def __init__(self, sfreq):
        self.sfreq = sfreq

    def fit(self, X, y=None):
        return self

    def transform(self, X):
        return peak(X, self.sfreq)


@pytest.mark.parametrize(
    "estimator",
    [
        Peak(200),
        FunctionTransformer(peak, kw_args={"sfreq": 200}),
        sk.FunctionMeasure(peak, {"sfreq": 200}),
    ],
)
def test_anybodys_sampling_rate_follows_the_scale(estimator):
    alpha, before = np.sin(2 * np.pi * 10 * np.arange(800) / 200), repr(estimator)
    values, caught = recorded(
        lambda: sk.MultiscaleEntropy(estimator, [1, 2, 4]).fit_transform([alpha])
    )
    assert_close(values, 10)
    assert not caught
    assert repr(estimator) == before


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_wrappers_of_the_first_release_recover_their_fields():
    stored = pickle.loads((ROOT / "tests" / "stored" / "0.1.0.pickle").read_bytes())
    wrappers = [(e, signals) for e, signals, _ in stored if hasattr(e, "features_")]
    assert len(wrappers) == 5
    for old, signals in wrappers:
        new = clone(old).fit(signals)
        assert [one[:5] for one in old._fields()] == [one[:5] for one in new._fields()]
        assert_same(old.get_feature_names_out(), new.get_feature_names_out())


def test_a_step_is_fitted_on_what_fit_transform_gives_and_the_tolerance_stays_fixed():
    learner = DictionaryLearning(2, max_iter=3, transform_n_nonzero_coefs=1, random_state=0)
    nest = make_pipeline(sk.InformationTransformer(), learner, StandardScaler())
    assert_close(IDLE[0](nest).fit(X).transform(X), clone(nest).fit(X).transform(X))
    nest = make_pipeline(sk.SampEnTransformer(r=0.5), CrossFitted(), StandardScaler())
    assert not recorded(lambda: sk.MultiscaleEntropy(nest, 2).fit(X))[1]


def test_a_frozen_measure_of_pairs_covers_the_wrappers_channels():
    epochs = eeg_like(2, 3, 120)
    frozen = FrozenEstimator(sk.LogCovarianceTransformer().fit(epochs[:, :2]))
    assert_same(IDLE[1](frozen).fit_transform(epochs), sk.log_covariance(epochs))


def test_a_spatial_filter_within_a_wrapper_warns_and_the_remedy_works():
    epochs, y = eeg_like(8, 3, 120), np.arange(8) % 2
    try:
        _, caught = recorded(lambda: sk.FrequencyBands(CSP(2), 100).fit(epochs, y))
        message = " ".join(str(one.message) for one in caught)  # MNE may add its own
    except ValueError as error:  # the CSP of MNE 1.9 refuses single channels by itself
        message = str(error)
    assert "CSP is made for epochs with channels" in message or "3 dimensions" in message
    assert not recorded(lambda: sk.FrequencyBands(PCA(2), 100).fit(epochs))[1]
    remedy = make_union(make_pipeline(sk.BandpassFilter(100, 8, 13), CSP(2)))
    assert remedy.fit_transform(epochs, y).shape == (8, 2)


def test_a_running_mean_multiplies_the_delay():
    running = np.array([np.convolve(x, np.ones(3), "valid") for x in X])
    wrapper = sk.MultiscaleEntropy(sk.PermEnTransformer(3, delay=2), [3], "moving")
    assert_close(wrapper.fit_transform(X)[:, 0], sk.permutation_entropy(running, 3, 6))


@pytest.mark.parametrize("kw_args", [{"sfreq": np.array(200.0)}, UserDict(sfreq=200)])
def test_a_rate_in_any_form_follows_the_scale(kw_args):
    alpha = np.sin(2 * np.pi * 10 * np.arange(800) / 200)
    wrapper = sk.MultiscaleEntropy(sk.FunctionMeasure(peak, kw_args), [1, 2, 4])
    assert_close(wrapper.fit_transform([alpha]), 10)


def test_a_segment_keeps_its_time_behind_a_step_that_decimates():
    x = eeg_like(1, 400)
    x[0, 100:200] = np.nan
    halve = FunctionTransformer(lambda signals: signals[:, ::2])
    nest = make_pipeline(halve, sk.SlidingWindow(sk.KatzFDTransformer(), 50))
    with pytest.warns(sk.UndefinedFeatureWarning):
        [values] = sk.SlidingWindow(nest, 400, nan_policy="omit").fit_transform(x)
    assert_same(np.isnan(values), [False, True, False, False])
    assert values[3] == sk.katz_fd(x[0, 300::2])
