"""A block on a basis and a set of scenarios: everything that a projection needs."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument, InputError, Problem
from xladdin.core.memory import require_room
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import assumptions_from
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.scenarios import sets
from xladdin.jobs.scenarios.outside import Kept
from xladdin.jobs.scenarios.sets import Scenarios
from xladdin.reserves import measures
from xladdin.reserves.contracts import Assumptions, Contracts
from xladdin.reserves.measures import ScenarioReserves
from xladdin.reserves.paths import Paths
from xladdin.reserves.projection import Projection, Runner, on_threads, project


@dataclass(frozen=True, eq=False)
class Valuation:
    contracts: Contracts
    basis: Basis
    assumptions: Assumptions
    paths: Paths
    runner: Runner

    @classmethod
    def of(
        cls, contracts: Contracts, basis: Basis, scenarios: Scenarios, context: Context
    ) -> "Valuation":
        """On this computer's threads, from the scenarios' own start."""
        assumptions = assumptions_from(basis, scenarios.start)
        paths = paths_from(scenarios, contracts, basis, context)
        return cls(contracts, basis, assumptions, paths, on_threads(*context.lent))

    @cached_property
    def cash_values(self) -> Floats:
        return self.assumptions.cash_values(self.contracts)

    def reserves(self, stage: str) -> ScenarioReserves:
        return measures.scenario_reserves(
            self.basis.measure,
            self._project(stage).totals,
            self.paths.year_end_discounts,
            float(self.contracts.account_values.sum()),
            float(self.cash_values.sum()),
        )

    def explain(self, binding_years: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Each contract's part of a weighted mean of reserves, and the mean's yearly cash flows."""
        rows = np.flatnonzero(weights)
        weights, binding_years = weights[rows], binding_years[rows]
        discounts = self.paths.year_end_discounts[:, rows]
        parts = measures.share_weights(self.basis.measure, binding_years, weights, discounts)
        totals, shares = self._project("Sharing out the tail", rows, parts)
        floored = weights[binding_years == 0].sum()
        shares += floored * self.cash_values + (1 - floored) * self.contracts.account_values
        return shares, (totals * weights).sum(axis=2)

    def _project(self, stage: str, *tail: Any) -> Projection:
        return project(self.contracts, self.assumptions, self.paths, stage, self.runner, *tail)


def months_needed(contracts: Contracts, basis: Basis) -> int:
    """Whole years, to the end of the last contract."""
    return -(-int(contracts.months(basis.years).max()) // 12) * 12


def series_needed(contracts: Contracts, basis: Basis) -> list[str]:
    return ["UST_1y"] * (basis.discount_rate is None) + contracts.funds_held


def paths_from(scenarios: Scenarios, contracts: Contracts, basis: Basis, context: Context) -> Paths:
    count, months = len(scenarios.numbers), months_needed(contracts, basis)
    place = partial(sets.place_of, scenarios)
    if scenarios.months < months:
        lengths = f"run for {scenarios.months / 12:g} years, and the projection for {months // 12}"
        lacking = f"they lack months {scenarios.months + 1} to {months}"
        advice = "Lengthen them, or shorten the basis's years."
        # Files may run for longer than was asked of them.
        asked = scenarios.origin.inputs.years if isinstance(scenarios, Kept) else None
        blamed = Argument(("years",)) if asked == scenarios.months / 12 else place("years")
        raise InputError(Problem(blamed, f"The scenarios {lengths}: {lacking}. {advice}"))
    # The yearly totals, and what is made of them, take a fifth as much again.
    require_room(1.2 * Paths.bytes_for(count, months), place("count"), "Use fewer scenarios.")
    paths, funds = Paths.empty(count, months), contracts.funds_held

    def work(block: slice, some: ScenarioSet) -> None:
        with np.errstate(all="ignore"):
            sound = paths.put(block.start, some, funds, basis.discount_spread, basis.discount_rate)
        if not sound.all():
            fault = "a fund or a yield that is missing, infinite or too far below zero"
            message = f"Scenario {some.numbers[sound.argmin()]} has {fault}."
            raise InputError(Problem(place(), message))

    sets.for_each_block(scenarios, work, context, funds)
    return paths
