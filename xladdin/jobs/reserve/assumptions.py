"""A basis as the monthly arrays that the projection reads."""

import numpy as np

from xladdin.core.arrays import Floats, power
from xladdin.core.errors import InputError, about
from xladdin.core.months import add_months, month_of
from xladdin.core.mortality import AGES
from xladdin.files.editions import shipped_edition
from xladdin.files.mortality import shipped_table
from xladdin.jobs.mortality_source import is_vm21
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.inputs import StandardProjection
from xladdin.reserves.assumptions import Assumptions, Behaviour, Reinsurance, Segments
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import monthly_rate
from xladdin.reserves.rates_by_age import RatesByAge
from xladdin.reserves.standard.edition import Edition, Standard

_IMPROVED_FROM = 2012


def no_start(use: str) -> InputError:
    message = f"Nothing says when the projection starts, which is needed for {use}."
    return InputError(about("start", f"{message} Give this, or the basis's valuation date."))


def improves(basis: Basis) -> bool:
    return basis.improvement != "none" or is_vm21(basis.mortality)


def start_of(basis: Basis, start: int | None) -> int | None:
    """The scenarios' start, or else the basis's. It is None only if mortality does not need it."""
    if start is None and basis.valuation_date:
        return month_of(basis.valuation_date)
    if start is None and any(map(improves, basis.by_segment())):
        raise no_start("mortality improvement")
    return start


def _first_month(basis: Basis, start: int | None) -> tuple[int, int]:
    """The year and the month of month 1."""
    return divmod(add_months(start_of(basis, start) or 100 * _IMPROVED_FROM + 12, 1), 100)


def improved(rates: Floats, years: Floats | int) -> Floats:
    """Annual rates, (sex, age), after some years of Scale G2."""
    factors: Floats = power(1 - np.nan_to_num(shipped_table("g2").rates), years)
    return rates * factors


def years_improved(basis: Basis, start: int | None, years: int) -> Floats:
    """The years of improvement in each calendar year, shaped to multiply (sex, age)."""
    return (_first_month(basis, start)[0] + np.arange(years + 1.0) - _IMPROVED_FROM)[:, None, None]


def death_rates(basis: Basis, start: int | None, years: int, multiple: float = 1) -> Floats:
    """Annual rates, which may pass 1: (calendar year from that of month 1, row, age).

    There is a row for each sex; or with the Manual's table, for each sex in each of its groups.
    """
    if is_vm21(basis.mortality):
        return basis.mortality_multiple * multiple * prescribed_death_rates(basis, start, years)
    elapsed = years_improved(basis, start, years) * (basis.improvement == "g2")
    return basis.mortality_multiple * multiple * improved(basis.mortality.closed.rates, elapsed)


def prescribed_death_rates(basis: Basis, start: int | None, years: int) -> Floats:
    basic = np.nan_to_num(shipped_table("iam2012").rates, nan=1)
    rates = improved(basic, years_improved(basis, start, years))[:, None]
    return (rates * _edition(basis).mortality_factors(AGES)).reshape(len(rates), -1, AGES)


def _guarantee_death_rates() -> Floats:
    """VM-21's for a guarantee's value: 2012 IAM Basic, improved for five years."""
    return improved(shipped_table("iam2012").rates, 5)


def guarantee_commutation(interest: float) -> Commutation:
    return Commutation.of(_guarantee_death_rates(), interest)


def _edition(basis: Basis) -> Edition:
    return shipped_edition((basis.standard_projection or StandardProjection()).edition)


def assumptions_from(
    basis: Basis, start: int | None, mortality_multiple: float = 1, lapse_multiple: float = 1
) -> Segments:
    """The basis's gapv_rate must be filled in if any contract needs it."""
    each = (_own(own, start, mortality_multiple, lapse_multiple) for own in basis.by_segment())
    return Segments(tuple(each))


def _own(basis: Basis, start: int | None, mortality: float = 1, lapses: float = 1) -> Assumptions:
    """One segment's, with these multiples."""
    behaviour = Behaviour(utilization=basis.utilization, annuitization=basis.annuitization)
    if basis.dynamic_lapse:
        behaviour = behaviour._replace(
            ceiling=basis.dynamic_lapse_ceiling,
            floor=basis.dynamic_lapse_floor,
            slope=basis.dynamic_lapse_slope,
            trigger=basis.dynamic_lapse_trigger,
        )
    inflation = power(1 + basis.expense_inflation, np.arange(basis.years))
    kept = _edition(basis).revenue_sharing_factors.take(np.arange(basis.years), mode="clip")
    sharing = basis.revenue_sharing_guaranteed + basis.revenue_sharing_other * kept
    rates = death_rates(basis, start, basis.years, mortality)
    premium, is_on_base = basis.reinsurance_premium / 12, basis.reinsurance_premium_on == "base"
    return Assumptions(
        years=basis.years,
        # Only a GLWB past its maturity can outlive the table, and it then ends.
        deaths=monthly_rate(np.nan_to_num(rates, nan=1)),
        months_past=_first_month(basis, start)[1] - 1,
        lapses=monthly_rate(lapses * np.array(basis.lapse or [0.0])),
        behaviour=behaviour,
        surrender_charges=np.array(basis.surrender_charge or [0.0]),
        contract_expenses=basis.expense_per_contract * inflation / 12,
        expense_rate=basis.expense_rate + basis.commission_rate,
        annuities=guarantee_commutation(basis.gapv_rate or 0).annuities,
        revenue_sharing=sharing / 12,
        free_withdrawal=basis.free_withdrawal,
        crediting_spread=basis.crediting_spread,
        reinsurance=Reinsurance(
            death_share=basis.ceded_death_share,
            living_share=basis.ceded_living_share,
            premium_on_account=0.0 if is_on_base else premium,
            premium_on_base=premium if is_on_base else 0.0,
        ),
        withdrawal_rates=RatesByAge.of(basis.withdrawal_rates),
        income_rates=RatesByAge.of(basis.income_rates),
    )


def prescribed_assumptions(basis: Basis, start: int | None) -> Segments:
    """The standard projection's. Fees, charges, commission and reinsurance stay the company's."""
    if start is None:
        raise no_start("the standard projection")
    chosen, edition = basis.standard_projection or StandardProjection(), _edition(basis)
    years = start // 100 - edition.expense_year + np.arange(basis.years)
    expenses = edition.expense_per_contract * power(1 + edition.expense_inflation, years)
    deaths = monthly_rate(prescribed_death_rates(basis, start, basis.years))

    def prescribed(own: Basis) -> Assumptions:
        standard = Standard(
            edition=edition,
            death_rates=_guarantee_death_rates(),
            interest=basis.gapv_rate or 0,
            rmd_age=chosen.rmd_age,
            limits=RatesByAge.of(chosen.withdrawal_rates),
            lifetime_limits=RatesByAge.of(own.withdrawal_rates),
            cohort_bands=chosen.cohort_bands,
        )
        return _own(own, start)._replace(
            deaths=deaths,
            contract_expenses=expenses / 12,
            expense_rate=edition.expense_rate + own.commission_rate,
            standard=standard,
        )

    return Segments(tuple(map(prescribed, basis.by_segment())))
