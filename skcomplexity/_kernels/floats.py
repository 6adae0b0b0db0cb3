"""A vector of floats that stays in registers, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from .bits import call, repeat

LANES = 16
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Floats(types.Type):
    def __init__(self) -> None:
        super().__init__(name="skcomplexity.floats")


@register_model(_Floats)
class _FloatsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Floats) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


@intrinsic
def load_floats(_: Any, values: Any, start: Any) -> Any:
    """``values[start : start + LANES]`` of a contiguous array."""
    return _Floats()(values, types.int64), lambda context, builder, signature, args: builder.load(
        _address(context, builder, signature, args), align=8
    )


@intrinsic
def store_floats(_: Any, values: Any, start: Any, floats: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(values, types.int64, floats), generate


@intrinsic
def multiply(_: Any, factor: Any, floats: Any) -> Any:
    return floats(types.float64, floats), lambda context, builder, signature, args: builder.fmul(
        repeat(builder, args[0], _VECTOR), args[1]
    )


@intrinsic
def multiply_add(_: Any, factor: Any, floats: Any, addends: Any) -> Any:
    """``factor * floats + addends``, in one instruction where the processor has it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        factors = repeat(builder, args[0], _VECTOR)
        return call(builder, f"llvm.fmuladd.v{LANES}f64", _VECTOR, factors, *args[1:])

    return floats(types.float64, floats, addends), generate
