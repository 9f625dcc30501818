"""Scenarios as the projection reads them: fund wealth and discount factors, in tiles of lanes."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import fill_blocks, split
from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.kernels.lanes import WIDTH, untiled
from xladdin.core.names import FUNDS, ONE_YEAR
from xladdin.core.scenarios import ScenarioSet

DISCOUNT = len(FUNDS)
COLUMNS = len(FUNDS) + 1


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
            spread = spreads.take(np.arange(months) // 12, mode="clip")
            growth = (1 + (some.rates[:, :months, ONE_YEAR] + spread) / 2) ** (1 / 6)
        else:
            growth = np.full((len(some), months), (1 + rate) ** (1 / 12))
        tile, lane = np.divmod(first + np.arange(len(growth)), WIDTH)
        values = np.ones((COLUMNS, len(some), months))
        np.divide(1, np.cumprod(growth, axis=1), out=values[DISCOUNT])
        for column, name in enumerate(FUNDS):
            if name in funds:
                values[column] = some.funds[name][:, 1 : months + 1]
        for each in range(tile[0], tile[-1] + 1):
            rows = np.flatnonzero(tile == each)
            lanes = slice(lane[rows[0]], lane[rows[-1]] + 1)
            self.tiles[each, :, :, lanes] = values[:, rows[0] : rows[-1] + 1].transpose(2, 0, 1)

    def of(self, rows: Ints) -> Floats:
        """The paths of the scenarios at these rows: (scenario, month, column)."""
        tile, lane = np.divmod(rows, WIDTH)
        found: Floats = self.tiles[tile, :, :, lane]
        return found

    def part(self, rows: Ints, threads: int | None) -> "Paths":
        taken = self.empty(len(rows), self.months)

        def take(block: slice) -> None:
            for first in range(block.start, block.stop, WIDTH):
                some = self.of(rows[first : first + WIDTH])
                taken.tiles[first // WIDTH, :, :, : len(some)] = some.transpose(1, 2, 0)

        fill_blocks(take, split(len(rows), 8 * WIDTH), "", threads=threads)
        return taken

    @property
    def year_end_discounts(self) -> Floats:
        """(year from 1, scenario)"""
        return untiled(self.tiles[:, 11::12, DISCOUNT], self.count)
