"""Band power by Welch's method."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Feature, Measure, Result, TrainingData
from .._core.rounding import FLAT_FRACTION
from .._kernels.jit import Array, per_row, read_only
from .._kernels.welch import band_sums, quantiles_of_sorted
from .._utils.bands import EEG_BANDS, Bands, check_bands, warn_if_filtered_out
from .._utils.validation import (
    are_numbers,
    check_band,
    check_flags,
    check_integer,
    check_positive,
    invalid_parameter,
)
from ._welch import ROUNDING, frequencies_of, mark_leakage, welch_frames, welch_power

_WINDOW_SECONDS = 2
_MIN_COVERAGE = 0.7  # of the best window's coverage, for a window to count in a quantile

#: The (low, high) of each band in Hz. None leaves that side open.
Edges = tuple[tuple[float | None, ...], ...]


@lru_cache(maxsize=256)
def _bins_between(size: int, sfreq: float, edges: Edges) -> Array:
    """The start and stop index of each band in the spectrum, then of the whole spectrum."""
    closed = [(low or 0, high or np.inf) for low, high in (*edges, (None, None))]
    return read_only(np.searchsorted(frequencies_of(size, sfreq), closed))


@dataclass(repr=False, eq=False)
class BandPowerTransformer(Measure):
    r"""The power in each frequency band, by Welch's method.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, n_bands)``, and ``(n_epochs, n_channels, n_times)``
    to ``(n_epochs, n_channels * n_bands)``; with `quantiles`, each band has one column per
    quantile.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    relative : bool or "bands", default=True
        True divides by the power at all frequencies, line noise included. "bands" divides by the
        sum over the bands, which is not affected by line noise outside them. False gives absolute
        power, in squared signal units.
    log : bool, default=True
        Whether to take the natural logarithm.
    window : int, default=None
        The number of samples in each of Welch's windows. None is two seconds, or the whole of a
        shorter signal.
    quantiles : list of float, default=None
        None averages the windows. Otherwise each band gives these quantiles, from 0 to 1, of its
        power in the windows that are not flat. The median is robust to artefacts, and the high and
        low quantiles reflect bursts and suppression.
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
    band_power, SpectralSlopeTransformer, SpecEnTransformer, FrequencyBands

    Notes
    -----
    .. math:: P = \sum_{\mathrm{low} \le f < \mathrm{high}} S(f)\, \Delta f

    S is the one-sided power spectral density, averaged over Hann windows that overlap by 50%. The
    mean of each window is removed.

    With ``nan_policy="omit"``, each window is weighted by the fraction of its samples that are
    present. In a window with a gap, the total power comes from those samples. The shape of the
    spectrum comes from the signal with its gaps interpolated as in :class:`BandpassFilter`, because
    cutting them out would cause spectral leakage.

    References
    ----------
    Welch, P. D. (1967). The use of fast Fourier transform for the estimation of power spectra: a
    method based on time averaging over short, modified periodograms. IEEE Transactions on Audio and
    Electroacoustics 15, 70-73. doi:10.1109/TAU.1967.1161901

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
    relative: bool | str = True
    log: bool = True
    _: KW_ONLY
    window: int | None = None
    quantiles: Sequence[float] | None = None

    _undefined = Cause(
        "a band contains no frequency bin, or has no power",
        "Widen the band, or use longer epochs or windows",
    )
    _capabilities = Capabilities(handles_gaps=True, uses_sfreq=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)
        check_bands(self.bands)
        self._check_edges(self.sfreq)
        if not (isinstance(self.relative, bool | np.bool_) or self._is_relative_to_bands()):
            raise invalid_parameter("relative", self.relative, "True, False or 'bands'")
        check_flags(log=self.log)
        check_integer("window", self.window, 2, optional=True)
        if not (self.quantiles is None or are_numbers(self.quantiles, 0, 1, fewest=1)):
            allowed = "None, or distinct numbers from 0 to 1"
            raise invalid_parameter("quantiles", self.quantiles, allowed)

    def _check_edges(self, sfreq: float | None) -> None:
        """Check each band's edges, against the Nyquist frequency too if the rate is known."""
        for band, (low, high) in self._bands().items():
            try:
                check_band(sfreq, low, high)
            except ValueError as error:
                raise ValueError(f"In bands, {band!r} is ({low}, {high}): {error}") from None

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()
        self._check_edges(self._sfreq)

    def _warn_if_misleading(self, training: TrainingData) -> None:
        for low, high in self._bands().values():
            warn_if_filtered_out(low, high, training.passband)

    def _is_relative_to_bands(self) -> bool:
        return isinstance(self.relative, str) and self.relative == "bands"

    def _bands(self) -> Any:
        return self.bands or EEG_BANDS

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return tuple(feature.name() for feature in self._fields())

    def _fields(self) -> list[Feature]:
        stem = "relative_power" if self.relative else "power"
        names = (
            [stem] if self.quantiles is None else [f"{stem}_q{100 * q:g}" for q in self.quantiles]
        )
        return [
            self._feature(name).in_band(band, *edges)
            for band, edges in self._bands().items()
            for name in names
        ]

    def _n_features(self) -> int:
        return len(self._bands()) * (1 if self.quantiles is None else len(self.quantiles))

    def _min_length(self) -> int:
        return int(self.window or 2)

    def _window_size(self, n_times: int) -> int:
        return int(self.window or min(max(round(_WINDOW_SECONDS * self._sfreq), 2), n_times))

    def _params_as_used(self, n_times: int | None) -> dict[str, Any]:
        if self.window is None and n_times and self._sfreq:
            return {"window": self._window_size(n_times)}
        return {}

    def _compute(self, block: Block) -> Result:
        size = self._window_size(block.n_times)
        if self.quantiles is None:
            values = self._scaled(self._band_sums(welch_power(block, size), size))
        else:
            values = self._over_windows(block, size)
        bins = [slice(*ends) for ends in self._bins(size)[:-1]] if block.has_gaps else []
        return mark_leakage(np.log(values) if self.log else values, block, size, bins)

    def _bins(self, size: int) -> Array:
        return _bins_between(size, float(self._sfreq), self._edges())

    def _edges(self) -> Edges:
        """The bands' edges in a form that can be hashed."""
        return tuple(map(tuple, self._bands().values()))

    def _band_sums(self, power: Array, size: int) -> Array:
        """Sum the last axis from frequencies to bands, with the total power last."""
        bins = self._bins(size)
        rows = power.reshape(-1, power.shape[-1])
        sums = per_row(band_sums, rows, bins, ROUNDING, shape=(len(bins),))
        return sums.reshape(*power.shape[:-1], len(bins))

    def _scaled(self, sums: Array) -> Array:
        """Absolute or relative band power, from `_band_sums`."""
        values = sums[..., :-1]
        if self._is_relative_to_bands():
            return values / np.fmax(values, 0).sum(axis=-1, keepdims=True)  # NaN counts as 0
        return values / sums[..., -1:] if self.relative else values

    def _sums_by_window(self, block: Block, size: int) -> Array:
        """`_band_sums` as (signal, window, band); NaN for a flat window, or one with long gaps."""
        by_rows: dict[int, list[Array]] = {}
        coverage: dict[int, list[Array]] = {}
        for rows, power, fractions in welch_frames(block, size):
            by_rows.setdefault(rows.start, []).append(self._band_sums(power, size))
            if fractions is not None:
                coverage.setdefault(rows.start, []).append(fractions)
        sums = np.concatenate([np.concatenate(parts, axis=1) for parts in by_rows.values()])
        sums[sums[..., -1] <= (FLAT_FRACTION * block.moments()[:, 1:]) ** 2] = np.nan
        if coverage:
            fractions = np.vstack([np.hstack(parts) for parts in coverage.values()])
            sums[fractions < _MIN_COVERAGE * fractions.max(axis=1, keepdims=True)] = np.nan
        return sums

    def _over_windows(self, block: Block, size: int) -> Array:
        """The quantiles of power over the windows, with a row for each signal and band."""
        key = "band sums", size, self._sfreq, self._edges()
        sums = block.memoize(key, lambda: self._sums_by_window(block, size))
        ordered = np.sort(self._scaled(sums).swapaxes(1, 2)).reshape(-1, sums.shape[1])
        quantiles = np.array(self.quantiles, dtype=np.float64)
        return per_row(quantiles_of_sorted, ordered, quantiles, shape=quantiles.shape)


def band_power(
    x: Any,
    sfreq: float | None = None,
    bands: Bands | None = None,
    relative: bool | str = True,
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
        The sampling rate in Hz. Optional with MNE input.
    bands : dict of str to (low, high), default=None
        Each band's name and edges in Hz; either edge may be None. The default is delta 0.5-4,
        theta 4-8, alpha 8-13, beta 13-30 and gamma 30-45.
    relative : bool or "bands", default=True
        True divides by the power at all frequencies, line noise included. "bands" divides by the
        sum over the bands, which is not affected by line noise outside them. False gives absolute
        power, in squared signal units.
    log : bool, default=True
        Whether to take the natural logarithm.
    window : int, default=None
        The number of samples in each of Welch's windows. None is two seconds, or the whole of a
        shorter signal.
    quantiles : list of float, default=None
        None averages the windows. Otherwise each band gives these quantiles, from 0 to 1, of its
        power in the windows that are not flat. The median is robust to artefacts, and the high and
        low quantiles reflect bursts and suppression.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    power : ndarray of shape (..., n_bands)
        In the order of the bands. With `quantiles`, each band has one value per quantile.

    See Also
    --------
    BandPowerTransformer

    Notes
    -----
    .. math:: P = \sum_{\mathrm{low} \le f < \mathrm{high}} S(f)\, \Delta f

    S is the one-sided power spectral density, averaged over Hann windows that overlap by 50%. The
    mean of each window is removed.

    With ``nan_policy="omit"``, each window is weighted by the fraction of its samples that are
    present. In a window with a gap, the total power comes from those samples. The shape of the
    spectrum comes from the signal with its gaps interpolated as in :class:`BandpassFilter`, because
    cutting them out would cause spectral leakage.

    References
    ----------
    Welch, P. D. (1967). The use of fast Fourier transform for the estimation of power spectra: a
    method based on time averaging over short, modified periodograms. IEEE Transactions on Audio and
    Electroacoustics 15, 70-73. doi:10.1109/TAU.1967.1161901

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
    return measure._as_function(x, keep_axis=True)
