"""The AIRG's uniform numbers: three congruential generators and a shuffle table."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel

_SLOTS = 97
# The shuffle tables of this many scenarios fit in the fastest cache.
_LANES = 32


@inlined
def _modulo(whole: float, modulus: float) -> float:
    """Exact for these sizes: the half keeps the rounded quotient away from a whole number."""
    quotient: float = np.floor((whole + 0.5) * (1 / modulus))
    return whole - quotient * modulus


@inlined
def _next_a(a: float) -> float:
    return _modulo(7141 * a + 54773, 259200)


@inlined
def _next_b(b: float) -> float:
    return _modulo(8121 * b + 28411, 134456)


@inlined
def _next_c(c: float) -> float:
    return _modulo(4561 * c + 51349, 243000)


@inlined
def _combine(a: float, b: float) -> float:
    # The literals are rounded reciprocals, so the product can pass 1. The AIRG folds it back.
    uniform = (a + b * 0.0000074373773) * 0.0000038580247
    return 2 - uniform if uniform >= 1 else uniform


@kernel
def _fill(seeds: Ints, out: Floats) -> None:
    a, b, c, fresh = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    slots = np.empty(_LANES, np.uint32)
    table = np.empty(_SLOTS * _LANES)
    for first in range(0, len(seeds), _LANES):
        lanes = min(_LANES, len(seeds) - first)
        for lane in range(lanes):
            once = _next_a(54773.0 - seeds[first + lane])
            a[lane] = _next_a(once)
            b[lane], c[lane] = _modulo(once, 134456), _modulo(a[lane], 243000)
        for slot in range(_SLOTS):
            for lane in range(lanes):
                a[lane], b[lane] = _next_a(a[lane]), _next_b(b[lane])
                table[slot * _LANES + lane] = _combine(a[lane], b[lane])
        for draw in range(len(out)):
            for lane in range(lanes):
                a[lane], b[lane], c[lane] = _next_a(a[lane]), _next_b(b[lane]), _next_c(c[lane])
                fresh[lane] = _combine(a[lane], b[lane])
                slots[lane] = np.int32((_SLOTS * c[lane] + 0.5) * (1 / 243000)) * _LANES + lane
            for lane in range(lanes):
                # The AIRG returns the slot's old value; the new one would change every scenario.
                out[draw, np.uint64(first + lane)] = table[slots[lane]]
                table[slots[lane]] = fresh[lane]


def academy_uniforms(seeds: Ints, count: int) -> Floats:
    """The first `count` uniform numbers from each seed: (draw, seed).

    >>> float(academy_uniforms(np.array([200]), 1)[0, 0])
    0.36369831640827116
    """
    out = np.empty((count, len(seeds)))
    _fill(seeds, out)
    return out
