"""Files in the layout of GOES, written apart from the reader. No real one is to hand."""

import numpy as np
import pandas as pd

TENORS = ["3 Month", "6 Month", *(f"{years} Year" for years in (1, 2, 3, 5, 7, 10, 20, 30))]
FUNDS = {
    "US": "Large Cap",
    "INT": "International Diversified Equity",
    "SMALL": "Small Cap",
    "AGGR": "Aggressive Equity",
    "MONEY": "Money Market",
    "INTGOV": "Int Govt Bonds",
    "LTCORP": "Long Inv Corp Bonds",
    "FIXED": "Diversified Fixed Income",
    "BALANCED": "Diversified Balanced Allocation",
}
INCOME = 0.0015


def goes_frame(scenarios, spare_columns=1):
    """The same scenarios as GOES would give them, with decoys beside the columns that matter."""
    points = scenarios.months + 1
    columns = {
        "Scen": np.repeat(scenarios.numbers, points),
        " TIME": np.tile(np.arange(points), len(scenarios)),
    }
    for tenor, label in enumerate(TENORS):
        columns[f"US Treasury {label} Yield - Spot"] = 0.09
        columns[f" US Treasury {label} Yield - Coupon "] = scenarios.rates[:, :, tenor].ravel()
    for fund, wealth in scenarios.funds.items():
        returns = np.zeros_like(wealth)
        returns[:, 1:] = wealth[:, 1:] / wealth[:, :-1] - 1 - INCOME
        columns[f"{FUNDS[fund]} Price"] = returns.ravel()
        columns[f"{FUNDS[fund]}  Income"] = np.where(columns[" TIME"] > 0, INCOME, 0)
    return pd.DataFrame(columns | {f"Other {n}": 0.123456 for n in range(spare_columns)})


def write_goes(scenarios, path):
    """A name that ends in .zip is zipped."""
    goes_frame(scenarios).to_csv(path, index=False)
    return path
