"""Scenarios that are reduced for a block's reserve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.scenarios import PickedFor
from xladdin.files.staging import Staging
from xladdin.jobs.reduce.subjects import ScenarioSubject
from xladdin.jobs.reduce.uses import WHOLE, above_cash_value
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.example import made_up
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.outcomes import Runs
from xladdin.jobs.reserve.valuation import Valuation, years_on
from xladdin.jobs.sources import recorded
from xladdin.reduction.guided import Guide
from xladdin.reserves.model_points import model_points

# The other bases need less accuracy than the base, so they get this share of its model points.
_COARSE = 0.1
_FEWEST_COARSE = 50
_DRIVING_MONTHS = (48, 120, 216)


@dataclass(eq=False)
class ReserveSubject(ScenarioSubject):
    inforce: InForce
    basis: Basis

    lean_in_0_2: int | None = None
    """For a run of up to that release, which made no retries, and left the `lean` to rounding."""

    outcome_name = "reserve above cash value"

    @cached_property
    def _valuation(self) -> Valuation:
        start = self.scenarios.source.start
        return Valuation.of(self.inforce, self.basis, self.scenarios, start, self.context)

    @property
    def _floor(self) -> float:
        return -np.inf if self.basis.measure == "total" else 0.0

    @property
    def guide_in_words(self) -> str:
        rows, points = self.inforce.contracts.size, self.inputs.model_points
        if rows > points:
            return f"guided is steered by {points:,} model points, for {rows:,} rows"
        return "guided is steered by the block itself, so a larger block may have larger errors"

    def picked_for(self, method: str) -> PickedFor:
        """No other method looks at the block."""
        return PickedFor("reserve" if method == "guided" else self.purpose, self.scenarios.months)

    def guide(self) -> Guide:
        whole, count = self._valuation, self.inputs.model_points
        fine, coarse = (
            replace(whole, contracts=model_points(whole.contracts, points))
            for points in (count, max(round(_COARSE * count), min(count, _FEWEST_COARSE)))
        )
        more = {"Standard projection": coarse.prescribed} if self.basis.standard_projection else {}
        found = above_cash_value(fine, coarse, more, "Projecting model points", self.context)
        base = found.pop(WHOLE)
        others = [np.maximum(each, self._floor) for each in found.values()]
        if whole.guardrail:
            guarded = replace(whole.guardrail, contracts=fine.contracts)
            others.append(
                guarded.reserves("On the guardrail", self.context).reserves - fine.cash_value
            )
        if whole.basis.hedging:
            hedged = coarse.reserves("With the hedge", self.context).hedged
            others.append(hedged - hedged.min())
        months = np.union1d(self._matched_months[1:], np.arange(12, self.horizon + 1, 12))
        market = np.hstack(list(self._market_at(months).values()))
        drivers = None if fine.contracts is whole.contracts else self._fund_growth()
        guide = Guide(base, self._floor, others, market, drivers)
        return guide._replace(retries=0, lean=self.lean_in_0_2) if self.lean_in_0_2 else guide

    @property
    def _matched_months(self) -> Ints:
        """The fans' months, or year ends where those are more than half a year apart."""
        step = self._fan_step
        return np.arange(0, self.horizon + 1, step if step <= 6 else 12 * -(-step // 12))

    def matched_paths(self) -> dict[str, Floats]:
        return self._market_at(self._matched_months)

    def _fund_growth(self) -> Floats | None:
        """Model points never have quite the block's mix of funds."""
        if not (funds := self.inforce.contracts.funds_held):
            return None
        months = np.minimum(_DRIVING_MONTHS, self._valuation.paths.months)
        wealth = self._gather(lambda some: np.hstack([some.at(n, months) for n in funds]), *funds)
        return np.asarray(np.log(wealth.clip(1e-6)))

    @cached_property
    def _runs(self) -> Runs:
        return Runs(self._valuation, "Projecting the full set", self.context)

    @cached_property
    def _on_all(self) -> dict[str, Floats]:
        whole = self._runs.binding(self.weights)
        found = above_cash_value(whole, whole, {}, "Projecting the full set", self.context)
        return {name: np.maximum(each, self._floor) for name, each in found.items()}

    @property
    def outcomes(self) -> Floats:
        return self._on_all[WHOLE]

    @property
    def uses(self) -> Mapping[str, Floats]:
        return {name: each for name, each in self._on_all.items() if name != WHOLE}

    def other_figures(self, rows: slice | Ints, weights: Floats) -> dict[str, float]:
        if not self.basis.is_statutory:
            return {}
        found = self._runs.statutory(self.basis, weights, rows)
        whole = {
            "Aggregate reserve": found.aggregate_reserve,
            "Total asset requirement": found.total_asset_requirement,
        }
        return whole | {
            f"{name} above cash value": whole[name] - found.cash_value for name in whole
        }

    @property
    def entries(self) -> dict[str, Any]:
        return {
            "guide": self.guide_in_words,
            "made_up": made_up(self.inforce, self.basis) or None,
            "years": years_on(self.scenarios, self.inforce, self.basis),
        }

    def recorded_inputs(self, staging: Staging) -> dict[str, Any]:
        return super().recorded_inputs(staging) | {
            "inforce": self.inforce.record(staging, "reduce", bool(self.basis.hedging)),
            "basis": recorded(self.basis),
        }
