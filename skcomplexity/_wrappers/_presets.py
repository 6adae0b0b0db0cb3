"""The presets of `ComplexityFeatures`, for a given sampling rate, length and channel count.

The names of the branches appear in feature names, so they must not change.
"""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion

from .._core import TrainingData
from .._measures._welch import welch_frames
from .._measures.band_power import BandPowerTransformer
from .._measures.dfa import DFATransformer
from .._measures.dispersion_entropy import DispEnTransformer
from .._measures.higuchi_fd import HiguchiFDTransformer
from .._measures.hjorth import HjorthTransformer
from .._measures.hurst_exponent import HurstTransformer
from .._measures.information import InformationTransformer
from .._measures.katz_fd import KatzFDTransformer
from .._measures.lempel_ziv import LZTransformer
from .._measures.line_length import LineLengthTransformer
from .._measures.log_covariance import LogCovarianceTransformer
from .._measures.multifractal_dfa import MFDFATransformer
from .._measures.permutation_entropy import PermEnTransformer
from .._measures.petrosian_fd import PetrosianFDTransformer
from .._measures.sample_entropy import SampEnTransformer
from .._measures.spectral_entropy import SpecEnTransformer
from .._measures.spectral_slope import SpectralSlopeTransformer
from .._measures.statistical_complexity import StatisticalComplexityTransformer
from .._measures.svd_entropy import SVDEnTransformer
from .._measures.time_asymmetry import TimeAsymmetryTransformer
from .._measures.time_frequency_renyi_entropy import TimeFrequencyRenyiTransformer
from .._measures.wavelet_packet_complexity import WaveletPacketComplexity
from .._utils.bands import EEG_BANDS, is_filtered_out
from .frequency_bands import FrequencyBands
from .multiscale_entropy import MultiscaleEntropy

Parts = dict[str, Any]
#: Whether a band with these edges is to be measured.
BandTest = Callable[[float, float | None], bool]

_BASE_RATE = 200  # Hz: faster sampling adds little to EEG, so delays and scales grow to match
_SCALES = (2, 3, 4, 8, 16)
# A measure that ignores amplitude sees the balance of two rhythms only in a band that holds both.
_BANDS: dict[str, tuple[float, float | None]] = {
    **EEG_BANDS,
    "delta-theta": (0.5, 8),
    "theta-alpha": (4, 13),
    "alpha-beta": (8, 30),
    "beta-gamma": (13, 45),
    "above4Hz": (4, None),
    "above13Hz": (13, None),
    "above30Hz": (30, None),
}
_SHORTEST_SERIES = 48  # samples; a scale that leaves fewer is left out

_CLASSIC_BANDS = EEG_BANDS | {"delta": (1, 4)}
_WIDE_BANDS = {"delta-theta": (1, 8), "alpha-beta": (8, 30)}
_FINE_BANDS = {
    "delta": (1, 4),
    "theta": (4, 8),
    "low-alpha": (8, 10),
    "high-alpha": (10, 13),
    "low-beta": (13, 20),
    "high-beta": (20, 30),
    "gamma": (30, 45),
}
_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
# Beyond these counts, the presets leave features out to keep the table's width in bounds.
_MANY_CHANNELS = 32
_VERY_MANY_CHANNELS = 64
_EMPTY = 1e-4  # 40 dB below the strongest of theta, alpha and beta
_BLOCKS_FOR_THE_SPECTRUM = 16


def _union(parts: Parts) -> FeatureUnion:
    return FeatureUnion(list(parts.items()))


def _kept(bands: Mapping[str, Any], is_wanted: BandTest) -> dict[str, Any]:
    """The bands that pass the test."""
    return {name: edges for name, edges in bands.items() if is_wanted(*edges)}


def _below_nyquist(sfreq: float) -> BandTest:
    return lambda low, high: (high or low) < sfreq / 2


def _stride(sfreq: float) -> int:
    """The factor on delays and scales that makes them span the same time at a higher rate."""
    return max(round(sfreq / _BASE_RATE), 1)


def _order(n_times: int) -> int:
    """The order of ordinal patterns: the highest with five windows for each possible pattern."""
    return 5 if n_times >= 600 else 4 if n_times >= 120 else 3


def channelwise_set(sfreq: float, training: TrainingData) -> FeatureUnion:
    return _union(_within_channels(sfreq, training.length_range()[0], _below_nyquist(sfreq)))


def full_set(sfreq: float, training: TrainingData) -> FeatureUnion:
    n_times = training.length_range()[0]
    n_channels = training.n_channels or 1
    is_wanted = _bands_with_signal(sfreq, training)
    m = _order(n_times)
    stride = _stride(sfreq)
    is_dense = n_channels > _MANY_CHANNELS

    def is_closed_and_wanted(low: float, high: float | None) -> bool:
        return high is not None and is_wanted(low, high)  # an open band takes in line noise

    parts = (
        _on_the_signal(m, stride)
        if is_dense
        else _within_channels(sfreq, n_times, is_closed_and_wanted)
    )
    parts |= _waveform(m, stride) | _spectrum(sfreq, n_times, is_wanted, is_dense)
    parts |= _covariance(sfreq, n_channels, is_wanted)
    return _union(parts)


def compact_set(sfreq: float, training: TrainingData) -> FeatureUnion:
    n_times = training.length_range()[0]
    n_channels = training.n_channels or 1
    has_signal = _bands_with_signal(sfreq, training)
    m = _order(n_times)
    stride = _stride(sfreq)

    def is_wanted(low: float, high: float | None) -> bool:
        return has_signal(low, high) and not is_filtered_out(low, high, training.passband)

    parts = {
        **_at_a_scale(m, stride),
        **_in_a_band(m, stride),
        "statistical": StatisticalComplexityTransformer(m, stride),
        "information": InformationTransformer(lag=stride),
        "wpc": WaveletPacketComplexity(),
        "higuchi": HiguchiFDTransformer(kmax=10 * stride),
        "petrosian": PetrosianFDTransformer(),
        "dfa": DFATransformer([2**k for k in range(2, max(n_times // 8, 8).bit_length())]),
        "line_length": LineLengthTransformer(),
        **{f"lag{k * stride}": TimeAsymmetryTransformer(k * stride) for k in (1, 4, 16)},
    }
    scales = [k * stride for k in (2, 4, 8, 16) if n_times // (k * stride) >= _SHORTEST_SERIES]
    if scales:
        parts["scales"] = MultiscaleEntropy(_union(_at_a_scale(min(m, 4), 1)), scales)
    second = max(min(round(sfreq), n_times), 4)
    bottom, top = training.passband or (0, sfreq / 2)
    if sfreq > 40 and (low := max(bottom, 2)) + 4 <= (high := min(top, 20)):
        parts["slope"] = SpectralSlopeTransformer(sfreq, low, high, second)
    if bands := _kept(_FINE_BANDS, is_wanted):
        options: Parts = {"window": second, "quantiles": (0.1, 0.5, 0.9)}
        parts["power"] = BandPowerTransformer(sfreq, bands, relative=False, **options)
        parts["shares"] = BandPowerTransformer(sfreq, bands, relative="bands", **options)
    parts |= _covariance(sfreq, n_channels, is_wanted)
    return _union(parts)


def _covariance(sfreq: float, n_channels: int, is_wanted: BandTest) -> Parts:
    """The log-covariance in frequency bands. Its size is quadratic, so many channels get two."""
    bands = _kept(_WIDE_BANDS if n_channels > _VERY_MANY_CHANNELS else _CLASSIC_BANDS, is_wanted)
    if bands and n_channels > 1:
        return {"covariance": FrequencyBands(LogCovarianceTransformer(), sfreq, bands)}
    return {}


def _bands_with_signal(sfreq: float, training: TrainingData) -> BandTest:
    """A test that rejects the bands that a filter has removed, whose features would be noise.

    It goes by the median spectrum of the training data, since arrays do not state their filter.
    """
    size = max(min(round(sfreq), training.length_range()[0]), 2)
    spectra = []
    for block in islice(training, _BLOCKS_FOR_THE_SPECTRUM):
        rows = (
            block.restore_ties().channel_by_channel()
            if block.values.ndim == 3
            else block.restore_ties()
        )
        for _, power, _ in welch_frames(rows, size) if block.n_times >= size else ():
            totals = power.sum(axis=2, keepdims=True)
            is_usable = totals[..., 0] > 0  # neither flat nor in a gap
            spectra.append(power[is_usable] / totals[is_usable])
    if not sum(map(len, spectra)):
        return _below_nyquist(sfreq)
    spectrum = np.median(np.vstack(spectra), axis=0)
    frequencies = np.fft.rfftfreq(size, 1 / sfreq)

    def level(low: float, high: float | None) -> float:
        inside = spectrum[(low <= frequencies) & (frequencies < (high or sfreq))]
        return float(np.median(inside)) if len(inside) else 0.0

    floor = _EMPTY * max(level(*EEG_BANDS[name]) for name in ("theta", "alpha", "beta"))
    return lambda low, high: _below_nyquist(sfreq)(low, high) and level(low, high) > floor


def _within_channels(sfreq: float, n_times: int, is_wanted: BandTest) -> Parts:
    """The per-channel complexity features: of the signal, in bands, and at coarser scales."""
    m = _order(n_times)
    stride = _stride(sfreq)
    parts = _on_the_signal(m, stride)
    if bands := _kept(_BANDS, is_wanted):
        parts["bands"] = FrequencyBands(_union(_in_a_band(m, stride)), sfreq, bands)
    if scales := [k * stride for k in _SCALES if n_times // (k * stride) >= _SHORTEST_SERIES]:
        parts["scales"] = MultiscaleEntropy(_union(_at_a_scale(min(m, 4), 1)), scales)
    return parts


def _waveform(m: int, delay: int) -> Parts:
    """Intermittency and asymmetry, which spikes and bursts have and noise lacks."""
    return {
        "mfdfa": MFDFATransformer([size * delay for size in (4, 8, 16, 32)], [-2, 0, 2, 4]),
        "line_length": LineLengthTransformer(),
        "statistical": StatisticalComplexityTransformer(m, delay),
        **{f"lag{k * delay}": TimeAsymmetryTransformer(k * delay) for k in (1, 2, 4, 8, 16)},
    }


def _spectrum(sfreq: float, n_times: int, is_wanted: BandTest, is_dense: bool) -> Parts:
    """Quantiles over time of band power, which resist artefacts and show bursts, and the slope."""
    second = max(min(round(sfreq), n_times), 4)
    parts: Parts = {"slope": SpectralSlopeTransformer(sfreq, 2, 20, second)} if sfreq > 40 else {}
    views: Parts = {"1s": (second, _FINE_BANDS)}
    if not is_dense and sfreq > 16:
        fast = {name: edges for name, edges in _CLASSIC_BANDS.items() if name != "delta"}
        views["250ms"] = round(sfreq / 4), fast
    for name, (window, bands) in views.items():
        options: Parts = {"window": window, "quantiles": (0.5,) if is_dense else _QUANTILES}
        if bands := _kept(bands, is_wanted):
            parts[f"abs{name}"] = BandPowerTransformer(sfreq, bands, relative=False, **options)
            parts[f"rel{name}"] = BandPowerTransformer(sfreq, bands, **options)
    return parts


def _everywhere(m: int, delay: int) -> Parts:
    """The measures that every band and scale gets."""
    return {
        "sampen": SampEnTransformer(r=0.2, delay=delay, bounded=True),
        "permen": PermEnTransformer(m, delay),
        "hjorth": HjorthTransformer(),
    }


def _in_a_band(m: int, delay: int) -> Parts:
    """The measures of each band: also how peaked the rhythm is, and how large its bursts are."""
    return _everywhere(m, delay) | {
        "specen": SpecEnTransformer(),
        "katz": KatzFDTransformer(),
        "svden": SVDEnTransformer(m=10, delay=delay),
    }


def _at_a_scale(m: int, delay: int) -> Parts:
    """The measures of each coarse scale."""
    return _everywhere(m, delay) | {
        "wpermen": PermEnTransformer(m, delay, weighted=True),
        "median": LZTransformer(),
        "dispen": DispEnTransformer(delay=delay, normalize=True),
    }


def _on_the_signal(m: int, delay: int) -> Parts:
    """The measures of the unfiltered signal: every family."""
    return {
        **_at_a_scale(m, delay),
        **_in_a_band(m, delay),
        "zone": LZTransformer("b"),
        "steps": LZTransformer("c"),
        "swings": LZTransformer("d"),
        "bins": InformationTransformer(lag=delay),
        # These two see asymmetry: between peaks and troughs, and between rise and fall.
        "above_mean": InformationTransformer("a", lag=delay),
        "rising": InformationTransformer("c", lag=delay),
        "higuchi": HiguchiFDTransformer(kmax=10 * delay),
        "petrosian": PetrosianFDTransformer(),
        "dfa": DFATransformer(),
        "hurst": HurstTransformer(),
        "wpc": WaveletPacketComplexity(),
        "renyi": TimeFrequencyRenyiTransformer(window=32 * delay, step=4 * delay),
    }
