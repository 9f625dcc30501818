"""Picks that keep the tail of a guide: one figure for each equally likely scenario, larger worse.

The scenarios are sorted by the guide and cut into strata, finest in the tail, with a cut at each
CTE level. One scenario stands for each stratum.
"""

from itertools import pairwise

import numpy as np

from xladdin.core.arrays import Floats, Ints

LEVELS = (0.7, 0.9, 0.98)

# The share of the picks that each part of the distribution gets: below 70%, and up from each level.
_SHARES = (0.12, 0.33, 0.33, 0.27)
# For each scenario that the guide has above its floor, this many may truly be.
_MARGIN = 1.5
# What is left of a share at the floor. Below 70% some stay, to stand for the body of the scenarios.
_DORMANT = (0.4, 0.02, 0.02, 0.02)


def _cuts(count: int, size: int, at_floor: float) -> Ints:
    """Where the strata start and end, among the sorted scenarios."""
    share_below = np.arange(count) / count
    edges = np.array([0, *LEVELS, 1])
    band = np.searchsorted(edges, share_below + 1e-12, side="right") - 1
    density = (np.array(_SHARES) / np.diff(edges))[band]
    # A floored scenario adds nothing to any CTE, so few picks are spent there.
    floored = share_below < 1 - _MARGIN * (1 - at_floor) - 0.003
    density[floored] *= np.array(_DORMANT)[band[floored]]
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


def guided(guide: Floats, size: int, floor: float = -np.inf) -> tuple[Ints, Floats]:
    """Rows and weights.

    The guide is given before its floor, which would hide the order below it.
    """
    order = np.argsort(guide, kind="stable")
    ranked = np.maximum(guide[order], floor)
    cuts = _cuts(len(guide), size, float((guide <= floor).mean()))
    picks, owed = [], 0.0
    # From the top down, each pick makes up for what those above it missed of their strata's sums.
    for start, stop in reversed(list(pairwise(cuts))):
        stratum = ranked[start:stop]
        owed = owed * (stop > LEVELS[0] * len(guide) + 0.5) + stratum.sum()
        misses = abs(stratum * len(stratum) - owed)
        best = np.flatnonzero(misses == misses.min())
        picks.append(start + best[len(best) // 2])
        owed -= ranked[picks[-1]] * len(stratum)
    return order[picks[::-1]], np.diff(cuts) / len(guide)
