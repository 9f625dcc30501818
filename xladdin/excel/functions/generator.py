"""The AIRG_ functions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xladdin.airg import curves
from xladdin.airg.history import YIELD, History
from xladdin.airg.significance import significance
from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, about
from xladdin.core.inputs.kinds import Choice, Number, Whole
from xladdin.core.names import (
    FUNDS,
    MONTHS_PER_STEP,
    MOST_SCENARIOS,
    SERIES,
    SUBSET_SIZES,
    TENOR_LABELS,
    TENORS,
)
from xladdin.excel.functions.arguments import Argument, block, line, one
from xladdin.excel.functions.declaration import (
    Example,
    call_context,
    require_few_enough,
    worksheet_function,
)
from xladdin.excel.functions.scenarios import HISTORY, MARKET, START, require_december, source_from
from xladdin.files.grid import Rows
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios.gate import Oddities, Scenarios
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.history_doubts import history_slips, mrp_doubts
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import market_at

_NUMBER = Whole(1, MOST_SCENARIOS)
_SERIES = Argument(
    "series",
    f'A tenor from "3m" to "30y", or a fund: {", ".join(FUNDS)}.',
    one(Choice(dict(zip(SERIES, (*TENOR_LABELS, *FUNDS), strict=True)))),
)
_NUMBERS = Argument("numbers", "One scenario number, or a list of them.", line(_NUMBER)).or_else(
    "the whole set"
)
_WORKBOOK = "AIRG 7.1.201406"
_OLD_CAP = [["soft_cap", 2015]]
_CURVE_201312 = [[0.0007, 0.001, 0.0013, 0.0038, 0.0078, 0.0175, 0.0245, 0.0304, 0.0372, 0.0396]]


def _history(start: int, rows: Rows | None) -> History:
    if not (history := rows and ScenarioInputs.of(start=start, history=rows).history):
        return shipped_history()
    call_context().warn_of([*history.passed_over, *history_slips(history)])
    return history


def _listed(numbers: Floats | None, **given: Any) -> Generated:
    """Where numbers are given, the source has each once."""
    if numbers is not None:
        given["subset_list"] = np.unique(numbers).tolist()
    return source_from(**given)


def _gathered(source: Generated, name: str, take: Callable[[Floats], Floats]) -> Floats:
    """What `take` makes of each block of one series."""
    scenarios = Scenarios(source, call_context(), [name])
    return scenarios.gather(lambda some: take(some.series(name)), [name], call_context())


def _in_order(source: Generated, values: Floats, numbers: Floats | None) -> Floats:
    return values if numbers is None else values[np.searchsorted(source.numbers, numbers)]


@worksheet_function(START, HISTORY, example=Example((201312,), 0.0372, _WORKBOOK, row=9))
def airg_curve(start: int, history: Rows | None = None) -> Floats:
    """A month's ten Treasury par yields, 3 months to 30 years, as a column."""
    return market_at(_history(start, history), start, "start", "Give more history.").curve


@worksheet_function(START, HISTORY, example=Example((201312,), 0.0425, _WORKBOOK))
def airg_mrp(start: int, history: Rows | None = None) -> float:
    """The mean reversion point in force for a start month."""
    known = _history(start, history)
    require_december(known, start, "Give more history.")
    call_context().warn_of(mrp_doubts(known, start))
    return known.mean_reversion_point(start)


@worksheet_function(
    START,
    Argument("number", "The scenario's number in the full set.", one(_NUMBER)),
    *MARKET,
    example=Example((201312, 1389, 1), 0.03906178528148135, _WORKBOOK, row=2, column=9),
    slow=True,
)
def airg_scenario(number: int, **given: Any) -> Floats:
    """One scenario's par yields: a row a month from month 0, and a column a tenor."""
    source = source_from(**given, subset_list=[number])
    scenario = source.block(slice(1), ())
    Oddities(source).warn_of(source.oddities(scenario), call_context())
    rates: Floats = scenario.rates[0]
    return rates


@worksheet_function(
    START,
    _SERIES,
    _NUMBERS,
    Argument(
        "interval",
        '"monthly", "quarterly", "semiannual" or "annual".',
        one(Choice({step: step for step in MONTHS_PER_STEP})),
    ).or_else("monthly"),
    *MARKET,
    example=Example((201312, "US", [[31], [67]], "quarterly", 1), 1.0761, _WORKBOOK, 1, 2, 5e-6),
    slow=True,
)
def airg_series(
    series: str, numbers: Floats | None = None, interval: str = "monthly", **given: Any
) -> Floats:
    """One tenor's yields or one fund's wealth, laid out like its file: a row a scenario, and a
    column a step from 0."""
    source, step = _listed(numbers, **given), MONTHS_PER_STEP[interval]
    rows = len(source.numbers if numbers is None else numbers)
    require_few_enough(rows, source.months // step + 1, "Ask for fewer, or use Generate.")
    paths = _gathered(source, series, lambda monthly: monthly[:, ::step])
    return _in_order(source, paths, numbers)


@worksheet_function(
    START,
    _SERIES,
    Argument("levels", "Percentiles as decimals, such as 0.05 and 0.95.", line(Number(0, 1))),
    *MARKET,
    example=Example((201312, "US", [[0.025, 0.5, 0.975]], 5), 0.779, _WORKBOOK, 2, 1, 5e-4),
    slow=True,
)
def airg_percentiles(series: str, levels: Floats, **given: Any) -> Floats:
    """Percentiles of a tenor or a fund over the scenarios: a row a year from year 0, and a column a
    level."""
    paths = _gathered(source_from(**given), series, lambda monthly: monthly[:, ::12])
    return np.quantile(paths, levels, axis=0).T


@worksheet_function(
    START,
    Argument(
        "size", "1000, 500, 200 or 50.", one(Choice({size: str(size) for size in SUBSET_SIZES}))
    ),
    *MARKET,
    example=Example((201403, 200, None, None, None, _OLD_CAP), 204, _WORKBOOK, row=3),
    slow=True,
)
def airg_subset(size: int, **given: Any) -> Any:
    """The scenario numbers that the Academy's significance method picks, as a column."""
    return source_from(**given, set=size).numbers


@worksheet_function(
    START,
    _NUMBERS,
    *MARKET,
    example=Example((201312, 1389), 12.3159887, _WORKBOOK, tolerance=1e-7),
    slow=True,
)
def airg_significance(numbers: Floats | None = None, **given: Any) -> Floats:
    """Each scenario's significance, as a column."""
    source = _listed(numbers, **given)
    require_few_enough(len(source.numbers), 1, "Ask for fewer scenarios.")
    return _in_order(source, _gathered(source, "UST_20y", significance), numbers)


@worksheet_function(
    Argument(
        "curve", "Ten par yields, or just the 1-year and 20-year to fit the rest.", line(YIELD)
    ),
    Argument("maturities", "Maturities in years.", block(Number(0, 1000))),
    example=Example(([[0.05, 0.04]], [[2, 4, 15]]), 0.0480570228122703, _WORKBOOK),
)
def airg_interpolate(curve: Floats, maturities: Floats) -> Floats:
    """Par yields at any maturities: linear between the ten tenors, and flat outside them."""
    if len(curve) == 2:
        curve = np.maximum(curves.fit(curve[0], curve[1]), curves.FLOOR)
    if len(curve) != len(TENORS):
        raise InputError(about("curve", f"This has {len(curve)} yields. Give ten, or two."))
    return curves.interpolate(curve, maturities)


@worksheet_function(
    Argument(
        "curve",
        "Ten par yields in a row or a column, or a row of ten for each curve.",
        block(YIELD),
    ),
    example=Example((_CURVE_201312,), (1 + 0.001 / 2) ** 2 - 1, "Closed form", column=2),
)
def airg_spot(curve: Floats) -> Floats:
    """Annual effective spot rates at the ten tenors, in the shape of the par yields."""
    if curve.shape == (len(TENORS), 1):
        return curves.spot_rates(curve.T).T
    if curve.shape[1] != len(TENORS):
        raise InputError(about("curve", f"A curve has ten yields, and this has {curve.shape[1]}."))
    return curves.spot_rates(curve)
