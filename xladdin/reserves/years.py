"""What both kernels do around a contract's year: hold its funds, and add up its results."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import Lanes, broadcast, load, store
from xladdin.core.kernels.structs import Records, add_to, restore
from xladdin.core.kernels.vector import Index, fma
from xladdin.reserves.schedule import Schedule
from xladdin.reserves.state import NEARLY_NOTHING, Flows, ShareWeights, State, Totals, Workings


class Sums(NamedTuple):
    """What the kernel adds to.

    Attributes:
        totals: (tile, year, total, lane). Cash flows are discounted, unless shares are asked for.
        shares: (contract, view, lane). A view has its own weights, as net and gross do.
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
def outgo(totals: Totals) -> Lanes:
    """Before reinsurance."""
    paid = totals.claims + totals.living_claims + totals.expenses
    return paid - totals.fees - totals.surrender_charges - totals.interest_margin


@inlined
def discount_the_month(totals: Totals, discount: Lanes, so_far: Flows, present: Flows) -> None:
    """Add to `present` what the totals have gained since `so_far`, which is brought up to date."""
    paid, ceded = outgo(totals), totals.reinsurance
    present.outgo = fma(paid - so_far.outgo, discount, present.outgo)
    present.reinsurance = fma(ceded - so_far.reinsurance, discount, present.reinsurance)
    so_far.outgo, so_far.reinsurance = paid, ceded


@inlined
def holding(schedule: Schedule, row: int, tiles: Floats, at: int) -> Lanes:
    """The starting fund values, grown by their wealth factors.

    It is never quite 0, so that an account that started empty has a growth of 1.
    """
    total, held = broadcast(NEARLY_NOTHING), Index(0)
    while schedule.values[row, held]:
        wealth = load(tiles, at + schedule.funds[row, held])
        total, held = fma(wealth, schedule.values[row, held], total), held + Index(1)
    return total


@inlined
def close_year(
    schedule: Schedule,
    year: int,
    tile_year: int,
    row: int,
    totals: Totals,
    present: Flows,
    share_weights: Floats,
    results: Sums,
) -> None:
    """`totals.cash_value` comes as the part of the account value on which nothing is charged."""
    share = schedule.cash_shares[year, row]
    totals.cash_value = fma(totals.cash_value, 1 - share, totals.account_value * share)
    add_to(results.totals, tile_year, totals)
    views, weights = share_weights.shape[2], ShareWeights()
    for view in range(views):
        restore(share_weights, tile_year * views + view, weights)
        at = np.int64(row) * views + view
        total = fma(present.outgo, weights.outgo, load(results.shares, at))
        total = fma(present.reinsurance, weights.reinsurance, total)
        total = fma(totals.account_value, weights.account_value, total)
        store(results.shares, at, fma(totals.cash_value, weights.cash_value, total))
