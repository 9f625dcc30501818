"""The AIRG one number at a time, in plain Python: the twin that the kernels must equal."""

from fractions import Fraction
from functools import reduce
from math import exp, floor, log, sqrt

import numpy as np

from xladdin import TENORS
from xladdin.core.kernels import normal


def uniforms(seed):
    def combine(a, b):
        u = float((a + b * Fraction(0.0000074373773)) * Fraction(0.0000038580247))
        return u if 0 < u < 1 else 1 + floor(u) - u

    a = (7141 * (54773 - seed) + 54773) % 259200
    b = a % 134456
    a = (7141 * a + 54773) % 259200
    c = a % 243000
    table = []
    while True:
        a, b = (7141 * a + 54773) % 259200, (8121 * b + 28411) % 134456
        if len(table) < 97:
            table.append(combine(a, b))
            continue
        c = (4561 * c + 51349) % 243000
        yield table[97 * c // 243000]
        table[97 * c // 243000] = combine(a, b)


def exactly(coefficients, x):
    """VBA works a polynomial in 80 bits, which is as good as exact."""
    return float(reduce(lambda total, c: total * Fraction(x) + Fraction(c), coefficients, 0))


def acklam(p):
    if 0.02425 <= p <= 1 - 0.02425:
        q = p - 0.5
        return q * exactly(normal._CENTRE_TOP, q * q) / exactly(normal._CENTRE_BOTTOM, q * q)
    q = sqrt(-2 * log(min(p, 1 - p)))
    z = np.polyval(normal._TAIL_TOP, q) / np.polyval(normal._TAIL_BOTTOM, q)
    return z if p < 0.5 else -z


def shocks(seed, months, triangle):
    source, size = uniforms(seed), len(triangle)
    draws = np.array([[acklam(next(source)) for _ in range(size)] for _ in range(months)])
    lower = np.array([[*row, *[0] * (size - len(row))] for row in triangle])
    return draws @ np.linalg.cholesky(lower + np.tril(lower, -1).T).T


def nelson_siegel(short, long):
    def f(m):
        return (1 - np.exp(-0.4 * m)) / (0.4 * m)

    short, long = max(short, 0.0001), max(long, 0.0001)
    return short + (short - long) / (f(1) - f(20)) * (f(np.array(TENORS)) - f(1))


def rates(z, curve, mrp, p, soft_cap):
    def clip(x):
        return min(max(x, log(p.long_soft_floor)), log(p.long_soft_cap))

    gap = np.array(curve) - nelson_siegel(curve[2], curve[8])
    curves = [np.maximum(0.0001, curve)]
    level, d, v = log(curves[0][8]), curves[0][8] - curves[0][2], log(p.starting_volatility)
    for month, (z1, z2, z3) in enumerate(z, 1):
        v += p.volatility_reversion * (log(p.volatility_target) - v)
        v += p.volatility_of_volatility * z3
        used = clip(level) if soft_cap == 2015 else level
        drifted = used + p.long_reversion * (log(mrp) - used)
        drifted += p.steepness_adjustment * (p.spread_target - d)
        d += p.spread_reversion * (p.spread_target - d) + p.spread_tilt * (used - log(mrp))
        d += p.spread_volatility * z2 * exp(level) ** p.spread_volatility_exponent
        level = (drifted if soft_cap == 2015 else clip(drifted)) + exp(v) * z1
        fitted = nelson_siegel(max(exp(level) - d, p.short_floor), exp(level))
        curves.append(np.maximum(0.0001, fitted + max(0, (12 - month) / 12) * gap))
    return np.array(curves)


def equity_returns(z_volatility, z_return, p):
    s = p.starting_volatility
    for zv, zr in zip(z_volatility, z_return, strict=True):
        phi = p.volatility_reversion
        s = min(p.volatility_soft_cap, exp((1 - phi) * log(s) + phi * log(p.volatility_target)))
        s = max(p.volatility_floor, min(p.volatility_cap, s * exp(p.volatility_of_volatility * zv)))
        drift = p.drift_constant + p.drift_linear * s + p.drift_quadratic * s * s
        yield exp(drift / 12 + zr * s / sqrt(12)) - 1


def bond_returns(z, curves, p):
    y = np.array([np.interp(p.maturity, TENORS, curve) for curve in curves])
    income = p.income_factor * (y[:-1] + p.spread)
    return income + p.duration * (y[:-1] - y[1:]) + z * np.sqrt(y[:-1]) * p.volatility


def wealth(z, curves, p):
    """The nine funds: (fund, month)."""
    returns = [
        np.array(list(equity_returns(z[:, 2 * i], z[:, 2 * i + 1], fund)))
        for i, fund in enumerate(p.equities)
    ]
    returns += [bond_returns(z[:, 8 + i], curves, fund) for i, fund in enumerate(p.bonds)]
    returns.append(0.65 * returns[5] + 0.35 * returns[6])
    returns.append(0.6 * returns[0] + 0.4 * returns[7])
    return np.insert(np.cumprod(1 + np.array(returns), axis=1), 0, 1, axis=1)
