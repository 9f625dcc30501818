"""Contracts to test on."""

from pathlib import Path

import numpy as np
import pandas as pd

from xladdin import FUNDS

EXAMPLE = Path(__file__).with_name("example")
LIVING_EXAMPLE = Path(__file__).with_name("living_example")
PLANS_EXAMPLE = Path(__file__).with_name("plans_example")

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


def mixed_block(count, seed=0, longest_wait=10, **options):
    """As `synthetic_block`, and three in four have a living benefit, of every design."""
    block, random = synthetic_block(count, seed, **options), np.random.default_rng([seed, 1])

    def pick(*choices):
        return pd.Series(random.choice(np.array(choices, object), count))

    kind = pick("none", "none", "gmab", "gmib", "gmwb", "glwb", "glwb", "glwb")
    kind = kind.mask(kind.isin(["gmab", "gmib"]) & (block["age"] > 75), "glwb")
    has, drawn = kind != "none", kind.isin(["gmwb", "glwb"])
    base = (block.filter(FUNDS).sum(axis=1) * random.lognormal(0.1, 0.25, count)).round(2)
    due = block["duration_months"] // 12 + random.integers(1, longest_wait + 1, count)
    terms = {
        "living_base": (base, has),
        "living_rollup_rate": (pick(0, 0.05), has),
        "living_rollup_years": (pick(10, 15, None), has),
        "living_ratchet": (pick("yes", "no"), has),
        "rollup_while_withdrawing": (pick("yes", "no", "no"), drawn),
        "living_fee": (pick(0.006, 0.01), has),
        "living_fee_on": (pick("base", "base", "account"), has),
        "living_fee_months": (pick(1, 3, 3, 12), has),
        "living_years": (due, has & ~drawn),
        "living_renewal_years": (pick(5, 10, None), kind == "gmab"),
        "income_rate": (pick(0.055, 0.07), kind == "gmib"),
        "living_withdrawal_rate": (pick(0.05, 0.06), drawn),
        "living_balance": (0.8 * base, kind == "gmwb"),
        "withdrawal_start_age": (pick(60, 65, 70, 75, None), drawn),
    }
    riders = {name: values.where(rows) for name, (values, rows) in terms.items()}
    block = block.assign(living=kind, **riders).infer_objects()
    block.loc[drawn, "withdrawal_rate"] = 0
    alone = has & (random.random(count) < 0.2)
    block.loc[alone, ["guarantee", "ratchet_base", "rollup_rate", "rollup_cap"]] = np.nan
    block.loc[alone, "benefit"] = "none"
    block.loc[drawn & (random.random(count) < 0.03), block.columns.isin(FUNDS)] = 0
    return block


def with_plans(block, segments, seed=0):
    """Every term of a plan, each on some rows. `segments` are the names to draw from."""
    random, count = np.random.default_rng([seed, 2]), len(block)

    def some(share):
        return pd.Series(random.random(count) < share, block.index)

    funds, kind = block.filter(FUNDS).sum(axis=1), block["living"]
    is_fixed, is_joint = some(0.4) & (funds > 0), some(0.4) & kind.isin(["none", "glwb"])
    is_simple = some(0.4) & (block["living_rollup_rate"] > 0)
    terms = {
        "segment": (random.choice(list(segments), count), some(0.9)),
        "chargeable_premium": ((funds * random.uniform(0.5, 1.3, count)).round(2), some(0.5)),
        "fixed_account": ((funds * random.uniform(0.1, 1, count)).round(2), is_fixed),
        "fixed_account_rate": (random.choice([0, 0.01, 0.03, 0.045], count), is_fixed),
        "joint_sex": (random.choice(["M", "F"], count), is_joint),
        "joint_age": (block["age"] + random.integers(-40, 25, count) / 4, is_joint),
        "rider_fee_on": ("base", some(0.3) & (block["benefit"] != "none")),
        "living_simple_base": ((0.8 * block["living_base"]).round(2), is_simple),
        "living_steps_up_balance": ("yes", some(0.5) & (kind == "gmwb")),
    }
    given = {x: pd.Series(values, block.index).where(rows) for x, (values, rows) in terms.items()}
    return block.assign(**given)


def ten_segments():
    """With every key of a plan among them."""
    kinds = (
        {"mortality": "vm21", "commission_rate": 0.0025, "free_withdrawal": 0.1},
        {"withdrawal_rates": {60: 0.04, 65: 0.05, 75: 0.06}, "crediting_spread": 0.015},
        {"income_rates": {60: 0.052, 70: 0.064, 80: 0.085}, "lapse": [0.03, 0.05, 0.25, 0.1]},
        {"ceded_death_share": 1, "reinsurance_premium": 0.002, "dynamic_lapse": False},
        {"ceded_living_share": 0.5, "reinsurance_premium": 0.005, "reinsurance_premium_on": "base"},
    )
    return {f"S{n}": kinds[n % 5] | kinds[(n + 1 + n // 5) % 5] for n in range(10)}


def with_statuses(block):
    """With the columns of the standard projection."""
    row, drawn = np.arange(len(block)), block["living"].isin(["gmwb", "glwb"])
    has_begun = block["withdrawal_start_age"].fillna(65) <= block["age"]
    flags = {
        "withdrawing": has_begun,
        "tax_qualified": row % 3 > 0,
        "automatic_withdrawal": row % 5 == 0,
    }
    block = block.assign(**{name: np.where(rows, "yes", "no") for name, rows in flags.items()})
    return block.assign(withdrawing=block["withdrawing"].where(drawn))


def records(block):
    return [
        {name: value for name, value in row.items() if pd.notna(value)}
        for row in block.to_dict("records")
    ]
