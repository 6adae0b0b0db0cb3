"""Katz's fractal dimension."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure
from .._core.segments import segments_of, step_sums
from .._kernels.curve_lengths import katz_dimensions
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, LENGTH
from .._utils.validation import check_flags


@dataclass(repr=False, eq=False)
class KatzFDTransformer(Measure):
    r"""Katz's fractal dimension, from the length and the diameter of the waveform.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    planar : bool, default=False
        False measures distances in amplitude alone, as other libraries do. True measures them in
        the time-amplitude plane, with one unit per sample, as the papers do; that value depends on
        the signal's units.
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
    katz_fd, HiguchiFDTransformer, LineLengthTransformer

    Notes
    -----
    .. math:: D = \frac{\log n}{\log n + \log(d / L)}

    n is the number of steps, L the curve's length, and d its greatest distance from the first
    point. D is undefined if d equals the mean step a = L / n, and for a flat signal unless `planar`
    is True.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled, and scaled to the full length of the signal.

    References
    ----------
    Katz, M. J. (1988). Fractals and the analysis of waveforms. Computers in Biology and Medicine
    18, 145-156. doi:10.1016/0010-4825(88)90041-8

    Examples
    --------
    >>> from skcomplexity import KatzFDTransformer
    >>> KatzFDTransformer().fit_transform([[0, 1, 2, 3], [0, 2, 1, 3]]).round(6)
    array([[1.      ],
           [1.869066]])
    """

    planar: bool = False

    _feature_names = ("katz_fd",)
    _undefined = Cause(
        "the Katz dimension is undefined: the diameter d equals the mean step a, so log(d/a) = 0",
        "Set planar=True",
    )
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_flags(planar=self.planar)

    def _min_length(self) -> int:
        return 3

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(katz_dimensions, block.values, bool(self.planar))
        x = block.values
        segments = segments_of(block)
        firsts = segments.starts[np.searchsorted(segments.rows, np.arange(len(x)))]
        origins = x[np.arange(len(x)), firsts]
        if self.planar:
            offsets = x - origins[:, None], np.arange(block.n_times) - firsts[:, None]
            diameter = np.fmax.reduce(np.hypot(*offsets), axis=1)
            steps = np.hypot(1, np.diff(x))
            mean_step = np.nansum(steps, axis=1) / np.isfinite(steps).sum(axis=1)
        else:
            diameter = np.fmax(
                np.fmax.reduce(x, axis=1) - origins, origins - np.fmin.reduce(x, axis=1)
            )
            sums = step_sums(x, segments, [1])[..., 0]
            mean_step = sums[LENGTH] / sums[COUNT]
        denominator = np.log(diameter / mean_step)
        is_defined = np.isfinite(denominator) & (abs(denominator) > 1e-9)  # as in the kernel
        return np.where(is_defined, np.log(block.n_times - 1) / denominator, np.nan)


def katz_fd(
    x: Any, planar: bool = False, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Katz's fractal dimension along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    planar : bool, default=False
        False measures distances in amplitude alone, as other libraries do. True measures them in
        the time-amplitude plane, with one unit per sample, as the papers do; that value depends on
        the signal's units.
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
    KatzFDTransformer

    Notes
    -----
    .. math:: D = \frac{\log n}{\log n + \log(d / L)}

    n is the number of steps, L the curve's length, and d its greatest distance from the first
    point. D is undefined if d equals the mean step a = L / n, and for a flat signal unless `planar`
    is True.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled, and scaled to the full length of the signal.

    References
    ----------
    Katz, M. J. (1988). Fractals and the analysis of waveforms. Computers in Biology and Medicine
    18, 145-156. doi:10.1016/0010-4825(88)90041-8

    Examples
    --------
    >>> from skcomplexity import katz_fd
    >>> round(katz_fd([0, 2, 1, 3], planar=True), 6)
    1.424619
    """
    return KatzFDTransformer(planar, n_jobs=n_jobs, nan_policy=nan_policy)._as_function(x)
