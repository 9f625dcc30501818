"""The tenors, funds and limits of every scenario set. Names are those of the AIRG's files."""

from collections.abc import Iterable

MOST_SCENARIOS = 10_000_000
MOST_YEARS = 150
SUBSET_SIZES = (1000, 500, 200, 50)

TENORS = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0)
TENOR_LABELS = ("3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y")
TENOR_NAMES = tuple(f"UST_{label}" for label in TENOR_LABELS)
ONE_YEAR = TENORS.index(1)
TWENTY_YEARS = TENORS.index(20)

EQUITY_FUNDS = ("US", "INT", "SMALL", "AGGR")
BOND_FUNDS = ("MONEY", "INTGOV", "LTCORP")
BASIC_FUNDS = (*EQUITY_FUNDS, *BOND_FUNDS)
BLENDS = {"FIXED": {"INTGOV": 0.65, "LTCORP": 0.35}, "BALANCED": {"US": 0.6, "FIXED": 0.4}}
"""They are rebalanced monthly."""
FUNDS = (*BASIC_FUNDS, *BLENDS)

GOES_FUNDS = {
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

SERIES = (*TENOR_NAMES, *FUNDS)

MONTHS_PER_STEP = {"monthly": 1, "quarterly": 3, "semiannual": 6, "annual": 12}

_FUND_TITLES = {
    "US": "US equity",
    "INT": "International equity",
    "SMALL": "Small-cap equity",
    "AGGR": "Aggressive equity",
    "MONEY": "Money market",
    "INTGOV": "Intermediate government bonds",
    "LTCORP": "Long corporate bonds",
    "FIXED": "Diversified fixed income",
    "BALANCED": "Balanced fund",
}


def series_title(name: str) -> str:
    """A tenor or a fund in words, such as "20-year Treasury yield"."""
    if name in FUNDS:
        return _FUND_TITLES[name]
    years = TENORS[TENOR_NAMES.index(name)]
    return f"{12 * years:g}-month Treasury yield" if years < 1 else f"{years:g}-year Treasury yield"


def basic_funds(funds: Iterable[str]) -> list[str]:
    """Those of the seven that these are, or are blends of."""
    named = set(funds)
    for blend in reversed(BLENDS):
        named.update(BLENDS[blend] if blend in named else ())
    return [fund for fund in BASIC_FUNDS if fund in named]
