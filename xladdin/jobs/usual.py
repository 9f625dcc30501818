"""The usual sizes of the terms that several jobs' contracts have."""

from collections.abc import Iterator

from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Number, Usual

AGE = Usual(15, 100, "an age of {}")
FEE = Usual(0.0005, 0.1, "a fee of {} a year")
ROLLUP = Usual(0.001, 0.1, "a roll-up of {} a year")
RATE = Usual(0.001, 0.15, "a rate of {} a year")
VOLATILITY = Usual(0.03, 0.6, "a volatility of {}")


def derived(kind: Number, figure: float, *key: str | int) -> Iterator[Problem]:
    """Any warning for an input that is judged by a figure worked out from it."""
    return (warning.within(*key) for warning in kind.unusual(float(f"{figure:.3g}")))
