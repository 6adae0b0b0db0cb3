"""The Hurst exponent, by rescaled range analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import poch

from .._core import Block, Result
from .._core.bridging import joined
from .._core.segments import is_fragmented
from .._kernels.fluctuations import rescaled_ranges, rescaled_ranges_at
from .._kernels.jit import Array, per_row
from .._utils.validation import check_flags
from ._log_log_fit import log_log_slopes
from ._scaling_measure import ScalingMeasure, starts_between_gaps


@lru_cache(maxsize=1024)
def _white_noise_rescaled_range(n: int) -> float:
    """The expected R/S of n samples of white noise, by Anis and Lloyd (1976)."""
    steps = np.arange(1, n)
    return float(np.sqrt((n - steps) / steps).sum() / np.sqrt(np.pi) / poch((n - 1) / 2, 0.5))


@dataclass(repr=False, eq=False)
class HurstTransformer(ScalingMeasure):
    r"""The Hurst exponent by rescaled range: above 0.5 if trends persist, below if they revert.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    windows : list of int, default=None
        Window sizes in samples. None uses sizes from 16 to half the signal's length, each 50%
        larger than the last, which needs at least 48 samples.
    corrected : bool, default=True
        Whether to remove the bias of short windows, so that white noise gives 0.5 on average.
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
    hurst_exponent, DFATransformer

    Notes
    -----
    .. math:: \operatorname{mean}(R / S) \propto n^H

    In each window of n samples that is not flat, R is the range of the cumulative sum of the
    deviations from the window's mean, and S the population SD. H is fitted by least squares on
    logarithms. The correction divides by white noise's expected R/S, and adds 0.5 to the slope.
    Like every R/S estimate, it is biased towards 0.5 for exponents near 0 or 1.

    With ``nan_policy="omit"``, the windows within the segments between gaps are pooled, and the
    default sizes depend on the full length of the signal. For a size that is longer than most
    segments, the segments are concatenated first.

    References
    ----------
    Hurst, H. E. (1951). Long-term storage capacity of reservoirs. Transactions of the American
    Society of Civil Engineers 116, 770-799. doi:10.1061/TACEAT.0006518

    Anis, A. A. and Lloyd, E. H. (1976). The expected value of the adjusted rescaled Hurst range of
    independent normal summands. Biometrika 63, 111-116. doi:10.1093/biomet/63.1.111

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import HurstTransformer
    >>> noise = np.random.RandomState(0).randn(10_000)
    >>> HurstTransformer().fit_transform([noise, noise.cumsum()]).round(1)
    array([[0.5],
           [1. ]])
    """

    windows: Sequence[int] | None = None
    corrected: bool = True

    _feature_names = ("hurst",)
    _default_sizes = (16, 1.5, 2)

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(corrected=self.corrected)

    def _evaluate_with_gaps(self, block: Block) -> Result:
        result = super()._evaluate_with_gaps(block)
        largest = block.n_times / 2 if self.windows is None else max(self.windows)
        return result.mark_unreliable(  # each boundary inflates the cumulative sum's range
            is_fragmented(block, largest / 4),
            "the largest windows span many gaps",
            "Use windows that fit between the gaps",
        )

    def _compute(self, block: Block) -> Array:
        sizes = self._sizes(block.n_times)
        if block.has_gaps:
            signals, _ = joined(block)
            ranges = np.column_stack(
                [
                    per_row(rescaled_ranges_at, signals, starts_between_gaps(block, n, n), n)
                    for n in sizes.tolist()
                ]
            )
        else:
            ranges = per_row(rescaled_ranges, block.values, sizes, shape=sizes.shape)
        if self.corrected:
            ranges *= np.sqrt(sizes) / [_white_noise_rescaled_range(n) for n in sizes.tolist()]
        return log_log_slopes(sizes, ranges)


def hurst_exponent(
    x: Any,
    windows: Sequence[int] | None = None,
    corrected: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The Hurst exponent along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    windows : list of int, default=None
        Window sizes in samples. None uses sizes from 16 to half the signal's length, each 50%
        larger than the last, which needs at least 48 samples.
    corrected : bool, default=True
        Whether to remove the bias of short windows, so that white noise gives 0.5 on average.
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
    HurstTransformer

    Notes
    -----
    .. math:: \operatorname{mean}(R / S) \propto n^H

    In each window of n samples that is not flat, R is the range of the cumulative sum of the
    deviations from the window's mean, and S the population SD. H is fitted by least squares on
    logarithms. The correction divides by white noise's expected R/S, and adds 0.5 to the slope.
    Like every R/S estimate, it is biased towards 0.5 for exponents near 0 or 1.

    With ``nan_policy="omit"``, the windows within the segments between gaps are pooled, and the
    default sizes depend on the full length of the signal. For a size that is longer than most
    segments, the segments are concatenated first.

    References
    ----------
    Hurst, H. E. (1951). Long-term storage capacity of reservoirs. Transactions of the American
    Society of Civil Engineers 116, 770-799. doi:10.1061/TACEAT.0006518

    Anis, A. A. and Lloyd, E. H. (1976). The expected value of the adjusted rescaled Hurst range of
    independent normal summands. Biometrika 63, 111-116. doi:10.1093/biomet/63.1.111

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import hurst_exponent
    >>> round(hurst_exponent(np.random.RandomState(0).randn(10_000)), 1)
    0.5
    """
    measure = HurstTransformer(windows, corrected, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
