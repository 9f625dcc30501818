"""A market's formulas worked out on a few paths, to see what its equations imply."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.pricing.account import FIELDS
from xladdin.pricing.euler import euler_model
from xladdin.pricing.expressions import Expression
from xladdin.pricing.program import LANES, Builder, Value
from xladdin.pricing.simulation import simulate
from xladdin.pricing.systems import Bump, System
from xladdin.pricing.terms import Terms

_DATES = 64


@dataclass(frozen=True)
class Outlook:
    """What each name in a system's formulas stands for: a number, or an array of cases."""

    system: System
    names: dict[str, Value]

    @classmethod
    def at_issue(cls, system: System, age: float) -> Self:
        given = cls(system, {**system.parameters, "age": age, "t": 0.0})
        starts = zip(system.variables, map(given.value, system.start), strict=True)
        return cls(system, given.names | dict(starts))

    @classmethod
    def over_term(cls, market: System, age: float, terms: Terms, seed: int) -> Self:
        """The cases are (date, path), on dates spread evenly over the life of the account."""
        steps = np.unique(np.arange(_DATES) * terms.account_steps // _DATES)
        names = cls.at_issue(market, age).names | {"t": terms.times[steps + 1, None]}
        if states := market.states:
            model = euler_model(market, np.zeros_like, age, terms.times, Bump())
            records = np.empty((len(steps) + 1, len(states), LANES))
            fields = FIELDS + np.arange(len(states))
            watched = terms._replace(surrender_steps=steps)
            simulate(watched, model, seed, slice(0, 1), records, 0, fields)
            names |= zip(states, records[:-1].swapaxes(0, 1), strict=True)
        return cls(market, names)

    def value(self, formula: Expression) -> Floats:
        cases = np.broadcast_shapes(*map(np.shape, self.names.values()))
        return np.zeros(cases) + Builder(1).evaluate(formula.tree, self.names)

    def variance(self, row: int) -> Floats:
        """Of a variable's diffusion, for a year."""
        return np.asarray(sum(self.value(entry) ** 2 for entry in self.system.diffusion[row]))
