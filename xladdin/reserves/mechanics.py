"""What a contract does: a function for each rule, in the order of the month.

What its holder chooses to do comes from `behaviour.py`, and `kernel.py` joins the two.
"""

from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast, first_lane
from xladdin.core.kernels.tracing import where_below
from xladdin.core.kernels.vector import fma, greater, lesser, negated
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.contracts import GMWB, Rider
from xladdin.reserves.schedule import MonthTerms, PolicyTerms
from xladdin.reserves.state import NEARLY_NOTHING, State, Totals, Workings


@inlined
def _of_all(amount: Lanes, state: State, total: Lanes) -> Lanes:
    """A total, with this amount added for each contract in force."""
    return fma(state.in_force * state.discount, amount, total)


@inlined
def start(policy: PolicyTerms, rider: Rider, state: State) -> None:
    state.in_force, state.account = broadcast(policy.lives), broadcast(policy.account)
    state.rollup_base = broadcast(policy.rollup_base)
    state.ratchet_base = broadcast(policy.ratchet_base)
    state.living_base = broadcast(rider.benefit_base)
    state.living_balance = broadcast(rider.balance)
    state.limit = broadcast(rider.withdrawal_rate * policy.has_begun_withdrawals)


@inlined
def end_death_benefit(state: State) -> None:
    """A GLWB goes on past its maturity, without it."""
    state.rollup_base = state.ratchet_base = broadcast(0.0)


@inlined
def end_if_spent(state: State) -> None:
    """6.C.10.d. A contract with nothing left ends, but any GMIB's income goes on."""
    left = state.account + death_guarantee(state) + state.living_base + state.living_balance
    state.in_force = where_below(0.0, left, state.in_force, 0.0)


@inlined
def grow(growth: Lanes, state: State, noted: Workings) -> None:
    state.account *= growth
    noted.growth = first_lane(growth)


@inlined
def take_fees(policy: PolicyTerms, revenue_sharing: float, state: State, totals: Totals) -> None:
    """Revenue sharing comes out of the fund's fee, which the account pays in any case."""
    income = state.account * (policy.company_fee + revenue_sharing)
    totals.fees = _of_all(income, state, totals.fees)
    state.account *= policy.left_after_fees


@inlined
def take_living_fee(
    rider: Rider, terms: MonthTerms, state: State, totals: Totals, noted: Workings
) -> None:
    charged_on = state.account if rider.fee_on_account else state.living_base
    fee = lesser(state.account, charged_on * terms.living_fee)
    state.account -= fee
    totals.fees = _of_all(fee, state, totals.fees)
    noted.living_fee = first_lane(fee)


@inlined
def _reduce_death_bases(policy: PolicyTerms, drawn: Lanes, share_left: Lanes, state: State) -> None:
    if policy.dollar_for_dollar:
        state.rollup_base = greater(state.rollup_base - drawn, 0.0)
        state.ratchet_base = greater(state.ratchet_base - drawn, 0.0)
    else:
        state.rollup_base *= share_left
        state.ratchet_base *= share_left


@inlined
def withdraw(policy: PolicyTerms, state: State, noted: Workings) -> None:
    drawn = state.account * policy.withdrawal_rate
    share_left = where_below(0.0, state.account, 1 - policy.withdrawal_rate, 1.0)
    state.account *= share_left
    state.living_base *= share_left
    _reduce_death_bases(policy, drawn, share_left, state)
    noted.withdrawal = first_lane(drawn)


@inlined
def roll_up_death_base(policy: PolicyTerms, terms: MonthTerms, state: State) -> None:
    grown = lesser(state.rollup_base * terms.rollup_growth, policy.rollup_cap)
    state.rollup_base = greater(state.rollup_base, grown)


@inlined
def ratchet_death_base(anniversary: Anniversary, state: State) -> None:
    if anniversary.death_ratchets:
        state.ratchet_base = greater(state.ratchet_base, state.account)


@inlined
def step_up_living_base(rider: Rider, anniversary: Anniversary, state: State) -> None:
    if_begun = anniversary.living_growth if rider.rolls_up_while_withdrawing else 1.0
    state.living_base *= where_below(0.0, state.limit, if_begun, anniversary.living_growth)
    if anniversary.living_ratchets:
        state.living_base = greater(state.living_base, state.account)


@inlined
def death_guarantee(state: State) -> Lanes:
    return greater(state.rollup_base, state.ratchet_base)


@inlined
def pay_death_claims(terms: MonthTerms, state: State, totals: Totals) -> None:
    at_risk = greater(death_guarantee(state) - state.account, 0.0)
    totals.claims = _of_all(at_risk * terms.death_rate, state, totals.claims)


@inlined
def pay_expenses(policy: PolicyTerms, per_contract: float, state: State, totals: Totals) -> None:
    expense = fma(state.account, policy.expense_rate, per_contract)
    totals.expenses = _of_all(expense, state, totals.expenses)


@inlined
def remove_deaths(terms: MonthTerms, state: State, noted: Workings) -> None:
    noted.death_rate = terms.death_rate
    state.in_force *= terms.survival


@inlined
def remove_dead_annuitants(terms: MonthTerms, state: State) -> None:
    state.income *= terms.survival


@inlined
def _pay_shortfall(promised: Lanes, state: State, totals: Totals) -> None:
    shortfall = greater(promised - state.account, 0.0)
    totals.living_claims = _of_all(shortfall, state, totals.living_claims)


@inlined
def top_up_account(state: State, totals: Totals) -> None:
    """A GMAB, on its date. If it renews, it does so on the new account."""
    _pay_shortfall(state.living_base, state, totals)
    state.account = state.living_base = greater(state.account, state.living_base)


@inlined
def annuitize(rider: Rider, share: Lanes, state: State, totals: Totals, noted: Workings) -> None:
    """Those who use a GMIB leave their accounts to the company, which then owes their income."""
    leaving = state.in_force * share
    state.income += leaving * state.living_base * rider.income_rate
    totals.living_claims -= leaving * state.account * state.discount
    state.in_force -= leaving
    noted.annuitized = first_lane(leaving)


@inlined
def pay_income(state: State, totals: Totals) -> None:
    totals.living_claims += state.income * state.discount


@inlined
def begin_withdrawals(limit: Lanes, state: State) -> None:
    """The limit is fixed for good by the first withdrawal."""
    state.limit = where_below(0.0, state.limit, state.limit, limit)


@inlined
def withdraw_guaranteed(
    policy: PolicyTerms, rider: Rider, share: Lanes, state: State, totals: Totals, noted: Workings
) -> None:
    """A `share` of a GMWB's or a GLWB's limit. The company pays what the account cannot."""
    drawn = state.living_base * state.limit * share
    if rider.kind == GMWB:
        drawn = lesser(drawn, state.living_balance)
        state.living_balance -= drawn
        unless_spent = where_below(0.0, state.living_balance, state.living_base, 0.0)
        state.living_base = where_below(0.0, state.limit, unless_spent, state.living_base)
    _pay_shortfall(drawn, state, totals)
    left = greater(state.account - drawn, 0.0)
    share_left = where_below(0.0, state.limit, left / greater(state.account, NEARLY_NOTHING), 1.0)
    _reduce_death_bases(policy, drawn, share_left, state)
    state.account = left
    noted.guaranteed_withdrawal = first_lane(drawn)


@inlined
def end_rider(state: State) -> None:
    state.living_base = broadcast(0.0)


@inlined
def settle_balance(state: State, totals: Totals) -> None:
    """In its last month, a GMWB pays what it still owes."""
    _pay_shortfall(state.living_balance, state, totals)


@inlined
def lapse(terms: MonthTerms, rate: Lanes, state: State, totals: Totals, noted: Workings) -> None:
    if terms.surrender_charge:
        charge = rate * state.account * terms.surrender_charge
        totals.surrender_charges = _of_all(charge, state, totals.surrender_charges)
    state.in_force = fma(state.in_force, negated(rate), state.in_force)
    noted.lapse_rate = first_lane(rate)
