"""Normal draws from uniform ones, and correlating them."""

from contextlib import ExitStack
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.buffers import in_whole_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import (
    VECTOR,
    WIDTH,
    Lanes,
    align_stack,
    broadcast,
    load,
    splat,
    store,
)
from xladdin.core.kernels.tracing import traced, where_below
from xladdin.core.kernels.vector import Index, lanes_outside, log, polynomial, sqrt

# Peter Acklam's approximation, with the AIRG's 15-digit coefficients. The AIRG leaves out his
# refinement step; adding it would change every scenario.
_CENTRE_TOP = (-39.6968302866538, 220.946098424521, -275.928510446969, 138.357751867269,
               -30.6647980661472, 2.50662827745924)  # fmt: skip
_CENTRE_BOTTOM = (-54.4760987982241, 161.585836858041, -155.698979859887, 66.8013118877197,
                  -13.2806815528857, 1.0)  # fmt: skip
_TAIL_TOP = (-7.78489400243029e-3, -0.322396458041136, -2.40075827716184, -2.54973253934373,
             4.37466414146497, 2.93816398269878)  # fmt: skip
_TAIL_BOTTOM = (7.78469570904146e-3, 0.32246712907004, 2.445134137143, 3.75440866190742, 1.0)
_TAIL = 0.02425
MOST_FACTORS = 11
_CHUNK = 1024
_ROWS_A_WORD = 64 // WIDTH
_EDGE = 0.25


def _about_edge(coefficients: tuple[float, ...]) -> tuple[float, ...]:
    """The same polynomial in x - _EDGE, worked out exactly.

    As published, the central terms nearly cancel and lose three digits. The AIRG keeps them,
    because VBA sums in 80 bits. About the edge, the terms do not cancel, and 64 bits are enough.
    """
    shifted = [Fraction(coefficient) for coefficient in coefficients]
    for done in range(1, len(shifted)):
        for index in range(1, len(shifted) - done + 1):
            shifted[index] += shifted[index - 1] * Fraction(_EDGE)
    return tuple(map(float, shifted))


_EDGE_TOP, _EDGE_BOTTOM = _about_edge(_CENTRE_TOP), _about_edge(_CENTRE_BOTTOM)


@traced
def _central(uniform: Lanes) -> Lanes:
    """A number in the tails is left as it is."""
    q = uniform - 0.5
    x = q * q - _EDGE
    z = polynomial(_EDGE_TOP, x) * q / polynomial(_EDGE_BOTTOM, x)
    return where_below(uniform, _TAIL, uniform, where_below(1 - _TAIL, uniform, uniform, z))


@traced
def _tail(uniform: Lanes) -> Lanes:
    q = sqrt(-2.0 * log(where_below(uniform, 0.5, uniform, 1.0 - uniform)))
    z = polynomial(_TAIL_TOP, q) / polynomial(_TAIL_BOTTOM, q)
    return where_below(uniform, 0.5, z, -z)


@uncounted_kernel
def lanes_to_normal(draws: Floats, tails: Floats, places: Ints) -> None:
    """`to_normal` for whole rows of lanes, with the arrays that `scratch_for_tails` gives.

    The central formula runs on all of them. The 5% in the tails are gathered, so that their
    formula runs in lanes too.
    """
    align_stack()
    rows, low, high = draws.size // WIDTH, broadcast(_TAIL), broadcast(1 - _TAIL)
    for start in range(0, rows, _CHUNK // WIDTH):
        end, found = min(start + _CHUNK // WIDTH, rows), Index(0)
        for first in range(start, end, _ROWS_A_WORD):
            marks = Index(0)
            for row in range(_ROWS_A_WORD):
                if first + row < end:
                    uniform = load(draws, first + row)
                    marks |= lanes_outside(uniform, low, high) << Index(row * WIDTH)
                    store(draws, first + row, _central(uniform))
            # Always taking six, and keeping the real ones, spares a branch that never predicts.
            while True:
                for _ in range(6):
                    places[found] = first * WIDTH + np.int64(trailing_zeros(marks))
                    found += Index(marks != 0)
                    marks &= marks - Index(1)
                if not marks:
                    break
        for i in range(found):
            tails[i] = draws[Index(places[i])]
        for row in range((np.int64(found) + WIDTH - 1) // WIDTH):
            store(tails, row, _tail(load(tails, row)))
        for i in range(found):
            draws[Index(places[i])] = tails[i]


def scratch_for_tails() -> tuple[Floats, Ints]:
    """For a chunk's tails and their places. Spare lanes are computed too, so none is left unset."""
    return np.full(_CHUNK, 0.5), np.empty(_CHUNK + 1, np.int64)


def to_normal(draws: Floats) -> None:
    """Turn a flat array of uniform numbers into standard normal ones, in place."""
    whole = len(draws) - len(draws) % WIDTH
    scratch = scratch_for_tails()
    lanes_to_normal(draws[:whole], *scratch)
    if whole < len(draws):
        rest = in_whole_lanes(draws[whole:])
        lanes_to_normal(rest, *scratch)
        draws[whole:] = rest[: len(draws) - whole]


def _mixing(_: Any, draws: Any, first: Any, gap: Any, cholesky: Any, factors: Any) -> Any:
    """Correlate one row of lanes, whose factors are `gap` rows apart.

    It is written out in full, so that the draws stay in registers. Loops this short take twice as
    long.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, start, stride, matrix, count = arguments
        rows = context.make_array(draws)(context, builder, array).data
        rows, whole = builder.bitcast(rows, VECTOR.as_pointer()), count.type
        weights = context.make_array(cholesky)(context, builder, matrix).data
        independent = []
        with ExitStack() as nested:
            for row in range(MOST_FACTORS):
                nested.enter_context(builder.if_then(builder.icmp_signed(">", count, whole(row))))
                place = builder.gep(rows, [builder.add(start, builder.mul(stride, whole(row)))])
                independent.append(builder.load(place, align=8))
                line, terms = builder.gep(weights, [builder.mul(count, whole(row))]), []
                for column, draw in enumerate(independent):
                    weight = builder.load(builder.gep(line, [whole(column)]))
                    terms.append(builder.fmul(draw, splat(builder, weight)))
                if row:
                    builder.store(reduce(builder.fadd, terms), place, align=8)

    return types.void(draws, types.int64, types.int64, cholesky, types.int64), build


_mix = intrinsic(_mixing)


@uncounted_kernel
def _correlate(draws: Floats, cholesky: Floats) -> None:
    align_stack()
    steps, factors, lanes = draws.shape
    parts = lanes // WIDTH
    for step in range(steps):
        for part in range(parts):
            _mix(draws, step * factors * parts + part, parts, cholesky, factors)


def correlate(draws: Floats, cholesky: Floats) -> None:
    """Multiply each step's draws, (step, factor, lane), by a lower Cholesky factor, in place."""
    if len(cholesky) > MOST_FACTORS:
        raise ValueError(f"at most {MOST_FACTORS} factors can be correlated")
    whole = np.ascontiguousarray(in_whole_lanes(draws))
    _correlate(whole, np.ascontiguousarray(cholesky))
    if whole is not draws:
        draws[:] = whole[:, :, : draws.shape[2]]
