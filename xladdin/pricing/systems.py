"""A market and a mortality, as stochastic differential equations."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xladdin.core.arrays import Floats
from xladdin.pricing.expressions import Expression

JUMP_SIZES = ("normal", "exponential")
# The log of an effect that stands for an infinite one.
_BOUNDLESS = 20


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
            return self.mean / (1 - self.mean) if self.mean < 1 else math.exp(_BOUNDLESS)
        return math.expm1(min(self.mean + self.deviation**2 / 2, _BOUNDLESS))


@dataclass(frozen=True, kw_only=True)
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
    log_price: str
    parameters: Mapping[str, float]
    jumps: Sequence[Jump]

    @property
    def states(self) -> list[str]:
        """The variables that a formula reads. The log price is seldom one."""
        formulas = [self.rate, *self.drift, *(entry for row in self.diffusion for entry in row)]
        return [name for name in self.variables if any(name in each.names for each in formulas)]

    @property
    def fund(self) -> int:
        """The row of a market's log price."""
        return self.variables.index(self.log_price)

    @property
    def fund_jumps(self) -> list[Jump]:
        return [jump for jump in self.jumps if jump.variable == self.log_price]


Hazard = Callable[[Floats], Floats]
"""The force of a deterministic mortality, integrated from issue to each of some times."""


class Bump(NamedTuple):
    """Added to the short rate, and so to the fund's drift; and to its starting volatility."""

    rate: float = 0.0
    volatility: float = 0.0
