"""A GMAB whose value has a closed form, and a market for any block."""

import numpy as np

import xladdin

GMAB = {
    "id": "A", "sex": "M", "age": 50, "maturity_age": 60, "benefit": "none", "living": "gmab",
    "living_base": 100, "living_years": 10, "US": 100, "fund_fee": 0.015, "rider_fee": 0.005,
}  # fmt: skip
NO_DECREMENTS = {"mortality": "iam2012", "mortality_multiple": 0}
FLAT = {"start": 202512, "rate": 0.04, "volatility": {"US": 0.16}}
HULL_WHITE = {"rate_volatility": 0.01, "rate_mean_reversion": 0.05, "rate_correlation": 0.2}
VOLATILITY = {
    "US": [0.17, 0.2], "INT": 0.19, "SMALL": 0.22, "AGGR": 0.26, "MONEY": 0.005, "INTGOV": 0.04,
    "LTCORP": 0.07,
}  # fmt: skip
MARKET = {"start": 202512, "volatility": VOLATILITY, **HULL_WHITE}


def rows(*contracts):
    return [list(contracts[0]), *(list(each.values()) for each in contracts)]


def own_set(count, years, rate=0.04, volatility=0.16, drift=0.0):
    """Lognormal US equity, made by NumPy. With no `drift` it is risk-neutral."""
    shocks = np.random.default_rng(1).normal(size=(count, 12 * years)) * volatility / np.sqrt(12)
    logs = np.cumsum(shocks + (rate + drift - volatility**2 / 2) / 12, axis=1)
    wealth = np.exp(np.insert(logs, 0, 0, axis=1))
    yields = np.full((*wealth.shape, 10), 2 * np.expm1(rate / 2))
    numbers = np.arange(1, count + 1)
    return xladdin.ScenarioSet(202512, numbers, np.ones(count), yields, {"US": wealth})
