"""Time-reversal asymmetry."""

from dataclasses import dataclass
from typing import Any

from .._core import Block, Capabilities, Cause, Measure
from .._core.segments import segments_of, step_sums
from .._kernels.curve_lengths import step_skewness
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, CUBES, SQUARES
from .._utils.validation import check_integer


@dataclass(repr=False, eq=False)
class TimeAsymmetryTransformer(Measure):
    r"""Time-reversal asymmetry: positive if the signal rises more steeply than it falls.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    lag : int, default=1
        The time lag of the differences, in samples.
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
    time_asymmetry, SurrogateComparison

    Notes
    -----
    .. math:: A = \operatorname{mean}(d^3) / \operatorname{mean}(d^2)^{3/2}, \qquad
        d_t = x_{t+\mathrm{lag}} - x_t

    It is 0 on average for a linear Gaussian process, and for any static nonlinear transformation of
    one.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled.

    References
    ----------
    Schreiber, T. and Schmitz, A. (1997). Discrimination power of measures for nonlinearity in a
    time series. Physical Review E 55, 5443-5447. doi:10.1103/PhysRevE.55.5443

    Examples
    --------
    >>> from skcomplexity import TimeAsymmetryTransformer
    >>> TimeAsymmetryTransformer().fit_transform([[0, 3, 2, 1, 0], [0, 1, 2, 3, 0]]).round(2)
    array([[ 1.15],
           [-1.15]])
    """

    lag: int = 1

    _feature_names = ("time_asymmetry",)
    _undefined = Cause("all differences at this lag are 0", "Change the lag")
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_integer("lag", self.lag)

    def _min_length(self) -> int:
        return int(self.lag) + 1

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(step_skewness, block.values, int(self.lag))
        sums = step_sums(block.values, segments_of(block), [self.lag])[..., 0]
        return sums[CUBES] / sums[COUNT] / (sums[SQUARES] / sums[COUNT]) ** 1.5


def time_asymmetry(
    x: Any, lag: int = 1, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Time-reversal asymmetry along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    lag : int, default=1
        The time lag of the differences, in samples.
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
    TimeAsymmetryTransformer

    Notes
    -----
    .. math:: A = \operatorname{mean}(d^3) / \operatorname{mean}(d^2)^{3/2}, \qquad
        d_t = x_{t+\mathrm{lag}} - x_t

    It is 0 on average for a linear Gaussian process, and for any static nonlinear transformation of
    one.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled.

    References
    ----------
    Schreiber, T. and Schmitz, A. (1997). Discrimination power of measures for nonlinearity in a
    time series. Physical Review E 55, 5443-5447. doi:10.1103/PhysRevE.55.5443

    Examples
    --------
    >>> from skcomplexity import time_asymmetry
    >>> round(time_asymmetry([0, 3, 2, 1, 0]), 2)
    1.15
    """
    measure = TimeAsymmetryTransformer(lag, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
