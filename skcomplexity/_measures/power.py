"""The power spectrum by Welch's method: band power and the spectral slope."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._base.measure import Measure
from .._kernels.jit import Array
from .._signals.block import Block
from .._signals.features import Feature
from .._signals.results import Cause
from .._support.bands import EEG_BANDS, Bands, check_bands
from .._support.params import check_band, check_flags, check_integer, check_positive
from .slopes import log_log_slopes
from .spectra import welch_power

_SECONDS_A_WINDOW = 2
_ROUNDING = 1e-28  # of all power: what the transform's own rounding leaves at other frequencies


def _frequencies(size: int, sfreq: float) -> Array:
    # Rounded, so that a frequency on a band's edge falls on the side that the definition says.
    return np.round(np.arange(size // 2 + 1) * sfreq / size, 9)


@dataclass(repr=False, eq=False)
class BandPowerTransformer(Measure):
    r"""The power in each frequency band, by Welch's method.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, n_bands)``, and ``(n_epochs, n_channels, n_times)``
    to ``(n_epochs, n_channels * n_bands)``.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    relative : bool, default=True
        Whether to divide by the power at all frequencies. If False, it is in squared signal units.
    log : bool, default=True
        Whether to take the natural logarithm.
    window : int, default=None
        Samples in each of Welch's windows. None is two seconds, or the whole of a shorter signal.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    band_power, SpectralSlopeTransformer, SpecEnTransformer, FrequencyBands

    Notes
    -----
    .. math:: P = \sum_{\mathrm{low} \le f < \mathrm{high}} S(f)\, \Delta f

    S is the one-sided density, averaged over Hann windows that overlap by half and each lose their
    mean.

    References
    ----------
    Welch, P. D. (1967). The use of fast Fourier transform for the estimation of power spectra. IEEE
    Transactions on Audio and Electroacoustics 15, 70-73.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import BandPowerTransformer
    >>> time = np.arange(1000) / 100
    >>> x = 2 * np.sin(2 * np.pi * 10 * time) + np.sin(2 * np.pi * 20 * time)
    >>> BandPowerTransformer(sfreq=100, log=False).fit_transform([x]).round(2)
    array([[0. , 0. , 0.8, 0.2, 0. ]])
    """

    sfreq: float
    bands: Bands | None = None
    relative: bool = True
    log: bool = True
    _: KW_ONLY
    window: int | None = None

    _undefined = Cause(
        "a band holds no frequency of the spectrum, or no power",
        "Widen the band, or use longer epochs or windows",
    )

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq)
        check_bands(self.bands)
        for band, (low, high) in self._bands().items():
            try:
                check_band(self.sfreq, low, high)
            except ValueError as error:
                raise ValueError(f"In bands, {band!r} is ({low}, {high}): {error}") from None
        check_flags(relative=self.relative, log=self.log)
        check_integer("window", self.window, 2, optional=True)

    def _bands(self) -> Any:
        return self.bands or EEG_BANDS

    @property
    def _features(self) -> tuple[str, ...]:
        return ("relative_power" if self.relative else "power",) * len(self._bands())

    def _fields(self) -> list[Feature]:
        return [Feature(self._features[0]).at("band", band) for band in self._bands()]

    def _min_length(self) -> int:
        return int(self.window or 2)

    def _compute(self, block: Block) -> Array:
        size = int(self.window or min(max(round(_SECONDS_A_WINDOW * self.sfreq), 2), block.n_times))
        power = welch_power(block.values - block.moments()[:, :1], size)
        frequencies, total = _frequencies(size, self.sfreq), power.sum(axis=1, keepdims=True)
        edges = [(low or 0, high or np.inf) for low, high in self._bands().values()]
        values = np.column_stack(
            [
                power[:, start:stop].sum(axis=1) if stop > start else np.full(len(power), np.nan)
                for start, stop in np.searchsorted(frequencies, edges)
            ]
        )
        values[values < _ROUNDING * total] = 0
        values /= total if self.relative else 1
        return np.log(values) if self.log else values


def band_power(
    x: Any,
    sfreq: float,
    bands: Bands | None = None,
    relative: bool = True,
    log: bool = True,
    *,
    window: int | None = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The power in each frequency band, along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float
        The sampling rate in Hz.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    relative : bool, default=True
        Whether to divide by the power at all frequencies. If False, it is in squared signal units.
    log : bool, default=True
        Whether to take the natural logarithm.
    window : int, default=None
        Samples in each of Welch's windows. None is two seconds, or the whole of a shorter signal.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.

    Returns
    -------
    power : ndarray of shape (..., n_bands)
        In the order of the bands.

    See Also
    --------
    BandPowerTransformer

    Notes
    -----
    .. math:: P = \sum_{\mathrm{low} \le f < \mathrm{high}} S(f)\, \Delta f

    S is the one-sided density, averaged over Hann windows that overlap by half and each lose their
    mean.

    References
    ----------
    Welch, P. D. (1967). The use of fast Fourier transform for the estimation of power spectra. IEEE
    Transactions on Audio and Electroacoustics 15, 70-73.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import band_power
    >>> alpha = 2 * np.sin(2 * np.pi * 10 * np.arange(1000) / 100)
    >>> band_power(alpha, 100, {"alpha": (8, 13)}, relative=False, log=False).round(2)
    array([2.])
    """
    measure = BandPowerTransformer(
        sfreq, bands, relative, log, window=window, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._call(x, keep_axis=True)


@dataclass(repr=False, eq=False)
class SpectralSlopeTransformer(Measure):
    r"""The spectral slope: the exponent of the power spectrum's 1/f trend, negative for EEG.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz.
    low, high : float, default=1 and 40
        The lowest and the highest frequency of the fit, in Hz, below ``sfreq / 2``.
    window : int, default=256
        Samples in each of Welch's Hann windows, which overlap by half and each lose their mean.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    spectral_slope, BandPowerTransformer, DFATransformer

    Notes
    -----
    .. math:: S(f) \propto f^\beta

    The slope is fitted by least squares on logarithms. Peaks such as alpha are not removed, so they
    pull on it; fit a range without them, such as 30 to 45 Hz, where that matters.

    References
    ----------
    Lendner, J. D. et al. (2020). An electrophysiological marker of arousal level in humans. eLife
    9, e55092.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SpectralSlopeTransformer
    >>> walk = np.random.RandomState(0).randn(50_000).cumsum()
    >>> SpectralSlopeTransformer(sfreq=250, low=4).fit_transform([walk]).round(1)
    array([[-1.9]])
    """

    sfreq: float
    low: float = 1
    high: float = 40
    window: int = 256

    _features = ("spectral_slope",)
    _undefined = Cause(
        "fewer than two frequencies of the range hold power", "Widen the range, or raise window"
    )

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq)
        check_positive("low", self.low)
        check_positive("high", self.high)
        check_band(self.sfreq, self.low, self.high)
        check_integer("window", self.window, 4)

    def _min_length(self) -> int:
        return int(self.window)

    def _compute(self, block: Block) -> Array:
        power = welch_power(block.values - block.moments()[:, :1], int(self.window))
        power[power < _ROUNDING * power.sum(axis=1, keepdims=True)] = 0
        frequencies = _frequencies(int(self.window), self.sfreq)
        kept = np.flatnonzero((self.low <= frequencies) & (frequencies <= self.high))
        return log_log_slopes(kept, np.ascontiguousarray(power[:, kept]))


def spectral_slope(
    x: Any,
    sfreq: float,
    low: float = 1,
    high: float = 40,
    window: int = 256,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The spectral slope along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float
        The sampling rate in Hz.
    low, high : float, default=1 and 40
        The lowest and the highest frequency of the fit, in Hz, below ``sfreq / 2``.
    window : int, default=256
        Samples in each of Welch's Hann windows, which overlap by half and each lose their mean.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value a signal, NaN where it is undefined.

    See Also
    --------
    SpectralSlopeTransformer

    Notes
    -----
    .. math:: S(f) \propto f^\beta

    The slope is fitted by least squares on logarithms. Peaks such as alpha are not removed, so they
    pull on it; fit a range without them, such as 30 to 45 Hz, where that matters.

    References
    ----------
    Lendner, J. D. et al. (2020). An electrophysiological marker of arousal level in humans. eLife
    9, e55092.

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
    return measure._call(x)
