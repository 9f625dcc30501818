"""A block's fair value and its explanation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from xladdin.core.errors import InputError, about
from xladdin.display.tables import Row, Tabulated, amount, error_note, warning_rows
from xladdin.files.result_tables import Columns, frame_of, records_of
from xladdin.jobs.reserve import controls, example
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.scenarios.source import Record
from xladdin.jobs.value.cases import ALL
from xladdin.jobs.value.market import Market
from xladdin.jobs.value.martingale import FAILS
from xladdin.jobs.value.plot import plot_means
from xladdin.jobs.value.sampling import Mean
from xladdin.reserves.cash_flows import CASH_FLOWS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

TABLES = ("present_values", "greeks", "contracts", "martingale_test", "left_out", "control_totals")
_OF_THE_VALUE = ("claims", "living_claims")
FLOWS = {
    "value": "Fair value",
    **{key: CASH_FLOWS[key].label for key in _OF_THE_VALUE},
    "rider_fees": "Rider fees",
    "base_fees": "Base fees",
    **{key: x.label for key, x in CASH_FLOWS.items() if key not in (*_OF_THE_VALUE, "fees")},
}
"""The value, the three flows that make it, and then the others."""
GREEKS = {
    "delta": "Delta, for a 1% rise",
    "rho": "Rho, for a basis point",
    "vega": "Vega, for a point",
}


def keys_of(key: str) -> tuple[str, str]:
    """What JSON calls one of the FLOWS or GREEKS, and its standard error."""
    name = key if key in GREEKS else f"pv_{key}"
    return ("value", "standard_error") if key == "value" else (name, f"{name}_standard_error")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FairValue(Tabulated):
    """The present value of a block's claims less its rider fees. A positive one is a liability.

    `value` has a `standard_error`. `delta`, `rho` and `vega` are None unless they were asked for.
    Its tables are DataFrames: `present_values`, `greeks`, `contracts` and `martingale_test`.
    `notes` say what the run did not use.
    """

    inforce: InForce
    basis: Basis
    as_used: Basis
    market: Market | None
    start: int | None
    used: Record | None
    groups: int
    paths_per_contract: int
    tables: Mapping[str, Columns]
    notes: list[str]
    warnings: list[str]

    @cached_property
    def means(self) -> dict[str, Mean]:
        """Each of the FLOWS and of any GREEKS, by key."""
        flows, greeks = (records_of(self.tables[name]) for name in ("present_values", "greeks"))
        rows = {row["figure"]: row for row in flows}
        rows |= {row["greek"]: row for row in greeks if row["part"] == ALL}
        return {key: Mean(row["value"], row["standard_error"]) for key, row in rows.items()}

    @property
    def value(self) -> float:
        return self.means["value"].value

    @property
    def standard_error(self) -> float | None:
        return self.means["value"].standard_error

    def _greek(self, name: str) -> float | None:
        return self.means[name].value if name in self.means else None

    @property
    def delta(self) -> float | None:
        return self._greek("delta")

    @property
    def rho(self) -> float | None:
        return self._greek("rho")

    @property
    def vega(self) -> float | None:
        return self._greek("vega")

    @property
    def present_values(self) -> "pd.DataFrame":
        """The value and each cash flow, with their standard errors."""
        return frame_of(self.tables["present_values"])

    @property
    def greeks(self) -> "pd.DataFrame":
        """Each Greek, whole and by fund or tenor, with its standard error."""
        return frame_of(self.tables["greeks"])

    @property
    def contracts(self) -> "pd.DataFrame":
        """Each contract's value. They add up to the block's."""
        return frame_of(self.tables["contracts"])

    @property
    def martingale_test(self) -> "pd.DataFrame":
        """Each fund's mean discounted wealth and the mean discount factor, in some years."""
        return frame_of(self.tables["martingale_test"])

    @property
    def left_out(self) -> "pd.DataFrame":
        """The rows that were not kept, or whose benefit was unknown."""
        return frame_of(self.inforce.left_out)

    @property
    def passes_martingale_test(self) -> bool:
        return FAILS not in self.tables["martingale_test"]["verdict"]

    @property
    def paths(self) -> int:
        return self.groups * self.paths_per_contract

    @property
    def paths_in_words(self) -> str:
        if self.used:
            return self.used.description
        each = f", {self.paths_per_contract:,} for each contract" * (self.groups > 1)
        return f"{self.paths:,} risk-neutral paths{each}"

    @property
    def description(self) -> str:
        return f"{self.inforce.in_words} on {self.paths_in_words}"

    @cached_property
    def made_up(self) -> str:
        return example.made_up(self.inforce, self.basis, self.market)

    @cached_property
    def control_totals(self) -> dict[str, Any]:
        """What was read, as `xladdin.check` gives it."""
        return controls.control_totals(self.inforce, self.as_used)

    @property
    def all_tables(self) -> dict[str, Columns]:
        """By the names of their files."""
        return {**self.tables, **controls.tables_of(self.inforce, self.control_totals)}

    def _figures(self) -> Iterator[Row]:
        if self.made_up:
            yield Row("not real", note=self.made_up)
        yield Row("valued", note=self.description)
        for key, (mean, error) in self.means.items():
            label = (FLOWS | GREEKS)[key].lower()
            if mean or key not in FLOWS or key == "value":
                yield Row(label, amount(mean), error_note(error, mean), in_repr=key == "value")
        yield Row("martingale test", "passes" if self.passes_martingale_test else "fails")
        yield from (Row("note", note=note) for note in self.notes)
        yield from warning_rows(self.warnings)

    def plot(self, greek: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the value beside each cash flow, or a Greek's parts, with two standard errors.

        Args:
            greek: "delta" or "rho".
            ax: The matplotlib Axes to draw on, which are returned. Default: a new figure's.
        """
        if greek is None:
            shown = {label: self.means[key] for key, label in FLOWS.items() if self.means[key][0]}
            return plot_means("Present values", shown, ax)
        rows = [row for row in records_of(self.tables["greeks"]) if row["greek"] == greek]
        if not rows:
            raise InputError(about("greek", 'Give "delta" or "rho", of a run with greeks=True.'))
        parts = {row["part"]: Mean(row["value"], row["standard_error"]) for row in rows}
        return plot_means(GREEKS[greek], parts, ax)

    def summary(self) -> dict[str, Any]:
        """The value in plain values, as --json prints it."""
        figures: dict[str, float | None] = {}
        for key, mean in self.means.items():
            figures.update(zip(keys_of(key), mean, strict=True))
        return {
            "description": self.description,
            "made_up": self.made_up or None,
            "start": self.start,
            "years": self.as_used.years,
            "contracts": len(self.inforce.ids),
            "left_out": self.inforce.rows_left_out,
            "paths": self.paths,
            "paths_per_contract": self.paths_per_contract,
            "account_value": float(self.inforce.contracts.account_values.sum()),
            **figures,
            "greeks": records_of(self.tables["greeks"]),
            "passes_martingale_test": self.passes_martingale_test,
            "martingale_test": records_of(self.tables["martingale_test"]),
            "control_totals": self.control_totals,
            **(self.used.entries if self.used else {}),
            "notes": self.notes,
            "warnings": self.warnings,
        }
