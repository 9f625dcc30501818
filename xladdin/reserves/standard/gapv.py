"""A guarantee's actuarial present value, or GAPV (6.C.3).

It is the value of all that the guarantee would pay, the account's part included, if the account
earned nothing and the holder used it as soon as allowed.
"""

from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, any_below, broadcast
from xladdin.core.kernels.tracing import where_below
from xladdin.core.kernels.vector import fma, greater, lesser
from xladdin.core.mortality import LAST_AGE
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import GLWB, GMAB, GMIB, Rider
from xladdin.reserves.mechanics import simple_rollup, stepped_up_balance
from xladdin.reserves.schedule import PolicyTerms
from xladdin.reserves.standard.reviews import Review
from xladdin.reserves.state import State


@inlined
def of_death_benefit(table: Commutation, policy: PolicyTerms, age: int, state: State) -> Lanes:
    if not policy.has_death_benefit:
        return broadcast(0.0)
    least = greater(state.account, state.ratchet_base)
    base, total = state.rollup_base, broadcast(0.0)
    row, now = policy.value_row, age
    while policy.rollup_rate > 0 and now < policy.freeze_age and now <= policy.last_age:
        base = greater(base, lesser(base * (1 + policy.rollup_rate), policy.rollup_cap))
        total = fma(greater(least, base), table.m[row, now] - table.m[row, now + 1], total)
        now += 1
    return fma(greater(least, base), table.m[row, now], total) * (1 / table.d[row, age])


@inlined
def of_rider(
    table: Commutation, policy: PolicyTerms, rider: Rider, review: Review, state: State
) -> Lanes:
    if not review.has_rider:
        return broadcast(0.0)
    base = state.living_base * review.growth + simple_rollup(review.simple_interest, state)
    if rider.kind == GMAB:
        return greater(state.account, base) * review.value
    if rider.kind == GMIB:
        return base * (review.limit * review.value)
    yearly = base * where_below(0.0, state.limit, state.limit, review.limit)
    if rider.kind == GLWB:
        return yearly * review.value
    left, total, age = state.living_balance, broadcast(0.0), review.age + review.wait
    if rider.steps_up_balance:
        left = stepped_up_balance(base, state)
    while age <= LAST_AGE and any_below(broadcast(0.0), lesser(yearly, left)):
        paid = lesser(yearly, left)
        left, total = left - paid, fma(paid, table.d[policy.value_row, age], total)
        age += 1
    return total * (1 / table.d[policy.value_row, review.age])
