"""A user's own measure, written outside the package, works wherever ours do."""

import pickle
from dataclasses import dataclass
from functools import partial

import mne
import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import parametrize_with_checks

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, recorded

X = eeg_like(4, 2, 256)
NOISE = np.random.default_rng(0).standard_normal((1, 3000))


@dataclass
class OwnSampEn(sk.BaseMeasure):
    r: float = 0.2

    feature_names = ("sampen",)
    min_length = 4
    unit = "nats"
    reference = "Richman, J. S. and Moorman, J. R. (2000). Physiological time-series analysis."

    def compute(self, x, *, sd, sfreq):
        return naive.sample_entropy(x, 2, self.r * sd)


@dataclass
class Arguments(sk.BaseMeasure):
    """Gives back what it receives."""

    window: str = "hann"  # a name that our own measures use for a number

    feature_names = ("length", "sd", "sfreq")

    def compute(self, x, *, sd, sfreq):
        x[:] = 0
        return len(x), sd, sfreq or 0


@dataclass
class Correlation(sk.BaseMeasure):
    feature_names = ("correlation",)
    multichannel = True

    def compute(self, x, *, sd, sfreq):
        return np.cov(x, bias=True)[0, 1] / np.prod(sd)


@may_be_undefined
@pytest.mark.filterwarnings("ignore:The input looks transposed")
@parametrize_with_checks([OwnSampEn(), Arguments()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:IAAFT")
@pytest.mark.parametrize(
    "wrap",
    [
        lambda measure: measure,
        partial(sk.MultiscaleEntropy, scales=3),
        partial(sk.MultiscaleEntropy, scales=2, method="composite", fixed_tolerance=False),
        partial(sk.SlidingWindow, window=128, fixed_tolerance=True),
        partial(sk.FrequencyBands, sfreq=128, bands={"fast": (8, 30)}),
        partial(sk.SurrogateComparison, n_surrogates=3, output="ratio"),
    ],
)
def test_it_equals_our_own_measure_in_every_wrapper(wrap):
    theirs = pickle.loads(pickle.dumps(wrap(OwnSampEn(0.5)).fit(X)))
    ours = wrap(sk.SampEnTransformer(r=0.5)).fit(X)
    assert_close(theirs.transform(X), ours.transform(X))
    assert_same(theirs.get_feature_names_out(), ours.get_feature_names_out())
    assert sk.tidy(theirs, X).round(6).equals(sk.tidy(ours, X).round(6))


def test_it_gets_the_original_sd_and_the_rate_of_each_scale():
    raw = mne.io.RawArray(X[0, :1], mne.create_info(1, 100, "eeg"), verbose=False)
    values = sk.MultiscaleEntropy(Arguments(), [1, 4]).fit_transform(raw)
    assert_close(values, [[256, X[0, 0].std(), 100, 64, X[0, 0].std(), 25]])
    assert_same(raw.get_data(), X[0, :1])


def test_each_segment_gets_the_sd_of_the_whole_signal():
    x = np.concatenate([X[0, 0], [np.nan], 5 * X[0, 1]])
    assert_close(Arguments(nan_policy="omit").fit_transform([x]), [[256, np.nanstd(x), 0]])


def test_a_multichannel_measure_gets_whole_epochs():
    measure = sk.SlidingWindow(Correlation(), 256)
    assert_close(measure.fit_transform(X)[:, 0], [np.corrcoef(epoch)[0, 1] for epoch in X])
    assert measure.get_feature_names_out().tolist() == ["correlation_window0-256"]


def test_it_is_extracted_described_and_tuned():
    raw = mne.io.RawArray(np.hstack(X), mne.create_info(["C3", "C4"], 128, "eeg"), verbose=False)
    result = sk.extract_features(OwnSampEn(0.5), raw, window=2)
    assert_close(result.features, sk.sample_entropy(X, r=0.5))
    assert set(sk.describe_features(result.estimator)["unit"]) == {"nats"}
    assert set(sk.describe_features(Arguments().fit(X))["unit"]) == {"unknown"}
    text = sk.describe_methods(result.estimator)
    assert "OwnSampEn (r=0.5; Richman and Moorman, 2000)" in text
    assert text.endswith(OwnSampEn.reference)
    model = make_pipeline(OwnSampEn(), sk.NearestPrototypeClassifier())
    search = GridSearchCV(model, {"ownsampen__r": [0.4]}, cv=2).fit(X, [0, 1, 0, 1])
    assert repr(search.best_estimator_[0]) == "OwnSampEn(r=0.4)"


def test_mistakes_in_a_subclass_are_named():
    class Unnamed(sk.BaseMeasure):
        def compute(self, x, *, sd, sfreq):
            return 1, 2

    with pytest.raises(ValueError, match="feature_names must be a list"):
        Unnamed().fit(X)
    Unnamed.feature_names = ["one"]
    with pytest.raises(ValueError, match="gave 2 values for a signal, but has 1 feature names"):
        Unnamed().fit_transform(X)
    with pytest.warns(sk.UndefinedFeatureWarning, match="has 3 samples and 4 are needed"):
        assert np.isnan(OwnSampEn().fit_transform([[1, 2, 3]]))


def relative_sampen(x, r):
    return naive.sample_entropy(x[:200], 2, r * x.std())


def absolute_sampen(x, tolerance):
    return naive.sample_entropy(x[:200], 2, tolerance)


def each_row(signals, r=0.5):
    return [relative_sampen(x, r) for x in signals]


@pytest.mark.parametrize(
    ("estimator", "warns"),
    [
        (sk.FunctionMeasure(relative_sampen, {"r": 0.5}), True),
        (FunctionTransformer(each_row), True),
        (sk.FunctionMeasure(absolute_sampen, {"tolerance": 0.5}), False),
    ],
)
def test_a_third_party_tolerance_that_follows_the_scale_warns(estimator, warns):
    wrapper = sk.MultiscaleEntropy(estimator, [1, 2])
    _, caught = recorded(lambda: wrapper.fit(NOISE))
    assert ["BaseMeasure" in str(warning.message) for warning in caught] == [True] * warns
    assert "fixed_tolerance" not in sk.describe_methods(wrapper)
    assert not recorded(lambda: wrapper.set_params(fixed_tolerance=False).fit(NOISE))[1]
