"""Warn when line noise reaches a measure that it distorts.

Most measures respond to the differences between samples. What predicts their bias at any sampling
rate is the fraction of the power of those differences that line noise makes up. So the recording's
spectrum is weighted by the response of the filters ahead of a measure, and of differencing.
"""

from typing import Any

import numpy as np
from scipy.signal import sosfreqz

from .._core import Block, Measure
from .._core.traversal import fold, parse
from .._kernels.jit import Array
from .._measures._welch import frequencies_of, welch_power
from .._measures.signal_quality import mains_frequencies, peak_and_background
from .._measures.symbolic_mutual_information import SymbolicMITransformer
from .._preprocessing.bandpass_filter import BandpassFilter
from .._preprocessing.pick_channels import PickChannels
from .._utils.validation import is_integer
from .._utils.warning import warn
from .._wrappers._wrapper import Wrapper
from .._wrappers.frequency_bands import FrequencyBands
from .._wrappers.multiscale_entropy import MultiscaleEntropy

#: By the name of each measure, the weight of each frequency, in a row for each signal that it sees.
Sensitivities = dict[str, Array]

# At this fraction, the most sensitive measures shift by about one between-subject SD
# (benchmarks/quality.py).
_HARMFUL_FRACTION = 0.1
# A peak must exceed its background by this factor, and by more if a short sample makes it noisy.
_LEAST_PEAK = 3
_RELIABLE_SECONDS = 16
_N_HARMONICS = 5
_UNKNOWN: Any = None  # the gain behind a step whose response is not known

# These respond to the power of the signal itself, which is far less sensitive.
_FOLLOW_THE_SIGNAL = {
    "CoalitionEntropyTransformer",
    "CorrelationDimensionTransformer",
    "DFATransformer",
    "DistEnTransformer",
    "HurstTransformer",
    "LogCovarianceTransformer",
    "LyapunovTransformer",
    "MultivariateDispEnTransformer",
    "OmegaTransformer",
    "PCITransformer",
    "SpecEnTransformer",
    "TimeAsymmetryTransformer",
    "TimeFrequencyRenyiTransformer",
    "WaveletPacketComplexity",
}
# The user chooses the frequencies of these, or measures the line noise on purpose.
_NOT_CHECKED = {"BandPowerTransformer", "SignalQualityTransformer", "SpectralSlopeTransformer"}


def sensitivities_of(estimator: Any, sfreq: float) -> Sensitivities:
    """Those of a fitted estimator's measures."""
    if not mains_frequencies(sfreq):
        return {}
    frequencies = frequencies_of(round(sfreq), sfreq)
    found: dict[str, list[Array]] = {}
    for measure, gain, scale in _inputs(estimator, np.ones(len(frequencies)), 1, sfreq):
        name = type(measure).__name__
        if name in _NOT_CHECKED:
            continue
        found.setdefault(name, []).append(gain * _response(measure, frequencies, sfreq / scale))
    return {name: np.array(weights) for name, weights in found.items()}


def _response(measure: Measure, frequencies: Array, sfreq: float) -> Array:
    """How much the power at each frequency counts for a measure whose input has this rate."""
    if type(measure).__name__ in _FOLLOW_THE_SIGNAL:
        return frequencies <= (getattr(measure, "high", None) or np.inf)
    delay: Any = getattr(measure, "delay", None)
    cycles = frequencies / sfreq * (delay if is_integer(delay) else 1)
    differencing = np.sin(np.pi * cycles) ** 2
    if isinstance(measure, SymbolicMITransformer) and measure._filters():
        return differencing * (cycles * measure.m <= 1)
    return differencing


def _inputs(
    estimator: Any, gain: Array, scale: int, sfreq: float
) -> list[tuple[Measure, Array, int]]:
    """Each measure, with the power gain of the steps ahead of it and their downsampling.

    Any other step may have removed the line noise, so the measures behind it are left out.
    """
    frequencies = frequencies_of(round(sfreq), sfreq)
    found: list[tuple[Measure, Array, int]] = []

    def filtered(bandpass: BandpassFilter, gain: Array) -> Array:
        _, response = sosfreqz(bandpass.sos_, frequencies, fs=bandpass._sfreq)
        return gain * abs(response) ** (4 if bandpass.zero_phase else 2)

    def visit(step: Any, gain: Any) -> Any:
        if gain is _UNKNOWN or isinstance(step, PickChannels):
            return gain
        if isinstance(step, BandpassFilter):
            return filtered(step, gain)
        if isinstance(step, Measure):
            found.append((step, gain, scale))
        elif isinstance(step, FrequencyBands):
            for band, nested in step.estimators_.items():
                found.extend(_inputs(nested, filtered(step.filters_[band], gain), scale, sfreq))
        elif isinstance(step, MultiscaleEntropy):  # the finest scale keeps the most line noise
            finest = step.scales_.argmin()
            coarser = scale * int(step.scales_[finest])
            average = np.sinc(frequencies * coarser / sfreq) / np.sinc(frequencies / sfreq)
            found.extend(_inputs(step.estimators_[finest], gain * average**2, coarser, sfreq))
        elif isinstance(step, Wrapper):
            found.extend(_inputs(step.estimator_, gain, scale, sfreq))
        return _UNKNOWN

    fold(parse(estimator), gain, visit, lambda *_: _UNKNOWN)
    return found


def _mean_spectra(segments: Block, sfreq: float, n_channels: int) -> Array:
    """Each channel's spectrum. Its segments count alike, so that no artefact hides line noise."""
    with np.errstate(invalid="ignore"):  # a flat or missing segment gives NaN
        spectra = welch_power(segments, round(sfreq))
        power_of_differences = spectra @ frequencies_of(round(sfreq), sfreq) ** 2
        spectra = spectra / power_of_differences[:, np.newaxis]
    return np.nansum(spectra.reshape(-1, n_channels, spectra.shape[1]), axis=0)


def _line_power(power: Array, sfreq: float, least_peak: float) -> Array:
    """The part of each spectrum that lies in the peaks of line noise and its harmonics."""
    frequencies = frequencies_of(round(sfreq), sfreq)
    excess = np.zeros(power.shape)
    for line in mains_frequencies(sfreq, _N_HARMONICS):
        peak, background = peak_and_background(power, frequencies, line)
        if (is_peak := peak > least_peak * background).any():
            bins = np.ix_(is_peak, abs(frequencies - line) < 1.5)
            excess[bins] = (power - background[:, np.newaxis])[bins]
    return excess


def warn_of_line_noise(
    segments: Block, sfreq: float, names: list[str], sensitivities: Sensitivities
) -> None:
    """``segments`` is the sample of one recording, whose channels have these names."""
    if not (sensitivities and len(segments.values) and segments.n_times >= round(sfreq)):
        return
    power = _mean_spectra(segments, sfreq, len(names))
    seconds = segments.values.size / len(names) / sfreq
    lines = _line_power(power, sfreq, _LEAST_PEAK * max(_RELIABLE_SECONDS / seconds, 1))
    is_harmed = np.array(
        [
            (lines @ weights.T > _HARMFUL_FRACTION * power @ weights.T).any(axis=1)
            for weights in sensitivities.values()
        ]
    )
    if is_harmed.any():
        channels = np.compress(is_harmed.any(axis=0), names).tolist()
        measures = np.compress(is_harmed.any(axis=1), list(sensitivities)).tolist()
        warn(
            f"Line noise in {len(channels)} of {len(names)} channels, such as {channels[:3]}, is "
            f"strong enough to bias measures such as {measures[:3]}. Low-pass filter all "
            "recordings alike, as with preprocess=lambda raw: raw.filter(None, 40, "
            "fir_window='blackman')."
        )
