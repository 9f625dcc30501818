"""A valuation's paths: held whole where that is worth it, and otherwise made a part at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xladdin.core.arrays import Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.kernels.blocks import split
from xladdin.core.memory import require_memory
from xladdin.core.names import EQUITY_FUNDS, basic_funds
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.scenarios.gate import Scenarios
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.paths import SCENARIOS_A_STRETCH, Discounting, Paths

_BYTES_A_PART = 125e6
# What is kept of each scenario: its results, and its share of the tail's cash flows.
_BYTES_A_RESULT, _BYTES_A_YEAR = 600, 30


def months_needed(contracts: Contracts, years: int) -> int:
    """Whole years, to the end of the last contract."""
    return -(-int(contracts.months(years).max()) // 12) * 12


def series_needed(contracts: Contracts, basis: Basis) -> list[str]:
    """A hedge needs the realized volatility of the US equity in a blend too."""
    funds = contracts.funds_held
    if basis.hedging and not basis.hedging.vega_hedged:
        funds += [x for x in basic_funds(funds) if x in EQUITY_FUNDS and x not in funds]
    return ["UST_1y"] * (basis.discount_rate is None) + funds


@dataclass(frozen=True, eq=False)
class PathSupply:
    """`source` is the paths themselves, or the scenarios to make them from."""

    source: Paths | Scenarios
    count: int
    months: int
    series: list[str]
    discounting: Discounting

    @classmethod
    def of(
        cls, scenarios: Scenarios, contracts: Contracts, basis: Basis, context: Context
    ) -> "PathSupply":
        count, months = len(scenarios.numbers), months_needed(contracts, basis.years)
        source = scenarios.source
        if scenarios.months < months:
            raise InputError(
                Problem(
                    source.place("years"),
                    f"The scenarios run for {scenarios.months / 12:g} years, and the projection "
                    f"for {months // 12}: they lack months {scenarios.months + 1} to {months}. "
                    "Lengthen them, or shorten the basis's years.",
                )
            )
        discounting = Discounting(np.atleast_1d(basis.discount_spread), basis.discount_rate)
        supply = cls(scenarios, count, months, series_needed(contracts, basis), discounting)
        size = Paths.bytes_for(count, months)
        is_held = size <= source.bytes_worth_copying
        # The yearly totals, and what is made of them, take a fifth as much as whole paths do.
        needed = 1.2 * size if is_held else count * (_BYTES_A_RESULT + _BYTES_A_YEAR * months / 12)
        require_memory(needed, source.place("count"), "Use fewer scenarios.")
        return (
            replace(supply, source=supply._part(np.arange(count), context)) if is_held else supply
        )

    def parts(self, context: Context, rows: Ints | None = None) -> Iterator[tuple[Paths, Context]]:
        """The paths of all the scenarios, or of `rows`, each part with a context for progress.

        A part is whole stretches, so that the results do not depend on the size of the parts.
        """
        if rows is None and isinstance(self.source, Paths):
            yield self.source, context
            return
        rows = np.arange(self.count) if rows is None else rows
        stretches = int(_BYTES_A_PART // Paths.bytes_for(SCENARIOS_A_STRETCH, self.months))
        for part in split(len(rows), max(1, stretches) * SCENARIOS_A_STRETCH):
            within = context.within(part, len(rows))
            yield self._part(rows[part], within), within

    def part(self, rows: Ints) -> Paths:
        return self._part(rows, Context())

    def one(self, row: int) -> Paths:
        return self.part(np.array([row]))

    def _part(self, rows: Ints, context: Context) -> Paths:
        if isinstance(self.source, Paths):
            return self.source.part(rows, context.threads)
        paths = Paths.empty(len(rows), self.months)

        def put(block: slice, some: ScenarioSet) -> None:
            paths.put(block.start, some, self.series, self.discounting)

        self.source.for_each_block(put, self.series, context, rows)
        return paths
