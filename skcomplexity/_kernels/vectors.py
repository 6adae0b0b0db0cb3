"""Vectors of float64 in SIMD registers, for loops that LLVM would not vectorise well by itself.

An automatic vectoriser must prove that the arrays do not overlap, and adds a scalar copy of each
loop, which slows compilation. Here the kernel states the vector operations itself. A ``width`` is a
tuple with one item for each lane, because numba knows a tuple's length at compile time.

Loads and stores index a contiguous array as if it were flat, and do not check its bounds.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .bits import Vector, call, repeat, vector_pointer
from .jit import Array
from .rank_intervals import aligned_words

FOUR = (0,) * 4
EIGHT = (0,) * 8
SIXTEEN = (0,) * 16


def aligned_floats(*shape: int) -> Array:
    """An uninitialised float64 array that starts on a cache line."""
    return aligned_words(math.prod(shape)).view(np.float64).reshape(shape)


def emit_multiply_add(builder: Any, first: Any, second: Any, addend: Any) -> Any:
    """Emit ``first * second + addend``: rounded once where the processor has FMA, or else twice."""
    return call(
        builder, f"llvm.fmuladd.v{addend.type.count}f64", addend.type, first, second, addend
    )


@intrinsic
def zero_vector(_: Any, width: Any) -> Any:
    kind = Vector(ir.DoubleType(), len(width))
    return kind(width), lambda *_: ir.Constant(kind.llvm_type, None)


@intrinsic
def load_vector(_: Any, floats: Any, start: Any, width: Any) -> Any:
    """``floats.flat[start : start + len(width)]``."""
    kind = Vector(ir.DoubleType(), len(width))
    return kind(floats, types.int64, width), lambda context, builder, signature, args: builder.load(
        vector_pointer(context, builder, signature, args, kind.llvm_type), align=8
    )


@intrinsic
def store_vector(_: Any, floats: Any, start: Any, vector: Any) -> Any:
    """``floats.flat[start : start + len(vector)] = vector``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = vector_pointer(context, builder, signature, args, vector.llvm_type)
        builder.store(args[2], pointer, align=8)

    return types.void(floats, types.int64, vector), generate


def _lane_pointers(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """Emit a pointer to ``floats.flat[start + index]`` for each of the ``starts``."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    starts = cgutils.unpack_tuple(builder, args[1])
    return [builder.gep(builder.gep(data, [start]), [args[2]]) for start in starts]


@intrinsic
def gather(_: Any, floats: Any, starts: Any, index: Any) -> Any:
    """The vector of ``floats.flat[start + index]`` for each of a tuple of ``starts``."""
    kind = Vector(ir.DoubleType(), len(starts))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(kind.llvm_type, None)
        for lane, pointer in enumerate(_lane_pointers(context, builder, signature, args)):
            vector = builder.insert_element(vector, builder.load(pointer), ir.IntType(32)(lane))
        return vector

    return kind(floats, starts, types.int64), generate


@intrinsic
def scatter(_: Any, floats: Any, starts: Any, index: Any, vector: Any) -> Any:
    """Store each lane where `gather` would load it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for lane, pointer in enumerate(_lane_pointers(context, builder, signature, args)):
            builder.store(builder.extract_element(args[3], ir.IntType(32)(lane)), pointer)

    return types.void(floats, starts, types.int64, vector), generate


@intrinsic
def multiply(_: Any, first: Any, second: Any) -> Any:
    """The product of two vectors, lane by lane."""
    return first(first, second), lambda context, builder, signature, args: builder.fmul(*args)


@intrinsic
def multiply_add(_: Any, factor: Any, vector: Any, addend: Any) -> Any:
    """``factor * vector + addend``, for a factor that is a scalar or a vector."""
    is_scalar = factor != vector

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        factors = repeat(builder, args[0], vector.llvm_type) if is_scalar else args[0]
        return emit_multiply_add(builder, factors, *args[1:])

    return vector(types.float64 if is_scalar else vector, vector, vector), generate


@intrinsic
def add_square(_: Any, total: Any, vector: Any, center: Any) -> Any:
    """``total + (vector - center) ** 2``, for a scalar centre."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        differences = builder.fsub(args[1], repeat(builder, args[2], vector.llvm_type))
        return emit_multiply_add(builder, differences, differences, args[0])

    return vector(vector, vector, types.float64), generate


@intrinsic
def lanes_between(_: Any, vector: Any, low: Any, high: Any) -> Any:
    """An integer whose bit b says whether ``low < vector[b] <= high``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lows, highs = (repeat(builder, bound, vector.llvm_type) for bound in args[1:])
        above = builder.fcmp_ordered(">", args[0], lows)
        below = builder.fcmp_ordered("<=", args[0], highs)
        marks = builder.bitcast(builder.and_(above, below), ir.IntType(vector.size))
        return builder.zext(marks, ir.IntType(64))

    return types.int64(vector, types.float64, types.float64), generate
