"""exp and log without calls or branches, so that loops over them vectorise.

Each splits off a power of two and sums a series on the rest, to a few units in the last place.
"""

import math

import numpy as np

from .bits import bits_to_float, float_to_bits
from .jit import Array, kernel, polynomial_kernel
from .moments import total

_LN2 = math.log(2)
# ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in a float's low bits
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(19, 0, -2))
_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@polynomial_kernel
def exp_negative(x: float) -> float:
    """exp(-x) for x >= 0, and 0 where that underflows."""
    shifted = _ROUNDER - x * (1 / _LN2)
    exponent = shifted - _ROUNDER
    rest = (-x - exponent * _LN2_HIGH) - exponent * _LN2_LOW
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    power_of_two = bits_to_float((float_to_bits(shifted) + 1023) << 52)
    return 0.0 if x > 708 else series * power_of_two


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
    terms = np.empty(values.shape[1])
    for row in range(len(values)):
        x = values[row]
        for i in range(len(x)):
            terms[i] = x_log_x(x[i])
        out[row] = total(terms)
