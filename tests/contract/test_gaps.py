"""``nan_policy="omit"``: each rule against its naive twin."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import zscore
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from tests import naive
from tests.contract.discovery import FUNCTIONS, MEASURES, PER_SIGNAL, each, epochs, run, takes
from tests.helpers import assert_close, assert_same, eeg_like, gapped_signals, may_be_undefined

pytestmark = may_be_undefined
X, OMIT = epochs(), {"nan_policy": "omit"}
GAPPED = X.copy()
GAPPED[1, :, 90:93] = GAPPED[2, 4, [0, 150]] = np.nan
WITH_POLICY = [t for t in PER_SIGNAL if takes(t, "nan_policy")] + FUNCTIONS
AVERAGED = [
    sk.DFATransformer([3, 5]),
    sk.HiguchiFDTransformer(3),
    sk.HjorthTransformer(),
    sk.HurstTransformer([3, 5]),
    sk.KatzFDTransformer(),
    sk.LZTransformer(),
    sk.PetrosianFDTransformer(),
    sk.SpecEnTransformer(),
    sk.SVDEnTransformer(),
    sk.TimeFrequencyRenyiTransformer(window=8),
    sk.WaveletPacketComplexity("haar"),
    sk.FunctionMeasure(np.median),
]


def test_the_worked_example():
    x = [1, 2, 1, 2, 1, np.nan, 1, 2, 1, 2, 1]
    assert sk.sample_entropy(x, r=0.5, relative=False, **OMIT) == 0


@each(WITH_POLICY, "subject")
def test_without_gaps_it_is_the_default(subject):
    assert_same(run(subject, X, **OMIT), run(subject, X))
    assert_same(run(subject, GAPPED, **OMIT)[0], run(subject, X)[0])


@each(WITH_POLICY, "subject")
def test_every_kind_of_gap_is_alike_in_any_batch(subject):
    expected, gaps = run(subject, GAPPED, **OMIT), np.isnan(GAPPED)
    for form in (np.where(gaps, np.inf, X), np.ma.array(X, mask=gaps)):
        assert_same(run(subject, form, **OMIT), expected)
    assert_same(run(subject, GAPPED, n_jobs=2, **OMIT), expected)
    assert_same(run(subject, GAPPED[2:], **OMIT), expected[2:])


@each([m for m in MEASURES if not takes(m, "window") and not takes(m, "baseline")])
def test_gaps_at_the_ends_change_nothing(estimator):
    padded = np.pad(X, [(0, 0), (0, 0), (3, 1)], constant_values=np.nan)
    estimator.set_params(cache=False, **OMIT).fit(X)
    assert_close(estimator.transform(padded), estimator.transform(X))


@each(MEASURES + FUNCTIONS, "subject")
def test_a_signal_that_is_all_gap_is_undefined_with_its_cause(subject):
    gone = X.copy()
    gone[1] = np.nan
    with pytest.warns(sk.UndefinedFeatureWarning, match="epoch 1.*no sample lies outside the gaps"):
        values = run(subject, gone, **OMIT)
    assert np.isnan(values[1]).all()
    assert np.isfinite(values[[0, 2]]).all()


@given(gapped_signals(), st.integers(1, 3), st.integers(1, 3))
def test_templates_pair_within_and_between_stretches(x, m, delay):
    sd = np.nanstd(x) if np.isfinite(x).any() else 0
    for ours, twin in [
        (sk.sample_entropy, naive.pooled_sample_entropy),
        (sk.approximate_entropy, naive.pooled_approximate_entropy),
    ]:
        assert_close(ours(x, m, 0.613, delay, **OMIT), twin(x, m, 0.613 * sd, delay))
    expected = naive.pooled_fuzzy_entropy(x, m, 0.4, delay) if sd else np.nan
    assert_close(sk.fuzzy_entropy(x, m, 0.4, delay, **OMIT), expected)


def test_the_bound_counts_the_templates_between_gaps():
    x = [0, 1, 2, 3, np.nan, 5, 6, 7, np.nan, 9]
    assert_close(sk.sample_entropy(x, bounded=True, **OMIT), np.log(3))


@given(gapped_signals(), st.integers(2, 4), st.integers(1, 3), st.booleans())
def test_patterns_pool_their_frequencies(x, m, delay, weighted):
    runs = [run for run in naive.stretches(x) if len(run) > (m - 1) * delay]
    seen = sum((naive.ordinal_frequencies(run, m, delay, weighted) for run in runs), Counter())
    ours = sk.permutation_entropy(x, m, delay, False, weighted, **OMIT)
    assert_close(ours, naive.shannon(seen.values()))

    classes, inside = x.copy(), ~np.isnan(x)
    if inside.any() and np.ptp(x[inside]):
        classes[inside] = naive.normal_classes(x[inside], 6)
        seen = Counter(map(tuple, naive.pooled_templates(classes, m, delay)))
        assert_close(sk.dispersion_entropy(x, m, 6, delay, **OMIT), naive.shannon(seen.values()))


@given(gapped_signals(), st.sampled_from(["median", "a", "b", "c", "d", None]), st.integers(1, 2))
def test_symbols_take_their_bounds_from_all_stretches(x, binarizer, lag):
    symbols, inside = x.copy(), ~np.isnan(x)
    if binarizer in ("c", "d") and inside.any():
        method, bound = binarizer.replace("d", "e"), np.nanstd(x) * (1 + 1e-12)
        runs = [naive.binarize(run, method, bound) for run in naive.stretches(x)]
        symbols = naive.with_gaps_between(runs)
    elif binarizer and inside.any():
        symbols[inside] = naive.binarize(x[inside], binarizer)
    assert_close(sk.information(x, binarizer, lag, **OMIT), naive.pooled_information(symbols, lag))


@each(AVERAGED, "measure")
@given(gapped_signals().filter(lambda x: np.isfinite(x).any()))
def test_other_measures_average_their_stretches(measure, x):
    expected = naive.mean_over_stretches(lambda stretch: run(measure, [stretch])[0], x)
    assert_close(run(measure, [x], **OMIT)[0], expected)


@pytest.mark.parametrize(
    "method", ["coarse", "composite", "refined-composite", "moving", "lowpass", "time-shift", "sd"]
)
@given(gapped_signals(40, 120).filter(lambda x: np.isfinite(x).any()), st.integers(2, 4))
def test_each_stretch_is_coarse_grained_alone(method, x, scale):
    r, delay = 0.613 * np.nanstd(x), scale if method == "moving" else 1
    by_stretch = [naive.series_at_scale(run, scale, method) for run in naive.stretches(x)]
    series = map(naive.with_gaps_between, zip(*by_stretch, strict=True))
    counts = np.array([naive.pooled_matching_pairs(one, 2, r + 1e-12, delay) for one in series])
    counts = [counts.sum(axis=0)] if method == "refined-composite" else counts
    expected = np.mean([np.log(b / a) if a else np.nan for b, a in counts])
    assert_close(sk.multiscale_entropy(x, [scale], 2, 0.613, method, **OMIT), [expected])


@each(
    [sk.BandpassFilter(100, 2, 30), sk.BandpassFilter(100, 2, 30, 2, False), sk.Envelope()], "step"
)
@given(gapped_signals())
def test_each_stretch_is_filtered_alone(step, x):
    [filtered] = run(step, [x], **OMIT)
    assert_same(np.isnan(filtered), np.isnan(x))
    for ours, stretch in zip(naive.stretches(filtered), naive.stretches(x), strict=True):
        assert_same(ours, run(step, [stretch])[0])


def test_a_filter_ahead_of_windows_keeps_a_gap_a_gap_and_no_more():
    x, windows = eeg_like(1, 1000), sk.SlidingWindow(sk.LZTransformer(), 100, nan_policy="window")
    x[0, 430:440] = np.nan
    values = make_pipeline(sk.BandpassFilter(100, 1, 30, **OMIT), windows).fit_transform(x)
    assert np.flatnonzero(np.isnan(values)).tolist() == [4]
    assert_same(sk.FrequencyBands(windows, 100, {"wide": (1, 30)}, **OMIT).fit_transform(x), values)


def test_windows_measure_what_is_left_of_them():
    both = make_union(sk.SampEnTransformer(r=0.5, **OMIT), sk.KatzFDTransformer(**OMIT))
    values = sk.SlidingWindow(both, 50, **OMIT).fit_transform(GAPPED)
    assert_same(values.ravel(), both.fit_transform(GAPPED.reshape(-1, 50)).ravel())


def test_other_peoples_steps_get_each_stretch_alone():
    x = GAPPED[1, 0]

    def nested(estimator):
        return sk.SlidingWindow(estimator, len(x), **OMIT).fit_transform([x, X[0, 0], X[0, 1]])[0]

    spread = FunctionTransformer(np.std, kw_args={"axis": 1})
    assert_close(nested(spread), naive.mean_over_stretches(np.std, x))
    scaled = make_pipeline(FunctionTransformer(zscore, kw_args={"axis": 1}), sk.SampEnTransformer())
    joined = naive.with_gaps_between(map(zscore, naive.stretches(x)))
    assert_close(nested(scaled), naive.pooled_sample_entropy(joined, 2, 0.15))
    with pytest.warns(sk.UndefinedFeatureWarning, match="one length only"):
        assert np.isnan(nested(PCA(1))).all()


def test_a_learner_leaves_out_the_gaps():
    measure = sk.LZTransformer("e", **OMIT).fit(GAPPED)
    assert_close(measure.binarizer_.delta_, np.median(np.nanstd(GAPPED, axis=-1)))


def test_stretches_too_short_are_named():
    with pytest.warns(sk.UndefinedFeatureWarning, match="longest stretch.*has 2 samples"):
        assert np.isnan(sk.sample_entropy([1, 2, np.nan] * 9, **OMIT))


def test_an_image_has_no_stretches():
    with pytest.warns(sk.UndefinedFeatureWarning, match="image or volume with gaps"):
        values = sk.wavelet_packet_complexity(GAPPED, ndim=2, **OMIT)
    assert_same(values, [sk.wavelet_packet_complexity(X[0], ndim=2), np.nan, np.nan])
