"""The AIRG's uniform numbers: three congruential generators and a shuffle table."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.buffers import Allocate, ThreadBuffer, aligned_empty, in_whole_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, align_stack, load, store
from xladdin.core.kernels.tracing import call, traced, where_below
from xladdin.core.kernels.vector import Index, fma

# Each generator's multiplier, increment and modulus.
_A, _B, _C = (7141.0, 54773.0, 259200.0), (8121.0, 28411.0, 134456.0), (4561.0, 51349.0, 243000.0)
_SLOTS = 97
# Numbers are made this many draws before they are shuffled, so that the two overlap.
_AHEAD, _WAITING = 2, 4
_work = ThreadBuffer()


@traced
def _step(x: Lanes, multiplier: float, increment: float, modulus: float) -> Lanes:
    """(multiplier x + increment) mod modulus, which is exact in floats of these sizes.

    The half keeps the rounded quotient away from a whole number.
    """
    quotient = call("floor", fma(x, multiplier / modulus, (increment + 0.5) / modulus))
    return fma(quotient, -modulus, fma(x, multiplier, increment))


@traced
def _combine(a: Lanes, b: Lanes) -> Lanes:
    # (a + b x 0.0000074373773) x 0.0000038580247, rounded once, as VBA's 80 bits round it.
    uniform = fma(a, 0.0000038580247, b * (0.0000074373773 * 0.0000038580247))
    # The literals are rounded reciprocals, so the product can pass 1. The AIRG folds it back.
    return where_below(2.0 - uniform, uniform, 2.0 - uniform, uniform)


@traced
def _slot(c: Lanes) -> Lanes:
    """A float whose lowest 16 bits are where the slot's row of the table starts."""
    return fma(call("floor", c * (_SLOTS / _C[2]) + 1e-7), float(WIDTH), 2.0**52)


@uncounted_kernel
def _fill(seeds: Floats, work: Floats, words: Ints, out: Ints) -> None:
    """`work` has rows of lanes: the table, the numbers that wait to go into it, and their slots.

    `words` is the same memory. The shuffle moves floats as whole numbers, which store faster.
    """
    align_stack()
    for part in range(len(seeds) // WIDTH):
        once = _step(_A[1] - load(seeds, part), *_A)
        a = _step(once, *_A)
        b, c = _step(once, 1.0, 0.0, _B[2]), _step(a, 1.0, 0.0, _C[2])
        for slot in range(_SLOTS):
            a, b = _step(a, *_A), _step(b, *_B)
            store(work, slot, _combine(a, b))
        for draw in range(-_AHEAD, len(out)):
            a, b, c = _step(a, *_A), _step(b, *_B), _step(c, *_C)
            row = _SLOTS + (draw + _AHEAD) % _WAITING
            store(work, row, _combine(a, b))
            store(work, row + _WAITING, _slot(c))
            if draw < 0:
                continue
            fresh = Index((_SLOTS + draw % _WAITING) * WIDTH)
            for lane in range(Index(WIDTH)):
                place = Index(np.uint16(words[fresh + Index(_WAITING * WIDTH) + lane])) + lane
                # The AIRG returns the slot's old value; the new one would change every scenario.
                out[Index(draw), Index(part * WIDTH) + lane] = words[place]
                words[place] = words[fresh + lane]


def academy_uniforms(seeds: Ints, count: int, allocate: Allocate = aligned_empty) -> Floats:
    """The first `count` uniform numbers from each seed: (draw, seed).

    >>> float(academy_uniforms(np.array([200]), 1)[0, 0])
    0.36369831640827116
    """
    whole = in_whole_lanes(seeds).astype(float)
    out, work = allocate(count, len(whole)), _work((_SLOTS + 2 * _WAITING) * WIDTH)
    _fill(whole, work, work.view(np.int64), out.view(np.int64))
    return np.ascontiguousarray(out[:, : len(seeds)])
