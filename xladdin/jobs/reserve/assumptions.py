"""A basis as the monthly arrays that the projection reads."""

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.core.months import add_months, month_of
from xladdin.core.mortality import AGES, LAST_AGE
from xladdin.files.editions import shipped_edition
from xladdin.files.mortality import shipped_table
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.inputs import StandardProjection
from xladdin.reserves.assumptions import Assumptions, Behaviour
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import monthly_rate
from xladdin.reserves.standard.edition import Edition, Standard

_IMPROVED_FROM = 2012


def no_start(use: str) -> InputError:
    message = f"Nothing says when the projection starts, which is needed for {use}."
    return InputError(about("start", f"{message} Give this, or the basis's valuation date."))


def start_of(basis: Basis, start: int | None) -> int | None:
    """The scenarios' start, or else the basis's. It is None only if mortality does not need it."""
    if start is None and basis.valuation_date:
        return month_of(basis.valuation_date)
    if start is None and basis.improvement != "none":
        raise no_start("mortality improvement")
    return start


def _first_month(basis: Basis, start: int | None) -> tuple[int, int]:
    """The year and the month of month 1."""
    return divmod(add_months(start_of(basis, start) or 100 * _IMPROVED_FROM + 12, 1), 100)


def improved(rates: Floats, years: Floats | int) -> Floats:
    """Annual rates, (sex, age), after some years of Scale G2."""
    factors: Floats = (1 - np.nan_to_num(shipped_table("g2").rates)) ** years
    return rates * factors


def years_improved(basis: Basis, start: int | None, years: int) -> Floats:
    """The years of improvement in each calendar year, shaped to multiply (sex, age)."""
    return (_first_month(basis, start)[0] + np.arange(years + 1.0) - _IMPROVED_FROM)[:, None, None]


def death_rates(basis: Basis, start: int | None, years: int, multiple: float = 1) -> Floats:
    """Annual rates, which may pass 1: (calendar year from that of month 1, sex, age)."""
    elapsed = years_improved(basis, start, years) * (basis.improvement == "g2")
    return basis.mortality_multiple * multiple * improved(basis.mortality.closed.rates, elapsed)


def guarantee_commutation(interest: float) -> Commutation:
    """VM-21's columns for a guarantee's value: 2012 IAM Basic, improved for five years."""
    return Commutation.of(improved(shipped_table("iam2012").rates, 5), interest)


def assumptions_from(
    basis: Basis, start: int | None, mortality_multiple: float = 1, lapse_multiple: float = 1
) -> Assumptions:
    """The basis's gapv_rate must be filled in if any contract needs it."""
    behaviour = Behaviour(basis.utilization, basis.annuitization)
    if basis.dynamic_lapse:
        behaviour = behaviour._replace(
            ceiling=basis.dynamic_lapse_ceiling,
            floor=basis.dynamic_lapse_floor,
            slope=basis.dynamic_lapse_slope,
            trigger=basis.dynamic_lapse_trigger,
        )
    inflation = (1 + basis.expense_inflation) ** np.arange(basis.years)
    kept = _edition(basis).revenue_sharing_factors.take(np.arange(basis.years), mode="clip")
    sharing = basis.revenue_sharing_guaranteed + basis.revenue_sharing_other * kept
    rates = death_rates(basis, start, basis.years, mortality_multiple)
    return Assumptions(
        years=basis.years,
        # Only a GLWB past its maturity can outlive the table, and it then ends.
        deaths=monthly_rate(np.nan_to_num(rates, nan=1)),
        months_past=_first_month(basis, start)[1] - 1,
        lapses=monthly_rate(lapse_multiple * np.array(basis.lapse or [0.0])),
        behaviour=behaviour,
        surrender_charges=np.array(basis.surrender_charge or [0.0]),
        contract_expenses=basis.expense_per_contract * inflation / 12,
        expense_rate=basis.expense_rate,
        annuities=guarantee_commutation(basis.gapv_rate or 0).annuities,
        revenue_sharing=sharing / 12,
    )


def _edition(basis: Basis) -> Edition:
    return shipped_edition((basis.standard_projection or StandardProjection()).edition)


def prescribed_death_rates(basis: Basis, start: int | None, years: int) -> Floats:
    """As `death_rates`, with a row for each sex in each of the Manual's groups."""
    basic = np.nan_to_num(shipped_table("iam2012").rates, nan=1)
    rates = improved(basic, years_improved(basis, start, years))[:, None]
    return (rates * _edition(basis).mortality_factors(AGES)).reshape(len(rates), -1, AGES)


def prescribed_assumptions(basis: Basis, start: int | None) -> Assumptions:
    """The standard projection's assumptions. Fees and surrender charges stay the company's."""
    if start is None:
        raise no_start("the standard projection")
    chosen, edition = basis.standard_projection or StandardProjection(), _edition(basis)
    years = start // 100 - edition.expense_year + np.arange(basis.years)
    expenses = edition.expense_per_contract * (1 + edition.expense_inflation) ** years
    limits = None
    if chosen.withdrawal_rates:
        limits = np.zeros(LAST_AGE + 1)
        for age, limit in chosen.withdrawal_rates.items():
            limits[age:] = limit
    today, at_issue = map(guarantee_commutation, (basis.gapv_rate or 0, edition.cohort_interest))
    return assumptions_from(basis, start)._replace(
        deaths=monthly_rate(prescribed_death_rates(basis, start, basis.years)),
        contract_expenses=expenses / 12,
        expense_rate=float(edition.expense_rate),
        standard=Standard(edition, today, at_issue, chosen.rmd_age, limits, chosen.cohort_bands),
    )
