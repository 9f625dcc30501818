"""Picks that keep the tail of a guide: one figure for each equally likely scenario, larger worse.

The scenarios are sorted by the guide and cut into strata, finest in the tail, with a cut at each
CTE level. One scenario stands for each stratum. Which one is then chosen to keep other results, and
the market's percentiles, as well.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.risk import percentiles
from xladdin.reduction import balancing

LEVELS = (0.7, 0.9, 0.98)

# The share of the picks that each part of the distribution gets: below 70%, and up from each level.
_SHARES = (0.12, 0.33, 0.33, 0.27)
# The guide may undercount the scenarios above the floor, so allow this many times its count.
_MARGIN = 1.5
# What is left of a share at the floor. Below 70% some stay, to stand for the body of the scenarios.
_DORMANT = (0.4, 0.02, 0.02, 0.02)
# The same, where the body of the scenarios has percentiles to keep.
_SHARES_FOR_MANY_USES, _DORMANT_FOR_MANY_USES = (0.35, 0.24, 0.21, 0.2), (1, 0.3, 0.1, 0.1)
PERCENTILES = (5, 50, 95)
# What a miss is measured against: the guide's CTEs and other results' as shares of themselves, and
# the percentiles in probability.
_OF_GUIDE, _OF_OTHERS, _OF_PERCENTILES = 0.001, 0.008, 0.018
_OF_DRIVERS, _LUMPINESS = 0.06, 0.2
MOST_GAP = 0.02
"""Between the picks' percentiles and the market's, in probability."""
_USUAL_SIZE, _USUAL_STRATUM, _MOST_CANDIDATES = 200, 50, 150


class Guide(NamedTuple):
    """Each array has a row for each scenario.

    Attributes:
        values: Before their `floor`, which would hide the order below it.
        others: More results whose tails are to be kept, with any floor applied.
        market: Rates and funds through time, a column each, whose percentiles are to be kept.
        drivers: If the values are only a stand-in, what their errors depend on, a column each.
        retries: How often to balance again, with more stress on percentiles that were missed.
        lean: 1 or -1. The two scenarios of a stratum can be equally near to its mean. The higher
            or the lower then stands for it, so that rounding does not choose.
    """

    values: Floats
    floor: float = -np.inf
    others: Sequence[Floats] = ()
    market: Floats | None = None
    drivers: Floats | None = None
    retries: int = 6
    lean: int = 1


def _cuts(count: int, size: int, at_floor: float, has_many_uses: bool) -> Ints:
    """Where the strata start and end, among the sorted scenarios."""
    share_below = np.arange(count) / count
    edges = np.array([0, *LEVELS, 1])
    band = np.searchsorted(edges, share_below + 1e-12, side="right") - 1
    shares = _SHARES_FOR_MANY_USES if has_many_uses else _SHARES
    dormant = _DORMANT_FOR_MANY_USES if has_many_uses else _DORMANT
    density = (np.array(shares) / np.diff(edges))[band]
    # A floored scenario adds nothing to any CTE, so few picks are spent there.
    floored = share_below < 1 - _MARGIN * (1 - at_floor) - 0.003
    density[floored] *= np.array(dormant)[band[floored]]
    # The last 2% is spread most widely at its far end.
    density[band == len(LEVELS)] *= (
        np.sqrt((1 - LEVELS[-1]) / (1 - share_below[band == len(LEVELS)])) / 2
    )
    picks = _at_most_one_each(density, size)
    ends = (
        np.unique(np.searchsorted(band, np.arange(len(edges))))
        if size >= 2 * len(edges)
        else [0, count]
    )
    totals = np.append(0, np.cumsum(picks))
    counts = _whole_shares(np.diff(totals[ends]), np.diff(ends), size)
    cuts = [0]
    for (start, stop), strata in zip(pairwise(ends), counts, strict=True):
        wanted = np.linspace(totals[start], totals[stop], strata + 1)[1:]
        for left, cut in zip(
            range(strata - 1, -1, -1), np.searchsorted(totals, wanted - 1e-9), strict=True
        ):
            cuts.append(min(max(cut, cuts[-1] + 1), stop - left) if left else stop)
    return np.array(cuts)


def _at_most_one_each(density: Floats, size: int) -> Floats:
    """Scale the density to sum to `size`, passing on what would give a scenario more than 1."""
    full = np.zeros(len(density), bool)
    while not full.all():
        scaled = np.where(full, 1, density * (size - full.sum()) / density[~full].sum())
        if (scaled <= 1).all():
            return scaled
        full |= scaled > 1
    return np.ones(len(density))


def _whole_shares(wanted: Floats, room: Ints, size: int) -> Ints:
    counts = np.ones(len(wanted), np.int64)
    for _ in range(size - len(counts)):
        counts[np.where(counts < room, wanted - counts, -np.inf).argmax()] += 1
    return counts


def _nearest_to_sums(ranked: Floats, cuts: Ints, nudge: float) -> Ints:
    """From the top down, each pick makes up for what those above missed of their strata's sums."""
    picks, owed = [], 0.0
    for start, stop in reversed(list(pairwise(cuts))):
        stratum = ranked[start:stop]
        owed = owed * (stop > LEVELS[0] * len(ranked) + 0.5) + stratum.sum()
        misses = abs(stratum * len(stratum) - owed - nudge)
        best = np.flatnonzero(misses == misses.min())
        picks.append(start + best[len(best) // 2])
        owed -= ranked[picks[-1]] * len(stratum)
    return np.array(picks[::-1])


def guided(guide: Guide, size: int) -> tuple[Ints, Floats]:
    """The rows that are picked, and their weights."""
    order, floored = np.argsort(guide.values, kind="stable"), np.maximum(guide.values, guide.floor)
    at_floor = float((guide.values <= guide.floor).mean())
    cuts = _cuts(len(order), size, at_floor, guide.market is not None)
    nudge = 0 if guide.market is None else guide.lean * 1e-10 * np.ptp(floored)
    picks, weights = _nearest_to_sums(floored[order], cuts, nudge), np.diff(cuts) / len(order)
    if guide.market is None:
        return order[picks], weights
    spaced = (np.linspace(start, stop - 1, _MOST_CANDIDATES) for start, stop in pairwise(cuts))
    places = np.union1d(np.concatenate(list(spaced)).round().astype(np.int64), picks)
    rows, levels = order[places], np.divide(PERCENTILES, 100).tolist()
    # Fewer picks, or less choice for each, cannot do as well. The guide itself then comes first.
    slack = max(1, _USUAL_SIZE / size) * max(1, _USUAL_STRATUM * size / len(order)) ** 0.25
    averages = [
        balancing.of_tails(floored, rows, LEVELS, _OF_GUIDE),
        *(
            balancing.of_tails(other, rows, LEVELS, slack * _OF_OTHERS, _LUMPINESS)
            for other in guide.others
        ),
        of_market := balancing.of_percentiles(guide.market, rows, levels, slack * _OF_PERCENTILES),
    ]
    if guide.drivers is not None:
        averages.append(
            balancing.of_drivers(guide.drivers, floored, rows, LEVELS, slack * _OF_DRIVERS)
        )
    starts, chosen = np.searchsorted(places, cuts), np.searchsorted(places, picks)
    tried = []
    for _ in range(1 + guide.retries):
        chosen = balancing.balanced(averages, starts, weights, chosen)
        gap = float(abs(percentile_gaps(guide.market, rows[chosen], weights)).max())
        tried.append((gap, chosen.tolist()))
        if gap <= slack * MOST_GAP:
            break
        of_market.values[:] *= 2
        of_market.targets[:] *= 2
    return rows[min(tried)[1]], weights


def percentile_gaps(
    paths: Floats, rows: Ints, weights: Floats, all_weights: Floats | None = None
) -> Floats:
    """How far each of the picks' PERCENTILES is out, in probability: (percentile, column)."""
    every = np.full(len(paths), 1 / len(paths)) if all_weights is None else all_weights
    gaps = []
    for level, bounds in zip(
        PERCENTILES, percentiles(paths[rows], PERCENTILES, weights), strict=True
    ):
        # A floor under the yields gives one value a range of probabilities.
        below, up_to = (
            np.einsum("s,st", every, test(paths, bounds)) for test in (np.less, np.less_equal)
        )
        gaps.append(np.clip(level / 100, below, up_to) - level / 100)
    return np.array(gaps)
