"""Detrended fluctuation analysis (DFA) and rescaled ranges (R/S), in windows of many sizes.

Both work on the profile: the cumulative sum of the centred signal. Kernels that take ``sizes`` fill
(n_signals, n_sizes). Those that take ``starts``, of shape (n_signals, n_windows), handle windows of
one size at any positions, where -1 stands for no window.
"""

import numpy as np

from .exp_log import exp2_negative, log_of_reduced, reduced
from .jit import Array, helper, kernel, summing_helper, summing_kernel
from .moments import before_padding, extremes, mean, mean_and_sd
from .segments import lengths_to_tile, segments_in_row

_ROUNDING = 1e-13  # a residual below this fraction of the sum that it came from is noise


@helper
def _running_sum(x: Array, center: float, profile: Array) -> None:
    position = 0.0
    for i in range(len(x)):
        position += x[i] - center
        profile[i] = position


@summing_helper
def _detrended_variance(profile: Array, size: int) -> float:
    """The mean squared residual about a fitted line, over consecutive windows of ``size``.

    Times are centred, so the intercept and the slope are orthogonal and one pass gives the
    residual.
    """
    n_windows = len(profile) // size
    times = np.empty(size)
    for i in range(size):
        times[i] = i - (size - 1) / 2
    time_squares = size * (size * size - 1.0) / 12
    residual = spread = 0.0
    for window in range(n_windows):
        start = np.uint64(window * size)
        sums = squares = products = 0.0
        for i in range(size):
            y = profile[start + np.uint64(i)] - profile[start]
            sums += y
            squares += y * y
            products += y * times[i]
        residual += squares - sums * sums * (1 / size) - products * products * (1 / time_squares)
        spread += squares
    return residual / (n_windows * size) if residual > _ROUNDING * spread else 0.0


@kernel
def detrended_fluctuations(signals: Array, sizes: Array, out: Array) -> None:
    """DFA's fluctuation F(size): the RMS of the profile about each window's linear trend."""
    profile = np.empty(signals.shape[1])
    for row in range(len(signals)):
        _running_sum(signals[row], mean(signals[row]), profile)
        for i in range(len(sizes)):
            out[row, i] = np.sqrt(_detrended_variance(profile, sizes[i]))


@helper
def _rescaled_range(x: Array, profile: Array) -> float:
    """The range of the running sum over the SD; 0 if the window is flat."""
    center, sd = mean_and_sd(x)
    _running_sum(x, center, profile)
    low, high = extremes(profile)
    return (high - low) / sd if sd > 0 else 0.0


@kernel
def rescaled_ranges(signals: Array, sizes: Array, out: Array) -> None:
    """The mean R/S of the windows that are not flat; 0 if all are."""
    buffer = np.empty(signals.shape[1])
    for row in range(len(signals)):
        for i in range(len(sizes)):
            profile = buffer[: sizes[i]]
            ratios = 0.0
            n_windows = 0
            for start in range(0, signals.shape[1] - sizes[i] + 1, sizes[i]):
                ratio = _rescaled_range(signals[row, start : start + sizes[i]], profile)
                ratios += ratio
                n_windows += ratio > 0
            out[row, i] = ratios / max(n_windows, 1)


@summing_helper
def _variance_about_line(profile: Array) -> float:
    """The mean squared residual of one window about its least-squares line."""
    size = len(profile)
    middle = (len(profile) - 1) / 2
    sums = spread = products = residual = 0.0
    for i in range(size):
        y = profile[i] - profile[0]
        sums += y
        spread += y * y
        products += y * (i - middle)
    level = profile[0] + sums / size
    slope = products * 12 / (size * (size * size - 1.0))
    for i in range(size):
        residual += (profile[i] - level - slope * (i - middle)) ** 2
    return residual / size if residual > _ROUNDING * spread else 0.0


@kernel
def fill_profiles(signals: Array, out: Array) -> None:
    """The profile of each signal, up to its trailing NaN."""
    for row in range(len(signals)):
        x = before_padding(signals[row])
        _running_sum(x, mean(x), out[row])


@kernel
def variances_at(profiles: Array, starts: Array, size: int, out: Array) -> None:
    """The detrended variance of each window, or NaN. One row of ``starts`` may serve all rows."""
    for row in range(len(profiles)):
        for window in range(starts.shape[1]):
            start = starts[row if len(starts) > 1 else 0, window]
            profile = profiles[row, start : start + size]
            out[row, window] = _variance_about_line(profile) if start >= 0 else np.nan


@kernel
def rescaled_ranges_at(signals: Array, starts: Array, size: int, out: Array) -> None:
    """`rescaled_ranges` of one size, in each row's own windows. A start of -1 is none."""
    profile = np.empty(size)
    for row in range(len(signals)):
        ratios = 0.0
        n_windows = 0
        for start in starts[row]:
            ratio = (
                _rescaled_range(signals[row, start : start + size], profile) if start >= 0 else 0.0
            )
            ratios += ratio
            n_windows += ratio > 0
        out[row] = ratios / max(n_windows, 1)


@kernel
def peak_to_peak(signals: Array, size: int, out: Array) -> None:
    """The peak-to-peak amplitude of each consecutive window of ``size``; NaN if it has a gap."""
    for row in range(len(signals)):
        for piece in range(out.shape[1]):
            x = signals[row, piece * size : (piece + 1) * size]
            low, high = extremes(x)
            out[row, piece] = high - low


@summing_kernel
def power_means(variances: Array, orders: Array, out: Array) -> None:
    """Multifractal DFA's F_q for each order q, from ``variances`` of shape (n_signals, n_windows).

    It is the power mean of the roots of the positive variances, and their geometric mean at q = 0.
    """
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
                powers += exp2_negative(orders[k] * (top - logs[i]))
            out[row, k] = 2 ** (top + np.log2(powers / n) / orders[k] if orders[k] else total / n)


@kernel
def pooled_fluctuations(signals: Array, segments: Array, sizes: Array, out: Array) -> None:
    """`detrended_fluctuations` of signals with gaps, in the windows of `segments.tile_segments`.

    Each row of ``signals`` holds its ``segments`` end to end, followed by NaN.
    """
    profile = np.empty(signals.shape[1])
    buffer = np.empty(len(segments), np.int64)
    first = 0
    for row in range(len(signals)):
        own = segments_in_row(segments, row, first)
        first += len(own)
        x = before_padding(signals[row])
        _running_sum(x, mean(x), profile)
        for i in range(len(sizes)):
            size = sizes[i]
            total = 0.0
            n_windows = offset = 0
            for length in lengths_to_tile(own, size, buffer):
                if length >= size:
                    variance = _detrended_variance(profile[offset : offset + length], size)
                    total += length // size * variance
                n_windows += length // size
                offset += length
            out[row, i] = np.sqrt(total / n_windows)
