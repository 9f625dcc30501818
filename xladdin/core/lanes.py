"""Sixteen floats as one value, for kernels that keep their state in the processor's registers.

A loop over arrays has to load and store its state at every step. Written on `Lanes`, the same
arithmetic reads like scalar code, and LLVM maps it to whatever vector registers the machine has.
These names work inside kernels only.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    """What numba knows `Lanes` as."""


_LANES = LanesType("Lanes")


@register_model(LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _lane_by_lane(build: Callable[..., Any]) -> Callable[..., Any]:
    """The typing of an operation on lanes. A plain number stands for itself in every lane."""

    def typing(*kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vectors = []
            for kind, value in zip(kinds, arguments, strict=True):
                if kind != _LANES:
                    value = context.cast(builder, value, kind, types.float64)
                    value = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
                    value = builder.shuffle_vector(value, value, ir.VectorType(_INDEX, WIDTH)(None))
                vectors.append(value)
            return build(builder, *vectors)

        return _LANES(*kinds), generate

    return typing


def _binary(build: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: _lane_by_lane(build)(a, b))


def _fuse(builder: Any, *vectors: Any) -> Any:
    name = f"llvm.fmuladd.v{WIDTH}f64"
    found = builder.module.globals.get(name)
    return builder.call(
        found or ir.Function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR] * 3), name), vectors
    )


def _pick(comparison: str) -> Any:
    return _binary(
        lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)
    )


every = intrinsic(lambda _, number: _lane_by_lane(lambda _, vector: vector)(number))
"""A number in every lane."""

times_plus = intrinsic(lambda _, a, b, c: _lane_by_lane(_fuse)(a, b, c))
"""a * b + c, rounded once."""

greater, lesser = _pick(">"), _pick("<")


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    operation = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b))
    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: operation(a, b)) if _LANES in (a, b) else None
        )


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    first = builder.mul(arguments[1], arguments[1].type(WIDTH))
    return builder.bitcast(builder.gep(data, [first]), _VECTOR.as_pointer())


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)


load = intrinsic(lambda _, array, row: (_LANES(array, types.int64), _load))
"""A row of a contiguous float array whose last axis is WIDTH, counting rows through its other
axes."""

store = intrinsic(lambda _, array, row, lanes: (types.void(array, types.int64, _LANES), _store))
"""The reverse of `load`. Neither checks its bounds."""
