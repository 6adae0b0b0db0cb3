"""Mass-univariate tests: every feature is tested, with a correction for multiple comparisons."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.stats
from sklearn.utils import gen_batches

from .._kernels.jit import Array
from .._signals.results import UndefinedFeatureWarning
from .._support import notices
from .._support.extras import import_extra
from .._support.params import check_integer, check_option
from .._support.seeds import check_random_state, generator
from ._linear_model import LinearModel, max_t_pvalues, orthonormal
from ._study import Study, read_study

_FEATURES_AT_ONCE = 256
_ALPHA = 0.05


class _Design(NamedTuple):
    """A linear model's inputs, and how to report on it."""

    title: str
    values: Array
    nuisance: Array
    tested: Array
    groups: Array
    effect_size: Callable[[LinearModel], Array]
    is_paired: bool = False


def compare_features(
    features: Any,
    groups: Any,
    subjects: Any = None,
    correction: str = "max-t",
    n_permutations: int = 1000,
    random_state: Any = None,
    *,
    covariates: Any = None,
) -> Any:
    r"""Compare groups on every feature, corrected for the number of features.

    The groups may differ in size and in variance. It needs pandas: install
    ``skcomplexity[pandas]``.

    Parameters
    ----------
    features : array-like of shape (n_rows, n_features)
        A frame's column names become the result's index. Each feature uses the rows where it is
        not missing. pandas arguments are matched by the names in their indexes, and all others by
        position. A row that lacks a label or a covariate is left out.
    groups : array-like of shape (n_rows,)
        Each row's label. With two, differences are the first minus the second, in sorted order.
    subjects : array-like of shape (n_rows,), default=None
        Subject ID of each row. Give it whenever a subject has several rows, which are averaged
        within each group. If each subject is in one group, the test is between subjects. If each
        is in both of two groups, it is paired, and covariates count by their change.
    correction : {"max-t", "fdr"}, default="max-t"
        "max-t" controls the family-wise error rate by a wild bootstrap. "fdr" controls the false
        discovery rate by Benjamini and Hochberg's method.
    n_permutations : int, default=1000
        Random sign flips for "max-t". If there are no more distinct ones than this, each is
        used once.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.
    covariates : array-like, DataFrame or dict of columns, default=None
        What to adjust for, such as age or site, with a row for each row of `features`. Text and
        pandas categories are categories, and numbers enter linearly.

    Returns
    -------
    results : pandas.DataFrame
        A row for each feature, with the ``statistic``, its ``pvalue``, the ``corrected`` p-value
        and the ``effect_size``. For two groups these are t, two-sided, and Cohen's d; for more, F
        and the partial eta squared. The name above the columns says what was subtracted from what.
        A feature that does not vary, or has too few rows, is NaN, and a warning names it.

    See Also
    --------
    correlate_features, t_test, skcomplexity.plot.topomap

    Notes
    -----
    .. math:: p_j = P\left(\max_k |t_k^*| \ge |t_j|\right)

    is the max-t p-value. Each feature gets a linear model with heteroscedasticity-consistent
    errors (HC2). Without covariates, t is Welch's, or for pairs Student's, and the p-value of F is
    that of Welch's analysis of variance. For :math:`t^*`, each subject's residuals from the model
    without groups change sign at random, in all features at once. That assumes symmetric errors.
    So between subjects, both corrections first lower a statistic that skewness inflates, by
    Hall's transformation. Pairs with strongly skewed differences remain beyond the test; take the
    logarithm of such features.

    Cohen's d is the adjusted difference over the SD of the residuals: the pooled SD, or for pairs
    the SD of the differences.

    References
    ----------
    Nichols, T. E. and Holmes, A. P. (2002). Nonparametric permutation tests for functional
    neuroimaging: a primer with examples. Human Brain Mapping 15, 1-25. doi:10.1002/hbm.1058

    Davidson, R. and Flachaire, E. (2008). The wild bootstrap, tamed at last. Journal of
    Econometrics 146, 162-169. doi:10.1016/j.jeconom.2008.08.003

    Hall, P. (1992). On the removal of skewness by transformation. Journal of the Royal Statistical
    Society B 54, 221-228.

    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and
    powerful approach to multiple testing. Journal of the Royal Statistical Society B 57, 289-300.
    doi:10.1111/j.2517-6161.1995.tb02031.x

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity.stats import compare_features
    >>> features = np.random.RandomState(0).randn(40, 50)
    >>> features[:20, 7] += 2
    >>> results = compare_features(features, np.repeat(["a", "b"], 20), random_state=0)
    >>> results.index[results["corrected"] < 0.05].tolist()
    [7]
    >>> results.columns.name
    'a - b'
    """
    pandas = import_extra("pandas", "compare_features")
    with notices.one_warning():
        design = _group_design(read_study(pandas, features, "groups", groups, subjects, covariates))
        return _run_tests(pandas, design, features, correction, n_permutations, random_state)


def correlate_features(
    features: Any,
    scores: Any,
    subjects: Any = None,
    correction: str = "max-t",
    n_permutations: int = 1000,
    random_state: Any = None,
    *,
    covariates: Any = None,
) -> Any:
    r"""Relate every feature to a score, corrected for the number of features.

    It needs pandas: install ``skcomplexity[pandas]``.

    Parameters
    ----------
    features : array-like of shape (n_rows, n_features)
        A frame's column names become the result's index. Each feature uses the rows where it is
        not missing. pandas arguments are matched by the names in their indexes, and all others by
        position. A row that lacks a label or a covariate is left out.
    scores : array-like of shape (n_rows,)
        A number for each row, such as a rating of symptoms.
    subjects : array-like of shape (n_rows,), default=None
        Subject ID of each row. Each subject's rows and scores are averaged, so the test is
        between subjects.
    correction : {"max-t", "fdr"}, default="max-t"
        "max-t" controls the family-wise error rate by a wild bootstrap. "fdr" controls the false
        discovery rate by Benjamini and Hochberg's method.
    n_permutations : int, default=1000
        Random sign flips for "max-t". If there are no more distinct ones than this, each is
        used once.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.
    covariates : array-like, DataFrame or dict of columns, default=None
        What to adjust for, such as age or site, with a row for each row of `features`. Text and
        pandas categories are categories, and numbers enter linearly.

    Returns
    -------
    results : pandas.DataFrame
        A row for each feature, with the slope's t as ``statistic``, its two-sided ``pvalue``, the
        ``corrected`` p-value, and the partial correlation as ``effect_size``.

    See Also
    --------
    compare_features, skcomplexity.plot.topomap

    Notes
    -----
    .. math:: y = \beta \, \mathrm{score} + Z \gamma + \epsilon

    for each feature y and the covariates Z. The test of the slope is that of
    :func:`compare_features`, so the errors' variance may depend on the score.

    References
    ----------
    Nichols, T. E. and Holmes, A. P. (2002). Nonparametric permutation tests for functional
    neuroimaging: a primer with examples. Human Brain Mapping 15, 1-25. doi:10.1002/hbm.1058

    Davidson, R. and Flachaire, E. (2008). The wild bootstrap, tamed at last. Journal of
    Econometrics 146, 162-169. doi:10.1016/j.jeconom.2008.08.003

    Hall, P. (1992). On the removal of skewness by transformation. Journal of the Royal Statistical
    Society B 54, 221-228.

    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and
    powerful approach to multiple testing. Journal of the Royal Statistical Society B 57, 289-300.
    doi:10.1111/j.2517-6161.1995.tb02031.x

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity.stats import correlate_features
    >>> age, severity, *features = np.random.RandomState(0).randn(22, 60)
    >>> features[3] += severity + age
    >>> results = correlate_features(np.transpose(features), severity, covariates=age)
    >>> int(results["effect_size"].idxmax())
    3
    """
    pandas = import_extra("pandas", "correlate_features")
    with notices.one_warning():
        design = _score_design(read_study(pandas, features, "scores", scores, subjects, covariates))
        return _run_tests(pandas, design, features, correction, n_permutations, random_state)


def _with_intercept(covariates: Array) -> Array:
    return np.column_stack([np.ones(len(covariates)), covariates - covariates[:1]])


def _score_design(study: Study) -> _Design:
    """The design that regresses each subject's mean features on the mean score."""
    if study.labels.dtype.kind not in "biuf":
        raise ValueError("scores must be numbers. For categories, use compare_features.")
    values, scores, covariates, _ = study._replace(labels=study.labels * 1.0).by_subject()
    if len(scores) < 3 or not np.ptp(scores):
        raise ValueError("A correlation needs three or more subjects, whose scores vary.")
    return _Design(
        "correlation",
        values,
        _with_intercept(covariates),
        (scores - scores.mean())[:, np.newaxis],
        np.zeros(len(scores)),
        LinearModel.partial_correlation,
    )


def _group_design(study: Study) -> _Design:
    """The design that compares groups: paired if any subject is in more than one."""
    names, numbers = np.unique(study.labels, return_inverse=True)
    study = study._replace(labels=numbers)
    title = " - ".join(map(str, names)) if len(names) == 2 else " vs ".join(map(str, names))
    if study.subjects is not None:
        _, subject = np.unique(study.subjects, return_inverse=True)
        if len(np.unique(subject * len(names) + numbers)) > len(np.unique(subject)):
            return _paired_design(study, title, len(names))
    values, numbers, covariates, _ = study.by_subject()
    sizes = np.bincount(numbers, minlength=1)
    if len(names) < 2 or sizes.min() < 2:
        found = dict(zip(names.tolist(), sizes.tolist(), strict=False))
        raise ValueError(f"A comparison needs at least two groups of two or more; got {found}.")
    return _Design(
        title,
        values,
        _with_intercept(covariates),
        (numbers[:, np.newaxis] == np.arange(len(names) - 1)).astype(np.float64),
        numbers,
        LinearModel.cohens_d if len(names) == 2 else LinearModel.partial_eta_squared,
    )


def _paired_design(study: Study, title: str, n_groups: int) -> _Design:
    """Each subject's mean in the first group minus that in the second, against 0."""
    if n_groups > 2:
        raise ValueError(
            f"Some subjects are in several of the {n_groups} groups, and a paired test takes two. "
            "Select the rows of two groups at a time."
        )
    first, second = (study.select_rows(study.labels == number).by_subject() for number in (0, 1))
    if unpaired := np.setxor1d(np.asarray(first.subjects), np.asarray(second.subjects)).tolist():
        raise ValueError(
            f"The subjects {unpaired} have rows in one group only, while others are in both. Drop "
            "them for a paired test."
        )
    if len(first.values) < 2:
        raise ValueError("A paired test needs two or more subjects.")

    def change(a: Array, b: Array) -> Array:
        return np.where(abs(a - b) <= 1e-14 * abs(a), 0, a - b)

    ones = np.ones((len(first.values), 1))
    values = change(first.values, second.values)
    nuisance = change(first.covariates, second.covariates)
    return _Design(title, values, nuisance, ones, ones[:, 0], LinearModel.cohens_d, is_paired=True)


def _run_tests(
    pandas: Any,
    design: _Design,
    features: Any,
    correction: str,
    n_permutations: int,
    random_state: Any,
) -> Any:
    """Fit the model to every feature, correct the p-values, and return the table of results."""
    check_option("correction", correction, ("max-t", "fdr"))
    check_integer("n_permutations", n_permutations, 1, 10**7)
    check_random_state(random_state)
    n_rows, n_features = design.values.shape
    n_tested = design.tested.shape[1]
    matrix = np.hstack([design.nuisance, design.tested])
    if not orthonormal(matrix, np.ones((n_rows, 1)))[-n_tested:].any(axis=1).all():
        raise ValueError(
            "The covariates determine the groups or scores, so their effects cannot be told apart. "
            "Leave out the covariate that does so."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        models = [
            LinearModel(design.values[:, some], matrix, n_tested, design.groups)
            for some in gen_batches(n_features, _FEATURES_AT_ONCE)
        ]
        statistics, pvalues, effect_sizes, walds, conservative_pvalues = np.hstack(
            [_summary(model, design) for model in models]
        )
        is_testable = np.hstack([model.is_testable for model in models])
        corrected = np.full(n_features, np.nan)
        if correction == "max-t":
            _warn_if_out_of_reach(n_rows, n_permutations)
            corrected = max_t_pvalues(models, walds, n_permutations, generator(random_state))
        elif is_testable.any():
            corrected[is_testable] = scipy.stats.false_discovery_control(
                conservative_pvalues[is_testable]
            )
    names = getattr(features, "columns", range(n_features))
    if not isinstance(names, pandas.MultiIndex):
        names = pandas.Index(names, name="feature")
    _warn_of_untested(names[~is_testable].tolist(), n_features)
    table = np.where(is_testable, [statistics, pvalues, corrected, effect_sizes], np.nan)
    columns = ["statistic", "pvalue", "corrected", "effect_size"]
    return pandas.DataFrame(table.T, names, pandas.Index(columns, name=design.title))


def _summary(model: LinearModel, design: _Design) -> list[Array]:
    """The statistic, p-value and effect size; and the Wald statistic and p-value to correct."""
    wald = model.observed()
    conservative = wald if design.is_paired else model.without_skew(wald)
    found = model.statistic(wald), model.pvalues(wald), design.effect_size(model)
    return [*found, conservative, model.pvalues(conservative)]


def _warn_if_out_of_reach(n_rows: int, n_permutations: int) -> None:
    """Warn if there are too few distinct sign flips for any result to be significant."""
    if (least := 2.0 ** (1 - n_rows)) > _ALPHA:
        notices.warn_user(
            f"With {n_rows} people, no corrected p-value can be below {least:g}, so none can reach "
            f"{_ALPHA}. The test needs at least 6."
        )
    elif 1 / (n_permutations + 1) > _ALPHA:
        notices.warn_user(
            f"With n_permutations={n_permutations}, no corrected p-value can reach {_ALPHA}. "
            "Raise it to 1000."
        )


def _warn_of_untested(untested: list[Any], n_features: int) -> None:
    if untested:
        shown = ", ".join(map(str, untested[:5])) + ", ..." * (len(untested) > 5)
        message = (
            f"{len(untested)} of {n_features} features do not vary, or have too few rows that are "
            f"not missing, so their results are NaN: {shown}. Leave them out."
        )
        notices.warn(UndefinedFeatureWarning(message))
