import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skcomplexity as sk
from skcomplexity import (
    LZTransformer,
    MultiscaleEntropy,
    PermEnTransformer,
    SampEnTransformer,
    UndefinedFeatureWarning,
)
from skcomplexity.datasets import make_eeg_states
from tests import naive
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, varying_signals

X = eeg_like(6, 600)
SCALES = [1, 2, 5]


def multiscale(estimator, signals=X, y=None, **params):
    return MultiscaleEntropy(estimator, **{"scales": SCALES} | params).fit_transform(signals, y)


def coarse(scale, signals=X):
    return np.array([naive.coarse_grain(x, scale)[0] for x in signals])


@may_be_undefined
@given(varying_signals(30), st.integers(1, 5), st.booleans())
def test_each_method_equals_its_definition(x, scale, fixed):
    def ours(method):
        measure = SampEnTransformer(r=0.613)
        return multiscale(measure, [x], scales=[scale], method=method, fixed_tolerance=fixed).item()

    def counts(series):
        return naive.matching_pairs(series, 2, 0.613 * (x if fixed else series).std())

    offsets = np.array([counts(series) for series in naive.coarse_grain(x, scale, composite=True)])
    for method, rows in [
        ("coarse", [counts(naive.coarse_grain(x, scale)[0])]),
        ("composite", offsets),
        ("refined-composite", [offsets.sum(axis=0)]),
    ]:
        assert_close(ours(method), np.mean([np.log(b / a) if a else np.nan for b, a in rows]))


def test_refined_composite_pools_frequencies_and_similarities():
    x = X[0]
    offsets = naive.coarse_grain(x, 3, composite=True)

    def pooled(frequencies, *args):
        return naive.shannon(sum((frequencies(s, *args) for s in offsets), Counter()).values())

    def bins(series):
        return Counter(naive.quantize(np.rint(series * 3), 16, "uniform"))

    shorter, longer = np.sum([naive.fuzzy_sums(s / x.std(), 2, 0.2) for s in offsets], axis=0)
    for measure, expected in [
        (PermEnTransformer(3, normalize=False), pooled(naive.ordinal_frequencies, 3)),
        (PermEnTransformer(3, 1, False, True), pooled(naive.ordinal_frequencies, 3, 1, True)),
        (sk.DispEnTransformer(), pooled(naive.dispersion_frequencies, 2, 6)),
        (sk.InformationTransformer(), pooled(bins) / np.log(2)),
        (sk.FuzzyEnTransformer(), np.log(shorter / longer)),
    ]:
        for estimator in (measure, make_union(make_pipeline(measure))):
            values = multiscale(estimator, scales=[3], method="refined-composite")
            assert_close(values[0, 0], expected)


@pytest.mark.parametrize(
    "estimator",
    [LZTransformer(), sk.ApEnTransformer(), make_union(SampEnTransformer(), FunctionTransformer())],
)
def test_refined_composite_needs_something_to_pool(estimator):
    with pytest.raises(ValueError, match=r"'composite' for .* no counts or pattern frequencies"):
        multiscale(estimator, method="refined-composite")


def test_composite_takes_any_transformer():
    spread = FunctionTransformer(np.std, kw_args={"axis": -1})
    expected = [np.std(naive.coarse_grain(x, 4, composite=True), axis=1).mean() for x in X]
    assert_close(multiscale(spread, scales=[4], method="composite")[:, 0], expected)


@given(
    varying_signals(40), st.sampled_from([1e-6, 0.39072e-6, 1e-13]), st.sampled_from([0, 1234.5])
)
def test_ties_between_window_means_survive_a_change_of_unit(x, unit, offset):
    measure = make_union(PermEnTransformer(3), LZTransformer(), LZTransformer("c"))
    assert_same(multiscale(measure, [(x + offset) * unit]), multiscale(measure, [x]))


def test_the_tolerance_stays_fixed_when_nested():
    alone = multiscale(SampEnTransformer())
    union = FeatureUnion(
        [("a", PermEnTransformer(4)), ("b", make_pipeline("passthrough", SampEnTransformer()))],
        transformer_weights={"b": 2},
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_same(multiscale(union)[:, 1::2], 2 * alone)
        scaled = multiscale(make_pipeline(SampEnTransformer(), StandardScaler()))
        assert_close(scaled, StandardScaler().fit_transform(alone))
        assert_same(multiscale(MultiscaleEntropy(scales=1)), alone)


def test_approximate_and_fuzzy_entropy_keep_the_tolerance_too():
    x, series = X[0], coarse(5)[0]
    expected = sk.approximate_entropy(series, r=0.2 * x.std(), relative=False)
    assert_close(multiscale(sk.ApEnTransformer())[0, 2], expected)
    expected = sk.fuzzy_entropy(series / x.std(), relative=False)
    assert_close(multiscale(sk.FuzzyEnTransformer())[0, 2], expected)


@pytest.mark.parametrize(
    "estimator",
    [
        make_pipeline(FunctionTransformer(np.abs), SampEnTransformer()),
        make_pipeline(sk.BandpassFilter(1000, 1, 40), SampEnTransformer()),
        make_column_transformer((SampEnTransformer(), slice(0, None)), n_jobs=2),
        FunctionTransformer(lambda signals: sk.sample_entropy(signals)),
        sk.SlidingWindow(SampEnTransformer(bounded=True), 100),
        make_pipeline(FunctionTransformer(np.abs), MultiscaleEntropy(scales=1)),
    ],
)
def test_a_tolerance_that_cannot_be_fixed_warns(estimator):
    with pytest.warns(UserWarning, match="tolerance of SampEnTransformer cannot be fixed"):
        warned = multiscale(estimator)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_same(multiscale(estimator, fixed_tolerance=False), warned)


def test_whatever_learns_is_fitted_for_each_scale():
    wrapper = MultiscaleEntropy(PCA(2), SCALES)
    expected = np.hstack([PCA(2).fit(coarse(scale)).transform(coarse(scale)) for scale in SCALES])
    assert_close(wrapper.fit_transform(X), expected)
    assert wrapper.get_feature_names_out()[[0, -1]].tolist() == ["pca0_scale1", "pca1_scale5"]

    wrapper = MultiscaleEntropy(LZTransformer("e"), SCALES).fit(X)
    deltas = [estimator.binarizer_.delta_ for estimator in wrapper.estimators_]
    assert_close(deltas, [np.median(coarse(scale).std(axis=1)) for scale in SCALES])


def test_labels_reach_a_nested_learner_once_for_each_channel():
    learner, y = make_pipeline(PermEnTransformer(3), LinearDiscriminantAnalysis()), [0, 1, 1]
    values = multiscale(learner, X.reshape(3, 2, -1), y, scales=[2])
    assert_close(values.ravel(), learner.fit_transform(coarse(2), np.repeat(y, 2)).ravel())


def test_the_sampling_rate_is_divided_by_the_scale():
    measure = make_union(sk.SpecEnTransformer(200, low=2, high=15), sk.HjorthTransformer(200))
    expected = (
        sk.spectral_entropy(coarse(5), 40, low=2, high=15),
        sk.hjorth_parameters(coarse(5), 40),
    )
    assert_close(multiscale(measure, scales=[5]), np.column_stack(expected))
    with pytest.raises(ValueError, match=r"At scale 8: high must be below the Nyquist.*12\.5 Hz"):
        multiscale(measure, scales=[8])


def test_scales_that_leave_too_few_samples_spare_the_others():
    message = r"at scale 200, .* has 3 samples and 4 are needed \(800 before coarse-graining\)"
    with pytest.warns(UndefinedFeatureWarning, match=message):
        values = multiscale(None, scales=[1, 200, 700])
    assert_same(values[:, 0], sk.sample_entropy(X))
    assert np.isnan(values[:, 1:]).all()


def test_hidden_measures_warn_once_with_their_cause_and_imputed_values_not_at_all():
    signals = np.vstack([X, np.ones(600)])
    with pytest.warns(UndefinedFeatureWarning, match="epoch 6.*flat") as caught:
        multiscale(FunctionTransformer(sk.katz_fd), signals)
    assert len(caught) == 1
    imputed = multiscale(make_pipeline(sk.KatzFDTransformer(), SimpleImputer()), signals)
    assert_close(imputed[6], imputed[:6].mean(axis=0))


def test_a_stranger_that_works_in_place_cannot_touch_the_input():
    signals = X.copy()
    multiscale(StandardScaler(copy=False), signals)
    assert_same(signals, X)


def test_names_tell_apart_the_parts_of_a_union():
    union = FeatureUnion([("a", LZTransformer("a")), ("c", LZTransformer("c")), ("x", "drop")])
    names = MultiscaleEntropy(union, [3], ch_names=["Cz"]).fit(X).get_feature_names_out()
    assert names.tolist() == ["Cz_a_lz_scale3", "Cz_c_lz_scale3"]


@pytest.mark.parametrize(
    ("measure", "grid"),
    [
        (SampEnTransformer(bounded=True), {"estimator__r": [0.1, 0.3], "estimator__m": [1, 2]}),
        (None, {"estimator__r": [0.3, 0.9]}),
        (PermEnTransformer(), {"scales": [1, 4, [2, 8]]}),
        (LZTransformer(), {"estimator__binarizer": list("abcde")}),
        (
            LZTransformer(sk.binarizers.ModifiedZoneDifferentialBinarizer()),
            {"estimator__binarizer__delta": [10, 100]},
        ),
    ],
)
def test_grid_search(measure, grid):
    signals, y = make_eeg_states(12, 600, random_state=0)
    pipeline = make_pipeline(MultiscaleEntropy(measure, 4), sk.NearestPrototypeClassifier())
    grid = {f"multiscaleentropy__{name}": values for name, values in grid.items()}
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(signals, y)
    assert search.best_score_ > 0.4
    assert np.ptp(search.cv_results_["mean_test_score"]) > 0


@may_be_undefined
@given(varying_signals(40), st.integers(2, 4), st.sampled_from(["moving", "time-shift", "sd"]))
def test_the_further_methods_equal_their_definitions(x, scale, method):
    delay = scale if method == "moving" else 1
    series = naive.series_at_scale(x, scale, method)
    expected = np.mean([naive.sample_entropy(one, 2, 0.613 * x.std(), delay) for one in series])
    assert_close(sk.multiscale_entropy(x, [scale], r=0.613, method=method), [expected])


@pytest.mark.parametrize("scale", [1, 2, 7])
def test_the_lowpass_method_equals_its_definition(scale):
    [series] = naive.series_at_scale(X[0], scale, "lowpass")
    assert_close(
        multiscale(FunctionTransformer(), X[:1], scales=[scale], method="lowpass"), [series]
    )


@pytest.mark.parametrize(
    ("method", "fixed", "expected"),
    [
        ("moving", True, [1.741608, 2.189622]),
        ("lowpass", False, [1.791721, 2.276911]),
        ("lowpass", True, [1.790494, 2.234812]),
        ("time-shift", True, [1.793202, 2.368557]),
        ("sd", False, [2.112435, 2.189177]),
    ],
)
def test_bonn_reference_values(z001, method, fixed, expected):
    values = sk.multiscale_entropy(z001, [2, 5], method=method, fixed_tolerance=fixed)
    assert values == pytest.approx(expected, abs=5e-7)


def test_the_complexity_index(z001):
    assert sk.multiscale_entropy(z001, summary="sum") == pytest.approx(40.521813, abs=5e-7)


def test_the_index_sums_each_feature_and_is_undefined_if_a_scale_is():
    wrapper = MultiscaleEntropy(sk.HjorthTransformer(), SCALES, summary="sum")
    curves = multiscale(sk.HjorthTransformer()).reshape(len(X), -1, 2)
    assert_close(wrapper.fit_transform(X), curves.sum(axis=1))
    assert wrapper.get_feature_names_out()[1] == "hjorth_complexity_sum"
    with pytest.warns(UndefinedFeatureWarning, match=r"scale 1.*no SD.*range\(2, 21\)"):
        assert np.isnan(wrapper.set_params(method="sd").fit_transform(X)).all()


def test_pooled_trials_have_a_value_where_no_single_one_has(z001):
    trials = z001[:4096].reshape(16, -1)
    [pooled] = sk.multiscale_entropy(sk.join_epochs(trials)[0], [2, 5, 20], nan_policy="omit")
    assert pooled == pytest.approx([1.757276, 2.176215, 2.188296], abs=5e-7)
    with pytest.warns(UndefinedFeatureWarning):
        assert np.isnan(sk.multiscale_entropy(trials, [20])).all()
