from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from skcomplexity import stats
from tests.helpers import assert_close

rng = np.random.default_rng(0)
SAMPLES = [np.round(rng.normal(shift, 1, n), 1) for shift, n in [(0, 12), (0.3, 17), (2, 9)]]
VALUES, GROUPS = np.concatenate(SAMPLES), np.repeat(["a", "b", "c"], [12, 17, 9])


@pytest.mark.parametrize(
    ("test", "oracle"),
    [(stats.t_test, scipy.stats.ttest_ind), (stats.mann_whitney, scipy.stats.mannwhitneyu)],
)
def test_pairwise_tests_agree_with_scipy(test, oracle):
    result = test(VALUES[:, None], GROUPS)
    expected = [tuple(oracle(a, b)) for a, b in combinations(SAMPLES, 2)]
    assert_close([(pair.statistic, pair.pvalue) for pair in result.pairs], expected)
    assert "not adjusted" in str(result)
    assert result.not_separated() == [("a", "b")]


def test_anova_agrees_with_scipys_tukey():
    result = stats.anova(VALUES, GROUPS)
    assert_close([result.statistic, result.pvalue], scipy.stats.f_oneway(*SAMPLES))
    expected = scipy.stats.tukey_hsd(*SAMPLES).pvalue[np.triu_indices(3, 1)]
    assert_close(pd.DataFrame(result.pairs)["pvalue"], expected)


def test_with_two_groups_the_rank_comparison_is_the_kruskal_wallis_test_ties_and_all():
    result = stats.kruskal_wallis(VALUES[:29], GROUPS[:29])
    assert_close([result.pvalue, result.pairs[0].pvalue], scipy.stats.kruskal(*SAMPLES[:2]).pvalue)


def test_exact_permutation_test_against_enumeration():
    values = rng.normal(size=10) + np.repeat([0, 1], 5)
    every_t = np.sort(
        [
            abs(scipy.stats.ttest_ind(values[list(some)], np.delete(values, some)).statistic)
            for some in combinations(range(10), 5)
        ]
    )[::-1]
    [pair] = stats.permutation_t_test(values, np.repeat([0, 1], 5)).pairs
    assert_close(pair.permutation_pvalue, np.mean(every_t >= abs(pair.statistic) - 1e-12))
    assert_close(list(pair.critical_values.values()), every_t[[12, 2]])  # of 252


def test_random_permutations_are_seeded_and_near_students_t():
    def run(seed):
        return stats.permutation_t_test(VALUES, GROUPS, n_permutations=5000, random_state=seed)

    assert run(0) == run(0) != run(1)
    pair = run(0).pairs[0]
    assert pair.critical_values[0.05] == pytest.approx(scipy.stats.t.isf(0.025, 27), abs=0.1)
    assert pair.permutation_pvalue == pytest.approx(pair.pvalue, abs=0.03)


@pytest.mark.parametrize(
    ("values", "groups", "message"),
    [
        (np.ones((4, 2)), "aabb", "one feature at a time"),
        ([1, 2, np.nan, 4], "aabb", "index 2"),
        ([1, 1, 1, 1], "aabb", "all 1"),
        ([1, 2, 3, 4], "aaaa", "two or more groups"),
    ],
)
def test_bad_input(values, groups, message):
    with pytest.raises(ValueError, match=message):
        stats.anova(values, list(groups))


ALL_TESTS = [
    stats.t_test,
    stats.mann_whitney,
    stats.anova,
    stats.kruskal_wallis,
    stats.permutation_t_test,
]


@pytest.mark.filterwarnings("ignore:Precision loss")
@pytest.mark.parametrize("level", [0, 0.1])
@pytest.mark.parametrize("test", ALL_TESTS)
def test_identical_constant_groups_do_not_differ(test, level):
    result = test([level] * 17 + list(range(10)), np.repeat([0, 1, 2], [10, 7, 10]))
    assert result.pairs[0].pvalue == 1
    assert result.pairs[0].permutation_pvalue in (None, 1)


def test_groups_without_spread_have_the_permutation_p_of_their_size():
    [pair] = stats.permutation_t_test([0, 0, 1, 1], list("aabb")).pairs
    assert pair.permutation_pvalue == pytest.approx(1 / 3)
    assert pair.statistic == -pair.critical_values[0.05] == -np.inf


@pytest.mark.parametrize("shift", [1, 2, 5, 40])
@pytest.mark.parametrize("size", [3, 100])
def test_small_pair_p_values_keep_their_digits(shift, size):
    groups = np.repeat([0, 1], size)
    values = np.random.default_rng(0).normal(groups * shift * 100 / size)
    for test in (stats.anova, stats.kruskal_wallis):  # of two groups, the pair is the whole test
        result = test(values, groups)
        np.testing.assert_allclose(result.pairs[0].pvalue, result.pvalue, rtol=1e-6)


def test_the_far_tail_of_many_groups_meets_the_sum_over_pairs():
    pair = stats.kruskal_wallis(range(1000), np.repeat(range(5), 200)).pairs[3]
    bound = 10 * 2 * scipy.stats.norm.sf(pair.statistic / np.sqrt(2))
    np.testing.assert_allclose(pair.pvalue, bound, rtol=1e-6)


def test_a_permutation_test_separates_by_its_permutation_p():
    comparison = stats.permutation_t_test([1, 2, 3, 7, 8, 9], list("aaabbb"))
    assert comparison.pvalue < 0.05 < comparison.pairs[0].permutation_pvalue
    assert comparison.not_separated() == [("a", "b")]
