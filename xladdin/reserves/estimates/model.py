"""One contract on a lognormal fund, as the three methods see it.

The loss is the sum over dates of deaths x max(guarantee - X, 0) - fees x X, where X, the discounted
account, is exp(log_median + volatility W).
"""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats


class Model(NamedTuple):
    """The arrays are by date after today. `first_fee` is today's."""

    times: Floats
    log_medians: Floats
    guarantees: Floats
    deaths: Floats
    fees: Floats
    first_fee: float
    volatility: float


class Tail(NamedTuple):
    """The loss's VaR and CTE, and their standard errors where they were sampled."""

    var: float
    cte: float
    var_standard_error: float | None = None
    cte_standard_error: float | None = None


def lognormal_model(
    qx: Floats,
    periods_per_year: int,
    account: float,
    net_drift: float,
    volatility: float,
    guarantee: float,
    net_rollup: float,
    rider_fee: float,
) -> Model:
    """Deaths are uniform within each year.

    The drift and the roll-up are net of the discount rate.
    """
    times = np.arange(1, len(qx) * periods_per_year + 1) / periods_per_year
    alive = np.cumprod(np.append(1, 1 - qx))
    deaths = np.repeat(alive[:-1] * qx / periods_per_year, periods_per_year)
    fees = rider_fee / periods_per_year * (1 - np.cumsum(deaths))
    fees[-1] = 0
    return Model(
        times=times,
        log_medians=np.log(account) + net_drift * times,
        guarantees=guarantee * np.exp(net_rollup * times),
        deaths=deaths,
        fees=fees,
        first_fee=rider_fee / periods_per_year * account,
        volatility=volatility,
    )
