"""Scenarios as the projection reads them: fund wealth and discount factors, in tiles of lanes."""

import math
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import fill_blocks, split
from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.kernels.compiler import kernel
from xladdin.core.kernels.lanes import WIDTH, broadcast, load, store, untiled
from xladdin.core.kernels.vector import Index, exp, log
from xladdin.core.names import FUNDS, ONE_YEAR
from xladdin.core.scenarios import ScenarioSet

DISCOUNT = len(FUNDS)
COLUMNS = len(FUNDS) + 1
_NOT_HELD = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Paths:
    """`tiles` is (tile, month from 1, fund or DISCOUNT, lane).

    Spare lanes of the last tile are 1, and so are funds that no contract holds.
    """

    tiles: Floats
    count: int

    @classmethod
    def empty(cls, count: int, months: int) -> "Paths":
        tiles = aligned_empty(-(-count // WIDTH), months, COLUMNS, WIDTH)
        tiles[-1] = 1
        return cls(tiles, count)

    @staticmethod
    def bytes_for(count: int, months: int) -> int:
        return 8 * count * months * COLUMNS

    @property
    def months(self) -> int:
        return int(self.tiles.shape[1])

    def put(
        self,
        first: int,
        some: ScenarioSet,
        funds: Container[str],
        spreads: Floats,
        rate: float | None,
    ) -> None:
        """Take in some scenarios whose funds start at 1, as those from `first` on.

        Money earns the fixed annual `rate`, or else last month's 1-year yield plus a spread.
        Those are by projection year, and the last repeats.
        """
        months = self.months
        if rate is None:
            yields = np.array(some.rates[:, :months, ONE_YEAR], float, order="C")
            spread = spreads.take(np.arange(months) // 12, mode="clip")
        else:
            yields, spread = (
                np.zeros((len(some), months)),
                np.full(months, 2 * math.sqrt(1 + rate) - 2),
            )
        wealth = tuple(
            np.require(some.funds[name], float, ["C", "W"]) if name in funds else _NOT_HELD
            for name in FUNDS
        )
        _put(self.tiles, first, wealth, yields, spread.astype(float))

    def part(self, rows: Ints, threads: int | None) -> "Paths":
        taken = self.empty(len(rows), self.months)

        def take(block: slice) -> None:
            _take(self.tiles, np.array(rows[block], np.int64), taken.tiles[block.start // WIDTH :])

        fill_blocks(take, split(len(rows), 8 * WIDTH), "", threads=threads)
        return taken

    @property
    def year_end_discounts(self) -> Floats:
        """(year from 1, scenario)"""
        return untiled(self.tiles[:, 11::12, DISCOUNT], self.count)


@kernel
def _put(
    tiles: Floats, first: int, wealth: tuple[Floats, ...], yields: Floats, spreads: Floats
) -> None:
    count, months = yields.shape
    scratch = np.zeros((months, WIDTH))
    for tile in range(first // WIDTH, (first + count - 1) // WIDTH + 1):
        start = tile * WIDTH - first
        lanes, total = (
            range(Index(max(0, -start)), Index(min(WIDTH, count - start))),
            broadcast(0.0),
        )
        for month in range(Index(months)):
            for lane in lanes:
                scratch[month, lane] = yields[Index(start) + lane, month]
        for month in range(Index(months)):
            total -= log(1 + (load(scratch, month) + spreads[month]) / 2)
            store(scratch, month, exp(total / 6))
        for month in range(Index(months)):
            for lane in lanes:
                tiles[tile, month, DISCOUNT, lane] = scratch[month, lane]
        for column, values in enumerate(wealth):
            for month in range(Index(months)):
                for lane in lanes:
                    held = values[Index(start) + lane, month + Index(1)] if len(values) else 1.0
                    tiles[tile, month, column, lane] = held


@kernel
def _take(tiles: Floats, rows: Ints, out: Floats) -> None:
    lines = tiles.shape[1] * COLUMNS
    given, taken = tiles.reshape(-1), out.reshape(-1)
    for start in range(0, len(rows), WIDTH):
        some = rows[start : start + WIDTH]
        sources = some // WIDTH * lines * WIDTH + some % WIDTH
        for line in range(lines):
            for lane in range(len(some)):
                at = start * lines + line * WIDTH + lane
                taken[Index(at)] = given[Index(sources[lane] + line * WIDTH)]
