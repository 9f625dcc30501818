"""The Academy's significance measure, and the subsets that it picks."""

import numpy as np

from xladdin.airg.curves import SHAPE, gap_weight, par_yield
from xladdin.airg.generator import Generator
from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import Progress, fill_blocks, silent, split
from xladdin.core.kernels.buffers import in_whole_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, broadcast, load, store
from xladdin.core.kernels.vector import exp, log
from xladdin.core.names import TWENTY_YEARS

MOST_MONTHS = 360
# The AIRG's own literal, which is not quite a third.
DISCOUNT_POWER = -0.33333333333
_TWENTY_YEAR_SHAPE = float(SHAPE[TWENTY_YEARS])


@uncounted_kernel
def _annuities(yields: Floats, out: Floats) -> None:
    """`yields` is (month, scenario)."""
    parts = len(out) // WIDTH
    for part in range(parts):
        discount, annuity = broadcast(1.0), broadcast(0.0)
        for month in range(1, len(yields)):
            discount *= exp(DISCOUNT_POWER * log(1 + load(yields, month * parts + part) / 2))
            annuity += discount
        store(out, part, annuity)


def significance(twenty_year: Floats) -> Floats:
    """Each scenario's significance, from its 20-year yields: (scenario, month), from month 0."""
    whole = np.require(in_whole_lanes(twenty_year.T[: MOST_MONTHS + 1]), float, ["C", "W"])
    annuities = np.empty(whole.shape[1])
    _annuities(whole, annuities)
    return np.sqrt(annuities[: len(twenty_year)])


@uncounted_kernel
def _twenty_year(short: Floats, long: Floats, gap: float) -> None:
    """Turn the long rates, (month, scenario), into the final curves' 20-year yields."""
    parts = long.shape[1] // WIDTH
    for at in range(len(long) * parts):
        left = gap_weight(at // parts) * gap
        store(long, at, par_yield(load(short, at), load(long, at), _TWENTY_YEAR_SHAPE, left))


def significance_of_all(
    generator: Generator, count: int, progress: Progress = silent, threads: int | None = None
) -> Floats:
    """The significance of scenarios 1 to `count`, without keeping them."""
    numbers = np.arange(1, count + 1)
    measures = np.empty(count)

    def work(block: slice) -> None:
        paths = generator.rate_paths(in_whole_lanes(numbers[block]))
        _twenty_year(paths.short, paths.long, generator.gap[TWENTY_YEARS])
        measures[block] = significance(paths.long.T)[: block.stop - block.start]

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
