"""Projecting a whole block on all its scenarios.

The work is cut into batches, which a cluster shares out, and those into pieces, which threads do.
Pieces and batches are summed in a fixed order, so the result is the same wherever they ran.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import Progress, run_each, split
from xladdin.core.kernels.lanes import WIDTH, tiled, untiled
from xladdin.reserves.assumptions import Segments
from xladdin.reserves.compiling import compile_projection
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.kernel import by_kernel, run_kernel
from xladdin.reserves.paths import Paths
from xladdin.reserves.state import Totals

# A piece takes under a tenth of a second. With more contracts, its schedule outgrows the cache.
CONTRACTS_A_PIECE = 128
# A batch takes a second or two, which is long beside the sending of its sums.
_CONTRACTS_A_BATCH = 32 * CONTRACTS_A_PIECE


class Projection(NamedTuple):
    """A batch's or a piece's totals, as the kernel has them, and its contracts' shares."""

    totals: Floats
    shares: Floats


class Work(NamedTuple):
    """All but the paths of a projection.

    Attributes:
        weights: The kernel's share weights, for as many of the first tiles as they cover.
        is_discounted: Whether the totals' cash flows are.
    """

    contracts: Contracts
    basis: Segments
    weights: Floats | None = None
    is_discounted: bool = True

    def part(self, rows: slice | Ints) -> "Work":
        return self._replace(contracts=self.contracts.part(rows))


class Batch(NamedTuple):
    """Some contracts on a stretch of the scenarios' tiles."""

    work: Work
    tiles: Floats


Run = Callable[[Iterator[Batch], Sequence[int]], Generator[Projection, None, None]]
"""Yields each batch's projection, in order. It is told how many contracts each has."""

Runner = Callable[[str, Progress, int | None], Run]
"""Where projections run. It is told the stage's name, the progress and the threads."""


def batched_rows(contracts: Contracts) -> list[Ints]:
    """Contracts that hold as many funds, and are alike in their design, take the same branches."""
    funds_held, riders = np.count_nonzero(contracts.accounts, axis=1), contracts.riders
    withdrawals = (contracts.withdrawal_rate > 0) * (1 + contracts.dollar_for_dollar)
    design = riders["fee_months"], contracts.fixed_account > 0, riders["kind"], contracts.segment
    order = np.lexsort((withdrawals, funds_held, contracts.duration % 12, *design))
    return [order[some] for some in split(contracts.size, _CONTRACTS_A_BATCH)]


def project(
    contracts: Contracts,
    basis: Segments,
    paths: Paths,
    run: Run,
    share_weights: Floats | None = None,
    shares: Floats | None = None,
) -> Floats:
    """The totals, (year, total, scenario).

    With `share_weights`, (year, view, part, scenario), it adds to `shares`, (contract, view). The
    cash flows are then undiscounted.
    """
    if paths.months % 12 or contracts.months(basis.years).max() > paths.months:
        raise ValueError("the paths must cover whole years, to the end of every contract")
    weights = None if share_weights is None else tiled(share_weights)
    plan = list(product(paths.stretches, batched_rows(contracts)))

    def batches() -> Iterator[Batch]:
        for (stretch, tiles), rows in plan:
            own = None if weights is None else weights[stretch]
            yield Batch(Work(contracts.part(rows), basis, own, weights is None), tiles)

    totals = np.zeros((len(paths.tiles), paths.months // 12, len(Totals.FIELDS), WIDTH))
    with closing(run(batches(), [len(rows) for _, rows in plan])) as results:
        for ((stretch, _), rows), projection in zip(plan, results, strict=True):
            totals[stretch] += projection.totals
            if shares is not None:
                shares[rows] += projection.shares
    return untiled(totals, paths.count)


def project_batch(work: Work, tiles: Floats) -> Projection:
    """Project a batch on this thread alone, as a cluster's worker does it."""
    groups = split(work.contracts.size, CONTRACTS_A_PIECE)
    return _joined(_project_piece(work.part(group), tiles) for group in groups)


def on_threads(stage: str, progress: Progress, threads: int | None) -> Run:
    def run(batches: Iterator[Batch], sizes: Sequence[int]) -> Generator[Projection, None, None]:
        compile_projection()
        counts = [-(-size // CONTRACTS_A_PIECE) for size in sizes]
        total = sum(counts)
        pieces = (
            (work.part(rows), tiles)
            for work, tiles in batches
            for rows in split(work.contracts.size, CONTRACTS_A_PIECE)
        )

        def with_progress(results: Iterable[Projection]) -> Iterator[Projection]:
            for done, found in enumerate(results, 1):
                progress(stage, done, total)
                yield found

        progress(stage, 0, total)
        running = run_each(lambda piece: _project_piece(*piece), pieces, threads, is_compiled=True)
        with closing(running) as results:
            found = with_progress(results)
            yield from (_joined(islice(found, count)) for count in counts)

    return run


def _project_piece(work: Work, tiles: Floats) -> Projection:
    """Cohorts are made here, a piece at a time, so that memory does not grow with them."""
    parts = [
        (cohorts.part(rows), basis, owners[rows])
        for cohorts, basis, owners in work.basis.projected(work.contracts, CONTRACTS_A_PIECE)
        for rows in by_kernel(cohorts, basis)
    ]
    results = (
        run_kernel(cohorts, basis, tiles, work.weights, work.is_discounted)
        for cohorts, basis, _ in parts
    )
    totals, shares = _joined(Projection(each.totals, each.shares.sum(axis=-1)) for each in results)
    by_contract = np.zeros((work.contracts.size, shares.shape[1]))
    np.add.at(by_contract, np.concatenate([owners for *_, owners in parts]), shares)
    return Projection(totals, by_contract)


def _joined(pieces: Iterable[Projection]) -> Projection:
    (totals, first), shares = next(pieces := iter(pieces)), []
    for piece in pieces:
        totals += piece.totals
        shares.append(piece.shares)
    return Projection(totals, np.concatenate([first, *shares]))
