"""Finiteness, gaps, extremes, mean and standard deviation of signals."""

import numpy as np

from .bits import bits_to_float, float_to_bits
from .jit import Array, helper, kernel, summing_helper

_CHUNK = 64
_MAGNITUDE = 0x7FFF_FFFF_FFFF_FFFF
# Kernels count larger samples as infinite, so that no sum of squares can overflow.
MAX_MAGNITUDE = 1e100
MAX_BITS = int(np.float64(MAX_MAGNITUDE).view(np.int64))
# A sample this close to a computed bound, relative to the signal's spread, lies on it. Otherwise
# rounding would decide such ties, and volts and microvolts would give different symbols.
TIE = 1e-9


@helper
def magnitude_bits(value: float) -> int:
    """An integer that grows with abs(value), and is greatest for NaN."""
    return float_to_bits(value) & _MAGNITUDE


@kernel
def are_finite(signals: Array, out: Array) -> None:
    """Whether each row is free of NaN and of magnitudes above MAX_MAGNITUDE."""
    for row in range(len(signals)):
        x = signals[row]
        largest = 0
        for i in range(len(x)):
            largest = max(largest, magnitude_bits(x[i]))
        out[row] = largest <= MAX_BITS


@helper
def _ordered(bits: int) -> int:
    """Turn a float's bits into an integer that sorts as the float does, and back."""
    return bits ^ ((bits >> 63) & _MAGNITUDE)


@helper
def extremes(x: Array) -> tuple[float, float]:
    """Minimum and maximum, found on integers because those vectorise without fast-math."""
    low = high = _ordered(float_to_bits(x[0]))
    for i in range(len(x)):
        key = _ordered(float_to_bits(x[i]))
        low = min(low, key)
        high = max(high, key)
    return bits_to_float(_ordered(low)), bits_to_float(_ordered(high))


@helper
def difference(a: float, b: float) -> float:
    """a - b in strict floating point, so that a fast-math caller cannot reassociate it."""
    return a - b


@summing_helper
def mean(x: Array) -> float:
    """The mean, summed about the first sample: exact for a constant, accurate with an offset."""
    first = x[0]
    excess = 0.0
    for i in range(len(x)):
        excess += x[i] - first
    return first + excess / len(x)


@summing_helper
def mean_and_sd(x: Array) -> tuple[float, float]:
    center = mean(x)
    squares = 0.0
    for i in range(len(x)):
        squares += (x[i] - center) ** 2
    return center, np.sqrt(squares / len(x))


@helper
def has_nan(x: Array) -> bool:
    n_gaps = 0
    for i in range(len(x)):
        n_gaps += x[i] != x[i]
    return n_gaps > 0


@kernel
def pack(signals: Array, out: Array) -> None:
    """Move each signal's valid samples ahead of its NaN. Chunks without NaN are copied whole."""
    for row in range(len(signals)):
        samples = out[row]
        n_kept = 0
        for start in range(0, len(samples), _CHUNK):
            x = signals[row, start : start + _CHUNK]
            target = samples[n_kept:]
            if not has_nan(x):
                for i in range(len(x)):
                    target[i] = x[i]
                n_kept += len(x)
                continue
            for i in range(len(x)):
                samples[np.uint64(n_kept)] = x[i]
                n_kept += x[i] == x[i]
        for i in range(np.uint64(n_kept), np.uint64(len(samples))):
            samples[i] = np.nan


@kernel
def unpack(samples: Array, like: Array, out: Array) -> None:
    """Undo `pack`, for the NaN of ``like``."""
    for row in range(len(samples)):
        n_used = 0
        for start in range(0, like.shape[1], _CHUNK):
            x = like[row, start : start + _CHUNK]
            source = samples[row, n_used:]
            target = out[row, start:]
            if not has_nan(x):
                for i in range(len(x)):
                    target[i] = source[i]
                n_used += len(x)
                continue
            for i in range(len(x)):
                is_sample = x[i] == x[i]
                target[i] = samples[row, np.uint64(n_used)] if is_sample else np.nan
                n_used += is_sample


@helper
def before_padding(x: Array) -> Array:
    """A packed signal without its NaN."""
    n = len(x)
    while n and x[n - 1] != x[n - 1]:
        n -= 1
    return x[:n]


@kernel
def gap_free_windows(signals: Array, span: int, out: Array) -> None:
    """For each start, whether the ``span`` samples from there contain no NaN."""
    buffers = np.empty((2, signals.shape[1]), np.bool_)
    for row in range(len(signals) if out.shape[1] else 0):
        x = signals[row]
        is_whole = buffers[0]
        spare = buffers[1]
        for i in range(len(x)):
            is_whole[i] = x[i] == x[i]
        covered = 1
        while covered < span:  # two windows that touch or overlap make a longer one
            hop = min(covered, span - covered)
            covered += hop
            later = is_whole[hop:]
            for i in range(len(x) - covered + 1):
                spare[i] = is_whole[i] & later[i]
            is_whole, spare = spare, is_whole
        found = out[row]
        for i in range(len(found)):
            found[i] = is_whole[i]


@kernel
def means_and_sds(signals: Array, out: Array) -> None:
    """The mean and SD of each packed signal, as (n_signals, 2); NaN if it has no samples."""
    for row in range(len(signals)):
        x = before_padding(signals[row])
        out[row, 0], out[row, 1] = mean_and_sd(x) if len(x) else (np.nan, np.nan)


@kernel
def standardize(signals: Array, out: Array) -> None:
    """Zero mean and unit variance; a flat signal becomes NaN."""
    for row in range(len(signals)):
        x = signals[row]
        z = out[row]
        center, sd = mean_and_sd(x)
        gain = 1 / sd
        for i in range(len(x)):
            z[i] = (x[i] - center) * gain


@kernel
def one_sided_squares(spectra: Array, n_times: int, out: Array) -> None:
    """Power from the real and imaginary parts of a real signal's spectrum, which alternate."""
    for row in range(len(spectra)):
        parts = spectra[row]
        power = out[row]
        for i in range(len(power)):
            gain = 2.0 if 0 < 2 * i < n_times else 1.0
            power[i] = gain * (parts[2 * i] ** 2 + parts[2 * i + 1] ** 2)


@helper
def is_clear_of_rounding(least: np.uint64, largest: int) -> bool:
    """Whether the largest magnitude is finite, and the least nonzero one over 2 ** -30 of it.

    Both are `magnitude_bits`. Callers subtract 1 from ``least`` as unsigned, so zeros are ignored.
    """
    return largest <= MAX_BITS and least > np.uint64(max(largest - (30 << 52), 0))
