"""How a signal's running sum wanders, in windows of many sizes."""

import numpy as np

from .jit import Array, helper, short_loop_kernel, summing_helper
from .moments import extremes, mean, mean_and_sd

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


@short_loop_kernel
def detrended_fluctuations(signals: Array, sizes: Array, out: Array) -> None:
    """The RMS of the running sum about each window's straight line."""
    walk = np.empty(signals.shape[1])
    for row in range(len(signals)):
        _running_sum(signals[row], mean(signals[row]), walk)
        for i in range(len(sizes)):
            out[row, i] = np.sqrt(_detrended_variance(walk, sizes[i]))


@short_loop_kernel
def rescaled_ranges(signals: Array, sizes: Array, out: Array) -> None:
    """The mean R/S of the windows that are not flat; 0 if all are."""
    buffer = np.empty(signals.shape[1])
    for row in range(len(signals)):
        for i in range(len(sizes)):
            walk = buffer[: sizes[i]]
            ratios, n_windows = 0.0, 0
            for start in range(0, signals.shape[1] - sizes[i] + 1, sizes[i]):
                x = signals[row, start : start + sizes[i]]
                center, sd = mean_and_sd(x)
                if sd > 0:
                    _running_sum(x, center, walk)
                    low, high = extremes(walk)
                    ratios += (high - low) / sd
                    n_windows += 1
            out[row, i] = ratios / max(n_windows, 1)


@summing_helper
def _variance_about_line(walk: Array) -> float:
    size, middle = len(walk), (len(walk) - 1) / 2
    sums = spread = products = residual = 0.0
    for i in range(size):
        y = walk[i] - walk[0]
        sums += y
        spread += y * y
        products += y * (i - middle)
    level, slope = walk[0] + sums / size, products * 12 / (size * (size * size - 1.0))
    for i in range(size):
        residual += (walk[i] - level - slope * (i - middle)) ** 2
    return residual / size if residual > _ROUNDING * spread else 0.0


@short_loop_kernel
def variances_about_lines(signals: Array, starts: Array, stops: Array, out: Array) -> None:
    """The running sum's variance about each window's straight line; 0 if the window is flat."""
    walk = np.empty(signals.shape[1])
    for row in range(len(signals)):
        _running_sum(signals[row], mean(signals[row]), walk)
        for window in range(len(starts)):
            out[row, window] = _variance_about_line(walk[starts[window] : stops[window]])
