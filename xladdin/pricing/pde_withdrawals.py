"""A contract with a GMWB under Black-Scholes, by finite differences.

The withdrawals are fixed, so the account is the only state. It jumps down at each one, and stays at
0 once it is empty. A grid of log accounts cannot reach 0, so this grid is even near 0 and
logarithmic further up. Every part is of second order in time, so that few steps are enough.
"""

import math
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.compiler import inlined, uncounted_kernel
from xladdin.core.kernels.vector import at_least, fma
from xladdin.pricing.terms import Terms

# Accounts are _KNEE premiums times the sinh of points that are _GAP apart.
_KNEE, _GAP = 0.2, 0.005
# Above every guarantee the value is nearly linear, so the gaps widen, for about a factor of 1,000.
_WIDENING, _WIDE_NODES = 1.03, 126
# In premiums. No account gets this far, and the grid must stay within what a float can show.
_HIGHEST_KINK = 1e100
# Alexander's two implicit stages are each this share of a step. Unlike Crank-Nicolson, they do not
# ring at the kink that each withdrawal and each surrender date leaves.
_STAGE = 1 - math.sqrt(0.5)


class _Cubic(NamedTuple):
    """Interpolation at some points: the first of four nodes, and (point, node) of their weights."""

    first: Ints
    weights: Floats


class _Grid(NamedTuple):
    """`down` and `up` are the rates at which probability moves to the neighbouring nodes."""

    accounts: Floats
    down: Floats
    up: Floats
    after_withdrawal: _Cubic


class _Steps(NamedTuple):
    """Each step's terms. `dying` and `floors` are (step, [start, end]), as deaths are paid at both.

    `kept` is the share of the account that surrender pays at the end of the step, or 0.
    """

    years: Floats
    discount: Floats
    survival: Floats
    dying: Floats
    floors: Floats
    kept: Floats
    withdrawals: Floats


@inlined
def _factorise(downs: Floats, ups: Floats, years: float, factors: Floats) -> None:
    """Thomas's algorithm, as far as it goes without a right-hand side."""
    above = 0.0
    for node in range(len(downs)):
        down, up = years * downs[node], years * ups[node]
        scale = 1 / (1 + down + up - down * above)
        above = up * scale
        factors[0, node], factors[1, node], factors[2, node] = scale, down * scale, above


@inlined
def _solve(factors: Floats, right: Floats, out: Floats) -> None:
    last = 0.0
    for node in range(len(out)):
        last = out[node] = fma(factors[1, node], last, factors[0, node] * right[node])
    for node in range(len(out) - 2, -1, -1):
        last = out[node] = fma(factors[2, node], last, out[node])


@uncounted_kernel
def _roll_back(grid: _Grid, steps: _Steps, values: Floats, spare: Floats, factors: Floats) -> None:
    """Turn the `values` at maturity into those at issue."""
    accounts, factorised = grid.accounts, 0.0
    first, weights = grid.after_withdrawal
    for step in range(len(steps.years) - 1, -1, -1):
        if abs(steps.years[step] - factorised) > 1e-12:
            factorised = steps.years[step]
            _factorise(grid.down, grid.up, _STAGE * factorised, factors)
        for node in range(len(values)):
            living = steps.survival[step] * at_least(
                values[node], steps.kept[step] * accounts[node]
            )
            dead = steps.dying[step, 1] * at_least(accounts[node], steps.floors[step, 1])
            values[node] = steps.discount[step] * (living + dead)
        _solve(factors, values, spare)
        for node in range(len(values)):
            values[node] += (1 / _STAGE - 1) * (spare[node] - values[node])
        _solve(factors, values, spare)
        for node in range(len(values)):
            dead = steps.dying[step, 0] * at_least(accounts[node], steps.floors[step, 0])
            values[node] = spare[node] = spare[node] + dead
        if steps.withdrawals[step]:
            for node in range(len(values)):
                total = steps.withdrawals[step]
                for near in range(4):
                    total += weights[node, near] * spare[first[node] + near]
                values[node] = total


def _cubic(nodes: Floats, points: Floats) -> _Cubic:
    """Straight lines would add to the account's variance at every withdrawal."""
    first = np.clip(np.searchsorted(nodes, points) - 2, 0, len(nodes) - 4)
    near = [nodes[first + index] for index in range(4)]
    weights = [
        math.prod((points - other) / (own - other) for other in near if other is not own)
        for own in near
    ]
    return _Cubic(first, np.column_stack(weights))


def _accounts(terms: Terms) -> Floats:
    """The nodes. No bump of the market, the fee or the account moves them, so greeks are smooth."""
    kinks = (terms.living_base, terms.death_floors.max(), terms.barrier)
    highest = max([1, *(k / terms.premium for k in kinks if k < _HIGHEST_KINK * terms.premium)])
    # At a low volatility, the value turns sharply at a barrier.
    gap = _GAP / 3 if terms.barrier < _HIGHEST_KINK * terms.premium else _GAP
    fine = np.full(math.ceil(math.asinh(2 * highest / _KNEE) / gap), gap)
    gaps = np.concatenate([[0], fine, _GAP * _WIDENING ** np.arange(_WIDE_NODES)])
    return np.asarray(_KNEE * terms.premium * np.sinh(np.cumsum(gaps)))


def _grid(terms: Terms, growth: float, volatility: float) -> _Grid:
    accounts = _accounts(terms)
    inner, gaps = accounts[1:], np.diff(accounts)
    # The gaps on each side of a node, as shares of its account.
    below, above = gaps / inner, np.append(gaps[1:], gaps[-1]) / inner
    # The node on the barrier pays the fee on the part of its cell that lies below.
    charged = np.clip((2 * (terms.barrier / inner - 1) + below) / (below + above), 0, 1)
    drift = growth - terms.fee * charged
    # These give the account its exact mean and variance.
    down = (volatility**2 - drift * above) / (below * (below + above))
    up = (volatility**2 + drift * below) / (above * (below + above))
    # At the top the value is linear in the account, and an empty account does not move.
    down[-1], up[-1] = -drift[-1] / below[-1], 0
    jump = _cubic(accounts, np.maximum(accounts - terms.payment, 0))
    return _Grid(accounts, np.append(0, down), np.append(0, up), jump)


def _steps(terms: Terms, rate: float, survival: Floats, may_leave: bool) -> _Steps:
    years = np.diff(terms.times)
    discount, kept = np.exp(-rate * years), np.zeros(len(years))
    kept[terms.surrender_steps] = terms.surrender_shares * may_leave
    # The split keeps the mean time of death: half-way, or earlier where few survive the step.
    late = np.cbrt(survival) / (1 + np.cbrt(survival))
    dying = (1 - survival)[:, None] * np.column_stack([1 - late, late])
    left = terms.payments_left.astype(np.int64)
    annuities = np.append(0, np.cumsum(np.exp(-rate * terms.payment_gap * np.arange(left.max()))))
    owed = terms.payment * np.exp(-rate * terms.next_payment) * annuities[left]
    bases = np.append(terms.premium * terms.death_floors.any(), terms.death_floors)
    floors = np.column_stack([np.maximum(bases[:-1], owed * discount), np.maximum(bases[1:], owed)])
    return _Steps(years, discount, survival, dying, floors, kept, terms.withdrawals)


def withdrawals_value(
    terms: Terms, rate: float, volatility: float, dividend: float, survival: Floats, may_leave: bool
) -> float:
    """`survival` is the probability of living through each step."""
    grid = _grid(terms, rate - dividend, volatility)
    values = np.maximum(grid.accounts, terms.living_base)
    scratch = np.empty((4, len(grid.accounts)))
    _roll_back(grid, _steps(terms, rate, survival, may_leave), values, scratch[0], scratch[1:])
    (first,), (weights,) = _cubic(grid.accounts, np.array([terms.account]))
    return float(weights @ values[first : first + 4])
