"""A block's reserves on one set of scenarios: the company's run, and what the basis adds to it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.inputs.groups import checked
from xladdin.core.risk import LEVEL, Distribution
from xladdin.files.result_tables import Columns
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.figures import FIGURES, LEVELS
from xladdin.jobs.reserve.statutory.figures import Statutory
from xladdin.jobs.reserve.statutory.hedge import Hedger
from xladdin.jobs.reserve.statutory.inputs import Capital
from xladdin.jobs.reserve.valuation import Valuation, View, reserves_of
from xladdin.jobs.scenarios.source import Record
from xladdin.reserves.cash_flows import CASH_FLOWS, OF_PLANS
from xladdin.reserves.measures import ScenarioReserves
from xladdin.reserves.projection import Runner, on_threads
from xladdin.reserves.statutory import RESERVE_LEVEL

_GUARDRAIL, _PRESCRIBED = "Projecting on the guardrail's spread", "Running the standard projection"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OnScenarios:
    """A block's reserve on one set of scenarios.

    Attributes:
        prescribed: The same on VM-21's prescribed assumptions, if the basis asks for that.
        statutory: The figures from the cash value to the capital, if the basis asks for any.
        gross: The same before reinsurance, if there is any. All else is net of it.
    """

    used: Record
    outcome: ScenarioReserves
    cash_value: float
    prescribed: "OnScenarios | None" = None
    statutory: Statutory | None = None
    gross: "OnScenarios | None" = None

    def __repr__(self) -> str:
        return f"<Reserve: CTE70 {self.cte(0.7):,.0f} on a cash value of {self.cash_value:,.0f}>"

    @property
    def numbers(self) -> Ints:
        return self.used.numbers

    @property
    def weights(self) -> Floats:
        return self.used.weights

    @property
    def reserves(self) -> Floats:
        """Each scenario's reserve."""
        return self.outcome.reserves

    @cached_property
    def distribution(self) -> Distribution:
        return Distribution(self.reserves, self.weights)

    def cte(self, level: float = 0.7) -> float:
        return self.distribution.cte(checked("level", LEVEL, level))

    def var(self, level: float) -> float:
        return self.distribution.var(checked("level", LEVEL, level))

    @property
    def guardrail_binds(self) -> bool:
        """Whether the reserve is on the guardrail's spread, and not on the company's."""
        return bool(self.statutory and self.statutory.guardrail_binds)

    @property
    def is_a_sample(self) -> bool:
        """Whether the scenarios are random and equally likely."""
        return self.used.is_random and not np.ptp(self.weights)

    def standard_error(self, level: float = 0.7) -> float | None:
        """The CTE's sampling error. It is None unless the tail is a fair random sample.

        That needs equal weights, and ten scenarios in the tail that are not all at the floor.
        """
        if not self.is_a_sample:
            return None
        return self.distribution.cte_error(checked("level", LEVEL, level))

    @cached_property
    def tail(self) -> Floats:
        """Each scenario's weight in the CTE70."""
        # Scenarios at the floor tie. Those nearest to rising above it belong in the tail.
        return Distribution(self.outcome.unfloored, self.weights).tail_weights(RESERVE_LEVEL)

    @property
    def tail_present_values(self) -> dict[str, float]:
        """The mean present value of each cash flow, over the CTE70's scenarios."""
        means = (self.outcome.present_values * self.tail).sum(axis=1)
        return dict(zip(CASH_FLOWS, means.tolist(), strict=True))

    @property
    def figures(self) -> dict[str, float | None]:
        """Each of the FIGURES, by key. The tail is that of the CTE70."""
        found: dict[str, float | None] = {"cash_value": self.cash_value}
        for name, level in LEVELS.items():
            found[name] = cte = self.cte(level)
            found[f"{name}_above_cash_value"] = cte - self.cash_value
            found[f"{name}_standard_error"] = self.standard_error(level)
        found |= {f"tail_pv_{key}": value for key, value in self.tail_present_values.items()}
        found["gross_cte70"] = (self.gross or self).cte(RESERVE_LEVEL)
        return {key: found[key] for key in FIGURES}

    def tail_view(self, is_gross: bool = False) -> View:
        return View(self.outcome.binding_years, self.tail, is_gross)

    def as_keywords(self) -> dict[str, Any]:
        """Its fields, to make one of a subclass."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def by_scenario(self) -> Columns:
        present = zip(CASH_FLOWS, self.outcome.present_values, strict=True)
        keys = {"scenario": self.numbers, "weight": self.weights, "reserve": self.reserves}
        values = {f"pv_{name}": values for name, values in present}
        later = {f"pv_{name}": values.pop(f"pv_{name}") for name in OF_PLANS}
        later["gross_reserve"] = (self.gross or self).reserves
        return keys | values | {"unfloored": self.outcome.unfloored} | later


class Runs:
    """Each run of a valuation is made when first needed, and kept."""

    def __init__(
        self, valuation: Valuation, stage: str, context: Context, runner: Runner = on_threads
    ) -> None:
        self._stage, self._context, self._runner = stage, context, runner
        self._spreads = [valuation, *filter(None, [valuation.guardrail])]
        self._found: dict[Valuation, ScenarioReserves] = {}
        hedging = valuation.basis.hedging
        self._hedger = Hedger(hedging, context, runner) if hedging else None

    def __getitem__(self, valuation: Valuation) -> ScenarioReserves:
        return self._found[valuation]

    def _project(self, cases: Mapping[str, Valuation]) -> None:
        new = {stage: case for stage, case in cases.items() if case not in self._found}
        for stage, found in reserves_of(new, self._context, self._runner).items():
            self._found[new[stage]] = found

    def _cte70_by_spread(self, rows: slice | Ints, weights: Floats) -> list[float]:
        self._project(dict(zip((self._stage, _GUARDRAIL), self._spreads, strict=False)))
        reserves = (self[case].reserves[rows] for case in self._spreads)
        return [Distribution(each, weights).cte(RESERVE_LEVEL) for each in reserves]

    def binding(self, weights: Floats, rows: slice | Ints = slice(None)) -> Valuation:
        """The valuation on the spread that gives these scenarios the higher reserve."""
        if len(self._spreads) == 1:
            return self._spreads[0]
        return self._spreads[int(np.argmax(self._cte70_by_spread(rows, weights)))]

    def statutory(
        self,
        basis: Basis,
        weights: Floats,
        rows: slice | Ints = slice(None),
        is_a_sample: bool = False,
        is_gross: bool = False,
    ) -> Statutory:
        """The gross figures are on the spread that binds the net ones."""

        def outcome(valuation: Valuation) -> ScenarioReserves:
            return self[valuation].seen(is_gross)

        binding, prescribed = self.binding(weights, rows), None
        if basis.standard_projection:
            self._project({self._stage: binding, _PRESCRIBED: binding.prescribed})
            prescribed = outcome(binding.prescribed).unfloored[rows]
        by_spread, company = self._cte70_by_spread(rows, weights), outcome(binding).unfloored[rows]
        if is_gross:
            by_spread = [Distribution(outcome(binding).reserves[rows], weights).cte(RESERVE_LEVEL)]
        hedge, level = None, (basis.capital or Capital()).cte_level
        if self._hedger:
            hedged = outcome(binding).hedged
            positions = np.arange(len(hedged))[rows]
            hedge = self._hedger.figures(binding, hedged[rows], positions, weights, level)
        return Statutory.of(
            basis=basis,
            start=binding.start,
            is_airg=binding.is_airg,
            cash_value=binding.cash_value,
            weights=weights,
            by_spread=by_spread,
            company=company,
            prescribed=prescribed,
            is_a_sample=is_a_sample,
            hedge=hedge,
        )

    def on_all(self, used: Record, basis: Basis, others: Mapping[str, Valuation]) -> OnScenarios:
        """The reserve on all the scenarios. Any `others`, by stage name, share its pass."""
        binding = self.binding(used.weights)
        second = {_PRESCRIBED: binding.prescribed} if basis.standard_projection else {}
        self._project({self._stage: binding, **second, **others})

        def seen(is_gross: bool) -> OnScenarios:
            def of(run: Valuation) -> OnScenarios:
                outcome = self[run].seen(is_gross)
                return OnScenarios(used=used, outcome=outcome, cash_value=run.cash_value)

            own = of(binding)
            if not basis.is_statutory:
                return own
            figures = self.statutory(basis, used.weights, slice(None), own.is_a_sample, is_gross)
            prescribed = of(binding.prescribed) if second else None
            return replace(own, prescribed=prescribed, statutory=figures)

        net = seen(is_gross=False)
        if not binding.is_reinsured:
            return net
        gross = seen(is_gross=True)
        prescribed = net.prescribed and replace(net.prescribed, gross=gross.prescribed)
        return replace(net, prescribed=prescribed, gross=gross)
