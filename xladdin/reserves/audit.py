"""One contract on one scenario, month by month, step by step as the method is written.

It shares no arithmetic with the kernel, so each checks the other.
"""

from collections.abc import Iterator
from typing import NamedTuple

from xladdin.core.arrays import Floats
from xladdin.reserves.contracts import AGE_SLACK, Assumptions, Contracts
from xladdin.reserves.paths import DISCOUNT


class Month(NamedTuple):
    """Values are of one contract; cash flows and balances are of all that are in force."""

    month: int
    age: int
    policy_year: int
    growth: float
    account: float
    withdrawal: float
    rollup_base: float
    ratchet_base: float
    guarantee: float
    death_rate: float
    lapse_rate: float
    in_force: float
    fees: float
    claims: float
    expenses: float
    surrender_charges: float
    net_cash_flow: float
    discount: float
    account_value: float
    cash_value: float


def audit_trail(
    contracts: Contracts, row: int, basis: Assumptions, path: Floats
) -> Iterator[Month]:
    """`path` is one scenario's (month, column)."""
    one = Contracts._make(column[row] for column in contracts)
    last, dynamic = int(contracts.months(basis.years)[row]), basis.dynamic_lapse
    in_force, rollup, ratchet = float(one.lives), float(one.rollup_base), float(one.ratchet_base)
    account = holding = float(one.accounts.sum())

    def by_policy_year(values: Floats, month: int) -> float:
        return float(values[min((int(one.duration) + month - 1) // 12, len(values) - 1)])

    for month in range(1, last + 1):
        age = int(one.age + (month - 1) / 12 + AGE_SLACK)
        before, holding = holding, float((one.accounts * path[month - 1, :DISCOUNT]).sum())
        growth = holding / before if before else 1.0
        account *= growth

        fees = in_force * account * float(one.company_fee) / 12
        account *= 1 - float(one.company_fee + one.fund_fee) / 12

        share = float(one.withdrawal_rate) / 12
        withdrawal = account * share
        account -= withdrawal
        if one.dollar_for_dollar:
            rollup, ratchet = max(rollup - withdrawal, 0), max(ratchet - withdrawal, 0)
        else:
            rollup, ratchet = rollup * (1 - share), ratchet * (1 - share)

        if age < one.freeze_age:
            grown = rollup * (1 + float(one.rollup_rate)) ** (1 / 12)
            rollup = min(grown, max(rollup, float(one.rollup_cap)))
            if one.ratchets and (one.duration + month) % 12 == 0:
                ratchet = max(ratchet, account)
        guarantee = max(rollup, ratchet)

        rated = int(one.age - one.table_lag + (month - 1) / 12 + AGE_SLACK)
        death = float(basis.deaths[(basis.months_past + month - 1) // 12, one.sex, rated])
        claims = in_force * death * max(guarantee - account, 0)
        expense = (
            float(basis.contract_expenses[(month - 1) // 12]) + basis.expense_rate * account / 12
        )
        expenses = in_force * expense

        multiple = 1 - dynamic.slope * (guarantee / max(account, 1e-100) - dynamic.trigger)
        multiple = min(dynamic.ceiling, max(dynamic.floor, multiple))
        lapse = 1.0 if month == last else min(1, by_policy_year(basis.lapses, month) * multiple)
        charge = by_policy_year(basis.surrender_charges, month)
        charges = in_force * (1 - death) * lapse * account * charge
        in_force *= (1 - death) * (1 - lapse)

        yield Month(
            month=month,
            age=age,
            policy_year=(int(one.duration) + month - 1) // 12 + 1,
            growth=growth,
            account=account,
            withdrawal=withdrawal,
            rollup_base=rollup,
            ratchet_base=ratchet,
            guarantee=guarantee,
            death_rate=death,
            lapse_rate=lapse,
            in_force=in_force,
            fees=fees,
            claims=claims,
            expenses=expenses,
            surrender_charges=charges,
            net_cash_flow=fees + charges - claims - expenses,
            discount=float(path[month - 1, DISCOUNT]),
            account_value=in_force * account,
            cash_value=in_force
            * account
            * (1 - by_policy_year(basis.surrender_charges, month + 1)),
        )
