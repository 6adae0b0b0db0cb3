"""Convert samples to symbols, and compute Petrosian's dimension from them."""

import numpy as np

from .bucket_sort import order_statistic, sort_with_order
from .jit import Array, helper, kernel
from .moments import TIE, extremes, is_clear_of_rounding, magnitude_bits, mean_and_sd


@helper
def _keep_maxima(x: Array, symbols: Array) -> None:
    """Set the symbols of the maxima to 1, if the signal varies but all of its symbols are 0.

    That happens if the threshold equals the maximum, as in a heavily clipped signal.
    """
    for symbol in symbols:
        if symbol:
            return
    low, high = extremes(x)
    for i in range(len(x)):
        symbols[i] = x[i] == high and high > low


@kernel
def above_median(signals: Array, out: Array) -> None:
    for row in range(len(signals)):
        x = signals[row]
        bits = out[row]
        # No sample lies between the two middle ones, so the lower serves as the median.
        median = order_statistic(x, (len(x) - 1) // 2)
        for i in range(len(x)):
            bits[i] = x[i] > median
        _keep_maxima(x, bits)


@kernel
def above_mean(signals: Array, out: Array) -> None:
    for row in range(len(signals)):
        x = signals[row]
        bits = out[row]
        center, sd = mean_and_sd(x)
        for i in range(len(x)):
            bits[i] = x[i] - center > TIE * sd


@kernel
def outside_zone(signals: Array, n_sd: float, out: Array) -> None:
    """1 for each sample that is more than ``n_sd`` standard deviations from the mean."""
    for row in range(len(signals)):
        x = signals[row]
        bits = out[row]
        center, sd = mean_and_sd(x)
        for i in range(len(x)):
            bits[i] = abs(x[i] - center) > (n_sd + TIE) * sd


@kernel
def rising(signals: Array, out: Array) -> None:
    """1 for each positive first difference."""
    for row in range(len(signals)):
        x = signals[row]
        following = signals[row, 1:]
        bits = out[row]
        for i in range(len(bits)):
            bits[i] = following[i] > x[i]


@kernel
def large_swings(signals: Array, bounds: Array, whole_runs: bool, out: Array) -> None:
    """1 for each step in a run of one sign, or each single step, that spans more than a bound."""
    for row in range(len(signals)):
        x = signals[row]
        bits = out[row]
        bound = bounds[row] * (1 + TIE)
        start = 0
        while start < len(bits):
            stop = start + 1
            direction = np.sign(x[stop] - x[start])
            while whole_runs and stop < len(bits) and direction * (x[stop + 1] - x[stop]) > 0:
                stop += 1
            large = abs(x[stop] - x[start]) > bound
            for i in range(start, stop):
                bits[i] = large
            start = stop


@kernel
def equal_width_bins(signals: Array, n_bins: int, out: Array) -> None:
    """Each sample's bin between the signal's extremes. One on an edge goes to the bin above."""
    for row in range(len(signals)):
        x = signals[row]
        bins = out[row]
        low, high = extremes(x)
        span = high - low if high > low else 1.0
        for i in range(len(x)):
            place = np.int64(((x[i] - low) / span + TIE / 16) * n_bins)
            bins[i] = min(max(place, 0), n_bins - 1)


@kernel
def quantile_bins(signals: Array, n_bins: int, out: Array) -> None:
    """For each sample, how many of the ``n_bins - 1`` quantiles lie below it."""
    n = signals.shape[1]
    values = np.empty(n)
    order = np.empty(n, np.uint32)
    for row in range(len(signals)):
        sort_with_order(signals[row], values, order)
        below = 0
        for rank in range(n):
            while below < n_bins - 1 and values[(below + 1) * (n - 1) // n_bins] < values[rank]:
                below += 1
            out[row, order[rank]] = below
        _keep_maxima(signals[row], out[row])


@kernel
def normal_classes(signals: Array, moments: Array, edges: Array, out: Array) -> None:
    """For each sample, standardised by a mean and an SD, how many of the edges it reaches."""
    for row in range(len(signals)):
        x = signals[row]
        classes = out[row]
        center = moments[row, 0]
        sd = moments[row, 1]
        for i in range(len(x)):
            classes[i] = 0
        for edge in edges:
            bound = (edge - TIE) * sd
            for i in range(len(x)):
                classes[i] += x[i] - center >= bound


@helper
def petrosian_dimension(changes: float, n_times: int) -> float:
    return np.log(n_times) / np.log(n_times * n_times / (n_times + 0.4 * changes))


@kernel
def petrosian_of_steps(signals: Array, is_screened: bool, out: Array) -> None:
    """Petrosian's dimension under `rising`, in one pass.

    Unless the signals are screened, it is NaN where one is not finite or rounding may have broken
    a tie.
    """
    for row in range(len(signals)):
        x = signals[row]
        second = x[1:]
        third = x[2:]
        changes = 0
        largest = max(magnitude_bits(x[0]), magnitude_bits(x[1]))
        least = np.uint64(magnitude_bits(x[1] - x[0]) - 1)  # a zero step wraps to the top
        for i in range(len(third)):
            changes += (second[i] > x[i]) != (third[i] > second[i])
            largest = max(largest, magnitude_bits(third[i]))
            least = min(least, np.uint64(magnitude_bits(third[i] - second[i]) - 1))
        is_sure = is_screened or is_clear_of_rounding(least, largest)
        out[row] = petrosian_dimension(changes, len(x)) if is_sure else np.nan


@kernel
def petrosian_of_symbols(symbols: Array, n_times: int, out: Array) -> None:
    """Petrosian's dimension from the changes of symbol, for signals of ``n_times`` samples."""
    for row in range(len(symbols)):
        current = symbols[row]
        following = symbols[row, 1:]
        changes = np.int32(0)
        for i in range(len(following)):
            changes = np.int32(changes + (following[i] != current[i]))
        out[row] = petrosian_dimension(changes, n_times)
