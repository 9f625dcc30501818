"""The RISK_ functions."""

from collections.abc import Callable

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.core.inputs.kinds import Number
from xladdin.core.risk import LEVEL, Distribution
from xladdin.excel.functions.arguments import Argument, block
from xladdin.excel.functions.declaration import Example, worksheet_function

_ARGUMENTS = (
    Argument(
        "outcomes", "The outcomes; larger is worse. Blanks are left out.", block(Number(), True)
    ),
    Argument("level", "A level such as 0.7, or several.", block(LEVEL)),
    Argument("weights", "A weight for each outcome.", block(Number(0), True)).or_else("equal"),
)
_ONE_TO_TEN = [list(range(1, 11))]


def _at_levels(
    measure: Callable[[Distribution, float], float],
    outcomes: Floats,
    level: Floats,
    weights: Floats | None = None,
) -> Floats:
    outcomes = outcomes.ravel()
    filled = ~np.isnan(outcomes)
    if weights is not None:
        weights = weights.ravel()
        if not np.array_equal(filled, ~np.isnan(weights)):
            raise InputError(about("weights", "Each outcome needs one weight, in the same place."))
        if not (weights := weights[filled]).any():
            raise InputError(about("weights", "These are all zero."))
    distribution = Distribution(outcomes[filled], weights)
    return np.reshape([measure(distribution, one) for one in level.flat], level.shape)


@worksheet_function(*_ARGUMENTS, example=Example((_ONE_TO_TEN, 0.7), 7, "By hand"))
def risk_var(**given: Floats) -> Floats:
    """Value at risk: the smallest outcome whose cumulative weight reaches the level."""
    return _at_levels(Distribution.var, **given)


@worksheet_function(*_ARGUMENTS, example=Example((_ONE_TO_TEN, 0.75), 9.2, "By hand"))
def risk_cte(**given: Floats) -> Floats:
    """Conditional tail expectation: the weighted mean of the worst 1 - level of probability. The
    outcome on the boundary is split."""
    return _at_levels(Distribution.cte, **given)
