"""Sample entropy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Result
from .._kernels.jit import Array
from .._utils.validation import check_flags
from ._template_matching import MatchingMeasure, matching_pairs, no_matches
from ._tolerance_measure import (
    count_templates,
)


@dataclass(repr=False, eq=False)
class SampEnTransformer(MatchingMeasure):
    r"""Sample entropy (SampEn): the irregularity of a signal, higher if it is less predictable.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    r : float, default=0.15
        The tolerance. Two templates match if their corresponding samples all differ by at most r.
    delay : int, default=1
        The embedding delay, in samples.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
    bounded : bool, default=False
        The result if no templates match. False gives NaN. True gives the upper bound for the
        signal's length, ``ln(n (n - 1) / 2)`` for n templates.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    See Also
    --------
    sample_entropy, MultiscaleEntropy, ApEnTransformer, FuzzyEnTransformer

    Notes
    -----
    .. math:: \mathrm{SampEn} = -\ln(A / B)

    B counts the pairs of templates that match on m samples, and A those that match on m + 1. Both
    use the same ``n_times - m * delay`` templates, the maximum norm, ``<= r`` and no self-matches.
    A flat signal gives 0.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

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

    _feature_names = ("sampen",)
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
        The embedding dimension: the number of samples in a template, from 1 to 20.
    r : float, default=0.15
        The tolerance. Two templates match if their corresponding samples all differ by at most r.
    delay : int, default=1
        The embedding delay, in samples.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
    bounded : bool, default=False
        The result if no templates match. False gives NaN. True gives the upper bound for the
        signal's length, ``ln(n (n - 1) / 2)`` for n templates.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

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

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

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
    return measure._as_function(x)
