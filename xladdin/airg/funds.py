"""Monthly returns of the equity and bond funds, and the wealth factors that they build."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xladdin.airg.curves import SHAPE, gap_weight, locate, par_yield
from xladdin.airg.parameters import BondParameters, EquityParameters, Parameters
from xladdin.airg.rates import RatePaths, reverted
from xladdin.core.arrays import Floats
from xladdin.core.kernels.buffers import ThreadBuffer
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, align_stack, broadcast, load, store
from xladdin.core.kernels.tracing import traced
from xladdin.core.kernels.vector import TRANSPOSED, clip, exp, lesser, sqrt, store_transposed
from xladdin.core.names import BLENDS, EQUITY_FUNDS, FUNDS, TENORS

_US, _INTGOV, _LTCORP = (FUNDS.index(name) for name in ("US", "INTGOV", "LTCORP"))
_FIXED, _BALANCED = FUNDS.index("FIXED"), FUNDS.index("BALANCED")
_EQUITIES = len(EQUITY_FUNDS)
_UNWANTED = np.empty((0, 0))
_returns, _wealth = ThreadBuffer(), ThreadBuffer()


def _equity_model(fund: EquityParameters) -> tuple[float, ...]:
    volatilities = (
        fund.starting_volatility,
        fund.volatility_target,
        fund.volatility_floor,
        fund.volatility_soft_cap,
        fund.volatility_cap,
    )
    return (
        *(math.log(volatility) if volatility else -math.inf for volatility in volatilities),
        fund.volatility_reversion,
        fund.volatility_of_volatility,
        fund.drift_constant,
        fund.drift_linear,
        fund.drift_quadratic,
    )


def _bond_model(fund: BondParameters, gap: Floats) -> tuple[float, ...]:
    """Its yield is the final par yield at its maturity, which lies between two tenors."""
    (below,), (share,) = locate([fund.maturity])
    tenors = (*SHAPE[below : below + 2], *gap[below : below + 2], share)
    return tuple(
        map(float, (*tenors, fund.income_factor, fund.spread, fund.duration, fund.volatility))
    )


@uncounted_kernel
def _equity_returns(models: tuple[tuple[float, ...], ...], shocks: Floats, out: Floats) -> None:
    """A fund's two factors are its volatility's and its return's."""
    align_stack()
    months, factors, lanes = shocks.shape
    parts = lanes // WIDTH
    for part in range(parts):
        for fund in range(len(models)):
            start, target, floor, soft_cap, cap, reversion, vol_of_vol, a, b, c = models[fund]
            log_volatility, first = broadcast(start), (part * out.shape[1] + fund) * months
            shock, step = 2 * fund * parts + part, factors * parts
            # Two short loops overlap their months better than one long one.
            for month in range(months):
                drifted = lesser(reverted(log_volatility, reversion, target), soft_cap)
                moved = drifted + vol_of_vol * load(shocks, shock + month * step)
                log_volatility = clip(moved, floor, cap)
                store(out, first + month, exp(log_volatility))
            for month in range(months):
                now = load(out, first + month)
                drift = a + b * now + c * now * now
                noise = load(shocks, shock + parts + month * step) * now / math.sqrt(12)
                store(out, first + month, exp(drift / 12 + noise) - 1)


@uncounted_kernel
def _bond_returns(
    models: tuple[tuple[float, ...], ...], short: Floats, long: Floats, shocks: Floats, out: Floats
) -> None:
    align_stack()
    months, factors, lanes = shocks.shape
    parts = lanes // WIDTH
    for part in range(parts):
        for fund in range(len(models)):
            lower, upper, lower_gap, upper_gap, share, income, spread, duration, volatility = (
                models[fund]
            )
            before, first = broadcast(0.0), (part * out.shape[1] + _EQUITIES + fund) * months
            for month in range(months + 1):
                one, twenty = load(short, month * parts + part), load(long, month * parts + part)
                after = par_yield(one, twenty, lower, gap_weight(month) * lower_gap) * (1 - share)
                after += par_yield(one, twenty, upper, gap_weight(month) * upper_gap) * share
                if month:
                    factor = (month - 1) * factors + 2 * _EQUITIES + fund
                    noise = load(shocks, factor * parts + part) * sqrt(before) * volatility
                    expected = income * (before + spread) + duration * (before - after)
                    store(out, first + month - 1, expected + noise)
                before = after


@traced
def _fixed(government: Lanes, corporate: Lanes) -> Lanes:
    return BLENDS["FIXED"]["INTGOV"] * government + BLENDS["FIXED"]["LTCORP"] * corporate


@traced
def _balanced(us: Lanes, fixed: Lanes) -> Lanes:
    return BLENDS["BALANCED"]["US"] * us + BLENDS["BALANCED"]["FIXED"] * fixed


@uncounted_kernel
def _accumulate(returns: Floats, wealth: Floats, outs: tuple[Floats, ...]) -> None:
    """Fill each fund's (scenario, month) that has any rows. `wealth` is scratch, (month, lane)."""
    parts, funds, months, _ = returns.shape
    points = months + 1
    for part in range(parts):
        first = part * funds * months
        for at in range(first, first + months):
            fixed = _fixed(
                load(returns, at + _INTGOV * months), load(returns, at + _LTCORP * months)
            )
            store(returns, at + _FIXED * months, fixed)
            store(
                returns, at + _BALANCED * months, _balanced(load(returns, at + _US * months), fixed)
            )
        for fund in range(funds):
            out, grown = outs[fund], broadcast(1.0)
            lanes = min(WIDTH, len(out) - part * WIDTH)
            if lanes <= 0:
                continue
            store(wealth, 0, grown)
            for month in range(months):
                grown *= 1 + load(returns, first + fund * months + month)
                store(wealth, month + 1, grown)
            in_blocks = points - points % TRANSPOSED if lanes == WIDTH else 0
            for month in range(0, in_blocks, TRANSPOSED):
                store_transposed(wealth, month, out, part * WIDTH * points + month, points)
            for month in range(in_blocks, points):
                for lane in range(lanes):
                    out[part * WIDTH + lane, month] = wealth[month, lane]


class Funds:
    """The nine funds, on shocks that are (month, factor, scenario) in whole rows of lanes."""

    def __init__(self, parameters: Parameters, gap: Floats) -> None:
        self._equities = tuple(map(_equity_model, parameters.equities))
        self._bonds = tuple(_bond_model(bond, gap) for bond in parameters.bonds)

    def returns(self, shocks: Floats, paths: RatePaths) -> Floats:
        """(row of lanes, fund, month, lane), with the blends left for `accumulate`.

        The thread's next call overwrites them.
        """
        months, _, lanes = shocks.shape
        returns = _returns(lanes // WIDTH, len(FUNDS), months, WIDTH)
        _equity_returns(self._equities, shocks, returns)
        _bond_returns(self._bonds, paths.short, paths.long, shocks, returns)
        return returns


def accumulate(returns: Floats, wealth: Mapping[str, Floats]) -> None:
    """Fill some funds' wealth factors, each a contiguous (scenario, month)."""
    outs = tuple(wealth.get(name, _UNWANTED) for name in FUNDS)
    _accumulate(returns, _wealth(returns.shape[2] + 1, WIDTH), outs)


def immediate_returns(
    equity_return: float, bonds: Sequence[BondParameters] = (), yield_changes: ArrayLike = ()
) -> Floats:
    """Each fund's return if equities, or the par yields at each tenor, move at once."""
    returns = np.zeros(len(FUNDS))
    returns[:_EQUITIES] = equity_return
    for index, bond in enumerate(bonds, _EQUITIES):
        returns[index] = -bond.duration * np.interp(bond.maturity, TENORS, np.array(yield_changes))
    returns[_FIXED] = _fixed(returns[_INTGOV], returns[_LTCORP])
    returns[_BALANCED] = _balanced(returns[_US], returns[_FIXED])
    return returns
