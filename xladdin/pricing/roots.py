"""Finding where a function crosses zero, in few evaluations."""

from collections.abc import Callable
from typing import NamedTuple

_MOST_ROUNDS = 40


class Root(NamedTuple):
    """Unless it has `converged`, `at` is only the last guess: the function may jump over zero."""

    at: float
    converged: bool


def root_between(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> Root:
    """The Illinois form of false position, for a function whose sign differs at the two ends.

    It has converged when the value is within `tolerance` of zero.

    >>> root_between(lambda x: 2 * x - 1, 0, 1, 1e-9)
    Root(at=0.5, converged=True)
    """
    at_low, at_high = function(low), function(high)
    for _ in range(_MOST_ROUNDS):
        if abs(at_high) <= tolerance or abs(high - low) < 1e-10:
            break
        middle = high - at_high * (high - low) / (at_high - at_low)
        at_middle = function(middle)
        if (at_middle > 0) == (at_high > 0):
            at_low /= 2
        else:
            low, at_low = high, at_high
        high, at_high = middle, at_middle
    return Root(high, abs(at_high) <= tolerance)
