"""Value at risk and conditional tail expectation of weighted outcomes, where larger is worse."""

import math

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats
from xladdin.core.inputs.kinds import Rate

LEVEL = Rate(0, 0.999999)
FEWEST_IN_TAIL = 10
FAN_PERCENTILES = (1, 5, 25, 50, 75, 95, 99)

# Sums of weights such as 0.0001 miss a level such as 0.7 by rounding alone.
_SLACK = 1e-10


class Distribution:
    """Outcomes and their weights, which need not sum to 1.

    >>> losses = Distribution(np.array([1.0, 2, 3, 4]))
    >>> losses.var(0.5), losses.cte(0.5), round(losses.cte(0.625), 4)
    (2.0, 3.5, 3.6667)
    """

    def __init__(self, values: Floats, weights: Floats | None = None) -> None:
        self.values = values
        self.weights = np.ones(len(values)) if weights is None else weights
        self.weights = self.weights / self.weights.sum()
        self._order = np.argsort(values, kind="stable")
        # Summed from the worst down, so that the far tail keeps its digits.
        self._from_worst = np.cumsum(self.weights[self._order][::-1])[::-1]

    def var(self, level: float) -> float:
        """The smallest outcome whose cumulative weight reaches `level`."""
        weights = self.weights[self._order]
        reached = (self._from_worst - weights <= (1 - level) * (1 + _SLACK)) & (weights > 0)
        return float(self.values[self._order[reached.argmax()]])

    def tail_weights(self, level: float) -> Floats:
        """Each outcome's share of the worst 1 - level of probability. The boundary one is split."""
        weights = self.weights[self._order]
        inside = np.clip((1 - level) - (self._from_worst - weights), 0, weights)
        inside[inside < weights * _SLACK] = 0
        shares = np.empty(len(inside))
        shares[self._order] = inside / inside.sum()
        return shares

    def cte(self, level: float) -> float:
        """The mean of the worst 1 - level of probability."""
        return float((self.tail_weights(level) * self.values).sum())

    def cte_error(self, level: float, draws: int | None = None) -> float | None:
        """The CTE's standard error, were the outcomes this many equally likely random draws.

        It is None where the tail has too few outcomes to show their spread, or all are alike.
        """
        cte, count = self.cte(level), draws or len(self.values)
        tail = self.tail_weights(level)
        if count * (1 - level) < FEWEST_IN_TAIL - _SLACK or np.ptp(self.values[tail > 0]) == 0:
            return None
        spread = float((tail * (self.values - cte) ** 2).sum())
        return math.sqrt((spread + level * (cte - self.var(level)) ** 2) / (count * (1 - level)))


def percentiles(values: Floats, levels: ArrayLike, weights: Floats | None = None) -> Floats:
    """Along the first axis: as Excel's PERCENTILE.INC, or with unequal weights as the VaR."""
    at = np.asarray(levels, float)
    if weights is None or np.ptp(weights) == 0:
        return np.asarray(np.percentile(values, at, axis=0))
    return np.asarray(np.percentile(values, at, axis=0, weights=weights, method="inverted_cdf"))
