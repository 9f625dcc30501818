"""What the funds of an outside set earn a year, and whether that makes sense."""

import math
from collections.abc import Mapping

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem
from xladdin.jobs.context import Context

_USUAL, _POSSIBLE = (-0.02, 0.15), (-0.5, 1.0)
_LEAST_WEALTH = 1e-6
# More than any fund's, so that a small set's luck raises no doubt.
_VOLATILITY = 0.3
_CAUSES = "Check that the steps are monthly, and that returns are decimals for one month."


def checked_returns(
    funds: Mapping[str, Floats], weights: Floats, months: int, source: str, context: Context
) -> dict[str, float]:
    """Each fund's geometric mean return, over the scenarios and their years."""
    years = months / 12
    luck = 3 * _VOLATILITY * math.sqrt(float(weights @ weights) / years)
    growth = {
        name: float(weights @ np.log(np.maximum(wealth[:, -1], _LEAST_WEALTH))) / years
        for name, wealth in funds.items()
    }

    def beyond(limits: tuple[float, float]) -> str:
        low, high = map(math.log1p, limits)
        odd = (name for name, rate in growth.items() if not low - luck <= rate <= high + luck)
        return ", ".join(f"{name} {math.expm1(min(growth[name], 20)):,.1%}" for name in odd)

    if absurd := beyond(_POSSIBLE):
        raise InputError(Problem(source, f"No fund earns this a year: {absurd}. {_CAUSES}"))
    if unusual := beyond(_USUAL):
        context.warn(Problem(source, f"These annual returns are unusual: {unusual}. {_CAUSES}"))
    return {name: math.expm1(rate) for name, rate in growth.items()}


def in_words(returns: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {rate:.2%}" for name, rate in returns.items()) or "No fund was read"
