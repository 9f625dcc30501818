"""What distances are measured on. The choice matters more than the method does."""

from collections.abc import Sequence

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.names import ONE_YEAR, TENOR_NAMES, TWENTY_YEARS
from xladdin.core.scenarios import ScenarioSet

FEATURES = {
    "blend": "Rates and funds",
    "rates": "Rate path",
    "discounted-rates": "Discounted rate path",
    "present-value": "Present values",
    "curve": "Curve at the horizon",
    "log-funds": "Log fund wealth",
    "reciprocal-funds": "Reciprocal fund wealth",
}
OF_FUNDS = ("blend", "log-funds", "reciprocal-funds")

_PATH_DATES = 30
_FUND_DATES = 10
# Of a blend's variance.
_RATES_SHARE = 0.25
_LEAST_WEALTH = 1e-6


def _dates(horizon: int, count: int, power: float = 1) -> Ints:
    """Months up to the horizon; with a `power` above 1, closer together early on."""
    spaced = horizon * (np.arange(1, count + 1) / count) ** power
    return np.unique(np.ceil(spaced - 1e-9).astype(np.int64))


def tenors_of(kind: str) -> Sequence[str]:
    return TENOR_NAMES if kind == "curve" else (TENOR_NAMES[ONE_YEAR], TENOR_NAMES[TWENTY_YEARS])


def features_of(some: ScenarioSet, kind: str, horizon: int, funds: Sequence[str]) -> Floats:
    """A row for each scenario. A blend still needs `scale_blend`, once all its rows are known."""
    rates = some.rates[:, : horizon + 1]
    dates = _dates(horizon, _FUND_DATES, 1.5) if kind in OF_FUNDS else _dates(horizon, _PATH_DATES)
    if kind == "curve":
        return rates[:, horizon]
    path = np.hstack([rates[:, dates, ONE_YEAR], rates[:, dates, TWENTY_YEARS]])
    if kind in OF_FUNDS:
        wealth = np.maximum(
            np.hstack([some.funds[name][:, dates] for name in funds]), _LEAST_WEALTH
        )
        if kind == "log-funds":
            return np.asarray(np.log(wealth), np.float64)
        if kind == "reciprocal-funds":
            return np.asarray(1 / wealth, np.float64)
        return np.hstack([path, 1 / wealth])
    if kind == "rates":
        return path
    discounts = np.cumprod((1 + rates[:, :-1, ONE_YEAR] / 2) ** (-1 / 6), axis=1)[:, dates - 1]
    if kind == "present-value":
        return np.asarray(discounts, np.float64)
    # Each squared difference is weighted by a discount factor that all scenarios share.
    fixed = (1 + rates[0, 0, TWENTY_YEARS] / 2) ** (-dates / 6)
    weighted: Floats = path * np.sqrt(np.tile(fixed, 2))
    return weighted


def scale_blend(matrix: Floats, funds: int) -> None:
    """Give the rates and the funds their shares of the variance, in place."""
    rates = 2 * matrix.shape[1] // (2 + funds)
    for part, share in ((matrix[:, :rates], _RATES_SHARE), (matrix[:, rates:], 1 - _RATES_SHARE)):
        part *= np.sqrt(share / (part.var(axis=0).sum() or 1))
