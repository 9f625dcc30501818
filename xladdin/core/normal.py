"""Normal draws from uniform ones, and correlating them."""

import math

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.compiler import kernel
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


@kernel
def to_normal(draws: Floats) -> None:
    """Turn a flat array of uniform numbers into standard normal ones, in place.

    The central formula runs on all of them. The 5% in the tails are gathered first, so that their
    formula is vectorised too.
    """
    places = np.empty(_CHUNK, np.uint32)
    tails = np.empty(_CHUNK)
    for start in range(0, len(draws), _CHUNK):
        chunk = draws[start : start + _CHUNK]
        found = np.uint64(0)
        for i in range(len(chunk)):
            places[found] = i
            found += np.uint64((chunk[i] < _TAIL) | (chunk[i] > 1 - _TAIL))
        for i in range(np.int64(found)):
            tails[i] = chunk[places[i]]
        for i in range(len(chunk)):
            q = chunk[i] - 0.5
            chunk[i] = polynomial(_CENTRE_TOP, q * q) * q / polynomial(_CENTRE_BOTTOM, q * q)
        for i in range(np.int64(found)):
            lower = tails[i] < 0.5
            q = math.sqrt(-2 * log(tails[i] if lower else 1 - tails[i]))
            z = polynomial(_TAIL_TOP, q) / polynomial(_TAIL_BOTTOM, q)
            tails[i] = z if lower else -z
        for i in range(np.int64(found)):
            chunk[places[i]] = tails[i]


@kernel
def correlate(draws: Floats, cholesky: Floats) -> None:
    """Multiply each step's draws, (step, factor, lane), by a lower Cholesky factor, in place."""
    steps, factors, lanes = draws.shape
    total = np.empty(lanes)
    for step in range(steps):
        for row in range(factors - 1, 0, -1):
            total[:] = 0.0
            for column in range(row + 1):
                weight = cholesky[row, column]
                for lane in range(lanes):
                    total[lane] += weight * draws[step, column, lane]
            for lane in range(lanes):
                draws[step, row, lane] = total[lane]
