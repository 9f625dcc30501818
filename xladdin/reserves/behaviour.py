"""What policyholders choose to do. Each choice is the company's own, or the prescribed one."""

from typing import NamedTuple

from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast
from xladdin.core.kernels.tracing import where_below
from xladdin.core.kernels.vector import fma, greater, lesser
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.assumptions import Assumptions, Behaviour
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.mechanics import death_guarantee
from xladdin.reserves.schedule import MonthTerms, PolicyTerms
from xladdin.reserves.standard import behaviour as prescribed
from xladdin.reserves.standard.edition import NO_TABLES, Tables
from xladdin.reserves.state import NEARLY_NOTHING, State


class Rules(NamedTuple):
    """The company's rules and the prescribed ones, so that one compiled kernel serves both runs."""

    is_prescribed: bool
    company: Behaviour
    tables: Tables


def rules_of(basis: Assumptions, contracts: Contracts) -> Rules:
    if not (standard := basis.standard):
        return Rules(False, basis.behaviour, NO_TABLES)
    tables = standard.tables._replace(commutation=standard.today(contracts))
    return Rules(True, basis.behaviour, tables)


@inlined
def share_annuitizing(
    rules: Rules, policy: PolicyTerms, anniversary: Anniversary, state: State
) -> Lanes:
    """The share of those in force who use their GMIB on this anniversary."""
    if rules.is_prescribed:
        return prescribed.share_annuitizing(rules.tables, policy, anniversary, state)
    if not anniversary.is_open:
        return broadcast(0.0)
    value = state.living_base * anniversary.annuity
    share = where_below(state.account, value, rules.company.annuitization, 0.0)
    return where_below(0.0, state.account, share, 1.0)


@inlined
def limit_taken_up(rules: Rules, anniversary: Anniversary, state: State) -> Lanes:
    """The limit of a GMWB or a GLWB, where it would now be drawn on; and otherwise 0."""
    if rules.is_prescribed:
        return prescribed.limit_taken_up(anniversary, state)
    return broadcast(anniversary.limit * anniversary.withdraws)


@inlined
def share_of_limit_drawn(policy: PolicyTerms, state: State) -> Lanes:
    return where_below(0.0, state.account, policy.utilization, 1.0)


@inlined
def lapse_rate(
    rules: Rules, has_rider: bool, may_empty: bool, terms: MonthTerms, state: State
) -> Lanes:
    """With no rider, only a fee on the guarantee `may_empty` an account."""
    rate, company = broadcast(terms.lapse_rate), rules.company
    if rules.is_prescribed:
        rate = state.surrender_rate
    elif company.floor != 1 or company.ceiling != 1:
        if has_rider:
            # An empty account's ratio is undefined, but nobody lapses from it.
            ratio = greater(death_guarantee(state), state.living_base) / state.account
        else:
            ratio = death_guarantee(state) / greater(state.account, NEARLY_NOTHING)
        multiple = fma(ratio, -company.slope, 1 + company.slope * company.trigger)
        rate *= lesser(greater(multiple, company.floor), company.ceiling)
        if company.ceiling > 1:
            rate = lesser(rate, 1.0)
    if has_rider:
        return where_below(0.0, state.account, rate, 0.0)
    if may_empty:
        if_empty = where_below(0.0, death_guarantee(state), 0.0, rate)
        return where_below(0.0, state.account, rate, if_empty)
    return rate
