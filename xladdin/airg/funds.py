"""Monthly returns of the equity and bond funds, and the wealth factors that they build."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xladdin.airg.curves import gap_weight, locate, par_yield
from xladdin.airg.parameters import BondParameters, EquityParameters
from xladdin.airg.rates import RatePaths
from xladdin.core.arrays import Floats
from xladdin.core.compiler import kernel
from xladdin.core.names import EQUITY_FUNDS, FUNDS, TENORS
from xladdin.core.vector import clip, exp

_US, _INTGOV, _LTCORP = (FUNDS.index(name) for name in ("US", "INTGOV", "LTCORP"))
_FIXED, _BALANCED = FUNDS.index("FIXED"), FUNDS.index("BALANCED")


@kernel
def _equity(model: tuple[float, ...], shocks: Floats, factor: int, out: Floats) -> None:
    start, target, floor, soft_cap, cap, reversion, shakiness, constant, linear, quadratic = model
    months, _, lanes = shocks.shape
    log_volatility = np.full(lanes, start)
    volatility = np.empty(lanes)
    for month in range(months):
        volatility_shock, return_shock = shocks[month, factor], shocks[month, factor + 1]
        for lane in range(lanes):
            drifted = min(soft_cap, (1 - reversion) * log_volatility[lane] + reversion * target)
            log_volatility[lane] = clip(drifted + shakiness * volatility_shock[lane], floor, cap)
            volatility[lane] = exp(log_volatility[lane])
        for lane in range(lanes):
            now = volatility[lane]
            drift = constant + linear * now + quadratic * now * now
            out[month, lane] = exp(drift / 12 + return_shock[lane] * now / math.sqrt(12)) - 1


def equity_returns(fund: EquityParameters, shocks: Floats, factor: int, out: Floats) -> None:
    """Fill (month, scenario). The volatility's shock is at `factor`, and the return's next."""
    volatilities = (
        fund.starting_volatility,
        fund.volatility_target,
        fund.volatility_floor,
        fund.volatility_soft_cap,
        fund.volatility_cap,
    )
    model = (
        *(math.log(volatility) if volatility else -math.inf for volatility in volatilities),
        fund.volatility_reversion,
        fund.volatility_of_volatility,
        fund.drift_constant,
        fund.drift_linear,
        fund.drift_quadratic,
    )
    _equity(model, shocks, factor, out)


@kernel
def _yields_at(paths: RatePaths, gap: Floats, below: int, share: float, out: Floats) -> None:
    for month in range(len(out)):
        lower_gap, upper_gap = gap_weight(month) * gap[below], gap_weight(month) * gap[below + 1]
        for lane in range(out.shape[1]):
            short, long = paths.short[month, lane], paths.long[month, lane]
            lower = par_yield(short, long, below, lower_gap)
            upper = par_yield(short, long, below + 1, upper_gap)
            out[month, lane] = lower * (1 - share) + upper * share


@kernel
def _bond(
    model: tuple[float, ...], yields: Floats, shocks: Floats, factor: int, out: Floats
) -> None:
    income_factor, spread, duration, volatility = model
    for month in range(len(out)):
        shock = shocks[month, factor]
        for lane in range(out.shape[1]):
            before, after = yields[month, lane], yields[month + 1, lane]
            out[month, lane] = (
                income_factor * (before + spread)
                + duration * (before - after)
                + shock[lane] * math.sqrt(before) * volatility
            )


def bond_returns(
    fund: BondParameters, paths: RatePaths, gap: Floats, shocks: Floats, factor: int, out: Floats
) -> None:
    """Fill (month, scenario), from the final par yield at the fund's maturity."""
    below, share = locate([fund.maturity])
    yields = np.empty_like(paths.long)
    _yields_at(paths, gap, below[0], share[0], yields)
    model = (fund.income_factor, fund.spread, fund.duration, fund.volatility)
    _bond(model, yields, shocks, factor, out)


@kernel
def blend(returns: Floats) -> None:
    """Fill in FIXED and BALANCED of (fund, month, scenario). They are rebalanced monthly."""
    for month in range(returns.shape[1]):
        for lane in range(returns.shape[2]):
            fixed = 0.65 * returns[_INTGOV, month, lane] + 0.35 * returns[_LTCORP, month, lane]
            returns[_FIXED, month, lane] = fixed
            returns[_BALANCED, month, lane] = 0.6 * returns[_US, month, lane] + 0.4 * fixed


def immediate_returns(
    equity_return: float, bonds: Sequence[BondParameters] = (), yield_changes: ArrayLike = ()
) -> Floats:
    """Each fund's return if equities, or the par yields at each tenor, move at once."""
    returns = np.zeros((len(FUNDS), 1, 1))
    returns[: len(EQUITY_FUNDS)] = equity_return
    for index, bond in enumerate(bonds, len(EQUITY_FUNDS)):
        returns[index] = -bond.duration * np.interp(bond.maturity, TENORS, np.array(yield_changes))
    blend(returns)
    return returns.ravel()


@kernel
def accumulate(returns: Floats, out: Floats) -> None:
    """Fill wealth factors, (scenario, month), from returns that are (month, scenario)."""
    months, lanes = returns.shape
    out[:, 0] = 1.0
    # Eight months at a time, so that each cache line is used whole on both sides of the transpose.
    for first in range(0, months, 8):
        tile = returns[first : first + 8]
        for lane in range(lanes):
            wealth = out[lane, first]
            for month in range(len(tile)):
                wealth *= 1 + tile[month, lane]
                out[lane, np.uint64(first + month + 1)] = wealth
