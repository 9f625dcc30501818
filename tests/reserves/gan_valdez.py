"""Gan and Valdez's synthetic portfolio: its mapping, its scenarios, and one policy's values."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

import xladdin

INDICES = ["US", "SMALL", "INT", "FIXED", "MONEY"]
_BLENDS = [[6, 4, 0, 0, 0], [5, 0, 5, 0, 0], [5, 0, 0, 5, 0], [0, 3, 7, 0, 0], [2] * 5]
FUND_MAP = np.vstack([np.eye(5), np.divide(_BLENDS, 10)])
FUND_FEES = np.array([30, 50, 60, 80, 10, 38, 45, 55, 57, 46]) / 10_000
VOLATILITIES = np.array([0.1514, 0.2052, 0.1705, 0.0429, 0.0050])
CORRELATIONS = [0.7619, 0.5571, 0.2369, -0.0383, 0.4433, 0.1303, -0.0334, 0.1505, -0.0347, 0.0360]
TODAY, BASE_FEE = 41791, 0.02

_LIVING = {
    "AB": {"living": "gmab", "living_renewal_years": 10},
    "IB": {"living": "gmib", "income_rate": 0.05},
    "MB": {"living": "gmab"},
    "WB": {"living": "gmwb", "rollup_while_withdrawing": "yes"},
}
PRODUCTS = {
    "DBRP": {"benefit": "rop"},
    "DBRU": {"benefit": "rollup"},
    "DBSU": {"benefit": "ratchet"},
    **{
        rider + base: terms | {"benefit": "none", "living_ratchet": base == "SU"}
        for rider, terms in _LIVING.items()
        for base in ("RP", "RU", "SU")
    },
    **{
        f"DB{rider}": terms | {"benefit": "ratchet", "living_ratchet": True}
        for rider, terms in _LIVING.items()
    },
}
MAPPING = {
    "product": "productType",
    "products": PRODUCTS,
    "columns": {
        "id": "recordID", "count": "survivorShip", "sex": "gender", "valuation_date": "currentDate",
        "guarantee": "gbAmt", "living_base": "gbAmt", "maturity_date": "matDate",
        "living_date": "matDate", "rollup_rate": "rollUpRate", "living_rollup_rate": "rollUpRate",
        "living_balance": "gmwbBalance", "living_withdrawal_rate": "wbWithdrawalRate",
    },
    "subaccounts": {
        f"FundValue{number}": dict(zip(INDICES, shares.tolist(), strict=True))
        for number, shares in enumerate(FUND_MAP, 1)
    },
}  # fmt: skip


@cache
def shocks():
    """(scenario, month, index), from their generator's own stream."""
    words = np.random.RandomState(1).randint(0, 2**32, 2 * 1000 * 360 * 5, np.uint64) >> np.uint64(
        6
    )
    first, second = ((words[::2] * 2.0**26 + words[1::2]) / 2.0**52).reshape(-1, 2).T
    turn = 2 * np.pi * first
    normals = np.sqrt(-2 * np.log(second)) * [np.cos(turn), np.sin(turn)]
    upper = np.zeros((5, 5))
    upper[np.triu_indices(5, 1)] = CORRELATIONS
    factor = np.linalg.cholesky(
        (np.eye(5) + upper + upper.T) * np.outer(VOLATILITIES, VOLATILITIES)
    )
    return normals.T.reshape(1000, 360, 5) @ factor.T / np.sqrt(12) - VOLATILITIES**2 / 24


def fund_wealth(forward_rates):
    """(scenario, month from 1, fund), net of each fund's fee."""
    indices = np.exp(shocks()[:, : len(forward_rates)] + forward_rates[:, None] / 12).round(6)
    return np.cumprod(indices @ FUND_MAP.T * (1 - FUND_FEES / 12), axis=1)


def mortality(reference):
    table = pd.read_csv(reference / "reserves/soa_mortality.csv")
    rates = table[["age", "iam1996_male", "iam1996_female"]].dropna()
    return rates.set_axis(["age", "male", "female"], axis=1)


def _months(earlier, later):
    first, last = (date(1899, 12, 30) + timedelta(int(day)) for day in (earlier, later))
    return 12 * (last.year - first.year) + last.month - first.month


def present_values(policy, wealth, forward_rates, mortality):
    """Death claims, living claims and rider fees, by `xladdin.reserve`."""
    product, sex, issued, matures, born, rider_fee, base, balance, funds = policy
    since, left = _months(issued, TODAY), _months(TODAY, matures)
    years = left // 12 + 1
    grown = np.insert(wealth[:, : 12 * years] @ funds / max(sum(funds), 1), 0, 1, axis=1)
    yields = 2 * np.expm1(np.append(forward_rates[: 12 * years], 0) / 2)
    rates = np.broadcast_to(yields[None, :, None], (*grown.shape, 10))
    scenarios = xladdin.ScenarioSet(201405, np.arange(1, 1001), np.ones(1000), rates, {"US": grown})
    age = (TODAY - born) / 365
    row = PRODUCTS[product] | {
        "id": "A", "sex": sex, "age": age, "maturity_age": age + (left + 1) / 12, "freeze_age": 150,
        "duration_months": since - 1, "US": sum(funds), "living_base": base,
        "living_rollup_rate": 0.05 * product.endswith("RU"), "living_fee": BASE_FEE + rider_fee,
        "living_fee_on": "account", "living_fee_months": 12,
    }  # fmt: skip
    row |= {"guarantee": base} if product.startswith("DB") else {}
    if row["living"] == "gmab":
        row["living_years"] = (since + left) // 12
    else:
        row |= {"living_withdrawal_rate": 0.05, "living_balance": balance}
    found = xladdin.reserve([row.keys(), row.values()], scenarios, {"mortality": mortality})
    means = found.scenarios.mean()
    fees = means["pv_fees"] * rider_fee / (BASE_FEE + rider_fee)
    return means["pv_claims"], means["pv_living_claims"], fees


def for_a_value(sample, forward_rates, mortality, products=("MBRP", "MBRU", "MBSU", "DBMB")):
    """The funded policies of some products, with their market and basis."""
    indices = [name.replace("FIXED", "INTGOV") for name in INDICES]
    funds = sample.filter(regex=r"^FundValue\d+$")
    kept = sample["productType"].isin(products) & (funds.sum(axis=1) > 0)
    block, funds = sample[kept].loc[:, :"FundValue10"], funds[kept]
    since = np.array([_months(day, TODAY) for day in block.pop("issueDate")])
    left = np.array([_months(TODAY, day) for day in block.pop("matDate")])
    age = (block.pop("currentDate") - block.pop("birthDate")) / 365
    block = block.assign(
        age=age,
        maturity_age=age + (left + 1) / 12,
        duration_months=since - 1,
        living_years=(since + left) // 12,
        fund_fee=funds @ FUND_FEES / funds.sum(axis=1),
    )
    columns = {k: x for k, x in MAPPING["columns"].items() if not k.endswith("_date")}
    mapping = MAPPING | {
        "columns": columns | {"base_fee": "baseFee", "rider_fee": "riderFee"},
        "values": {"freeze_age": 150},
        "subaccounts": {
            name: dict(zip(indices, shares.values(), strict=True))
            for name, shares in MAPPING["subaccounts"].items()
        },
    }
    correlations = {}
    for first, second, given in zip(*np.triu_indices(5, 1), CORRELATIONS, strict=True):
        correlations.setdefault(indices[first], {})[indices[second]] = given
    market = {
        "start": 201405,
        "forwards": list(forward_rates),
        "volatility": dict(zip(indices, VOLATILITIES.tolist(), strict=True)),
        "correlations": correlations,
    }
    return block, market, {"mortality": mortality, "mapping": mapping}
