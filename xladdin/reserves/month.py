"""The order of the month: each rule of `mechanics.py`, with the choices of `behaviour.py`."""

from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast, rarely
from xladdin.core.kernels.vector import Index
from xladdin.reserves import behaviour, mechanics
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.behaviour import Rules
from xladdin.reserves.contracts import GMIB, GMWB, Rider
from xladdin.reserves.schedule import PolicyTerms, Schedule
from xladdin.reserves.standard.behaviour import set_surrender_rate
from xladdin.reserves.state import State, Totals, Workings


@inlined
def _use_rider(
    policy: PolicyTerms,
    rider: Rider,
    anniversary: Anniversary,
    rules: Rules,
    state: State,
    totals: Totals,
    noted: Workings,
) -> None:
    if anniversary.is_due:
        mechanics.top_up_account(state, totals)
    if anniversary.annuity:
        share = behaviour.share_annuitizing(rules, policy, anniversary, state)
        mechanics.annuitize(anniversary, share, state, totals, noted)
    mechanics.pay_income(state, totals)
    if anniversary.limit:
        mechanics.begin_withdrawals(behaviour.limit_taken_up(rules, anniversary, state), state)
        share = behaviour.share_of_limit_drawn(policy, state)
        mechanics.withdraw_guaranteed(policy, rider, share, state, totals, noted)
    if anniversary.rider_ends:
        mechanics.end_rider(state)


@inlined
def run_month(
    schedule: Schedule,
    rules: Rules,
    has_rider: bool,
    has_plan_terms: bool,
    is_eventful: bool,
    when: tuple[int, int, int],
    growth: Lanes,
    earned: Lanes,
    state: State,
    totals: Totals,
    noted: Workings,
) -> None:
    """`when` is the contract, the year, and the month of that from 0.

    `growth` is the funds', and `earned` the assets'. A month `is_eventful` if it has a flag set.
    """
    row, year, month = when
    policy, rider = schedule.policies[row], schedule.riders[row]
    terms, anniversary = schedule.months[year, row, month], schedule.anniversaries[year, row]

    if is_eventful and has_rider and terms.ends_death_benefit:
        mechanics.end_death_benefit(state)
    if is_eventful and rules.is_prescribed and (terms.is_reviewed or terms.ends_death_benefit):
        mechanics.end_if_spent(state)
    if is_eventful and terms.is_reviewed:
        review = schedule.reviews[year + Index(month > 0), row]
        set_surrender_rate(rules.tables, policy, rider, review, state, noted)
    has_fixed_account = has_plan_terms and policy.fixed_share > 0
    fixed = mechanics.set_aside_fixed_account(state) if has_fixed_account else broadcast(0.0)
    mechanics.grow(growth, state, noted)
    if has_plan_terms and policy.splits_fees:
        mechanics.note_base_fees(policy, schedule.revenue_sharing[year], state, totals)
    mechanics.take_fees(policy, schedule.revenue_sharing[year], state, totals)
    if has_fixed_account:
        mechanics.credit_fixed_account(policy, fixed, growth, earned, state, totals, noted)
    if has_plan_terms and policy.fee_on_guarantee > 0:
        mechanics.take_fee_on_guarantee(policy, state, totals)
    if has_rider and terms.living_fee > 0:
        mechanics.take_living_fee(rider, terms, state, totals, noted)
    if rarely(policy.withdrawal_rate > 0):
        mechanics.withdraw(policy, has_plan_terms, state, noted)
    if rarely(terms.rollup_growth > 1):
        mechanics.roll_up_death_base(policy, terms, state)
    if is_eventful and terms.is_anniversary:
        mechanics.ratchet_death_base(anniversary, state)
        if has_rider:
            mechanics.step_up_living_base(rider, has_plan_terms, anniversary, state)
    if policy.has_death_benefit:
        mechanics.pay_death_claims(terms, state, totals)
    mechanics.pay_expenses(policy, schedule.contract_expenses[year], state, totals)
    if has_plan_terms and policy.splits_fees:
        mechanics.note_guaranteed_account(state, totals)
    if has_plan_terms and policy.is_reinsured:
        mechanics.pay_reinsurance_premium(schedule.reinsurance, state, totals)
    mechanics.remove_deaths(terms, state, noted)
    if has_rider and rarely(rider.kind == GMIB):
        mechanics.remove_dead_annuitants(terms, state)
    if is_eventful and has_rider and terms.is_anniversary:
        _use_rider(policy, rider, anniversary, rules, state, totals, noted)
    if is_eventful and terms.is_last:
        if has_rider and rider.kind == GMWB:
            mechanics.settle_balance(state, totals)
        rate = broadcast(1.0)
    else:
        may_empty = has_plan_terms and policy.fee_on_guarantee > 0
        rate = behaviour.lapse_rate(rules, has_rider, may_empty, terms, state)
    mechanics.lapse(policy, terms, rate, state, totals, noted)
