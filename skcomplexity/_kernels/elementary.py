"""exp and log without calls or branches, so that loops over them vectorise.

Each splits off a power of two and sums a series on the rest.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .bits import bits_to_float, float_to_bits
from .jit import Array, kernel, polynomial_kernel, summing_helper, summing_kernel

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in a float's low bits
# 2 ** f on [-1/2, 1/2]. Chebyshev's nodes reach 2e-14 with three terms fewer than Taylor's series.
_EXP2_SERIES = tuple(
    Chebyshev.interpolate(np.exp2, 9, [-0.5, 0.5]).convert(kind=Polynomial).coef[::-1].tolist()
)
_ATANH_SERIES = tuple(2 / k for k in range(19, 0, -2))
_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@polynomial_kernel
def half_to_the(x: float) -> float:
    """2 ** -x for x >= 0, and 0 where that underflows."""
    shifted = _ROUNDER - x
    rest, series = (_ROUNDER - shifted) - x, _EXP2_SERIES[0]
    for coefficient in _EXP2_SERIES[1:]:
        series = series * rest + coefficient
    return (
        0.0 if x > 1020 else bits_to_float(float_to_bits(series) + (float_to_bits(shifted) << 52))
    )


@polynomial_kernel
def x_log_x(x: float) -> float:
    """x ln x for x >= 0; 0 at 0."""
    exponent = (float_to_bits(x) - _SQRT_HALF) >> 52
    mantissa = bits_to_float(float_to_bits(x) - (exponent << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    square, series = ratio * ratio, 0.0
    for coefficient in _ATANH_SERIES:
        series = series * square + coefficient
    return x * (series * ratio + np.int32(exponent) * _LN2)


@kernel
def x_log_x_sums(values: Array, out: Array) -> None:
    for row in range(len(values)):
        out[row] = x_log_x_sum(values[row], 1.0)


@summing_helper
def x_log_x_sum(x: Array, whole: float) -> float:
    """Of each value's share of the whole."""
    total = 0.0
    for i in range(len(x)):
        total += x_log_x(x[i] / whole)
    return total


@summing_kernel
def share_entropies(values: Array, start: int, stop: int, least: float, out: Array) -> None:
    """The entropy of each row's shares in some columns; NaN if those sum to less than ``least``."""
    for row in range(len(values)):
        x, whole = values[row, start:stop], 0.0
        for i in range(len(x)):
            whole += x[i]
        out[row] = -x_log_x_sum(x, whole) if whole >= least else np.nan
