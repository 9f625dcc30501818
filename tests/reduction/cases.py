"""Cases on which the methods' errors are measured. None was used to tune a method."""

import tomllib

from tests.reserves.samples import EXAMPLE, synthetic_block
from xladdin import FUNDS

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
}


def reserve_case(name, count):
    start, block, changes = RESERVES[name]
    return start, synthetic_block(count, **block), BASIS | changes
