"""The projection's inner loop: some contracts on some scenarios, a tile of lanes at a time.

It takes a year of every contract before the next year, so that the year's scenario values stay in
the fastest cache. Within a contract's year, its state and its cash flows stay in registers.
"""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.compiler import inlined, uncounted_kernel
from xladdin.core.lanes import (
    Lanes,
    align_stack,
    aligned_zeros,
    broadcast,
    fma,
    load,
    rarely,
    store,
)
from xladdin.core.structs import (
    ALL,
    Records,
    add_to,
    clear,
    dtype_of,
    restore,
    save,
    save_first_lane,
)
from xladdin.reserves import mechanics
from xladdin.reserves.assumptions import Assumptions
from xladdin.reserves.behaviour import Rules, rules_of
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.month import run_month
from xladdin.reserves.paths import COLUMNS, DISCOUNT
from xladdin.reserves.schedule import Schedule, schedule_of
from xladdin.reserves.state import (
    FIELDS_WITHOUT_RIDER,
    NEARLY_NOTHING,
    ShareWeights,
    State,
    Totals,
    Workings,
)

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


class _Room(NamedTuple):
    """The scenarios' arrays; and room for each contract's state, and for next month's growth."""

    tiles: Floats
    share_weights: Floats
    states: Floats
    growth: Floats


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


@inlined
def _run_year(
    schedule: Schedule,
    rules: Rules,
    has_rider: bool,
    is_tracing: bool,
    tile: int,
    year: int,
    row: int,
    room: _Room,
    results: Results,
) -> None:
    policy, tiles, years = schedule.policies[row], room.tiles, results.totals.shape[1]
    tile_year, is_sharing = tile * years + np.int64(year), len(room.share_weights) > 0
    state, totals, at = State(), Totals(), 12 * tile_year * COLUMNS
    carried = ALL if has_rider or rules.is_prescribed else FIELDS_WITHOUT_RIDER
    if year:
        restore(room.states, row, state, carried)
        before = _holding(schedule, row, tiles, at - COLUMNS)
    else:
        mechanics.start(policy, schedule.riders[row], state)
        before = state.account + NEARLY_NOTHING
    held = _holding(schedule, row, tiles, at)
    store(room.growth, 0, held / before)
    outgo = present_outgo = broadcast(0.0)
    line = 12 * (np.int64(row) * years + np.int64(year)) * is_tracing
    for month in range(_index(min(12, policy.months - 12 * np.int64(year)))):
        # Division is slow, so next month's is begun now. Left in a register, it would be put off.
        growth, before = load(room.growth, 0), held
        held = _holding(schedule, row, tiles, at + COLUMNS * (month < 11))
        store(room.growth, 0, held / before)
        discount, noted = load(tiles, at + DISCOUNT), results.workings[_index(line)]
        state.discount = broadcast(1.0) if is_sharing | is_tracing else discount
        run_month(schedule, rules, has_rider, row, year, month, growth, state, totals, noted)
        if rarely(is_sharing):
            earlier, outgo = outgo, _outgo(totals)
            present_outgo = fma(outgo - earlier, discount, present_outgo)
        if rarely(is_tracing):
            save_first_lane(results.states, line, state, ALL)
            save_first_lane(results.flows, line, totals, ALL)
            clear(totals)
            line += 1
        at += COLUMNS
    save(room.states, row, state, carried)
    totals.account_value = state.in_force * state.account
    totals.cash_value = totals.account_value * schedule.cash_shares[year, row]
    add_to(results.totals, tile_year, totals, ALL)
    if is_sharing:
        weights = ShareWeights()
        restore(room.share_weights, tile_year, weights, ALL)
        share = fma(present_outgo, weights.outgo, load(results.shares, row))
        share = fma(totals.account_value, weights.account_value, share)
        store(results.shares, row, fma(totals.cash_value, weights.cash_value, share))


@uncounted_kernel
def _project_tiles(schedule: Schedule, rules: Rules, room: _Room, results: Results) -> None:
    align_stack()
    is_tracing, own = len(results.states) > 0, Rules(False, rules.company, rules.tables)
    # As plain booleans, numba compiles the year once. LLVM then cuts each copy down to its case.
    no, yes = bool(0), bool(1)
    for tile in range(len(room.tiles)):
        for year in range(_index(len(schedule.months))):
            for row in range(_index(len(schedule.policies))):
                if schedule.policies[row].months <= 12 * np.int64(year):
                    continue
                has_rider = schedule.riders[row].kind > 0
                if is_tracing or rules.is_prescribed:
                    _run_year(
                        schedule, rules, has_rider, is_tracing, tile, year, row, room, results
                    )
                elif has_rider:
                    _run_year(schedule, own, yes, no, tile, year, row, room, results)
                else:
                    _run_year(schedule, own, no, no, tile, year, row, room, results)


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
    room = _Room(tiles, weights, aligned_zeros(count, len(State.FIELDS)), aligned_zeros(1))
    _project_tiles(schedule_of(contracts, basis), rules_of(basis), room, results)
    return results
