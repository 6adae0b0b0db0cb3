"""Lengths of a signal's curve, and the spread of its differences."""

import numpy as np

from .jit import Array, kernel, summing_kernel
from .moments import TIE, extremes, mean_and_sd

_LANES = 256


@summing_kernel
def katz_extents(signals: Array, planar: bool, out: Array) -> None:
    """Each curve's length, and its greatest distance from the first point."""
    for row in range(len(signals)):
        x, following = signals[row], signals[row, 1:]
        length = reach = 0.0
        if planar:
            for i in range(len(following)):
                length += np.sqrt(1 + (following[i] - x[i]) ** 2)
                reach = max(reach, (i + 1.0) ** 2 + (following[i] - x[0]) ** 2)
            reach = np.sqrt(reach)
        else:
            for i in range(len(following)):
                length += abs(following[i] - x[i])
            low, high = extremes(x)
            reach = max(high - x[0], x[0] - low)
        out[row, 0], out[row, 1] = length, reach


@kernel
def higuchi_lengths(signals: Array, out: Array) -> None:
    """Higuchi's mean curve length L(k), for k = 1, 2, ... along each row of ``out``."""
    n = signals.shape[1]
    buffer = np.empty(max(out.shape[1], _LANES))
    for row in range(len(signals)):
        for k in range(1, out.shape[1] + 1):
            # Lane j adds up steps of the curve that starts at sample j % k.
            lanes = buffer[: k * max(_LANES // k // 8 * 8, 1)]
            lanes[:] = 0
            for start in range(0, n - k, len(lanes)):
                x, later = signals[row, start:], signals[row, start + k :]
                for j in range(min(len(lanes), len(later))):
                    lanes[j] += abs(later[j] - x[j])
            length = 0.0
            for offset in range(k):
                length += lanes[offset::k].sum() / ((n - offset - 1) // k)
            out[row, k - 1] = length * (n - 1) / k**3


@kernel
def difference_sds(signals: Array, out: Array) -> None:
    """The SD of each signal, of its differences, and of its second differences."""
    first, second = np.empty(signals.shape[1] - 1), np.empty(signals.shape[1] - 2)
    for row in range(len(signals)):
        x = signals[row]
        for i in range(len(first)):
            first[i] = x[i + 1] - x[i]
        for i in range(len(second)):
            second[i] = first[i + 1] - first[i]
        out[row, 0] = mean_and_sd(x)[1]
        out[row, 1] = mean_and_sd(first)[1]
        out[row, 2] = mean_and_sd(second)[1]


@summing_kernel
def mean_steps(signals: Array, relative: bool, out: Array) -> None:
    for row in range(len(signals)):
        x, following, length = signals[row], signals[row, 1:], 0.0
        for i in range(len(following)):
            length += abs(following[i] - x[i])
        out[row] = length / len(following) / (mean_and_sd(x)[1] if relative else 1.0)


@kernel
def crossings(signals: Array, center: bool, out: Array) -> None:
    for row in range(len(signals)):
        x, following, count = signals[row], signals[row, 1:], 0
        level, sd = mean_and_sd(x) if center else (0.0, 0.0)
        for i in range(len(following)):
            count += (x[i] - level < -TIE * sd) != (following[i] - level < -TIE * sd)
        out[row] = count


@summing_kernel
def step_skewness(signals: Array, lag: int, out: Array) -> None:
    for row in range(len(signals)):
        x, later = signals[row], signals[row, lag:]
        squares = cubes = 0.0
        for i in range(len(later)):
            squares += (later[i] - x[i]) ** 2
        gain = np.sqrt(len(later) / squares)
        for i in range(len(later)):
            cubes += ((later[i] - x[i]) * gain) ** 3
        out[row] = cubes / len(later)
