"""The GMDB_ functions."""

from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kinds import Choice
from xladdin.core.risk import LEVEL, Distribution
from xladdin.excel.functions.arguments import Argument, block, one, pairs, raw
from xladdin.excel.functions.declaration import Example, worksheet_function
from xladdin.excel.functions.scenarios import MARKET, START, source_from, with_mortality
from xladdin.files.grid import Rows
from xladdin.jobs.context import Context
from xladdin.jobs.estimate.inputs import METHODS, EstimateContract, EstimateOptions
from xladdin.jobs.estimate.job import estimate
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.valuation import Valuation, scenarios_for
from xladdin.jobs.sources import group_from

_OWN_TABLE = Argument(
    "mortality", "Your own table, headed age, male and female.", raw, optional=True
)
_FENG_QX = [
    0.01753,
    0.01932,
    0.02122,
    0.02323,
    0.02538,
    0.02785,
    0.03059,
    0.03343,
    0.03633,
    0.03942,
]
_FENG = {"years": 10, "account": 1, "guarantee": 1, "drift": 0.09, "volatility": 0.3, "rate": 0.04,
         "total_fee": 0.01, "rider_fee": 0.0035, "qx": ",".join(map(str, _FENG_QX))}  # fmt: skip


@worksheet_function(
    Argument("inforce", "The contracts, with their headings, as on the sheet In-force.", raw),
    Argument(
        "basis",
        "Names down the first column, such as mortality and lapse, with values to their right.",
        pairs,
    ),
    START,
    Argument("level", "A level such as 0.9, or several.", block(LEVEL)).or_else("0.7"),
    *MARKET,
    _OWN_TABLE,
    example=Example(
        (
            [
                ["id", "sex", "age", "benefit", "guarantee", "US"],
                ["A", "M", 75, "rop", 120_000, 100_000],
            ],
            [["mortality", "iam2012"], ["years", 10]],
            202512,
            [[0.7, 0.9]],
        ),
        104763.37,
        "A plain NumPy projection",
        tolerance=0.005,
    ),
)
def gmdb_reserve(
    inforce: Rows,
    basis: dict[str, Any],
    level: Floats | None = None,
    mortality: Rows | None = None,
    **given: Any,
) -> Floats:
    """The CTE of a block's scenario reserves, from a projection of every contract."""
    assumed, context = (
        group_from(Basis, with_mortality("basis", basis, mortality), "basis"),
        Context(),
    )
    contracts = read_inforce(inforce, assumed, given["start"], context)
    scenarios = scenarios_for(source_from(**given), contracts, assumed, context)
    valuation = Valuation.of(contracts, assumed, scenarios, given["start"], context)
    levels = np.array([[0.7]]) if level is None else level
    distribution = Distribution(valuation.reserves("", context).reserves, scenarios.weights)
    return np.reshape([distribution.cte(each) for each in levels.flat], levels.shape)


@worksheet_function(
    Argument(
        "contract",
        "Names down the first column, such as years and volatility, with values to their right.",
        pairs,
    ),
    Argument("level", "A level such as 0.7.", one(LEVEL)).or_else("0.9"),
    Argument("method", f"One of {', '.join(METHODS)}.", one(Choice(METHODS))).or_else(
        "comonotonic"
    ),
    _OWN_TABLE,
    example=Example(
        ([list(pair) for pair in _FENG.items()],), 0.06126, "Feng, Jing and Dhaene", 1, 2, 5e-6
    ),
)
def gmdb_estimate(
    contract: dict[str, Any],
    level: float | None = None,
    method: str = "comonotonic",
    mortality: Rows | None = None,
) -> list[list[float]]:
    """The VaR and the CTE, side by side, of one GMDB's loss on a lognormal fund."""
    terms = group_from(
        EstimateContract, with_mortality("contract", contract, mortality), "contract"
    )
    found = estimate(terms, EstimateOptions.of(level=level, method=method), Context())
    return [[found.var, found.cte]]
