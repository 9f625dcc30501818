"""A block on a basis and a set of scenarios: everything that a projection needs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, about
from xladdin.core.memory import require_memory
from xladdin.core.names import FUNDS
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.scenarios import sets
from xladdin.jobs.scenarios.sets import Scenarios
from xladdin.reserves import measures
from xladdin.reserves.contracts import Assumptions, Contracts
from xladdin.reserves.measures import ScenarioReserves
from xladdin.reserves.paths import Paths
from xladdin.reserves.projection import Projection, project


@dataclass(frozen=True, eq=False)
class Valuation:
    contracts: Contracts
    basis: Basis
    assumptions: Assumptions
    paths: Paths

    @classmethod
    def of(
        cls, contracts: Contracts, basis: Basis, scenarios: Scenarios, context: Context
    ) -> "Valuation":
        years = -(-int(contracts.months(basis.years).max()) // 12)
        paths = paths_from(scenarios, basis, years, context)
        return cls(contracts, basis, assumptions_from(basis, scenarios.start), paths)

    @cached_property
    def cash_values(self) -> Floats:
        return self.assumptions.cash_values(self.contracts)

    def reserves(self, stage: str, context: Context) -> ScenarioReserves:
        return measures.scenario_reserves(
            self.basis.measure,
            self._project(None, stage, context).totals,
            self.paths.year_end_discounts,
            float(self.contracts.account_values.sum()),
            float(self.cash_values.sum()),
        )

    def explain(
        self, binding_years: Ints, weights: Floats, context: Context
    ) -> tuple[Floats, Floats]:
        """Each contract's part of a weighted mean of reserves, and the mean's yearly cash flows."""
        rows = np.flatnonzero(weights)
        weights, binding_years = weights[rows], binding_years[rows]
        tail = replace(self, paths=self.paths.part(rows))
        discounts = tail.paths.year_end_discounts
        parts = measures.share_weights(self.basis.measure, binding_years, weights, discounts)
        totals, shares = tail._project(parts, "Sharing out the tail", context)
        floored = weights[binding_years == 0].sum()
        shares += floored * self.cash_values + (1 - floored) * self.contracts.account_values
        return shares, (totals * weights).sum(axis=2)

    def _project(self, weights: Floats | None, stage: str, context: Context) -> Projection:
        arguments = (self.contracts, self.assumptions, self.paths, weights)
        return project(*arguments, stage, context.progress, context.threads)


def paths_from(scenarios: Scenarios, basis: Basis, years: int, context: Context) -> Paths:
    count = len(scenarios.numbers)
    if isinstance(scenarios, ScenarioSet):
        _check_set(scenarios)
    if scenarios.months < 12 * years:
        name = "scenarios" if isinstance(scenarios, ScenarioSet) else "years"
        lengths = (
            f"The scenarios run for {scenarios.months / 12:g} years, and the projection for {years}"
        )
        raise InputError(about(name, f"{lengths}. Lengthen them, or shorten the basis's years."))
    # The tail's copy and a shifted curve's paths can each be as large again.
    require_memory(2 * Paths.bytes_for(count, 12 * years), "count", "Use fewer scenarios.")
    paths = Paths.empty(count, 12 * years)

    def work(block: slice, some: ScenarioSet) -> None:
        with np.errstate(all="ignore"):
            paths.put(block.start, some, basis.discount_spread, basis.discount_rate)
        values = paths.of(np.arange(block.start, block.stop))
        if not (sound := ((values >= 0) & (values < np.inf)).all(axis=(1, 2))).all():
            fault = "a fund or a yield that is missing, infinite or too far below zero"
            raise InputError(
                about("scenarios", f"Scenario {some.numbers[sound.argmin()]} has {fault}.")
            )

    sets.for_each_block(scenarios, work, context)
    return paths


def _check_set(scenarios: ScenarioSet) -> None:
    if scenarios.months_per_step != 1:
        steps = f"These have steps of {scenarios.months_per_step} months"
        raise InputError(about("scenarios", f"{steps}. A reserve needs monthly scenarios."))
    if lacking := [name for name in FUNDS if name not in scenarios.funds]:
        raise InputError(about("scenarios", f"These lack the funds {', '.join(lacking)}."))
