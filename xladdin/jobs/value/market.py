"""The market on which a block is valued, and the hedge that a reserve's basis may have."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any

import numpy as np

from xladdin.airg.history import YIELD
from xladdin.airg.parameters import FUND_FACTORS, Parameters
from xladdin.core.arrays import Floats
from xladdin.core.correlation import cholesky
from xladdin.core.errors import Argument, Problem, about, refuse, renaming
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    SEED,
    Flag,
    Kind,
    Month,
    Named,
    Number,
    Rate,
    Several,
    Usual,
    Whole,
)
from xladdin.core.names import BASIC_FUNDS, EQUITY_FUNDS, MOST_YEARS, TENORS, basic_funds
from xladdin.jobs import usual
from xladdin.jobs.reserve.kinds import OneOrByYear
from xladdin.jobs.scenarios.yield_checks import spikes
from xladdin.jobs.sources import group_from

CURVE_KEYS = ("curve", "forwards", "rate")
RATE = "rate"
"""The short rate, among the things that are correlated."""

_PATHS = Whole(2, 1_000_000)
CORRELATION = Number(-1, 1)
_FORWARD = Rate(-0.1, 0.5, usual=usual.RATE._replace(low=0))
VOLATILITY = OneOrByYear(Rate(0, 1, usual=usual.VOLATILITY._replace(low=0.002)), most=MOST_YEARS)
_RATE_VOLATILITY = Rate(0, 0.05, usual=Usual(0.001, 0.025, "a volatility of {}"))
_COST = Rate(0, 0.05, usual=Usual(0.00005, 0.01, "a cost of {} a year"))
_SHARE = Rate(0, 1, usual=Usual(0.02, 1, "a share of {}"))


# fmt: off
class PathInputs(Inputs):
    """How many risk-neutral paths, and which."""

    paths: Annotated[int, Input(_PATHS, "Paths", "How many there are in all.")] = 4000
    paths_per_contract: Annotated[int | None, Input(
        _PATHS, "Paths for each contract", "Fewer is faster, for a large block.", default="all",
    )] = None
    seed: Annotated[int, Input(SEED, "Seed", "It repeats the paths.")] = 1


class Market(PathInputs):
    """The market for a fair value. Give at most one of `curve`, `forwards` and `rate`.

    >>> Market(start=202512, volatility={"US": 0.16}).changed(rate=0.04)
    Market(start=202512, rate=0.04, volatility={'US': 0.16})
    """

    start: Annotated[int | None, Input(
        Month(), "Start month", "It dates the run.", default="the basis's valuation date")] = None
    curve: Annotated[tuple[float, ...] | None, Input(
        Several(YIELD, len(TENORS)), "Par yields", "Ten, from 3 months to 30 years.",
        default="the start month's")] = None
    forwards: Annotated[tuple[float, ...] | None, Input(
        Several(_FORWARD, most=12 * MOST_YEARS), "Forward rates",
        "Continuous, one a month. The last repeats.")] = None
    rate: Annotated[float | None, Input(
        _FORWARD, "Flat rate", "Continuous, in place of a curve.")] = None
    rate_volatility: Annotated[float, Input(
        _RATE_VOLATILITY, "Rate volatility", "Of Hull and White's short rate.")] = 0.0
    rate_mean_reversion: Annotated[float, Input(
        Number(0, 5, usual=Usual(0.001, 1, "a speed of {}")), "Mean reversion", "A year.")] = 0.05
    rate_correlation: Annotated[float, Input(
        CORRELATION, "Correlation with equities", "With each equity fund.")] = 0.0
    volatility: Annotated[dict[str, Any], Input(
        Named(dict.fromkeys(BASIC_FUNDS, VOLATILITY)), "Volatility",
        "Of each fund that is held, or is in a blend that is. A list is by year.",
    )] = {}  # noqa: RUF012
    correlations: Annotated[dict[str, dict[str, float]], Input(
        Named(dict.fromkeys(BASIC_FUNDS, Named(dict.fromkeys(BASIC_FUNDS, CORRELATION)))),
        "Correlations", "Such as US = { INTGOV = 0.1 }.", default="the Academy's",
    )] = {}  # noqa: RUF012
    # fmt: on

    def correlation(self, first: str, second: str) -> float:
        """Of two funds, or of a fund and the RATE. One that is not simulated stands alone."""
        if first == second:
            return 1.0
        if RATE in (first, second):
            fund = second if first == RATE else first
            moves = self.rate_volatility and fund in EQUITY_FUNDS and fund in self.volatility
            return self.rate_correlation if moves else 0.0
        if not (first in self.volatility and second in self.volatility):
            return 0.0
        for one, other in ((first, second), (second, first)):
            if other in self.correlations.get(one, {}):
                return self.correlations[one][other]
        return academy_correlation(first, second)

    def cholesky(self, names: Sequence[str] = (*BASIC_FUNDS, RATE)) -> Floats:
        rows = (names[: count + 1] for count in range(len(names)))
        return cholesky(tuple(tuple(self.correlation(row[-1], x) for x in row) for row in rows))

    def require_volatility(self, funds: Iterable[str]) -> None:
        """Of the funds that a block holds."""
        funds, lacking = list(funds), "so it needs a volatility."
        refuse(
            about(("volatility", fund), f"The block holds {fund}{how}, {lacking}")
            for fund in basic_funds(funds)
            for how in ["" if fund in funds else " within a blend"]
            if fund not in self.volatility
        )

    def conflicts(self) -> Iterator[Problem]:
        first, *others = [key for key in CURVE_KEYS if getattr(self, key) is not None] or [""]
        for key in others:
            words = self.declared()[first].label.lower()
            yield about(key, f"This is a second curve, beside the {words}. Give only one of them.")
        if self.forwards == ():
            yield about("forwards", "This has no rates.")
        if (self.paths_per_contract or 0) > self.paths:
            yield about("paths_per_contract", f"This is more than the {self.paths:,} in all.")
        yield from self._correlation_conflicts()

    def _correlation_conflicts(self) -> Iterator[Problem]:
        for one, others in self.correlations.items():
            for other, given in others.items():
                if one == other and given != 1:
                    yield about(("correlations", one, other), "A fund's own correlation is 1.")
                elif self.correlations.get(other, {}).get(one, given) != given and one < other:
                    yield about(("correlations", one, other), f"{other} gives this another value.")
        for key, names, cure in (
            ("correlations", BASIC_FUNDS, "Move them nearer to 0, or give every pair"),
            ("rate_correlation", (*BASIC_FUNDS, RATE), "Move this nearer to 0"),
        ):
            try:
                self.cholesky(names)
            except ValueError:
                why = "No market has these correlations: their matrix is not positive definite"
                yield about(key, f"{why}. {cure}.")
                return

    def ignored(self) -> Iterator[Problem]:
        changed = self.differences()
        for key in ("rate_mean_reversion", "rate_correlation"):
            if key in changed and not self.rate_volatility:
                yield about(key, "This is not used, as the rate has no volatility.")
        for one, others in self.correlations.items():
            for other in others:
                if lacking := [fund for fund in (one, other) if fund not in self.volatility]:
                    message = f"This is not used, as {lacking[0]} has no volatility."
                    yield about(("correlations", one, other), message)

    def unusual(self) -> Iterator[Problem]:
        yield from super().unusual()
        for tenor, spike in spikes(np.array(self.curve)) if self.curve else ():
            yield about(("curve", tenor), f"The {spike}")


def academy_correlation(first: str, second: str) -> float:
    column, row = sorted(map(FUND_FACTORS.index, (first, second)))
    return Parameters().correlations[row][column]


class _MarketSource(Kind):
    allowed = "a TOML file, or the market's keys"

    def convert(self, raw: Any, mark: str | None) -> Market:
        with renaming(lambda key: Argument(key[1:])):
            return group_from(Market, raw, "market")

    def unusual(self, value: Any) -> Iterator[Problem]:
        yield from value.unusual()


# fmt: off
class Hedging(Inputs):
    """A future hedging strategy, by VM-21's implicit method."""

    share: Annotated[float, Input(
        _SHARE, "Share hedged", "Of claims less rider fees.",
        in_cell="Of claims less rider fees. Blank for no hedge.")]
    market: Annotated[Market, Input(_MarketSource(), "Market", "As for a fair value.")]
    cost: Annotated[float, Input(
        _COST, "Cost", "A year, of the guaranteed accounts, for a full hedge.")]
    error_factor: Annotated[float, Input(
        Number(0.05, 1), "Error factor", "E, from your back-test.")] = 1.0
    vega_hedged: Annotated[bool, Input(
        Flag(), "Vega is hedged", "No: volatility is at least the tail's.")] = False
    # fmt: on
