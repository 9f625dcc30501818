"""An edition of the Valuation Manual, and the choices that a company makes within it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Flags, Floats, Ints
from xladdin.core.mortality import LAST_AGE
from xladdin.core.riders import RIDERS
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import Contracts, monthly_rate
from xladdin.reserves.rates_by_age import RatesByAge, take_their_limit_by_age

SURRENDER_COLUMNS = ("In the charge period", "First year after it", "Later")


@dataclass(frozen=True, eq=False)
class Edition:
    """The keys of an edition's file in `xladdin/data`, which explains them."""

    revenue_sharing_factors: Floats
    expense_per_contract: float
    expense_year: int
    expense_inflation: float
    expense_rate: float
    multiples: Mapping[str, float]
    withdrawals: Mapping[str, float]
    withdrawals_with_rollup: Mapping[str, float]
    utilization: Mapping[str, float]
    cohort_interest: float
    cohort_young_age: int
    cohort_young_factor: float
    cohort_total: float
    cohort_total_if_qualified: float
    cohort_shift_to_rollup_end: float
    cohort_shift_to_rmd_age: float
    full_surrender_pct: Floats
    surrender_after_gmab: float
    surrender_factor_if_withdrawing: float
    charge_years_if_none: int
    annuitization_pct: Floats
    annuitization_factor_if_death_is_greater: float
    annuitization_most_if_death_is_greater: float
    mortality_factors_pct: Floats

    def mortality_factors(self, ages: int) -> Floats:
        """(group, sex, age from 0)"""
        table = self.mortality_factors_pct
        rows = np.clip(np.arange(ages) - int(table[0, 0]), 0, len(table) - 1)
        return table[rows, 1:].T.reshape(-1, 2, ages) / 100


class Tables(NamedTuple):
    """An edition's behaviour, as the kernel reads it. Those by rider are in the order of RIDERS.

    Attributes:
        surrender_rates: Monthly, (whether there is a withdrawal, column, band).
        annuitization_rates: (first or later chance, band)
        annuitization_if_death_is_greater: The same, where the death benefit is worth more.
    """

    commutation: Commutation
    death_multiple: float
    multiples: Floats
    surrender_bands: Floats
    surrender_rates: Floats
    surrender_after_gmab: float
    annuitization_bands: Floats
    annuitization_rates: Floats
    annuitization_if_death_is_greater: Floats


_LINE, _GRID, _CUBE = (np.empty((0,) * dimensions) for dimensions in (1, 2, 3))
NO_TABLES = Tables(
    Commutation(_GRID, _GRID, _GRID), 0.0, _LINE, _LINE, _CUBE, 0.0, _LINE, _GRID, _GRID
)


class Limits(NamedTuple):
    """Each contract's yearly withdrawal limit, by the first life's whole age at the start.

    Attributes:
        rates: (contract, that age less `lag`).
        earliest_age: Below it, only a GLWB's maturity starts withdrawals.
    """

    rates: Floats
    lag: Ints
    earliest_age: Ints

    def at(self, ages: Ints, is_forced: Flags | bool = False) -> Floats:
        """`ages` are (..., contract). It is 0 where withdrawals are not yet allowed."""
        rates = self.rates[np.arange(len(self.lag)), np.clip(ages - self.lag, 0, LAST_AGE)]
        return np.asarray(rates * ((ages >= self.earliest_age) | is_forced))


@dataclass(frozen=True, eq=False)
class Standard:
    """All that the standard projection needs.

    Attributes:
        death_rates, interest: For a guarantee's value. The rates are annual, (sex, age).
        limits: Of any GMWB or GLWB, by the first life's age, in this run alone.
        lifetime_limits: Of a GLWB, by the younger life's age. They come before `limits`.
        cohort_bands: How many bands the starting ages are thinned to, or 0 to keep them all.
    """

    edition: Edition
    death_rates: Floats
    interest: float
    rmd_age: int
    limits: RatesByAge | None
    lifetime_limits: RatesByAge | None
    cohort_bands: int

    def today(self, contracts: Contracts) -> Commutation:
        if not contracts.has_two_lives.any():
            return self.tables.commutation
        ages = contracts.age_after(0).astype(np.int64)
        return Commutation.with_couples(self.death_rates, self.interest, contracts, ages)

    def limits_of(self, contracts: Contracts) -> Limits:
        rates = np.tile(contracts.riders["withdrawal_rate"][:, None], LAST_AGE + 1)
        lag, earliest = np.zeros((2, contracts.size), np.int64)
        if table := self.limits:
            rates[:] = table.rates * (np.arange(LAST_AGE + 1) >= table.first_age)
            earliest[:] = table.first_age
        if table := self.lifetime_limits:
            rows = take_their_limit_by_age(contracts)
            lag[rows] = contracts.last_whole_age[rows] - LAST_AGE
            rates[rows], earliest[rows] = table.rates, table.first_age + lag[rows]
        return Limits(rates=rates, lag=lag, earliest_age=earliest)

    @cached_property
    def tables(self) -> Tables:
        edition = self.edition
        surrender, annuitization = (
            np.ascontiguousarray(table.T) / 100
            for table in (edition.full_surrender_pct, edition.annuitization_pct)
        )
        factors = np.array([1, edition.surrender_factor_if_withdrawing])[:, None, None]
        return Tables(
            commutation=Commutation.of(self.death_rates, self.interest),
            death_multiple=float(edition.multiples["gmdb"]),
            multiples=by_rider(edition.multiples),
            surrender_bands=surrender[0],
            surrender_rates=monthly_rate(factors * surrender[1:]),
            surrender_after_gmab=float(monthly_rate(np.array(edition.surrender_after_gmab))),
            annuitization_bands=annuitization[0],
            annuitization_rates=annuitization[1:],
            annuitization_if_death_is_greater=np.minimum(
                annuitization[1:] * edition.annuitization_factor_if_death_is_greater,
                edition.annuitization_most_if_death_is_greater,
            ),
        )


def by_rider(values: Mapping[str, float]) -> Floats:
    """In the order of RIDERS. A contract with none has the value of "gmdb"."""
    return np.array([values.get(name, 0) for name in ("gmdb", *RIDERS[1:])], float)
