"""Permutation entropy."""

import math
from dataclasses import dataclass, field
from typing import Any

from .._core import Block, Cause, Result
from .._kernels.jit import Array, per_row
from .._kernels.pattern_codes import code_entropies, window_variances
from .._utils.validation import check_embedding, check_flags, check_positive
from ._pattern_measure import PatternMeasure


@dataclass(repr=False, eq=False)
class PermEnTransformer(PatternMeasure):
    r"""Permutation entropy (PermEn): the Shannon entropy of the signal's ordinal patterns.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=5
        The number of samples in a pattern, from 2 to 20.
    delay : int, default=1
        The embedding delay, in samples.
    normalize : bool, default=True
        Whether to divide by ``ln(m!)``, for a value from 0 to 1. If False, it is in nats.
    weighted : bool, default=False
        Whether each window is weighted by its variance, so that small fluctuations matter less.
    alpha : float, default=1
        The order of the Renyi entropy. 1 is Shannon entropy; higher orders emphasise the frequent
        patterns.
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
    permutation_entropy, DispEnTransformer, StatisticalComplexityTransformer

    Notes
    -----
    .. math:: \mathrm{PermEn} = -\sum_\pi p(\pi) \ln p(\pi)

    :math:`p(\pi)` is the fraction of windows whose samples are in the order :math:`\pi`. Ties are
    ranked by time, with the earlier sample lower. If `alpha` is not 1, the value is
    :math:`\ln(\sum p^\alpha) / (1 - \alpha)`. A flat signal gives 0, or NaN if weighted. Fewer than
    m! windows bias the value downwards, and cause a warning.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Bandt, C. and Pompe, B. (2002). Permutation entropy: a natural complexity measure for time
    series. Physical Review Letters 88, 174102. doi:10.1103/PhysRevLett.88.174102

    Fadlallah, B., Chen, B., Keil, A. and Principe, J. (2013). Weighted-permutation entropy: a
    complexity measure for time series incorporating amplitude information. Physical Review E 87,
    022911. doi:10.1103/PhysRevE.87.022911

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import PermEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> PermEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.32],
           [0.99]])
    """

    m: int = 5
    delay: int = 1
    normalize: bool = True
    weighted: bool = False
    alpha: float = field(default=1, kw_only=True)

    _undefined = Cause("every window is flat, so all weights are 0", "Change the delay")

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2)
        check_flags(normalize=self.normalize, weighted=self.weighted)
        check_positive("alpha", self.alpha, or_zero=True)

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return ("wpermen" if self.weighted else "permen",)

    def _compute(self, block: Block) -> Array | Result:
        m = int(self.m)
        delay = int(self.delay)
        codes = self._ordinal_patterns(block)
        weights = None
        if self.weighted:
            weights = per_row(window_variances, block.values, m, delay, shape=codes.shape[1:])
        codes, weights = self._pooled(block, codes, weights)
        n_patterns = math.factorial(m)
        unit = math.log(n_patterns) if self.normalize else 1.0
        values = code_entropies(codes, n_patterns, weights, unit, float(self.alpha))
        return self._mark_too_few_windows(values, block)


def permutation_entropy(
    x: Any,
    m: int = 5,
    delay: int = 1,
    normalize: bool = True,
    weighted: bool = False,
    *,
    alpha: float = 1,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Permutation entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=5
        The number of samples in a pattern, from 2 to 20.
    delay : int, default=1
        The embedding delay, in samples.
    normalize : bool, default=True
        Whether to divide by ``ln(m!)``, for a value from 0 to 1. If False, it is in nats.
    weighted : bool, default=False
        Whether each window is weighted by its variance, so that small fluctuations matter less.
    alpha : float, default=1
        The order of the Renyi entropy. 1 is Shannon entropy; higher orders emphasise the frequent
        patterns.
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
    PermEnTransformer

    Notes
    -----
    .. math:: \mathrm{PermEn} = -\sum_\pi p(\pi) \ln p(\pi)

    :math:`p(\pi)` is the fraction of windows whose samples are in the order :math:`\pi`. Ties are
    ranked by time, with the earlier sample lower. If `alpha` is not 1, the value is
    :math:`\ln(\sum p^\alpha) / (1 - \alpha)`. A flat signal gives 0, or NaN if weighted. Fewer than
    m! windows bias the value downwards, and cause a warning.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Bandt, C. and Pompe, B. (2002). Permutation entropy: a natural complexity measure for time
    series. Physical Review Letters 88, 174102. doi:10.1103/PhysRevLett.88.174102

    Fadlallah, B., Chen, B., Keil, A. and Principe, J. (2013). Weighted-permutation entropy: a
    complexity measure for time series incorporating amplitude information. Physical Review E 87,
    022911. doi:10.1103/PhysRevE.87.022911

    Examples
    --------
    >>> from skcomplexity import permutation_entropy
    >>> round(permutation_entropy([4, 7, 9, 10, 6, 11, 3], m=3, normalize=False), 6)
    1.05492
    """
    measure = PermEnTransformer(
        m, delay, normalize, weighted, alpha=alpha, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
