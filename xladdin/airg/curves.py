"""Whole yield curves from a short and a long rate, and spot rates from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.compiler import inlined, kernel
from xladdin.core.names import ONE_YEAR, TENORS, TWENTY_YEARS
from xladdin.core.vector import exp, log, store_floored_line

FLOOR = 0.0001
DECAY = 0.4
GRADING_MONTHS = 12

LOADINGS = tuple((1 - math.exp(-DECAY * tenor)) / (DECAY * tenor) for tenor in TENORS)
"""The Nelson-Siegel slope loading f(m) of each tenor."""

_SHAPE = np.array(LOADINGS) - LOADINGS[ONE_YEAR]
_SHAPE_TUPLE = tuple(_SHAPE.tolist())
_SPAN = LOADINGS[ONE_YEAR] - LOADINGS[TWENTY_YEARS]
_COUNT = len(TENORS)

_COUPONS = 60


class Between(NamedTuple):
    """Maturities as the tenor below each, and its share of the way to the next."""

    below: Ints
    share: Floats


def locate(maturities: Sequence[float] | Floats) -> Between:
    """Place maturities among the tenors: linear between them, flat outside."""
    tenors = np.array(TENORS)
    within = np.clip(maturities, tenors[0], tenors[-1])
    below = np.minimum(np.searchsorted(tenors, within, side="right") - 1, _COUNT - 2)
    return Between(below.astype(np.int64), (within - tenors[below]) / np.diff(tenors)[below])


def interpolate(curves: Floats, maturities: Sequence[float] | Floats) -> Floats:
    """Yields at any maturities, from curves whose last axis is the ten tenors."""
    below, share = locate(maturities)
    yields: Floats = curves[..., below] * (1 - share) + curves[..., below + 1] * share
    return yields


def fit(short: Floats | float, long: Floats | float) -> Floats:
    """The Nelson-Siegel curves through these 1-year and 20-year rates, before the final floor."""
    short, long = np.maximum(short, FLOOR)[..., None], np.maximum(long, FLOOR)[..., None]
    curves: Floats = short + (short - long) / _SPAN * _SHAPE
    return curves


def starting_gap(curve: Floats) -> Floats:
    """The starting curve less the one fitted to it. The first year grades this away."""
    return curve - fit(curve[ONE_YEAR], curve[TWENTY_YEARS])


@inlined
def gap_weight(month: int) -> float:
    return max(0.0, (GRADING_MONTHS - month) / GRADING_MONTHS)


@inlined
def _level_and_slope(short: float, long: float) -> tuple[float, float]:
    short, long = max(short, FLOOR), max(long, FLOOR)
    return short, (short - long) / _SPAN


@inlined
def par_yield(short: float, long: float, tenor: int, gap: float) -> float:
    """One point of a month's final curve. `gap` is what is left of that tenor's starting gap."""
    level, slope = _level_and_slope(short, long)
    fitted: float = level + slope * _SHAPE[tenor]
    return max(fitted + gap, FLOOR)


@kernel
def fill_curves(short: Floats, long: Floats, gap: Floats, out: Floats) -> None:
    """Fill a contiguous (scenario, month, tenor) from short and long rates, (month, scenario)."""
    months, lanes = short.shape
    for lane in range(lanes):
        for month in range(min(months, GRADING_MONTHS)):
            for tenor in range(_COUNT):
                out[lane, month, tenor] = par_yield(
                    short[month, lane], long[month, lane], tenor, gap_weight(month) * gap[tenor]
                )
        for month in range(GRADING_MONTHS, months):
            level, slope = _level_and_slope(short[month, lane], long[month, lane])
            at = (lane * months + month) * _COUNT
            store_floored_line(out, at, level, slope, _SHAPE_TUPLE, FLOOR)


@kernel
def _bootstrap(par: Floats, below: Ints, share: Floats, spot: Floats) -> None:
    """Fill annual effective spot rates from par yields; both are (tenor, curve)."""
    curves = par.shape[1]
    annuity, price = np.zeros(curves), np.empty(curves)
    for curve in range(curves):
        spot[0, curve] = (1 + par[0, curve] / 2) ** 2 - 1
    tenor = 1
    for coupon in range(_COUPONS):
        low, weight = below[coupon], share[coupon]
        lower, upper = par[low], par[low + 1]
        for curve in range(curves):
            rate = (lower[curve] * (1 - weight) + upper[curve] * weight) / 2
            price[curve] = (1 - rate * annuity[curve]) / (1 + rate)
            annuity[curve] += price[curve]
        if coupon + 1 == 2 * TENORS[tenor]:
            row = spot[tenor]
            for curve in range(curves):
                # A steep curve can price a zero-coupon bond below nothing. The AIRG then gives 0.
                annual = exp(-2 * log(price[curve]) / (coupon + 1)) - 1
                row[curve] = annual if price[curve] > 0 else 0.0
            tenor += 1


def spot_rates(curves: Floats) -> Floats:
    """Annual effective spot rates, from par curves whose last axis is the ten tenors."""
    flat = curves.reshape(-1, _COUNT)
    spot = np.empty(flat.shape)
    half_years = locate(np.arange(1, _COUPONS + 1) / 2)
    for start in range(0, len(flat), 2000):
        par = np.array(flat[start : start + 2000].T, order="C")
        part = np.empty_like(par)
        _bootstrap(par, *half_years, part)
        spot[start : start + 2000] = part.T
    return spot.reshape(curves.shape)
