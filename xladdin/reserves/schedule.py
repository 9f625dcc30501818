"""All that is the same in every scenario, worked out once for each contract and month."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints, power
from xladdin.core.kernels.buffers import ThreadRecords
from xladdin.core.kernels.compiler import kernel
from xladdin.core.kernels.structs import Records, dtype_of
from xladdin.core.mortality import AGES
from xladdin.reserves.anniversaries import anniversaries_of
from xladdin.reserves.assumptions import Assumptions, Reinsurance
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import AGE_SLACK, NO_BENEFIT, Contracts
from xladdin.reserves.mortality import second_death_rates, table_rows
from xladdin.reserves.standard.reviews import REVIEW, reviews_of


class PolicyTerms:
    """A contract's terms. Rates but `rollup_rate` are monthly, and months count from 1.

    Attributes:
        term: The month in which its account ends, or that of the horizon.
        death_benefit_months: For how many its death benefit stands.
        may_lapse: Nobody leaves an empty account that has a death guarantee.
        utilization: The share of a GMWB's or GLWB's limit that is drawn while the account lasts.
        months: How long it is projected for.
        rider_months: The last month of its rider.
        rated_age: The age at which the mortality table is read, in its row `table_row`.
        value_row, last_age: Its row in a `Commutation`, and the last age of that row.
        in_funds, fixed_share: The starting account's funds, and its fixed account's share of it.
        least_credit, kept_of_growth: The fixed account grows by the greater of the first, and the
            second times the assets' growth.
    """

    lives: float
    account: float
    rollup_base: float
    rollup_cap: float
    rollup_rate: float
    rollup_growth: float
    ratchet_base: float
    has_death_benefit: bool
    has_begun_withdrawals: bool
    may_lapse: bool
    utilization: float
    company_fee: float
    base_fee: float
    splits_fees: bool
    left_after_fees: float
    withdrawal_rate: float
    dollar_for_dollar: bool
    expense_rate: float
    age: float
    rated_age: float
    freeze_age: float
    table_row: int
    value_row: int
    last_age: int
    duration: int
    term: int
    death_benefit_months: int
    months: int
    rider_months: int
    chargeable_premium: float
    fee_on_guarantee: float
    in_funds: float
    fixed_share: float
    least_credit: float
    kept_of_growth: float
    is_reinsured: bool
    is_reviewed: bool


class MonthTerms:
    """`lapse_rate` is before any dynamic multiple, and `living_fee` is 0 where none is due.

    `next_event` is the first month of the year, from this one on, that has any flag set; or 12.
    """

    death_rate: float
    survival: float
    lapse_rate: float
    surrender_charge: float
    rollup_growth: float
    living_fee: float
    is_anniversary: bool
    is_last: bool
    is_reviewed: bool
    ends_death_benefit: bool
    next_event: int


class Schedule(NamedTuple):
    """Some contracts, as the kernel reads them.

    Attributes:
        funds, values: (contract, n): the columns and the values of the funds held, in order. The
            columns after those are 0.
        months: (year, contract, month of the year). What lies past a contract's end is not set.
        anniversaries: (year, contract). Each projection year has one.
        reviews: For the standard projection, (policy year from today's, contract).
        cash_shares: What a surrender leaves of what it is charged on, (year's end, contract).
    """

    policies: Records
    riders: Records
    funds: Ints
    values: Floats
    months: Records
    anniversaries: Records
    reviews: Records
    cash_shares: Floats
    revenue_sharing: Floats
    contract_expenses: Floats
    reinsurance: Reinsurance


_POLICY, _MONTH = dtype_of(PolicyTerms), dtype_of(MonthTerms)
_months = ThreadRecords()


def schedule_of(contracts: Contracts, basis: Assumptions) -> Schedule:
    """It lasts until this thread makes another."""
    policies, charges = _policies(contracts, basis), basis.charges
    years = -(-int(policies["months"].max()) // 12)
    anniversaries, policies["rider_months"] = anniversaries_of(contracts, years, basis)
    months = _months((years, contracts.size, 12), _MONTH)
    reviews = np.empty((0, 0), REVIEW)
    if basis.standard:
        reviews = reviews_of(
            contracts, anniversaries, basis.surrender_charges, basis.income_rates, basis.standard
        )
    _fill_months(
        policies, contracts.riders, basis.deaths, basis.months_past, basis.lapses, charges, months
    )
    if len(couples := np.flatnonzero(contracts.has_two_lives)):
        deaths = second_death_rates(
            contracts.part(couples), basis.deaths, basis.months_past, 12 * years
        )
        by_year = deaths.reshape(-1, years, 12).swapaxes(0, 1)
        months["death_rate"][:, couples], months["survival"][:, couples] = by_year, 1 - by_year
    accounts = np.column_stack([contracts.accounts, np.zeros(contracts.size)])
    funds = np.argsort(accounts == 0, axis=1, kind="stable")
    values = np.take_along_axis(accounts, funds, axis=1)
    next_years = contracts.duration // 12 + np.arange(1, years + 1)[:, None]
    return Schedule(
        policies=policies,
        riders=contracts.riders,
        funds=funds * (values != 0),
        values=values,
        months=months,
        anniversaries=anniversaries,
        reviews=reviews,
        revenue_sharing=basis.revenue_sharing,
        cash_shares=basis.cash_shares(next_years),
        contract_expenses=basis.contract_expenses,
        reinsurance=basis.reinsurance,
    )


def _policies(contracts: Contracts, basis: Assumptions) -> Records:
    account = contracts.account
    # With no rider, an account is empty from the start or never.
    stays_empty = (account == 0) & contracts.has("none")
    worked_out = {
        "account": account,
        "may_lapse": ~stays_empty | (contracts.death_guarantees == 0),
        "utilization": basis.utilization_of(contracts),
        "death_benefit_months": np.maximum(contracts.months_to(contracts.maturity_age), 0),
        "rollup_growth": power(1 + contracts.rollup_rate, 1 / 12),
        "company_fee": contracts.company_fee / 12,
        "base_fee": contracts.base_fee / 12,
        "splits_fees": basis.splits_fees,
        "left_after_fees": 1 - contracts.company_fee / 12 - contracts.fund_fee / 12,
        "withdrawal_rate": contracts.withdrawal_rate * ~stays_empty / 12,
        "expense_rate": basis.expense_rate / 12,
        "rated_age": contracts.rated_age,
        "table_row": table_rows(contracts, contracts.sex, basis.deaths),
        "value_row": Commutation.rows_of(contracts),
        "last_age": contracts.last_whole_age,
        "has_death_benefit": contracts.benefit != NO_BENEFIT,
        "has_begun_withdrawals": contracts.age_after(0) >= contracts.chosen_start_age,
        "term": contracts.terms(basis.years),
        "months": contracts.months(basis.years),
        "rider_months": 0,
        "fee_on_guarantee": contracts.fee_on_guarantee / 12,
        "in_funds": contracts.accounts.sum(axis=1),
        "fixed_share": contracts.fixed_account / np.where(account > 0, account, 1),
        "least_credit": power(1 + contracts.fixed_account_rate, 1 / 12),
        "kept_of_growth": (1 + basis.crediting_spread) ** (-1 / 12),
        "is_reviewed": bool(basis.standard),
        "is_reinsured": any(basis.reinsurance),
    }
    policies, values = np.empty(contracts.size, _POLICY), contracts._asdict() | worked_out
    for name in PolicyTerms.__annotations__:
        policies[name] = values[name]
    return policies


@kernel
def _fill_months(
    policies: Records,
    riders: Records,
    deaths: Floats,
    months_past: int,
    lapses: Floats,
    charges: Floats,
    out: Records,
) -> None:
    for row in range(len(policies)):
        policy, rider = policies[row], riders[row]
        for past in range(policy.months):
            terms, duration = out[past // 12, row, past % 12], policy.duration + past
            rated_age = min(int(policy.rated_age + past / 12 + AGE_SLACK), AGES - 1)
            terms.death_rate = deaths[(months_past + past) // 12, policy.table_row, rated_age]
            terms.survival = 1 - terms.death_rate
            terms.lapse_rate = lapses[min(duration // 12, len(lapses) - 1)] * policy.may_lapse
            terms.surrender_charge = charges[min(duration // 12, len(charges) - 1)]
            is_growing = int(policy.age + past / 12 + AGE_SLACK) < policy.freeze_age
            terms.rollup_growth = policy.rollup_growth if is_growing else 1.0
            terms.is_anniversary, terms.is_last = duration % 12 == 11, past + 1 == policy.term
            terms.is_reviewed = policy.is_reviewed and (past == 0 or duration % 12 == 0)
            terms.ends_death_benefit = past == policy.death_benefit_months
            is_due = past < policy.rider_months and (duration + 1) % rider.fee_months == 0
            terms.living_fee = rider.fee * rider.fee_months / 12 if is_due else 0.0
        event = 12
        for past in range(policy.months - 1, -1, -1):
            terms = out[past // 12, row, past % 12]
            if terms.is_anniversary | terms.is_last | terms.is_reviewed | terms.ends_death_benefit:
                event = past % 12
            terms.next_event, event = event, event if past % 12 else 12
