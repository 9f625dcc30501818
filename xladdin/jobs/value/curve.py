"""Today's interest rates, as a discount factor for each month."""

import math
from typing import NamedTuple

import numpy as np

from xladdin.airg.curves import zero_prices
from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios.market import market_at
from xladdin.jobs.value.market import Market


class Curve(NamedTuple):
    """`rates` are ten par yields, or else continuous forward rates by month."""

    rates: Floats
    is_par: bool

    @classmethod
    def of(cls, market: Market, start: int | None) -> "Curve":
        if market.forwards or market.rate is not None:
            return cls(np.array(market.forwards or [market.rate]), is_par=False)
        if market.curve:
            return cls(np.array(market.curve), is_par=True)
        if start is None:
            message = "Nothing gives the rates. Give this, or one of curve, forwards and rate."
            raise InputError(about("start", message))
        recorded = market_at(shipped_history(), start, "start", "Give the curve.")
        return cls(recorded.curve, is_par=True)

    def moved(self, shift: Floats | float) -> "Curve":
        return self._replace(rates=self.rates + shift)

    def discounts(self, months: int) -> Floats:
        """At each month's end. Par yields give a level forward rate in each half year."""
        forwards = self.rates
        if self.is_par:
            if (prices := zero_prices(self.rates)).min() <= 0:
                raise InputError(about("curve", "This is so steep that it prices a bond below 0."))
            forwards = np.repeat(-2 * np.diff([0, *map(math.log, prices)]), 6)
        integrals = np.cumsum(forwards.take(np.arange(months), mode="clip")) / 12
        return np.array([math.exp(-integral) for integral in integrals])

    @property
    def ten_year_yield(self) -> float:
        prices = self.discounts(120)[5::6]
        return float(2 * (1 - prices[-1]) / prices.sum())
