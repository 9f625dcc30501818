"""Chueh (2002): keep adding the row that is farthest from its nearest pick."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import Progress, silent, split
from xladdin.core.kernels.compiler import kernel
from xladdin.core.kernels.lanes import WIDTH, load, store
from xladdin.core.kernels.vector import lesser
from xladdin.reduction.distances import Points, squared_distance

_PICKS_A_REPORT = 100


@kernel
def _extend(
    tiles: Floats, rows: Floats, picks: Ints, known: int, squares: Floats, seen: Ints, most: Floats
) -> int:
    """Fill in `picks` after the first `known`, and count them all. Duplicates may leave too few.

    A row's distance only shrinks, so a tile whose farthest was not the farthest is left as it was
    until it might be. `seen` is how many picks each tile has met, and `most` its greatest square.
    """
    for count in range(known, len(picks)):
        best, greatest = 0, 0.0
        for tile in range(len(tiles)):
            if most[tile] <= greatest:
                continue
            least = load(squares, tile)
            for pick in range(seen[tile], count):
                least = lesser(squared_distance(tiles, tile, rows, picks[pick]), least)
            store(squares, tile, least)
            seen[tile], most[tile] = count, 0.0
            for lane in range(WIDTH):
                most[tile] = max(most[tile], squares[tile, lane])
                if squares[tile, lane] > greatest:
                    best, greatest = tile * WIDTH + lane, squares[tile, lane]
        if greatest == 0:
            return count
        picks[count] = best
    return len(picks)


def farthest(
    points: Points, size: int, progress: Progress = silent, weights: Floats | None = None
) -> Ints:
    """It starts from the row nearest to the mean, which is all that `weights` change."""
    picks = np.empty(size, np.int64)
    gaps = points.rows - np.average(points.rows, axis=0, weights=weights)
    picks[0] = np.einsum("ij,ij->i", gaps, gaps).argmin()
    tiles = len(points.tiles)
    state = np.full((tiles, WIDTH), np.inf), np.zeros(tiles, np.int64), np.full(tiles, np.inf)
    for some in split(size, _PICKS_A_REPORT, start=1):
        count = _extend(points.tiles, points.rows, picks[: some.stop], some.start, *state)
        progress("Picking", some.stop, size)
        if count < some.stop:
            return picks[:count]
    return picks
