"""Whole yield curves from a short and a long rate, and spot rates from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import split
from xladdin.core.kernels.buffers import in_whole_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, Lanes, broadcast, load, store
from xladdin.core.kernels.tracing import traced, where_below
from xladdin.core.kernels.vector import at_least, exp, log, store_floored_line
from xladdin.core.names import ONE_YEAR, TENORS, TWENTY_YEARS

FLOOR = 0.0001
DECAY = 0.4
GRADING_MONTHS = 12

LOADINGS = tuple((1 - math.exp(-DECAY * tenor)) / (DECAY * tenor) for tenor in TENORS)
"""The Nelson-Siegel slope loading f(m) of each tenor."""

SHAPE = np.array(LOADINGS) - LOADINGS[ONE_YEAR]
_SHAPE_TUPLE = tuple(SHAPE.tolist())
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
    curves: Floats = short + (short - long) / _SPAN * SHAPE
    return curves


def starting_gap(curve: Floats) -> Floats:
    """The starting curve less the one fitted to it. The first year grades this away."""
    return curve - fit(curve[ONE_YEAR], curve[TWENTY_YEARS])


@traced
def gap_weight(month: float) -> float:
    """What is left of the starting gap."""
    weight: float = at_least((GRADING_MONTHS - month) / GRADING_MONTHS, 0.0)
    return weight


@traced
def _slope(short: Lanes, long: Lanes) -> Lanes:
    return (at_least(short, FLOOR) - at_least(long, FLOOR)) / _SPAN


@traced
def par_yield(short: Lanes, long: Lanes, shape: float, gap: float) -> Lanes:
    """A point of a month's final curve, from its tenor's SHAPE and what is left of its gap."""
    return at_least(at_least(short, FLOOR) + _slope(short, long) * shape + gap, FLOOR)


@uncounted_kernel
def fill_curves(short: Floats, long: Floats, gap: Floats, out: Floats) -> None:
    """Fill a contiguous (scenario, month, tenor) from short and long rates, (month, scenario)."""
    months = len(short)
    for lane in range(len(out)):
        for month in range(min(months, GRADING_MONTHS)):
            for tenor in range(_COUNT):
                left = gap_weight(month) * gap[tenor]
                fitted = par_yield(short[month, lane], long[month, lane], SHAPE[tenor], left)
                out[lane, month, tenor] = fitted
        for month in range(GRADING_MONTHS, months):
            level = at_least(short[month, lane], FLOOR)
            at = (lane * months + month) * _COUNT
            store_floored_line(
                out, at, level, _slope(level, long[month, lane]), _SHAPE_TUPLE, FLOOR
            )


@uncounted_kernel
def _bootstrap(par: Floats, below: Ints, share: Floats, spot: Floats) -> None:
    """Fill annual effective spot rates from par yields; both are (tenor, curve)."""
    parts = par.shape[1] // WIDTH
    for part in range(parts):
        half_year = 1 + load(par, part) / 2
        store(spot, part, half_year * half_year - 1)
        annuity, tenor = broadcast(0.0), 1
        for coupon in range(_COUPONS):
            at, weight = below[coupon] * parts + part, share[coupon]
            rate = (load(par, at) * (1 - weight) + load(par, at + parts) * weight) / 2
            price = (1 - rate * annuity) / (1 + rate)
            annuity += price
            if coupon + 1 == 2 * TENORS[tenor]:
                # A steep curve can price a zero-coupon bond below nothing. The AIRG then gives 0.
                annual = exp(-2 * log(price) / (coupon + 1)) - 1
                store(spot, tenor * parts + part, where_below(0.0, price, annual, 0.0))
                tenor += 1


def spot_rates(curves: Floats) -> Floats:
    """Annual effective spot rates, from par curves whose last axis is the ten tenors."""
    flat = curves.reshape(-1, _COUNT)
    spot = np.empty(flat.shape)
    below, share = locate(np.arange(1, _COUPONS + 1) / 2)
    for block in split(len(flat), 2000):
        par = np.array(in_whole_lanes(flat[block].T), float, order="C")
        part = np.empty_like(par)
        _bootstrap(par, below, share, part)
        spot[block] = part.T[: block.stop - block.start]
    return spot.reshape(curves.shape)


def zero_prices(curve: Floats) -> Floats:
    """The price of 1 at each half year up to 30 years, bootstrapped as the spot rates are."""
    prices: list[float] = []
    for coupon in interpolate(curve, np.arange(1, _COUPONS + 1) / 2) / 2:
        prices.append((1 - coupon * sum(prices)) / (1 + coupon))
    return np.array(prices)
