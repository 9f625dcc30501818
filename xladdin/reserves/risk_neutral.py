"""Risk-neutral paths: lognormal funds that earn Hull and White's short rate.

Paths are first made on a curve of 0. The model is fitted to any other by multiplying them, so each
move of the curve or of a fund uses the same draws, and costs no simulation.
"""

import math
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kernels.buffers import aligned_empty, zero_lanes
from xladdin.core.kernels.compiler import uncounted_kernel
from xladdin.core.kernels.lanes import WIDTH, broadcast, load, store
from xladdin.core.kernels.normal import correlate
from xladdin.core.kernels.philox import philox_normals
from xladdin.core.kernels.vector import exp
from xladdin.core.names import BASIC_FUNDS, BLENDS, FUNDS
from xladdin.reserves.paths import COLUMNS, DISCOUNT

FACTORS = len(BASIC_FUNDS) + 1
"""The basic funds, and last the short rate."""

# Apart from the real-world scenarios' streams, since a hedged reserve has both.
_STREAM = 2**31
_MONTH = 1 / 12
_PARTS = np.array([[FUNDS.index(fund) for fund in parts] for parts in BLENDS.values()])
_SHARES = np.array([list(parts.values()) for parts in BLENDS.values()])


class HullWhite(NamedTuple):
    """A month of dx = -a x dt + sigma dW. With one draw z, x becomes `decay` x + `kick` z, and its
    integral gains `carry` x + `own` z."""

    decay: float
    kick: float
    carry: float
    own: float

    @classmethod
    def of(cls, volatility: float, mean_reversion: float) -> "HullWhite":
        speed, shock = max(mean_reversion, 1e-6), volatility * math.sqrt(_MONTH)
        kept = -math.expm1(-speed * _MONTH) / (speed * _MONTH)
        return cls(
            decay=math.exp(-speed * _MONTH),
            kick=shock * kept,
            carry=kept * _MONTH,
            own=shock * (1 - kept) / speed,
        )

    def variances(self, months: int) -> Floats:
        """Of the integral at each month's end. They are this scheme's own, so the fit is exact."""
        level, effects = self.kick, [self.own]
        for _ in range(months - 1):
            effects.append(effects[-1] + self.carry * level)
            level *= self.decay
        return np.cumsum(np.square(effects))


def correlated_draws(seed: int, first: int, tiles: int, months: int, cholesky: Floats) -> Floats:
    """(month, factor, path), for whole tiles of the paths numbered from `first`."""
    numbers = first + np.arange(tiles * WIDTH)
    draws = philox_normals(seed, _STREAM, numbers, months * FACTORS).reshape(months, FACTORS, -1)
    correlate(draws, cholesky)
    return draws


def at_zero_rates(draws: Floats, volatilities: Floats, rates: HullWhite) -> Floats:
    """Tiles whose mean discount factor is 1. `volatilities` are yearly: (month, basic fund)."""
    months, _, lanes = draws.shape
    tiles = aligned_empty(lanes // WIDTH, months, COLUMNS, WIDTH)
    shocks, scratch = volatilities * math.sqrt(_MONTH), zero_lanes(2 * len(FUNDS))
    _simulate(draws, shocks, rates, rates.variances(months), scratch, tiles)
    return tiles


def fitting(discounts: Floats, starts: Floats) -> Floats:
    """What multiplies those tiles, for a curve's monthly `discounts` and each fund's start."""
    factors = np.column_stack([starts / discounts[:, None], discounts])
    return factors[:, :, None]


@uncounted_kernel
def _simulate(
    draws: Floats, shocks: Floats, rates: HullWhite, variances: Floats, scratch: Floats, out: Floats
) -> None:
    """`scratch` has each fund's discounted growth in the month, and then its discounted wealth."""
    tiles, months, basic = len(out), len(draws), shocks.shape[1]
    for tile in range(tiles):
        level = integral = broadcast(0.0)
        for fund in range(DISCOUNT):
            store(scratch, DISCOUNT + fund, broadcast(1.0))
        for month in range(months):
            first, at = month * FACTORS * tiles + tile, (tile * months + month) * COLUMNS
            draw = load(draws, first + basic * tiles)
            integral = integral + rates.carry * level + rates.own * draw
            level = rates.decay * level + rates.kick * draw
            discount = exp(-variances[month] / 2 - integral)
            store(out, at + DISCOUNT, discount)
            for fund in range(DISCOUNT):
                if fund < basic:
                    shock = shocks[month, fund]
                    growth = exp(shock * load(draws, first + fund * tiles) - shock * shock / 2)
                else:
                    blend = fund - basic
                    growth = _SHARES[blend, 0] * load(scratch, _PARTS[blend, 0])
                    growth += _SHARES[blend, 1] * load(scratch, _PARTS[blend, 1])
                wealth = load(scratch, DISCOUNT + fund) * growth
                store(scratch, fund, growth)
                store(scratch, DISCOUNT + fund, wealth)
                store(out, at + fund, wealth / discount)
