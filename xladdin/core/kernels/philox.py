"""The second generator: Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011).

It is counter-based: a draw is a function of the seed, the stream, the scenario and its position.
So it does not depend on threads, on blocks, or on how many scenarios are drawn.
"""

from functools import partial

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.buffers import Allocate, aligned_empty
from xladdin.core.kernels.compiler import inlined, kernel, uncounted_kernel
from xladdin.core.kernels.normal import to_normal

Word = np.uint64

_LOW = Word(0xFFFFFFFF)
_HALF = Word(32)


@partial(kernel, forceinline=True)
def scramble(a: Word, b: Word, c: Word, d: Word, seed: Word) -> tuple[Word, Word, Word, Word]:
    """Four random 32-bit words from a counter of four. The seed's low half is the first key."""
    first_key, second_key = seed & _LOW, seed >> _HALF
    for _ in range(10):
        left, right = (a & _LOW) * Word(0xD2511F53), (c & _LOW) * Word(0xCD9E8D57)
        a, b, c, d = (right >> _HALF) ^ b ^ first_key, right, (left >> _HALF) ^ d ^ second_key, left
        first_key += Word(0x9E3779B9)
        second_key += Word(0xBB67AE85)
    return a & _LOW, b & _LOW, c & _LOW, d & _LOW


@inlined
def as_uniform(word: Word) -> float:
    return (float(np.int64(word)) + 0.5) * 2.0**-32


@uncounted_kernel
def fill_uniform(seed: int, stream: int | np.int64, numbers: Ints, first: int, out: Floats) -> None:
    """Fill (group of four, draw, scenario), from the `first` group of each scenario on."""
    for group in range(len(out)):
        for lane in range(len(numbers)):
            a, b, c, d = scramble(
                Word(first + group), Word(numbers[lane]), Word(stream), Word(0), Word(seed)
            )
            out[group, 0, lane] = as_uniform(a)
            out[group, 1, lane] = as_uniform(b)
            out[group, 2, lane] = as_uniform(c)
            out[group, 3, lane] = as_uniform(d)


def philox_normals(
    seed: int,
    stream: int,
    numbers: Ints,
    count: int,
    skip: int = 0,
    allocate: Allocate = aligned_empty,
) -> Floats:
    """`count` normal draws of each numbered scenario, after its first `skip`: (draw, scenario)."""
    first, unused = divmod(skip, 4)
    groups = allocate(-(-(unused + count) // 4), 4, len(numbers))
    fill_uniform(seed, stream, numbers, first, groups)
    draws = groups.reshape(-1, len(numbers))[unused : unused + count]
    to_normal(draws.reshape(-1))
    return draws
