"""The projection's inner loop: some contracts on some scenarios, a tile of lanes at a time.

It takes a year of every contract before the next year, so that the year's scenario values stay in
the fastest cache. Within a contract's year, its state and its cash flows stay in registers.
"""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.compiler import inlined, uncounted_kernel
from xladdin.core.lanes import Lanes, aligned_zeros, broadcast, fma, load, rarely, store
from xladdin.core.structs import Records, add_to, clear, dtype_of, restore, save, save_first_lane
from xladdin.reserves import behaviour, mechanics
from xladdin.reserves.anniversaries import Anniversary
from xladdin.reserves.assumptions import Assumptions, Behaviour
from xladdin.reserves.contracts import GMWB, Contracts, Rider
from xladdin.reserves.paths import COLUMNS, DISCOUNT
from xladdin.reserves.schedule import Policy, Schedule, schedule_of
from xladdin.reserves.state import NEARLY_NOTHING, ShareWeights, State, Totals, Workings

_WORKINGS = dtype_of(Workings)
# An unsigned index needs no check for counting from the end.
_index = np.uint64


class Results(NamedTuple):
    """What the kernel adds to.

    Attributes:
        totals: (tile, year, total, lane). Cash flows are discounted, unless shares are asked for.
        shares: (contract, lane).
        states, flows, workings: If a trail is asked for, those of the first lane in each month:
            (contract and month, field). There are then no totals.
    """

    totals: Floats
    shares: Floats
    states: Floats
    flows: Floats
    workings: Records

    @property
    def trail(self) -> dict[str, Floats]:
        """Each field of the trail by name: (contract, month)."""
        found = dict(
            zip(State.FIELDS + Totals.FIELDS, (*self.states.T, *self.flows.T), strict=True)
        )
        found |= {name: self.workings[name] for name in Workings.__annotations__}
        return {name: values.reshape(len(self.shares), -1) for name, values in found.items()}


@inlined
def _use_rider(
    policy: Policy,
    rider: Rider,
    anniversary: Anniversary,
    rules: Behaviour,
    state: State,
    totals: Totals,
    noted: Workings,
) -> None:
    if anniversary.is_due:
        mechanics.top_up_account(state, totals)
    if anniversary.annuity:
        share = behaviour.share_annuitizing(rules, anniversary, state)
        mechanics.annuitize(rider, share, state, totals, noted)
    mechanics.pay_income(state, totals)
    if anniversary.withdraws:
        share = behaviour.share_of_limit_drawn(rules, state)
        mechanics.withdraw_guaranteed(policy, rider, share, state, totals, noted)
    if anniversary.rider_ends:
        mechanics.end_rider(state)


@inlined
def _run_month(
    schedule: Schedule,
    rules: Behaviour,
    row: int,
    year: int,
    month: int,
    growth: Lanes,
    state: State,
    totals: Totals,
    noted: Workings,
) -> None:
    """Every rule of the method, in its order. `month` is of the year, from 0."""
    policy, rider = schedule.policies[row], schedule.riders[row]
    terms, anniversary = schedule.months[year, row, month], schedule.anniversaries[year, row]

    mechanics.grow(growth, state, noted)
    mechanics.take_fees(policy, state, totals)
    if terms.living_fee:
        mechanics.take_living_fee(rider, terms, state, totals, noted)
    if policy.withdrawal_rate:
        mechanics.withdraw(policy, state, noted)
    mechanics.roll_up_death_base(policy, terms, state)
    if rarely(terms.is_anniversary):
        mechanics.step_up_bases(anniversary, state)
    mechanics.pay_death_claims(terms, state, totals)
    mechanics.pay_expenses(policy, schedule.contract_expenses[year], state, totals)
    mechanics.remove_deaths(rider, terms, state)
    if rarely(terms.is_anniversary) and rider.kind:
        _use_rider(policy, rider, anniversary, rules, state, totals, noted)
    if rarely(terms.is_last):
        if rider.kind == GMWB:
            mechanics.settle_balance(state, totals)
        rate = broadcast(1.0)
    else:
        rate = behaviour.lapse_rate(rules, rider, terms, state)
    mechanics.lapse(terms, rate, state, totals, noted)


@inlined
def _outgo(totals: Totals) -> Lanes:
    paid = totals.claims + totals.living_claims + totals.expenses
    return paid - totals.fees - totals.surrender_charges


@inlined
def _holding(schedule: Schedule, row: int, tiles: Floats, at: int) -> Lanes:
    """The starting fund values, grown by their wealth factors.

    It is never quite 0, so that an account that started empty has a growth of 1.
    """
    holding, held = broadcast(NEARLY_NOTHING), _index(0)
    while schedule.values[row, held]:
        wealth = load(tiles, at + schedule.funds[row, held])
        holding, held = fma(wealth, schedule.values[row, held], holding), held + _index(1)
    return holding


@uncounted_kernel
def _project_tiles(
    schedule: Schedule,
    rules: Behaviour,
    tiles: Floats,
    share_weights: Floats,
    states: Floats,
    results: Results,
) -> None:
    is_sharing, is_tracing = len(share_weights) > 0, len(results.states) > 0
    years, one = results.totals.shape[1], broadcast(1.0)
    for tile in range(len(tiles)):
        for year in range(_index(len(schedule.months))):
            tile_year = tile * years + np.int64(year)
            for row in range(_index(len(schedule.policies))):
                policy = schedule.policies[row]
                months = min(12, policy.months - 12 * np.int64(year))
                if months <= 0:
                    continue
                state, totals, at = State(), Totals(), 12 * tile_year * COLUMNS
                if year:
                    restore(states, row, state)
                    held = _holding(schedule, row, tiles, at - COLUMNS)
                else:
                    mechanics.start(policy, schedule.riders[row], state)
                    held = state.account + NEARLY_NOTHING
                outgo = present_outgo = broadcast(0.0)
                line = 12 * (np.int64(row) * years + np.int64(year)) * is_tracing
                for month in range(_index(months)):
                    before, held = held, _holding(schedule, row, tiles, at)
                    state.discount = one if is_sharing | is_tracing else load(tiles, at + DISCOUNT)
                    noted = results.workings[_index(line)]
                    _run_month(
                        schedule, rules, row, year, month, held / before, state, totals, noted
                    )
                    if rarely(is_sharing):
                        before, outgo = outgo, _outgo(totals)
                        present_outgo += (outgo - before) * load(tiles, at + DISCOUNT)
                    if rarely(is_tracing):
                        save_first_lane(results.states, line, state)
                        save_first_lane(results.flows, line, totals)
                        clear(totals)
                        line += 1
                    at += COLUMNS
                save(states, row, state)
                totals.account_value = state.in_force * state.account
                totals.cash_value = totals.account_value * schedule.cash_shares[year, row]
                add_to(results.totals, tile_year, totals)
                if is_sharing:
                    weights = ShareWeights()
                    restore(share_weights, tile_year, weights)
                    share = fma(present_outgo, weights.outgo, load(results.shares, row))
                    share = fma(totals.account_value, weights.account_value, share)
                    store(results.shares, row, fma(totals.cash_value, weights.cash_value, share))


def run_kernel(
    contracts: Contracts,
    basis: Assumptions,
    tiles: Floats,
    share_weights: Floats | None = None,
    with_trail: bool = False,
) -> Results:
    """`share_weights` is (tile, year, weight, lane)."""
    count, months = contracts.size, tiles.shape[1]
    lines = count * months * with_trail
    results = Results(
        aligned_zeros(len(tiles), months // 12, len(Totals.FIELDS)),
        aligned_zeros(count),
        np.zeros((lines, len(State.FIELDS))),
        np.zeros((lines, len(Totals.FIELDS))),
        np.zeros(max(lines, 1), _WORKINGS),
    )
    weights = np.empty((0, 0, 0, 0)) if share_weights is None else share_weights
    states = aligned_zeros(count, len(State.FIELDS))
    _project_tiles(schedule_of(contracts, basis), basis.behaviour, tiles, weights, states, results)
    return results
