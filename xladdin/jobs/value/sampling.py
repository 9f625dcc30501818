"""Which paths each contract is valued on, and what a mean over them is worth."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.lanes import WIDTH
from xladdin.jobs.reserve.paths import PathSupply
from xladdin.jobs.value.market import Market
from xladdin.reserves import risk_neutral
from xladdin.reserves.contracts import Contracts

Tiles = Callable[[Floats], Floats]
"""Some paths' tiles for any volatilities, before they are fitted to a case."""


class Mean(NamedTuple):
    """A figure from a simulation. Paths with unequal weights give it no `standard_error`."""

    value: float
    standard_error: float | None


class Sample(Protocol):
    """Groups of contracts, by row. Each has paths of its own, with the same `weights`."""

    @property
    def groups(self) -> list[Ints]: ...

    @property
    def weights(self) -> Floats: ...

    def tiles(self, group: int, paths: slice) -> Tiles: ...


def mean_of(values: Floats, weights: Floats) -> Mean:
    """Of a block's total, from each group's own values: (group, path)."""
    total, count = float((values * weights).sum()), len(weights)
    if np.ptp(weights) or count < 2:
        return Mean(total, None)
    return Mean(total, float(np.sqrt(values.var(axis=1, ddof=1).sum() / count)))


def dealt(contracts: Contracts, count: int) -> list[Ints]:
    """Groups of about equal size and risk: each design's largest first, to and fro."""
    bases = contracts.death_guarantees + 2 * contracts.riders["benefit_base"]
    order = np.lexsort((-contracts.lives * (contracts.account + bases), contracts.designs))
    lap, place = np.divmod(np.arange(contracts.size), count)
    group = np.where(lap % 2, count - 1 - place, place)
    return np.split(order[np.argsort(group, kind="stable")], np.bincount(group).cumsum()[:-1])


@dataclass(frozen=True)
class Simulated:
    market: Market
    months: int
    groups: list[Ints]
    weights: Floats

    @classmethod
    def of(cls, market: Market, contracts: Contracts, months: int) -> "Simulated":
        """The paths are rounded up to whole groups. No group is empty."""
        each = market.paths_per_contract or market.paths
        count = min(-(-market.paths // each), contracts.size)
        return cls(market, months, dealt(contracts, count), np.full(each, 1 / each))

    def tiles(self, group: int, paths: slice) -> Tiles:
        market, first = self.market, group * len(self.weights) + paths.start
        count = -(-(paths.stop - paths.start) // WIDTH)
        rates = risk_neutral.HullWhite.of(market.rate_volatility, market.rate_mean_reversion)
        draws = risk_neutral.correlated_draws(
            market.seed, first, count, self.months, market.cholesky()
        )
        return lambda volatilities: risk_neutral.at_zero_rates(draws, volatilities, rates)


@dataclass(frozen=True)
class Given:
    """The user's own scenarios, which every contract shares."""

    supply: PathSupply
    groups: list[Ints]
    weights: Floats

    def tiles(self, group: int, paths: slice) -> Tiles:
        tiles = self.supply.part(np.arange(paths.start, paths.stop)).tiles
        return lambda _: tiles
