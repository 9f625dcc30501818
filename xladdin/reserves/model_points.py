"""A small block that moves with the scenarios as a large one does."""

import heapq

import numpy as np

from xladdin.core.arrays import Floats, Ints, power
from xladdin.core.names import FUNDS
from xladdin.core.riders import RIDERS
from xladdin.reserves.contracts import BENEFITS, Contracts

# Roughly each fund's volatility, in units of US equity's.
_RISKINESS = np.array(
    [
        {"US": 1, "INT": 1.1, "SMALL": 1.35, "AGGR": 1.65, "BALANCED": 0.65}.get(name, 0.15)
        for name in FUNDS
    ]
)


def _traits(contracts: Contracts) -> Floats:
    """Scaled so that a difference of 1 in any of them changes a contract's claims about as much."""
    held = np.maximum(contracts.account, 1e-9)
    mix = contracts.accounts / held[:, None] * _RISKINESS
    guarantee = contracts.death_guarantees
    growing = np.clip(
        np.minimum(contracts.freeze_age, contracts.maturity_age) - contracts.age, 0, 15
    )
    rolled = np.minimum(
        contracts.rollup_base * power(1 + contracts.rollup_rate, growing),
        np.maximum(contracts.rollup_cap, contracts.rollup_base),
    )
    return np.column_stack(
        [
            contracts.age / 12,
            np.minimum(contracts.maturity_age - contracts.age, 30) / 20,
            contracts.sex / 3,
            2 * np.log(np.clip(guarantee / held, 0.3, 5)),
            2 * np.log(np.clip(np.maximum(rolled, guarantee) / held, 0.3, 10)),
            contracts.ratchets * growing / 12,
            10 * contracts.withdrawal_rate,
            10 * contracts.withdrawal_rate * contracts.dollar_for_dollar,
            100 * contracts.company_fee,
            50 * contracts.fund_fee,
            np.minimum(contracts.duration, 120) / 200,
            3 * mix.sum(axis=1),
            2 * mix,
            *_rider_traits(contracts, held),
            *_plan_traits(contracts, held),
        ]
    )


def _rider_traits(contracts: Contracts, held: Floats) -> list[Floats]:
    """A living benefit's claims are several times a death benefit's, so these count for more."""
    if not contracts.has_riders:
        return []
    riders, years_in_force = contracts.riders, contracts.duration // 12
    wait = np.maximum(riders["due_year"] - years_in_force, contracts.start_age - contracts.age)
    wait = np.clip(wait, 0, 25)
    growing = np.minimum(
        contracts.freeze_age - contracts.age, riders["rollup_years"] - years_in_force
    )
    growing = np.where(riders["rolls_up_while_withdrawing"], growing, np.minimum(growing, wait))
    rolled = riders["benefit_base"] * power(1 + riders["rollup_rate"], np.clip(growing, 0, 25))
    paid = np.where(
        contracts.has("gmab"), 1, 16 * (riders["income_rate"] + riders["withdrawal_rate"])
    )
    traits = (
        contracts.age / 8,
        wait / 5,
        5 * np.log(np.clip(rolled * paid / held, 0.3, 5)),
        2 * np.log(np.clip(riders["balance"] / held, 0.3, 5)),
        riders["ratchets"],
        riders["renewal_years"] > 0,
        200 * riders["fee"],
        riders["fee_on_account"] / 3,
    )
    return [(riders["kind"] > 0) * np.asarray(trait, float) for trait in traits]


def _plan_traits(contracts: Contracts, held: Floats) -> list[Floats]:
    """Only those that some contract has."""
    riders = contracts.riders
    traits = (
        3 * contracts.fixed_account / held,
        50 * contracts.fixed_account_rate * contracts.fixed_account / held,
        100 * contracts.fee_on_guarantee,
        contracts.has_two_lives + contracts.years_to_younger / 8,
        (riders["simple_base"] > 0) / 3,
        riders["steps_up_balance"] / 2,
    )
    return [trait for trait in traits if trait.any()]


def _deviations(traits: Floats, sizes: Floats) -> Floats:
    """Some contracts' traits, less their mean by size."""
    return np.asarray(traits - np.average(traits, axis=0, weights=sizes))


def _cells(traits: Floats, sizes: Floats, kinds: Ints, count: int) -> list[Ints]:
    """From a cell for each kind, keep halving the most mixed, across its most varied trait."""

    def entry(rows: Ints) -> tuple[float, int, Ints, Ints]:
        gaps = _deviations(traits[rows], sizes[rows])
        spreads = (sizes[rows, None] * gaps**2).sum(axis=0)
        lower = gaps[:, spreads.argmax()] < 0
        mixed = float(spreads.sum()) * (0 < lower.sum() < len(rows))
        return -mixed, int(rows[0]), rows[lower], rows[~lower]

    heap = sorted(entry(np.flatnonzero(kinds == kind)) for kind in np.unique(kinds))
    while len(heap) < count and heap[0][0] < 0:
        for rows in heapq.heappop(heap)[2:]:
            heapq.heappush(heap, entry(rows))
    return [np.concatenate(item[2:]) for item in heap]


def _evened(sizes: Floats, traits: Floats, kinds: Ints) -> Floats:
    """Each rider's own reserve matters too, so a rare or simple one gets more than its share."""
    spreads = np.ones(len(RIDERS))
    for kind in np.unique(kinds):
        rows = kinds == kind
        gaps = _deviations(traits[rows], sizes[rows])
        spreads[kind] = (sizes[rows, None] * gaps**2).sum() + 1e-9
    evened: Floats = sizes / power(spreads[kinds], 0.75)
    return evened


def model_points(contracts: Contracts, count: int) -> Contracts:
    """Contracts with the design of a typical one and their cell's totals.

    There are at most `count`, or else one for each design in each segment.
    """
    if contracts.size <= count:
        return contracts
    guarantees, bases = contracts.death_guarantees, contracts.riders["benefit_base"]
    traits = _traits(contracts)
    sizes = contracts.lives * (contracts.account + guarantees + 2 * bases) + 1e-9
    kinds = contracts.designs + len(BENEFITS) * len(RIDERS) * contracts.segment
    cells = _cells(traits, _evened(sizes, traits, contracts.riders["kind"]), kinds, count)

    def typical(rows: Ints) -> int:
        gaps = _deviations(traits[rows], sizes[rows])
        return int(rows[(gaps**2).sum(axis=1).argmin()])

    def per_life(values: Floats) -> Floats:
        lives = contracts.lives + 1e-300
        return np.array([np.average(values[rows], axis=0, weights=lives[rows]) for rows in cells])

    def by_size(values: Floats) -> Floats:
        return np.array([np.average(values[rows], weights=sizes[rows]) for rows in cells])

    rows = np.array([typical(rows) for rows in cells])
    points = contracts.part(rows)
    scale = per_life(guarantees) / np.maximum(guarantees[rows], 1e-9)
    lives = np.array([contracts.lives[rows].sum() for rows in cells])
    # Averaging the cell's funds would diversify away its risk. So the typical mix is kept, and each
    # fund is then scaled to the block's total.
    mix = points.accounts / np.maximum(points.accounts.sum(axis=1, keepdims=True), 1e-9)
    accounts = mix * per_life(contracts.accounts.sum(axis=1))[:, None]
    totals, held = (
        (n[:, None] * a).sum(axis=0)
        for n, a in ((contracts.lives, contracts.accounts), (lives, accounts))
    )
    for amount in ("benefit_base", "balance"):
        points.riders[amount] = per_life(contracts.riders[amount])
    points.riders["simple_base"] *= points.riders["benefit_base"] / np.maximum(bases[rows], 1e-9)
    points.riders["fee"] = by_size(contracts.riders["fee"])
    fixed, interest = (
        per_life(contracts.fixed_account),
        contracts.fixed_account * contracts.fixed_account_rate,
    )
    sizes_to_cell = per_life(contracts.account) / np.maximum(points.account, 1e-9)
    return points._replace(
        lives=lives,
        accounts=accounts * np.clip(totals / np.maximum(held, 1e-9), 0.5, 2),
        rollup_base=points.rollup_base * scale,
        ratchet_base=points.ratchet_base * scale,
        rollup_cap=points.rollup_cap * np.maximum(scale, 1e-300),
        company_fee=by_size(contracts.company_fee),
        base_fee=by_size(contracts.base_fee),
        fund_fee=by_size(contracts.fund_fee),
        fee_on_guarantee=by_size(contracts.fee_on_guarantee),
        fixed_account=fixed,
        fixed_account_rate=per_life(interest) / np.maximum(fixed, 1e-9),
        chargeable_premium=points.chargeable_premium * np.maximum(sizes_to_cell, 1e-300),
        cash_value_gap=per_life(contracts.cash_value_gap),
    )
