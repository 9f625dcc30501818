"""The projection in NumPy, vectorised over scenarios: the kernel's twin, and the benchmark's peer.

It takes contracts and a basis as plain dictionaries, and shares no code with the product.
"""

import numpy as np

from tests.reserves import plain_living, plain_prescribed, tables
from tests.reserves.plain_living import by_year
from xladdin import FUNDS

CONTRACT = {
    "count": 1,
    "duration_months": 0,
    "rollup_rate": 0,
    "rollup_cap": np.inf,
    "base_fee": 0,
    "freeze_age": 80,
    "maturity_age": 95,
    "rider_fee": 0,
    "fund_fee": 0,
    "withdrawal_rate": 0,
    "withdrawal_adjustment": "prorata",
}
BASIS = {
    "years": 30,
    "measure": "vm21",
    "mortality_multiple": 1,
    "discount_spread": 0,
    "lapse": [0],
    "surrender_charge": [0],
    "expense_per_contract": 0,
    "expense_inflation": 0,
    "expense_rate": 0,
    "dynamic_lapse_ceiling": 1,
    "dynamic_lapse_floor": 0.5,
    "dynamic_lapse_slope": 1.25,
    "dynamic_lapse_trigger": 1.1,
}


def add_contract(c, b, wealth, start, flows, account_values, cash_values):
    sex, duration = "MF".index(c["sex"]), int(c["duration_months"])
    table, scale = (
        tables.rates(b["mortality"])[sex],
        np.nan_to_num(tables.rates("g2")[sex]),
    )
    held = sum(c[fund] * wealth[fund] for fund in FUNDS if c.get(fund))
    account, alive = held[0], c["count"]
    rollup, ratchet = c["guarantee"], c.get("ratchet_base", c["guarantee"])
    account_values[0] += alive * account
    cash_values[0] += alive * account * (1 - by_year(b["surrender_charge"], duration))
    last = min(12 * b["years"], round(12 * (c["maturity_age"] - c["age"])))
    for t in range(1, last + 1):
        age = int(c["age"] + (t - 1) / 12 + 1e-9)
        account = account * held[t] / held[t - 1]
        flows[1, t] += alive * account * (c["base_fee"] + c["rider_fee"]) / 12
        account = account * (1 - (c["base_fee"] + c["rider_fee"] + c["fund_fee"]) / 12)
        drawn = account * c["withdrawal_rate"] / 12
        if c["withdrawal_adjustment"] == "dollar":
            rollup, ratchet = np.maximum(rollup - drawn, 0), np.maximum(ratchet - drawn, 0)
        else:
            rollup, ratchet = rollup * (1 - drawn / account), ratchet * (1 - drawn / account)
        account = account - drawn
        if age < c["freeze_age"]:
            if c["benefit"] in ("rollup", "greater"):
                grown = rollup * (1 + c["rollup_rate"]) ** (1 / 12)
                rollup = np.minimum(grown, np.maximum(rollup, c["rollup_cap"]))
            if (duration + t) % 12 == 0:
                ratchet = np.maximum(ratchet, account)
        guarantee = ratchet if c["benefit"] == "ratchet" else rollup
        if c["benefit"] == "greater":
            guarantee = np.maximum(rollup, ratchet)
        annual = table[age] * b["mortality_multiple"]
        if b.get("improvement") == "g2":
            annual *= (1 - scale[age]) ** (start // 100 + (start % 100 + t - 1) // 12 - 2012)
        q = 1 - (1 - min(1, annual)) ** (1 / 12)
        flows[0, t] += alive * q * np.maximum(guarantee - account, 0)
        fixed = b["expense_per_contract"] * (1 + b["expense_inflation"]) ** ((t - 1) // 12)
        flows[3, t] += alive * (fixed + b["expense_rate"] * account) / 12
        w = 1 - (1 - by_year(b["lapse"], duration + t - 1)) ** (1 / 12)
        if b.get("dynamic_lapse"):
            multiple = 1 - b["dynamic_lapse_slope"] * (
                guarantee / account - b["dynamic_lapse_trigger"]
            )
            w = np.minimum(
                1, w * np.clip(multiple, b["dynamic_lapse_floor"], b["dynamic_lapse_ceiling"])
            )
        w = 1 if t == last else w
        flows[2, t] += (
            alive * (1 - q) * w * account * by_year(b["surrender_charge"], duration + t - 1)
        )
        alive = alive * (1 - q) * (1 - w)
        account_values[t] += alive * account
        cash_values[t] += alive * account * (1 - by_year(b["surrender_charge"], duration + t))


def by_month(scenarios):
    return {fund: np.ascontiguousarray(scenarios.funds[fund].T) for fund in FUNDS}


def project(contracts, basis, scenarios, wealth=None, prescribed=False):
    """Each scenario's reserve; and the monthly cash flows, and v.

    Those are death claims, fees, surrender charges, expenses and living claims; and then, if the
    basis has segments, the interest margin and reinsurance.
    """
    b, wealth = BASIS | basis, wealth or by_month(scenarios)
    months, has_plans = 12 * b["years"], "segments" in b
    growth = (1 + (scenarios.rates[:, :months, 2].T + b["discount_spread"]) / 2) ** (1 / 6)
    if "discount_rate" in b:
        growth[:] = (1 + b["discount_rate"]) ** (1 / 12)
    flows = np.zeros((7 if has_plans else 5, months + 1, len(scenarios)))
    accounts, cash = np.zeros((2, months + 1, len(scenarios)))
    for contract in contracts:
        rider = contract.get("living", "none")
        is_simple = rider == "none" and any(map(contract.get, FUNDS)) and not has_plans
        add = add_contract if is_simple else plain_living.add_contract
        for_life = {"maturity_age": 120 + plain_living.younger_by(contract)}
        usual = CONTRACT | (for_life if rider == "glwb" else {})
        own = b | b["segments"][contract["segment"]] if "segment" in contract else b
        given = own, wealth | {"assets": growth}, scenarios.start, flows, accounts, cash
        if not prescribed:
            add(usual | contract, *given)
        for cohort in plain_prescribed.cohorts(usual | contract, own) if prescribed else ():
            plain_living.add_contract(cohort, *given, plain_prescribed.Prescribed)
    v = np.insert(1 / growth.cumprod(axis=0), 0, 1, axis=0)
    income = flows[1] + flows[2] + flows[5:].sum(axis=0)
    profit = (v * (income - flows[0] - flows[3] - flows[4])).cumsum(axis=0)
    reserves = {
        "vm21": np.maximum(cash[0], accounts[0] + (-v * accounts - profit)[12::12].max(axis=0)),
        "ag43": accounts[0] + (v * (cash - accounts) - profit)[::12].max(axis=0),
        "total": accounts[0] - profit[-1],
    }
    return reserves[b["measure"]], flows, v
