"""The spectral slope: the exponent of the power spectrum's trend."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result, TrainingData
from .._kernels.fluctuations import power_law_exponents
from .._kernels.jit import Array, per_row
from .._utils.validation import check_band, check_integer, check_positive
from .._utils.warning import warn
from ._welch import ROUNDING, frequencies_of, mark_leakage, welch_power

_SHORTEST_WINDOW = 256


@lru_cache(maxsize=64)
def _fitted_bins(size: int, sfreq: float, low: float, high: float) -> tuple[slice, Array]:
    """The frequency bins from ``low`` to ``high``, and the logarithms of their indices."""
    frequencies = frequencies_of(size, sfreq)
    start = frequencies.searchsorted(low)
    stop = frequencies.searchsorted(high, side="right")
    return slice(start, stop), np.log(np.arange(start, stop))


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

    def _window_size(self, n_times: int) -> int:
        return int(self.window or min(max(_SHORTEST_WINDOW, round(self._sfreq)), n_times))

    def _range(self) -> tuple[float, float]:
        """The frequencies that the line is fitted between."""
        # `limits_` exists only if `fit` has narrowed the range.
        bottom, top = getattr(self, "limits_", (0, np.inf))
        return max(self.low, bottom), min(self.high, top)

    def _params_as_used(self, n_times: int | None) -> dict[str, Any]:
        edges = zip(("low", "high"), self._range(), strict=True)
        used = {name: edge for name, edge in edges if edge != getattr(self, name)}
        if self.window is None and n_times and self._sfreq:
            used["window"] = self._window_size(n_times)
        return used

    def _compute(self, block: Block) -> Result:
        size = self._window_size(block.n_times)
        bins, log_bins = _fitted_bins(size, float(self._sfreq), *map(float, self._range()))
        power = welch_power(block, size)
        floors = ROUNDING * power.sum(axis=1, keepdims=True)
        fitted = power[:, bins]
        values = per_row(power_law_exponents, fitted * (fitted >= floors), log_bins)
        return mark_leakage(values, block, size, [bins])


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
