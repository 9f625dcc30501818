"""The made-up block and basis of a new workbook, and knowing them in a run."""

from functools import cache

from xladdin.core.names import FUNDS
from xladdin.data import EXAMPLE_INFORCE
from xladdin.files.tables import read_grids
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.segments import EXAMPLE_SEGMENTS
from xladdin.jobs.value.market import Market

# Each of these is too particular for a real basis to have by chance.
_LAPSES: dict[str, object] = {"lapse": (0.02, 0.02, 0.03, 0.03, 0.04, 0.04, 0.05, 0.15, 0.06)}
_EXPENSES: dict[str, object] = {
    "expense_per_contract": 100,
    "expense_inflation": 0.025,
    "expense_rate": 0.0007,
}
EXAMPLE_VOLATILITY = {
    "US": (0.17, 0.18, 0.2), "INT": 0.19, "SMALL": 0.23, "AGGR": 0.27, "MONEY": 0.005,
    "INTGOV": 0.04, "LTCORP": 0.08,
}  # fmt: skip


def example_basis() -> Basis:
    return Basis.of(
        mortality="iam2012",
        improvement="g2",
        discount_spread=0.005,
        surrender_charge=(0.07, 0.06, 0.05, 0.04, 0.03, 0.02, 0.01, 0),
        dynamic_lapse=True,
        utilization=0.9,
        annuitization=0.2,
        segments=EXAMPLE_SEGMENTS,
        **_LAPSES,
        **_EXPENSES,
    )


@cache
def _accounts_by_id() -> dict[str, float]:
    headings, *rows = (list(map(str, row)) for row in read_grids(EXAMPLE_INFORCE)[0].rows)
    funds = [column for column, heading in enumerate(headings) if heading in FUNDS]
    return {row[0]: sum(float(row[column] or 0) for column in funds) for row in rows}


def example_rows(inforce: InForce) -> int:
    """How many of a block's rows are the example's, by their ids and their accounts."""
    known, accounts = _accounts_by_id(), inforce.contracts.accounts
    return sum(
        bool(abs(accounts[row].sum() - known[id_]) < 0.005)
        for row, id_ in enumerate(inforce.ids)
        if id_ in known
    )


def made_up(inforce: InForce, basis: Basis, market: Market | None = None) -> str:
    """A sentence for the top of a report, if any of its inputs are still the example's."""
    rows = example_rows(inforce)
    contracts = "the contracts" if rows == len(inforce.ids) else f"{rows:,} of the contracts"
    parts = [contracts] * bool(rows) + [
        words
        for words, values in {"the lapses": _LAPSES, "the expenses": _EXPENSES}.items()
        if all(getattr(basis, name) == value for name, value in values.items())
    ]
    market = market or (basis.hedging.market if basis.hedging else None)
    parts += ["the volatilities"] * bool(market and market.volatility == EXAMPLE_VOLATILITY)
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return f"Made-up example inputs: {listed}." * bool(parts)
