"""One pick from each stratum, chosen so that many weighted averages come out right at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints

_ROUNDS = 40


class Averages(NamedTuple):
    """`values` is (average, candidate). Each is in units of the miss that can be tolerated.

    Where they are one-sided, only a miss above the target counts.
    """

    values: Floats
    targets: Floats
    is_one_sided: bool = False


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

    A percentile is that close unless too much of the picks' weight lies that far to one side of it.
    """
    values, targets = [], []
    for column in paths.T:
        below, above = np.quantile(column, [np.add(levels, side * tolerance) for side in (-1, 1)])
        beyond = np.vstack([column < below[:, None], column > above[:, None]])
        values.append(beyond[:, rows].astype(np.float32) / tolerance)
        targets.append(beyond.mean(axis=1) / tolerance)
    return Averages(np.vstack(values), np.concatenate(targets), is_one_sided=True)


def balanced(averages: Sequence[Averages], starts: Ints, weights: Floats, first: Ints) -> Ints:
    """A candidate of each stratum. `starts` has where each one's candidates start, and their end.

    Each round swaps every pick for the one that most lowers the sum of the misses' fourth powers.
    Misses that are still too large then count for more. The best round is kept.
    """
    values = np.vstack([each.values for each in averages], dtype=np.float32).T.copy()
    targets = np.concatenate([each.targets for each in averages])
    least = np.concatenate(
        [
            np.full(len(each.targets), 0 if each.is_one_sided else -np.inf, np.float32)
            for each in averages
        ]
    )
    picks, emphasis = first.copy(), np.ones(len(targets), np.float32)

    def rounds() -> Iterator[tuple[float, list[int]]]:
        for _ in range(_ROUNDS):
            misses = np.einsum("s,sa", weights, values[picks]) - targets
            for stratum in np.argsort(-weights, kind="stable"):
                weight, own = weights[stratum], values[starts[stratum] : starts[stratum + 1]]
                misses -= weight * values[picks[stratum]]
                squares = (
                    np.maximum(own * np.float32(weight) + misses.astype(np.float32), least) ** 2
                )
                picks[stratum] = (
                    starts[stratum] + np.einsum("ca,ca,a->c", squares, squares, emphasis).argmin()
                )
                misses += weight * values[picks[stratum]]
            sizes = abs(np.maximum(misses, least))
            yield float((sizes**8).sum()), picks.tolist()
            emphasis[:] *= np.where(sizes > 0.7 * sizes.max(), 1.5, 1).astype(np.float32)

    return np.array(min(rounds())[1])
