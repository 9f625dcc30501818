"""A shortcut for death benefits alone, on the company's assumptions. It is a fifth faster.

With no rider, fees and withdrawals are shares of the account. So the account is a known multiple of
its holding: the starting fund values, grown by their wealth factors. Pro rata, the roll-up is known
too. The audit trail comes from `month.py` even so, and the tests hold the two equal.
"""

import numpy as np

from xladdin.core.kernels.buffers import ThreadRecords
from xladdin.core.kernels.compiler import inlined, uncounted_kernel
from xladdin.core.kernels.lanes import align_stack, broadcast, rarely
from xladdin.core.kernels.structs import Records, dtype_of, write_back
from xladdin.core.kernels.vector import Index, fma, greater, lesser
from xladdin.reserves.assumptions import Assumptions, Behaviour
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.paths import COLUMNS
from xladdin.reserves.schedule import Schedule
from xladdin.reserves.state import NEARLY_NOTHING, state_at, totals_at
from xladdin.reserves.years import Arrays, Sums, close_contract, close_year, holding

# It follows these terms itself, or through the schedule.
_KNOWN_TERMS = frozenset({
    "lives", "sex", "age", "duration", "rollup_base", "rollup_rate", "rollup_cap", "ratchet_base",
    "ratchets", "freeze_age", "maturity_age", "company_fee", "fund_fee", "withdrawal_rate",
    "dollar_for_dollar", "accounts", "table_lag", "benefit", "riders", "automatic_withdrawal",
    "segment", "cash_value_gap", "joint_sex", "joint_age", "joint_table_lag", "base_fee",
})  # fmt: skip


def knows_every_term(contracts: Contracts, basis: Assumptions) -> bool:
    """A term that a contract lacks is 0, or infinite if it is a limit."""
    others = (values for name, values in contracts._asdict().items() if name not in _KNOWN_TERMS)
    has_others = any(np.isfinite(x[x != 0]).any() for x in others)
    return not (has_others or any(basis.reinsurance) or basis.splits_fees)


class _Month:
    """The first five multiply the holding.

    Attributes:
        lapse: The change in those in force at the month's start, before any dynamic multiple.
        slope: The multiple's change with the guarantee over the holding.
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
    slope: float
    ratchets: bool


_MONTH, _multiples = dtype_of(_Month), ThreadRecords()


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
            now.slope = -rules.slope / max(account, NEARLY_NOTHING)
            rollup = max(rollup * kept, min(rollup * kept * terms.rollup_growth, policy.rollup_cap))
            now.rollup = terms.rollup_growth if policy.dollar_for_dollar and kept < 1 else rollup
            now.ratchets = terms.is_anniversary and schedule.anniversaries[year, row].death_ratchets
            rate = 1.0 if terms.is_last else terms.lapse_rate
            death, survival = terms.death_rate, terms.survival
            now.death, now.survival, now.lapse = death, survival, -survival * rate
            now.surrender_charge = account * terms.surrender_charge * survival * rate
            varies = is_dynamic and rate > 0 and not terms.is_last
            now.most_multiple = min(rules.ceiling, 1 / rate) if varies else 0.0


@inlined
def _run_year(
    schedule: Schedule,
    rules: Behaviour,
    multiples: Records,
    by_dollar: bool,
    where: tuple[int, int, int],
    arrays: Arrays,
    results: Sums,
) -> None:
    row, year, tile_year = where
    policy, state = schedule.policies[row], state_at(arrays.states, row)
    in_force = state.in_force if year else broadcast(policy.lives)
    rollup = state.rollup_base if year else broadcast(policy.rollup_base)
    ratchet = state.ratchet_base if year else broadcast(policy.ratchet_base)
    account, kept, at = broadcast(0.0), 1 - policy.withdrawal_rate, 12 * tile_year * COLUMNS
    level, per_contract = 1 + rules.slope * rules.trigger, schedule.contract_expenses[year]
    for month in range(Index(min(12, policy.months - 12 * np.int64(year)))):
        now, totals = multiples[year, row, month], totals_at(arrays.months, month)
        held, at = holding(schedule, row, arrays.tiles, at), at + COLUMNS
        account, money = held * now.account, in_force * held
        totals.fees = fma(money, now.fees, totals.fees)
        totals.expenses = fma(money, now.expense, fma(in_force, per_contract, totals.expenses))
        if by_dollar:
            drawn = held * now.withdrawal
            rollup, ratchet = greater(rollup, drawn) - drawn, greater(ratchet, drawn) - drawn
            rollup = greater(rollup, lesser(rollup * now.rollup, policy.rollup_cap))
        else:
            rollup, ratchet = broadcast(now.rollup), ratchet * kept
        if rarely(now.ratchets):
            ratchet = greater(ratchet, account)
        guarantee = greater(rollup, ratchet)
        at_risk = greater(guarantee, account) - account
        totals.claims = fma(in_force * now.death, at_risk, totals.claims)

        multiple = broadcast(1.0)
        if now.most_multiple > 0:
            multiple = greater(fma(guarantee / held, now.slope, level), rules.floor)
            multiple = lesser(multiple, now.most_multiple)
        if now.surrender_charge > 0:
            charged = money * multiple
            totals.surrender_charges = fma(charged, now.surrender_charge, totals.surrender_charges)
        in_force *= fma(multiple, now.lapse, now.survival)
    state.in_force, state.rollup_base, state.ratchet_base = in_force, rollup, ratchet
    write_back(state)
    close_contract(schedule, bool(0), where, in_force * account, broadcast(0.0), arrays, results)


@uncounted_kernel
def _project_tiles(
    schedule: Schedule, rules: Behaviour, multiples: Records, arrays: Arrays, results: Sums
) -> None:
    align_stack()
    for tile in range(len(arrays.tiles)):
        for year in range(Index(len(multiples))):
            tile_year = tile * results.totals.shape[1] + np.int64(year)
            for row in range(Index(len(schedule.policies))):
                policy, where = schedule.policies[row], (row, year, tile_year)
                if policy.months <= 12 * np.int64(year):
                    continue
                if policy.dollar_for_dollar and policy.withdrawal_rate > 0:
                    _run_year(schedule, rules, multiples, bool(1), where, arrays, results)
                else:
                    _run_year(schedule, rules, multiples, bool(0), where, arrays, results)
            close_year(schedule, tile_year, arrays, results)


def project_death_benefits(
    schedule: Schedule, rules: Behaviour, arrays: Arrays, results: Sums
) -> None:
    multiples = _multiples(schedule.months.shape, _MONTH)
    _fill_multiples(schedule, rules, multiples)
    _project_tiles(schedule, rules, multiples, arrays, results)
