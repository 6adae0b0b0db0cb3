from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from statsmodels.api import OLS
from statsmodels.stats.anova import AnovaRM

from skcomplexity import UndefinedFeatureWarning
from skcomplexity.stats import compare_features, correlate_features
from tests.helpers import assert_close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
rng = np.random.default_rng(0)
SUBJECTS, NUMBERS = np.divmod(np.arange(30), 3)
CONDITIONS = np.array(list("abc"))[NUMBERS]
FEATURES = rng.normal(size=(30, 4)) + SUBJECTS[:, None]
FEATURES[CONDITIONS == "c", 0] += 4
SCORES, DOSES = rng.normal(size=(2, 30))
TWO = CONDITIONS != "c"
PAIRS = ["a - b", "a - c", "b - c"]


def test_three_conditions_against_scipy_and_enumeration():
    results = compare_features(FEATURES, CONDITIONS, SUBJECTS, n_permutations=1024, confidence=0.95)
    changes = np.array([FEATURES[a::3] - FEATURES[b::3] for a, b in combinations(range(3), 2)])
    signs = np.array(list(product([1, -1], repeat=10)))[:, None, :, None]
    null = abs(scipy.stats.ttest_1samp(signs * changes, 0, axis=2).statistic)
    corrected = (null.max(axis=(1, 2))[:, None, None] >= null[0] - 1e-9).mean(axis=0)
    assert_close(results[[f"corrected: {pair}" for pair in PAIRS]].T, corrected)
    assert (corrected[:, 0] < 0.05).tolist() == [False, True, True]
    assert_close(results.filter(like="effect_size: ").T, changes.mean(1) / changes.std(1, ddof=1))

    best = null[0].argmax(axis=0)
    paired = scipy.stats.ttest_1samp(changes[best, :, range(4)], 0, axis=1)
    assert results["pair"].tolist() == [PAIRS[index] for index in best]
    assert_close(results["corrected"], corrected.min(axis=0))
    assert_close(results["statistic"], paired.statistic)
    assert_close(results["pvalue"], np.minimum(3 * paired.pvalue, 1))
    assert_close(results[["ci_low", "ci_high"]].T, paired.confidence_interval(1 - 0.05 / 3))
    assert results.columns.name == "a vs b vs c"


def test_each_pair_uses_the_subjects_who_have_both_conditions():
    kept = ~np.isin(np.arange(30), [2, 3])  # subject 0 lacks c, and subject 1 lacks a
    results = compare_features(FEATURES[kept], CONDITIONS[kept], SUBJECTS[kept], "fdr")
    gapped = np.where(kept[:, None], FEATURES, np.nan)
    pvalues = [
        scipy.stats.ttest_rel(gapped[a::3], gapped[b::3], nan_policy="omit").pvalue
        for a, b in combinations(range(3), 2)
    ]
    expected = scipy.stats.false_discovery_control(pvalues, axis=None)
    assert_close(results.filter(like="corrected: ").T, expected.reshape(3, 4))


def test_a_subject_with_one_condition_is_named_and_left_out():
    rows = np.flatnonzero(TWO)
    with pytest.warns(UserWarning, match="1 of 10 subjects have rows in only one condition.*: 0"):
        found = compare_features(FEATURES[rows[1:]], CONDITIONS[rows[1:]], SUBJECTS[rows[1:]])
    rest = rows[2:]
    assert_close(found, compare_features(FEATURES[rest], CONDITIONS[rest], SUBJECTS[rest]))


def test_a_rare_condition_does_not_take_the_power_from_the_others():
    subjects = np.r_[np.tile(range(20), 2), 0, 1, 2]
    conditions = np.repeat(list("abc"), [20, 20, 3])
    features = np.random.default_rng(0).normal(size=(43, 200))
    features[:20, 0] += 2.5
    results = compare_features(features, conditions, subjects, random_state=0)
    assert results.loc[0, "corrected: a - b"] < 0.05


def test_a_pair_that_no_subject_has_is_undefined_and_spares_the_others():
    kept = np.where(SUBJECTS < 5, "b", "c") != CONDITIONS
    with pytest.warns(UndefinedFeatureWarning, match="NaN for b - c, because too few subjects"):
        results = compare_features(FEATURES[kept], CONDITIONS[kept], SUBJECTS[kept])
    assert results.columns[results.isna().any()].tolist() == [
        "corrected: b - c",
        "effect_size: b - c",
    ]


def test_two_conditions_against_a_repeated_measures_anova():
    table = pd.DataFrame({"y": FEATURES[:, 1], "condition": CONDITIONS, "subject": SUBJECTS})[TWO]
    expected = AnovaRM(table, "y", "subject", ["condition"]).fit().anova_table["Pr > F"]
    assert_close(compare_features(table[["y"]], table.condition, table.subject)["pvalue"], expected)


@pytest.mark.parametrize("n_groups", [2, 3])
def test_an_interaction_compares_the_changes_adjusted_for_a_subjects_age(n_groups):
    group, age = np.arange(10) % n_groups, DOSES[:10]
    subjects = SUBJECTS[TWO]
    options = {"n_permutations": 1024, "confidence": 0.95}
    found = compare_features(
        FEATURES[TWO],
        CONDITIONS[TWO],
        subjects,
        between=group[subjects],
        covariates=age[subjects],
        **options,
    )
    expected = compare_features(FEATURES[::3] - FEATURES[1::3], group, covariates=age, **options)
    assert_close(found.select_dtypes("number"), expected.select_dtypes("number"))
    assert found.columns.name == f"(a - b) x ({expected.columns.name})"


def test_an_interaction_ignores_both_main_effects_and_names_the_conditions():
    is_treated = SUBJECTS < 5
    features = FEATURES + 9 * (is_treated + NUMBERS)[:, None]
    features[is_treated & (CONDITIONS == "b"), 2] += 9
    results = compare_features(features, CONDITIONS, SUBJECTS, "fdr", between=is_treated)
    found = results.filter(like="corrected: ").stack()
    assert found.index[found < 0.05].tolist() == [
        (2, "corrected: (a - b) x (False - True)"),
        (2, "corrected: (b - c) x (False - True)"),
    ]


@pytest.mark.parametrize(
    ("subjects", "between", "message"),
    [
        (None, SUBJECTS % 2, "no subject has rows in more than one condition"),
        (SUBJECTS, NUMBERS, "between must be the same in all rows of a subject"),
        (SUBJECTS, SUBJECTS == 0, "two groups of two or more"),
    ],
)
def test_bad_interactions(subjects, between, message):
    with pytest.raises(ValueError, match=message):
        compare_features(FEATURES, CONDITIONS, subjects, between=between)


def test_a_covariate_that_is_constant_within_subjects_is_named():
    covariates = {"dose": DOSES, "age": DOSES[SUBJECTS], "sex": np.array(["f", "m"])[SUBJECTS % 2]}
    with pytest.warns(UserWarning, match="constant within each subject.*: age, sex. Leave"):
        found = compare_features(FEATURES, CONDITIONS, SUBJECTS, "fdr", covariates=covariates)
    expected = compare_features(FEATURES, CONDITIONS, SUBJECTS, "fdr", covariates=DOSES)
    assert_close(found["statistic"], expected["statistic"])
    with pytest.warns(UserWarning, match="constant within each subject.*: age, sex. Leave"):
        correlate_features(FEATURES, SCORES, SUBJECTS, covariates=covariates, within=True)


def test_a_score_that_varies_within_subjects_is_not_averaged_silently():
    with pytest.warns(UserWarning, match="varies within 10 of 10 subjects.*within=True"):
        found = correlate_features(FEATURES, SCORES, SUBJECTS, "fdr")
    means = pd.Series(SCORES).groupby(SUBJECTS).transform("mean")
    assert_close(found, correlate_features(FEATURES, means, SUBJECTS, "fdr"))
    with pytest.raises(ValueError, match="set within=True"):
        correlate_features(FEATURES, NUMBERS, SUBJECTS)
    with pytest.raises(ValueError, match="two or more subjects whose score varies"):
        correlate_features(FEATURES, SCORES, within=True)


def test_the_slope_and_correlation_within_subjects_against_statsmodels():
    features = FEATURES.copy()
    features[[0, 4, 5], [0, 1, 1]] = np.nan
    results = correlate_features(
        features, SCORES, SUBJECTS, covariates=DOSES, within=True, confidence=0.95
    )
    for j, y in enumerate(features.T):
        fit = OLS(y, np.column_stack([SCORES, DOSES, np.eye(10)[SUBJECTS]]), missing="drop").fit()
        t = fit.tvalues[0]
        expected = [fit.params[0], t / np.sqrt(t**2 + fit.df_resid)]
        assert_close(results.loc[j, ["estimate", "effect_size"]], expected)
    assert results["n"].tolist() == [10, 9, 10, 10]


def test_with_the_same_scores_in_all_subjects_the_test_is_that_of_their_slopes():
    results = correlate_features(FEATURES, NUMBERS, SUBJECTS, within=True, confidence=0.95)
    expected = scipy.stats.ttest_1samp((FEATURES[2::3] - FEATURES[::3]) / 2, 0)
    assert_close(results[["statistic", "pvalue"]].T, tuple(expected))
    assert_close(results[["ci_low", "ci_high"]].T, expected.confidence_interval())


def test_repeating_rows_adds_no_evidence_within_subjects():
    rows = np.tile(range(30), 7)
    assert_close(
        correlate_features(FEATURES[rows], SCORES[rows], SUBJECTS[rows], "fdr", within=True),
        correlate_features(FEATURES, SCORES, SUBJECTS, "fdr", within=True),
    )


def test_rounding_error_is_not_tested_within_subjects():
    features = np.column_stack([0.1 * SUBJECTS, 0.3 * DOSES + SUBJECTS, FEATURES[:, 0]])
    with pytest.warns(UndefinedFeatureWarning, match=r"\(0, 1\) are NaN, because they do not vary"):
        results = correlate_features(features, SCORES, SUBJECTS, covariates=DOSES, within=True)
    assert results["pvalue"].notna().tolist() == [False, False, True]
