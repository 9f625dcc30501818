"""The functions for reserves and quick estimates."""

from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.inputs.kinds import Choice
from xladdin.core.inputs.values import spelling
from xladdin.core.risk import LEVEL
from xladdin.display.tables import sentence
from xladdin.excel.functions.arguments import Argument, block, grouped, one, pairs, raw
from xladdin.excel.functions.declaration import Example, call_context, worksheet_function
from xladdin.excel.functions.making import reserve_handle, set_handle
from xladdin.excel.functions.recipes import recipe_of, result_of
from xladdin.excel.functions.scenarios import MARKET, START, with_mortality
from xladdin.files.grid import Rows
from xladdin.jobs.estimate.inputs import METHODS, EstimateContract, EstimateOptions
from xladdin.jobs.estimate.job import estimate
from xladdin.jobs.reserve.figures import STATUTORY_LABELS
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.sources import group_from

OWN_TABLE = Argument(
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


BLOCK = (
    Argument("inforce", "The contracts, with their headings, as on the sheet In-force.", raw),
    Argument(
        "basis",
        "Names down the first column, such as mortality and lapse, with values to their right.",
        grouped,
    ),
)
ONE_CONTRACT = [
    ["id", "sex", "age", "benefit", "guarantee", "US"],
    ["A", "M", 75, "rop", 120_000, 100_000],
]
TEN_YEARS = [["mortality", "iam2012"], ["years", 10]]
# Formulas find these by their rows, so a new one goes last.
_STATUTORY_ROWS = (
    "cash_value", "stochastic_reserve", "additional_amount", "aggregate_reserve",
    "reported_reserve", "c3", "total_asset_requirement",
)  # fmt: skip
_GROSS_ROWS = ("stochastic_reserve", "additional_amount", "aggregate_reserve")


def _reserve(inforce: Rows, basis: dict[str, Any], mortality: Rows | None, **given: Any) -> Reserve:
    handle = reserve_handle(inforce, basis, set_handle(**given), mortality=mortality)
    reserve: Reserve = result_of(handle, recipe_of(handle, "basis"))
    return reserve


@worksheet_function(
    *BLOCK,
    START,
    Argument("level", "A level such as 0.9, or several.", block(LEVEL)).or_else("0.7"),
    *MARKET,
    OWN_TABLE,
    example=Example(
        (ONE_CONTRACT, TEN_YEARS, 202512, [[0.7, 0.9]]),
        104763.37,
        "A plain NumPy projection",
        tolerance=0.005,
    ),
    slow=True,
)
def gmdb_reserve(
    inforce: Rows,
    basis: dict[str, Any],
    level: Floats | None = None,
    mortality: Rows | None = None,
    **given: Any,
) -> Floats:
    """The CTE of a block's scenario reserves, with its death and living benefits."""
    distribution = _reserve(inforce, basis, mortality, **given).distribution
    levels = np.array([[0.7]]) if level is None else level
    return np.reshape([distribution.cte(each) for each in levels.flat], levels.shape)


@worksheet_function(
    *BLOCK,
    START,
    *MARKET,
    OWN_TABLE,
    example=Example(
        (ONE_CONTRACT, TEN_YEARS, 202512), 104763.37, "A plain NumPy projection", 2, 2, 0.005
    ),
    slow=True,
)
def va_statutory(
    inforce: Rows, basis: dict[str, Any], mortality: Rows | None = None, **given: Any
) -> list[list[object]]:
    """A block's statutory figures, with the standard projection and C-3. The basis may have names
    such as standard_projection.rmd_age, phase_in.difference and capital.tax_rate."""
    named = set(map(spelling, basis))
    tables: dict[str, Any] = {
        name: {} for name in ("standard_projection", "capital") if spelling(name) not in named
    }
    reserve = _reserve(inforce, tables | basis, mortality, **given)
    found, assumed = reserve.statutory, reserve.basis
    assert found
    is_left_off = assumed.phase_in and assumed.phase_in.difference and not found.difference
    notes = {"reported_reserve": " (phase-in left off)"} if is_left_off else {}
    rows = [
        [sentence(STATUTORY_LABELS[key]) + notes.get(key, ""), found.figures[key]]
        for key in _STATUTORY_ROWS
    ]
    if reserve.gross and reserve.gross.statutory:
        gross = reserve.gross.statutory.figures
        rows += [[f"{sentence(STATUTORY_LABELS[key])}, gross", gross[key]] for key in _GROSS_ROWS]
    return rows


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
    OWN_TABLE,
    example=Example(
        ([list(pair) for pair in _FENG.items()],), 0.06126, "Feng, Jing and Dhaene", 1, 2, 5e-6
    ),
    slow=True,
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
    found = estimate(terms, EstimateOptions.of(level=level, method=method), call_context())
    return [[found.var, found.cte]]
