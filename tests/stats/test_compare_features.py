from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from skcomplexity import UndefinedFeatureWarning
from skcomplexity.stats import compare_features
from tests.helpers import assert_close

rng = np.random.default_rng(0)
FIRST, SECOND = rng.normal([2, 0, 0, 1], size=(5, 4)), rng.normal(size=(5, 4))
FEATURES, GROUPS = np.vstack([SECOND, FIRST]), np.repeat(["b", "a"], 5)
SUBJECTS = np.tile(np.arange(5), 2)


def test_independent_groups_against_scipy_and_enumeration():
    features, groups = FEATURES[1:], GROUPS[1:]
    results = compare_features(pd.DataFrame(features, columns=list("wxyz")), groups)
    assert list(results) == ["statistic", "pvalue", "corrected", "effect_size"]
    assert list(results.index) == list("wxyz")
    expected = scipy.stats.ttest_ind(FIRST, SECOND[1:])
    assert_close(results[["statistic", "pvalue"]].T, tuple(expected))
    pooled = np.sqrt((5 * FIRST.var(axis=0) + 4 * SECOND[1:].var(axis=0)) / 7)
    assert_close(results["effect_size"], (FIRST.mean(axis=0) - SECOND[1:].mean(axis=0)) / pooled)
    largest = [
        abs(scipy.stats.ttest_ind(features[list(rows)], np.delete(features, rows, 0))[0]).max()
        for rows in combinations(range(9), 5)
    ]
    assert_close(results["corrected"], [np.mean(largest >= t - 1e-9) for t in abs(expected[0])])
    corrected = compare_features(features, groups, correction="fdr")["corrected"]
    assert_close(corrected, scipy.stats.false_discovery_control(expected.pvalue))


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
    features = pd.DataFrame(FEATURES).assign(flat=0.1, gap=[np.nan, *range(9)])
    with pytest.warns(UndefinedFeatureWarning, match="2 of 6 features.*flat, gap"):
        results = compare_features(features, GROUPS, subjects, correction)
    assert results.iloc[4:].isna().all(axis=None)
    assert_close(results.iloc[:4], compare_features(FEATURES, GROUPS, subjects, correction))


@pytest.mark.parametrize("subjects", [None, np.tile(np.arange(12), 2)])
def test_the_family_wise_error_rate_on_correlated_null_data(subjects):
    null, groups = np.random.default_rng(1), np.repeat([0, 1], 12)
    rejected = np.zeros(2)
    for _ in range(400):
        features = null.normal(size=(24, 60)) + null.normal(size=(24, 1))
        results = compare_features(features, groups, subjects, n_permutations=99, random_state=null)
        rejected += (results[["pvalue", "corrected"]] <= 0.05).any().to_numpy() / 400
    assert rejected[0] > 0.5
    assert 0.02 < rejected[1] < 0.085


@pytest.mark.parametrize(
    ("groups", "subjects", "message"),
    [
        (np.arange(10) % 3, None, "two groups"),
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
    results = compare_features(pd.DataFrame(FEATURES, columns=columns), GROUPS)
    assert_close(results.xs(2, level="scale"), compare_features(FEATURES, GROUPS).iloc[1::2])
