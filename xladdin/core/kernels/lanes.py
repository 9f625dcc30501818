"""Sixteen floats as one value, for kernels that keep their state in the processor's registers.

A loop over arrays has to load and store its state at every step. Written on `Lanes`, the same
arithmetic reads like scalar code, and LLVM maps it to whatever vector registers the machine has.
All but `tiled` and `untiled`, which lay arrays out for them, work inside kernels only. Beyond
+ - * /, their arithmetic is in `vector.py`.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from xladdin.core.arrays import Floats

WIDTH = 16
Lanes = Any

VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
CACHE_LINE = 64
"""In bytes."""


class LanesType(types.Type):  # type: ignore[misc]
    """What numba knows `Lanes` as."""


LANES_TYPE = LanesType("Lanes")


@register_model(LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def splat(builder: Any, number: Any) -> Any:
    """The LLVM code that puts a float in every lane."""
    first = builder.insert_element(VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def as_lanes(context: Any, builder: Any, kind: Any, code: Any) -> Any:
    """The LLVM code of an argument as `Lanes`. A plain number stands for itself in every lane."""
    if kind == LANES_TYPE:
        return code
    return splat(builder, context.cast(builder, code, kind, types.float64))


broadcast = intrinsic(
    lambda _, number: (
        LANES_TYPE(number),
        lambda context, builder, signature, given: as_lanes(context, builder, number, given[0]),
    )
)
"""A number in every lane."""


def _any_below(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    mask = builder.bitcast(builder.fcmp_ordered("<", *arguments), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


any_below = intrinsic(lambda _, a, b: (types.boolean(LANES_TYPE, LANES_TYPE), _any_below))


def _expect_false(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    truth = context.cast(builder, arguments[0], signature.args[0], types.boolean)
    shape = ir.FunctionType(truth.type, [truth.type] * 2)
    expect = cgutils.get_or_insert_function(builder.module, shape, "llvm.expect.i1")
    return builder.call(expect, [truth, truth.type(0)])


rarely = intrinsic(lambda _, condition: (types.boolean(condition), _expect_false))
"""The condition, with a hint to give the registers to the path on which it is false."""


def _align_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    builder.function.attributes.alignstack = CACHE_LINE
    # llvmlite writes that only beside some other attribute.
    builder.function.attributes.add("nounwind")


align_stack = intrinsic(lambda _: (types.void(), _align_stack))
"""For a kernel with more lanes than registers, which LLVM would spill across cache lines."""


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return getattr(builder, instruction)(*(as_lanes(context, builder, *pair) for pair in pairs))

    operation = intrinsic(lambda _, a, b: (LANES_TYPE(a, b), generate))
    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: operation(a, b)) if LANES_TYPE in (a, b) else None
        )


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    first = builder.mul(arguments[1], arguments[1].type(WIDTH))
    return builder.bitcast(builder.gep(data, [first]), VECTOR.as_pointer())


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)


load = intrinsic(lambda _, array, row: (LANES_TYPE(array, types.int64), _load))
"""The `row`-th run of WIDTH floats in a contiguous array, whatever its shape."""

store = intrinsic(lambda _, array, row, lanes: (types.void(array, types.int64, LANES_TYPE), _store))
"""The reverse of `load`. Neither checks its bounds."""


def untiled(tiles: Floats, count: int) -> Floats:
    """(tile, ..., lane) as (..., scenario)."""
    moved = np.moveaxis(tiles, 0, -2)
    return moved.reshape(*moved.shape[:-2], -1)[..., :count]


def tiled(values: Floats) -> Floats:
    """(..., scenario) as (tile, ..., lane), with 0 in the spare lanes."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % WIDTH)])
    return np.ascontiguousarray(np.moveaxis(padded.reshape(*values.shape[:-1], -1, WIDTH), -2, 0))
