"""One pick from each stratum, chosen so that many weighted averages come out right at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints

_ROUNDS, _COMPONENTS = 40, 12


class Averages(NamedTuple):
    """`values` is (average, candidate). Each is in units of the miss that can be tolerated.

    Where they are one-sided, only a miss above the target counts.
    """

    values: Floats
    targets: Floats
    is_one_sided: bool = False


def of_tails(
    outcomes: Floats, rows: Ints, levels: Sequence[float], tolerance: float, lumpiness: float = 0
) -> Averages:
    """The averages that keep the CTEs of equally likely outcomes to within a share, `tolerance`.

    A CTE is the VaR plus the mean excess over it, and to first order only that mean matters. The
    means of the layers just below and above the VaR keep the second order.

    A tail of a few scenarios cannot be kept so closely, and trying would spoil all else. So a miss
    of `lumpiness` times the worst scenario's own part is always tolerated.
    """
    found = []
    for level in levels:
        tail = 1 - level
        lower, var, upper = np.quantile(outcomes, [level - tail / 4, level, level + tail / 4])
        excess = np.maximum(outcomes - var, 0)
        # A CTE near 0 has no relative error to speak of.
        size = max(abs(var + excess.mean() / tail), 0.002 * np.ptp(outcomes), 1e-300)
        layers = (outcomes.clip(lower, var) - lower) / 2, (outcomes.clip(var, upper) - var) / 2
        unit = max(tolerance * tail * size, lumpiness * excess.max() / len(outcomes))
        found += [each / unit for each in (excess, *layers)]
    values = np.array(found)
    return Averages(values[:, rows], values.mean(axis=1))


def of_drivers(
    drivers: Floats, outcomes: Floats, rows: Ints, levels: Sequence[float], tolerance: float
) -> Averages:
    """The means of the drivers' main components in each tail, to within some standard deviations.

    A stand-in's own errors follow what drives it. Where the picks keep those, the errors cancel.
    """
    found = []
    for level in levels:
        in_tail = outcomes > np.quantile(outcomes, level)
        if in_tail.sum() > 2 * _COMPONENTS:
            gaps = drivers[in_tail] - drivers[in_tail].mean(axis=0)
            variances, axes = np.linalg.eigh(np.einsum("si,sj", gaps, gaps) / len(gaps))
            scaled = (axes / np.sqrt(variances.clip(1e-6)))[:, -_COMPONENTS:]
            scores = np.zeros((scaled.shape[1], len(outcomes)))
            scores[:, in_tail] = np.einsum("si,ic->cs", gaps, scaled)
            found += list(scores[:, rows] / (tolerance * in_tail.mean()))
    return Averages(np.reshape(found, (-1, len(rows))), np.zeros(len(found)))


def of_percentiles(
    paths: Floats, rows: Ints, levels: Sequence[float], tolerance: float
) -> Averages:
    """The averages that keep each column's percentiles to within `tolerance`, in probability.

    A percentile is that close unless too much of the picks' weight lies that far to one side of it.
    """
    # A miss of the whole tolerance could put a percentile far out, so less is aimed at.
    values, targets, unit = [], [], 0.7 * tolerance
    for column in paths.T:
        below, above = np.quantile(
            column, [np.add(levels, side * tolerance).clip(0, 1) for side in (-1, 1)]
        )
        beyond = np.vstack([column < below[:, None], column > above[:, None]])
        values.append(beyond[:, rows].astype(np.float32) / unit)
        targets.append(beyond.mean(axis=1) / unit)
    return Averages(np.vstack(values), np.concatenate(targets), is_one_sided=True)


def balanced(averages: Sequence[Averages], starts: Ints, weights: Floats, first: Ints) -> Ints:
    """A candidate of each stratum. `starts` has where each one's candidates start, and their end.

    Each round swaps every pick for the one that most lowers the sum of the misses' fourth powers.
    Misses that are still too large then count for more. The best round is kept.
    """
    values = np.vstack([each.values for each in averages], dtype=np.float32).T.copy()
    targets = np.concatenate([each.targets for each in averages])
    one_sided = np.concatenate([[each.is_one_sided] * len(each.targets) for each in averages])
    least = np.where(one_sided, 0, -np.inf).astype(np.float32)
    picks, emphasis = first.copy(), np.ones(len(targets), np.float32)

    def best_of(stratum: int, missed_by_others: Floats) -> int:
        own = values[starts[stratum] : starts[stratum + 1]] * np.float32(weights[stratum])
        squares = np.maximum(own + missed_by_others.astype(np.float32), least) ** 2
        return int(starts[stratum] + np.einsum("ca,ca,a->c", squares, squares, emphasis).argmin())

    rounds = []
    for _ in range(_ROUNDS):
        misses = np.einsum("s,sa", weights, values[picks]) - targets
        for stratum in np.argsort(-weights, kind="stable").tolist():
            misses -= weights[stratum] * values[picks[stratum]]
            picks[stratum] = best_of(stratum, misses)
            misses += weights[stratum] * values[picks[stratum]]
        sizes = abs(np.maximum(misses, least))
        rounds.append((float((sizes**8).sum()), picks.tolist()))
        emphasis[sizes > 0.7 * sizes.max()] *= 1.5
    return np.array(min(rounds)[1])
