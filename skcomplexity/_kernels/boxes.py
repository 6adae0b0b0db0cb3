"""Test a point against many boxes at once, in vectors of 16-bit integers.

``points`` is uint32, as (coordinate, point). Each item holds its coordinate in both halves, because
32 bits are quicker to repeat across a vector than 16. ``boxes`` is int16, as (2 * coordinate, box):
a row of offsets and then a row of bounds. A coordinate is inside if its sum with the offset, which
may wrap round, is below the bound. A mark is -1 for inside, and otherwise 0.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .bits import Vector, call, repeat

N_BOXES = 16
_MARKS = Vector(ir.IntType(16), N_BOXES)


@intrinsic
def are_inside(_: Any, points: Any, boxes: Any, k: Any, point: Any, first: Any) -> Any:
    """The marks of one point on coordinate k, for the boxes from ``first``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def pointer(argument: int, *index: Any) -> Any:
            kind = signature.args[argument]
            array = context.make_array(kind)(context, builder, args[argument])
            return cgutils.get_item_pointer(context, builder, kind, array, index)

        vector = _MARKS.llvm_type
        k, point, first = args[2:]
        doubled = builder.load(pointer(0, k, point))
        repeated = repeat(builder, doubled, ir.VectorType(doubled.type, N_BOXES // 2))
        row = builder.add(k, k)
        offsets, bounds = (
            builder.load(builder.bitcast(pointer(1, one, first), vector.as_pointer()), align=2)
            for one in (row, builder.add(row, row.type(1)))
        )
        sums = builder.add(builder.bitcast(repeated, vector), offsets)
        return builder.sext(builder.icmp_signed("<", sums, bounds), vector)

    return _MARKS(points, boxes, types.int64, types.int64, types.int64), generate


@intrinsic
def no_marks(_: Any) -> Any:
    """A count of 0 for each box."""
    return _MARKS(), lambda *_: ir.Constant(_MARKS.llvm_type, None)


@intrinsic
def add_marks(_: Any, counts: Any, marks: Any) -> Any:
    """Each box's count, plus 1 where it is marked."""
    return counts(counts, marks), lambda context, builder, signature, args: builder.sub(*args)


@intrinsic
def total_marks(_: Any, counts: Any) -> Any:
    """The sum of all boxes' counts."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = builder.zext(args[0], ir.VectorType(ir.IntType(32), N_BOXES))
        return call(builder, f"llvm.vector.reduce.add.v{N_BOXES}i32", ir.IntType(32), wide)

    return types.int32(counts), generate
