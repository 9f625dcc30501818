"""Heitsch and Römisch (2003): keep adding the row that most lowers the mean distance to the picks.

Every candidate's cost is kept up to date. A pick changes it only through the rows that the pick
takes over, and there are ever fewer of those, so 200 picks cost about seven passes and not 200.
"""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import Progress, fill_blocks, silent
from xladdin.core.kernels.compiler import inlined, kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, broadcast, load, store
from xladdin.core.kernels.vector import fma, lesser, sqrt
from xladdin.reduction.distances import Points, four_squared_distances, squared_distance

MOST_ROWS = 50_000
MOST_WORK = 5e11
"""Rows squared times columns. This much takes a few minutes."""

# Costs this close, as a share of the first, are a tie that only rounding has broken.
_TIE = 1e-13


@inlined
def _with_fall(
    change: Lanes, square: Lanes, row: int, weights: Floats, before: Floats, after: Floats
) -> Lanes:
    distance = sqrt(square)
    fall = lesser(distance, after[row]) - lesser(distance, before[row])
    return fma(fall, weights[row], change)


@kernel
def _update(
    tiles: Floats, rows: Floats, weights: Floats, before: Floats, after: Floats, costs: Floats
) -> None:
    """A candidate's cost is the sum over rows of weight x min(distance, the row's nearest)."""
    for tile in range(len(tiles)):
        change = broadcast(0)
        fours = len(rows) - len(rows) % 4
        for row in range(0, fours, 4):
            one, two, three, four = four_squared_distances(tiles, tile, rows, row)
            change = _with_fall(change, one, row, weights, before, after)
            change = _with_fall(change, two, row + 1, weights, before, after)
            change = _with_fall(change, three, row + 2, weights, before, after)
            change = _with_fall(change, four, row + 3, weights, before, after)
        for row in range(fours, len(rows)):
            square = squared_distance(tiles, tile, rows, row)
            change = _with_fall(change, square, row, weights, before, after)
        store(costs, tile, load(costs, tile) + change)


def fits(rows: int, columns: int) -> bool:
    return rows <= MOST_ROWS and rows**2 * columns <= MOST_WORK


def forward(points: Points, weights: Floats, size: int, progress: Progress = silent) -> Ints:
    count = len(points)
    tiled_costs = np.zeros((len(points.tiles), WIDTH))
    costs = tiled_costs.ravel()[:count]

    def update(changed: Ints, before: Floats, after: Floats) -> None:
        some = points.rows[changed], weights[changed], before[changed], after[changed]
        blocks = points.blocks(len(changed))
        fill_blocks(
            lambda block: _update(points.tiles[block], *some, tiled_costs[block]),
            blocks,
            "",
            threads=points.threads,
        )

    nearest = np.full(count, np.inf)
    update(np.arange(count), np.zeros(count), nearest)
    tie = _TIE * costs.min()
    picks: list[int] = []
    while len(picks) < size and nearest.any():
        # A row that is picked, or the same as one that is, has nothing to add.
        open_costs = np.where(nearest > 0, costs, np.inf)
        picks.append(int(np.argmax(open_costs <= open_costs.min() + tie)))
        before, nearest = nearest, np.minimum(nearest, points.nearest(np.array(picks[-1:]))[1])
        if len(picks) < size:
            update(np.flatnonzero(nearest < before), before, nearest)
        progress("Picking", len(picks), size)
    return np.array(picks)
