"""Runs of floats in vector registers, for loops that LLVM alone would make slow or compile slowly.

An automatic vectoriser must prove that the arrays do not overlap, and adds a scalar copy of each
loop. A run has as many floats as its ``width`` has items, and the caller sees that it fits.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .bits import repeat

EIGHT = (0,) * 8
SIXTEEN = (0,) * 16


class _Run(types.Type):
    def __init__(self, size: int) -> None:
        self.size = size
        self.vector = ir.VectorType(ir.DoubleType(), size)
        super().__init__(name=f"skcomplexity.run{size}")


@register_model(_Run)
class _RunModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Run) -> None:
        super().__init__(manager, kind, kind.vector)


def _address(context: Any, builder: Any, signature: Any, args: Any, kind: _Run) -> Any:
    floats = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(floats, [args[1]]), kind.vector.as_pointer())


def _add_product(builder: Any, total: Any, first: Any, second: Any) -> Any:
    """Rounded once where the processor can, and otherwise twice."""
    kind = ir.FunctionType(total.type, [total.type] * 3)
    name = f"llvm.fmuladd.v{total.type.count}f64"
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [first, second, total])


@intrinsic
def zero_run(_: Any, width: Any) -> Any:
    kind = _Run(len(width))
    return kind(width), lambda *_: ir.Constant(kind.vector, None)


@intrinsic
def load_run(_: Any, floats: Any, start: Any, width: Any) -> Any:
    """The run from place ``start`` of a contiguous float64 array."""
    kind = _Run(len(width))
    return kind(floats, types.int64, width), lambda context, builder, signature, args: builder.load(
        _address(context, builder, signature, args, kind), align=8
    )


@intrinsic
def store_run(_: Any, floats: Any, start: Any, run: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, run), align=8)

    return types.void(floats, types.int64, run), generate


@intrinsic
def add_scaled(_: Any, total: Any, factor: Any, run: Any) -> Any:
    """total + factor * run."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _add_product(builder, args[0], repeat(builder, args[1], run.vector), args[2])

    return run(run, types.float64, run), generate


@intrinsic
def add_square(_: Any, total: Any, run: Any, center: Any) -> Any:
    """total + (run - center) ** 2."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        differences = builder.fsub(args[1], repeat(builder, args[2], run.vector))
        return _add_product(builder, args[0], differences, differences)

    return run(run, run, types.float64), generate


@intrinsic
def lanes_between(_: Any, run: Any, low: Any, high: Any) -> Any:
    """An integer whose bit b says whether ``low < run[b] <= high``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lows, highs = (repeat(builder, bound, run.vector) for bound in args[1:])
        above = builder.fcmp_ordered(">", args[0], lows)
        below = builder.fcmp_ordered("<=", args[0], highs)
        marks = builder.bitcast(builder.and_(above, below), ir.IntType(run.size))
        return builder.zext(marks, ir.IntType(64))

    return types.int64(run, types.float64, types.float64), generate
