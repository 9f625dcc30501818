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
from xladdin.reserves.schedule import PolicyTerms
from xladdin.reserves.standard.reviews import Review
from xladdin.reserves.state import State


@inlined
def of_death_benefit(table: Commutation, policy: PolicyTerms, age: int, state: State) -> Lanes:
    if not policy.has_death_benefit:
        return broadcast(0.0)
    least = greater(state.account, state.ratchet_base)
    base, total = state.rollup_base, broadcast(0.0)
    sex, now = policy.sex, age
    while policy.rollup_rate > 0 and now < policy.freeze_age and now <= LAST_AGE:
        base = greater(base, lesser(base * (1 + policy.rollup_rate), policy.rollup_cap))
        total = fma(greater(least, base), table.m[sex, now] - table.m[sex, now + 1], total)
        now += 1
    return fma(greater(least, base), table.m[sex, now], total) * (1 / table.d[sex, age])


@inlined
def of_rider(
    table: Commutation, policy: PolicyTerms, rider: Rider, review: Review, state: State
) -> Lanes:
    base = state.living_base * review.growth
    if not review.has_rider:
        return broadcast(0.0)
    if rider.kind == GMAB:
        return greater(state.account, base) * review.value
    if rider.kind == GMIB:
        return base * (rider.income_rate * review.value)
    yearly = base * where_below(0.0, state.limit, state.limit, review.limit)
    if rider.kind == GLWB:
        return yearly * review.value
    left, total, age = state.living_balance, broadcast(0.0), review.age + review.wait
    while age <= LAST_AGE and any_below(broadcast(0.0), lesser(yearly, left)):
        paid = lesser(yearly, left)
        left, total = left - paid, fma(paid, table.d[policy.sex, age], total)
        age += 1
    return total * (1 / table.d[policy.sex, review.age])
