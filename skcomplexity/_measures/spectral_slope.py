"""The spectral slope: the exponent of the power spectrum's trend."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result, TrainingData
from .._utils.validation import check_band, check_integer, check_positive
from .._utils.warning import warn
from ._log_log_fit import log_log_slopes
from ._welch import ROUNDING, frequencies_of, mark_leakage, welch_power

_SHORTEST_WINDOW = 256


@dataclass(repr=False, eq=False)
class SpectralSlopeTransformer(Measure):
    r"""The spectral slope: the exponent of the power spectrum's 1/f trend, negative for EEG.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    low, high : float, default=1 and 40
        The lowest and the highest frequency of the fit, in Hz, below ``sfreq / 2``.
    window : int, default=None
        The number of samples in each of Welch's Hann windows, which overlap by 50%. The mean of
        each window is removed. None is 256 samples or one second, whichever is longer, but at most
        the epoch.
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
    spectral_slope, BandPowerTransformer, DFATransformer

    Notes
    -----
    .. math:: S(f) \propto f^\beta

    The slope is fitted by least squares on logarithms. Peaks such as alpha are not removed, so they
    bias it; fit a range without them, such as 30 to 45 Hz, where that matters. If the ``info`` of
    MNE input records a filter, the fit is limited to its passband, with a warning.

    With ``nan_policy="omit"``, each window is weighted by the fraction of its samples that are
    present. In a window with a gap, the total power comes from those samples. The shape of the
    spectrum comes from the signal with its gaps interpolated as in :class:`BandpassFilter`, because
    cutting them out would cause spectral leakage.

    References
    ----------
    Lendner, J. D. et al. (2020). An electrophysiological marker of arousal level in humans. eLife
    9, e55092. doi:10.7554/eLife.55092

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SpectralSlopeTransformer
    >>> walk = np.random.RandomState(0).randn(50_000).cumsum()
    >>> SpectralSlopeTransformer(sfreq=250, low=4).fit_transform([walk]).round(1)
    array([[-1.9]])
    """

    sfreq: float | None = None
    low: float = 1
    high: float = 40
    window: int | None = None

    _feature_names = ("spectral_slope",)
    _undefined = Cause(
        "fewer than two frequency bins in the range have power", "Widen the range, or raise window"
    )
    _capabilities = Capabilities(handles_gaps=True, uses_sfreq=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)
        check_positive("low", self.low)
        check_positive("high", self.high)
        check_band(self.sfreq, self.low, self.high)
        check_integer("window", self.window, 4, optional=True)

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()
        check_band(self._sfreq, self.low, self.high)
        # Outside the passband, the slope would be that of the filter's roll-off.
        bottom, top = training.passband or (0, np.inf)
        if bottom <= self.low and self.high <= top:
            return
        low = max(self.low, bottom)
        high = min(self.high, top)
        if low < high:
            self.limits_ = bottom, top
        outcome = (
            f"is fitted over {low:g}-{high:g} Hz only" if low < high else "reflects the filter"
        )
        warn(
            f"X is filtered to {bottom:g}-{top:g} Hz, so the spectral slope {outcome}. Set low and "
            "high within that band."
        )

    def _min_length(self) -> int:
        return int(self.window or 4)

    def _compute(self, block: Block) -> Result:
        usual = max(_SHORTEST_WINDOW, round(self._sfreq))
        size = int(self.window or min(usual, block.n_times))
        # `limits_` exists only if `fit` has narrowed the range.
        bottom, top = getattr(self, "limits_", (0, np.inf))
        frequencies = frequencies_of(size, self._sfreq)
        kept = np.flatnonzero(
            (max(self.low, bottom) <= frequencies) & (frequencies <= min(self.high, top))
        )
        power = welch_power(block, size)
        floors = ROUNDING * power.sum(axis=1, keepdims=True)
        fitted = np.ascontiguousarray(power[:, kept])
        values = log_log_slopes(kept, fitted * (fitted >= floors))
        return mark_leakage(values, block, size, [kept])


def spectral_slope(
    x: Any,
    sfreq: float | None = None,
    low: float = 1,
    high: float = 40,
    window: int | None = None,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The spectral slope along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    low, high : float, default=1 and 40
        The lowest and the highest frequency of the fit, in Hz, below ``sfreq / 2``.
    window : int, default=None
        The number of samples in each of Welch's Hann windows, which overlap by 50%. The mean of
        each window is removed. None is 256 samples or one second, whichever is longer, but at most
        the epoch.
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
    SpectralSlopeTransformer

    Notes
    -----
    .. math:: S(f) \propto f^\beta

    The slope is fitted by least squares on logarithms. Peaks such as alpha are not removed, so they
    bias it; fit a range without them, such as 30 to 45 Hz, where that matters. If the ``info`` of
    MNE input records a filter, the fit is limited to its passband, with a warning.

    With ``nan_policy="omit"``, each window is weighted by the fraction of its samples that are
    present. In a window with a gap, the total power comes from those samples. The shape of the
    spectrum comes from the signal with its gaps interpolated as in :class:`BandpassFilter`, because
    cutting them out would cause spectral leakage.

    References
    ----------
    Lendner, J. D. et al. (2020). An electrophysiological marker of arousal level in humans. eLife
    9, e55092. doi:10.7554/eLife.55092

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import spectral_slope
    >>> round(spectral_slope(np.random.RandomState(0).randn(50_000).cumsum(), 250, low=4), 1)
    -1.9
    """
    measure = SpectralSlopeTransformer(
        sfreq, low, high, window, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
