"""``nan_policy="omit"``: each rule against its naive twin."""

import re
from collections import Counter
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import zscore
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import skcomplexity as sk
from tests import naive, naive_gaps
from tests.contract.discovery import FUNCTIONS, MEASURES, PER_SIGNAL, each, epochs, run, takes
from tests.helpers import (
    assert_close,
    assert_same,
    eeg_like,
    gapped_signals,
    may_be_undefined,
    recorded,
)

pytestmark = may_be_undefined
X, OMIT = epochs(), {"nan_policy": "omit"}
GAPPED = X.copy()
GAPPED[1, :, 90:93] = GAPPED[2, 4, [0, 150]] = np.nan
WITH_POLICY = [t for t in PER_SIGNAL if takes(t, "nan_policy")] + FUNCTIONS
SIZES = [8, 20, 90]
POOLED = [
    "line_length",
    "time_asymmetry",
    "zero_crossings",
    "petrosian_fd",
    "katz_fd",
    "higuchi_fd",
    "hjorth_parameters",
    "svd_entropy",
    "lempel_ziv_complexity",
    "time_frequency_renyi_entropy",
]
FILTERS = [sk.BandpassFilter(100, 2, 30), sk.BandpassFilter(100, 2, 30, 2, False), sk.Envelope()]


@st.composite
def gapped_eeg(draw):
    """Tied samples with gaps anywhere, but with enough left for each measure."""
    x = eeg_like(300, seed=draw(st.integers(0, 99)))
    gaps = st.tuples(st.integers(0, 299), st.sampled_from([1, 2, 9]))
    for start, length in draw(st.lists(gaps, min_size=1, max_size=5)):
        x[start : start + length] = np.nan
    return x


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
    if not isinstance(subject, sk.PickChannels):  # which has no threads
        assert_same(run(subject, GAPPED, n_jobs=2, **OMIT), expected)
    assert_same(run(subject, GAPPED[2:], **OMIT), expected[2:])


@each(MEASURES + FUNCTIONS, "subject")
def test_a_signal_that_is_all_gap_is_undefined_with_its_cause(subject):
    gone = X.copy()
    gone[1] = np.nan
    with pytest.warns(sk.UndefinedFeatureWarning, match="epoch 1.*all samples are missing"):
        values = run(subject, gone, **OMIT)
    assert np.isnan(values[1]).all()
    assert np.isfinite(values[[0, 2]]).all()


@given(gapped_signals(), st.integers(1, 3), st.integers(1, 3))
def test_templates_pair_within_and_between_segments(x, m, delay):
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
    runs = [run for run in naive.segments(x) if len(run) > (m - 1) * delay]
    seen = sum((naive.ordinal_frequencies(run, m, delay, weighted) for run in runs), Counter())
    ours = sk.permutation_entropy(x, m, delay, False, weighted, **OMIT)
    assert_close(ours, naive.shannon(seen.values()))

    classes, inside = x.copy(), ~np.isnan(x)
    if inside.any() and np.ptp(x[inside]):
        classes[inside] = naive.normal_classes(x[inside], 6)
        seen = Counter(map(tuple, naive.pooled_templates(classes, m, delay)))
        assert_close(sk.dispersion_entropy(x, m, 6, delay, **OMIT), naive.shannon(seen.values()))


@given(gapped_signals(), st.sampled_from(["median", "a", "b", "c", "d", None]), st.integers(1, 2))
def test_symbols_take_their_bounds_from_all_segments(x, binarizer, lag):
    symbols, inside = x.copy(), ~np.isnan(x)
    if binarizer in ("c", "d") and inside.any():
        method, bound = binarizer.replace("d", "e"), np.nanstd(x) * (1 + 1e-12)
        runs = [naive.binarize(run, method, bound) for run in naive.segments(x)]
        symbols = naive.with_gaps_between(runs)
    elif binarizer and inside.any():
        symbols[inside] = naive.binarize(x[inside], binarizer)
    assert_close(sk.information(x, binarizer, lag, **OMIT), naive.pooled_information(symbols, lag))


@pytest.mark.parametrize("name", POOLED)
@settings(max_examples=20)
@given(gapped_eeg())
def test_steps_vectors_and_frames_are_pooled_and_symbols_joined(name, x):
    assert_close(getattr(sk, name)(x, **OMIT), getattr(naive_gaps, name)(x))


@settings(max_examples=20)
@given(gapped_eeg())
def test_windows_are_pooled(x):
    assert_close(sk.dfa_exponent(x, SIZES, **OMIT), naive_gaps.dfa_exponent(x, SIZES))
    assert_close(sk.hurst_exponent(x, SIZES, False, **OMIT), naive_gaps.hurst_exponent(x, SIZES))
    ours = sk.multifractal_dfa(x, SIZES, [4, 2], **OMIT)[0]
    assert_close(ours, naive_gaps.multifractal_dfa(x, SIZES))


def test_products_are_pooled_and_neighbours_sought_in_the_joined_signal():
    left = np.delete(X[1], [90, 91, 92], axis=1)
    for function in (
        sk.omega_complexity,
        sk.log_covariance,
        partial(sk.lyapunov_exponent, delay=2),
    ):
        assert_close(function(GAPPED[1], **OMIT), function(left))


@given(gapped_signals().filter(lambda x: np.isfinite(x).any()))
def test_a_users_function_gets_each_segment_alone(x):
    expected = naive.mean_over_segments(np.median, x)
    assert_close(run(sk.FunctionMeasure(np.median), [x], **OMIT)[0], expected)


@pytest.mark.parametrize("n_missing", [1, 1500])
def test_power_is_pooled_before_its_logarithm(n_missing):
    small, large = np.random.default_rng(0).standard_normal((2, 7680)) * [[1], [10]]
    x = np.concatenate([small, np.full(n_missing, np.nan), large])
    power = sk.band_power(x, 256, {"all": (1, None)}, relative=False, **OMIT)
    assert np.exp(power) == pytest.approx(50.5, rel=0.05)


@pytest.mark.parametrize(
    "method", ["coarse", "composite", "refined-composite", "moving", "time-shift", "sd"]
)
@given(gapped_signals(40, 120).filter(lambda x: np.isfinite(x).any()), st.integers(2, 4))
def test_each_segment_is_coarse_grained_alone(method, x, scale):
    r, delay = 0.613 * np.nanstd(x), scale if method == "moving" else 1
    by_segment = [naive.series_at_scale(run, scale, method) for run in naive.segments(x)]
    series = map(naive.with_gaps_between, zip(*by_segment, strict=True))
    counts = np.array([naive.pooled_matching_pairs(one, 2, r + 1e-12, delay) for one in series])
    counts = [counts.sum(axis=0)] if method == "refined-composite" else counts
    expected = np.mean([np.log(b / a) if a else np.nan for b, a in counts])
    assert_close(sk.multiscale_entropy(x, [scale], 2, 0.613, method, **OMIT), [expected])


@each(FILTERS, "step")
@given(gapped_signals())
def test_a_filter_masks_just_the_gaps_again(step, x):
    assert_same(np.isfinite(run(step, [x], **OMIT)[0]), np.isfinite(x))


def test_a_bridge_continues_a_rhythm():
    x = np.sin(np.arange(1000) / 3) + np.sin(np.arange(1000) / 7)
    gapped = np.where(abs(np.arange(1000) - 500) < 10, np.nan, x)
    for step in FILTERS:
        assert np.nanmax(abs(run(step, [gapped], **OMIT) - run(step, [x]))) < 0.1


@pytest.mark.parametrize(
    "estimator",
    [
        *FILTERS,
        sk.BandPowerTransformer(100, relative=False),
        sk.SpectralSlopeTransformer(100),
        sk.SpecEnTransformer(),
        sk.DFATransformer(),
        sk.FrequencyBands(sk.SampEnTransformer(), 100),
    ],
    indirect=True,
)
def test_a_jump_in_level_across_a_gap_does_not_ring(estimator):
    x = eeg_like(1, 4000)
    x[0, 2000:2020] = np.nan
    expected = run(estimator, x, **OMIT)
    x[0, 2020:] += 50 * np.nanstd(x)
    error = np.nanmax(abs(run(estimator, x, **OMIT) - expected))
    assert error < (1.5 * np.nanstd(x[0, :2000]) if expected.shape == x.shape else 0.05)


def test_a_low_pass_keeps_the_level_on_each_side_of_a_gap():
    x = eeg_like(1, 1000) + np.repeat([0, np.nan, 1000], [500, 10, 490])
    filtered = run(sk.BandpassFilter(100, high=10), x, **OMIT)
    assert filtered[0, 510:].mean() - filtered[0, :500].mean() == pytest.approx(1000, abs=10)


@each([m for m in MEASURES if not takes(m, "baseline")])
def test_a_value_from_little_signal_draws_a_warning(estimator):
    sparse = X.copy()
    sparse[1, :, 90:] = np.nan
    with pytest.warns(UserWarning, match="epoch 1"):
        run(estimator, sparse, **OMIT)


def test_min_coverage_leaves_sparse_windows_nan_in_silence():
    x = X[0, :1].copy()
    x[0, 12:101] = x[0, 150:170] = np.nan
    windows = sk.SlidingWindow(sk.LZTransformer(), 50, min_coverage=0.6, **OMIT)
    values, caught = recorded(lambda: windows.fit_transform(x))
    assert (np.isnan(values[0]).tolist(), caught) == ([True, True, False, False], [])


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


def test_third_party_steps_get_each_segment_alone():
    x = GAPPED[1, 0]

    def nested(estimator):
        return sk.SlidingWindow(estimator, len(x), **OMIT).fit_transform([x, X[0, 0], X[0, 1]])[0]

    spread = FunctionTransformer(np.std, kw_args={"axis": 1})
    assert_close(nested(spread), naive.mean_over_segments(np.std, x))
    scaled = make_pipeline(FunctionTransformer(zscore, kw_args={"axis": 1}), sk.SampEnTransformer())
    joined = naive.with_gaps_between(map(zscore, naive.segments(x)))
    assert_close(nested(scaled), naive.pooled_sample_entropy(joined, 2, 0.15))
    with pytest.warns(sk.UndefinedFeatureWarning, match="needs signals of one length"):
        assert np.isnan(nested(PCA(1))).all()


def test_a_learner_leaves_out_the_gaps():
    measure = sk.LZTransformer("e", **OMIT).fit(GAPPED)
    assert_close(measure.binarizer_.delta_, np.median(np.nanstd(GAPPED, axis=-1)))


def test_segments_too_short_are_named():
    with pytest.warns(sk.UndefinedFeatureWarning, match="longest segment.*has 2 samples"):
        assert np.isnan(sk.sample_entropy([1, 2, np.nan] * 9, **OMIT))


def test_an_image_has_no_segments():
    with pytest.warns(sk.UndefinedFeatureWarning, match="image or volume with gaps"):
        values = sk.wavelet_packet_complexity(GAPPED, ndim=2, **OMIT)
    assert_same(values, [sk.wavelet_packet_complexity(X[0], ndim=2), np.nan, np.nan])


def test_a_long_gap_does_not_lower_the_cost_of_wavelet_packets():
    x = eeg_like(8, 4096)
    gapped = np.where(abs(np.arange(4096) - 2000) < 800, np.nan, x)
    change = sk.wavelet_packet_complexity(gapped, **OMIT) - sk.wavelet_packet_complexity(x)
    assert -0.15 < change.mean() < 0.3  # two fifths fewer coefficients would cost 0.5 less


def test_segments_too_short_for_a_band_draw_a_warning():
    x = eeg_like(1, 2560)
    x[0, ::100] = np.nan
    bands = sk.FrequencyBands(sk.HjorthTransformer(), 256, **OMIT)
    with pytest.warns(UserWarning, match="too short for the delta band"):
        bands.fit_transform(x)
    assert not recorded(lambda: bands.set_params(bands={"alpha": (8, 13)}).fit_transform(x))[1]


def test_a_coarse_series_keeps_its_times_after_a_gap():
    x = eeg_like(1, 800)
    expected = sk.MultiscaleEntropy(sk.SlidingWindow(sk.KatzFDTransformer(), 50), [4], **OMIT).fit(
        x
    )
    gapped = np.where(abs(np.arange(800) - 301.5) < 2, np.nan, x)
    assert_close(expected.transform(gapped)[:, 2:], expected.transform(x)[:, 2:])


@each([*MEASURES, sk.ComplexityFeatures(128, preset="compact")])
@pytest.mark.parametrize("start", [0, 60])
def test_a_warning_about_gaps_names_no_other_channel(estimator, start):
    gapped = X[:1].copy()
    gapped[0, 3, start:] = np.nan
    estimator.set_params(**OMIT).fit(X)
    _, caught = recorded(lambda: estimator.transform(gapped))
    text = " ".join(str(one.message) for one in caught)
    assert text
    assert set(re.findall(r"channel (\d+)", text)) <= {"3"}
