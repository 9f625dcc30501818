"""What policyholders choose to do, on the company's own assumptions."""

from xladdin.core.compiler import inlined
from xladdin.core.lanes import Lanes, broadcast, fma, greater, lesser, where_below
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.assumptions import Behaviour
from xladdin.reserves.contracts import Rider
from xladdin.reserves.mechanics import death_guarantee
from xladdin.reserves.schedule import MonthTerms
from xladdin.reserves.state import NEARLY_NOTHING, State


@inlined
def share_annuitizing(rules: Behaviour, anniversary: Anniversary, state: State) -> Lanes:
    """At a chance to use a GMIB."""
    value = state.living_base * anniversary.annuity
    share = where_below(state.account, value, rules.annuitization, 0.0)
    return where_below(0.0, state.account, share, 1.0)


@inlined
def share_of_limit_drawn(rules: Behaviour, state: State) -> Lanes:
    return where_below(0.0, state.account, rules.utilization, 1.0)


@inlined
def lapse_rate(rules: Behaviour, rider: Rider, terms: MonthTerms, state: State) -> Lanes:
    rate = broadcast(terms.lapse_rate)
    if rules.floor != 1 or rules.ceiling != 1:
        guarantee = greater(death_guarantee(state), state.living_base)
        ratio = guarantee / greater(state.account, NEARLY_NOTHING)
        multiple = fma(ratio, -rules.slope, 1 + rules.slope * rules.trigger)
        rate = lesser(rate * lesser(greater(multiple, rules.floor), rules.ceiling), 1.0)
    return where_below(0.0, state.account, rate, 0.0) if rider.kind else rate
