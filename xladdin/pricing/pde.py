"""A GMAB and GMDB with surrender and a barrier fee, under Black-Scholes, by finite differences.

After MacKay, Augustyniak, Bernard and Hardy (2017). It shares nothing with the simulation but the
contract's terms, so each checks the other.
"""

import math

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.vector import at_least
from xladdin.pricing.terms import Terms

_HALF_NODES = 1000
_DEVIATIONS = 6
# Crank-Nicolson rings at a kink, so the steps just after one are fully implicit.
_DAMPED_STEPS = 2


@uncounted_kernel
def _roll_back(steps: Floats, grid: Floats, rate: float, values: Floats, scratch: Floats) -> None:
    """Turn the `values` at maturity into those at issue.

    `steps` is (step, [years, survival, death floor, share kept on surrender or -1]). `grid` is
    (node, [account, down, up]): the rates at which probability moves to the neighbouring nodes.
    """
    last, since_kink = len(values) - 1, 0
    for step in range(len(steps) - 1, -1, -1):
        dt, survival, floor, kept = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        since_kink = 0 if kept >= 0 else since_kink
        implicit, discount = dt * (1.0 if since_kink < _DAMPED_STEPS else 0.5), math.exp(-rate * dt)
        since_kink += 1
        for node in range(last + 1):
            value = values[node]
            value = at_least(value, grid[node, 0] * kept) if kept >= 0 else value
            values[node] = value + (1 - survival) * (at_least(grid[node, 0], floor) - value)
        # Thomas's algorithm.
        middle, upper, right = 1.0, 0.0, 0.0
        for node in range(last + 1):
            value, down, up = values[node], grid[node, 1], grid[node, 2]
            below, above = values[node - (node > 0)], values[node + (node < last)]
            flow = down * (below - value) + up * (above - value)
            factor = -implicit * down / middle
            middle = 1 + implicit * (down + up) - factor * upper
            right = (value + (dt - implicit) * flow) * discount - factor * right
            upper = -implicit * up
            scratch[node, 0], scratch[node, 1], scratch[node, 2] = middle, upper, right
        value = 0.0
        for node in range(last, -1, -1):
            value = values[node] = (scratch[node, 2] - scratch[node, 1] * value) / scratch[node, 0]


def _reach(terms: Terms, growth: float, volatility: float) -> float:
    """How far the grid of log accounts runs on each side of the account at issue."""
    years = float(terms.times[terms.account_steps])
    drift = (abs(growth) + volatility**2) * years
    # Below every guarantee the value is linear, so the fee matters only down to the lowest.
    guarantees = np.append(terms.death_floors, terms.living_base)
    depth = math.log(terms.premium / guarantees.min(where=guarantees > 0, initial=terms.premium))
    with_fee = min(drift + terms.fee * years, depth)
    return _DEVIATIONS * volatility * math.sqrt(years) + max(drift, with_fee)


def pde_value(
    terms: Terms, rate: float, volatility: float, dividend: float, survival: Floats, may_leave: bool
) -> float:
    """`survival` is the probability of living through each step."""
    gap = _reach(terms, rate - dividend, volatility) / _HALF_NODES
    logs = math.log(terms.account) + gap * np.arange(-_HALF_NODES, _HALF_NODES + 1)
    # The node on the barrier pays the fee on the part of its cell that lies below.
    charged = np.clip((math.log(terms.barrier) - logs) / gap + 0.5, 0, 1)
    growth = rate - dividend - terms.fee * charged
    # These give the log its variance, and the account its exact mean.
    spread = volatility**2 / gap**2
    up = (growth - spread * math.expm1(-gap)) / (2 * math.sinh(gap))
    down = spread - up
    # At the far ends the value is linear in the account.
    up[0], down[0] = growth[0] / math.expm1(gap), 0
    up[-1], down[-1] = 0, growth[-1] / math.expm1(-gap)
    kept = np.full(len(survival), -1.0)
    if may_leave:
        kept[terms.surrender_steps] = terms.surrender_shares
    steps = np.column_stack([np.diff(terms.times), survival, terms.death_floors, kept])
    grid = np.column_stack([np.exp(logs), down, up])
    values = np.maximum(grid[:, 0], terms.living_base)
    _roll_back(steps, grid, rate, values, np.empty_like(grid))
    return float(values[_HALF_NODES])
