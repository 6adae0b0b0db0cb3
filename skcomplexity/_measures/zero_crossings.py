"""Zero crossings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Measure
from .._core.runner import Plan
from .._core.segments import segments_of
from .._kernels.curve_lengths import crossings, sign_changes
from .._kernels.jit import Array, per_row, read_only
from .._kernels.moments import TIE
from .._kernels.segments import add_crossings
from .._utils.validation import check_flags


@dataclass(repr=False, eq=False)
class ZeroCrossingsTransformer(Measure):
    r"""The number of zero crossings, which follows the dominant frequency.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    center : bool, default=True
        Whether to count crossings of the signal's mean instead of crossings of 0.
    normalize : bool, default=False
        Whether to divide by the number of samples. Use it for epochs of unequal length.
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
    zero_crossings, PetrosianFDTransformer, HjorthTransformer

    Notes
    -----
    .. math:: Z = \sum_t \left[\,(x_t < \bar{x}) \ne (x_{t+1} < \bar{x})\,\right]

    With ``nan_policy="omit"``, the crossings within the segments between gaps are pooled, and
    scaled to the full length of the signal.

    References
    ----------
    Kedem, B. (1986). Spectral analysis and discrimination by zero-crossings. Proceedings of the
    IEEE 74, 1477-1493. doi:10.1109/PROC.1986.13663

    Examples
    --------
    >>> from skcomplexity import ZeroCrossingsTransformer
    >>> ZeroCrossingsTransformer().fit_transform([[0, 3, 1, 2]])
    array([[3.]])
    """

    center: bool = True
    normalize: bool = False

    _feature_names = ("zero_crossings",)
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_flags(center=self.center, normalize=self.normalize)

    def _min_length(self) -> int:
        return 2

    def _plan(self) -> Plan:
        return super()._plan()._replace(shortcut=None if self.center else self._unscreened)

    def _unscreened(self, signals: Array) -> Array:
        """The one-pass route of `Plan.shortcut`; NaN where a signal needs the usual checks."""
        return per_row(sign_changes, signals) / (signals.shape[1] if self.normalize else 1)

    def _compute(self, block: Block) -> Array:
        if block.has_gaps:
            sums = np.zeros((len(block.values), 2))
            # Lowered slightly, so that rounding never puts a sample equal to the mean below it.
            levels = (block.moments() * [1, -TIE]).sum(axis=1) * bool(self.center)
            add_crossings(read_only(block.values), segments_of(block).bounds, levels, sums)
            counts = (block.n_times - 1) * sums[:, 1] / sums[:, 0]
        else:
            counts = per_row(crossings, block.values, bool(self.center))
        return counts / block.n_times if self.normalize else counts


def zero_crossings(
    x: Any,
    center: bool = True,
    normalize: bool = False,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The number of zero crossings along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    center : bool, default=True
        Whether to count crossings of the signal's mean instead of crossings of 0.
    normalize : bool, default=False
        Whether to divide by the number of samples. Use it for epochs of unequal length.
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
    ZeroCrossingsTransformer

    Notes
    -----
    .. math:: Z = \sum_t \left[\,(x_t < \bar{x}) \ne (x_{t+1} < \bar{x})\,\right]

    With ``nan_policy="omit"``, the crossings within the segments between gaps are pooled, and
    scaled to the full length of the signal.

    References
    ----------
    Kedem, B. (1986). Spectral analysis and discrimination by zero-crossings. Proceedings of the
    IEEE 74, 1477-1493. doi:10.1109/PROC.1986.13663

    Examples
    --------
    >>> from skcomplexity import zero_crossings
    >>> zero_crossings([1, -1, -2, 3], center=False)
    2.0
    """
    measure = ZeroCrossingsTransformer(center, normalize, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
