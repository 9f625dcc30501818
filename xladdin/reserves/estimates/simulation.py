"""The tail by plain simulation."""

import math

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.blocks import Progress, fill_blocks, split
from xladdin.core.kernels.compiler import kernel
from xladdin.core.kernels.philox import philox_normals
from xladdin.core.kernels.vector import exp
from xladdin.core.risk import Distribution
from xladdin.reserves.estimates.comonotonic import comonotonic_bound
from xladdin.reserves.estimates.model import Model, Tail

_STREAM = 2
_DRAWS_A_BLOCK = 80_000
_MOST_ERRORS = 4
# As a share of the guarantee.
_IMMATERIAL = 1e-6


@kernel
def _losses(model: Model, draws: Floats, out: Floats) -> None:
    motion = np.zeros(len(out))
    out[:] = -model.first_fee
    step = model.volatility * math.sqrt(model.times[0])
    for date in range(len(draws)):
        median, guarantee = model.log_medians[date], model.guarantees[date]
        deaths, fees = model.deaths[date], model.fees[date]
        for path in range(len(out)):
            motion[path] += step * draws[date, path]
            account = exp(median + motion[path])
            out[path] += deaths * max(guarantee - account, 0.0) - fees * account


def simulate(
    model: Model, level: float, paths: int, seed: int, progress: Progress, threads: int | None
) -> Tail:
    losses, dates = np.empty(paths), len(model.times)

    def work(block: slice) -> None:
        numbers = np.arange(block.start, block.stop) + 1
        _losses(model, philox_normals(seed, _STREAM, numbers, dates), losses[block])

    blocks = split(paths, max(64, _DRAWS_A_BLOCK // dates))
    fill_blocks(work, blocks, "Simulating", progress, threads)
    losses.sort()
    # Only the tail, and a margin for the VaR's error, is worth weighing.
    margin = math.sqrt(level * (1 - level) / paths)
    first = max(0, int((level - margin) * paths) - 2)
    tail = Distribution(losses[first:], np.append(first + 1, np.ones(paths - first - 1)))
    var_error = (tail.var(min(level + margin, 1)) - tail.var(level - margin)) / 2
    return Tail(tail.var(level), tail.cte(level), var_error, tail.cte_error(level, paths))


def broken_bound(tail: Tail, model: Model, level: float) -> float | None:
    """The comonotonic bound, if it shows a simulated CTE to be out by more than its error admits.

    The true CTE is never below the bound, and at a level of 0 both are the mean loss.
    """
    bound = comonotonic_bound(model, level).cte
    gap = bound - tail.cte if level else abs(bound - tail.cte)
    allowed = _MOST_ERRORS * (tail.cte_standard_error or 0) + _IMMATERIAL * model.guarantees[0]
    return bound if gap > allowed else None
