"""Mass-univariate tests: every feature is tested, with a correction for multiple comparisons."""

from typing import Any

import numpy as np

from .._utils.optional_imports import import_extra
from .._utils.seeds import check_random_state, generator
from .._utils.validation import check_flags, check_integer, check_option, check_positive
from .._utils.warning import one_warning
from ._designs import Design, group_design, score_design
from ._results import FittedDesign, warn_of_too_few_flips
from ._study import Study, read_study


def compare_features(
    features: Any,
    groups: Any,
    subjects: Any = None,
    correction: str = "max-t",
    n_permutations: int = 1000,
    random_state: Any = None,
    *,
    covariates: Any = None,
    between: Any = None,
    confidence: float | None = None,
) -> Any:
    r"""Compare groups or conditions on every feature, corrected for multiple comparisons.

    The groups may differ in size and in variance. It needs pandas: install
    ``skcomplexity[pandas]``.

    Parameters
    ----------
    features : array-like of shape (n_rows, n_features)
        A DataFrame's column names become the result's index. Each feature uses the rows where it
        is not missing. pandas arguments are aligned on the names in their indexes, and all others
        by position. A row in which any other argument is missing is left out.
    groups : array-like of shape (n_rows,)
        The group or condition of each row. Differences are the first minus the second, in sorted
        order.
    subjects : array-like of shape (n_rows,), default=None
        Subject ID of each row. Pass it whenever a subject has several rows; those with the same
        label are averaged. If subjects have more than one label, the labels are conditions, and
        each pair of conditions is tested within the subjects who have both. Covariates then enter
        by their change between the two conditions.
    correction : {"max-t", "fdr"}, default="max-t"
        "max-t" controls the family-wise error rate by a wild bootstrap. "fdr" controls the false
        discovery rate by the Benjamini-Hochberg method.
    n_permutations : int, default=1000
        The number of random sign flips for "max-t". If there are no more distinct ones than this,
        each is used once.
    random_state : int, numpy.random.Generator or None, default=None
        The seed of the sign flips.
    covariates : array-like, DataFrame or dict of columns, default=None
        The variables to adjust for, such as age or site, with a row for each row of `features`.
        Strings and pandas categories are categorical, and numbers enter linearly.
    between : array-like of shape (n_rows,), default=None
        The between-subject group of each row, such as drug or placebo, while `groups` holds the
        conditions. The test is then of the group-by-condition interaction: whether the change
        between conditions differs between these groups. Covariates enter by both their change and
        their mean.
    confidence : float, default=None
        A level such as 0.95 adds the columns ``estimate`` (the difference in feature units),
        ``ci_low``, ``ci_high`` and ``n`` (the number of subjects used). The intervals are not
        corrected for the number of features.

    Returns
    -------
    results : pandas.DataFrame
        A row for each feature, with the ``statistic``, its ``pvalue``, the ``corrected`` p-value
        and the ``effect_size``. These are a two-sided t and Cohen's d, or for three or more groups
        of subjects F and the partial eta squared. ``results.columns.name`` says what was
        subtracted from what. A feature that cannot be tested is NaN, and does not count in the
        correction. A warning says why, unless the feature is just constant or empty.

        With three or more conditions, each pair adds two columns such as ``"corrected: a - b"``
        and ``"effect_size: a - b"``, corrected over all features and pairs. The main columns
        describe the feature's most significant pair, which the column ``pair`` names. With three
        or more groups, ``estimate`` likewise refers to the two in ``pair``. The p-value and
        interval of a pair that was selected in this way are Bonferroni-adjusted.

    See Also
    --------
    correlate_features, t_test, skcomplexity.plot.topomap

    Notes
    -----
    Each feature gets a linear model with one row for each subject, heteroscedasticity-consistent
    standard errors (HC2) and Satterthwaite's degrees of freedom (Imbens and Kolesár, 2016).
    Without covariates, this is Welch's t-test, Welch's ANOVA or the paired t-test. Cohen's d is the
    adjusted difference over the SD of the residuals: the pooled SD, or that of the differences.

    Both corrections use the weaker of this test and the classical one, which pools the variances,
    because among many features a small group has a very low variance in some by chance. Except
    for paired differences, they also lower a statistic that skewness inflates (Hall, 1992). The
    max-t p-value of feature j is

    .. math:: p_j = P\left(\max_k |t_k^*| \ge |t_j|\right),

    where for :math:`t^*` each subject's residuals under the null hypothesis change sign at random,
    in all features at once.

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

    Imbens, G. W. and Kolesár, M. (2016). Robust standard errors in small samples: some practical
    advice. The Review of Economics and Statistics 98, 701-712. doi:10.1162/REST_a_00552

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity.stats import compare_features
    >>> features = np.random.RandomState(0).randn(60, 50)
    >>> features[:20, 7] += 2
    >>> results = compare_features(features, np.repeat(["a", "b"], [20, 40]), random_state=0)
    >>> results.index[results["corrected"] < 0.05].tolist()
    [7]
    >>> results.columns.name
    'a - b'

    The same rows as three conditions in 20 subjects:

    >>> conditions, subjects = np.repeat(["a", "b", "c"], 20), np.tile(range(20), 3)
    >>> results = compare_features(features, conditions, subjects, random_state=0)
    >>> (results.filter(like="corrected: ").loc[7] < 0.05).to_dict()
    {'corrected: a - b': True, 'corrected: a - c': True, 'corrected: b - c': False}
    """
    pandas = import_extra("pandas", "compare_features")
    with one_warning():
        study = read_study(pandas, features, "groups", groups, subjects, covariates, between)
        options = correction, n_permutations, random_state, confidence
        return _run_tests(study, group_design(study), features, *options)


def correlate_features(
    features: Any,
    scores: Any,
    subjects: Any = None,
    correction: str = "max-t",
    n_permutations: int = 1000,
    random_state: Any = None,
    *,
    covariates: Any = None,
    within: bool = False,
    confidence: float | None = None,
) -> Any:
    r"""Relate every feature to a score, corrected for multiple comparisons.

    It needs pandas: install ``skcomplexity[pandas]``.

    Parameters
    ----------
    features : array-like of shape (n_rows, n_features)
        A DataFrame's column names become the result's index. Each feature uses the rows where it
        is not missing. pandas arguments are aligned on the names in their indexes, and all others
        by position. A row in which any other argument is missing is left out.
    scores : array-like of shape (n_rows,)
        A number for each row, such as a rating of symptoms.
    subjects : array-like of shape (n_rows,), default=None
        Subject ID of each row. Pass it whenever a subject has several rows.
    correction : {"max-t", "fdr"}, default="max-t"
        "max-t" controls the family-wise error rate by a wild bootstrap. "fdr" controls the false
        discovery rate by the Benjamini-Hochberg method.
    n_permutations : int, default=1000
        The number of random sign flips for "max-t". If there are no more distinct ones than this,
        each is used once.
    random_state : int, numpy.random.Generator or None, default=None
        The seed of the sign flips.
    covariates : array-like, DataFrame or dict of columns, default=None
        The variables to adjust for, such as age or site, with a row for each row of `features`.
        Strings and pandas categories are categorical, and numbers enter linearly.
    within : bool, default=False
        If False, each subject's rows and scores are averaged, and the test is between subjects. If
        True, the test is whether a feature follows the score within subjects, as from visit to
        visit. Subjects whose score does not vary do not count then.
    confidence : float, default=None
        A level such as 0.95 adds the columns ``estimate`` (the slope of feature on score),
        ``ci_low``, ``ci_high`` and ``n`` (the number of subjects used). The intervals are not
        corrected for the number of features.

    Returns
    -------
    results : pandas.DataFrame
        A row for each feature, with the slope's t as ``statistic``, its two-sided ``pvalue``, the
        ``corrected`` p-value, and the partial correlation as ``effect_size``. A feature that
        cannot be tested is NaN, and does not count in the correction. A warning says why, unless
        the feature is just constant or empty.

    See Also
    --------
    compare_features, skcomplexity.plot.topomap

    Notes
    -----
    .. math:: y = \beta \, \mathrm{score} + Z \gamma + \epsilon

    for each feature y and the covariates Z. The test of the slope and the corrections are those of
    :func:`compare_features`, so the variance of the errors may depend on the score.

    With ``within=True``, Z includes an intercept for each subject, and the effect size is the
    repeated measures correlation (Bakdash and Marusich, 2017). The standard error is clustered by
    subject, so a subject's rows may be autocorrelated, and subjects may differ in slope.

    References
    ----------
    Nichols, T. E. and Holmes, A. P. (2002). Nonparametric permutation tests for functional
    neuroimaging: a primer with examples. Human Brain Mapping 15, 1-25. doi:10.1002/hbm.1058

    Bakdash, J. Z. and Marusich, L. R. (2017). Repeated measures correlation. Frontiers in
    Psychology 8, 456. doi:10.3389/fpsyg.2017.00456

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
    check_flags(within=within)
    with one_warning():
        study = read_study(pandas, features, "scores", scores, subjects, covariates)
        options = correction, n_permutations, random_state, confidence
        return _run_tests(study, score_design(study, within), features, *options)


def _run_tests(
    study: Study,
    design: Design,
    features: Any,
    correction: str,
    n_permutations: int,
    random_state: Any,
    confidence: float | None,
) -> Any:
    """Test every feature, and return the table."""
    import pandas  # the public functions have checked that it is installed

    check_option("correction", correction, ("max-t", "fdr"))
    check_integer("n_permutations", n_permutations, 1, 10**7)
    check_random_state(random_state)
    if confidence is not None:
        check_positive("confidence", confidence, below=1)
    # Features that cannot be tested divide by zero. They become NaN, and are explained below.
    with np.errstate(divide="ignore", invalid="ignore"):
        fitted = FittedDesign(design)
        if correction == "max-t":
            warn_of_too_few_flips(len(design.subjects), n_permutations)
            corrected = fitted.max_t(n_permutations, generator(random_state))
        else:
            corrected = fitted.fdr()
        columns = fitted.columns(corrected, confidence)
    names = getattr(features, "columns", range(corrected.shape[1]))
    if not isinstance(names, pandas.MultiIndex):
        names = pandas.Index(names, name="feature")
    fitted.warn_of_undefined(names, study.is_uniform())
    return pandas.DataFrame(columns, names).rename_axis(columns=design.title)
