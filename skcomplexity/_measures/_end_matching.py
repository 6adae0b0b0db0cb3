"""Trim a signal so that its ends match, because a Fourier transform assumes periodicity."""

import numpy as np
from scipy import fft

from .._kernels.jit import Array

_MAX_TRIMMED = 0.1  # of the length, at each end


def _fast_lengths(shortest: int, longest: int) -> list[int]:
    """The lengths in this range with a fast FFT, longest first; or all, if there is none."""
    lengths = []
    length = fft.prev_fast_len(longest, real=True)
    while length >= shortest:
        lengths.append(length)
        length = fft.prev_fast_len(length - 1, real=True)
    return lengths or list(range(longest, shortest - 1, -1))


def matched_ends(channels: Array) -> slice:
    """The slice of time whose two ends differ least in value and slope, over all channels.

    ``channels`` has the shape (n_channels, n_times). Each channel's mismatch is relative to its
    mean absolute slope, so that its amplitude does not matter.
    """
    n_times = channels.shape[1]
    most = int(_MAX_TRIMMED * n_times)
    if not most:
        return slice(0, n_times)
    slopes = np.diff(channels)
    sizes = abs(slopes).mean(axis=1, keepdims=True)
    cuts = [
        (np.arange(max(n_times - most - length, 0), min(most, n_times - length) + 1), length)
        for length in _fast_lengths(n_times - 2 * most, n_times)
    ]
    firsts = np.concatenate([starts for starts, _ in cuts])
    lasts = np.concatenate([starts + length - 1 for starts, length in cuts])
    leaving = slopes[:, lasts - 1]
    arriving = slopes[:, firsts]
    jumps = channels[:, firsts] - channels[:, lasts] - (leaving + arriving) / 2
    costs = (np.hypot(jumps, arriving - leaving) / np.where(sizes, sizes, 1)) ** 2
    total = costs.sum(axis=0)
    best = np.argmax(total <= total.min() * (1 + 1e-6) + 1e-12)  # rounding must not break a tie
    return slice(firsts[best], lasts[best] + 1)
