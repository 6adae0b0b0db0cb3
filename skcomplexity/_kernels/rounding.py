"""Detect the ADC grid of a signal, to tell rounding error from real differences.

Amplifiers and beat detectors deliver integer multiples of a step, so samples and their sums are
often exactly equal. Scaled to volts or seconds, and then added or subtracted, they differ in their
last digits, and every measure that ranks or matches samples would be affected.

`screen` looks for such broken ties in a signal's last samples only. A false positive costs only
time: `to_adc_steps` then finds the step as an approximate greatest common divisor of the
differences, and checks every sample against that grid.

A row may end in NaN, as `moments.pack` leaves it.
"""

import numpy as np

from .adc_resolution import erases
from .bits import bits_to_float, float_to_bits
from .jit import Array, helper, kernel
from .moments import MAX_BITS, before_padding, extremes, magnitude_bits

CLEAN, SUSPECT, NOT_FINITE = range(3)
# Errors, as fractions of a signal's largest magnitude.
EXACT = 2.0**-49  # of a few operations in 64 bits
CANCELLED = 2.0**-30  # of a difference of far larger numbers, such as beat times within a day
SINGLE = 2.0**-23  # of storage in 32 bits
_N_PROBED = 12  # the last samples, which are searched for a common step
_N_COMPARED = 128  # the last samples, which are searched for near ties if there is such a step
_LONGEST_PERIOD = 256  # of a cycle whose near repeats are noticed
_FINEST_PROBED = 2.0**-14  # of the probe's range: with a finer step, ties are too rare to matter
_FINEST = 2.0**-25  # of the signal's range: finer than a 24-bit converter
_NEARLY_WHOLE = 0.02  # of a step: a smaller remainder is the rounding of many steps


@helper
def _are_integers(x: Array) -> bool:
    """Whether all samples are integers below 2 ** 53, where float64 is exact."""
    flaws = largest = 0
    for i in range(len(x)):  # on integers, which vectorise better than truth values
        flaws |= float_to_bits(x[i] - np.rint(x[i]))
        largest = max(largest, magnitude_bits(x[i]))
    return flaws == 0 and bits_to_float(largest) < 2.0**53


@helper
def _is_single(x: Array) -> bool:
    """Whether all samples are exactly representable in float32."""
    single = True
    for i in range(len(x)):
        single &= x[i] == np.float32(x[i])
    return single


@helper
def _nearly_holds(x: Array, value: float, noise: float) -> bool:
    """Whether some sample differs from the value, but by less than the noise."""
    least = np.uint64(MAX_BITS)
    for i in range(len(x)):  # a difference of 0 wraps to the top
        least = min(least, np.uint64(magnitude_bits(x[i] - value) - 1))
    return least < np.uint64(float_to_bits(noise))


@helper
def _common_step(x: Array, step: float, smallest: float, most_steps: float) -> float:
    """The greatest common divisor of ``step`` and the differences; 0 if below ``smallest``."""
    longest = step
    for i in range(1, len(x)):
        difference = abs(x[i] - x[i - 1])
        while smallest < difference <= most_steps * step:  # Euclid's algorithm, forgiving rounding
            count = np.rint(difference / step)
            rest = abs(difference - count * step)
            if rest <= _NEARLY_WHOLE * step and count > 0:
                if difference > longest:  # it gives the step to more digits
                    step = difference / count
                    longest = difference
                break
            if rest < smallest:
                return 0.0
            difference = step
            step = rest
            longest = rest
    return step


@helper
def is_suspect(x: Array) -> bool:
    """Whether a finite signal may hold ties that rounding has broken. It reads few samples."""
    last = x[-_N_PROBED:]
    largest = 0.0
    stride = 0.0
    for i in range(len(last)):
        largest = max(largest, abs(last[i]))
        stride = max(stride, abs(last[i] - last[0]))
    if not len(x) or (last[0] == np.rint(last[0]) and _are_integers(last) and _are_integers(x)):
        return False
    noise = CANCELLED * largest
    if stride <= noise or (last[0] == np.float32(last[0]) and _is_single(last)):
        return True
    cycle = x[-_LONGEST_PERIOD:]
    if _nearly_holds(cycle, x[-1], noise) or _nearly_holds(cycle, x[-2], noise):
        return True
    if not _common_step(last, stride, max(stride * _FINEST_PROBED, 16 * noise), np.inf):
        return False
    tail = x[-_N_COMPARED:]
    found = False
    for i in range(len(tail) // 2 + 1):
        found |= _nearly_holds(tail, tail[i], noise)
    return found


@helper
def _verdict(x: Array) -> int:
    """CLEAN, SUSPECT or NOT_FINITE for one signal."""
    largest = 0
    for i in range(len(x)):
        largest = max(largest, magnitude_bits(x[i]))
    return NOT_FINITE if largest > MAX_BITS else SUSPECT if is_suspect(x) else CLEAN


@kernel
def screen(signals: Array, padded: bool, out: Array) -> None:
    """CLEAN, SUSPECT or NOT_FINITE for each signal."""
    for row in range(len(signals)):
        out[row] = _verdict(before_padding(signals[row]) if padded else signals[row])


@helper
def _fit_steps(x: Array, low: float, high: float, step: float, noise: float, steps: Array) -> float:
    """Refine ``step`` and fill ``steps``. Return the step if all samples fit its grid, or 0."""
    size = (high - low) / np.rint((high - low) / step)
    gain = 1 / size
    fits = True
    for i in range(len(x)):
        steps[i] = np.rint((x[i] - low) * gain)
        fits &= abs(x[i] - low - steps[i] * size) <= noise
    return size if fits else 0.0


@helper
def _step_size(x: Array, low: float, high: float, error: float, steps: Array) -> float:
    """The step of the grid that holds all samples to within this error, or 0 if none does."""
    noise = error * max(abs(low), abs(high))
    smallest = max(128 * noise, (high - low) * _FINEST)  # a step stands clear of noise
    following = x[1:]
    bound = float_to_bits(smallest)
    least = MAX_BITS
    for i in range(len(following)):
        difference = magnitude_bits(following[i] - x[i])
        least = min(least, difference if difference > bound else MAX_BITS)
    if least == MAX_BITS:
        return 0.0
    step = bits_to_float(least)
    size = _fit_steps(x, low, high, step, noise, steps) if len(x) > _N_COMPARED else 0.0
    most_steps = 4.0  # small differences first, since the step's error grows with their count
    while step and not size:
        step = _common_step(x, step, smallest, most_steps)
        if most_steps * step > high - low:
            return _fit_steps(x, low, high, step, noise, steps)
        most_steps *= 16
    return size


@kernel
def to_adc_steps(signals: Array, steps: Array, out: Array) -> None:
    """Write each signal as ``offset + size * steps`` in whole steps; ``out`` is (offset, size).

    Where it cannot be, the size is 0 and ``steps`` is the signal.
    """
    for row in range(len(signals)):
        x = before_padding(signals[row])
        found = steps[row]
        offset = 0.0
        size = 1.0
        whole = _are_integers(x[:_N_PROBED]) and _are_integers(x)
        if not whole:
            offset, high = extremes(x)
            size = 0.0
            coarsest = SINGLE if _is_single(x) else CANCELLED
            for error in (EXACT, coarsest):
                size = size or _step_size(x, offset, high, error, found)
            if size and erases(x, found):
                size = 0.0
        for i in range(0 if whole or not size else len(x), len(found)):
            found[i] = signals[row, i]
        out[row, 0] = offset if size else 0.0
        out[row, 1] = size


@kernel
def has_no_rounding_error(signals: Array) -> bool:
    """`screen` for one signal, without the cost of an array for the answer."""
    return _verdict(signals[0]) == CLEAN
