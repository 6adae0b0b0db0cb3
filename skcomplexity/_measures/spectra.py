"""Power spectra of many signals, a block of samples at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import get_window

from .._kernels.jit import Array, per_row
from .._kernels.moments import one_sided_squares
from .._signals.block import BLOCK_SAMPLES


def one_sided_power(frames: Array) -> Array:
    """One-sided power along the last axis."""
    spectrum = fft.rfft(frames)
    parts = spectrum.reshape(-1, spectrum.shape[-1]).view(np.float64)
    power = per_row(one_sided_squares, parts, frames.shape[-1], shape=spectrum.shape[-1:])
    return power.reshape(spectrum.shape)


def frames_of(signals: Array, window: int, step: int) -> Iterator[tuple[slice, Array]]:
    """Rows and their frames, as (row, frame, sample), about a block of samples at a time.

    A signal's frames are grouped alike in any batch, so that its sums round alike.
    """
    frames = sliding_window_view(signals, window, axis=1)[:, ::step]
    n_frames = min(max(BLOCK_SAMPLES // window, 1), frames.shape[1])
    n_rows = max(BLOCK_SAMPLES // (window * n_frames), 1)
    for row in range(0, len(signals), n_rows):
        rows = slice(row, row + n_rows)
        for first in range(0, frames.shape[1], n_frames):
            yield rows, frames[rows, first : first + n_frames]


def welch_frames(signals: Array, size: int) -> Iterator[tuple[slice, Array]]:
    """Rows, and each frequency's part of the variance in Hann windows that overlap by half."""
    taper = get_window("hann", size)
    taper /= np.sqrt(size * (taper @ taper))
    for rows, frames in frames_of(signals, size, size - size // 2):
        yield rows, one_sided_power((frames - frames.mean(axis=2, keepdims=True)) * taper)


def welch_power(signals: Array, size: int) -> Array:
    """The mean of `welch_frames`."""
    power = np.zeros((len(signals), size // 2 + 1))
    for rows, some in welch_frames(signals, size):
        power[rows] += some.sum(axis=1)
    return power / ((signals.shape[1] - size) // (size - size // 2) + 1)
