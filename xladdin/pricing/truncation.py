"""What a market's formulas make of a variance that an Euler step has taken below zero.

The formulas are tried and not read, since a square root can be written in many ways.
"""

from dataclasses import replace

import numpy as np

from xladdin.pricing.expressions import Tree
from xladdin.pricing.outlook import Outlook
from xladdin.pricing.systems import System


def truncated(market: System, age: float) -> System:
    """With every formula reading a negative variance as 0, as its square root already does.

    This is the full truncation of Lord, Koekkoek and van Dijk (2010). A market whose fund's drift
    has its own floor, as the presets' has, is left as it was written.
    """
    for name in market.states:
        if is_unfloored_variance(name, market.fund, market, age):
            floored: Tree = ("max", name, 0.0)
            market = replace(
                market,
                drift=[formula.replacing(name, floored) for formula in market.drift],
                diffusion=[[x.replacing(name, floored) for x in row] for row in market.diffusion],
                rate=market.rate.replacing(name, floored),
            )
    return market


def is_unfloored_variance(name: str, row: int, market: System, age: float) -> bool:
    """Whether its noise and the fund's stop falling with it at 0, but this row's drift does not."""
    start = Outlook.at_issue(market, age).names
    trials = Outlook(market, start | {name: np.array([-1.0, 0.0, 1.0])})
    own, fund = trials.variance(market.variables.index(name)), trials.variance(market.fund)
    drift = trials.value(market.drift[row])
    stops_at_zero = own[0] == own[1] == 0 < own[2] and fund[0] == fund[1] < fund[2]
    return bool(np.asarray(start[name]) >= 0 and stops_at_zero and drift[0] != drift[1])
