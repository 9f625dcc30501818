"""The statutory figures of one set of scenarios."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.core.months import month_index
from xladdin.core.risk import Distribution
from xladdin.files.result_tables import Columns, records_of
from xladdin.jobs.reserve.assumptions import no_start
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.inputs import Capital
from xladdin.reserves.statutory import (
    PHASE_IN_MONTHS,
    Aggregate,
    CapitalFormula,
    combined,
    not_yet_phased_in,
)

GOES_START = 202512
"""Its month 0 is 1 January 2026."""

_ASKED_BY = {
    "guardrail_spread": ("company_cte70", "guardrail_cte70"),
    "standard_projection": ("prescribed_cte70", "buffer", "additional_amount"),
    "hedging": (
        "adjusted_cte70", "best_efforts_cte70", "stochastic_reserve", "adjusted_unfloored_cte70",
        "best_efforts_unfloored_cte70", "contracts_fair_value", "hedged_fair_value",
        "hedged_fair_value_standard_error", "realized_volatility",
    ),
    "phase_in": ("reported_reserve",),
    "capital": ("c3", "c3_before_tax", "total_asset_requirement"),
}  # fmt: skip


def months_phased_in(basis: Basis, start: int | None) -> int:
    """The months since December 2025. A phase-in needs a start that is no earlier."""
    if not basis.phase_in:
        start = max(start or 0, GOES_START)
    if start is None:
        raise no_start("the phase-in")
    if start < GOES_START:
        message = f"The phase-in begins on 1 January 2026, and this valuation is at {start}."
        raise InputError(about(("basis", "phase_in", "difference"), message))
    return month_index(start) - month_index(GOES_START)


class Hedge(NamedTuple):
    """The best-efforts run.

    Attributes:
        tail_cte: At the capital's level.
        fair_value: Of all claims less rider fees and reinsurance, as the CTE70 has it.
        contracts_value: The fair value of the whole contracts, for section 9.D.
        realized_volatility: Of each equity fund in the CTE70's tail, unless vega is hedged.
    """

    error_factor: float
    cte70: float
    unfloored_cte70: float
    tail_cte: float
    fair_value: float
    fair_value_error: float | None
    contracts_value: float
    realized_volatility: dict[str, float]


@dataclass(frozen=True)
class Statutory:
    """From the cash value to the reported reserve and the capital.

    Attributes:
        company_cte70, guardrail_cte70: On each spread. The higher is the adjusted CTE70.
        difference, months: The phase-in's R1 - R2, or 0 on AIRG scenarios; and its months so far.
        adjusted_tail_cte, tail_error: At the capital's level, with its sampling error.
        tail_count: How many scenarios lie wholly in that tail.
    """

    cash_value: float
    company_cte70: float
    guardrail_cte70: float | None
    aggregate: Aggregate
    difference: float
    months: int
    capital: Capital
    adjusted_tail_cte: float
    tail_error: float | None
    tail_count: int
    hedge: Hedge | None = None

    @classmethod
    def of(
        cls,
        *,
        basis: Basis,
        start: int | None,
        is_airg: bool,
        cash_value: float,
        weights: Floats,
        by_spread: list[float],
        company: Floats,
        prescribed: Floats | None,
        is_a_sample: bool,
        hedge: Hedge | None,
    ) -> "Statutory":
        """From each run's reserves before their floor, on the spread that won."""
        capital = basis.capital or Capital()
        tail = Distribution(np.maximum(company, cash_value), weights)
        from_worst = weights[np.argsort(-company, kind="stable")].cumsum()
        aggregate = Aggregate.of(company, prescribed, weights, cash_value)
        if hedge:
            stochastic = combined(hedge.cte70, aggregate.adjusted_cte70, hedge.error_factor)
            aggregate = aggregate._replace(stochastic_reserve=stochastic)
        return cls(
            cash_value=cash_value,
            company_cte70=by_spread[0],
            guardrail_cte70=next(iter(by_spread[1:]), None),
            aggregate=aggregate,
            difference=basis.phase_in.difference if basis.phase_in and not is_airg else 0.0,
            months=months_phased_in(basis, start),
            capital=capital,
            adjusted_tail_cte=tail.cte(capital.cte_level),
            tail_error=tail.cte_error(capital.cte_level) if is_a_sample else None,
            tail_count=int((from_worst <= 1 - capital.cte_level + 1e-9).sum()),
            hedge=hedge,
        )

    @property
    def tail_cte(self) -> float:
        """What C-3 rests on."""
        hedge, adjusted = self.hedge, self.adjusted_tail_cte
        return combined(hedge.tail_cte, adjusted, hedge.error_factor) if hedge else adjusted

    @property
    def guardrail_binds(self) -> bool:
        return (self.guardrail_cte70 or -np.inf) > self.company_cte70

    @property
    def aggregate_reserve(self) -> float:
        return self.aggregate.reserve

    @property
    def reported_reserve(self) -> float:
        return self.aggregate_reserve - not_yet_phased_in(self.difference, self.months)

    @property
    def formula(self) -> CapitalFormula:
        return CapitalFormula(**self.capital.model_dump(include=set(CapitalFormula._fields)))

    def c3_at(self, reserve: float) -> float:
        return self.formula.c3(self.tail_cte + self.aggregate.additional_amount, reserve)

    @property
    def c3(self) -> float:
        return self.c3_at(self.reported_reserve)

    @property
    def total_asset_requirement(self) -> float:
        """Before any phase-in."""
        return self.aggregate_reserve + self.c3_at(self.aggregate_reserve)

    @property
    def figures(self) -> dict[str, Any]:
        """By their keys in JSON. That of a run which was not made is None."""
        hedge = self.hedge
        return {
            "cash_value": self.cash_value,
            "company_cte70": self.company_cte70,
            "guardrail_cte70": self.guardrail_cte70,
            "adjusted_cte70": self.aggregate.adjusted_cte70,
            "best_efforts_cte70": hedge and hedge.cte70,
            "stochastic_reserve": self.aggregate.stochastic_reserve,
            "prescribed_cte70": self.aggregate.prescribed_cte70,
            "buffer": self.aggregate.buffer,
            "additional_amount": self.aggregate.additional_amount,
            "aggregate_reserve": self.aggregate_reserve,
            "reported_reserve": self.reported_reserve,
            "c3": self.c3,
            "c3_before_tax": self.c3 / (1 - self.capital.tax_rate),
            "total_asset_requirement": self.total_asset_requirement,
            "adjusted_unfloored_cte70": self.aggregate.unfloored_cte70,
            "best_efforts_unfloored_cte70": hedge and hedge.unfloored_cte70,
            "contracts_fair_value": hedge and hedge.contracts_value,
            "hedged_fair_value": hedge and hedge.fair_value,
            "hedged_fair_value_standard_error": hedge and hedge.fair_value_error,
            "realized_volatility": hedge and hedge.realized_volatility,
        }

    def summary(self, basis: Basis) -> dict[str, Any]:
        """The figures that the basis asks for."""
        asked = {"aggregate_reserve"}
        asked.update(
            *(keys for name, keys in _ASKED_BY.items() if getattr(basis, name) is not None)
        )
        return {key: figure for key, figure in self.figures.items() if key in asked}


@dataclass(frozen=True)
class Transition:
    """The aggregate reserves at 1 January 2026: R1 on GOES, and R2 on the AIRG."""

    r1: float
    r2: float
    r1_is_first: bool

    @property
    def sets(self) -> tuple[str, str]:
        """Which of the compared sets gave R1, and which R2."""
        return ("first", "second") if self.r1_is_first else ("second", "first")

    @property
    def run_off(self) -> Columns:
        """What may still be taken off the reserve, at each quarter's end."""
        months = range(0, PHASE_IN_MONTHS + 1, 3)
        return {
            "months": list(months),
            "not_yet_phased_in": [not_yet_phased_in(self.r1 - self.r2, each) for each in months],
        }

    def summary(self) -> dict[str, Any]:
        return {
            "r1": self.r1,
            "r2": self.r2,
            "r1_set": self.sets[0],
            "difference": self.r1 - self.r2,
            "run_off": records_of(self.run_off),
        }
