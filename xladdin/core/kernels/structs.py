"""Named values for kernels, so that a rule can say `state.account` and not `state[3]`.

`dtype_of` lays out a class's plain numbers as one row of an array. `LaneStruct` holds `Lanes`.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from xladdin.core.kernels.lanes import LANES_TYPE, VECTOR

Records = Any
"""An array with a dtype from `dtype_of`. In a kernel, each of its rows has the class's names."""


def dtype_of(declared: type) -> np.dtype[Any]:
    """Each annotation is bool, int or float."""
    return np.dtype(list(declared.__annotations__.items()), align=True)


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: tuple[str, ...]) -> None:
        self.fields = fields
        super().__init__(name)


@register_model(_StructType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR.as_pointer())


class LaneStruct:
    """A subclass's annotations are `Lanes`. In a kernel, calling it gives them all as 0.

    They live on the kernel's stack, and so in registers where every function that is given them is
    inlined. A function may change one that it is given, but must not return one that it made.
    """

    FIELDS: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        cls.FIELDS = fields = tuple(cls.__annotations__)
        numba_type = _StructType(f"{cls.__module__}.{cls.__name__}", fields)

        def make(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            stack = cgutils.alloca_once(builder, ir.ArrayType(VECTOR, len(fields)))
            return _clear(builder, builder.bitcast(stack, VECTOR.as_pointer()), numba_type)

        type_callable(cls)(lambda context: lambda: numba_type)
        lower_builtin(cls)(make)


def _nth(builder: Any, first: Any, index: int) -> Any:
    return builder.gep(first, [cgutils.intp_t(index)], inbounds=True)


def _clear(builder: Any, first: Any, struct: _StructType) -> Any:
    for index in range(len(struct.fields)):
        builder.store(VECTOR(None), _nth(builder, first, index))
    return first


clear = intrinsic(
    lambda _, struct: (
        struct(struct),
        lambda context, builder, signature, given: _clear(builder, given[0], struct),
    )
)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return LANES_TYPE if name in struct.fields else None


def _get(context: Any, builder: Any, struct: _StructType, first: Any, name: str) -> Any:
    return builder.load(_nth(builder, first, struct.fields.index(name)))


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    builder.store(arguments[1], _nth(builder, arguments[0], signature.args[0].fields.index(name)))


lower_getattr_generic(_StructType)(_get)
lower_setattr_generic(_StructType)(_set)


def _with_row(element: Any, move: Callable[[Any, Any, Any], object]) -> Any:
    """An operation on (array, row, struct), where a row has one `element` for each field."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, row, struct = arguments
        count = len(signature.args[2].fields)
        data = context.make_array(signature.args[0])(context, builder, array).data
        data = builder.bitcast(data, element.as_pointer())
        first = builder.gep(data, [builder.mul(row, row.type(count))])
        for index in range(count):
            move(builder, _nth(builder, first, index), _nth(builder, struct, index))

    return intrinsic(
        lambda _, array, row, struct: (types.void(array, types.int64, struct), generate)
    )


def _add(builder: Any, held: Any, field: Any) -> None:
    builder.store(builder.fadd(builder.load(held, align=8), builder.load(field)), held, align=8)


def _first_lane(builder: Any, held: Any, field: Any) -> None:
    builder.store(builder.extract_element(builder.load(field), cgutils.int32_t(0)), held)


save = _with_row(VECTOR, lambda to, held, field: to.store(to.load(field), held, align=8))
"""Into a row of a contiguous (..., field, lane) array, counting rows through its other axes.

None of these checks its bounds.
"""

restore = _with_row(VECTOR, lambda to, held, field: to.store(to.load(held, align=8), field))
add_to = _with_row(VECTOR, _add)
save_first_lane = _with_row(ir.DoubleType(), _first_lane)
"""Into a row of a (..., field) array."""
