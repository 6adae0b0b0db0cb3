"""Bit-level operations that numba lacks, as portable LLVM instructions.

A bitset is a 512-bit value that lives in vector registers. LLVM lowers it to whatever the
processor has: one AVX-512 register, two of AVX2, four of NEON.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WORDS = 8
BITS = 64 * WORDS
LANES = 16
_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, WORDS)


class _BitsetType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="skcomplexity.bitset")


_bitset = _BitsetType()


@register_model(_BitsetType)
class _BitsetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    words = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(words, _VECTOR.as_pointer()), [index])


def _repeat(builder: Any, value: Any, vector: Any) -> Any:
    lane = ir.IntType(32)
    first = builder.insert_element(ir.Constant(vector, None), value, lane(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(lane, vector.count), None)
    )


def _call(builder: Any, name: str, returns: Any, value: Any) -> Any:
    signature = ir.FunctionType(returns, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [value])


@intrinsic
def load(_: Any, table: Any, index: Any) -> Any:
    """Bitset number ``index`` of a contiguous uint64 table."""
    return _bitset(table, index), lambda context, builder, signature, args: builder.load(
        _address(context, builder, signature, args), align=8
    )


@intrinsic
def store(_: Any, table: Any, index: Any, bitset: Any) -> Any:
    """Overwrite bitset number ``index`` of a contiguous uint64 table."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(table, index, bitset), generate


@intrinsic
def either(_: Any, first: Any, second: Any) -> Any:
    """The members of exactly one of two bitsets."""
    return _bitset(first, second), lambda context, builder, signature, args: builder.xor(*args)


@intrinsic
def both(_: Any, first: Any, second: Any) -> Any:
    """The members of both bitsets."""
    return _bitset(first, second), lambda context, builder, signature, args: builder.and_(*args)


@intrinsic
def packed_sizes(_: Any, first: Any, second: Any) -> Any:
    """``len(first) + (len(second) << 32)``: two sizes for one sum across the register."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        low, high = (_call(builder, f"llvm.ctpop.v{WORDS}i64", _VECTOR, arg) for arg in args)
        packed = builder.add(low, builder.shl(high, ir.Constant(_VECTOR, [32] * WORDS)))
        return _call(builder, f"llvm.vector.reduce.add.v{WORDS}i64", _WORD, packed)

    return types.int64(first, second), generate


@intrinsic
def count_within(_: Any, values: Any, start: Any, origin: Any, r: Any) -> Any:
    """How many of ``values[start : start + LANES] - origin`` are ``<= r``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = ir.VectorType(ir.DoubleType(), LANES)
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        window = builder.bitcast(builder.gep(data, [args[1]]), floats.as_pointer())
        origins, bounds = (_repeat(builder, value, floats) for value in args[2:])
        near = builder.fcmp_ordered(
            "<=", builder.fsub(builder.load(window, align=8), origins), bounds
        )
        return builder.ctpop(builder.zext(builder.bitcast(near, ir.IntType(LANES)), _WORD))

    return types.int64(values, types.int64, types.float64, types.float64), generate


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    """The number of ones in a 64-bit integer."""
    return word(word), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def float_to_bits(_: Any, value: Any) -> Any:
    """A float64's bits as an int64."""
    return types.int64(types.float64), lambda context, builder, signature, args: builder.bitcast(
        args[0], _WORD
    )


@intrinsic
def bits_to_float(_: Any, value: Any) -> Any:
    """The float64 with an int64's bits."""
    return types.float64(types.int64), lambda context, builder, signature, args: builder.bitcast(
        args[0], ir.DoubleType()
    )
