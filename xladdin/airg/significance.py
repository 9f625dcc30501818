"""The Academy's significance measure, and the subsets that it picks."""

import numpy as np

from xladdin.airg.curves import gap_weight, par_yield
from xladdin.airg.generator import Generator
from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import Progress, fill_blocks, silent, split
from xladdin.core.compiler import kernel
from xladdin.core.names import TWENTY_YEARS
from xladdin.core.vector import exp, log

MOST_MONTHS = 360
# The AIRG's own literal, which is not quite a third.
DISCOUNT_POWER = -0.33333333333


@kernel
def _measure(yields: Floats) -> Floats:
    months, lanes = yields.shape
    discount, annuity = np.ones(lanes), np.zeros(lanes)
    for month in range(1, months):
        for lane in range(lanes):
            discount[lane] *= exp(DISCOUNT_POWER * log(1 + yields[month, lane] / 2))
            annuity[lane] += discount[lane]
    return np.sqrt(annuity)


@kernel
def _twenty_year(short: Floats, long: Floats, gap: float) -> Floats:
    yields = np.empty_like(long)
    for month in range(len(long)):
        left = gap_weight(month) * gap
        for lane in range(long.shape[1]):
            yields[month, lane] = par_yield(
                short[month, lane], long[month, lane], TWENTY_YEARS, left
            )
    return yields


def significance(twenty_year: Floats) -> Floats:
    """Each scenario's significance, from its 20-year yields: (scenario, month), from month 0."""
    return _measure(np.array(twenty_year[:, : MOST_MONTHS + 1].T, order="C"))


def significance_of_all(
    generator: Generator, count: int, progress: Progress = silent, threads: int | None = None
) -> Floats:
    """The significance of scenarios 1 to `count`, without keeping them."""
    numbers = np.arange(1, count + 1)
    measures = np.empty(count)

    def work(block: slice) -> None:
        paths = generator.rate_paths(numbers[block])
        yields = _twenty_year(paths.short, paths.long, generator.gap[TWENTY_YEARS])
        measures[block] = _measure(yields[: MOST_MONTHS + 1])

    fill_blocks(work, split(count, generator.block_size), "Ranking scenarios", progress, threads)
    return measures


def ranks(measures: Floats) -> Ints:
    """One more than the number of scenarios with a greater significance."""
    greater = len(measures) - np.searchsorted(np.sort(measures), measures, side="right")
    return greater.astype(np.int64) + 1


def pick_subset(measures: Floats, size: int) -> Ints:
    """The scenario at the middle of each of `size` equal strata, by number, counting from 1.

    Ties go to the lower number, so that the subset always has its full size.
    """
    by_rank = np.argsort(-measures, kind="stable")
    middle_ranks = -(-(2 * np.arange(size) + 1) * len(measures) // (2 * size))
    return np.sort(by_rank[middle_ranks - 1]).astype(np.int64) + 1
