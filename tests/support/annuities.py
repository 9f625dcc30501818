"""Closed forms for a variable annuity under Black-Scholes, written apart from the engine."""

import math
from statistics import NormalDist

import numpy as np

MARKET = {"rate": 0.03, "volatility": 0.2}
VIGNETTE = {
    "premium": 100,
    "age": 50,
    "years": 5,
    "fee": 0.03,
    "barrier": 200,
    "gmab": {"base": "rollup", "rate": 0.02},
    "penalty": {"shape": "cubic", "rate": 0.08, "years": 5},
}


def alive(age, t):
    return np.exp((age / 90.43) ** 10.36 - ((age + t) / 90.43) ** 10.36)


def greater_of(account, floor, t, fee, rate, volatility):
    fund = account * math.exp(-fee * t)
    if not floor:
        return fund
    floor, spread, below = floor * math.exp(-rate * t), volatility * math.sqrt(t), NormalDist().cdf
    d = math.log(fund / floor) / spread + spread / 2
    return fund * below(d) + floor * below(spread - d)


def closed_form(age, fee, gmab=None, gmdb=None, account=100, rate=0.03, volatility=0.2):
    """Five years and a premium of 100. The guarantees are roll-up rates."""

    def paid(rollup, t):
        floor = 0 if rollup is None else 100 * math.exp(rollup * t)
        return greater_of(account, floor, t, fee, rate, volatility)

    times = np.linspace(0, 5, 501)
    deaths = -np.diff(alive(age, times)) @ [paid(gmdb, t) for t in (times[1:] + times[:-1]) / 2]
    return deaths + alive(age, 5) * paid(gmab, 5)


def closed_fair_fee(age, **riders):
    low, high = 0, 0.5
    for _ in range(40):
        fee = (low + high) / 2
        low, high = (fee, high) if closed_form(age, fee, **riders) > 100 else (low, fee)
    return fee


CONTRACT_FILE = """\
[contract]
premium = 100
age = 50
years = 5
fee = 0.03
barrier = 200
gmab = { base = "rollup", rate = 0.02 }
penalty = { shape = "cubic", rate = 0.08, years = 5 }

[market]
model = "black-scholes"
rate = 0.03
volatility = 0.2

[mortality]
model = "weibull"
c1 = 90.43
c2 = 10.36
"""
