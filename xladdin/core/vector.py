"""Arithmetic that kernels can run in vector lanes.

The C library's exp and log stop a loop from being vectorised, and differ between platforms in the
last bit. These are plain arithmetic, within an ulp or two of the true value.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from xladdin.core.compiler import inlined

# ln 2 in two parts. The first has so few bits that its product with any exponent is exact.
_LN2_HIGH = 0.693359375
_LN2_LOW = -2.1219444005469058e-4
# Adding this leaves the nearest integer in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_EVEN = tuple(1 / math.factorial(power) for power in range(12, 1, -2))
_EXP_ODD = tuple(1 / math.factorial(power) for power in range(13, 2, -2))
_ATANH = tuple(2 / power for power in range(21, 2, -2))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


_bits_of = intrinsic(lambda _, number: (types.int64(types.float64), _reinterpret))
_from_bits = intrinsic(lambda _, bits: (types.float64(types.int64), _reinterpret))


def _build_multiply_add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    double = ir.DoubleType()
    shape = ir.FunctionType(double, [double] * 3)
    return builder.call(
        builder.module.declare_intrinsic("llvm.fmuladd", [double], shape), arguments
    )


multiply_add = intrinsic(
    lambda _, a, b, c: (types.float64(*[types.float64] * 3), _build_multiply_add)
)


@inlined
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule, highest power first. Every lane fuses alike, so the bits do not vary."""
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = multiply_add(total, x, coefficient)
    return total


@inlined
def clip(x: float, low: float, high: float) -> float:
    """x within its limits. NaN stays NaN."""
    x = low if x < low else x
    return high if x > high else x


@inlined
def exp(x: float) -> float:
    """e to the x, with x held within what a float can show."""
    x = clip(x, -708.0, 709.0)
    shifted = multiply_add(x, 1 / math.log(2), _ROUNDER)
    exponent = shifted - _ROUNDER
    rest = multiply_add(exponent, -_LN2_LOW, multiply_add(exponent, -_LN2_HIGH, x))
    square = rest * rest
    higher = multiply_add(rest, polynomial(_EXP_ODD, square), polynomial(_EXP_EVEN, square))
    power_of_two: float = _from_bits((_bits_of(shifted) + 1023) << 52)
    return (1.0 + float(multiply_add(square, higher, rest))) * power_of_two


@inlined
def log(x: float) -> float:
    """The natural logarithm of a positive, normal float."""
    bits = _bits_of(x)
    whole = (bits - _SQRT_HALF_BITS) >> 52
    excess: float = _from_bits(bits - (whole << 52)) - 1.0
    exponent = float(np.int32(whole))
    # log(1 + excess) = 2 atanh(ratio), arranged so that the largest term is exact.
    ratio = excess / (2.0 + excess)
    square = ratio * ratio
    correction = ratio * (excess - square * polynomial(_ATANH, square))
    return exponent * _LN2_HIGH + (excess - (correction - exponent * _LN2_LOW))


def _floored_line(_: Any, out: Any, at: Any, level: Any, slope: Any, xs: Any, floor: Any) -> Any:
    """out[at + i] = max(level + slope * xs[i], floor) for a tuple xs, as one vector operation.

    Left alone, LLVM vectorises the loop around so short a one, with scatters, at half the speed.
    """
    vector = ir.VectorType(ir.DoubleType(), len(xs))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def pack(items: list[Any]) -> Any:
            packed = ir.Constant(vector, ir.Undefined)
            for index, item in enumerate(items):
                packed = builder.insert_element(packed, item, ir.IntType(32)(index))
            return packed

        array, offset, levels, slopes, points, floors = arguments
        levels, slopes, floors = (pack([item] * len(xs)) for item in (levels, slopes, floors))
        points = pack([builder.extract_value(points, index) for index in range(len(xs))])
        line = builder.fadd(levels, builder.fmul(slopes, points))
        line = builder.select(builder.fcmp_ordered(">", floors, line), floors, line)
        start = builder.gep(context.make_array(out)(context, builder, array).data, [offset])
        builder.store(line, builder.bitcast(start, vector.as_pointer()), align=8)

    return types.void(out, types.int64, types.float64, types.float64, xs, types.float64), build


store_floored_line = intrinsic(_floored_line)
