"""A lower bound on the CTE, from the loss's expectation given one normal variable, Z.

Z is a weighted sum of the fund's Brownian motion. The weights that make the bound tightest are
found by iteration: each is the bound's sensitivity to its date.
"""

import math
from statistics import NormalDist

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import inlined, kernel
from xladdin.reserves.estimates.model import Model, Tail

_MOST_ROUNDS = 30
_SETTLED = 1e-7
# Z is never this many standard deviations from where the integrand has its weight.
_REACH = 8.5
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(96)


@inlined
def _normal_cdf(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2


@kernel
def _loss_given(model: Model, loadings: Floats, z: float, sensitivities: Floats) -> float:
    """The expected loss given Z = z. It also fills in each date's sensitivity."""
    loss = -model.first_fee
    for date in range(len(loadings)):
        mean = model.log_medians[date] + model.volatility * loadings[date] * z
        spread = model.volatility * math.sqrt(max(model.times[date] - loadings[date] ** 2, 1e-20))
        account = math.exp(mean + spread**2 / 2)
        depth = (math.log(model.guarantees[date]) - mean) / spread
        exposure = model.deaths[date] * _normal_cdf(depth - spread) + model.fees[date]
        sensitivities[date] = account * exposure
        loss += model.deaths[date] * model.guarantees[date] * _normal_cdf(depth)
        loss -= account * exposure
    return loss


@kernel
def _mean_below(model: Model, loadings: Floats, boundary: float) -> float:
    half = (boundary + _REACH) / 2
    total, unused = 0.0, np.empty(len(loadings))
    for node in range(len(_NODES)):
        z = boundary - half * (1 + _NODES[node])
        total += (
            _NODE_WEIGHTS[node] * math.exp(-z * z / 2) * _loss_given(model, loadings, z, unused)
        )
    return total * half / math.sqrt(2 * math.pi) / _normal_cdf(boundary)


def _loadings(times: Floats, weights: Floats, every: int) -> Floats:
    """Each date's covariance with Z, for the best Z that rests on every `every`-th date alone."""
    step, later = times[0], np.cumsum(weights[::-1])[::-1]
    # Between the dates that it rests on, such a Z weighs the motion's steps alike.
    groups = np.arange(len(times)) // every
    later = (np.bincount(groups, later) / np.bincount(groups))[groups]
    loadings: Floats = np.cumsum(later) * step / math.sqrt((later**2).sum() * step)
    return loadings


def comonotonic_bound(model: Model, level: float, every: int = 1) -> Tail:
    boundary = min(-NormalDist().inv_cdf(max(level, 1e-16)), _REACH)
    sensitivities = np.ones(len(model.times))
    loadings = _loadings(model.times, sensitivities, every)
    for _ in range(_MOST_ROUNDS):
        _loss_given(model, loadings, boundary, sensitivities)
        if not sensitivities.max() > 0:
            break
        before = loadings
        loadings = _loadings(model.times, sensitivities / sensitivities.max(), every)
        if abs(loadings - before).max() < _SETTLED:
            break
    return Tail(
        _loss_given(model, loadings, boundary, sensitivities),
        _mean_below(model, loadings, boundary),
    )
