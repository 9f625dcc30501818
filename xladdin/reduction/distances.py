"""Euclidean distances between a matrix's rows, a tile at a time, with no matrix of distances."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import fill_blocks, split
from xladdin.core.kernels.compiler import inlined, kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, broadcast, load, store
from xladdin.core.kernels.tracing import where_below
from xladdin.core.kernels.vector import Index, fma, lesser

_WORK_A_BLOCK = 20_000_000


class Points:
    """A matrix's rows, and a copy of them as tiles: (tile, column, lane).

    Spare lanes of the last tile repeat the last row, so they are never nearer or farther than it.
    """

    def __init__(self, matrix: Floats, threads: int | None = None) -> None:
        # A power of two changes no comparison, and keeps squares from overflowing or vanishing.
        reach = float((matrix.max(axis=0) / 2 - matrix.min(axis=0) / 2).max())
        self.unit = float(2.0 ** np.frexp(reach)[1])
        self.rows: Floats = np.ascontiguousarray(matrix / self.unit)
        self.threads = threads
        padded = np.pad(self.rows, [(0, -len(matrix) % WIDTH), (0, 0)], mode="edge")
        self.tiles = np.ascontiguousarray(padded.reshape(-1, WIDTH, matrix.shape[1]).swapaxes(1, 2))

    def __len__(self) -> int:
        return len(self.rows)

    def blocks(self, against: int) -> list[slice]:
        """Blocks of tiles, each a few milliseconds' work against this many rows."""
        return split(len(self.tiles), max(1, _WORK_A_BLOCK // (against * self.tiles[0].size)))

    def nearest(self, picks: Ints) -> tuple[Ints, Floats]:
        """For each row, which of the picks is nearest, the first on a tie; and how far it is."""
        owners, squares = np.empty((2, len(self.tiles), WIDTH))
        centres = self.rows[picks]

        def work(block: slice) -> None:
            _nearest(self.tiles[block], centres, owners[block], squares[block])

        fill_blocks(work, self.blocks(len(picks)), "", threads=self.threads)
        count = len(self)
        return owners.ravel()[:count].astype(np.int64), np.sqrt(squares.ravel()[:count])

    def gathered(self, picks: Ints, weights: Floats) -> Floats:
        """Each pick's weight, when every row gives its own to the nearest."""
        return np.bincount(self.nearest(picks)[0], weights, len(picks)).astype(np.float64)


@inlined
def squared_distance(tiles: Floats, tile: int, points: Floats, row: int) -> Lanes:
    """From each lane of a tile to one row of `points`."""
    total, columns = broadcast(0), tiles.shape[1]
    for column in range(columns):
        gap = load(tiles, tile * columns + column) - points[Index(row), column]
        total = fma(gap, gap, total)
    return total


@inlined
def four_squared_distances(
    tiles: Floats, tile: int, points: Floats, row: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """To four rows from `row`. One sum alone would wait on each addition before the next."""
    one = two = three = four = broadcast(0)
    at, columns = Index(row), tiles.shape[1]
    for column in range(columns):
        lanes = load(tiles, tile * columns + column)
        a, b = lanes - points[at, column], lanes - points[at + Index(1), column]
        c, d = lanes - points[at + Index(2), column], lanes - points[at + Index(3), column]
        one, two = fma(a, a, one), fma(b, b, two)
        three, four = fma(c, c, three), fma(d, d, four)
    return one, two, three, four


@kernel
def _nearest(tiles: Floats, centres: Floats, owners: Floats, squares: Floats) -> None:
    for tile in range(len(tiles)):
        least, owner = broadcast(np.inf), broadcast(0)
        for centre in range(len(centres)):
            square = squared_distance(tiles, tile, centres, centre)
            owner, least = where_below(square, least, centre, owner), lesser(square, least)
        store(owners, tile, owner)
        store(squares, tile, least)
