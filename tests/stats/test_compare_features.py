from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from statsmodels.api import OLS
from statsmodels.stats.oneway import anova_oneway

from benchmarks.null_studies import DESIGNS, error_rate, gaussian
from benchmarks.null_studies import groups as design_of_groups
from skcomplexity import UndefinedFeatureWarning
from skcomplexity.stats import compare_features, correlate_features
from tests.helpers import assert_close

pytestmark = pytest.mark.filterwarnings("ignore:With 5 people")
rng = np.random.default_rng(0)
FIRST, SECOND = rng.normal([2, 0, 0, 1], size=(5, 4)), rng.normal(size=(5, 4))
FEATURES, GROUPS = np.vstack([SECOND, FIRST]), np.repeat(["b", "a"], 5)
SUBJECTS = np.tile(np.arange(5), 2)


def sandwich(y, tested, covariates):
    design = np.column_stack([tested, np.ones(len(y)), covariates])
    return OLS(y, design, missing="drop").fit(cov_type="HC2")


def test_two_groups_against_scipy_and_enumeration():
    features, groups = FEATURES[1:], GROUPS[1:]
    results = compare_features(pd.DataFrame(features, columns=list("wxyz")), groups)
    assert list(results) == ["statistic", "pvalue", "corrected", "effect_size"]
    assert list(results.index) == list("wxyz")
    assert repr(results.sort_values("pvalue")).startswith("a - b")
    expected = scipy.stats.ttest_ind(FIRST, SECOND[1:], equal_var=False)
    assert_close(results[["statistic", "pvalue"]].T, tuple(expected))
    pooled = np.sqrt((5 * FIRST.var(axis=0) + 4 * SECOND[1:].var(axis=0)) / 7)
    assert_close(results["effect_size"], (FIRST.mean(axis=0) - SECOND[1:].mean(axis=0)) / pooled)


def test_the_corrections_of_symmetric_errors_against_enumeration():
    features = np.vstack([SECOND[:2], -SECOND[:2], 1 + FIRST[:3], 1 - FIRST[:3]])
    groups = np.repeat([0, 1], [4, 6])
    flipped = np.array(list(product([1, -1], repeat=10)))[..., None] * (features - features.mean(0))
    null = scipy.stats.ttest_ind(flipped[:, :4], flipped[:, 4:], axis=1, equal_var=False)
    results = compare_features(features, groups, n_permutations=1024)
    largest = abs(null.statistic).max(axis=1)
    assert_close(results["corrected"], [np.mean(largest >= t - 1e-9) for t in abs(null[0][0])])
    corrected = compare_features(features, groups, correction="fdr")["corrected"]
    assert_close(corrected, scipy.stats.false_discovery_control(null.pvalue[0]))


def test_equal_groups_keep_students_t():
    assert_close(
        compare_features(FEATURES, GROUPS)["statistic"], scipy.stats.ttest_ind(FIRST, SECOND)[0]
    )


def test_the_data_count_among_the_random_flips():
    features = np.repeat([0, 9], 20) + rng.normal(size=40)
    assert (
        compare_features(features, np.repeat([0, 1], 20), n_permutations=99)["corrected"][0] == 0.01
    )


def test_covariates_scores_and_three_groups_against_statsmodels():
    features, age, score = rng.normal(size=(45, 3)), rng.normal(size=45), rng.normal(size=45)
    features[rng.random(features.shape) < 0.1] = np.nan
    site, three = np.tile(["x", "y", "z"], 15), np.repeat([0, 1, 2], [10, 15, 20])
    given = pd.DataFrame({"age": age, "site": site})
    coded = np.column_stack([age, site == "x", site == "y"])
    two = compare_features(features, three > 0, covariates=given)
    many = compare_features(features, three, covariates=dict(given))
    scored = correlate_features(features, score, covariates=given)
    welch = compare_features(features, three)
    for j, y in enumerate(features.T):
        fit = sandwich(y, three == 0, coded)
        assert_close(
            two.loc[j, ["statistic", "effect_size"]],
            [fit.tvalues[0], fit.params[0] / fit.scale**0.5],
        )
        fit = sandwich(y, np.column_stack([three == 0, three == 1]), coded)
        assert_close(many.loc[j, "statistic"], fit.f_test(np.eye(6)[:2]).fvalue)
        fit = sandwich(y, score, coded)
        t = fit.model.fit().tvalues[0]
        expected = [fit.tvalues[0], t / np.sqrt(t**2 + fit.df_resid)]
        assert_close(scored.loc[j, ["statistic", "effect_size"]], expected)
        assert_close(welch.loc[j, "pvalue"], anova_oneway(y[y == y], three[y == y]).pvalue)


def test_a_persons_rows_are_averaged_between_groups_too():
    rows = np.repeat(range(10), 3)
    features = FEATURES[rows] + np.tile([-1, np.nan, 1], 10)[:, None]
    assert_close(
        compare_features(features, GROUPS[rows], rows, n_permutations=1024),
        compare_features(FEATURES, GROUPS, n_permutations=1024),
    )
    assert_close(
        correlate_features(features, rows, rows, "fdr"),
        correlate_features(FEATURES, range(10), None, "fdr"),
    )


def test_all_that_is_missing_is_left_out():
    expected = compare_features(FEATURES[1:], GROUPS[1:], correction="fdr")
    is_first = np.arange(10) == 0
    for features, groups in [
        (np.ma.array(FEATURES, mask=np.tile(is_first, (4, 1)).T), GROUPS),
        (pd.DataFrame(FEATURES).astype("Float64").mask(pd.Series(is_first), axis=0), GROUPS),
        (FEATURES, [None, *GROUPS[1:]]),
        (FEATURES, [np.nan, *GROUPS[1:]]),
        (FEATURES, np.ma.array(GROUPS, mask=is_first)),
        (FEATURES, pd.Categorical([None, *GROUPS[1:]], ["a", "b", "unused"])),
    ]:
        assert_close(compare_features(features, groups, correction="fdr"), expected)


def test_names_are_aligned_and_numbers_are_positions():
    names, order = list("abcdefghij"), rng.permutation(10)
    features, groups = pd.DataFrame(FEATURES, names), pd.Series(GROUPS, names)
    expected = compare_features(FEATURES, GROUPS, correction="fdr")
    assert_close(compare_features(features, groups.iloc[order], correction="fdr"), expected)
    twice = pd.concat([features, features])
    assert_close(compare_features(twice, groups.iloc[order], twice.index, "fdr"), expected)
    with pytest.warns(UserWarning, match="paired by position"):
        found = compare_features(pd.DataFrame(FEATURES), pd.Series(GROUPS, order), None, "fdr")
    assert_close(found, expected)


def test_a_sample_that_cannot_reach_significance_is_named():
    with pytest.warns(UserWarning, match="5 people, no corrected p-value can be below 0.0625"):
        compare_features(FEATURES, GROUPS, SUBJECTS)


def test_a_covariate_that_is_the_group_is_refused():
    with pytest.raises(ValueError, match="cannot be told apart"):
        compare_features(FEATURES, GROUPS, covariates=GROUPS)


def test_pairs_are_found_by_subject_in_any_order_and_repeats_are_averaged():
    features = np.vstack([FEATURES + 1, FEATURES - 1])
    rows = rng.permutation(20)
    results = compare_features(features[rows], np.tile(GROUPS, 2)[rows], np.tile(SUBJECTS, 2)[rows])
    expected, differences = scipy.stats.ttest_rel(FIRST, SECOND), FIRST - SECOND
    assert_close(results[["statistic", "pvalue"]].T, tuple(expected))
    assert_close(results["effect_size"], differences.mean(axis=0) / differences.std(axis=0, ddof=1))
    signs = np.array(list(product([1, -1], repeat=5)))[..., None]
    largest = abs(scipy.stats.ttest_1samp(signs * differences, 0, axis=1)[0]).max(axis=1)
    assert_close(results["corrected"], [np.mean(largest >= t - 1e-9) for t in abs(expected[0])])


@pytest.mark.parametrize("subjects", [None, SUBJECTS])
@pytest.mark.parametrize("correction", ["max-t", "fdr"])
def test_undefined_features_are_reported_and_spare_the_rest(subjects, correction):
    features = pd.DataFrame(FEATURES).assign(flat=0.1, gap=[np.nan] * 4 + [*range(6)])
    with pytest.warns(UndefinedFeatureWarning, match="2 of 6 features.*flat, gap"):
        results = compare_features(features, GROUPS, subjects, correction, 1024)
    assert results.iloc[4:].isna().all(axis=None)
    assert_close(results.iloc[:4], compare_features(FEATURES, GROUPS, subjects, correction, 1024))


@pytest.mark.parametrize("name", DESIGNS)
def test_the_family_wise_error_rate_of_each_design(name):
    assert 0.005 < error_rate(DESIGNS[name], gaussian, 200) < 0.09


@pytest.mark.parametrize(
    ("groups", "subjects", "message"),
    [
        (np.zeros(10), None, "two groups"),
        (np.arange(10) % 3, SUBJECTS, "two groups at a time"),
        (GROUPS[1:], None, "a row of features for each label"),
        (GROUPS, [9, *SUBJECTS[1:]], r"\[0, 9\] have rows in one group only"),
        (GROUPS, SUBJECTS[1:], "subjects has shape"),
    ],
)
def test_bad_input(groups, subjects, message):
    with pytest.raises(ValueError, match=message):
        compare_features(FEATURES, groups, subjects)


def test_columns_of_several_levels_stay_levels():
    columns = pd.MultiIndex.from_product([["Fz", "Cz"], [1, 2]], names=["channel", "scale"])
    results = compare_features(pd.DataFrame(FEATURES, columns=columns), GROUPS, random_state=0)
    assert_close(
        results.xs(2, level="scale"), compare_features(FEATURES, GROUPS, random_state=0).iloc[1::2]
    )


def test_a_paired_covariate_counts_by_its_change_and_three_groups_give_eta_squared():
    dose = rng.normal(size=10)
    found = compare_features(FEATURES, GROUPS, SUBJECTS, covariates=dose)["statistic"][0]
    design = np.column_stack([np.ones(5), dose[5:] - dose[:5]])
    assert_close(found, OLS((FIRST - SECOND)[:, 0], design).fit(cov_type="HC2").tvalues[0])
    three = np.arange(10) % 3
    explained = OLS(FEATURES[:, 0], np.eye(3)[three]).fit().rsquared
    assert_close(compare_features(FEATURES, three)["effect_size"][0], explained)


def test_skewed_features_in_unequal_groups_hold_the_level():
    def skewed(rng, n_rows):
        return rng.gamma(4, size=(n_rows, 50)) - 4

    assert error_rate(design_of_groups([10, 40], [2, 1]), skewed, 300) < 0.1
