"""All that is the same in every scenario, worked out once for each contract and month.

Fees and withdrawals are shares of the account, so the account is always a known multiple of the
holding: the starting fund values, grown by their wealth factors. Pro rata, the roll-up is known
too.
"""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel
from xladdin.reserves.contracts import AGE_SLACK, Assumptions, Contracts

# The terms of a month. Those marked * multiply the holding.
(
    ACCOUNT,  # * the account, after fees and withdrawal
    FEES,  # * the company's income
    WITHDRAWAL,  # *
    ACCOUNT_EXPENSE,  # *
    CONTRACT_EXPENSE,
    DEATH,
    LAPSE,  # of those in force at the start of the month, before any dynamic multiple
    MOST_MULTIPLE,  # of LAPSE; or 0 where the rate is not dynamic, as in the last month
    SURRENDER_CHARGE,  # * of each who lapses
    ROLLUP,  # the roll-up base itself or, dollar for dollar, its growth factor
    RATCHETS,  # 1 on an anniversary that ratchets
    CASH_SHARE,  # of the account, at the end of the month
) = range(12)
TERMS = 12


@inlined
def _in_year(by_policy_year: Floats, months_since_issue: int) -> float:
    value: float = by_policy_year[min(months_since_issue // 12, len(by_policy_year) - 1)]
    return value


@kernel
def schedule(contracts: Contracts, months: Ints, basis: Assumptions) -> Floats:
    """(year, contract, month of the year, term).

    What lies past a contract's end is not filled in.
    """
    out = np.empty(((months.max() + 11) // 12, len(months), 12, TERMS))
    dynamic = basis.dynamic_lapse
    is_dynamic = dynamic.floor != 1 or dynamic.ceiling != 1
    for row in range(len(months)):
        fee, withdrawn = contracts.company_fee[row] / 12, contracts.withdrawal_rate[row] / 12
        growth = (1 + contracts.rollup_rate[row]) ** (1 / 12)
        account, rollup = 1.0, contracts.rollup_base[row]
        for past in range(months[row]):
            year, month = divmod(past, 12)
            age = int(contracts.age[row] + past / 12 + AGE_SLACK)
            duration, growing = contracts.duration[row] + past, age < contracts.freeze_age[row]
            out[year, row, month, FEES] = account * fee
            account *= 1 - fee - contracts.fund_fee[row] / 12
            out[year, row, month, WITHDRAWAL] = account * withdrawn
            account *= 1 - withdrawn
            out[year, row, month, ACCOUNT] = account
            out[year, row, month, ACCOUNT_EXPENSE] = account * basis.expense_rate / 12
            out[year, row, month, CONTRACT_EXPENSE] = basis.contract_expenses[year]

            rollup *= 1 - withdrawn
            if growing:
                rollup = min(rollup * growth, max(rollup, contracts.rollup_cap[row]))
            if contracts.dollar_for_dollar[row] and withdrawn:
                out[year, row, month, ROLLUP] = growth if growing else 1.0
            else:
                out[year, row, month, ROLLUP] = rollup
            anniversary = growing and (duration + 1) % 12 == 0
            out[year, row, month, RATCHETS] = anniversary * contracts.ratchets[row]

            rated = int(contracts.age[row] - contracts.table_lag[row] + past / 12 + AGE_SLACK)
            death = basis.deaths[(basis.months_past + past) // 12, contracts.sex[row], rated]
            last = past + 1 == months[row]
            lapse = 1.0 if last else _in_year(basis.lapses, duration)
            most = min(dynamic.ceiling, 1 / lapse) if is_dynamic and lapse and not last else 0.0
            out[year, row, month, DEATH] = death
            out[year, row, month, LAPSE] = (1 - death) * lapse
            out[year, row, month, MOST_MULTIPLE] = most
            charge = _in_year(basis.surrender_charges, duration)
            out[year, row, month, SURRENDER_CHARGE] = account * charge
            out[year, row, month, CASH_SHARE] = 1 - _in_year(basis.surrender_charges, duration + 1)
    return out
