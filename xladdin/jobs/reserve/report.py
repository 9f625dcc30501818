"""A reserve and its explanation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, about
from xladdin.core.inputs import checked
from xladdin.core.risk import LEVEL, Distribution
from xladdin.files.result_tables import Columns, frame_of, records_of
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import controls
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.scenarios.source import Record
from xladdin.reserves.audit import audit_trail
from xladdin.reserves.measures import ScenarioReserves
from xladdin.reserves.state import CASH_FLOWS

if TYPE_CHECKING:
    import pandas as pd

LEVELS = {"cte70": 0.7, "cte90": 0.9, "cte98": 0.98}


@dataclass(frozen=True, eq=False, repr=False)
class OnScenarios:
    """A block's reserve on one set of scenarios."""

    used: Record
    outcome: ScenarioReserves
    cash_value: float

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

    def standard_error(self, level: float = 0.7) -> float | None:
        """The CTE's sampling error. It is None unless the tail is a fair random sample.

        That needs equal weights, and ten scenarios in the tail that are not all at the floor.
        """
        if np.ptp(self.weights) or not self.used.is_random:
            return None
        return self.distribution.cte_error(checked("level", LEVEL, level))

    @cached_property
    def tail(self) -> Floats:
        """Each scenario's weight in the CTE70."""
        # Scenarios at the floor tie. Those nearest to rising above it belong in the tail.
        return Distribution(self.outcome.unfloored, self.weights).tail_weights(LEVELS["cte70"])

    @property
    def tail_present_values(self) -> dict[str, float]:
        """Of each cash flow, over the CTE70's scenarios."""
        means = (self.outcome.present_values * self.tail).sum(axis=1)
        return dict(zip(CASH_FLOWS, means.tolist(), strict=True))

    def by_scenario(self) -> Columns:
        present = zip(CASH_FLOWS, self.outcome.present_values, strict=True)
        keys = {"scenario": self.numbers, "weight": self.weights, "reserve": self.reserves}
        return keys | {f"pv_{name}": values for name, values in present}


@dataclass(frozen=True, eq=False, repr=False)
class Reserve(OnScenarios):
    """The stochastic reserve of a block. The reserve itself is `cte(0.7)`.

    Its tables are DataFrames: `scenarios`, `contracts`, `tail_cash_flows`, `sensitivities`,
    `left_out`, and `audit(contract, scenario)`. Where it was compared with a second set of
    scenarios, `second` is the reserve on those, and `comparison` has the two side by side.
    """

    inforce: InForce
    basis: Basis
    valuation: Valuation
    second: OnScenarios | None = None
    tables: dict[str, Columns] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def description(self) -> str:
        return f"{len(self.inforce.ids):,} contracts on {self.used.description}"

    @property
    def account_value(self) -> float:
        return float(self.valuation.contracts.account_values.sum())

    @cached_property
    def control_totals(self) -> dict[str, Any]:
        """What was read, as `xladdin.check` gives it."""
        return controls.control_totals(self.inforce, self.valuation.basis)

    @property
    def comparison(self) -> "pd.DataFrame | None":
        return frame_of(self.tables["comparison"]) if self.second else None

    @property
    def scenarios(self) -> "pd.DataFrame":
        """Each scenario's weight, reserve and present values."""
        return frame_of(self.tables["scenarios"])

    @property
    def contracts(self) -> "pd.DataFrame":
        """Each contract's share of the CTE70. The shares add up to it."""
        return frame_of(self.tables["contracts"])

    @property
    def tail_cash_flows(self) -> "pd.DataFrame":
        """The mean cash flows of each year, undiscounted, over the CTE70's scenarios."""
        return frame_of(self.tables["tail_cash_flows"])

    @property
    def sensitivities(self) -> "pd.DataFrame":
        return frame_of(self.tables["sensitivities"])

    @property
    def left_out(self) -> "pd.DataFrame":
        """The rows whose benefit was unknown."""
        return frame_of(self.inforce.left_out)

    def audit(self, contract: str, scenario: int) -> "pd.DataFrame":
        """A contract, by id, on a scenario, by number, month by month."""
        row = contract_row(self.inforce, contract, "contract")
        return frame_of(self.trail(row, scenario_row(self.numbers, scenario, "scenario")))

    def trail(self, contract: int, scenario: int) -> Columns:
        """The audit trail of the contract and the scenario at these positions."""
        ((paths, _),) = self.valuation.paths.parts(Context(), np.array([scenario]))
        one = self.valuation.contracts.part(np.array([contract]))
        trail = audit_trail(one, self.valuation.assumptions, paths)
        return {
            "id": [self.inforce.ids[contract]] * len(trail["month"]),
            "scenario": [int(self.numbers[scenario])] * len(trail["month"]),
            **trail,
        }

    def summary(self) -> dict[str, Any]:
        """The reserve in plain values, as --json prints it."""
        return {
            "description": self.description,
            "measure": self.valuation.basis.measure,
            "years": self.valuation.basis.years,
            "contracts": len(self.inforce.ids),
            "left_out": len(self.inforce.left_out["id"]),
            "scenarios": len(self.numbers),
            "account_value": self.account_value,
            "cash_value": self.cash_value,
            **self._at_each_level("", self.cte),
            **self._at_each_level(
                "_above_cash_value", lambda level: self.cte(level) - self.cash_value
            ),
            **self._at_each_level("_standard_error", self.standard_error),
            **{f"tail_pv_{name}": value for name, value in self.tail_present_values.items()},
            "control_totals": self.control_totals,
            "sensitivities": records_of(self.tables["sensitivities"]),
            **self.used.entries,
            **self._second_entry(),
            "warnings": self.warnings,
        }

    def _second_entry(self) -> dict[str, Any]:
        if not self.second:
            return {}
        used = self.second.used
        about = {"description": used.description, "scenarios": len(used.numbers)}
        return {
            "second": {**about, **used.entries},
            "comparison": records_of(self.tables["comparison"]),
        }

    def _at_each_level(self, ending: str, figure: Any) -> Mapping[str, float | None]:
        return {name + ending: figure(level) for name, level in LEVELS.items()}


def contract_row(inforce: InForce, contract: object, name: str) -> int:
    if str(contract) not in inforce.ids:
        raise InputError(about(name, f"No contract has the id {contract}."))
    return inforce.ids.index(str(contract))


def scenario_row(numbers: Ints, scenario: int, name: str) -> int:
    if scenario not in numbers:
        raise InputError(about(name, f"Scenario {scenario} is not in this set."))
    return int(np.argmax(numbers == scenario))
