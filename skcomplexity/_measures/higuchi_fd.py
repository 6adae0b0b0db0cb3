"""Higuchi's fractal dimension."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure
from .._core.segments import segments_of, step_sums
from .._kernels.curve_lengths import higuchi_dimensions
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, LENGTH
from .._utils.validation import MAX_SCALES, check_integer
from ._log_log_fit import slopes


@dataclass(repr=False, eq=False)
class HiguchiFDTransformer(Measure):
    r"""Higuchi's fractal dimension (HFD), from the waveform's length at several time lags.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    kmax : int, default=10
        The largest time interval k, in samples, from 2 to 10,000. A signal needs ``2 * kmax``
        samples.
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
    higuchi_fd, KatzFDTransformer, DFATransformer

    Notes
    -----
    .. math:: L(k) = \frac{N - 1}{k^2} \operatorname{mean}_j \operatorname{mean}_i
        |x_{j + (i + 1) k} - x_{j + i k}| \propto k^{-D}

    j runs over the k offsets. D is fitted by least squares on logarithms, for k from 1 to `kmax`.
    It is near 1 for a smooth curve and 2 for white noise.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled, and scaled to the full length of the signal.

    References
    ----------
    Higuchi, T. (1988). Approach to an irregular time series on the basis of the fractal theory.
    Physica D 31, 277-283. doi:10.1016/0167-2789(88)90081-4

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import HiguchiFDTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 50), np.random.RandomState(0).randn(1000)
    >>> HiguchiFDTransformer().fit_transform([sine, noise]).round(1)
    array([[1.],
           [2.]])
    """

    kmax: int = 10

    _feature_names = ("higuchi_fd",)
    _undefined = Cause(
        "the signal is exactly periodic, with a period of at most kmax samples",
        "Set kmax below its period, or impute the feature",
    )
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_integer("kmax", self.kmax, 2, MAX_SCALES)

    def _min_length(self) -> int:
        return 2 * int(self.kmax)

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(higuchi_dimensions, block.values, int(self.kmax))
        lags = np.arange(1, int(self.kmax) + 1)
        sums = step_sums(block.values, segments_of(block), lags)
        lengths = sums[LENGTH] / sums[COUNT] / lags**2
        return -slopes(np.log(lags), np.log(lengths), np.ones(lengths.shape, bool))


def higuchi_fd(
    x: Any, kmax: int = 10, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Higuchi's fractal dimension along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    kmax : int, default=10
        The largest time interval k, in samples, from 2 to 10,000. A signal needs ``2 * kmax``
        samples.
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
    HiguchiFDTransformer

    Notes
    -----
    .. math:: L(k) = \frac{N - 1}{k^2} \operatorname{mean}_j \operatorname{mean}_i
        |x_{j + (i + 1) k} - x_{j + i k}| \propto k^{-D}

    j runs over the k offsets. D is fitted by least squares on logarithms, for k from 1 to `kmax`.
    It is near 1 for a smooth curve and 2 for white noise.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled, and scaled to the full length of the signal.

    References
    ----------
    Higuchi, T. (1988). Approach to an irregular time series on the basis of the fractal theory.
    Physica D 31, 277-283. doi:10.1016/0167-2789(88)90081-4

    Examples
    --------
    >>> from skcomplexity import higuchi_fd
    >>> round(higuchi_fd(range(20), kmax=4), 12)
    1.0
    """
    return HiguchiFDTransformer(kmax, n_jobs=n_jobs, nan_policy=nan_policy)._as_function(x)
