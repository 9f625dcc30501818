"""What a contract does: a function for each rule, in the order of the month.

What its holder chooses to do comes from `behaviour.py`, and `kernel.py` joins the two.
"""

from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast, rarely
from xladdin.core.kernels.tracing import where_below
from xladdin.core.kernels.vector import fma, greater, lesser, negated
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.assumptions import Reinsurance
from xladdin.reserves.contracts import GMWB, Rider
from xladdin.reserves.schedule import MonthTerms, PolicyTerms
from xladdin.reserves.state import NEARLY_NOTHING, State, Totals, Workings


@inlined
def _of_all(amount: Lanes, state: State, total: Lanes) -> Lanes:
    """A total, with this amount added for each contract in force."""
    return fma(state.in_force, amount, total)


@inlined
def start(policy: PolicyTerms, rider: Rider, state: State) -> None:
    state.in_force, state.account = broadcast(policy.lives), broadcast(policy.account)
    state.rollup_base = broadcast(policy.rollup_base)
    state.ratchet_base = broadcast(policy.ratchet_base)
    state.living_base = broadcast(rider.benefit_base)
    state.living_balance = broadcast(rider.balance)
    state.limit = broadcast(rider.withdrawal_rate * policy.has_begun_withdrawals)
    state.fixed_share = broadcast(policy.fixed_share)
    state.simple_base = broadcast(rider.simple_base)
    state.holding = broadcast(policy.in_funds + NEARLY_NOTHING)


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
def set_aside_fixed_account(state: State) -> Lanes:
    """The funds' growth and their fees act on the rest alone."""
    fixed = state.account * state.fixed_share
    state.account -= fixed
    return fixed


@inlined
def grow(growth: Lanes, state: State, noted: Workings) -> None:
    state.account *= growth
    noted.growth = growth


@inlined
def note_base_fees(
    policy: PolicyTerms, revenue_sharing: float, state: State, totals: Totals
) -> None:
    income = state.account * (policy.base_fee + revenue_sharing)
    totals.base_fees = _of_all(income, state, totals.base_fees)


@inlined
def take_fees(policy: PolicyTerms, revenue_sharing: float, state: State, totals: Totals) -> None:
    """Revenue sharing comes out of the fund's fee, which the account pays in any case."""
    income = state.account * (policy.company_fee + revenue_sharing)
    totals.fees = _of_all(income, state, totals.fees)
    state.account *= policy.left_after_fees


@inlined
def credit_fixed_account(
    policy: PolicyTerms,
    fixed: Lanes,
    growth: Lanes,
    earned: Lanes,
    state: State,
    totals: Totals,
    noted: Workings,
) -> None:
    """It rejoins the account. `growth` is the funds', and `earned` is the general account's."""
    credited = greater(earned * policy.kept_of_growth, policy.least_credit)
    totals.interest_margin = _of_all(fixed * (earned - credited), state, totals.interest_margin)
    state.account = fma(fixed, credited, state.account)
    # Not from the amounts, since a GMAB may fill an empty account again.
    share, rest = state.fixed_share * credited, (1 - state.fixed_share) * growth
    state.fixed_share = share / fma(rest, policy.left_after_fees, share)
    noted.credited = credited


@inlined
def take_fee_on_guarantee(policy: PolicyTerms, state: State, totals: Totals) -> None:
    fee = lesser(state.account, death_guarantee(state) * policy.fee_on_guarantee)
    state.account -= fee
    totals.fees = _of_all(fee, state, totals.fees)


@inlined
def take_living_fee(
    rider: Rider, terms: MonthTerms, state: State, totals: Totals, noted: Workings
) -> None:
    charged_on = state.account if rider.fee_on_account else state.living_base
    fee = lesser(state.account, charged_on * terms.living_fee)
    state.account -= fee
    totals.fees = _of_all(fee, state, totals.fees)
    noted.living_fee = fee


@inlined
def _reduce_death_bases(policy: PolicyTerms, drawn: Lanes, share_left: Lanes, state: State) -> None:
    if policy.dollar_for_dollar:
        state.rollup_base = greater(state.rollup_base - drawn, 0.0)
        state.ratchet_base = greater(state.ratchet_base - drawn, 0.0)
    else:
        state.rollup_base *= share_left
        state.ratchet_base *= share_left


@inlined
def withdraw(policy: PolicyTerms, has_plan_terms: bool, state: State, noted: Workings) -> None:
    drawn = state.account * policy.withdrawal_rate
    share_left = where_below(0.0, state.account, 1 - policy.withdrawal_rate, 1.0)
    state.account *= share_left
    state.living_base *= share_left
    if has_plan_terms:
        state.simple_base *= share_left
    _reduce_death_bases(policy, drawn, share_left, state)
    noted.withdrawal = drawn


@inlined
def roll_up_death_base(policy: PolicyTerms, terms: MonthTerms, state: State) -> None:
    # The greater of a base and a new value would be a masked store, which AMD's are slow to do.
    most = greater(state.rollup_base, policy.rollup_cap)
    state.rollup_base = lesser(state.rollup_base * terms.rollup_growth, most)


@inlined
def ratchet_death_base(anniversary: Anniversary, state: State) -> None:
    if anniversary.death_ratchets:
        state.ratchet_base = greater(state.ratchet_base, state.account)


@inlined
def simple_rollup(interest: Lanes, state: State) -> Lanes:
    return where_below(0.0, state.living_base, state.simple_base * interest, 0.0)


@inlined
def stepped_up_balance(base: Lanes, state: State) -> Lanes:
    """A GMWB's balance, once its base has risen to `base`."""
    gain = where_below(0.0, state.living_balance, base - state.living_base, 0.0)
    return state.living_balance + gain


@inlined
def step_up_living_base(
    rider: Rider, has_plan_terms: bool, anniversary: Anniversary, state: State
) -> None:
    goes_on = rider.rolls_up_while_withdrawing
    if_begun = anniversary.living_growth if goes_on else 1.0
    base = state.living_base * where_below(0.0, state.limit, if_begun, anniversary.living_growth)
    if has_plan_terms and rider.simple_base:
        interest = anniversary.simple_interest
        base += simple_rollup(where_below(0.0, state.limit, interest * goes_on, interest), state)
    if anniversary.living_ratchets:
        base = greater(base, state.account)
    if has_plan_terms and rider.steps_up_balance:
        state.living_balance = stepped_up_balance(base, state)
    state.living_base = base


@inlined
def death_guarantee(state: State) -> Lanes:
    return greater(state.rollup_base, state.ratchet_base)


@inlined
def pay_death_claims(terms: MonthTerms, state: State, totals: Totals) -> None:
    at_risk = greater(death_guarantee(state), state.account) - state.account
    totals.claims = fma(state.in_force * terms.death_rate, at_risk, totals.claims)


@inlined
def pay_expenses(policy: PolicyTerms, per_contract: float, state: State, totals: Totals) -> None:
    expense = fma(state.account, policy.expense_rate, per_contract)
    totals.expenses = _of_all(expense, state, totals.expenses)


@inlined
def note_guaranteed_account(state: State, totals: Totals) -> None:
    base = greater(death_guarantee(state), state.living_base)
    account = where_below(0.0, base, state.account, 0.0)
    totals.guaranteed_account = _of_all(account, state, totals.guaranteed_account)


@inlined
def pay_reinsurance_premium(treaty: Reinsurance, state: State, totals: Totals) -> None:
    base = where_below(0.0, state.account, greater(death_guarantee(state), state.living_base), 0.0)
    premium = fma(state.account, -treaty.premium_on_account, base * -treaty.premium_on_base)
    totals.reinsurance = _of_all(premium, state, totals.reinsurance)


@inlined
def remove_deaths(terms: MonthTerms, state: State, noted: Workings) -> None:
    noted.death_rate = broadcast(terms.death_rate)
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
def annuitize(
    anniversary: Anniversary, share: Lanes, state: State, totals: Totals, noted: Workings
) -> None:
    """Those who use a GMIB leave their accounts to the company, which then owes their income."""
    leaving = state.in_force * share
    state.income += leaving * state.living_base * anniversary.income_rate
    totals.living_claims -= leaving * state.account
    state.in_force -= leaving
    noted.annuitized = leaving


@inlined
def pay_income(state: State, totals: Totals) -> None:
    totals.living_claims += state.income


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
    noted.guaranteed_withdrawal = drawn


@inlined
def end_rider(state: State) -> None:
    state.living_base = broadcast(0.0)


@inlined
def settle_balance(state: State, totals: Totals) -> None:
    """In its last month, a GMWB pays what it still owes."""
    _pay_shortfall(state.living_balance, state, totals)


@inlined
def with_recoveries(treaty: Reinsurance, totals: Totals) -> Lanes:
    """The premium, plus the reinsurer's shares of claims. Those are taken of a segment's sums."""
    living = fma(totals.living_claims, treaty.living_share, totals.reinsurance)
    return fma(totals.claims, treaty.death_share, living)


@inlined
def lapse(
    policy: PolicyTerms,
    terms: MonthTerms,
    rate: Lanes,
    state: State,
    totals: Totals,
    noted: Workings,
) -> None:
    if rarely(terms.surrender_charge > 0):
        charge = rate * lesser(state.account, policy.chargeable_premium) * terms.surrender_charge
        totals.surrender_charges = _of_all(charge, state, totals.surrender_charges)
    state.in_force = fma(state.in_force, negated(rate), state.in_force)
    noted.lapse_rate = rate
