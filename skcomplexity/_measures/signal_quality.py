"""Signal quality: line noise, drift, muscle activity, flat segments, quantisation and spikes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result, TrainingData
from .._kernels.jit import Array
from .._utils.validation import check_positive
from ._welch import ROUNDING, frequencies_of, mark_leakage, welch_power

_MAINS = (50, 60)
_REFERENCE_BAND = (4, 20)
_MUSCLE_BAND = (30, 45)
# Added to each relative density, so that what a filter leaves in its stopband counts as nothing.
_FLOOR = 1e-4
# In SDs. The samples of a signal that is not quantised come closer to each other than this.
_FINEST_STEP = 1e-3


def _band_mean(power: Array, frequencies: Array, low: float, high: float) -> Array:
    """The mean over the frequency bins from ``low`` to ``high``, or 0 if there are none."""
    start, stop = np.searchsorted(frequencies, [low - 0.5, high + 0.5]).tolist()
    return power[:, start:stop].sum(axis=1) / max(stop - start, 1)


def mains_frequencies(sfreq: float, n_harmonics: int = 1) -> list[int]:
    """The line frequencies whose peak, which spans three bins, lies below the Nyquist frequency."""
    lines = {mains * k for mains in _MAINS for k in range(1, n_harmonics + 1)}
    return sorted(line for line in lines if line + 2 <= sfreq / 2)


def peak_and_background(power: Array, frequencies: Array, mains: int) -> tuple[Array, Array]:
    """The mean power per bin at a line frequency, and what it would be without line noise.

    ``power`` has bins of about 1 Hz. The background is the higher of the two sides, so that the
    edge of a low-pass filter is no peak.
    """
    below = _band_mean(power, frequencies, mains - 5, mains - 3)
    above = _band_mean(power, frequencies, mains + 3, mains + 5)
    return _band_mean(power, frequencies, mains - 1, mains + 1), np.maximum(below, above)


def _spectral_features(block: Block, sfreq: float) -> Array:
    """Line noise, drift and high-frequency power in dB, as (feature, signal)."""
    size = round(sfreq)
    frequencies = frequencies_of(size, sfreq)
    power = welch_power(block, size)
    reference = _band_mean(power, frequencies, *_REFERENCE_BAND)
    reference[reference <= ROUNDING * power.sum(axis=1)] = np.nan
    relative = power / reference[:, np.newaxis] + _FLOOR
    peaks = [
        np.divide(*peak_and_background(relative, frequencies, mains))
        for mains in mains_frequencies(sfreq)
    ]
    line_noise = np.max(peaks, axis=0) if peaks else np.ones(len(power))
    drift = _band_mean(relative, frequencies, 0, 1)
    high_frequency = np.maximum(_band_mean(relative, frequencies, *_MUSCLE_BAND), _FLOOR)
    return 10 * np.log10([line_noise, drift, high_frequency])


def _repeated_fraction(values: Array, has_gaps: bool) -> Array:
    """The fraction of the pairs of adjacent samples, outside gaps, that are equal."""
    n_equal = np.count_nonzero(values[:, 1:] == values[:, :-1], axis=1)
    if not has_gaps:
        return n_equal / (values.shape[1] - 1)
    return n_equal / np.count_nonzero(np.isfinite(np.diff(values)), axis=1)


def _smallest_step(values: Array) -> Array:
    """The smallest difference between two distinct values of each signal."""
    steps = np.diff(np.sort(values))
    return np.where(steps > 0, steps, np.inf).min(axis=1)


def _kurtosis(block: Block) -> Array:
    moments = block.moments()
    powers = block.values - moments[:, :1]
    powers /= moments[:, 1:]
    powers *= powers
    powers *= powers
    if not block.has_gaps:
        return powers.mean(axis=1)
    return np.nansum(powers, axis=1) / np.count_nonzero(np.isfinite(powers), axis=1)


@dataclass(repr=False, eq=False)
class SignalQualityTransformer(Measure):
    r"""Seven indicators of recording conditions that can confound a complexity measure.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 7)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, 7 * n_channels)``.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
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
    signal_quality, extract_features, stats.compare_features

    Notes
    -----
    .. math:: \mathrm{drift} = 10 \log_{10}(S_{0-1} / S_{4-20} + 10^{-4})

    where :math:`S` is the mean power density in a band in Hz, by Welch's method with Hann windows
    of one second. That is also the shortest epoch. The features are:

    ``line_noise``
        The density at 50 or 60 Hz over that 3 to 5 Hz away on the higher side, in dB, for the
        greater of the two peaks. It is near 0 without line noise, and may be negative behind a
        filter. It is 0 at sampling rates under 104 Hz, where aliased line noise is not detected.
    ``drift``
        The density up to 1 Hz over that at 4-20 Hz, in dB. Blinks and slow-wave sleep raise it too.
    ``high_frequency``
        The density at 30-45 Hz over that at 4-20 Hz, in dB, which muscle activity raises. Only the
        part below the Nyquist frequency counts. A band that is empty or filtered out gives -40.
    ``flat``
        The square root of the fraction of samples that equal the previous one. Dropouts, clipping
        and low ADC resolution raise it.
    ``resolution``
        The log10 of the smallest step between amplitude levels over the SD. It is at least -3,
        which is also its value for a signal that is not quantised, such as a filtered one.
    ``kurtosis``
        The log10 of the kurtosis over 3. It is 0 for Gaussian noise, and rises with spikes.
    ``amplitude``
        The log10 of the SD in signal units. It is the only feature that depends on the unit.

    The logarithms and the square root reduce the skewness, so that the features suit a t-test.
    Several also reflect physiology, so a difference between groups is a reason to inspect the
    recordings, and no proof of an artefact.

    With ``nan_policy="omit"``, the spectrum is estimated as in :class:`SpectralSlopeTransformer`,
    and the other features come from the samples that are present.

    References
    ----------
    Welch, P. D. (1967). The use of the fast Fourier transform for the estimation of power spectra.
    IEEE Transactions on Audio and Electroacoustics 15, 70-73.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SignalQualityTransformer
    >>> noise = np.random.RandomState(0).randn(5000)
    >>> line = np.sin(2 * np.pi * 50 * np.arange(5000) / 250)
    >>> quality = SignalQualityTransformer(sfreq=250).set_output(transform="pandas")
    >>> (quality.fit_transform([noise, noise + line])["line_noise"] > 10).tolist()
    [False, True]
    """

    sfreq: float | None = None

    _feature_names = (
        "line_noise",
        "drift",
        "high_frequency",
        "flat",
        "resolution",
        "kurtosis",
        "amplitude",
    )
    _undefined = Cause(
        "the signal has no power at 4-20 Hz, or no adjacent samples outside gaps",
        "Measure its quality before filtering or downsampling it",
    )
    _capabilities = Capabilities(handles_gaps=True, uses_sfreq=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()

    def _min_length(self) -> int:
        return max(round(self._sfreq), 2)

    def _compute(self, block: Block) -> Result:
        block = block.with_memo()
        sd = block.moments()[:, 1]
        if self._sfreq >= 2 * _REFERENCE_BAND[0]:
            spectral = _spectral_features(block, self._sfreq)
        else:
            spectral = np.full((3, len(sd)), np.nan)
        flat = np.sqrt(_repeated_fraction(block.values, block.has_gaps))
        resolution = np.log10(np.maximum(_smallest_step(block.values) / sd, _FINEST_STEP))
        kurtosis = np.log10(_kurtosis(block) / 3)
        values = np.column_stack([*spectral, flat, resolution, kurtosis, np.log10(sd)])
        low, high = _MUSCLE_BAND
        return mark_leakage(values, block, self._min_length(), [slice(low, high + 1)])


def signal_quality(
    x: Any, sfreq: float | None = None, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Seven indicators of recording conditions, along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    values : ndarray of shape (..., 7)
        The features in the order of the Notes, NaN where they are undefined.

    See Also
    --------
    SignalQualityTransformer

    Notes
    -----
    .. math:: \mathrm{drift} = 10 \log_{10}(S_{0-1} / S_{4-20} + 10^{-4})

    where :math:`S` is the mean power density in a band in Hz, by Welch's method with Hann windows
    of one second. That is also the shortest epoch. The features are:

    ``line_noise``
        The density at 50 or 60 Hz over that 3 to 5 Hz away on the higher side, in dB, for the
        greater of the two peaks. It is near 0 without line noise, and may be negative behind a
        filter. It is 0 at sampling rates under 104 Hz, where aliased line noise is not detected.
    ``drift``
        The density up to 1 Hz over that at 4-20 Hz, in dB. Blinks and slow-wave sleep raise it too.
    ``high_frequency``
        The density at 30-45 Hz over that at 4-20 Hz, in dB, which muscle activity raises. Only the
        part below the Nyquist frequency counts. A band that is empty or filtered out gives -40.
    ``flat``
        The square root of the fraction of samples that equal the previous one. Dropouts, clipping
        and low ADC resolution raise it.
    ``resolution``
        The log10 of the smallest step between amplitude levels over the SD. It is at least -3,
        which is also its value for a signal that is not quantised, such as a filtered one.
    ``kurtosis``
        The log10 of the kurtosis over 3. It is 0 for Gaussian noise, and rises with spikes.
    ``amplitude``
        The log10 of the SD in signal units. It is the only feature that depends on the unit.

    The logarithms and the square root reduce the skewness, so that the features suit a t-test.
    Several also reflect physiology, so a difference between groups is a reason to inspect the
    recordings, and no proof of an artefact.

    With ``nan_policy="omit"``, the spectrum is estimated as in :class:`SpectralSlopeTransformer`,
    and the other features come from the samples that are present.

    References
    ----------
    Welch, P. D. (1967). The use of the fast Fourier transform for the estimation of power spectra.
    IEEE Transactions on Audio and Electroacoustics 15, 70-73.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import signal_quality
    >>> rounded = np.rint(10 * np.random.RandomState(0).randn(5000))
    >>> signal_quality(rounded, 250)[[4, 6]].round(1)  # resolution and amplitude
    array([-1.,  1.])
    """
    return SignalQualityTransformer(sfreq, n_jobs=n_jobs, nan_policy=nan_policy)._as_function(x)
