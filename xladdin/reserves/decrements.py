"""How a block runs off on one scenario, with each contract weighted by its account value."""

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.blocks import Progress, run_blocks, split
from xladdin.reserves.assumptions import Assumptions, Segments
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.kernel import run_kernel
from xladdin.reserves.paths import Paths
from xladdin.reserves.projection import CONTRACTS_A_PIECE

PARTS = ("in_force", "died", "surrendered", "emptied", "annuitized", "matured")


def decrements(
    contracts: Contracts, basis: Segments, path: Paths, progress: Progress, threads: int | None
) -> dict[str, Floats]:
    """The PARTS at each year's end, on the first path. They add up to 1.

    A contract whose account empties is counted there, whatever becomes of it later.
    """

    def of_piece(rows: slice) -> Floats:
        parts = basis.projected(contracts.part(rows), CONTRACTS_A_PIECE)
        return np.asarray(sum(_by_year(cohorts, own, path) for cohorts, own, _ in parts))

    pieces = split(contracts.size, CONTRACTS_A_PIECE)
    gone = np.asarray(sum(run_blocks(of_piece, pieces, "Counting decrements", progress, threads)))
    gone = gone.cumsum(axis=1) / max(contracts.account_values.sum(), 1e-300)
    return dict(zip(PARTS, (np.maximum(1 - gone.sum(axis=0), 0), *gone), strict=True))


def _by_year(contracts: Contracts, basis: Assumptions, path: Paths) -> Floats:
    """The amount that leaves in each way, (way, year)."""
    trail = run_kernel(contracts, basis, path.tiles[:1], with_trail=True).trail
    account, after = contracts.account, trail["in_force"]
    is_funded = np.logical_and.accumulate(trail["account"] > 0, axis=1)
    was_funded = np.column_stack([account > 0, is_funded[:, :-1]])
    before = np.column_stack([contracts.lives, after[:, :-1]])
    died = before * trail["death_rate"]
    left = (before - died - trail["annuitized"]) * trail["lapse_rate"]
    is_last = np.arange(1, path.months + 1) == contracts.terms(basis.years)[:, None]
    ways = (died, left * ~is_last, after * ~is_funded, trail["annuitized"], left * is_last)
    weights = account[:, None] * was_funded
    return np.array(
        [np.einsum("cm,cm->m", way, weights).reshape(-1, 12).sum(axis=1) for way in ways]
    )
