"""One pick from each stratum, chosen so that many weighted averages come out right at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints

_ROUNDS = 24


class Averages(NamedTuple):
    """`values` is (average, candidate). Each is in units of the miss that can be tolerated."""

    values: Floats
    targets: Floats


def of_tails(outcomes: Floats, rows: Ints, levels: Sequence[float], tolerance: float) -> Averages:
    """Those that keep the CTEs of equally likely outcomes to within a share, `tolerance`.

    A CTE is the VaR plus the mean excess over it. To first order only that mean matters. The
    probability of an excess, and the mean excess just below and above, keep the second order.
    """
    ranked, found = np.sort(outcomes), []
    for level in levels:
        lower, var, upper = np.quantile(
            ranked, [level - (1 - level) / 4, level, level + (1 - level) / 4]
        )
        cte = var + np.maximum(ranked - var, 0).mean() / (1 - level)
        # A CTE near 0 has no relative error to speak of.
        unit = tolerance * (1 - level) * max(abs(cte), 0.002 * np.ptp(ranked), 1e-300)
        found.append(np.maximum(outcomes - var, 0) / unit)
        found.append(0.5 * (np.clip(outcomes, lower, var) - lower) / unit)
        found.append(0.5 * (np.clip(outcomes, var, upper) - var) / unit)
    return Averages(
        np.array([each[rows] for each in found]), np.array([each.mean() for each in found])
    )


def of_percentiles(
    paths: Floats, rows: Ints, levels: Sequence[float], tolerance: float
) -> Averages:
    """Those that keep each column's percentiles to within `tolerance`, in probability.

    A percentile is that close if the picks' weight is about right on either side of it.
    """
    sides = np.add.outer(levels, [-0.75 * tolerance, 0.75 * tolerance]).ravel()
    values, targets = [], []
    for column in paths.T:
        bounds = np.quantile(column, sides)[:, None]
        values.append(column[rows] <= bounds)
        targets.append((column <= bounds).mean(axis=1))
    return Averages(
        np.vstack(values) / (0.75 * tolerance), np.concatenate(targets) / (0.75 * tolerance)
    )


def balanced(averages: Sequence[Averages], starts: Ints, weights: Floats, first: Ints) -> Ints:
    """A candidate of each stratum. `starts` has where each one's candidates start, and their end.

    Each round swaps every pick for the one that most lowers the squared misses. The largest misses
    then count for more, which evens them out. The round with the least worst miss is kept.
    """
    values = np.vstack([each.values for each in averages], dtype=np.float32).T.copy()
    targets = np.concatenate([each.targets for each in averages])
    picks, emphasis = first.copy(), np.ones(len(targets))

    def rounds() -> Iterator[tuple[float, list[int]]]:
        for _ in range(_ROUNDS):
            misses = np.einsum("s,sa", weights, values[picks]) - targets
            for stratum in np.argsort(-weights, kind="stable"):
                weight, own = weights[stratum], values[starts[stratum] : starts[stratum + 1]]
                misses -= weight * values[picks[stratum]]
                after = own + (misses / weight).astype(np.float32)
                costs = np.einsum("ca,a", after * after, emphasis.astype(np.float32))
                picks[stratum] = starts[stratum] + costs.argmin()
                misses += weight * values[picks[stratum]]
            yield float((misses**6).sum()), picks.tolist()
            emphasis[:] *= 1 + np.minimum(misses**2 / max((misses**2).mean(), 1e-300), 8) / 4
            emphasis[:] /= emphasis.mean()

    return np.array(min(rounds())[1])
