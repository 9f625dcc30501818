"""A reserve and its explanation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from xladdin.core.arrays import Ints
from xladdin.core.errors import InputError, about
from xladdin.display.tables import Row, Tabulated, amount, error_note, joined, warning_rows
from xladdin.files.result_tables import Columns, frame_of, records_of
from xladdin.jobs.reserve import controls, example
from xladdin.jobs.reserve.figures import GROSS_LABELS, LEVELS, NOT_RUN, statutory_lines
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.plot import plot_reserve
from xladdin.jobs.reserve.projected import Projected

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reserve(Tabulated, Projected):
    """The stochastic reserve of a block. The reserve itself is `cte(0.7)`.

    `cte(level)` and `var(level)` take any level, and include the `cash_value`.

    Its tables are DataFrames: `scenarios`, `contracts`, `tail_cash_flows`, `sensitivities`,
    `left_out`, and `audit(contract, scenario)`. Where it was compared with a second set of
    scenarios, `second` is the reserve on those, and `comparison` has the two side by side.
    With a standard projection, it has `prescribed_scenarios`, `decrements` and `conventions` too.
    A basis with segments adds `segments`. With reinsurance, `gross` is the reserve before it.
    """

    tables: Mapping[str, Columns]
    disclosed: Mapping[str, float]
    warnings: list[str]

    def _figures(self) -> Iterator[Row]:
        cash = self.cash_value
        if self.made_up:
            yield Row("not real", note=self.made_up)
        count, rows = self.inforce.counts
        yield Row("contracts", f"{count:,.12g}", f"in {rows:,} rows" * (count != rows))
        if left_out := self.inforce.rows_left_out:
            yield Row("rows left out", f"{left_out:,}")
        yield Row("scenarios", f"{len(self.numbers):,}", f"for {self.valuation.basis.years} years")
        yield Row("account value", amount(self.account_value))
        yield Row("cash value", amount(cash), in_repr=True)
        for name, level in LEVELS.items():
            cte = self.cte(level)
            above = f"{amount(cte - cash, cte)} above cash value"
            note = joined(above, error_note(self.standard_error(level), cte))
            yield Row(name.upper(), amount(cte), note, in_repr=name == "cte70")
        for key, net, gross in self.net_and_gross if self.gross else ():
            note = f"{amount(gross - net, cash)} above the net"
            yield Row(f"{GROSS_LABELS[key]}, gross", amount(gross, cash), note)
        if self.statutory:
            for key, label, figure in statutory_lines(self.statutory.summary(self.basis)):
                shown = NOT_RUN if figure is None else amount(figure, cash)
                yield Row(label, shown, in_repr=key in ("aggregate_reserve", "reported_reserve"))
        for part in records_of(self.tables.get("segments", {})):
            note = f"of the reserve, on a cash value of {amount(part['cash_value'], cash)}"
            yield Row(f"segment {part['segment']}", amount(part["reserve"], cash), note)
        for case in records_of(self.tables["sensitivities"])[1:]:
            change = amount(case["change"], cash)
            yield Row(case["case"], change, "change in CTE70 above cash value")
        if second := self.second:
            yield Row("CTE70 on the second set", amount(second.cte()), second.used.description)
        if moved := self.transition:
            difference = amount(moved.r1 - moved.r2, cash)
            yield Row("R1 - R2", difference, f"with R1 on the {moved.sets[0]} set")
        yield from warning_rows(self.warnings)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the scenarios' reserves from best to worst, with the CTE70 and the cash value.

        Any standard projection or second set is drawn too. It returns `ax`, or new Axes.
        """
        return plot_reserve(self, self.second, bool(self.basis.phase_in), ax)

    @property
    def description(self) -> str:
        return f"{self.inforce.in_words} on {self.used.description}"

    @cached_property
    def made_up(self) -> str:
        """A sentence that says so, if the contracts or the basis are a new workbook's."""
        return example.made_up(self.inforce, self.basis)

    @property
    def account_value(self) -> float:
        return float(self.valuation.contracts.account_values.sum())

    @cached_property
    def control_totals(self) -> dict[str, Any]:
        """What was read, as `xladdin.check` gives it."""
        return controls.control_totals(self.inforce, self.valuation.basis)

    @property
    def all_tables(self) -> dict[str, Columns]:
        """By the names of their files."""
        return {**self.tables, **controls.tables_of(self.inforce, self.control_totals)}

    @property
    def segments(self) -> "pd.DataFrame | None":
        """Each segment's count, values, share of the CTE70 and allocated reserve."""
        return self._table("segments")

    @property
    def comparison(self) -> "pd.DataFrame | None":
        return self._table("comparison")

    def _table(self, name: str) -> "pd.DataFrame | None":
        return frame_of(self.tables[name]) if name in self.tables else None

    @property
    def prescribed_scenarios(self) -> "pd.DataFrame | None":
        """As `scenarios`, for the standard projection."""
        return self._table("prescribed_scenarios")

    @property
    def decrements(self) -> "pd.DataFrame | None":
        """The parts of the block that are in force and gone, by year, in each run."""
        return self._table("decrements")

    @property
    def conventions(self) -> "pd.DataFrame | None":
        """What the statutory figures and the plans' terms assume and leave out."""
        return self._table("conventions")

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
        """The base case and each sensitivity, with its change in the CTE70 above cash value."""
        return frame_of(self.tables["sensitivities"])

    @property
    def left_out(self) -> "pd.DataFrame":
        """The rows that were not kept, or whose benefit was unknown."""
        return frame_of(self.inforce.left_out)

    def audit(self, contract: str, scenario: int, prescribed: bool = False) -> "pd.DataFrame":
        """A contract, by id, on a scenario, by number, month by month.

        With `prescribed`, it is the standard projection's, with each of its cohorts in turn.
        """
        if prescribed and not self.prescribed:
            raise InputError(about("prescribed", "The basis has no standard_projection."))
        row = contract_row(self.inforce, contract, "contract")
        return frame_of(
            self.trail(row, scenario_row(self.numbers, scenario, "scenario"), prescribed)
        )

    def summary(self) -> dict[str, Any]:
        """The reserve in plain values, as --json prints it."""
        return {
            "description": self.description,
            "made_up": self.made_up or None,
            "measure": self.valuation.basis.measure,
            "years": self.valuation.basis.years,
            "contracts": len(self.inforce.ids),
            "left_out": self.inforce.rows_left_out,
            "scenarios": len(self.numbers),
            "account_value": self.account_value,
            **self.figures,
            **self._statutory_entries(),
            **{
                x: records_of(self.tables[x])
                for x in ("conventions", "segments")
                if x in self.tables
            },
            "is_reinsured": bool(self.gross),
            "control_totals": self.control_totals,
            "sensitivities": records_of(self.tables["sensitivities"]),
            **self.used.entries,
            **self._second_entry(),
            "warnings": self.warnings,
        }

    def _statutory_entries(self) -> dict[str, Any]:
        if not self.statutory:
            return {}
        phase_in = {"phase_in": self.transition.summary()} if self.transition else {}
        gross = {f"gross_{key}": figure for key, _, figure in self.net_and_gross}
        return {**self.statutory.summary(self.basis), **gross, **self.disclosed, **phase_in}

    def _second_entry(self) -> dict[str, Any]:
        if not self.second:
            return {}
        used = self.second.used
        about = {"description": used.description, "scenarios": len(used.numbers)}
        about |= self.second.statutory.summary(self.basis) if self.second.statutory else {}
        return {
            "second": {**about, **used.entries},
            "comparison": records_of(self.tables["comparison"]),
        }


def contract_row(inforce: InForce, contract: object, name: str) -> int:
    if str(contract) not in inforce.ids:
        raise InputError(about(name, f"No contract has the id {contract}."))
    return inforce.ids.index(str(contract))


def scenario_row(numbers: Ints, scenario: int, name: str) -> int:
    if scenario not in numbers:
        raise InputError(about(name, f"Scenario {scenario} is not in this set."))
    return int(np.argmax(numbers == scenario))
