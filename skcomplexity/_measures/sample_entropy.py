"""Sample and approximate entropy: the regularity of a signal's short templates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.block import Block
from .._core.capabilities import Capabilities
from .._core.result import Cause, Result
from .._kernels.jit import Array, per_row
from .._kernels.sampen_long import mean_log_shares
from .._utils.validation import check_flags, check_positive
from ._template_matching import matching_pairs, template_matches
from ._tolerance_measure import (
    ToleranceMeasure,
    absolute_tolerances,
    count_templates,
    with_coarse_signals_marked,
)


def no_matches(shorter: Array, longer: Array, remedy: str) -> dict[int, Cause]:
    """Why sample entropy is undefined in each row that has no match on m + 1 samples."""
    none = Cause("no matches: no two templates lie within r of each other", remedy)
    only_short = Cause("no matches on m + 1 samples, though some templates match on m", remedy)
    return {
        row: only_short if shorter[row] else none for row in np.flatnonzero(longer == 0).tolist()
    }


class _MatchingMeasure(ToleranceMeasure):
    def _check_params(self) -> None:
        super()._check_params()
        check_positive("r", self.r, or_zero=True)

    def _of_matches(self, block: Block, tolerances: Array) -> Result:
        raise NotImplementedError

    def _compute(self, block: Block) -> Result:
        if not self.relative:
            return self._of_matches(block, absolute_tolerances(block, float(self.r)))
        tolerances = float(self.r) * block.reference()[:, 1]
        return with_coarse_signals_marked(self._of_matches(block, tolerances), block, tolerances)


@dataclass(repr=False, eq=False)
class SampEnTransformer(_MatchingMeasure):
    r"""Sample entropy (SampEn): the irregularity of a signal, higher if it is less predictable.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.15
        The tolerance. Templates match if no two of their samples differ by more than this.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
    bounded : bool, default=False
        What no matches give: NaN, or if True the largest value that the length allows,
        ``ln(n (n - 1) / 2)`` for n templates.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    sample_entropy, MultiscaleEntropy, ApEnTransformer, FuzzyEnTransformer

    Notes
    -----
    .. math:: \mathrm{SampEn} = -\ln(A / B)

    B counts the pairs of templates that match on m samples, and A those that match on m + 1. Both
    use the same ``n_times - m * delay`` templates, the maximum norm, ``<= r`` and no self-matches.
    A flat signal gives 0.

    With ``nan_policy="omit"``, the templates that hold no gap are pooled, and the SD is that of all
    samples outside gaps.

    References
    ----------
    Richman, J. S. and Moorman, J. R. (2000). Physiological time-series analysis using approximate
    entropy and sample entropy. American Journal of Physiology: Heart and Circulatory Physiology
    278, H2039-H2049. doi:10.1152/ajpheart.2000.278.6.H2039

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SampEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> SampEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.22],
           [2.5 ]])
    """

    m: int = 2
    r: float = 0.15
    delay: int = 1
    relative: bool = True
    bounded: bool = False

    _features = ("sampen",)
    _capabilities = Capabilities(handles_gaps=True, pools_rows=True)

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(bounded=self.bounded)

    def _of_matches(self, block: Block, tolerances: Array) -> Result:
        counts = matching_pairs(
            block.values, int(self.m), int(self.delay), tolerances, block.n_jobs
        )
        shorter, longer = counts.reshape(-1, block.pool, 2).sum(axis=1).T
        values = np.log(shorter / longer)
        if longer.all():
            return Result(values, {})
        if self.bounded:
            n = count_templates(block, self._span()).reshape(-1, block.pool)
            return Result(np.where(longer, values, np.log((n * (n - 1) // 2).sum(axis=1))), {})
        remedy = "Raise r, lower m, use longer epochs, or set bounded=True"
        return Result(values, no_matches(shorter, longer, remedy))


def sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.15,
    delay: int = 1,
    relative: bool = True,
    bounded: bool = False,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Sample entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.15
        The tolerance. Templates match if no two of their samples differ by more than this.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
    bounded : bool, default=False
        What no matches give: NaN, or if True the largest value that the length allows,
        ``ln(n (n - 1) / 2)`` for n templates.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    SampEnTransformer

    Notes
    -----
    .. math:: \mathrm{SampEn} = -\ln(A / B)

    B counts the pairs of templates that match on m samples, and A those that match on m + 1. Both
    use the same ``n_times - m * delay`` templates, the maximum norm, ``<= r`` and no self-matches.
    A flat signal gives 0.

    With ``nan_policy="omit"``, the templates that hold no gap are pooled, and the SD is that of all
    samples outside gaps.

    References
    ----------
    Richman, J. S. and Moorman, J. R. (2000). Physiological time-series analysis using approximate
    entropy and sample entropy. American Journal of Physiology: Heart and Circulatory Physiology
    278, H2039-H2049. doi:10.1152/ajpheart.2000.278.6.H2039

    Examples
    --------
    >>> from skcomplexity import sample_entropy
    >>> x = [1, 2, 3, 5, 3, 1, 2, 4, 5, 7, 3, 2, 6, 2, 4, 8, 2]
    >>> round(sample_entropy(x, m=2, r=2, relative=False), 6)
    0.494696
    """
    measure = SampEnTransformer(
        m, r, delay, relative, bounded, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._call(x)


@dataclass(repr=False, eq=False)
class ApEnTransformer(_MatchingMeasure):
    r"""Approximate entropy (ApEn): a measure of irregularity that counts self-matches.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.2
        The tolerance. Templates match if no two of their samples differ by more than this.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    approximate_entropy, SampEnTransformer

    Notes
    -----
    .. math:: \mathrm{ApEn} = \Phi_m - \Phi_{m+1}, \qquad \Phi_k = \operatorname{mean}_i \ln C_i^k

    :math:`C_i^k` is the share of all templates of k samples that lie within ``<= r`` of template i
    in the maximum norm. The value keeps its sign, which can be negative for a regular signal.

    With ``nan_policy="omit"``, the templates that hold no gap are pooled, and the SD is that of all
    samples outside gaps.

    References
    ----------
    Pincus, S. M. (1991). Approximate entropy as a measure of system complexity. PNAS 88, 2297-2301.
    doi:10.1073/pnas.88.6.2297

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import ApEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> ApEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.17],
           [1.69]])
    """

    m: int = 2
    r: float = 0.2
    delay: int = 1
    relative: bool = True

    _features = ("apen",)

    def _of_matches(self, block: Block, tolerances: Array) -> Result:
        arguments = block.values, int(self.m), int(self.delay), tolerances
        counts = template_matches(*arguments, True, block.n_jobs)
        shorter, longer = (per_row(mean_log_shares, counts, shift) for shift in (0, 32))
        return Result(shorter - longer, {})


def approximate_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    delay: int = 1,
    relative: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Approximate entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.2
        The tolerance. Templates match if no two of their samples differ by more than this.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    ApEnTransformer

    Notes
    -----
    .. math:: \mathrm{ApEn} = \Phi_m - \Phi_{m+1}, \qquad \Phi_k = \operatorname{mean}_i \ln C_i^k

    :math:`C_i^k` is the share of all templates of k samples that lie within ``<= r`` of template i
    in the maximum norm. The value keeps its sign, which can be negative for a regular signal.

    With ``nan_policy="omit"``, the templates that hold no gap are pooled, and the SD is that of all
    samples outside gaps.

    References
    ----------
    Pincus, S. M. (1991). Approximate entropy as a measure of system complexity. PNAS 88, 2297-2301.
    doi:10.1073/pnas.88.6.2297

    Examples
    --------
    >>> from skcomplexity import approximate_entropy
    >>> round(approximate_entropy([85, 80, 89] * 17, r=3, relative=False), 6)
    -1.1e-05
    """
    return ApEnTransformer(m, r, delay, relative, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)
