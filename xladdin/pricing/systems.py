"""A market and a mortality, as stochastic differential equations."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xladdin.core.arrays import Floats
from xladdin.pricing.expressions import Expression

JUMP_SIZES = ("normal", "exponential")


class Jump(NamedTuple):
    """Compound Poisson jumps in a variable. A `compensated` one has no effect on average."""

    variable: str
    intensity: float
    size: str
    mean: float
    deviation: float = 0.0
    compensated: bool = False

    def mean_effect(self, on_exponential: bool) -> float:
        if not on_exponential:
            return self.mean
        if self.size == "exponential":
            return self.mean / (1 - self.mean)
        return math.expm1(self.mean + self.deviation**2 / 2)


@dataclass(frozen=True)
class System:
    """dX = drift dt + diffusion dW + jumps. `diffusion` has a row a variable and a column a motion.

    `rate` is the short rate of a market, or the force of mortality. Formulas may use the variables,
    the parameters, the time t and the age at issue.
    """

    variables: Sequence[str]
    start: Sequence[Expression]
    drift: Sequence[Expression]
    diffusion: Sequence[Sequence[Expression]]
    rate: Expression
    log_price: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    jumps: Sequence[Jump] = ()


Hazard = Callable[[Floats], Floats]
"""The force of a deterministic mortality, integrated from issue to each of some times."""


class Bump(NamedTuple):
    """Added to the short rate, and so to the fund's drift; and to its starting volatility."""

    rate: float = 0.0
    volatility: float = 0.0
