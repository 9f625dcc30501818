"""Pivots by radius: every row that is at least alpha x D from the pivots so far becomes one."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.compiler import kernel
from xladdin.core.kernels.lanes import WIDTH, any_below, broadcast, store
from xladdin.core.kernels.vector import greater
from xladdin.reduction.distances import Points, squared_distance

_MOST_TRIALS = 40
# The count does not fall smoothly with alpha, so the search takes one this near to the size.
_NEAR_ENOUGH = 0.995


class Centre(NamedTuple):
    """The first pivot, and D, in the points' own unit."""

    row: int
    reach: float


@kernel
def _farthest_squares(tiles: Floats, rows: Floats) -> Floats:
    squares = np.empty((len(tiles), WIDTH))
    for tile in range(len(tiles)):
        most = broadcast(0)
        for row in range(len(rows)):
            most = greater(squared_distance(tiles, tile, rows, row), most)
        store(squares, tile, most)
    return squares


def centre_of(points: Points, sample_size: int, seed: int) -> Centre:
    """Of a random sample, the row whose farthest other is nearest, and that distance."""
    order = np.random.Generator(np.random.Philox(seed)).random(len(points)).argsort()
    rows = np.sort(order[:sample_size])
    sample = Points(points.rows[rows])
    squares = _farthest_squares(sample.tiles, sample.rows).ravel()[: len(rows)]
    row, reach = int(rows[squares.argmin()]), sample.unit * float(np.sqrt(squares.min()))
    # A sample of duplicates has no size of its own.
    return Centre(row, reach or float(points.nearest(np.array([row]))[1].max()) or 1.0)


@kernel
def _scan(rows: Floats, first: int, square: float, most: int) -> Ints:
    """The pivots, stopping at the first one past `most`."""
    picks = np.empty(most + 1, np.int64)
    tiles = np.full((most // WIDTH + 1, rows.shape[1], WIDTH), np.inf)
    picks[0], count, limit = first, 1, broadcast(square)
    tiles[0, :, 0] = rows[first]
    for row in range(len(rows)):
        for tile in range((count + WIDTH - 1) // WIDTH):
            if any_below(squared_distance(tiles, tile, rows, row), limit):
                break
        else:
            picks[count] = row
            tiles[count // WIDTH, :, count % WIDTH] = rows[row]
            count += 1
            if count > most:
                break
    return picks[:count]


def pivots(points: Points, centre: Centre, alpha: float, most: int) -> Ints | None:
    """None where there would be more than `most`."""
    picks = _scan(points.rows, centre.row, max((alpha * centre.reach) ** 2, 1e-300), most)
    return picks if len(picks) <= most else None


def pivots_of_size(points: Points, centre: Centre, size: int) -> tuple[Ints, float]:
    """At most `size` pivots, and their alpha, which for a very small size may pass 1."""
    low, high = 0.0, 1.0
    while (best := pivots(points, centre, high, size)) is None:
        low, high = high, 2 * high
    alpha = high
    for _ in range(_MOST_TRIALS):
        if len(best) >= _NEAR_ENOUGH * size or high - low < 1e-4 * high:
            break
        middle = (low + high) / 2
        if (picks := pivots(points, centre, middle, size)) is None:
            low = middle
        else:
            high = middle
            if len(picks) > len(best):
                best, alpha = picks, middle
    return best, alpha
