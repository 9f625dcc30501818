"""Named values for kernels, so that a rule can say `state.account` and not `state[3]`.

`dtype_of` lays out a class's plain numbers as one row of an array. `LaneStruct` holds `Lanes`.
"""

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

from xladdin.core.kernels.lanes import LANES_TYPE, VECTOR, WIDTH
from xladdin.core.kernels.tracing import Value
from xladdin.core.kernels.vector import fma

_FLOATS = ir.DoubleType().as_pointer()

Records = Any
"""An array with a dtype from `dtype_of`. In a kernel, each of its rows has the class's names."""


def dtype_of(declared: type) -> np.dtype[Any]:
    """Each annotation is bool, int or float."""
    return np.dtype(list(declared.__annotations__.items()), align=True)


class _StructType(types.Type):  # type: ignore[misc]
    """Its value is two pointers: to the stack, for the `local` fields, and to a row of an array."""

    def __init__(self, declared: type["LaneStruct"], local: tuple[str, ...]) -> None:
        self.fields, self.local = declared.FIELDS, local
        super().__init__(f"{declared.__module__}.{declared.__name__}{local}")

    def new(self, builder: Any, row: Any) -> Any:
        stack = cgutils.alloca_once(builder, ir.ArrayType(VECTOR, len(self.fields)))
        return cgutils.pack_array(builder, [builder.bitcast(stack, _FLOATS), row])

    def place(self, builder: Any, struct: Any, name: str, in_row: bool = False) -> Any:
        in_row = in_row or name not in self.local
        offset = cgutils.intp_t(WIDTH * self.fields.index(name))
        place = builder.gep(builder.extract_value(struct, int(in_row)), [offset], inbounds=True)
        return builder.bitcast(place, VECTOR.as_pointer())

    def get(self, builder: Any, struct: Any, name: str, in_row: bool = False) -> Any:
        return builder.load(self.place(builder, struct, name, in_row), align=8)

    def put(self, builder: Any, struct: Any, name: str, value: Any, in_row: bool = False) -> None:
        builder.store(value, self.place(builder, struct, name, in_row), align=8)


@register_model(_StructType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.ArrayType(_FLOATS, 2))


class LaneStruct:
    """A subclass's annotations are `Lanes`. In a kernel, calling it gives them all as 0.

    They live on the kernel's stack, and so in registers where every function that is given them is
    inlined. A function may change one that it is given, but must not return one that it made.
    """

    FIELDS: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        cls.FIELDS = tuple(cls.__annotations__)
        kind = _StructType(cls, cls.FIELDS)

        def make(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _clear(builder, kind, kind.new(builder, _FLOATS(None)))

        type_callable(cls)(lambda context: lambda: kind)
        lower_builtin(cls)(make)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return LANES_TYPE if name in struct.fields else None


lower_getattr_generic(_StructType)(
    lambda context, builder, kind, struct, name: kind.get(builder, struct, name)
)
lower_setattr_generic(_StructType)(
    lambda context, builder, signature, given, name: signature.args[0].put(
        builder, given[0], name, given[1]
    )
)


def _row(context: Any, builder: Any, signature: Any, arguments: Any, floats: int) -> Any:
    """Where a row of so many floats starts, for arguments that begin with an array and a row."""
    array, row = arguments[:2]
    data = context.make_array(signature.args[0])(context, builder, array).data
    return builder.gep(data, [builder.mul(row, row.type(floats))])


def viewer(declared: type[LaneStruct], *in_registers: str) -> Any:
    """A function of (array, row), which gives that row's own memory the struct's names.

    The array is a contiguous (..., field, lane), whose rows are counted through its other axes.
    Its bounds are not checked. Changes to the fields `in_registers` wait for `write_back`.
    """
    kind = _StructType(declared, in_registers)

    def view(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = _row(context, builder, signature, arguments, WIDTH * len(kind.fields))
        struct = kind.new(builder, row)
        for name in in_registers:
            kind.put(builder, struct, name, kind.get(builder, struct, name, in_row=True))
        return struct

    return intrinsic(lambda _, array, row: (kind(array, types.int64), view))


def _clear(builder: Any, kind: _StructType, struct: Any) -> Any:
    for name in kind.fields:
        kind.put(builder, struct, name, VECTOR(None))
    return struct


def _write_back(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    (kind,), (struct,) = signature.args, arguments
    for name in kind.local:
        kind.put(builder, struct, name, kind.get(builder, struct, name), in_row=True)


def _add_times(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    (kind, other_kind, _), (struct, other, weight) = signature.args, arguments
    for name in kind.fields:
        codes = other_kind.get(builder, other, name), weight, kind.get(builder, struct, name)
        kind.put(builder, struct, name, fma(*(Value(builder, code) for code in codes)).code)


def _save_first_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    kind, struct = signature.args[2], arguments[2]
    row = _row(context, builder, signature, arguments, len(kind.fields))
    for index, name in enumerate(kind.fields):
        number = builder.extract_element(kind.get(builder, struct, name), cgutils.int32_t(0))
        builder.store(number, builder.gep(row, [cgutils.intp_t(index)]))


clear = intrinsic(
    lambda _, struct: (struct(struct), lambda _, to, signature, given: _clear(to, struct, given[0]))
)
write_back = intrinsic(lambda _, struct: (types.void(struct), _write_back))

add_times = intrinsic(lambda _, own, other, weight: (types.void(own, other, weight), _add_times))
"""To each field of a struct, add another's times some lanes."""

save_first_lane = intrinsic(
    lambda _, array, row, struct: (types.void(array, types.int64, struct), _save_first_lane)
)
"""Into a row of a (..., field) array."""
