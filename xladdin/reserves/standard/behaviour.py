"""What policyholders choose to do, as VM-21 prescribes it."""

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast
from xladdin.core.kernels.tracing import where_below
from xladdin.core.kernels.vector import greater
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.contracts import Rider
from xladdin.reserves.schedule import PolicyTerms
from xladdin.reserves.standard import gapv
from xladdin.reserves.standard.edition import Tables
from xladdin.reserves.standard.reviews import Review
from xladdin.reserves.state import NEARLY_NOTHING, State, Workings


@inlined
def _look_up(bands: Floats, values: Floats, ratio: Lanes) -> Lanes:
    """A boundary belongs to the higher band."""
    found = broadcast(values[0])
    for band in range(1, len(bands)):
        found = where_below(ratio, bands[band], found, values[band])
    return found


@inlined
def set_surrender_rate(
    tables: Tables, policy: PolicyTerms, rider: Rider, review: Review, state: State, noted: Workings
) -> None:
    """6.C.6. Rates fall as moneyness rises, so of two benefits the deeper has the lower rate."""
    death = gapv.of_death_benefit(tables.commutation, policy, review.age, state)
    living = gapv.of_rider(tables.commutation, policy, rider, review, state)
    value = greater(death * tables.death_multiple, living * tables.multiples[rider.kind])
    moneyness, bands = value / greater(state.account, NEARLY_NOTHING), tables.surrender_bands
    rate = _look_up(bands, tables.surrender_rates[0, review.column], moneyness)
    if review.withdraws:
        lower = _look_up(bands, tables.surrender_rates[1, review.column], moneyness)
        rate = where_below(0.0, state.living_base, lower, rate)
    if review.follows_gmab:
        rate = broadcast(tables.surrender_after_gmab)
    state.surrender_rate = where_below(0.0, state.account, rate, 0.0)
    noted.death_gapv, noted.living_gapv = death, living
    noted.moneyness, noted.table_column = moneyness, broadcast(review.column)
    noted.table_band = _look_up(bands, bands, moneyness)


@inlined
def share_annuitizing(
    tables: Tables, policy: PolicyTerms, anniversary: Anniversary, state: State
) -> Lanes:
    """6.C.7. An empty account annuitizes even within the waiting period."""
    share = broadcast(0.0)
    if anniversary.is_open:
        value, bands = state.living_base * anniversary.annuity, tables.annuitization_bands
        ratio, row = value / greater(state.account, NEARLY_NOTHING), 1 - anniversary.is_first_chance
        usual = _look_up(bands, tables.annuitization_rates[row], ratio)
        lower = _look_up(bands, tables.annuitization_if_death_is_greater[row], ratio)
        death = gapv.of_death_benefit(tables.commutation, policy, anniversary.age, state)
        share = where_below(value, death, lower, usual)
    return where_below(0.0, state.account, share, 1.0)


@inlined
def limit_taken_up(anniversary: Anniversary, state: State) -> Lanes:
    """A cohort starts at its age, or as soon as it may once its account is empty."""
    if anniversary.withdraws:
        return broadcast(anniversary.limit)
    return where_below(0.0, state.account, 0.0, anniversary.limit)
