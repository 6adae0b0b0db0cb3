import pickle
import tracemalloc

import numpy as np
import pytest
from sklearn.model_selection import LeaveOneOut, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from tests.contract.discovery import MEASURES, each, epochs, run
from tests.helpers import assert_same, eeg_like

X = epochs()


@pytest.fixture(autouse=True)
def _fresh_cache():
    size = sk.cache_info().max_bytes
    sk.clear_cache()
    yield
    sk.set_cache_size(size)


@each(MEASURES)
def test_hits_misses_and_edits_in_place_all_give_the_uncached_result(estimator):
    signals = X.copy()
    estimator.fit(signals).transform(signals[::2])
    for _ in range(2):
        values = estimator.transform(signals)
        assert_same(values, run(estimator, signals))
        values[:] = -1
        signals[1, 3, 40:90] += 17


def test_leave_one_out_computes_each_signal_once():
    pipeline = make_pipeline(sk.MultiscaleEntropy(scales=2), sk.NearestPrototypeClassifier())
    cross_val_score(pipeline, X[0], np.arange(12) % 2, cv=LeaveOneOut())
    assert sk.cache_info()[:2] == (12 * 11, 12)


def test_rows_repeat_across_estimators():
    sk.MultiscaleEntropy(scales=2).fit_transform(X[:2])
    sk.MultiscaleEntropy(scales=2, n_jobs=2).fit_transform(X[1:].astype(np.int16))
    assert sk.cache_info()[:2] == (12, 36)


@pytest.mark.parametrize(
    ("measure", "change"),
    [
        (sk.SampEnTransformer(), {"r": 0.3}),
        (sk.LZTransformer(sk.binarizers.Quantizer()), {"binarizer__n_bins": 4}),
        (sk.MultiscaleEntropy(sk.SampEnTransformer(), 2), {"estimator__m": 1}),
        (sk.MultiscaleEntropy(scales=2), {"method": "composite"}),
        (sk.MultiscaleEntropy(scales=2), {"fixed_tolerance": False}),
        (sk.FrequencyBands(sk.PermEnTransformer(), 128), {"sfreq": 200}),
        (
            sk.SlidingWindow(make_union(sk.PermEnTransformer()), 100),
            {"estimator__permentransformer__m": 3},
        ),
    ],
)
def test_never_stale_after_set_params(measure, change):
    before = measure.fit_transform(X)
    after = measure.set_params(**change).fit_transform(X)
    assert_same(after, run(measure, X))
    assert not np.array_equal(before, after)


def test_parameters_that_print_alike_are_told_apart():
    with np.printoptions(legacy="1.21"):
        double, single = (
            sk.FuzzyEnTransformer(r=r).fit_transform(X) for r in (0.2, np.float32(0.2))
        )
    assert not np.array_equal(double, single)


def test_never_stale_after_a_refit():
    measure = sk.LZTransformer("e")
    before, after = (measure.fit(X * gain).transform(X) for gain in (1, 2))
    assert not np.array_equal(before, after)
    assert_same(after, measure.set_params(cache=False).transform(X))


def test_the_same_bytes_in_another_shape_are_another_image():
    measure, image = sk.WaveletPacketComplexity(ndim=2), eeg_like(1, 8, 32)
    assert measure.fit_transform(image) != measure.fit_transform(image.reshape(1, 16, 16))


def test_third_party_code_and_cheap_measures_are_never_cached():
    class Custom(sk.SampEnTransformer):
        pass

    for measure in [
        sk.LZTransformer(lambda x: x > 0),
        sk.MultiscaleEntropy(make_union(sk.LZTransformer(), FunctionTransformer()), 2),
        sk.MultiscaleEntropy(sk.LZTransformer(cache=False), 2),
        sk.KatzFDTransformer(),
        Custom(),
    ]:
        measure.fit_transform(X)
    sk.sample_entropy(X)
    assert sk.cache_info()[:3] == (0, 0, 0)


def test_a_hit_warns_as_the_miss_did():
    messages = []
    for _ in range(2):
        with pytest.warns(sk.UndefinedFeatureWarning) as caught:
            sk.SampEnTransformer().fit_transform([[0, 1, 0, 1, 0], [0, 1, 2, 3, 4]])
        messages += [str(warning.message) for warning in caught]
    assert sk.cache_info().hits == 2
    assert messages == messages[:1] * 2


def test_it_stays_within_its_bound_and_keeps_what_was_used_last():
    measure, many = sk.LZTransformer(), eeg_like(20_000, 40)
    measure.fit_transform(many[:2])
    sk.set_cache_size(1_000_000)
    tracemalloc.start()
    for start in range(0, len(many), 1000):
        measure.transform(many[start : start + 1000])
        measure.transform(many[:1])
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 400_000 < held <= 1_000_000
    assert sk.cache_info().hits == 22
    sk.set_cache_size(0)
    measure.transform(many[:1])
    assert sk.cache_info().n_bytes == 0


def test_it_is_not_pickled():
    measure = sk.SampEnTransformer().fit(X)
    before = pickle.dumps(measure)
    measure.transform(X)
    assert pickle.dumps(measure) == before
