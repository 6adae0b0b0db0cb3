"""Welch's power spectra of many signals, computed in blocks to limit memory."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft
from scipy.signal import get_window

from .._core import Block, Result
from .._core.bridging import bridged
from .._core.segments import is_fragmented
from .._kernels.jit import Array, per_row, read_only
from .._kernels.moments import one_sided_squares
from .._kernels.welch import add_spectra, rescale_frames, taper_frames
from .._utils.arrays import BLOCK_SAMPLES

# Leakage is reported if most samples lie in segments shorter than this many samples,
_SHORT_SEGMENT = 320
# and a measured frequency has less than this fraction of the total power.
_NEGLIGIBLE_POWER = 1e-5
# A smaller fraction of the total power than this is the rounding error of the FFT.
ROUNDING = 1e-28


def one_sided_power(frames: Array) -> Array:
    """One-sided power along the last axis."""
    spectrum = fft.rfft(frames)
    parts = spectrum.reshape(-1, spectrum.shape[-1]).view(np.float64)
    power = per_row(one_sided_squares, parts, frames.shape[-1], shape=spectrum.shape[-1:])
    return power.reshape(spectrum.shape)


def frames_of(signals: Array, window: int, step: int) -> Iterator[tuple[slice, Array]]:
    """Rows and their frames, as (row, frame, sample), about a block of samples at a time.

    A signal's frames are grouped in the same way in any batch, so that the rounding error of its
    sums does not depend on the other signals.
    """
    signals = read_only(signals)
    shape = len(signals), (signals.shape[1] - window) // step + 1, window
    strides = signals.strides[0], step * signals.itemsize, signals.itemsize
    frames = np.ndarray(shape, signals.dtype, signals, strides=strides)  # a view, and a quick one
    n_frames = min(max(BLOCK_SAMPLES // window, 1), frames.shape[1])
    n_rows = max(BLOCK_SAMPLES // (window * n_frames), 1)
    for row in range(0, len(signals), n_rows):
        rows = slice(row, row + n_rows)
        for first in range(0, frames.shape[1], n_frames):
            yield rows, frames[rows, first : first + n_frames]


@lru_cache(maxsize=64)
def _hann(size: int) -> Array:
    """A Hann window, scaled so that the power at all frequencies adds up to the variance."""
    taper = get_window("hann", size)
    return read_only(taper / np.sqrt(size * (taper @ taper)))


def _tapered(frames: Array, taper: Array) -> Array:
    """A copy of the frames, each with its mean removed and the taper applied."""
    copies = np.array(frames, order="C")
    taper_frames(copies.reshape(-1, len(taper)), taper)
    return copies


def welch_frames(block: Block, size: int) -> Iterable[tuple[slice, Array, Array | None]]:
    """`_welch_frames`, memoized for the branches of a union unless the signals are long."""
    if block.memo is None or block.n_times > BLOCK_SAMPLES:
        return _welch_frames(block, size)
    return block.memoize(("frames", size), lambda: list(_welch_frames(block, size)))


def _welch_frames(block: Block, size: int) -> Iterator[tuple[slice, Array, Array | None]]:
    """Yield rows, their spectra in Hann windows with 50% overlap, and each window's coverage.

    A window with gaps takes the shape of its spectrum from the interpolated signal, because cutting
    a gap out would leak power from strong frequencies into weak ones. Its total power comes from
    the observed samples. The coverage is None if the block has no gaps.
    """
    taper = _hann(size)
    hop = size - size // 2
    if not block.has_gaps:
        for rows, frames in frames_of(block.values, size, hop):
            yield rows, one_sided_power(_tapered(frames, taper)), None
        return
    filled = frames_of(bridged(block).values, size, hop)
    for (rows, frames), (_, gapped) in zip(filled, frames_of(block.values, size, hop), strict=True):
        tapered = _tapered(frames, taper)
        coverage = np.empty(frames.shape[:2])
        rescale_frames(tapered, read_only(np.isnan(gapped)), taper, coverage)
        yield rows, one_sided_power(tapered), coverage


def welch_power(block: Block, size: int) -> Array:
    """The mean of `welch_frames`, weighted by their coverage. Do not modify it."""

    def average() -> Array:
        power = np.zeros((len(block.values), size // 2 + 1))
        weights = np.zeros(len(block.values))
        for rows, spectra, coverage in welch_frames(block, size):
            if coverage is None:
                coverage = np.ones(spectra.shape[:2])
            add_spectra(spectra, coverage, power[rows], weights[rows])
        return power / weights[:, np.newaxis]

    return block.memoize(("welch", size), average)


@lru_cache(maxsize=64)
def frequencies_of(size: int, sfreq: float) -> Array:
    """The frequencies, in Hz, of a one-sided spectrum of ``size`` samples."""
    # Rounded, so that a frequency on a band's edge falls on the side that the definition says.
    return read_only(np.round(np.arange(size // 2 + 1) * sfreq / size, 9))


def mark_leakage(values: Array, block: Block, size: int, bins: Iterable[Any]) -> Result:
    """Mark the rows with many gaps in which one of the measured ``bins`` has almost no power.

    Even interpolated gaps leak a little power, which dominates in the stopband of a filter.
    """
    result = Result(values.reshape(len(block.values), -1), {})
    if not (block.has_gaps and (is_dense := is_fragmented(block, _SHORT_SEGMENT)).any()):
        return result
    power = welch_power(block, size)
    weakest = [power[:, some].min(axis=1, initial=np.inf) for some in bins]
    return result.mark_unreliable(
        is_dense & (np.min(weakest, axis=0) < _NEGLIGIBLE_POWER * power.sum(axis=1)),
        "the many gaps cause spectral leakage into frequencies that have almost no power",
        "Measure only frequencies within the passband of the recording's filter",
    )
