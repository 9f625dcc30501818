"""The projection's inner loop: some contracts on some scenarios, a tile of lanes at a time.

It takes a year of every contract before the next year, so that the year's scenario values stay in
the fastest cache. Within a contract's year, its state and its cash flows stay in registers.
"""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.buffers import zero_lanes
from xladdin.core.kernels.compiler import inlined, uncounted_kernel
from xladdin.core.kernels.lanes import align_stack, broadcast, load, rarely, store
from xladdin.core.kernels.structs import clear, dtype_of, restore, save, save_first_lane
from xladdin.core.kernels.vector import Index, greater
from xladdin.reserves import mechanics
from xladdin.reserves.assumptions import Assumptions
from xladdin.reserves.behaviour import Rules, rules_of
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.death_only import knows_every_term, project_death_benefits
from xladdin.reserves.month import run_month
from xladdin.reserves.paths import COLUMNS, DISCOUNT
from xladdin.reserves.schedule import Schedule, schedule_of
from xladdin.reserves.state import NEARLY_NOTHING, Flows, State, Totals, Workings
from xladdin.reserves.years import Sums, close_year, discount_the_month, holding

_WORKINGS = dtype_of(Workings)


class _Arrays(NamedTuple):
    """The scenarios' arrays, and scratch for each contract's state and next month's growth.

    `earned` is the assets' growth in each month of the year at hand.
    """

    tiles: Floats
    share_weights: Floats
    states: Floats
    growth: Floats
    earned: Floats


@inlined
def _run_year(
    schedule: Schedule,
    rules: Rules,
    has_rider: bool,
    has_plan_terms: bool,
    is_tracing: bool,
    where: tuple[int, int, int],
    arrays: _Arrays,
    results: Sums,
) -> None:
    tile, year, row = where
    policy, tiles, years = schedule.policies[row], arrays.tiles, results.totals.shape[1]
    tile_year, is_sharing = tile * years + np.int64(year), len(arrays.share_weights) > 0
    state, totals, at = State(), Totals(), 12 * tile_year * COLUMNS
    if year:
        restore(arrays.states, row, state)
        before = holding(schedule, row, tiles, at - COLUMNS)
    else:
        mechanics.start(policy, schedule.riders[row], state)
        before = broadcast(policy.in_funds + NEARLY_NOTHING)
    held = holding(schedule, row, tiles, at)
    store(arrays.growth, 0, held / before)
    so_far, present = Flows(), Flows()
    line = 12 * (np.int64(row) * years + np.int64(year)) * is_tracing
    for month in range(Index(min(12, policy.months - 12 * np.int64(year)))):
        # Division is slow, so next month's is begun now. Left in a register, it would be put off.
        growth, before = load(arrays.growth, 0), held
        held = holding(schedule, row, tiles, at + COLUMNS * (month < 11))
        store(arrays.growth, 0, held / before)
        discount, noted = load(tiles, at + DISCOUNT), results.workings[Index(line)]
        state.discount = broadcast(1.0) if is_sharing | is_tracing else discount
        earned = load(arrays.earned, month)
        run_month(
            schedule,
            rules,
            has_rider,
            has_plan_terms,
            row,
            year,
            month,
            growth,
            earned,
            state,
            totals,
            noted,
        )
        if rarely(is_sharing):
            discount_the_month(totals, discount, so_far, present)
        if rarely(is_tracing):
            save_first_lane(results.states, line, state)
            save_first_lane(results.flows, line, totals)
            clear(totals)
            line += 1
        at += COLUMNS
    save(arrays.states, row, state)
    totals.account_value = state.in_force * state.account
    if has_plan_terms:
        totals.cash_value = state.in_force * greater(state.account - policy.chargeable_premium, 0.0)
    close_year(schedule, year, tile_year, row, totals, present, arrays.share_weights, results)


@inlined
def _note_earned(arrays: _Arrays, tile_year: int, year: int) -> None:
    at = 12 * tile_year * COLUMNS + DISCOUNT
    before = load(arrays.tiles, at - COLUMNS) if year else broadcast(1.0)
    for month in range(12):
        discount = load(arrays.tiles, at + month * COLUMNS)
        store(arrays.earned, month, before / discount)
        before = discount


@uncounted_kernel
def _project_tiles(
    schedule: Schedule, rules: Rules, has_plan_terms: bool, arrays: _Arrays, results: Sums
) -> None:
    align_stack()
    is_tracing, own = len(results.states) > 0, Rules(False, rules.company, rules.tables)
    # As plain booleans, numba compiles the year once. LLVM then cuts each copy down to its case.
    no, yes = bool(0), bool(1)
    for tile in range(len(arrays.tiles)):
        for year in range(Index(len(schedule.months))):
            if has_plan_terms:
                _note_earned(arrays, tile * results.totals.shape[1] + np.int64(year), year)
            for row in range(Index(len(schedule.policies))):
                if schedule.policies[row].months <= 12 * np.int64(year):
                    continue
                has_rider, where = schedule.riders[row].kind > 0, (tile, year, row)
                if has_plan_terms or is_tracing:
                    _run_year(schedule, rules, has_rider, yes, is_tracing, where, arrays, results)
                elif rules.is_prescribed or not has_rider:
                    _run_year(schedule, rules, has_rider, no, no, where, arrays, results)
                else:
                    _run_year(schedule, own, yes, no, no, where, arrays, results)


def run_kernel(
    contracts: Contracts,
    basis: Assumptions,
    tiles: Floats,
    share_weights: Floats | None = None,
    with_trail: bool = False,
) -> Sums:
    """`share_weights` is (tile, year, view, weight, lane)."""
    count, months = contracts.size, tiles.shape[1]
    lines = count * months * with_trail
    weights = np.empty((0,) * 5) if share_weights is None else share_weights
    results = Sums(
        totals=zero_lanes(len(tiles), months // 12, len(Totals.FIELDS)),
        shares=zero_lanes(count, weights.shape[2]),
        states=np.zeros((lines, len(State.FIELDS))),
        flows=np.zeros((lines, len(Totals.FIELDS))),
        workings=np.zeros(max(lines, 1), _WORKINGS),
    )
    schedule, riders = schedule_of(contracts, basis), contracts.riders
    has_plan_terms = not knows_every_term(contracts, basis) or bool(
        riders["simple_base"].any() or riders["steps_up_balance"].any()
    )
    if basis.standard or with_trail or has_plan_terms or contracts.has_riders:
        arrays = _Arrays(
            tiles=tiles,
            share_weights=weights,
            states=zero_lanes(count, len(State.FIELDS)),
            growth=zero_lanes(1),
            earned=zero_lanes(12),
        )
        _project_tiles(schedule, rules_of(basis, contracts), has_plan_terms, arrays, results)
    else:
        project_death_benefits(schedule, basis.behaviour, tiles, weights, results)
    return results
