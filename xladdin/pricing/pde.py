"""A GMAB and GMDB with surrender and a barrier fee, under Black-Scholes, by finite differences.

After MacKay, Augustyniak, Bernard and Hardy (2017). It shares nothing with the simulation but the
contract's terms, so each checks the other.
"""

import math

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.compiler import inlined, kernel
from xladdin.pricing.terms import Terms

_HALF_NODES = 1000
_DEVIATIONS = 6
# Crank-Nicolson rings at a kink, so the steps just after one are fully implicit.
_DAMPED_STEPS = 2


@inlined
def _solve(lower: Floats, middle: Floats, upper: Floats, right: Floats) -> None:
    """Thomas's algorithm, leaving the solution in `right`."""
    for node in range(1, len(right)):
        factor = lower[node] / middle[node - 1]
        middle[node] -= factor * upper[node - 1]
        right[node] -= factor * right[node - 1]
    right[-1] /= middle[-1]
    for node in range(len(right) - 2, -1, -1):
        right[node] = (right[node] - upper[node] * right[node + 1]) / middle[node]


@kernel
def _roll_back(
    terms: Terms,
    accounts: Floats,
    down: Floats,
    up: Floats,
    rate: float,
    survival: Floats,
    may_leave: bool,
) -> Floats:
    """`down` and `up` are the rates at which probability moves to the neighbouring nodes."""
    values, nodes = np.maximum(accounts, terms.living_base), len(accounts)
    lower, middle, upper, right = np.empty(nodes), np.empty(nodes), np.empty(nodes), np.empty(nodes)
    date, since_kink = len(terms.surrender_steps) - 1, 0
    for step in range(terms.account_steps - 1, -1, -1):
        if may_leave and date >= 0 and terms.surrender_steps[date] == step:
            for node in range(nodes):
                values[node] = max(values[node], accounts[node] * terms.surrender_shares[date])
            date, since_kink = date - 1, 0
        dt = terms.times[step + 1] - terms.times[step]
        implicit = dt * (1.0 if since_kink < _DAMPED_STEPS else 0.5)
        since_kink += 1
        for node in range(nodes):
            benefit = max(accounts[node], terms.death_floors[step])
            values[node] += (1 - survival[step]) * (benefit - values[node])
        for node in range(nodes):
            below, above = values[max(node - 1, 0)], values[min(node + 1, nodes - 1)]
            flow = down[node] * (below - values[node]) + up[node] * (above - values[node])
            right[node] = (values[node] + (dt - implicit) * flow) * math.exp(-rate * dt)
            lower[node], upper[node] = -implicit * down[node], -implicit * up[node]
            middle[node] = 1 + implicit * (down[node] + up[node])
        _solve(lower, middle, upper, right)
        values, right = right, values
    return values


def pde_value(
    terms: Terms, rate: float, volatility: float, dividend: float, survival: Floats, may_leave: bool
) -> float:
    """`survival` is the probability of living through each step."""
    years = terms.times[terms.account_steps]
    reach = (
        _DEVIATIONS * volatility * math.sqrt(years) + (abs(rate - dividend) + volatility**2) * years
    )
    gap = reach / _HALF_NODES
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
    return float(_roll_back(terms, np.exp(logs), down, up, rate, survival, may_leave)[_HALF_NODES])
