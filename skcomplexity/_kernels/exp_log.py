"""exp and log without calls or branches, so that loops over them vectorise.

Each splits off a power of two and sums a series on the rest.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from .bits import bits_to_float, float_to_bits
from .jit import (
    Array,
    helper,
    kernel,
    polynomial_helper,
    polynomial_kernel,
    summing_helper,
    summing_kernel,
)
from .vectors import emit_multiply_add

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in a float's low bits
# 2 ** f on [-1/2, 1/2]. Chebyshev's nodes reach 2e-14 with three terms fewer than Taylor's series.
_EXP2_SERIES = tuple(
    Chebyshev.interpolate(np.exp2, 9, [-0.5, 0.5]).convert(kind=Polynomial).coef[::-1].tolist()
)
# 2 / 3 + 2 t / 5 + ..., which follows 2 in the series of 2 atanh(r) / r, for t = r ** 2 < 0.0295.
_ATANH_SERIES = tuple(
    Polynomial(2 / np.arange(3, 30, 2))
    .convert(kind=Chebyshev, domain=[0, 0.0295])
    .truncate(7)
    .convert(kind=Polynomial)
    .coef.tolist()
)
_ONE = 1023 << 52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@polynomial_kernel
def exp2_negative(x: float) -> float:
    """2 ** -x for x >= 0, and 0 where that underflows."""
    shifted = _ROUNDER - x
    rest = (_ROUNDER - shifted) - x
    series = _EXP2_SERIES[0]
    for coefficient in _EXP2_SERIES[1:]:
        series = series * rest + coefficient
    bits = float_to_bits(series) + (float_to_bits(shifted) << 52)  # adds to the exponent
    return 0.0 if x > 1020 else bits_to_float(bits)


@helper
def reduced(x: float) -> tuple[float, float]:
    """Range reduction for log: r and e such that x = 2 ** e * (1 + r) / (1 - r), with r near 0."""
    # AVX2 can neither shift a signed 64-bit integer nor convert one, so the exponent is biased.
    biased = np.int64(np.uint64(float_to_bits(x) + (_ONE - _SQRT_HALF)) >> np.uint64(52))
    exponent = bits_to_float(float_to_bits(_ROUNDER) | biased) - (_ROUNDER + 1023)
    mantissa = bits_to_float(float_to_bits(x) + _ONE - (biased << 52))
    return (mantissa - 1) / (mantissa + 1), exponent


@polynomial_helper
def log_of_reduced(ratio: float, exponent: float) -> float:
    """ln x from the output of `reduced`, as 2 atanh(ratio) + exponent * ln 2."""
    c0, c1, c2, c3, c4, c5, c6 = _ATANH_SERIES
    t = ratio * ratio  # in pairs, so that few terms wait for each other
    series = (c0 + c1 * t) + t * t * ((c2 + c3 * t) + t * t * (c4 + c5 * t + c6 * (t * t)))
    return (2 + t * series) * ratio + exponent * _LN2


@intrinsic
def entropy_terms(_: Any, amplitudes: Any) -> Any:
    """-p ln p for the square p of each lane: `reduced` and `log_of_reduced`, on a vector.

    The steps of one logarithm wait for each other, so only a wide vector keeps the processor busy.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = args[0].type
        integers = ir.VectorType(ir.IntType(64), floats.count)

        def constant(value: float) -> Any:
            return ir.Constant(
                integers if isinstance(value, int) else floats, [value] * floats.count
            )

        p = builder.fmul(args[0], args[0])
        bits = builder.add(builder.bitcast(p, integers), constant(_ONE - _SQRT_HALF))
        rounded = builder.or_(builder.lshr(bits, constant(52)), constant(_ROUNDER_BITS))
        exponent = builder.fsub(builder.bitcast(rounded, floats), constant(_ROUNDER + 1023))
        fraction = builder.and_(bits, constant(2**52 - 1))
        mantissa = builder.bitcast(builder.add(fraction, constant(_SQRT_HALF)), floats)
        one = constant(1.0)
        ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
        t = builder.fmul(ratio, ratio)
        series = constant(-_ATANH_SERIES[-1])
        for coefficient in (*_ATANH_SERIES[-2::-1], 2.0):
            series = emit_multiply_add(builder, series, t, constant(-coefficient))
        of_exponent = builder.fmul(exponent, constant(-_LN2))
        return builder.fmul(p, emit_multiply_add(builder, series, ratio, of_exponent))

    return amplitudes(amplitudes), generate


@polynomial_kernel
def x_log_x(x: float) -> float:
    """x ln x for x >= 0; 0 at 0."""
    ratio, exponent = reduced(x)
    return x * log_of_reduced(ratio, exponent)


@kernel
def x_log_x_sums(values: Array, out: Array) -> None:
    """The sum of x ln x over each row."""
    for row in range(len(values)):
        out[row] = x_log_x_sum(values[row], 1.0)


@summing_helper
def x_log_x_sum(x: Array, whole: float) -> float:
    """The sum of p ln p, where p = x / whole."""
    total = 0.0
    for i in range(len(x)):
        total += x_log_x(x[i] / whole)
    return total


@summing_kernel
def distribution_entropies(
    values: Array, start: int, stop: int, least: float, unit: float, out: Array
) -> None:
    """Shannon entropy of each row's ``start:stop``; NaN if its sum is below ``least``.

    ``unit`` is the size of the result's unit in nats.
    """
    for row in range(len(values)):
        x = values[row, start:stop]
        whole = 0.0
        for i in range(len(x)):
            whole += x[i]
        nats = 0.0 - x_log_x_sum(x, whole)  # unlike a negation, this never gives -0.0
        out[row] = nats / unit if whole >= least else np.nan
