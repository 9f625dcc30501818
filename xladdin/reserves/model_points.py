"""A small block that moves with the scenarios as a large one does."""

import heapq

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.names import FUNDS
from xladdin.reserves.contracts import Contracts

# Roughly each fund's volatility, in units of US equity's.
_RISKINESS = np.array(
    [
        {"US": 1, "INT": 1.1, "SMALL": 1.35, "AGGR": 1.65, "BALANCED": 0.65}.get(name, 0.15)
        for name in FUNDS
    ]
)


def _traits(contracts: Contracts) -> Floats:
    """Scaled so that a difference of 1 in any of them changes a contract's claims about as much."""
    held = np.maximum(contracts.accounts.sum(axis=1), 1e-9)
    mix = contracts.accounts / held[:, None] * _RISKINESS
    guarantee = np.maximum(contracts.rollup_base, contracts.ratchet_base)
    growing = np.clip(
        np.minimum(contracts.freeze_age, contracts.maturity_age) - contracts.age, 0, 15
    )
    rolled = np.minimum(
        contracts.rollup_base * (1 + contracts.rollup_rate) ** growing,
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
            1.5 * mix.sum(axis=1),
            1.5 * mix,
        ]
    )


def _cells(traits: Floats, sizes: Floats, count: int) -> list[Ints]:
    """Keep halving the most mixed cell, across the trait in which it varies most."""

    def entry(rows: Ints) -> tuple[float, int, Ints, Ints]:
        gaps = traits[rows] - np.average(traits[rows], axis=0, weights=sizes[rows])
        spreads = (sizes[rows, None] * gaps**2).sum(axis=0)
        lower = gaps[:, spreads.argmax()] < 0
        mixed = float(spreads.sum()) * (0 < lower.sum() < len(rows))
        return -mixed, int(rows[0]), rows[lower], rows[~lower]

    heap = [entry(np.arange(len(traits)))]
    while len(heap) < count and heap[0][0] < 0:
        for rows in heapq.heappop(heap)[2:]:
            heapq.heappush(heap, entry(rows))
    return [np.concatenate(item[2:]) for item in heap]


def model_points(contracts: Contracts, count: int) -> Contracts:
    """At most `count` contracts, each with the design of a typical one and its cell's totals."""
    if contracts.size <= count:
        return contracts
    guarantees = np.maximum(contracts.rollup_base, contracts.ratchet_base)
    traits = _traits(contracts)
    sizes = contracts.lives * (contracts.accounts.sum(axis=1) + guarantees) + 1e-9
    cells = _cells(traits, sizes, count)

    def typical(rows: Ints) -> int:
        gaps = traits[rows] - np.average(traits[rows], axis=0, weights=sizes[rows])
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
    return points._replace(
        lives=lives,
        accounts=accounts * np.clip(totals / np.maximum(held, 1e-9), 0.5, 2),
        rollup_base=points.rollup_base * scale,
        ratchet_base=points.ratchet_base * scale,
        rollup_cap=points.rollup_cap * np.maximum(scale, 1e-300),
        company_fee=by_size(contracts.company_fee),
        fund_fee=by_size(contracts.fund_fee),
    )
