"""Measures made of sums over a signal's differences: fractal dimensions, Hjorth and others."""

import numpy as np

from .bits import bits_to_float
from .jit import Array, kernel, summing_kernel
from .moments import TIE, difference, is_clear_of_rounding, magnitude_bits, mean_and_sd

_TILE = 512


@summing_kernel
def katz_dimensions(signals: Array, planar: bool, out: Array) -> None:
    """Katz's dimension, with distances in the (time, amplitude) plane or in amplitude alone."""
    for row in range(len(signals)):
        x = signals[row]
        following = signals[row, 1:]
        length = reach = 0.0  # the greatest distance from the first point
        if planar:
            for i in range(len(following)):
                length += np.sqrt(1 + (following[i] - x[i]) ** 2)
                reach = max(reach, (i + 1.0) ** 2 + (following[i] - x[0]) ** 2)
            reach = np.sqrt(reach)
        else:
            farthest = 0
            for i in range(len(following)):
                length += abs(following[i] - x[i])
                farthest = max(farthest, magnitude_bits(following[i] - x[0]))
            reach = bits_to_float(farthest)
        denominator = np.log(len(following) * reach / length)
        # A zero that rounding has disturbed would give a huge, meaningless dimension.
        out[row] = np.log(len(following)) / denominator if abs(denominator) > 1e-9 else np.nan


@summing_kernel
def higuchi_dimensions(signals: Array, kmax: int, out: Array) -> None:
    """Higuchi's dimension: minus the slope of log curve length on log k, for k up to ``kmax``.

    The k curves of one lag are summed in a single contiguous pass, with periodic weights. The
    least-squares slope is linear in the log lengths, so it is accumulated lag by lag.
    """
    n = signals.shape[1]
    buffer = np.empty(_TILE + 32 * kmax)
    center = spread = 0.0
    for k in range(1, kmax + 1):
        center += np.log(k) / kmax
    for k in range(1, kmax + 1):
        spread += (np.log(k) - center) ** 2
    for row in range(len(signals)):
        out[row] = 0
    for k in range(1, kmax + 1):
        # Step i belongs to the curve that starts at sample i % k, and weighs by that one's length.
        weights = buffer[: min(32 * k * max(_TILE // (32 * k), 1), n)]
        for offset in range(k):
            weight = (n - 1) / ((n - offset - 1) // k) / k**3
            for i in range(np.uint64(offset), np.uint64(len(weights)), np.uint64(k)):
                weights[i] = weight
        gain = (center - np.log(k)) / spread
        for row in range(len(signals)):
            x = signals[row]
            length = 0.0
            for start in range(np.uint64(0), np.uint64(n - k), np.uint64(len(weights))):
                later = start + np.uint64(k)
                for j in range(min(np.uint64(len(weights)), np.uint64(n) - later)):
                    length += abs(x[later + j] - x[start + j]) * weights[j]
            out[row] += gain * np.log(length) if length else np.nan


@summing_kernel
def hjorth_ratios(signals: Array, sfreq: float, out: Array) -> None:
    """Hjorth mobility and complexity, as (n_signals, 2).

    The sums of the first and second differences telescope, so their means need no pass of their
    own.
    """
    n = signals.shape[1]
    for row in range(len(signals)):
        x = signals[row]
        second = signals[row, 1:]
        third = signals[row, 2:]
        step = (x[-1] - x[0]) / (n - 1)
        bend = ((x[-1] - x[-2]) - (x[1] - x[0])) / (n - 2)
        steps = (x[-1] - x[-2] - step) ** 2
        bends = 0.0
        for i in range(len(third)):
            earlier = difference(second[i], x[i])
            later = difference(third[i], second[i])
            steps += (earlier - step) ** 2
            bends += (later - earlier - bend) ** 2
        sd = mean_and_sd(x)[1]
        of_steps = np.sqrt(steps / (n - 1))
        mobility = (of_steps if of_steps > 1e-13 * sd else 0.0) / sd  # 0 for a straight line
        out[row, 0] = mobility * sfreq
        out[row, 1] = np.sqrt(bends / (n - 2)) / of_steps / mobility


@summing_kernel
def line_lengths(signals: Array, relative: bool, out: Array) -> None:
    """Line length: the mean absolute first difference, divided by the SD if ``relative``."""
    for row in range(len(signals)):
        x = signals[row]
        following = signals[row, 1:]
        length = 0.0
        for i in range(len(following)):
            length += abs(following[i] - x[i])
        out[row] = length / len(following) / (mean_and_sd(x)[1] if relative else 1.0)


@kernel
def crossings(signals: Array, center: bool, out: Array) -> None:
    """Count the crossings of the mean if ``center``, or else of 0. A tie counts as above."""
    for row in range(len(signals)):
        x = signals[row]
        following = signals[row, 1:]
        level, sd = mean_and_sd(x) if center else (0.0, 0.0)
        count = 0
        for i in range(len(following)):
            count += (x[i] - level < -TIE * sd) != (following[i] - level < -TIE * sd)
        out[row] = count


@kernel
def sign_changes(signals: Array, out: Array) -> None:
    """`crossings` of 0 for unscreened input: NaN if it is not finite or rounding may set a sign."""
    for row in range(len(signals)):
        x = signals[row]
        following = x[1:]
        count = 0
        largest = magnitude_bits(x[0])
        least = np.uint64(largest - 1)  # a zero wraps to the top
        for i in range(len(following)):
            count += (x[i] < 0) != (following[i] < 0)
            largest = max(largest, magnitude_bits(following[i]))
            least = min(least, np.uint64(magnitude_bits(following[i]) - 1))
        out[row] = count if is_clear_of_rounding(least, largest) else np.nan


@summing_kernel
def step_skewness(signals: Array, lag: int, out: Array) -> None:
    """Time-reversal asymmetry: mean(d ** 3) / mean(d ** 2) ** 1.5 of the differences at ``lag``."""
    for row in range(len(signals)):
        x = signals[row]
        later = signals[row, lag:]
        squares = cubes = 0.0
        for i in range(len(later)):
            squares += (later[i] - x[i]) ** 2
        gain = np.sqrt(len(later) / squares)
        for i in range(len(later)):
            cubes += ((later[i] - x[i]) * gain) ** 3
        out[row] = cubes / len(later)
