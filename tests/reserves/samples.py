"""Contracts to test on."""

from pathlib import Path

import numpy as np
import pandas as pd

from xladdin import FUNDS

EXAMPLE = Path(__file__).with_name("example")

# The paper's inputs were not to hand. These were inferred, because they reproduce its table.
FENG = {
    "years": 10, "periods_per_year": 4, "account": 1.0, "guarantee": 1.0, "rollup": 0.0,
    "drift": 0.09, "volatility": 0.3, "rate": 0.04, "total_fee": 0.01, "rider_fee": 0.0035,
    "qx": [0.01753, 0.01932, 0.02122, 0.02323, 0.02538, 0.02785,
           0.03059, 0.03343, 0.03633, 0.03942],
}  # fmt: skip


def synthetic_block(count, seed=0, moneyness=1.1, ages=(50, 85), funds=FUNDS):
    """Every design, with one to four funds each."""
    random = np.random.default_rng(seed)
    account = random.lognormal(11.3, 0.8, count)
    guarantee = account * random.lognormal(np.log(moneyness), 0.25, count)
    shares = random.random((count, len(funds)))
    least = np.sort(shares)[np.arange(count), -random.integers(1, min(4, len(funds)) + 1, count)]
    shares *= shares >= least[:, None]
    holdings = (account / shares.sum(axis=1))[:, None] * shares
    block = {
        "id": [f"C{row}" for row in range(count)],
        "count": random.choice([1, 1, 1, 3], count),
        "sex": random.choice(["M", "F"], count),
        "age": random.integers(4 * ages[0], 4 * ages[1], count) / 4,
        "duration_months": random.integers(0, 180, count),
        "benefit": random.choice(["rop", "rollup", "ratchet", "greater"], count),
        "guarantee": guarantee,
        "ratchet_base": guarantee * random.uniform(0.9, 1.1, count),
        "rollup_rate": 0.05,
        "rollup_cap": guarantee * random.uniform(0.9, 2, count),
        "base_fee": 0.006,
        "rider_fee": 0.0025,
        "fund_fee": 0.012,
        "withdrawal_rate": random.choice([0, 0.02, 0.08], count),
        "withdrawal_adjustment": random.choice(["prorata", "prorata", "dollar"], count),
    }
    benefit, base = block["benefit"], block["ratchet_base"]
    block["guarantee"] = np.where(benefit == "ratchet", base, guarantee)
    block["ratchet_base"] = base * np.isin(benefit, ["ratchet", "greater"])
    block["rollup_rate"] *= np.isin(benefit, ["rollup", "greater"])
    return pd.DataFrame(block | dict(zip(funds, holdings.T, strict=True))).round(4)


def records(block):
    return [
        {name: value for name, value in row.items() if pd.notna(value)}
        for row in block.to_dict("records")
    ]
