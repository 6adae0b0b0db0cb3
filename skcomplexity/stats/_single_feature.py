"""Tests of whether one feature differs between groups."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import scipy.stats

from .._kernels.jit import Array
from .._utils.validation import (
    check_flags,
    check_integer,
    check_positive,
    invalid_parameter,
    is_sequence,
)
from ._comparison import Comparison, Pair
from ._studentized_range import studentized_range_tail


def _split_by_group(values: Any, groups: Any) -> dict[Any, Array]:
    """Validate one feature, and return the values of each group in sorted order of the labels."""
    values = np.asarray(values, dtype=np.float64)
    groups = np.asarray(groups)
    if values.shape[1:] == (1,):
        values = values[:, 0]
    if values.ndim != 1 or values.shape != groups.shape:
        raise ValueError(
            f"Expected one value for each label, but values has shape {values.shape} and groups "
            f"{groups.shape}. Test one feature at a time."
        )
    if not np.isfinite(values).all():
        first = np.isfinite(values).argmin()
        raise ValueError(f"values has NaN or inf, first at index {first}. Drop those epochs.")
    if len(values) and not np.ptp(values):
        raise ValueError(f"values are all {values[0]:g}, so there is nothing to test.")
    samples = {label: values[groups == label] for label in np.unique(groups).tolist()}
    sizes = {label: len(sample) for label, sample in samples.items()}
    if len(sizes) < 2 or min(sizes.values()) < 2:
        raise ValueError(f"A test needs two or more groups of two or more values; got {sizes}.")
    return samples


def _each_pair(
    samples: dict[Any, Array], compare: Callable[[Array, Array], Any]
) -> tuple[Pair, ...]:
    """Apply ``compare``, which returns (difference, statistic, p-value), to each pair of groups."""
    pairs = []
    for first, second in combinations(samples, 2):
        difference, statistic, pvalue = map(float, compare(samples[first], samples[second]))
        if not np.ptp(np.concatenate([samples[first], samples[second]])):
            pvalue = 1.0  # all values are equal, so there is no evidence of a difference
        pairs.append(Pair(first, second, difference, statistic, pvalue, {}))
    return tuple(pairs)


def _pairwise(test: str, pairs: Sequence[Pair]) -> Comparison:
    """The result of a test that has no omnibus statistic unless there is only one pair."""
    if len(pairs) == 1:
        return Comparison(test, pairs[0].statistic, pairs[0].pvalue, tuple(pairs))
    return Comparison(f"{test}, p not adjusted for {len(pairs)} pairs", None, None, tuple(pairs))


def t_test(values: Any, groups: Any, *, equal_var: bool = True) -> Comparison:
    r"""Student's t-test of each pair of groups, with no adjustment for their number.

    Parameters
    ----------
    values : array-like of shape (n_epochs,) or (n_epochs, 1)
        One feature.
    groups : array-like of shape (n_epochs,)
        The group label of each value. Groups are compared in sorted order.
    equal_var : bool, default=True
        Whether to pool the variances. False is Welch's test.

    Returns
    -------
    comparison : Comparison
        The statistics and p-values, which print as a table.

    See Also
    --------
    permutation_t_test, mann_whitney, compare_features

    Notes
    -----
    .. math:: t = (\bar{x}_1 - \bar{x}_2) / \sqrt{s_p^2 / n_1 + s_p^2 / n_2}

    See :func:`scipy.stats.ttest_ind`.

    Examples
    --------
    >>> from skcomplexity.stats import t_test
    >>> t_test([1, 2, 3, 5, 6, 7], list("aaabbb"))
    t-test
    groups  difference  statistic        p
    a vs b          -4     -4.899  0.00805
    """
    check_flags(equal_var=equal_var)

    def compare(a: Array, b: Array) -> Any:
        if np.ptp(a) or np.ptp(b):
            return a.mean() - b.mean(), *scipy.stats.ttest_ind(a, b, equal_var=equal_var)
        # Both samples are constant, where SciPy warns and may return NaN.
        difference = a[0] - b[0]
        return (difference, np.copysign(np.inf, difference), 0) if difference else (0, 0, 1)

    pairs = _each_pair(_split_by_group(values, groups), compare)
    return _pairwise("t-test" if equal_var else "Welch's t-test", pairs)


def mann_whitney(values: Any, groups: Any) -> Comparison:
    """The Mann-Whitney U test of each pair of groups, with no adjustment for their number.

    Parameters
    ----------
    values : array-like of shape (n_epochs,) or (n_epochs, 1)
        One feature.
    groups : array-like of shape (n_epochs,)
        The group label of each value. Groups are compared in sorted order.

    Returns
    -------
    comparison : Comparison
        The statistics and p-values, which print as a table.

    See Also
    --------
    t_test, kruskal_wallis

    Notes
    -----
    U counts the pairs of values in which the first group's is greater, and half of the ties.
    Differences are of medians. See :func:`scipy.stats.mannwhitneyu`.

    Examples
    --------
    >>> from skcomplexity.stats import mann_whitney
    >>> mann_whitney([1, 2, 3, 5, 6, 7], list("aaabbb")).pvalue
    0.1
    """
    pairs = _each_pair(
        _split_by_group(values, groups),
        lambda a, b: (np.median(a) - np.median(b), *scipy.stats.mannwhitneyu(a, b)),
    )
    return _pairwise("Mann-Whitney U test", pairs)


def _tukey_kramer(samples: dict[Any, Array], variance: float, dof: float) -> tuple[Pair, ...]:
    """The Tukey-Kramer test of each pair, given the error variance and its degrees of freedom."""

    # scipy.stats.tukey_hsd neither gives q nor takes the known variance that ranks have.
    def compare(a: Array, b: Array) -> Any:
        difference = (a - b[0]).mean() - (b - b[0]).mean()  # exactly 0 for equal constants
        error = np.sqrt(variance / 2 * (1 / len(a) + 1 / len(b)))
        q = abs(difference) / error if error else np.inf if difference else 0.0
        return difference, q, studentized_range_tail(q, len(samples), dof)

    return _each_pair(samples, compare)


def anova(values: Any, groups: Any) -> Comparison:
    r"""One-way ANOVA, then Tukey's test of each pair, adjusted for their number.

    Parameters
    ----------
    values : array-like of shape (n_epochs,) or (n_epochs, 1)
        One feature.
    groups : array-like of shape (n_epochs,)
        The group label of each value. Groups are compared in sorted order.

    Returns
    -------
    comparison : Comparison
        The statistics and p-values, which print as a table.

    See Also
    --------
    kruskal_wallis, t_test

    Notes
    -----
    .. math:: q = |\bar{x}_i - \bar{x}_j| / \sqrt{(s^2 / 2)(1 / n_i + 1 / n_j)}

    follows the studentized range, with :math:`s^2` pooled over all groups. See
    :func:`scipy.stats.f_oneway` and :func:`scipy.stats.tukey_hsd`.

    Examples
    --------
    >>> from skcomplexity.stats import anova
    >>> anova([1, 2, 3, 2, 3, 4, 11, 12, 13], list("aaabbbccc"))
    ANOVA, then Tukey: statistic = 91, p = 3.25e-05
    groups  difference  statistic         p
    a vs b          -1      1.732     0.483
    a vs c         -10     17.321  4.46e-05
    b vs c          -9     15.588  8.18e-05
    """
    samples = _split_by_group(values, groups)
    statistic, pvalue = map(float, scipy.stats.f_oneway(*samples.values()))
    dof = sum(len(sample) - 1 for sample in samples.values())
    variance = sum((sample - sample[0]).var() * len(sample) for sample in samples.values()) / dof
    return Comparison("ANOVA, then Tukey", statistic, pvalue, _tukey_kramer(samples, variance, dof))


def kruskal_wallis(values: Any, groups: Any) -> Comparison:
    """The Kruskal-Wallis test, then Tukey-Kramer on the mean ranks of each pair.

    Parameters
    ----------
    values : array-like of shape (n_epochs,) or (n_epochs, 1)
        One feature.
    groups : array-like of shape (n_epochs,)
        The group label of each value. Groups are compared in sorted order.

    Returns
    -------
    comparison : Comparison
        The statistics and p-values, which print as a table.

    See Also
    --------
    anova, mann_whitney

    Notes
    -----
    q is as in :func:`anova`, on ranks. Their variance over all groups, which allows for ties, is
    known, so the degrees of freedom are infinite. See :func:`scipy.stats.kruskal`.

    Examples
    --------
    >>> from skcomplexity.stats import kruskal_wallis
    >>> kruskal_wallis(range(30), ["a"] * 10 + ["b"] * 10 + ["c"] * 10).not_separated(alpha=0.01)
    [('a', 'b'), ('b', 'c')]
    """
    statistic, pvalue = map(float, scipy.stats.kruskal(*_split_by_group(values, groups).values()))
    ranks = scipy.stats.rankdata(values)
    pairs = _tukey_kramer(_split_by_group(ranks, groups), ranks.var(ddof=1), np.inf)
    return Comparison("Kruskal-Wallis, then Tukey-Kramer on mean ranks", statistic, pvalue, pairs)


def permutation_t_test(
    values: Any,
    groups: Any,
    *,
    n_permutations: int = 1000,
    alphas: Sequence[float] = (0.05, 0.01),
    random_state: Any = None,
) -> Comparison:
    """The pooled t-test of each pair, with p-values and critical values from permutations.

    Parameters
    ----------
    values : array-like of shape (n_epochs,) or (n_epochs, 1)
        One feature.
    groups : array-like of shape (n_epochs,)
        The group label of each value. Groups are compared in sorted order.
    n_permutations : int, default=1000
        The number of random permutations of the labels for each pair, up to ten million. If
        there are no more distinct permutations than this, the test is exact.
    alphas : list of float, default=(0.05, 0.01)
        The levels at which to give critical values.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    comparison : Comparison
        Each pair has Student's ``pvalue``, a ``permutation_pvalue`` and ``critical_values``.

    See Also
    --------
    t_test, compare_features

    Notes
    -----
    Of N permutations, the critical value is the ``floor(alpha * N) + 1`` largest absolute t. The
    permutation p-value is the fraction that are at least as large as the observed t, which
    counts as one of them.

    References
    ----------
    Jones, K., Begleiter, H., Porjesz, B., Wang, K. and Chorlian, D. (2002). Brain Topography 14,
    333-344, Table I.

    Examples
    --------
    >>> from skcomplexity.stats import permutation_t_test
    >>> permutation_t_test([1, 2, 3, 4, 6, 7, 8, 9], list("aaaabbbb"), alphas=[0.05])
    Permutation t-test
    groups  difference  statistic        p  permutation p  |t| at 0.05
    a vs b          -5     -5.477  0.00155         0.0286        2.619
    """
    check_integer("n_permutations", n_permutations, 1, 10**7)
    if not is_sequence(alphas):
        raise invalid_parameter("alphas", alphas, "a list of levels between 0 and 1")
    for alpha in alphas:
        check_positive("alphas", alpha, below=1)
    samples = _split_by_group(values, groups)
    rng = np.random.default_rng(random_state)
    pairs = []
    for pair in t_test(values, groups).pairs:
        pvalue, null = _permute_labels(
            samples[pair.first], samples[pair.second], n_permutations, rng
        )
        largest_first = np.sort(null)[::-1]
        # Rounded first, since 0.29 * 100 is 28.999... in floating point.
        critical = {a: float(largest_first[int(round(a * len(largest_first), 9))]) for a in alphas}
        pairs.append(pair._replace(critical_values=critical, permutation_pvalue=pvalue))
    return _pairwise("Permutation t-test", pairs)


def _permute_labels(a: Array, b: Array, n_permutations: int, rng: Any) -> tuple[float, Array]:
    """The permutation p-value, and the absolute t of each permutation."""
    pooled = np.concatenate([a, b])
    if not np.ptp(pooled):
        return 1.0, np.zeros(1)
    z = (pooled - pooled.mean()) / pooled.std()
    gain = np.sqrt(len(a) * len(b)) / len(pooled)
    # The correlation with the labels ranks permutations as t does, but is never infinite.
    result = scipy.stats.permutation_test(
        (z[: len(a)], z[len(a) :]),
        lambda a, b, axis: gain * abs(a.mean(axis) - b.mean(axis)),
        n_resamples=n_permutations,
        batch=1000,
        rng=rng,
    )
    r = result.null_distribution
    # Random permutations need the observed labelling added; a full enumeration contains it.
    n_added = int(math.comb(len(pooled), len(a)) > n_permutations)
    pvalue = (np.sum(r >= result.statistic - 1e-12) + n_added) / (len(r) + n_added)
    unexplained = np.where(1 - r**2 > 1e-14, 1 - r**2, 0)
    with np.errstate(divide="ignore"):
        return float(pvalue), r * np.sqrt((len(pooled) - 2) / unexplained)
