"""How a signal's running sum wanders, in windows of many sizes."""

import numpy as np

from .exp_log import half_to_the, log_of_reduced, reduced
from .jit import Array, helper, kernel, summing_helper, summing_kernel
from .moments import before_padding, extremes, mean, mean_and_sd
from .segments import lengths_to_tile, segments_in_row

_ROUNDING = 1e-13  # a residual below this share of the sum that it came from is noise


@helper
def _running_sum(x: Array, center: float, walk: Array) -> None:
    position = 0.0
    for i in range(len(x)):
        position += x[i] - center
        walk[i] = position


@summing_helper
def _detrended_variance(walk: Array, size: int) -> float:
    n_windows = len(walk) // size
    times = np.empty(size)
    for i in range(size):
        times[i] = i - (size - 1) / 2
    time_squares = size * (size * size - 1.0) / 12
    residual = spread = 0.0
    for window in range(n_windows):
        start = np.uint64(window * size)
        sums = squares = products = 0.0
        for i in range(size):
            y = walk[start + np.uint64(i)] - walk[start]
            sums += y
            squares += y * y
            products += y * times[i]
        residual += squares - sums * sums * (1 / size) - products * products * (1 / time_squares)
        spread += squares
    return residual / (n_windows * size) if residual > _ROUNDING * spread else 0.0


@kernel
def detrended_fluctuations(signals: Array, sizes: Array, out: Array) -> None:
    """The RMS of the running sum about each window's straight line."""
    walk = np.empty(signals.shape[1])
    for row in range(len(signals)):
        _running_sum(signals[row], mean(signals[row]), walk)
        for i in range(len(sizes)):
            out[row, i] = np.sqrt(_detrended_variance(walk, sizes[i]))


@helper
def _rescaled_range(x: Array, walk: Array) -> float:
    """The range of the running sum over the SD; 0 if the window is flat."""
    center, sd = mean_and_sd(x)
    _running_sum(x, center, walk)
    low, high = extremes(walk)
    return (high - low) / sd if sd > 0 else 0.0


@kernel
def rescaled_ranges(signals: Array, sizes: Array, out: Array) -> None:
    """The mean R/S of the windows that are not flat; 0 if all are."""
    buffer = np.empty(signals.shape[1])
    for row in range(len(signals)):
        for i in range(len(sizes)):
            walk = buffer[: sizes[i]]
            ratios = 0.0
            n_windows = 0
            for start in range(0, signals.shape[1] - sizes[i] + 1, sizes[i]):
                ratio = _rescaled_range(signals[row, start : start + sizes[i]], walk)
                ratios += ratio
                n_windows += ratio > 0
            out[row, i] = ratios / max(n_windows, 1)


@summing_helper
def _variance_about_line(walk: Array) -> float:
    size = len(walk)
    middle = (len(walk) - 1) / 2
    sums = spread = products = residual = 0.0
    for i in range(size):
        y = walk[i] - walk[0]
        sums += y
        spread += y * y
        products += y * (i - middle)
    level = walk[0] + sums / size
    slope = products * 12 / (size * (size * size - 1.0))
    for i in range(size):
        residual += (walk[i] - level - slope * (i - middle)) ** 2
    return residual / size if residual > _ROUNDING * spread else 0.0


@kernel
def running_sums(signals: Array, out: Array) -> None:
    """The running sum of each centred signal, as far as its padding of NaN."""
    for row in range(len(signals)):
        x = before_padding(signals[row])
        _running_sum(x, mean(x), out[row])


@kernel
def variances_at(walks: Array, starts: Array, size: int, out: Array) -> None:
    """The variance about a line in each window; NaN at a start of -1. One row may serve for all."""
    for row in range(len(walks)):
        for window in range(starts.shape[1]):
            start = starts[row if len(starts) > 1 else 0, window]
            walk = walks[row, start : start + size]
            out[row, window] = _variance_about_line(walk) if start >= 0 else np.nan


@kernel
def rescaled_ranges_at(signals: Array, starts: Array, size: int, out: Array) -> None:
    """`rescaled_ranges` of one size, in each row's own windows. A start of -1 is none."""
    walk = np.empty(size)
    for row in range(len(signals)):
        ratios = 0.0
        n_windows = 0
        for start in starts[row]:
            ratio = _rescaled_range(signals[row, start : start + size], walk) if start >= 0 else 0.0
            ratios += ratio
            n_windows += ratio > 0
        out[row] = ratios / max(n_windows, 1)


@kernel
def piece_ranges(signals: Array, size: int, out: Array) -> None:
    """The range of each piece of so many samples; NaN if it holds a gap."""
    for row in range(len(signals)):
        for piece in range(out.shape[1]):
            x = signals[row, piece * size : (piece + 1) * size]
            low, high = extremes(x)
            out[row, piece] = high - low


@summing_kernel
def power_means(variances: Array, orders: Array, out: Array) -> None:
    """Each order's power mean of the roots of a row's positive variances; geometric at order 0."""
    logs = np.empty(variances.shape[1])
    for row in range(len(variances)):
        n = 0
        for variance in variances[row]:
            logs[n] = variance
            n += variance > 0
        total = 0.0
        for i in range(n):
            ratio, exponent = reduced(logs[i])
            logs[i] = log_of_reduced(ratio, exponent) / (2 * np.log(2))
            total += logs[i]
        low, high = extremes(logs[:n]) if n else (np.nan, np.nan)
        for k in range(len(orders)):
            top = high if orders[k] > 0 else low  # so that no power overflows
            powers = 0.0
            for i in range(n):
                powers += half_to_the(orders[k] * (top - logs[i]))
            out[row, k] = 2 ** (top + np.log2(powers / n) / orders[k] if orders[k] else total / n)


@kernel
def pooled_fluctuations(signals: Array, segments: Array, sizes: Array, out: Array) -> None:
    """`detrended_fluctuations` of joined segments, in the windows of `tile_segments`."""
    walk = np.empty(signals.shape[1])
    buffer = np.empty(len(segments), np.int64)
    first = 0
    for row in range(len(signals)):
        own = segments_in_row(segments, row, first)
        first += len(own)
        x = before_padding(signals[row])
        _running_sum(x, mean(x), walk)
        for i in range(len(sizes)):
            size = sizes[i]
            total = 0.0
            n_windows = offset = 0
            for length in lengths_to_tile(own, size, buffer):
                if length >= size:
                    variance = _detrended_variance(walk[offset : offset + length], size)
                    total += length // size * variance
                n_windows += length // size
                offset += length
            out[row, i] = np.sqrt(total / n_windows)
