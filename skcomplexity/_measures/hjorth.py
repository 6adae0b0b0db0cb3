"""Hjorth's mobility and complexity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure
from .._core.segments import second_difference_sums, segments_of, step_sums
from .._kernels.curve_lengths import hjorth_ratios
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, SQUARES, SUM
from .._utils.validation import check_positive


def _sd(sums: Array) -> Array:
    """The population SD of first or second differences, from their pooled sums."""
    squares = sums[SQUARES] / sums[COUNT]
    variances = squares - (sums[SUM] / sums[COUNT]) ** 2
    return np.sqrt(variances * (variances > 1e-13 * squares))  # less is rounding error


@dataclass(repr=False, eq=False)
class HjorthTransformer(Measure):
    r"""Hjorth's mobility, a mean frequency, and complexity, which is 1 for a sinusoid.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 2)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, 2 * n_channels)``.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz, for mobility in radians per second. None gives radians per sample.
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
    hjorth_parameters, ZeroCrossingsTransformer, SpecEnTransformer

    Notes
    -----
    .. math:: \mathrm{mobility}(x) = \frac{\mathrm{SD}(\Delta x)}{\mathrm{SD}(x)}, \qquad
        \mathrm{complexity}(x) = \frac{\mathrm{mobility}(\Delta x)}{\mathrm{mobility}(x)}

    :math:`\Delta x` is the signal's first difference, and SD the population standard deviation.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled.

    References
    ----------
    Hjorth, B. (1970). EEG analysis based on time domain properties. Electroencephalography and
    Clinical Neurophysiology 29, 306-310. doi:10.1016/0013-4694(70)90143-4

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import HjorthTransformer
    >>> HjorthTransformer().fit_transform([np.sin(np.arange(1000) / 5)]).round(2)
    array([[0.2, 1. ]])
    """

    sfreq: float | None = None

    _feature_names = ("hjorth_mobility", "hjorth_complexity")
    _undefined = Cause("the signal is a straight line", "Drop it, or impute its features")
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)

    def _min_length(self) -> int:
        return 3

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(hjorth_ratios, block.values, float(self.sfreq or 1), shape=(2,))
        first_sd = _sd(step_sums(block.values, segments_of(block), [1])[..., 0])
        second_sd = _sd(second_difference_sums(block))
        mobility = first_sd / block.moments()[:, 1]
        return np.column_stack([mobility * (self.sfreq or 1), second_sd / first_sd / mobility])


def hjorth_parameters(
    x: Any, sfreq: float | None = None, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Array:
    r"""Hjorth's mobility and complexity along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float, default=None
        The sampling rate in Hz, for mobility in radians per second. None gives radians per sample.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    parameters : ndarray of shape (..., 2)
        Mobility and complexity.

    See Also
    --------
    HjorthTransformer

    Notes
    -----
    .. math:: \mathrm{mobility}(x) = \frac{\mathrm{SD}(\Delta x)}{\mathrm{SD}(x)}, \qquad
        \mathrm{complexity}(x) = \frac{\mathrm{mobility}(\Delta x)}{\mathrm{mobility}(x)}

    :math:`\Delta x` is the signal's first difference, and SD the population standard deviation.

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled.

    References
    ----------
    Hjorth, B. (1970). EEG analysis based on time domain properties. Electroencephalography and
    Clinical Neurophysiology 29, 306-310. doi:10.1016/0013-4694(70)90143-4

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import hjorth_parameters
    >>> alpha = np.sin(2 * np.pi * 10 * np.arange(2000) / 1000)
    >>> mobility, complexity = hjorth_parameters(alpha, sfreq=1000)
    >>> print(f"{mobility / (2 * np.pi):.0f} Hz")
    10 Hz
    """
    return HjorthTransformer(sfreq, n_jobs=n_jobs, nan_policy=nan_policy)._as_function(x)
