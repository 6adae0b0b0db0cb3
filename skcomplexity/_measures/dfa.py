"""Detrended fluctuation analysis."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._core import Block
from .._core.bridging import joined
from .._core.segments import segments_of
from .._kernels.fluctuations import detrended_fluctuations, pooled_fluctuations
from .._kernels.jit import Array, per_row
from .._utils.validation import check_flags, check_option
from ._log_log_fit import ScalingCurve, log_log_slopes
from ._scaling_measure import ScalingMeasure, mean_of_windows, window_variances


@dataclass(repr=False, eq=False)
class DFATransformer(ScalingMeasure):
    r"""Detrended fluctuation analysis (DFA) exponent: 0.5 for white noise, 1.5 for Brownian noise.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    windows : list of int, default=None
        Window sizes in samples. None uses sizes from 4 to a tenth of the signal's length, each 20%
        larger than the last, which needs at least 58 samples.
    overlap : bool, default=False
        Whether the windows overlap by half.
    average : {"rms", "mean"}, default="rms"
        How the windows' fluctuations combine: by their root mean square, or by their mean. For the
        long-range correlations of a band's :class:`Envelope`, Hardstone et al. use "mean" with
        overlap, and windows of 2 to 30 s.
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
    dfa_exponent, MFDFATransformer, HurstTransformer, Envelope, plot.scaling_curve

    Notes
    -----
    .. math:: F(n) \propto n^\alpha

    The cumulative sum of the centred signal is divided into windows of n samples, and F(n) is its
    root mean square after each window is linearly detrended. :math:`\alpha` is fitted by least
    squares on logarithms, over the sizes where F is not 0.

    With ``nan_policy="omit"``, the windows within the segments between gaps are pooled, and the
    default sizes depend on the full length of the signal. For a size that is longer than most
    segments, the segments are concatenated first.

    References
    ----------
    Peng, C.-K. et al. (1994). Mosaic organization of DNA nucleotides. Physical Review E 49,
    1685-1689. doi:10.1103/PhysRevE.49.1685

    Hardstone, R. et al. (2012). Detrended fluctuation analysis: a scale-free view on neuronal
    oscillations. Frontiers in Physiology 3, 450. doi:10.3389/fphys.2012.00450

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import DFATransformer
    >>> noise = np.random.RandomState(0).randn(10_000)
    >>> DFATransformer().fit_transform([noise, noise.cumsum()]).round(1)
    array([[0.5],
           [1.5]])
    """

    windows: Sequence[int] | None = None
    _: KW_ONLY
    overlap: bool = False
    average: str = "rms"

    _feature_names = ("dfa",)
    _default_sizes = (4, 1.2, 10)

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(overlap=self.overlap)
        check_option("average", self.average, ("rms", "mean"))

    def _fluctuations(self, block: Block, sizes: Array) -> Array:
        """F(n) as (signal, size). The default options have dedicated kernels."""
        if not self.overlap and self.average == "rms":
            if block.has_gaps:
                arguments = joined(block)[0], segments_of(block).bounds, sizes
                return per_row(pooled_fluctuations, *arguments, shape=sizes.shape)
            return per_row(detrended_fluctuations, block.values, sizes, shape=sizes.shape)
        variances = window_variances(block, sizes, sizes // 2 if self.overlap else sizes, False)
        if self.average == "mean":
            return np.column_stack([mean_of_windows(np.sqrt(some)) for some in variances])
        return np.sqrt(np.column_stack([mean_of_windows(some) for some in variances]))

    def _compute(self, block: Block) -> Array:
        sizes = self._sizes(block.n_times)
        return log_log_slopes(sizes, self._fluctuations(block, sizes))

    def curve(self, x: Any) -> ScalingCurve:
        """Compute one signal's fluctuation function, inside and outside the fitted range.

        Parameters
        ----------
        x : array-like of shape (n_times,)
            One signal.

        Returns
        -------
        curve : ScalingCurve
            For :func:`plot.scaling_curve`.
        """
        return self._curve(x, self._fluctuations, self._feature_names)


def dfa_exponent(
    x: Any,
    windows: Sequence[int] | None = None,
    *,
    overlap: bool = False,
    average: str = "rms",
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The exponent of detrended fluctuation analysis along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    windows : list of int, default=None
        Window sizes in samples. None uses sizes from 4 to a tenth of the signal's length, each 20%
        larger than the last, which needs at least 58 samples.
    overlap : bool, default=False
        Whether the windows overlap by half.
    average : {"rms", "mean"}, default="rms"
        How the windows' fluctuations combine: by their root mean square, or by their mean. For the
        long-range correlations of a band's :class:`Envelope`, Hardstone et al. use "mean" with
        overlap, and windows of 2 to 30 s.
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
    DFATransformer

    Notes
    -----
    .. math:: F(n) \propto n^\alpha

    The cumulative sum of the centred signal is divided into windows of n samples, and F(n) is its
    root mean square after each window is linearly detrended. :math:`\alpha` is fitted by least
    squares on logarithms, over the sizes where F is not 0.

    With ``nan_policy="omit"``, the windows within the segments between gaps are pooled, and the
    default sizes depend on the full length of the signal. For a size that is longer than most
    segments, the segments are concatenated first.

    References
    ----------
    Peng, C.-K. et al. (1994). Mosaic organization of DNA nucleotides. Physical Review E 49,
    1685-1689. doi:10.1103/PhysRevE.49.1685

    Hardstone, R. et al. (2012). Detrended fluctuation analysis: a scale-free view on neuronal
    oscillations. Frontiers in Physiology 3, 450. doi:10.3389/fphys.2012.00450

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import dfa_exponent
    >>> round(dfa_exponent(np.random.RandomState(0).randn(10_000)), 1)
    0.5
    """
    measure = DFATransformer(
        windows, overlap=overlap, average=average, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
