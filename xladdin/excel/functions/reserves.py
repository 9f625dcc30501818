"""The functions for reserves and quick estimates."""

from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.inputs.kinds import Choice
from xladdin.core.inputs.values import spelling
from xladdin.core.risk import LEVEL, Distribution
from xladdin.display.tables import sentence
from xladdin.excel.functions.arguments import Argument, block, grouped, one, pairs, raw
from xladdin.excel.functions.declaration import Example, call_context, worksheet_function
from xladdin.excel.functions.scenarios import MARKET, START, source_from, with_mortality
from xladdin.excel.functions.suspect_blocks import refuse_if_suspect, without_accept
from xladdin.files.grid import Rows
from xladdin.jobs.estimate.inputs import METHODS, EstimateContract, EstimateOptions
from xladdin.jobs.estimate.job import estimate
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.figures import STATUTORY_LABELS
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.outcomes import Runs
from xladdin.jobs.reserve.statutory.warnings import of_the_capital
from xladdin.jobs.reserve.valuation import Valuation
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


_BLOCK = (
    Argument("inforce", "The contracts, with their headings, as on the sheet In-force.", raw),
    Argument(
        "basis",
        "Names down the first column, such as mortality and lapse, with values to their right.",
        grouped,
    ),
    START,
)
_ONE_CONTRACT = [
    ["id", "sex", "age", "benefit", "guarantee", "US"],
    ["A", "M", 75, "rop", 120_000, 100_000],
]
_TEN_YEARS = [["mortality", "iam2012"], ["years", 10]]
# Formulas find these by their rows, so a new one goes last.
_STATUTORY_ROWS = (
    "cash_value", "stochastic_reserve", "additional_amount", "aggregate_reserve",
    "reported_reserve", "c3", "total_asset_requirement",
)  # fmt: skip
_GROSS_ROWS = ("stochastic_reserve", "additional_amount", "aggregate_reserve")


def _runs(
    inforce: Rows, basis: dict[str, Any], mortality: Rows | None, given: dict[str, Any]
) -> tuple[Runs, Basis, Floats]:
    """With the basis and the scenarios' weights."""
    basis, accepted = without_accept(basis)
    assumed = group_from(Basis, with_mortality("basis", basis, mortality), "basis")
    block = read_inforce(inforce, assumed, given["start"], context := call_context())
    refuse_if_suspect(block, inforce, accepted)
    source = source_from(**given)
    valuation = Valuation.of(block, assumed, source, source.start, context)
    return Runs(valuation, "", context), assumed, valuation.weights


@worksheet_function(
    *_BLOCK,
    Argument("level", "A level such as 0.9, or several.", block(LEVEL)).or_else("0.7"),
    *MARKET,
    _OWN_TABLE,
    example=Example(
        (_ONE_CONTRACT, _TEN_YEARS, 202512, [[0.7, 0.9]]),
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
    runs, _, weights = _runs(inforce, basis, mortality, given)
    levels = np.array([[0.7]]) if level is None else level
    distribution = Distribution(runs.company(weights).reserves, weights)
    return np.reshape([distribution.cte(each) for each in levels.flat], levels.shape)


@worksheet_function(
    *_BLOCK,
    *MARKET,
    _OWN_TABLE,
    example=Example(
        (_ONE_CONTRACT, _TEN_YEARS, 202512), 104763.37, "A plain NumPy projection", 2, 2, 0.005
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
    runs, assumed, weights = _runs(inforce, tables | basis, mortality, given)
    found = runs.statutory(assumed, weights)
    call_context().warn_of(of_the_capital(found))
    is_left_off = assumed.phase_in and assumed.phase_in.difference and not found.difference
    notes = {"reported_reserve": " (phase-in left off)"} if is_left_off else {}
    rows = [
        [sentence(STATUTORY_LABELS[key]) + notes.get(key, ""), found.figures[key]]
        for key in _STATUTORY_ROWS
    ]
    if runs.binding(weights).is_reinsured:
        gross = runs.statutory(assumed, weights, is_gross=True).figures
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
    _OWN_TABLE,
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
