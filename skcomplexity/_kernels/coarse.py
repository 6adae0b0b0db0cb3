"""Coarse-graining that keeps ties, whatever the unit.

Amplifiers deliver whole steps, so window means are often exactly equal. Once the steps are scaled
to volts, rounding breaks those ties at random, and ordinal measures change with the unit. Summing
the whole steps and scaling afterwards keeps them.
"""

import numpy as np

from .jit import Array, kernel
from .moments import extremes

_ROUNDING = 8 * np.finfo(np.float64).eps


@kernel
def _step_size(x: Array, smallest: float) -> float:
    """The greatest common divisor of the differences, or 0 if it is below ``smallest``."""
    step = np.inf
    for i in range(1, len(x)):
        difference = abs(x[i] - x[i - 1])
        step = min(step, difference if difference > smallest else np.inf)
    for i in range(1, len(x)):
        difference = abs(x[i] - x[i - 1])
        while True:  # Euclid's algorithm, forgiving rounding
            rest = abs(difference - np.rint(difference / step) * step)
            if not rest > 0.01 * step:
                break
            difference, step = step, rest
            if step < smallest:
                return 0.0
    return step


@kernel
def _as_steps(x: Array, steps: Array) -> tuple[float, float]:
    """Write x as ``origin + size * steps``: in whole steps if it can be, or else as it is."""
    low, high = extremes(x)
    noise = _ROUNDING * max(abs(low), abs(high))
    whole = True
    for i in range(len(x)):
        whole &= x[i] == np.rint(x[i])
    size = 0.0 if whole else _step_size(x, max(256 * noise, (high - low) * 2.0**-25))
    if 0 < size < np.inf:
        size = (high - low) / np.rint((high - low) / size)
        fits = True
        for i in range(len(x)):
            steps[i] = np.rint((x[i] - low) / size)
            fits &= abs(x[i] - low - steps[i] * size) <= noise
        if fits:
            return low, size
    for i in range(len(x)):
        steps[i] = x[i]
    return 0.0, 1.0


@kernel
def in_steps(signals: Array, out: Array) -> None:
    """Each row becomes its origin, its step size, and then its samples in steps."""
    for row in range(len(signals)):
        out[row, 0], out[row, 1] = _as_steps(signals[row], out[row, 2:])


@kernel
def window_means(stepped: Array, scale: int, out: Array) -> None:
    """Means of ``scale`` samples from rows of `in_steps`, as (row, offset, window)."""
    for row in range(len(stepped)):
        origin, size = stepped[row, 0], stepped[row, 1]
        for offset in range(out.shape[1]):
            steps, means = stepped[row, 2 + offset :], out[row, offset]
            for window in range(len(means)):
                total = 0.0
                for i in range(np.uint64(window * scale), np.uint64((window + 1) * scale)):
                    total += steps[i]
                means[window] = origin + size * (total / scale)
