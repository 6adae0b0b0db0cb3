"""Bit-level operations that numba lacks, as portable LLVM instructions.

A bitset lives in vector registers. LLVM lowers each 512 bits of it to whatever the processor has:
one AVX-512 register, two of AVX2, four of NEON. Its ``width`` is a tuple with an item for each 512
bits, because numba compiles anew for each length of tuple.
"""

from functools import partial
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.extending import intrinsic, models, register_model

WORDS = 8
BITS = 64 * WORDS
LANES = 16
_WORD = ir.IntType(64)


def counts_ones_in_vectors() -> bool:
    """Whether one instruction counts the ones of 512 bits. Elsewhere that takes about sixteen."""
    if config.CPU_FEATURES is not None:
        return "+avx512vpopcntdq" in config.CPU_FEATURES
    try:
        return bool(binding.get_host_cpu_features().get("avx512vpopcntdq"))
    except RuntimeError:  # LLVM does not know this processor
        return False


class Vector(types.Type):
    """The numba type of an LLVM vector of ``size`` elements, which is passed in registers."""

    def __init__(self, element: Any, size: int) -> None:
        self.size = size
        self.llvm_type = ir.VectorType(element, size)
        super().__init__(name=f"skcomplexity.{element}x{size}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    """Tells numba which LLVM type represents a `Vector`."""

    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.llvm_type)


def vector_pointer(context: Any, builder: Any, signature: Any, args: Any, llvm_type: Any) -> Any:
    """Emit a pointer to the vector that starts at element ``args[1]`` of the array ``args[0]``."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), llvm_type.as_pointer())


def _address(context: Any, builder: Any, signature: Any, args: Any, kind: Any) -> Any:
    """Emit a pointer to bitset number ``args[1]`` of the table ``args[0]``."""
    words = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(words, kind.llvm_type.as_pointer()), [index])


def repeat(builder: Any, value: Any, vector: Any) -> Any:
    """Emit a vector of the LLVM type ``vector`` with ``value`` in every lane."""
    lane = ir.IntType(32)
    first = builder.insert_element(ir.Constant(vector, None), value, lane(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(lane, vector.count), None)
    )


def call(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    """Emit a call to an LLVM intrinsic, which is declared on first use."""
    signature = ir.FunctionType(returns, [value.type for value in values])
    function = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(function, values)


@intrinsic
def load(_: Any, table: Any, index: Any, width: Any) -> Any:
    """Bitset number ``index`` of a contiguous uint64 table."""
    kind = Vector(_WORD, WORDS * len(width))
    return kind(table, index, width), lambda context, builder, signature, args: builder.load(
        _address(context, builder, signature, args, kind), align=8
    )


@intrinsic
def store(_: Any, table: Any, index: Any, bitset: Any) -> Any:
    """Overwrite bitset number ``index`` of a contiguous uint64 table."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, bitset), align=8)

    return types.void(table, index, bitset), generate


@intrinsic
def xor(_: Any, first: Any, second: Any) -> Any:
    """The members of exactly one of two bitsets."""
    return first(first, second), lambda context, builder, signature, args: builder.xor(*args)


@intrinsic
def intersect(_: Any, first: Any, second: Any) -> Any:
    """The members of both bitsets."""
    return first(first, second), lambda context, builder, signature, args: builder.and_(*args)


@intrinsic
def shifted(_: Any, bitset: Any, count: Any) -> Any:
    """Each word of a bitset, shifted right by ``count`` bits. No bit crosses between words."""
    return bitset(bitset, types.int64), lambda context, builder, signature, args: builder.lshr(
        args[0], repeat(builder, args[1], args[0].type)
    )


@intrinsic
def moved_down(_: Any, words: Any, start: Any, count: Any) -> Any:
    """The 512 bits that begin ``count`` < 64 bits into ``words[start]``."""
    vector = ir.VectorType(_WORD, WORDS)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        low, high = (
            builder.load(vector_pointer(context, builder, signature, at, vector), align=8)
            for at in (args, (args[0], builder.add(args[1], _WORD(1))))
        )
        counts = repeat(builder, args[2], vector)
        return call(builder, f"llvm.fshr.v{WORDS}i64", vector, high, low, counts)

    return Vector(_WORD, WORDS)(words, types.int64, types.int64), generate


@intrinsic
def singleton(_: Any, firsts: Any, member: Any) -> Any:
    """The bitset of one member, if each word holds the 64 members from its entry in ``firsts``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0].type
        places = builder.sub(repeat(builder, args[1], vector), args[0])
        zeros, ones, limits = (ir.Constant(vector, [k] * vector.count) for k in (0, 1, 64))
        return builder.select(
            builder.icmp_unsigned("<", places, limits), builder.shl(ones, places), zeros
        )

    return firsts(firsts, types.int64), generate


@intrinsic
def add_sizes(_: Any, sums: Any, bitset: Any) -> Any:
    """A running sum for each word, plus the number of that word's members."""
    name = f"llvm.ctpop.v{bitset.size}i64"
    return sums(sums, bitset), lambda context, builder, signature, args: builder.add(
        args[0], call(builder, name, args[1].type, args[1])
    )


@intrinsic
def total_size(_: Any, sums: Any) -> Any:
    """The total of the running sums of `add_sizes`."""
    name = f"llvm.vector.reduce.add.v{sums.size}i64"
    return types.int64(sums), lambda context, builder, signature, args: call(
        builder, name, _WORD, args[0]
    )


@intrinsic
def packed_sizes(_: Any, first: Any, second: Any) -> Any:
    """``len(first) + (len(second) << 32)``: two sizes for one sum across the register."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n = first.size
        vector = args[0].type
        low, high = (call(builder, f"llvm.ctpop.v{n}i64", vector, arg) for arg in args)
        packed = builder.add(low, builder.shl(high, ir.Constant(vector, [32] * n)))
        return call(builder, f"llvm.vector.reduce.add.v{n}i64", _WORD, packed)

    return types.int64(first, second), generate


def _within(context: Any, builder: Any, signature: Any, args: Any, n: int, both_ways: bool) -> Any:
    """An n-bit integer that marks where ``values[start : start + n] - center`` is ``<= r``."""
    floats = ir.VectorType(ir.DoubleType(), n)
    window = vector_pointer(context, builder, signature, args, floats)
    centers, bounds = (repeat(builder, value, floats) for value in args[2:])
    differences = builder.fsub(builder.load(window, align=8), centers)
    if both_ways:
        differences = call(builder, f"llvm.fabs.v{n}f64", floats, differences)
    return builder.bitcast(builder.fcmp_ordered("<=", differences, bounds), ir.IntType(n))


@intrinsic
def count_within(_: Any, values: Any, start: Any, center: Any, r: Any) -> Any:
    """How many of ``values[start : start + LANES] - center`` are ``<= r``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        marks = _within(context, builder, signature, args, LANES, both_ways=False)
        return builder.ctpop(builder.zext(marks, _WORD))

    return types.int64(values, types.int64, types.float64, types.float64), generate


@intrinsic
def near_word(_: Any, values: Any, start: Any, center: Any, r: Any) -> Any:
    """A uint64 whose bit b says whether ``abs(values[start + b] - center) <= r``."""
    signature = types.uint64(values, types.int64, types.float64, types.float64)
    return signature, partial(_within, n=64, both_ways=True)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of the lowest one in a 64-bit integer that is not 0."""
    return types.int64(word), lambda context, builder, signature, args: builder.cttz(
        args[0], ir.IntType(1)(1)
    )


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    """The number of ones in a 64-bit integer."""
    return types.int64(word), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, rounded once."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, signature, args: builder.fma(*args)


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
