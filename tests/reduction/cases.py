"""Cases on which the methods' errors are measured.

guided was tuned on other blocks, and on two of these cases at 20,000 rows.
"""

import tomllib

import numpy as np

import xladdin
from tests.reserves.samples import EXAMPLE, mixed_block, synthetic_block
from xladdin import FUNDS
from xladdin.core.risk import Distribution

BASIS = tomllib.loads((EXAMPLE / "basis.toml").read_text())
BALANCE = {"assets": 1.1e9, "asset_duration": 7, "asset_convexity": 70,
           "liabilities": 1e9, "liability_duration": 10, "liability_convexity": 150}  # fmt: skip

# The start month, the block, and changes to the basis.
RESERVES = {
    "at the money": (202503, {"seed": 11, "moneyness": 1.0}, {}),
    "deep in the money, old": (200903, {"seed": 12, "moneyness": 1.8, "ages": (70, 88)}, {}),
    "out of the money": (201712, {"seed": 13, "moneyness": 0.7}, {}),
    "young, all equity": (202006, {"seed": 14, "ages": (40, 60), "funds": FUNDS[:4]}, {}),
    "high rates": (199012, {"seed": 15, "moneyness": 1.3}, {"measure": "ag43"}),
    "light mortality": (202212, {"seed": 16}, {"mortality": "iam2012", "improvement": "g2"}),
    "bonds, no lapses": (
        201512,
        {"seed": 17, "funds": FUNDS[4:]},
        {"lapse": [0], "measure": "total"},
    ),
    "living benefits": (202406, {"seed": 18}, {"mortality": "iam2012", "annuitization": 0.3}),
    "living benefits, low rates": (202012, {"seed": 19}, {"mortality": "iam2012"}),
}


def reserve_case(name, count):
    start, block, changes = RESERVES[name]
    make = mixed_block if name.startswith("living") else synthetic_block
    return start, make(count, **block), BASIS | changes


def use_errors(block, basis, scenarios, picks):
    """Each use's errors in CTE70, CTE90 and CTE98 above cash value, by runs of its own.

    The changes are not those that guided balances.
    """
    lapses = [0.7 * rate for rate in basis["lapse"]]
    fallen = block.assign(**{fund: 0.7 * block[fund] for fund in FUNDS[:4] if fund in block})
    uses = {
        "base": (block, basis),
        "equities -30%": (fallen, basis),
        "lapses x 0.7": (block, basis | {"lapse": lapses}),
        "mortality x 0.9": (block, basis | {"mortality_multiple": 0.9}),
    }
    for column in {"benefit", "living"} & set(block):
        uses |= {f"{column} {kind}": (rows, basis) for kind, rows in block.groupby(column)}
    found = {}
    for name, (rows, assumed) in uses.items():
        run = xladdin.reserve(rows, scenarios, assumed)
        above = run.reserves - run.cash_value
        sets = Distribution(above), Distribution(above[picks.numbers - 1], picks.weights)
        found[name] = [sets[1].cte(level) / sets[0].cte(level) - 1 for level in (0.7, 0.9, 0.98)]
    return found


def percentile_gap(scenarios, picks):
    """The worst, in probability, over three percentiles of three series at each year's end."""
    gaps = []
    for name in ("UST_1y", "UST_20y", "US"):
        paths = scenarios.series(name)[:, 12::12]
        for level in (0.05, 0.5, 0.95):
            found = np.quantile(
                paths[picks.numbers - 1], level, 0, weights=picks.weights, method="inverted_cdf"
            )
            gaps += [np.clip(level, (paths < found).mean(0), (paths <= found).mean(0)) - level]
    return np.abs(gaps).max()
