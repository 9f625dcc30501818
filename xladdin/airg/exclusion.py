"""The 16 scenarios of the stochastic exclusion test, whose shocks are set and not drawn."""

import math

import numpy as np

from xladdin.airg import draws
from xladdin.airg.generator import Generator
from xladdin.airg.rates import RatePaths
from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.buffers import Allocate, aligned_empty
from xladdin.core.kernels.lanes import tiled
from xladdin.core.names import EQUITY_FUNDS

DESCRIPTIONS = (
    "Pop up, high equity",
    "Pop up, low equity",
    "Pop down, high equity",
    "Pop down, low equity",
    "Up then down, high equity",
    "Up then down, low equity",
    "Down then up, high equity",
    "Down then up, low equity",
    "Baseline",
    "Inverting yield curves",
    "Volatile equity",
    "Deterministic reserve",
    "Delayed pop up, high equity",
    "Delayed pop up, low equity",
    "Delayed pop down, high equity",
    "Delayed pop down, low equity",
)
_NINETIETH_PERCENTILE = 1.282


def exclusion_shocks(months: int) -> Floats:
    """The long rate's, spread's and equities' shocks before correlation: (scenario, month, 3)."""
    month = np.arange(1, months + 1)

    def alternating(period: int) -> Floats:
        return np.where((month - 1) // period % 2, -1.0, 1.0)

    def pop_at(age: Ints) -> Floats:
        """Shocks whose sum stays at the 90th percentile of a sum of that many draws."""
        age = np.maximum(age, 1)
        return np.asarray(_NINETIETH_PERCENTILE * (np.sqrt(age) - np.sqrt(age - 1)))

    none = np.zeros(months)
    pop = pop_at(month)
    wave = alternating(60) * _NINETIETH_PERCENTILE / math.sqrt(60)
    slide = np.where(month <= 240, -1 / math.sqrt(240), 0.0)
    delayed = np.select([month <= 120, month <= 240], [none, 1.414 * pop_at(month - 120)], pop)

    def four_ways(long: Floats, equity: Floats) -> list[tuple[Floats, Floats, Floats]]:
        return [(up * long, -up * long, high * equity) for up in (1, -1) for high in (1, -1)]

    scenarios = [
        *four_ways(pop, pop),
        *four_ways(wave, pop),
        (none, none, none),
        (none, -alternating(36) * 2 / math.sqrt(24), none),
        (none, none, -alternating(24) / math.sqrt(12)),
        (slide, -slide, slide),
        *four_ways(delayed, delayed),
    ]
    shocks: Floats = np.array(scenarios).transpose(0, 2, 1) + 0.0  # adding 0 turns -0 into 0
    return shocks


class ExclusionDraws:
    """The set shocks, in the place of draws. Every equity fund's return gets the same one."""

    def normals(
        self, stream: draws.Stream, numbers: Ints, months: int, allocate: Allocate = aligned_empty
    ) -> Floats:
        shocks = exclusion_shocks(months)[numbers - 1].transpose(1, 2, 0)
        out = allocate(months, stream.factors, len(numbers))
        out[:] = 0
        if stream is draws.RATES:
            out[:, :2] = shocks[:, :2]
        else:
            out[:, 1 : 2 * len(EQUITY_FUNDS) : 2] = shocks[:, 2:]
        return out


class ExclusionGenerator(Generator):
    """The generator with volatility unshocked, and equities on a fixed return and volatility."""

    def rate_shocks(self, numbers: Ints, allocate: Allocate = aligned_empty) -> Floats:
        shocks = super().rate_shocks(numbers, allocate)
        shocks[:, 2] = 0
        return shocks

    def fund_shocks(self, numbers: Ints, allocate: Allocate = aligned_empty) -> Floats:
        return self.source.normals(draws.FUNDS, numbers, self.months, allocate)

    def _fund_returns(self, shocks: Floats, paths: RatePaths) -> Floats:
        returns = super()._fund_returns(shocks, paths)
        for index, fund in enumerate(self.parameters.equities):
            median = (1 + fund.test_return) ** (1 / 12) - 1
            noise = shocks[:, 2 * index + 1] * fund.test_volatility / math.sqrt(12)
            returns[:, index] = tiled(median + noise)
        return returns
