"""What both kernels do around a year: hold a contract's funds, and add up and discount results."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast, load, store
from xladdin.core.kernels.structs import add_times, clear
from xladdin.core.kernels.vector import Index, fma
from xladdin.reserves.mechanics import with_recoveries
from xladdin.reserves.paths import COLUMNS, DISCOUNT
from xladdin.reserves.schedule import Schedule
from xladdin.reserves.state import (
    NEARLY_NOTHING,
    State,
    Totals,
    Workings,
    share_parts_at,
    totals_at,
)


class Arrays(NamedTuple):
    """What a kernel reads of the scenarios, and its scratch.

    Attributes:
        share_weights: (tile, year, view, part, lane), for the first tiles or for none.
        states: Each contract's, from one year to the next.
        months: The cash flows of each month of the year at hand, over the contracts so far.
        shared: The present values of those, as they stood after the last contract.
        growth, earned: In each of those months, that of one contract's funds, and of the assets.
    """

    tiles: Floats
    share_weights: Floats
    states: Floats
    months: Floats
    shared: Floats
    growth: Floats
    earned: Floats
    is_discounted: bool


class Sums(NamedTuple):
    """What the kernel adds to.

    Attributes:
        totals: (tile, year, total, lane).
        shares: (contract, view, lane). A view has its own weights, as net and gross do.
        states, flows, workings: If a trail is asked for, those of the first lane in each month:
            (contract and month, field). There are then no totals.
    """

    totals: Floats
    shares: Floats
    states: Floats
    flows: Floats
    workings: Floats

    @property
    def trail(self) -> dict[str, Floats]:
        """Each field of the trail by name: (contract, month)."""
        names = State.FIELDS + Totals.FIELDS + Workings.FIELDS
        columns = zip(names, (*self.states.T, *self.flows.T, *self.workings.T), strict=True)
        return {name: values.reshape(len(self.shares), -1) for name, values in columns}


@inlined
def holding(schedule: Schedule, row: int, tiles: Floats, at: int) -> Lanes:
    """The starting fund values, grown by their wealth factors.

    It is never quite 0, so that an account that started empty has a growth of 1.
    """
    funds, values, held = schedule.funds, schedule.values, Index(1)
    total = fma(load(tiles, at + funds[row, 0]), values[row, 0], NEARLY_NOTHING)
    while funds[row, held]:
        total = fma(load(tiles, at + funds[row, held]), values[row, held], total)
        held += Index(1)
    return total


@inlined
def discount_at(arrays: Arrays, tile_year: int, month: int) -> Lanes:
    return load(arrays.tiles, (12 * tile_year + month) * COLUMNS + DISCOUNT)


@inlined
def close_contract(
    schedule: Schedule,
    has_plan_terms: bool,
    where: tuple[int, int, int],
    account_value: Lanes,
    uncharged: Lanes,
    arrays: Arrays,
    results: Sums,
) -> None:
    """Add a contract's balances at a year's end, and its shares of the year.

    `where` is the contract, the year, and that year's place among all the tiles'. `uncharged` is
    the part of the account value on which a surrender pays nothing.
    """
    row, year, tile_year = where
    share, totals = schedule.cash_shares[year, row], totals_at(results.totals, tile_year)
    cash_value = fma(uncharged, 1 - share, account_value * share)
    totals.account_value += account_value
    totals.cash_value += cash_value
    tiles, years, views = arrays.share_weights.shape[:3]
    if tile_year >= tiles * years:
        return
    outgo = ceded = guarantees = broadcast(0.0)
    for month in range(12):
        flows, discount = totals_at(arrays.months, month), discount_at(arrays, tile_year, month)
        less_fees = flows.claims + flows.living_claims - flows.fees
        paid = less_fees + flows.expenses - flows.surrender_charges
        if has_plan_terms:
            paid -= flows.interest_margin
            ceded = fma(with_recoveries(schedule.reinsurance, flows), discount, ceded)
            guarantees = fma(less_fees + flows.base_fees, discount, guarantees)
        outgo = fma(paid, discount, outgo)
    before = share_parts_at(arrays.shared, 0)
    for view in range(views):
        weights = share_parts_at(arrays.share_weights, tile_year * views + view)
        at = np.int64(row) * views + view
        total = fma(outgo - before.outgo, weights.outgo, load(results.shares, at))
        total = fma(ceded - before.reinsurance, weights.reinsurance, total)
        total = fma(guarantees - before.guarantees, weights.guarantees, total)
        total = fma(account_value, weights.account_value, total)
        store(results.shares, at, fma(cash_value, weights.cash_value, total))
    before.outgo, before.reinsurance, before.guarantees = outgo, ceded, guarantees


@inlined
def close_year(schedule: Schedule, tile_year: int, arrays: Arrays, results: Sums) -> None:
    """After every contract, move the months' cash flows to the year's."""
    totals = totals_at(results.totals, tile_year)
    for month in range(12):
        discount = discount_at(arrays, tile_year, month) if arrays.is_discounted else broadcast(1.0)
        add_times(totals, totals_at(arrays.months, month), discount)
        clear(totals_at(arrays.months, month))
    totals.reinsurance = with_recoveries(schedule.reinsurance, totals)
    clear(share_parts_at(arrays.shared, 0))
