"""The power spectrum by Welch's method: band power and the spectral slope."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._base.capabilities import Capabilities
from .._base.measure import Measure
from .._kernels.jit import Array
from .._signals.block import Block
from .._signals.features import Feature
from .._signals.results import Cause
from .._signals.rounding import FLAT_SHARE
from .._signals.training import Training
from .._support.bands import EEG_BANDS, Bands, check_bands
from .._support.params import (
    are_numbers,
    check_band,
    check_flags,
    check_integer,
    check_positive,
    refuse,
)
from .slopes import log_log_slopes
from .spectra import welch_frames, welch_power

_SECONDS_A_WINDOW = 2
_ROUNDING = 1e-28  # of all power: what the transform's own rounding leaves at other frequencies


def _frequencies(size: int, sfreq: float) -> Array:
    # Rounded, so that a frequency on a band's edge falls on the side that the definition says.
    return np.round(np.arange(size // 2 + 1) * sfreq / size, 9)


@dataclass(repr=False, eq=False)
class BandPowerTransformer(Measure):
    r"""The power in each frequency band, by Welch's method.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, n_bands)``, and ``(n_epochs, n_channels, n_times)``
    to ``(n_epochs, n_channels * n_bands)``; with `quantiles`, so many for each band.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. MNE input brings its own.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    relative : bool, default=True
        Whether to divide by the power at all frequencies. If False, it is in squared signal units.
    log : bool, default=True
        Whether to take the natural logarithm.
    window : int, default=None
        Samples in each of Welch's windows. None is two seconds, or the whole of a shorter signal.
    quantiles : list of float, default=None
        None averages the windows. Otherwise each band gives these quantiles, from 0 to 1, of its
        power in the windows that are not flat. The median resists artefacts, and the outer
        quantiles show bursts and suppression.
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

    sfreq: float | None = None
    bands: Bands | None = None
    relative: bool = True
    log: bool = True
    _: KW_ONLY
    window: int | None = None
    quantiles: Sequence[float] | None = None

    _undefined = Cause(
        "a band holds no frequency of the spectrum, or no power",
        "Widen the band, or use longer epochs or windows",
    )
    _capabilities = Capabilities(reads_rate=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)
        check_bands(self.bands)
        self._check_edges(self.sfreq)
        check_flags(relative=self.relative, log=self.log)
        check_integer("window", self.window, 2, optional=True)
        if not (self.quantiles is None or are_numbers(self.quantiles, 0, 1, fewest=1)):
            raise refuse("quantiles", self.quantiles, "None, or distinct numbers from 0 to 1")

    def _check_edges(self, sfreq: float | None) -> None:
        for band, (low, high) in self._bands().items():
            try:
                check_band(sfreq, low, high)
            except ValueError as error:
                raise ValueError(f"In bands, {band!r} is ({low}, {high}): {error}") from None

    def _learn(self, training: Training) -> None:
        self._require_rate()
        self._check_edges(self._rate)

    def _bands(self) -> Any:
        return self.bands or EEG_BANDS

    @property
    def _features(self) -> tuple[str, ...]:
        return tuple(feature.name() for feature in self._fields())

    def _fields(self) -> list[Feature]:
        stem = "relative_power" if self.relative else "power"
        names = (
            [stem] if self.quantiles is None else [f"{stem}_q{100 * q:g}" for q in self.quantiles]
        )
        return [Feature(name).at("band", band) for band in self._bands() for name in names]

    def _min_length(self) -> int:
        return int(self.window or 2)

    def _compute(self, block: Block) -> Array:
        size = int(self.window or min(max(round(_SECONDS_A_WINDOW * self._rate), 2), block.n_times))
        signals = block.values - block.moments()[:, :1]
        if self.quantiles is None:
            values = self._in_bands(welch_power(signals, size), size)
        else:
            values = self._over_windows(signals, size)
        return np.log(values) if self.log else values

    def _in_bands(self, power: Array, size: int) -> Array:
        """From frequencies to bands, along the last axis."""
        edges = [(low or 0, high or np.inf) for low, high in self._bands().values()]
        bins = np.searchsorted(_frequencies(size, self._rate), edges)
        values = np.stack([power[..., start:stop].sum(axis=-1) for start, stop in bins], axis=-1)
        total = power.sum(axis=-1, keepdims=True)
        values[values < _ROUNDING * total] = 0
        values[..., bins[:, 0] == bins[:, 1]] = np.nan
        return values / total if self.relative else values

    def _over_windows(self, signals: Array, size: int) -> Array:
        """The quantiles, as (signal, band, quantile)."""
        by_rows: dict[int, list[Array]] = {}
        variances = signals.var(axis=1)[:, np.newaxis]
        for rows, power in welch_frames(signals, size):
            values = self._in_bands(power, size)
            values[power.sum(axis=2) <= FLAT_SHARE**2 * variances[rows]] = np.nan
            by_rows.setdefault(rows.start, []).append(values)
        ordered = np.sort(np.vstack([np.hstack(parts) for parts in by_rows.values()]), axis=1)
        # np.nanquantile loops in Python, and takes far longer than the spectra.
        last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=1, keepdims=True) - 1, 0)
        places = last * np.array(self.quantiles, dtype=np.float64)[:, np.newaxis]
        below, above = (
            np.take_along_axis(ordered, whole(places).astype(int), axis=1)
            for whole in (np.floor, np.ceil)
        )
        return (below + (above - below) * (places % 1)).swapaxes(1, 2)


def band_power(
    x: Any,
    sfreq: float | None = None,
    bands: Bands | None = None,
    relative: bool = True,
    log: bool = True,
    *,
    window: int | None = None,
    quantiles: Sequence[float] | None = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The power in each frequency band, along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float, default=None
        The sampling rate in Hz. MNE input brings its own.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    relative : bool, default=True
        Whether to divide by the power at all frequencies. If False, it is in squared signal units.
    log : bool, default=True
        Whether to take the natural logarithm.
    window : int, default=None
        Samples in each of Welch's windows. None is two seconds, or the whole of a shorter signal.
    quantiles : list of float, default=None
        None averages the windows. Otherwise each band gives these quantiles, from 0 to 1, of its
        power in the windows that are not flat. The median resists artefacts, and the outer
        quantiles show bursts and suppression.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.

    Returns
    -------
    power : ndarray of shape (..., n_bands)
        In the order of the bands. With `quantiles`, so many values for each band.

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
        sfreq,
        bands,
        relative,
        log,
        window=window,
        quantiles=quantiles,
        n_jobs=n_jobs,
        nan_policy=nan_policy,
    )
    return measure._call(x, keep_axis=True)


@dataclass(repr=False, eq=False)
class SpectralSlopeTransformer(Measure):
    r"""The spectral slope: the exponent of the power spectrum's 1/f trend, negative for EEG.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. MNE input brings its own.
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

    sfreq: float | None = None
    low: float = 1
    high: float = 40
    window: int = 256

    _features = ("spectral_slope",)
    _undefined = Cause(
        "fewer than two frequencies of the range hold power", "Widen the range, or raise window"
    )
    _capabilities = Capabilities(reads_rate=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)
        check_positive("low", self.low)
        check_positive("high", self.high)
        check_band(self.sfreq, self.low, self.high)
        check_integer("window", self.window, 4)

    def _learn(self, training: Training) -> None:
        self._require_rate()
        check_band(self._rate, self.low, self.high)

    def _min_length(self) -> int:
        return int(self.window)

    def _compute(self, block: Block) -> Array:
        power = welch_power(block.values - block.moments()[:, :1], int(self.window))
        power[power < _ROUNDING * power.sum(axis=1, keepdims=True)] = 0
        frequencies = _frequencies(int(self.window), self._rate)
        kept = np.flatnonzero((self.low <= frequencies) & (frequencies <= self.high))
        return log_log_slopes(kept, np.ascontiguousarray(power[:, kept]))


def spectral_slope(
    x: Any,
    sfreq: float | None = None,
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
    sfreq : float, default=None
        The sampling rate in Hz. MNE input brings its own.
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
        One value per signal, NaN where it is undefined.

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
