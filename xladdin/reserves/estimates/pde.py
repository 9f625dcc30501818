"""The tail by finite differences on the joint distribution of the fund and the loss so far.

Between dates, probability diffuses along the fund's Brownian motion. At a date, each level of the
fund adds its own amount to the loss, which moves its probability along the other axis.
"""

import math

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import inlined, kernel
from xladdin.core.risk import Distribution
from xladdin.reserves.estimates.model import Model, Tail

_LEAST_STEPS = 400
_LEAST_PARTS = 32
_DEVIATIONS = 6
_LOSS_POINTS_A_ROOT_DATE = 250
_LEAST_LOSS_POINTS = 1500


@inlined
def _diffuse(mass: Floats, out: Floats) -> None:
    """An explicit step at the ratio of 1/6, which matches the normal's fourth moment too."""
    last = len(mass) - 1
    for node in range(len(mass)):
        below, here, above = mass[max(node - 1, 0)], mass[node], mass[min(node + 1, last)]
        for point in range(mass.shape[1]):
            out[node, point] = (below[point] + 4 * here[point] + above[point]) * (1 / 6)


@inlined
def _move(mass: Floats, losses: Floats, amount: float, out: Floats) -> None:
    """Add each point's probability to the two around where it lands, keeping the mean."""
    below = 0
    for point in range(len(losses)):
        landing = min(max(losses[point] + amount, losses[0]), losses[-1])
        while losses[below + 1] < landing:
            below += 1
        upper = mass[point] * (landing - losses[below]) / (losses[below + 1] - losses[below])
        out[below] += mass[point] - upper
        out[below + 1] += upper


@kernel
def _final_distribution(amounts: Floats, losses: Floats, zero: int, steps: int) -> Floats:
    """`amounts` is (date, node, part of its cell).

    The loss starts at 0, which is the grid's point `zero`. The result is (node, point).
    """
    shape = amounts.shape[1], len(losses)
    mass, spare = np.zeros(shape), np.zeros(shape)
    mass[len(mass) // 2, zero] = 1
    for date in range(len(amounts)):
        for _ in range(steps):
            _diffuse(mass, spare)
            mass, spare = spare, mass
        for node in range(len(mass)):
            for point in range(len(losses)):
                spare[node, point] = 0
                mass[node, point] /= amounts.shape[2]
            for amount in amounts[date, node]:
                _move(mass[node], losses, amount, spare[node])
        mass, spare = spare, mass
    return mass


def _loss_grid(model: Model, amounts: Floats) -> Floats:
    """Every loss that can occur, finest near 0, where nearly all of them lie."""
    low, high = np.minimum(amounts, 0).min(axis=1).sum(), np.maximum(amounts, 0).max(axis=1).sum()
    usual_fees = (model.fees * np.exp(model.log_medians)).sum()
    scale = max(high / 20, usual_fees / 4, 1e-300)
    ends = np.arcsinh([low / scale, high / scale])
    points = max(_LEAST_LOSS_POINTS, _LOSS_POINTS_A_ROOT_DATE * math.sqrt(len(amounts)))
    gap = max(ends[1] - ends[0], 1) / points
    grid: Floats = scale * np.sinh(gap * np.arange(ends[0] // gap - 1, ends[1] // gap + 2))
    return grid


def solve(model: Model, level: float) -> Tail:
    dates = len(model.times)
    steps = -(-max(_LEAST_STEPS, 2000 // dates) // dates)
    spacing = math.sqrt(3 * model.times[0] / steps)
    reach = math.ceil(_DEVIATIONS * math.sqrt(model.times[-1]) / spacing)
    # With few dates, whole nodes would leave the loss in lumps, and the VaR on one of them.
    parts = max(1, _LEAST_PARTS // dates)
    motion = spacing * (
        np.arange(-reach, reach + 1)[:, None] + (np.arange(parts) + 0.5) / parts - 0.5
    )
    dated = np.s_[:, None, None]
    accounts = np.exp(model.log_medians[dated] + model.volatility * motion)
    claims = model.deaths[dated] * np.maximum(model.guarantees[dated] - accounts, 0)
    amounts = claims - model.fees[dated] * accounts
    losses = _loss_grid(model, amounts.reshape(dates, -1))
    zero = int(np.searchsorted(losses, 0.0))
    mass = _final_distribution(amounts, losses, zero, steps).sum(axis=0)
    losses -= model.first_fee
    # A point's probability stands for its whole cell, so half of it lies below the point.
    held = mass > 0
    var = np.interp(level, (np.cumsum(mass) - mass / 2)[held], losses[held])
    return Tail(float(var), Distribution(losses, mass).cte(level))
