"""The AIRG's uniform numbers: three congruential generators and a shuffle table."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel
from xladdin.core.vector import multiply_add

_SLOTS = 97
# The shuffle tables of this many scenarios fit in the fastest cache.
_LANES = 32


@inlined
def _step(x: float, multiplier: float, increment: float, modulus: float) -> float:
    """(multiplier x + increment) mod modulus, which is exact in floats of these sizes.

    The half keeps the rounded quotient away from a whole number.
    """
    quotient = np.floor(multiply_add(x, multiplier / modulus, (increment + 0.5) / modulus))
    return float(multiply_add(quotient, -modulus, multiply_add(x, multiplier, increment)))


@inlined
def _next_a(a: float) -> float:
    return _step(a, 7141.0, 54773.0, 259200.0)


@inlined
def _next_b(b: float) -> float:
    return _step(b, 8121.0, 28411.0, 134456.0)


@inlined
def _next_c(c: float) -> float:
    return _step(c, 4561.0, 51349.0, 243000.0)


@inlined
def _combine(a: float, b: float) -> float:
    # (a + b x 0.0000074373773) x 0.0000038580247, rounded once, as VBA's 80 bits round it.
    uniform: float = multiply_add(a, 0.0000038580247, b * (0.0000074373773 * 0.0000038580247))
    # The literals are rounded reciprocals, so the product can pass 1. The AIRG folds it back.
    return min(uniform, 2 - uniform)


@kernel
def fill_uniforms(seeds: Ints, out: Floats) -> None:
    a, b, c, fresh = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    slots = np.zeros(_LANES, np.uint8)
    packed_slots = slots.view(np.uint64)
    table = np.empty((_SLOTS, _LANES))
    for first in range(0, len(seeds), _LANES):
        lanes = min(_LANES, len(seeds) - first)
        for lane in range(lanes):
            once = _next_a(54773.0 - seeds[first + lane])
            a[lane] = _next_a(once)
            b[lane], c[lane] = once % 134456, a[lane] % 243000
        for slot in range(_SLOTS):
            for lane in range(lanes):
                a[lane], b[lane] = _next_a(a[lane]), _next_b(b[lane])
                table[slot, lane] = _combine(a[lane], b[lane])
        for draw in range(len(out)):
            for lane in range(lanes):
                a[lane], b[lane], c[lane] = _next_a(a[lane]), _next_b(b[lane]), _next_c(c[lane])
                fresh[lane] = _combine(a[lane], b[lane])
                slots[lane] = np.int32(c[lane] * (_SLOTS / 243000) + 1e-7)
            # The AIRG returns the slot's old value; the new one would change every scenario.
            row = out[draw, first : first + lanes]
            for lane in range(lanes):
                row[lane] = table[slots[lane], lane]
            # Reading the slots eight at a time keeps each store from waiting on a load.
            for group in range(_LANES // 8):
                eight = packed_slots[group]
                for lane in range(8 * group, 8 * group + 8):
                    table[eight & np.uint64(255), lane] = fresh[lane]
                    eight >>= np.uint64(8)


def academy_uniforms(seeds: Ints, count: int) -> Floats:
    """The first `count` uniform numbers from each seed: (draw, seed).

    >>> float(academy_uniforms(np.array([200]), 1)[0, 0])
    0.36369831640827116
    """
    out = np.empty((count, len(seeds)))
    fill_uniforms(seeds, out)
    return out
