"""Projecting a whole block on all its scenarios, in pieces that are summed in a fixed order."""

from contextlib import closing
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.blocks import Progress, run_blocks, silent, split
from xladdin.core.lanes import WIDTH, tiled, untiled
from xladdin.reserves.contracts import Assumptions, Contracts
from xladdin.reserves.kernel import TOTALS, project_tiles
from xladdin.reserves.paths import Paths
from xladdin.reserves.schedule import schedule

# A piece takes a few hundredths of a second, and its schedule fits in the processor's cache.
_CONTRACTS_A_PIECE = 64
_TILES_A_PIECE = 64


class Projection(NamedTuple):
    """`totals` is (year, total, scenario); see the kernel.

    `shares` has a value for each contract.
    """

    totals: Floats
    shares: Floats


def project(
    contracts: Contracts,
    basis: Assumptions,
    paths: Paths,
    share_weights: Floats | None = None,
    stage: str = "Projecting",
    progress: Progress = silent,
    threads: int | None = None,
) -> Projection:
    months = contracts.months(basis.years)
    if paths.months % 12 or months.max() > paths.months:
        raise ValueError("the paths must cover whole years, to the end of every contract")
    years = paths.months // 12
    weights = np.empty((0, years, 3, WIDTH)) if share_weights is None else tiled(share_weights)
    # Contracts that hold as many funds, and are alike in their design, take the same branches.
    funds_held = np.count_nonzero(contracts.accounts, axis=1)
    by_dollar = contracts.dollar_for_dollar * contracts.withdrawal_rate > 0
    order = np.lexsort((contracts.ratchets, by_dollar, funds_held))
    groups, stretches = (
        split(contracts.size, _CONTRACTS_A_PIECE),
        split(len(paths.tiles), _TILES_A_PIECE),
    )
    pieces = [(order[group], stretch) for stretch in stretches for group in groups]

    def work(block: slice) -> tuple[Floats, Floats]:
        rows, stretch = pieces[block.start]
        some, tiles = contracts.part(rows), paths.tiles[stretch]
        sums, shares = np.zeros((len(tiles), years, TOTALS, WIDTH)), np.zeros((len(rows), WIDTH))
        terms = schedule(some, months[rows], basis)
        project_tiles(
            some, months[rows], terms, basis.dynamic_lapse, tiles, weights[stretch], sums, shares
        )
        return sums, shares.sum(axis=1)

    totals, shares = np.zeros((len(paths.tiles), years, TOTALS, WIDTH)), np.zeros(contracts.size)
    with closing(run_blocks(work, split(len(pieces), 1), stage, progress, threads)) as results:
        for (sums, parts), (rows, stretch) in zip(results, pieces, strict=True):
            totals[stretch] += sums
            shares[rows] += parts
    return Projection(untiled(totals, paths.count), shares)
