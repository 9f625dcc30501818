"""A block on a basis and a set of scenarios: everything that a projection needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import assumptions_from, prescribed_assumptions, start_of
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.paths import PathSupply, months_needed, series_needed
from xladdin.jobs.reserve.statutory import warnings
from xladdin.jobs.reserve.statutory.figures import months_phased_in
from xladdin.jobs.scenarios.gate import Scenarios
from xladdin.jobs.scenarios.source import Source
from xladdin.reserves import measures
from xladdin.reserves.assumptions import Segments
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.measures import ScenarioReserves
from xladdin.reserves.paths import Paths
from xladdin.reserves.projection import Runner, on_threads, project

_GAPV_TENOR = "UST_10y"


def _needs_gapv_rate(contracts: Contracts, basis: Basis) -> bool:
    return basis.gapv_rate is None and bool(
        basis.standard_projection or contracts.has("gmib").any()
    )


def needs_of(inforce: InForce, basis: Basis, source: Source) -> tuple[Source, list[str], int]:
    """The source, as long as the block needs it; and the series and months to load."""
    contracts = inforce.contracts
    if basis.left_out("years"):
        source = source.lengthened(inforce.years)
    is_compared = bool(basis.standard_projection) and _GAPV_TENOR in source.series
    tenors = [_GAPV_TENOR] * (is_compared or _needs_gapv_rate(contracts, basis))
    return source, series_needed(contracts, basis) + tenors, months_needed(contracts, inforce.years)


def years_on(scenarios: Scenarios, inforce: InForce, basis: Basis) -> int:
    """Short scenarios cut off what the user did not ask for, and a GLWB past its maturity."""
    contracts, years, whole = inforce.contracts, inforce.years, scenarios.months // 12
    may_cut = basis.left_out("years") or contracts.months_required(years).max() <= 12 * whole
    return max(whole, 1) if may_cut and months_needed(contracts, years) > 12 * whole else years


class View(NamedTuple):
    """A weighted mean of scenario reserves, to be shared out among the contracts."""

    binding_years: Ints
    weights: Floats
    is_gross: bool = False


@dataclass(frozen=True, eq=False)
class Valuation:
    """`basis` has the years and the gapv_rate that are used, whether or not they were given.

    `guardrail` is the same on the guardrail's spread, if the basis has one.
    """

    contracts: Contracts
    basis: Basis
    assumptions: Segments
    paths: PathSupply
    weights: Floats
    start: int | None
    is_airg: bool
    guardrail: "Valuation | None" = None

    @classmethod
    def of(
        cls,
        inforce: InForce,
        basis: Basis,
        scenarios: Source | Scenarios,
        start: int | None,
        context: Context,
    ) -> "Valuation":
        """Every front end's valuation is built here. A source is loaded as far as it needs."""
        if not isinstance(scenarios, Scenarios):
            source, series, months = needs_of(inforce, basis, scenarios)
            scenarios = Scenarios(source, context, series, months=months)
        contracts, start = inforce.contracts, start_of(basis, start)
        months_phased_in(basis, start)  # to refuse a bad start before the projection
        context.warn_of(warnings.of_the_hedge(basis, contracts, start))
        source, years = scenarios.source, years_on(scenarios, inforce, basis)
        long = scenarios.starting_yield(_GAPV_TENOR) if _GAPV_TENOR in scenarios.series else None
        context.warn_of(warnings.of_the_basis(basis, contracts, source.is_airg, long))
        basis = basis.changed(years=years)
        if _needs_gapv_rate(contracts, basis):
            basis = basis.changed(gapv_rate=long)
        paths = PathSupply.of(scenarios, contracts, basis, context)
        limit = source.place("years") if years < inforce.years else Argument(("basis", "years"))
        context.warn_of(inforce.horizon.cut_off(years, limit))
        found = cls(
            contracts=contracts,
            basis=basis,
            assumptions=assumptions_from(basis, start),
            paths=paths,
            weights=scenarios.weights,
            start=start,
            is_airg=source.is_airg,
        )
        if basis.guardrail_spread is None:
            return found
        guarded = basis.changed(discount_spread=basis.guardrail_spread)
        paths = PathSupply.of(scenarios, contracts, guarded, context)
        return replace(found, guardrail=replace(found, basis=guarded, paths=paths))

    @cached_property
    def prescribed(self) -> "Valuation":
        """The standard projection, on the same paths."""
        assumptions = prescribed_assumptions(self.basis, self.start)
        return replace(self, assumptions=assumptions, guardrail=None)

    @property
    def cash_value(self) -> float:
        return float(self.cash_values.sum())

    @cached_property
    def starting_assets(self) -> Floats:
        """Each contract's account value, less its part of the PIMR."""
        accounts, pimr = self.contracts.account_values, self.basis.pimr
        sizes = accounts if accounts.any() else np.ones(len(accounts))
        return np.asarray(accounts - pimr * sizes / sizes.sum())

    @cached_property
    def cash_values(self) -> Floats:
        return self.assumptions.cash_values(self.contracts)

    def reserves(
        self, stage: str, context: Context, runner: Runner = on_threads
    ) -> ScenarioReserves:
        return reserves_of({stage: self}, context, runner)[stage]

    @cached_property
    def is_reinsured(self) -> bool:
        return self.assumptions.cede_any(self.contracts)

    def explain(
        self, views: Sequence[View], context: Context, runner: Runner
    ) -> tuple[Floats, Floats]:
        """Each contract's part of each mean, (view, contract); and the first's cash flows."""
        rows = np.flatnonzero(sum(view.weights for view in views))
        totals, shares, done = [], np.zeros((self.contracts.size, len(views))), 0
        for paths, within in self.paths.parts(context, rows):
            some, discounts = rows[done : (done := done + paths.count)], paths.year_end_discounts
            each = [
                measures.share_weights(
                    self.basis.measure, years[some], weights[some], discounts, is_gross
                )
                for years, weights, is_gross in views
            ]
            run = runner("Sharing out the tail", *within.progress_and_threads)
            parts = np.stack(each, axis=1)
            totals.append(project(self.contracts, self.assumptions, paths, run, parts, shares))
        floored = np.array([[view.weights[view.binding_years == 0].sum()] for view in views])
        today = floored * self.cash_values + (1 - floored) * self.starting_assets
        flows = np.concatenate(totals, axis=2)
        flows *= views[0].weights[rows]
        return shares.T + today, flows.sum(axis=2)

    def reserves_on(
        self, paths: Paths, stage: str, context: Context, runner: Runner
    ) -> ScenarioReserves:
        def measured(totals: Floats) -> ScenarioReserves:
            assets, discounts = float(self.starting_assets.sum()), paths.year_end_discounts
            return measures.scenario_reserves(
                self.basis.measure, totals, discounts, assets, self.cash_value, hedge
            )

        run = runner(stage, *context.progress_and_threads)
        hedging = None if self.assumptions.each[0].standard else self.basis.hedging
        assumptions = self.assumptions.splitting_fees if hedging else self.assumptions
        totals = project(self.contracts, assumptions, paths, run)
        hedge = measures.hedge_flows(totals, hedging.share, hedging.cost) if hedging else None
        gross = measured(measures.before_reinsurance(totals)) if self.is_reinsured else None
        return replace(measured(totals), gross=gross)


def reserves_of(
    cases: Mapping[str, Valuation], context: Context, runner: Runner
) -> dict[str, ScenarioReserves]:
    """Each case's reserves, by its stage's name. Cases on the same paths share one pass."""
    found: dict[str, list[ScenarioReserves]] = {stage: [] for stage in cases}
    for supply in dict.fromkeys(case.paths for case in cases.values()):
        for paths, within in supply.parts(context):
            for stage, case in cases.items():
                if case.paths is supply:
                    found[stage].append(case.reserves_on(paths, stage, within, runner))
    return {stage: ScenarioReserves.joined(parts) for stage, parts in found.items()}
