"""Two groups compared on all features at once, with a correction for their number."""

import math
from typing import Any

import numpy as np
import scipy.stats

from .._kernels.jit import Array
from .._signals.results import UndefinedFeatureWarning
from .._support import notices
from .._support.extras import import_extra
from .._support.params import check_integer, check_option
from .._support.seeds import check_random_state, generator

_VALUES_AT_ONCE = 2**22


def compare_features(
    features: Any,
    groups: Any,
    subjects: Any = None,
    correction: str = "max-t",
    n_permutations: int = 1000,
    random_state: Any = None,
) -> Any:
    r"""Compare two groups on every feature by t-tests, corrected for the number of features.

    It needs pandas: install ``skcomplexity[pandas]``.

    Parameters
    ----------
    features : array-like of shape (n_rows, n_features)
        A frame's column names become the result's index. Unless `subjects` is given, rows must be
        independent, so average each person's epochs first.
    groups : array-like of shape (n_rows,)
        Each row's label, of two. Differences are the first less the second, in sorted order.
    subjects : array-like of shape (n_rows,), default=None
        Whose each row is. If it is given the test is paired, and everybody needs rows in both
        groups. Several rows of one person in one group are averaged.
    correction : {"max-t", "fdr"}, default="max-t"
        "max-t" controls the family-wise error rate by permutation. "fdr" controls the false
        discovery rate by Benjamini and Hochberg's method.
    n_permutations : int, default=1000
        Relabellings for "max-t". If there are no more distinct ones than this, each is used once.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    results : pandas.DataFrame
        A row for each feature, with Student's t as ``statistic``, its two-sided ``pvalue``, the
        ``corrected`` p-value, and Cohen's d as ``effect_size``. A feature that is NaN in any row,
        or the same in all, is NaN throughout, and a warning names it.

    See Also
    --------
    t_test, permutation_t_test, skcomplexity.plot.topomap

    Notes
    -----
    .. math:: p_j = P\left(\max_k |t_k^*| \ge |t_j|\right)

    is the max-t p-value, over relabellings of the groups, or for pairs over swaps within people.
    Cohen's d is the difference of the means over the pooled SD, or for pairs over the SD of the
    differences.

    References
    ----------
    Nichols, T. E. and Holmes, A. P. (2002). Nonparametric permutation tests for functional
    neuroimaging: a primer with examples. Human Brain Mapping 15, 1-25.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity.stats import compare_features
    >>> features = np.random.RandomState(0).randn(40, 50)
    >>> features[:20, 7] += 2
    >>> results = compare_features(features, np.repeat(["a", "b"], 20), random_state=0)
    >>> results.index[results["corrected"] < 0.05].tolist()
    [7]
    """
    pandas = import_extra("pandas", "compare_features")
    check_option("correction", correction, ("max-t", "fdr"))
    check_integer("n_permutations", n_permutations, 1, 10**7)
    check_random_state(random_state)
    values, in_first = _read(features, groups)
    if subjects is not None:
        values = _differences(values, in_first, np.asarray(subjects))
    with np.errstate(invalid="ignore"):
        center = 0 if subjects is not None else values.mean(axis=0)
        size = np.linalg.norm(values - center, axis=0)
        testable = size > 1e-12 * abs(values).max(axis=0)
    names = getattr(features, "columns", range(len(size)))
    if not isinstance(names, pandas.MultiIndex):
        names = pandas.Index(names, name="feature")
    _report(names[~testable].tolist(), len(names))

    # With columns of unit length, t is a rising function of their product with the labels.
    unit = (values - center)[:, testable] / size[testable]
    labels = np.ones(len(unit)) if subjects is not None else in_first - in_first.mean()
    dof, length = len(unit) - 1 - (subjects is None), np.linalg.norm(labels)
    r = labels / length @ unit
    with np.errstate(divide="ignore"):
        t = r * np.sqrt(dof / np.where(1 - r**2 > 1e-15, 1 - r**2, 0))
    pvalues = 2 * scipy.stats.t.sf(abs(t), dof)
    if not len(r):
        corrected = pvalues
    elif correction == "fdr":
        corrected = scipy.stats.false_discovery_control(pvalues)
    else:
        rng = generator(random_state)
        corrected = _max_t(unit, labels / length, subjects is not None, n_permutations, rng)
    table = np.full((len(names), 4), np.nan)
    table[testable] = np.column_stack([t, pvalues, corrected, t / length])
    return pandas.DataFrame(table, names, ["statistic", "pvalue", "corrected", "effect_size"])


def _read(features: Any, groups: Any) -> tuple[Array, Array]:
    values, groups = np.asarray(features, dtype=np.float64), np.asarray(groups)
    values = values[:, np.newaxis] if values.ndim == 1 else values
    if values.ndim != 2 or groups.shape != values.shape[:1]:
        raise ValueError(
            f"Expected a row of features for each label, but features has shape {values.shape} and "
            f"groups {groups.shape}."
        )
    labels, sizes = np.unique(groups, return_counts=True)
    if len(labels) != 2 or sizes.min() < 2:
        found = dict(zip(labels.tolist(), sizes.tolist(), strict=True))
        raise ValueError(f"A comparison needs two groups of two or more rows; got {found}.")
    return np.where(np.isfinite(values), values, np.nan), groups == labels[0]


def _differences(values: Array, in_first: Array, subjects: Array) -> Array:
    """Each person's mean in the first group less that in the second."""
    if subjects.shape != in_first.shape:
        raise ValueError(f"subjects has shape {subjects.shape}, but there are {len(values)} rows.")
    people = np.unique(subjects)
    if unpaired := np.setxor1d(subjects[in_first], subjects[~in_first]).tolist():
        raise ValueError(
            f"The subjects {unpaired} have rows in one group only. Drop them. To compare groups of "
            "different people, average each person's rows and leave out subjects."
        )
    if len(people) < 2:
        raise ValueError("A paired test needs two or more subjects.")
    first, second = (
        np.array([values[rows & (subjects == person)].mean(axis=0) for person in people])
        for rows in (in_first, ~in_first)
    )
    return np.where(abs(first - second) <= 1e-14 * abs(first), 0, first - second)


def _report(untested: list[Any], n_features: int) -> None:
    if untested:
        shown = ", ".join(map(str, untested[:5])) + ", ..." * (len(untested) > 5)
        message = (
            f"compare_features: {len(untested)} of {n_features} features are NaN in some row, or "
            f"do not vary, so their results are NaN: {shown}. Drop the rows with NaN, or impute."
        )
        notices.warn(UndefinedFeatureWarning(message))


def _max_t(unit: Array, labels: Array, paired: bool, n_permutations: int, rng: Any) -> Array:
    def largest(*samples: Array, axis: int) -> Array:
        # Pairs flip the labels' signs. Groups trade their rows, which go by number.
        relabelled = samples[0]
        if not paired:
            relabelled = np.full((*samples[0].shape[:-1], len(labels)), labels.min())
            np.put_along_axis(relabelled, samples[0].astype(int), labels.max(), axis)
        return abs(relabelled @ unit).max(axis=-1)

    first, second = np.flatnonzero(labels > 0), np.flatnonzero(labels < 0)
    null = scipy.stats.permutation_test(
        (labels,) if paired else (first, second),
        largest,
        permutation_type="samples" if paired else "independent",
        vectorized=True,
        n_resamples=n_permutations,
        batch=max(_VALUES_AT_ONCE // max(unit.shape), 1),
        rng=rng,
    ).null_distribution
    n_distinct = 2 ** len(labels) if paired else math.comb(len(labels), len(first))
    own = int(n_distinct > n_permutations)  # a full enumeration holds the true labels already
    n_as_large = len(null) - np.searchsorted(np.sort(null), abs(labels @ unit) - 1e-12)
    return (n_as_large + own) / (len(null) + own)
