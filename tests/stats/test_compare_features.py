from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from statsmodels.api import OLS
from statsmodels.stats.oneway import anova_oneway

from benchmarks.null_studies import DESIGNS, EQUAL_MEANS_ONLY, error_rate, gaussian, medicated
from benchmarks.null_studies import groups as design_of_groups
from skcomplexity import UndefinedFeatureWarning
from skcomplexity.stats import compare_features, correlate_features
from tests.helpers import assert_close

pytestmark = pytest.mark.filterwarnings("ignore:With 5 subjects")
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


def test_max_t_of_symmetric_errors_against_enumeration():
    features = np.vstack([SECOND[:2], -SECOND[:2], 1 + FIRST[:3], 1 - FIRST[:3]])
    flipped = np.array(list(product([1, -1], repeat=10)))[..., None] * (features - features.mean(0))
    welch, student = (
        abs(scipy.stats.ttest_ind(flipped[:, :4], flipped[:, 4:], axis=1, equal_var=pooled)[0])
        for pooled in (False, True)
    )
    null = np.minimum(welch, student)
    results = compare_features(features, np.repeat([0, 1], [4, 6]), n_permutations=1024)
    assert_close(results["corrected"], [np.mean(null.max(axis=1) >= t - 1e-9) for t in null[0]])


def test_fdr_of_equal_groups_is_that_of_welchs_pvalues():
    features = np.vstack([SECOND, -SECOND, 1 + FIRST, 1 - FIRST])  # symmetric
    results = compare_features(features, np.repeat([0, 1], 10), correction="fdr")
    assert_close(results["corrected"], scipy.stats.false_discovery_control(results["pvalue"]))


def test_a_small_group_whose_variance_is_low_by_chance_is_not_a_discovery():
    small, large = 1 + np.linspace(-0.01, 0.01, 5), np.linspace(-2, 2, 20)
    result = compare_features(np.r_[small, large], np.arange(25) >= 5, correction="fdr").loc[0]
    assert result["pvalue"] < 0.005
    assert result["corrected"] >= scipy.stats.ttest_ind(small, large).pvalue - 1e-12 > 0.05


@pytest.mark.parametrize("name", ["5 against 20", "Groups of 6, 12, 12 and 30"])
def test_fdr_holds_with_many_features_and_a_small_group(name):
    many = partial(gaussian, n_features=2400, correlation=0)
    assert error_rate(DESIGNS[name], many, 30, "fdr") <= 0.1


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


def test_a_subjects_rows_are_averaged_between_groups_too():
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
    with pytest.warns(UserWarning, match="5 subjects, no corrected p-value can be below 0.0625"):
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
    with pytest.warns(UndefinedFeatureWarning, match=r"^[^.]*1 of 6 features \(gap\).*too few"):
        results = compare_features(features, GROUPS, subjects, correction, 1024)
    assert results.iloc[4:].isna().all(axis=None)
    assert_close(results.iloc[:4], compare_features(FEATURES, GROUPS, subjects, correction, 1024))


@pytest.mark.filterwarnings("ignore:.*only one condition")
@pytest.mark.parametrize("name", DESIGNS | EQUAL_MEANS_ONLY)
def test_corrected_pvalues_are_not_too_small_in_any_design(name):
    """The least of them is uniform under the null. The benchmark measures the tail itself."""
    design, rng = (DESIGNS | EQUAL_MEANS_ONLY)[name], np.random.default_rng(0)
    tests = (design(gaussian, rng) for _ in range(40))
    least = [test(n_permutations=19, random_state=rng)["corrected"].min() for test in tests]
    assert 0.38 < np.mean(least) < 0.8


@pytest.mark.parametrize(
    ("groups", "subjects", "message"),
    [
        (np.zeros(10), None, "two groups"),
        (GROUPS[1:], None, "a row of features for each label"),
        (GROUPS, [9, *range(1, 10)], "Only the subject 9 has rows in more than one group"),
        ([None] * 10, None, "No row is left"),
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


@pytest.mark.parametrize("correction", ["max-t", "fdr"])
def test_an_effect_that_rests_on_one_subject_is_undefined(correction):
    test = medicated(1)(gaussian, np.random.default_rng(0))
    with pytest.warns(UndefinedFeatureWarning, match=r"leverage 1.*subject or row 20,") as caught:
        assert test(correction=correction, confidence=0.95).drop(columns="n").isna().all(axis=None)
    assert len(caught) == 1
    assert test(correction=correction, covariates=None).notna().all(axis=None)


def test_a_missing_value_can_leave_one_subject_to_determine_the_effect():
    test = medicated(2)(gaussian, np.random.default_rng(0))
    test.args[0][20, 3] = np.nan
    with pytest.warns(UndefinedFeatureWarning, match=r"1 of 50 features \(3\).*row 21,"):
        assert test()["pvalue"].isna().tolist() == [j == 3 for j in range(50)]


@pytest.mark.parametrize("dose_sd", [1e-3, 0.01, 0.1])
def test_a_leverage_just_below_1_gives_no_tiny_pvalues(dose_sd):
    many = partial(gaussian, n_features=1000, correlation=0)
    results = medicated(1, dose_sd)(many, np.random.default_rng(0))(correction="fdr")
    assert results["pvalue"].min() > 1e-4
    assert results["corrected"].min() > 0.05


def test_the_only_subject_of_a_site_does_not_count():
    site = ["alone"] + ["main"] * 9
    assert_close(
        compare_features(FEATURES, GROUPS, covariates=site)[["statistic", "pvalue"]],
        compare_features(FEATURES[1:], GROUPS[1:])[["statistic", "pvalue"]],
    )


@pytest.mark.filterwarnings("error")
def test_integer_codes_draw_a_warning_that_both_remedies_remove():
    features, groups = gaussian(rng, 40, 3), np.arange(40) % 2
    table = pd.DataFrame({"site": np.arange(40) % 5, "age": 20 + np.arange(40) % 9})
    with pytest.warns(UserWarning, match="^The covariate 'site' has only 5 values.*warning.$"):
        linear = compare_features(features, groups, None, "fdr", covariates=table)
    assert_close(
        compare_features(features, groups, None, "fdr", covariates=table - table.mean()), linear
    )
    coded = compare_features(features, groups, None, "fdr", covariates=table.astype({"site": str}))
    assert not np.allclose(coded, linear)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("correction", ["max-t", "fdr"])
def test_a_quality_table_with_constant_empty_and_tied_columns(correction):
    is_patient = np.arange(30) < 12
    table = pd.DataFrame(
        {
            "coverage": 1.0,
            "flat": np.r_[np.nan, np.zeros(29)],
            "drift": np.nan,
            "duration": np.where(is_patient, 300.1, 120.3),
            "resolution": np.arange(30) == 3,
            "kurtosis": np.sin(np.arange(30)),
        }
    )
    test = partial(compare_features, groups=is_patient, correction=correction, random_state=0)
    results = test(table)
    assert results.iloc[:3].isna().all(axis=None)
    assert_close(results["corrected"].iloc[3:], test(table.iloc[:, 3:])["corrected"])
    with pytest.warns(UndefinedFeatureWarning, match=r"\(coverage, flat\).*vary.*\(drift\).*few"):
        test(table.iloc[:, :3])
    with pytest.warns(UndefinedFeatureWarning, match=r"\(coverage\).*too few"):
        test(table.assign(coverage=np.where(is_patient, np.nan, 1)))
    assert results.index[results["corrected"] < 0.05].tolist() == ["duration"]
    assert results.loc["duration", ["statistic", "effect_size"]].tolist() == [-np.inf, -np.inf]


def test_two_groups_with_the_same_constant_are_no_evidence_of_a_difference():
    flat = np.r_[np.zeros(20), 0.3, np.zeros(9)]
    for groups in (np.arange(30) // 10, -(np.arange(30) // 10)):
        assert compare_features(flat, groups, correction="fdr").loc[0, "pvalue"] > 0.3


def test_intervals_against_scipy():
    features = FEATURES * 1e-6
    features[0, 0] = np.nan
    results = compare_features(features, GROUPS, confidence=0.9)
    assert list(results)[4:] == ["estimate", "ci_low", "ci_high", "n"]
    welch = scipy.stats.ttest_ind(features[5:], features[:5], equal_var=False, nan_policy="omit")
    low, high = 1e6 * np.array(welch.confidence_interval(0.9))
    assert_close(1e6 * results[["estimate", "ci_low", "ci_high"]].T, [(low + high) / 2, low, high])
    assert results["n"].tolist() == [9, 10, 10, 10]
    with pytest.raises(ValueError, match="confidence"):
        compare_features(FEATURES, GROUPS, confidence=95)


def test_the_interval_of_three_groups_is_that_of_the_most_significant_pair():
    groups = np.repeat(list("abc"), [8, 10, 12])
    y = np.sin(np.arange(30)) + np.repeat([0, 3, -3], [8, 10, 12])
    result = compare_features(y, groups, confidence=0.95).loc[0]
    welch = scipy.stats.ttest_ind(y[8:18], y[18:], equal_var=False)
    assert result["pair"] == "b - c"
    assert_close([result["ci_low"], result["ci_high"]], welch.confidence_interval(1 - 0.05 / 3))


def test_the_degrees_of_freedom_of_a_slope_against_the_full_hat_matrix():
    y, score, age = rng.exponential(size=(3, 15))
    result = correlate_features(y, score, covariates=age, confidence=0.95).loc[0]
    fit = sandwich(y, score, age)
    inverse = np.linalg.pinv(fit.model.exog)
    annihilator = np.eye(15) - fit.model.exog @ inverse
    form = annihilator @ np.diag(inverse[0] ** 2 / annihilator.diagonal()) @ annihilator
    dof = np.trace(form) ** 2 / np.trace(form @ form)
    assert_close(result["pvalue"], 2 * scipy.stats.t.sf(abs(fit.tvalues[0]), dof))
    expected = scipy.stats.t.interval(0.95, dof, fit.params[0], fit.bse[0])
    assert_close(result[["ci_low", "ci_high"]], expected)
