"""Scenarios as the projection reads them: fund wealth and discount factors, in tiles of lanes."""

import math
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import fill_blocks, split
from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.kernels.compiler import kernel
from xladdin.core.kernels.lanes import WIDTH, broadcast, load, store, untiled
from xladdin.core.kernels.vector import Index, exp, greater, log
from xladdin.core.names import FUNDS, ONE_YEAR
from xladdin.core.scenarios import ScenarioSet

DISCOUNT = len(FUNDS)
COLUMNS = len(FUNDS) + 1
TILES_A_STRETCH = 64
SCENARIOS_A_STRETCH = TILES_A_STRETCH * WIDTH
_NOT_HELD = np.empty((0, 0))


class Discounting(NamedTuple):
    """Money earns the fixed annual `rate`, or else last month's 1-year yield plus a spread.

    `spreads` are by projection year, and the last repeats.
    """

    spreads: Floats
    rate: float | None = None

    def yields(self, some: ScenarioSet, months: int) -> Floats:
        """What it earns in each month, as a semiannual yield: (scenario, month)."""
        if self.rate is not None:
            return np.full((len(some), months), 2 * math.sqrt(1 + self.rate) - 2)
        spreads = self.spreads.take(np.arange(months) // 12, mode="clip")
        return np.add(some.rates[:, :months, ONE_YEAR], spreads, dtype=float, order="C")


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

    @cached_property
    def stretches(self) -> list[tuple[slice, Floats]]:
        """The same arrays each time, by which a cluster knows those that it has."""
        return [(some, self.tiles[some]) for some in split(len(self.tiles), TILES_A_STRETCH)]

    def __reduce__(self) -> tuple[type["Paths"], tuple[Floats, int]]:
        return Paths, (self.tiles, self.count)

    def put(
        self, first: int, some: ScenarioSet, funds: Container[str], discounting: Discounting
    ) -> None:
        """Take in some scenarios whose funds start at 1, as those from `first` on."""
        wealth = tuple(
            np.require(some.funds[name], float, ["C", "W"]) if name in funds else _NOT_HELD
            for name in FUNDS
        )
        _put(self.tiles, first, wealth, discounting.yields(some, self.months))

    def part(self, rows: Ints, threads: int | None) -> "Paths":
        taken = self.empty(len(rows), self.months)

        def take(block: slice) -> None:
            _take(self.tiles, np.array(rows[block], np.int64), taken.tiles[block.start // WIDTH :])

        fill_blocks(take, split(len(rows), 8 * WIDTH), "", threads=threads)
        return taken

    def log_return_moments(self, column: int) -> Floats:
        """The mean of a fund's monthly log returns, and of their squares: (2, scenario)."""
        moments = np.zeros((len(self.tiles), 2, WIDTH))
        _sum_log_returns(self.tiles, column, moments)
        return untiled(moments / self.months, self.count)

    @property
    def year_end_discounts(self) -> Floats:
        """(year from 1, scenario)"""
        return untiled(self.tiles[:, 11::12, DISCOUNT], self.count)


@kernel
def _put(tiles: Floats, first: int, wealth: tuple[Floats, ...], yields: Floats) -> None:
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
            total -= log(1 + load(scratch, month) / 2)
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


@kernel
def _sum_log_returns(tiles: Floats, column: int, out: Floats) -> None:
    count, months = tiles.shape[:2]
    for tile in range(count):
        before = total = squares = broadcast(0.0)
        for month in range(months):
            level = log(greater(load(tiles, (tile * months + month) * COLUMNS + column), 1e-300))
            change, before = level - before, level
            total, squares = total + change, squares + change * change
        store(out, 2 * tile, total)
        store(out, 2 * tile + 1, squares)
