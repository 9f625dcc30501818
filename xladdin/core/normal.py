"""Normal draws from uniform ones, and correlating them."""

import math
from fractions import Fraction

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from xladdin.core.arrays import Floats
from xladdin.core.compiler import inlined, kernel
from xladdin.core.vector import log, polynomial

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
_CHUNK = 1024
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


@inlined
def _gather_tails(chunk: Floats, places: NDArray[np.uint32], tails: Floats) -> int:
    """Copy out the values in the tails, note their places, and count them."""
    one, found = np.uint64(1), np.uint64(0)
    for first in range(0, len(chunk), 64):
        part = chunk[first : first + 64]
        marks = np.uint64(0)
        for i in range(len(part)):
            marks |= np.uint64((part[i] < _TAIL) | (part[i] > 1 - _TAIL)) << np.uint64(i)
        # Always taking eight, and keeping those that are real, spares a branch that never predicts.
        while True:
            for _ in range(8):
                places[found] = np.uint64(first) + trailing_zeros(marks)
                found += np.uint64(marks != 0)
                marks &= marks - one
            if not marks:
                break
    for i in range(np.int64(found)):
        tails[i] = chunk[places[i]]
    return int(found)


@kernel
def to_normal(draws: Floats) -> None:
    """Turn a flat array of uniform numbers into standard normal ones, in place.

    The central formula runs on all of them. The 5% in the tails are gathered first, so that their
    formula is vectorised too.
    """
    places = np.empty(_CHUNK + 1, np.uint32)
    tails, normals = np.full(_CHUNK, 0.5), np.empty(_CHUNK)
    for start in range(0, len(draws), _CHUNK):
        chunk = draws[start : start + _CHUNK]
        found = _gather_tails(chunk, places, tails)
        for i in range(len(chunk)):
            q = chunk[i] - 0.5
            x = q * q - _EDGE
            chunk[i] = polynomial(_EDGE_TOP, x) * q / polynomial(_EDGE_BOTTOM, x)
        # Running on into stale values costs less than a scalar loop for the odd few.
        for i in range((found + 31) // 32 * 32):
            lower = tails[i] < 0.5
            q = math.sqrt(-2 * log(tails[i] if lower else 1 - tails[i]))
            z = polynomial(_TAIL_TOP, q) / polynomial(_TAIL_BOTTOM, q)
            normals[i] = z if lower else -z
        for i in range(found):
            chunk[places[i]] = normals[i]


@kernel
def correlate(draws: Floats, cholesky: Floats) -> None:
    """Multiply each step's draws, (step, factor, lane), by a lower Cholesky factor, in place."""
    steps, factors, lanes = draws.shape
    total = np.empty(lanes)
    for step in range(steps):
        for row in range(factors - 1, 0, -1):
            if cholesky[row, row] == 1 and not cholesky[row, :row].any():
                continue
            for lane in range(lanes):
                total[lane] = cholesky[row, 0] * draws[step, 0, lane]
            for column in range(1, row):
                weight = cholesky[row, column]
                for lane in range(lanes):
                    total[lane] += weight * draws[step, column, lane]
            weight = cholesky[row, row]
            for lane in range(lanes):
                draws[step, row, lane] = total[lane] + weight * draws[step, row, lane]
