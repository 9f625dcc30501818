"""Aligned arrays for kernels that run in lanes."""

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xladdin.core.arrays import Floats
from xladdin.core.kernels.lanes import CACHE_LINE, WIDTH

# In floats.
_LINE, _HUGE_PAGE = CACHE_LINE // 8, 2**18

Allocate = Callable[..., Floats]
"""Takes the sizes of an array's axes, and returns an array that is yet to be filled."""


def aligned_empty(*shape: int) -> Floats:
    """An array that starts on a cache line. A vector that straddles two takes two loads.

    A large one starts and ends on a huge page, so that none of it comes in a thousand small ones.
    """
    size = math.prod(shape)
    unit = _HUGE_PAGE if size > 8 * _HUGE_PAGE else _LINE
    memory = np.empty(size + 2 * unit)
    first = -memory.ctypes.data // 8 % unit
    return memory[first : first + size].reshape(shape)


def zero_lanes(*shape: int) -> Floats:
    """Aligned zeros of this shape, with a last axis of lanes added."""
    zeros = aligned_empty(*shape, WIDTH)
    zeros[...] = 0
    return zeros


class ThreadBuffer(threading.local):
    """An `Allocate` that gives a thread the same array again, for as long as the shape is the same.

    The C library hands large arrays back to the system. Taking them afresh for every block would
    cost more than filling them does.
    """

    _array: Floats = np.empty(0)

    def __call__(self, *shape: int) -> Floats:
        if self._array.shape != shape:
            self._array = aligned_empty(*shape)
        return self._array


class ThreadRecords(threading.local):
    """Likewise for arrays of records, whose shapes vary. The thread's next call overwrites each."""

    _memory = np.empty(0, np.uint8)

    def __call__(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
        if len(self._memory) < (size := math.prod(shape) * dtype.itemsize):
            self._memory = np.empty(size, np.uint8)
        return np.ndarray(shape, dtype, self._memory)


def in_whole_lanes(values: NDArray[Any]) -> NDArray[Any]:
    """The array itself, or a copy whose last entry is repeated up to a multiple of WIDTH."""
    count = values.shape[-1]
    if count % WIDTH == 0:
        return values
    places = np.minimum(np.arange(count + -count % WIDTH), count - 1)
    return np.asarray(values.take(places, axis=-1))
