"""Finding where a function crosses zero, in few evaluations."""

from collections.abc import Callable

_MOST_ROUNDS = 40


def root_between(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """The Illinois form of false position.

    It stops when the value is within `tolerance` of zero.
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
    return high
