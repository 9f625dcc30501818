"""A shortcut for death benefits alone, on the company's assumptions. It is a fifth faster.

With no rider, fees and withdrawals are shares of the account. So the account is a known multiple of
its holding: the starting fund values, grown by their wealth factors. Pro rata, the roll-up is known
too. The audit trail comes from `month.py` even so, and the tests hold the two equal.
"""

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.buffers import zero_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import align_stack, broadcast, load, rarely, store
from xladdin.core.kernels.structs import Records, dtype_of
from xladdin.core.kernels.vector import Index, fma, greater, lesser
from xladdin.reserves.assumptions import Assumptions, Behaviour
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.paths import COLUMNS, DISCOUNT
from xladdin.reserves.schedule import Schedule
from xladdin.reserves.state import NEARLY_NOTHING, Flows, Totals
from xladdin.reserves.years import Sums, close_year, discount_the_month, holding

# It follows these terms itself, or through the schedule.
_KNOWN_TERMS = frozenset({
    "lives", "sex", "age", "duration", "rollup_base", "rollup_rate", "rollup_cap", "ratchet_base",
    "ratchets", "freeze_age", "maturity_age", "company_fee", "fund_fee", "withdrawal_rate",
    "dollar_for_dollar", "accounts", "table_lag", "benefit", "riders", "automatic_withdrawal",
    "segment", "cash_value_gap", "joint_sex", "joint_age", "joint_table_lag",
})  # fmt: skip


def knows_every_term(contracts: Contracts, basis: Assumptions) -> bool:
    """A term that a contract lacks is 0, or infinite if it is a limit."""
    others = (values for name, values in contracts._asdict().items() if name not in _KNOWN_TERMS)
    return not any(basis.reinsurance) and not any(np.isfinite(x[x != 0]).any() for x in others)


class _Month:
    """The first five multiply the holding.

    Attributes:
        lapse: Of those in force at the start of the month, before any dynamic multiple.
        most_multiple: Of `lapse`; or 0 where the rate is not dynamic, as in the last month.
        rollup: The roll-up base itself or, dollar for dollar, its growth.
    """

    account: float
    fees: float
    withdrawal: float
    expense: float
    surrender_charge: float
    death: float
    survival: float
    lapse: float
    most_multiple: float
    rollup: float
    ratchets: bool


_MONTH = dtype_of(_Month)


@uncounted_kernel
def _fill_multiples(schedule: Schedule, rules: Behaviour, out: Records) -> None:
    is_dynamic = rules.floor != 1 or rules.ceiling != 1
    for row in range(len(schedule.policies)):
        policy = schedule.policies[row]
        account, rollup, kept = 1.0, policy.rollup_base, 1 - policy.withdrawal_rate
        for past in range(policy.months):
            year, month = Index(past // 12), Index(past % 12)
            terms, now = schedule.months[year, row, month], out[year, row, month]
            now.fees = account * (policy.company_fee + schedule.revenue_sharing[year])
            account *= policy.left_after_fees
            now.withdrawal = account * policy.withdrawal_rate
            now.account = account = account * kept
            now.expense = account * policy.expense_rate
            now.surrender_charge = account * terms.surrender_charge
            rollup = max(rollup * kept, min(rollup * kept * terms.rollup_growth, policy.rollup_cap))
            now.rollup = terms.rollup_growth if policy.dollar_for_dollar and kept < 1 else rollup
            now.ratchets = terms.is_anniversary and schedule.anniversaries[year, row].death_ratchets
            rate = 1.0 if terms.is_last else terms.lapse_rate
            death, survival = terms.death_rate, terms.survival
            now.death, now.survival, now.lapse = death, survival, survival * rate
            varies = is_dynamic and rate > 0 and not terms.is_last
            now.most_multiple = min(rules.ceiling, 1 / rate) if varies else 0.0


@uncounted_kernel
def _project_tiles(
    schedule: Schedule,
    rules: Behaviour,
    multiples: Records,
    tiles: Floats,
    share_weights: Floats,
    states: Floats,
    results: Sums,
) -> None:
    align_stack()
    is_sharing, level = len(share_weights) > 0, 1 + rules.slope * rules.trigger
    for tile in range(len(tiles)):
        for year in range(Index(len(multiples))):
            tile_year = tile * results.totals.shape[1] + np.int64(year)
            for row in range(Index(len(schedule.policies))):
                policy, first = schedule.policies[row], 3 * np.int64(row)
                months = min(12, policy.months - 12 * np.int64(year))
                if months <= 0:
                    continue
                in_force = load(states, first) if year else broadcast(policy.lives)
                rollup = load(states, first + 1) if year else broadcast(policy.rollup_base)
                ratchet = load(states, first + 2) if year else broadcast(policy.ratchet_base)
                by_dollar = policy.dollar_for_dollar and policy.withdrawal_rate > 0
                totals, at, kept = Totals(), 12 * tile_year * COLUMNS, 1 - policy.withdrawal_rate
                account, so_far, present = broadcast(0.0), Flows(), Flows()
                for month in range(Index(months)):
                    now, held = multiples[year, row, month], holding(schedule, row, tiles, at)
                    account = held * now.account
                    if by_dollar:
                        drawn = held * now.withdrawal
                        rollup, ratchet = greater(rollup - drawn, 0), greater(ratchet - drawn, 0)
                        rollup = greater(rollup, lesser(rollup * now.rollup, policy.rollup_cap))
                    else:
                        rollup, ratchet = broadcast(now.rollup), ratchet * kept
                    if rarely(now.ratchets):
                        ratchet = greater(ratchet, account)
                    guarantee, discount = greater(rollup, ratchet), load(tiles, at + DISCOUNT)

                    lives = in_force if is_sharing else in_force * discount
                    money, at_risk = lives * held, greater(guarantee - account, 0)
                    totals.claims = fma(lives * now.death, at_risk, totals.claims)
                    totals.fees = fma(money, now.fees, totals.fees)
                    expenses = fma(lives, schedule.contract_expenses[year], totals.expenses)
                    totals.expenses = fma(money, now.expense, expenses)

                    lapse = broadcast(now.lapse)
                    if now.most_multiple:
                        ratio = guarantee / greater(account, NEARLY_NOTHING)
                        multiple = greater(fma(ratio, -rules.slope, level), rules.floor)
                        lapse *= lesser(multiple, now.most_multiple)
                    if now.surrender_charge:
                        totals.surrender_charges += money * lapse * now.surrender_charge
                    in_force *= now.survival - lapse
                    if rarely(is_sharing):
                        discount_the_month(totals, discount, so_far, present)
                    at += COLUMNS
                store(states, first, in_force)
                store(states, first + 1, rollup)
                store(states, first + 2, ratchet)
                totals.account_value = in_force * account
                close_year(schedule, year, tile_year, row, totals, present, share_weights, results)


def project_death_benefits(
    schedule: Schedule, rules: Behaviour, tiles: Floats, share_weights: Floats, results: Sums
) -> None:
    multiples = np.empty(schedule.months.shape, _MONTH)
    states = zero_lanes(len(schedule.policies), 3)
    _fill_multiples(schedule, rules, multiples)
    _project_tiles(schedule, rules, multiples, tiles, share_weights, states, results)
