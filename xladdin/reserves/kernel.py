"""The projection's inner loop: some contracts on some scenarios, a tile of lanes at a time.

It takes a year of every contract before the next year, so that the year's scenario values and cash
flows stay in the fastest cache. Within a contract's year, its state stays in registers.
"""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.buffers import zero_lanes
from xladdin.core.kernels.compiler import inlined, uncounted_kernel
from xladdin.core.kernels.lanes import align_stack, broadcast, load, store
from xladdin.core.kernels.structs import clear, save_first_lane, write_back
from xladdin.core.kernels.vector import Index, greater
from xladdin.reserves import mechanics
from xladdin.reserves.assumptions import Assumptions
from xladdin.reserves.behaviour import Rules, rules_of
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.death_only import knows_every_term, project_death_benefits
from xladdin.reserves.month import run_month
from xladdin.reserves.paths import COLUMNS
from xladdin.reserves.schedule import Schedule, schedule_of
from xladdin.reserves.state import ShareParts, State, Totals, Workings, state_at, totals_at
from xladdin.reserves.years import Arrays, Sums, close_contract, close_year, discount_at, holding

_Where = tuple[int, int, int]


@inlined
def _run_months(
    schedule: Schedule,
    rules: Rules,
    has_rider: bool,
    has_plan_terms: bool,
    is_eventful: bool,
    where: _Where,
    months: tuple[int, int],
    arrays: Arrays,
    state: State,
    noted: Workings,
) -> None:
    row, year, _ = where
    for month in range(Index(months[0]), Index(months[1])):
        growth, earned = load(arrays.growth, month), load(arrays.earned, month)
        when, totals = (row, year, month), totals_at(arrays.months, month)
        run_month(
            schedule, rules, has_rider, has_plan_terms, is_eventful, when, growth, earned, state,
            totals, noted,
        )  # fmt: skip


@inlined
def _note_growth(schedule: Schedule, where: _Where, end: int, arrays: Arrays, state: State) -> None:
    """Ahead of the months, which would otherwise each wait for a division."""
    row, _, tile_year = where
    before, at = state.holding, 12 * tile_year * COLUMNS
    for month in range(Index(end)):
        held, at = holding(schedule, row, arrays.tiles, at), at + COLUMNS
        store(arrays.growth, month, held / before)
        before = held
    state.holding = before


@inlined
def _run_year(
    schedule: Schedule,
    rules: Rules,
    has_plan_terms: bool,
    where: _Where,
    arrays: Arrays,
    results: Sums,
) -> None:
    """Most months are quiet, and run in a short loop that has registers for all that it needs."""
    row, year, _ = where
    policy, state = schedule.policies[row], state_at(arrays.states, row)
    is_tracing = len(results.states) > 0
    has_rider, own = schedule.riders[row].kind > 0, Rules(False, rules.company, rules.tables)
    if not year:
        clear(state)
        mechanics.start(policy, schedule.riders[row], state)
    # As plain booleans, numba compiles the months once. LLVM then cuts each copy down to its case.
    no, yes, month, end = bool(0), bool(1), 0, min(12, policy.months - 12 * np.int64(year))
    _note_growth(schedule, where, end, arrays, state)
    while month < end:
        event = month if is_tracing else min(end, schedule.months[year, row, month].next_event)
        quiet, unread, noted = (month, event), Workings(), Workings()
        if has_plan_terms:
            _run_months(schedule, rules, has_rider, yes, no, where, quiet, arrays, state, unread)
        elif rules.is_prescribed or not has_rider:
            _run_months(schedule, rules, has_rider, no, no, where, quiet, arrays, state, unread)
        else:
            _run_months(schedule, own, yes, no, no, where, quiet, arrays, state, unread)
        if event == end:
            break
        one, month = (event, event + 1), event + 1
        _run_months(
            schedule, rules, has_rider, has_plan_terms, yes, where, one, arrays, state, noted
        )
        if is_tracing:
            line = 12 * (np.int64(row) * results.totals.shape[1] + np.int64(year)) + event
            _note_trail(schedule, line, state, totals_at(arrays.months, event), noted, results)
    write_back(state)
    uncharged = state.in_force * greater(state.account - policy.chargeable_premium, 0.0)
    account_value = state.in_force * state.account
    close_contract(schedule, has_plan_terms, where, account_value, uncharged, arrays, results)


@inlined
def _note_trail(
    schedule: Schedule, line: int, state: State, totals: Totals, noted: Workings, results: Sums
) -> None:
    totals.reinsurance = mechanics.with_recoveries(schedule.reinsurance, totals)
    save_first_lane(results.states, line, state)
    save_first_lane(results.flows, line, totals)
    save_first_lane(results.workings, line, noted)
    clear(totals)


@inlined
def _note_earned(arrays: Arrays, tile_year: int, year: int) -> None:
    before = discount_at(arrays, tile_year, -1) if year else broadcast(1.0)
    for month in range(12):
        discount = discount_at(arrays, tile_year, month)
        store(arrays.earned, month, before / discount)
        before = discount


@uncounted_kernel
def _project_tiles(
    schedule: Schedule, rules: Rules, has_plan_terms: bool, arrays: Arrays, results: Sums
) -> None:
    align_stack()
    for tile in range(len(arrays.tiles)):
        for year in range(Index(len(schedule.months))):
            tile_year = tile * results.totals.shape[1] + np.int64(year)
            if has_plan_terms:
                _note_earned(arrays, tile_year, year)
            for row in range(Index(len(schedule.policies))):
                if schedule.policies[row].months > 12 * np.int64(year):
                    where = row, year, tile_year
                    _run_year(schedule, rules, has_plan_terms, where, arrays, results)
            close_year(schedule, tile_year, arrays, results)


def by_kernel(contracts: Contracts, basis: Assumptions) -> list[Ints]:
    """All the rows, with any that can take the faster kernel set apart."""
    is_plain = contracts.has("none")
    plain, others = np.flatnonzero(is_plain), np.flatnonzero(~is_plain)
    if len(plain) and len(others) and not basis.standard and knows_every_term(contracts, basis):
        return [plain, others]
    return [np.arange(contracts.size)]


def run_kernel(
    contracts: Contracts,
    basis: Assumptions,
    tiles: Floats,
    share_weights: Floats | None = None,
    is_discounted: bool = True,
    with_trail: bool = False,
) -> Sums:
    count, months = contracts.size, tiles.shape[1]
    lines = count * months * with_trail
    arrays = Arrays(
        tiles=tiles,
        share_weights=np.empty((0,) * 5) if share_weights is None else share_weights,
        states=zero_lanes(count, len(State.FIELDS)),
        months=zero_lanes(12, len(Totals.FIELDS)),
        shared=zero_lanes(len(ShareParts.FIELDS)),
        growth=zero_lanes(12),
        earned=zero_lanes(12),
        is_discounted=is_discounted,
    )
    results = Sums(
        totals=zero_lanes(len(tiles), months // 12, len(Totals.FIELDS)),
        shares=zero_lanes(count, arrays.share_weights.shape[2]),
        states=np.zeros((lines, len(State.FIELDS))),
        flows=np.zeros((lines, len(Totals.FIELDS))),
        workings=np.zeros((lines, len(Workings.FIELDS))),
    )
    schedule, riders = schedule_of(contracts, basis), contracts.riders
    has_plan_terms = not knows_every_term(contracts, basis) or bool(
        riders["simple_base"].any() or riders["steps_up_balance"].any()
    )
    if basis.standard or with_trail or has_plan_terms or contracts.has_riders:
        _project_tiles(schedule, rules_of(basis, contracts), has_plan_terms, arrays, results)
    else:
        project_death_benefits(schedule, basis.behaviour, arrays, results)
    return results
