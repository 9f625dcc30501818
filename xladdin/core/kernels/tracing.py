"""Short formulas that are written straight into the kernel that calls them.

numba compiles each helper on its own before it inlines it, which takes a tenth of a second for even
one line. A traced formula is instead run once by Python, on `Value`s that write out what is done to
them. So it costs almost nothing to compile, and works alike on a float and on `Lanes`. It cannot
branch on a value, or read an array.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from xladdin.core.kernels.lanes import LANES_TYPE, WIDTH, as_lanes

Formula = TypeVar("Formula", bound=Callable[..., Any])

_DOUBLE, _WHOLE, _INDEX = ir.DoubleType(), ir.IntType(64), ir.IntType(32)


def _operator(for_floats: str, for_bits: str = "", reflected: bool = False) -> Any:
    def apply(self: "Value", other: "Value | float") -> "Value":
        build = getattr(self.builder, for_floats if self.element == _DOUBLE else for_bits)
        operands = (self.code, self.like(other))
        return Value(self.builder, build(*operands[:: -1 if reflected else 1]))

    return apply


class Value:
    """A float or a float's bits, in one lane or in all, while a formula is traced."""

    def __init__(self, builder: Any, code: Any) -> None:
        self.builder, self.code = builder, code
        self.is_vector = isinstance(code.type, ir.VectorType)
        self.element = code.type.element if self.is_vector else code.type

    __add__, __radd__ = _operator("fadd", "add"), _operator("fadd", "add", True)
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", True)
    __mul__, __rmul__ = _operator("fmul"), _operator("fmul", reflected=True)
    __truediv__ = _operator("fdiv")
    __lshift__, __rshift__ = _operator("", "shl"), _operator("", "ashr")

    def __neg__(self) -> "Value":
        return Value(self.builder, self.builder.fneg(self.code))

    def __abs__(self) -> Any:
        return call("fabs", self)

    def __bool__(self) -> bool:
        raise TypeError("a traced formula cannot branch on a value")

    def like(self, other: "Value | float") -> Any:
        """The code of another value, or of a constant in as many lanes as this has."""
        if isinstance(other, Value):
            return other.code
        return self.code.type([self.element(other)] * WIDTH if self.is_vector else other)

    def _converted(self, instruction: str, element: Any) -> "Value":
        kind = ir.VectorType(element, WIDTH) if self.is_vector else element
        return Value(self.builder, getattr(self.builder, instruction)(self.code, kind))

    def bits(self) -> "Value":
        return self._converted("bitcast", _WHOLE)

    def from_bits(self) -> "Value":
        return self._converted("bitcast", _DOUBLE)

    def as_float(self) -> "Value":
        """Of a whole number that fits in 32 bits, which every processor converts in its lanes."""
        return self._converted("trunc", _INDEX)._converted("sitofp", _DOUBLE)


def _operands(*values: "Value | float") -> tuple[Any, list[Any]]:
    """The builder, and each value's code. At least one of them must not be a constant."""
    first = next(value for value in values if isinstance(value, Value))
    return first.builder, [first.like(value) for value in values]


def call(function: str, *values: Any) -> Any:
    """Call one of LLVM's functions of floats, such as "floor", from a traced formula."""
    builder, codes = _operands(*values)
    kind = codes[0].type
    name = f"llvm.{function}.{f'v{WIDTH}' * isinstance(kind, ir.VectorType)}f64"
    shape = ir.FunctionType(kind, [kind] * len(codes))
    declared = cgutils.get_or_insert_function(builder.module, shape, name)
    return Value(builder, builder.call(declared, codes))


def traced(formula: Formula) -> Formula:
    """Let kernels call a formula of numbers. It gives `Lanes` if it is given any, or a float."""

    def result_of(_: Any, kinds: Any, keywords: Any) -> Any:
        return (LANES_TYPE if LANES_TYPE in kinds else types.float64)(*kinds)

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for kind, code in zip(signature.args, arguments, strict=True):
            if signature.return_type == LANES_TYPE:
                values.append(Value(builder, as_lanes(context, builder, kind, code)))
            else:
                values.append(Value(builder, context.cast(builder, code, kind, types.float64)))
        return formula(*values).code

    template = type(formula.__name__, (AbstractTemplate,), {"key": formula, "generic": result_of})
    infer_global(formula, types.Function(template))
    lower_builtin(formula, types.VarArg(types.Any))(write)
    return formula


@traced
def where_below(a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` where a < b, and `otherwise` in the rest, as where either is NaN."""
    builder, codes = _operands(a, b, then, otherwise)
    return Value(builder, builder.select(builder.fcmp_ordered("<", *codes[:2]), *codes[2:]))
