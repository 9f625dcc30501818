"""Arithmetic that kernels can run in vector lanes.

The C library's exp and log stop a loop from being vectorised, and differ between platforms in the
last bit. These are plain arithmetic, within an ulp or two of the true value. Each takes a float or
`Lanes`, in a kernel or in another traced formula.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from xladdin.core.kernels.lanes import WIDTH, Lanes
from xladdin.core.kernels.tracing import call, traced, where_below

Index = np.uint64
"""An index without a sign spares numba's test for one that counts from the end."""

TRANSPOSED = 4
"""How many rows `store_transposed` takes at a time."""

# ln 2 in two parts. The first has so few bits that its product with any exponent is exact.
_LN2_HIGH = 0.693359375
_LN2_LOW = -2.1219444005469058e-4
# Adding this leaves the nearest integer in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_EVEN = tuple(1 / math.factorial(power) for power in range(12, 1, -2))
_EXP_ODD = tuple(1 / math.factorial(power) for power in range(13, 2, -2))
_ATANH = tuple(2 / power for power in range(21, 2, -2))


@traced
def fma(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """a * b + c, rounded once. Every lane fuses alike, so the bits do not vary."""
    return call("fmuladd", a, b, c)


@traced
def sqrt(x: Lanes) -> Lanes:
    return call("sqrt", x)


def polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """Horner's rule, highest power first, for use in a traced formula."""
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = fma(total, x, coefficient)
    return total


@traced
def negated(x: Lanes) -> Lanes:
    return -x


@traced
def greater(a: Lanes, b: Lanes) -> Lanes:
    """It is `b` where either is NaN."""
    return where_below(b, a, a, b)


@traced
def lesser(a: Lanes, b: Lanes) -> Lanes:
    """It is `b` where either is NaN."""
    return where_below(a, b, a, b)


@traced
def at_least(x: Lanes, low: Lanes) -> Lanes:
    """NaN stays NaN."""
    return greater(low, x)


@traced
def clip(x: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """x within its limits. NaN stays NaN."""
    return lesser(high, at_least(x, low))


@traced
def exp(x: Lanes) -> Lanes:
    """e to the x, with x held within what a float can show."""
    x = clip(x, -708.0, 709.0)
    shifted = fma(x, 1 / math.log(2), _ROUNDER)
    exponent = shifted - _ROUNDER
    rest = fma(exponent, -_LN2_LOW, fma(exponent, -_LN2_HIGH, x))
    square = rest * rest
    higher = fma(rest, polynomial(_EXP_ODD, square), polynomial(_EXP_EVEN, square))
    power_of_two = ((shifted.bits() + 1023) << 52).from_bits()
    return (1.0 + fma(square, higher, rest)) * power_of_two


@traced
def log(x: Lanes) -> Lanes:
    """The natural logarithm of a positive, normal float."""
    bits = x.bits()
    whole = (bits - _SQRT_HALF_BITS) >> 52
    excess = (bits - (whole << 52)).from_bits() - 1.0
    exponent = whole.as_float()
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


def _lanes_outside(_: Any, lanes: Any, low: Any, high: Any) -> Any:
    """A bit for each lane that is below `low` or above `high`, with the first lane's lowest."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, lows, highs = arguments
        below, above = (
            builder.fcmp_ordered("<", *pair) for pair in ((values, lows), (highs, values))
        )
        marks = builder.bitcast(builder.or_(below, above), ir.IntType(WIDTH))
        return builder.zext(marks, ir.IntType(64))

    return types.uint64(lanes, lanes, lanes), build


lanes_outside = intrinsic(_lanes_outside)


def _transposed(_: Any, rows: Any, first: Any, out: Any, at: Any, stride: Any) -> Any:
    """out.flat[at + lane * stride + i] = rows[first + i, lane], for TRANSPOSED rows of WIDTH."""
    vector, index = ir.VectorType(ir.DoubleType(), TRANSPOSED), ir.IntType(32)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def address(kind: Any, array: Any, *offsets: Any) -> Any:
            pointer = context.make_array(kind)(context, builder, array).data
            for offset in offsets:
                pointer = builder.gep(pointer, [offset])
            return builder.bitcast(pointer, vector.as_pointer())

        def picked(a: Any, b: Any, *order: int) -> Any:
            return builder.shuffle_vector(a, b, ir.VectorType(index, TRANSPOSED)(order))

        source, row, target, offset, step = arguments
        whole = row.type
        corner = builder.mul(row, whole(WIDTH))
        for lane in range(0, WIDTH, TRANSPOSED):
            a, b, c, d = (
                builder.load(address(rows, source, corner, whole(i * WIDTH + lane)), align=8)
                for i in range(TRANSPOSED)
            )
            for half in (0, 2):
                order = half, half + 1, half + 4, half + 5
                even, odd = picked(a, c, *order), picked(b, d, *order)
                for i in (0, 1):
                    place = address(out, target, offset, builder.mul(step, whole(lane + half + i)))
                    builder.store(picked(even, odd, i, i + 4, i + 2, i + 6), place, align=8)

    return types.void(rows, types.int64, out, types.int64, types.int64), build


store_transposed = intrinsic(_transposed)
