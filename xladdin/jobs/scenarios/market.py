"""The starting curve and mean reversion point of a run, and the warnings that they raise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xladdin.airg.history import History
from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.names import TENOR_LABELS, TWENTY_YEARS
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios import yield_checks
from xladdin.jobs.scenarios.history_doubts import history_slips, mrp_doubts
from xladdin.jobs.scenarios.inputs import ScenarioInputs


class Market(NamedTuple):
    curve: Floats
    mrp: float
    history: History
    mrp_is_typed: bool = False


def market_at(history: History, month: int, name: str, advice: str) -> Market:
    """The history's curve and MRP for a month, which came from the input called `name`."""
    if month not in history:
        span = f"The Treasury history runs from {history.first} to {history.last}"
        lacking = about(name, f"{span}, so it has no curve for {month}. {advice}")
        raise InputError(lacking, *history.passed_over)
    return Market(history.curve(month), history.mean_reversion_point(month), history)


def starting_market(inputs: ScenarioInputs) -> Market:
    """What was given, with the rest from the history."""
    history = inputs.history or shipped_history()
    if inputs.curve:
        curve = np.array(inputs.curve)
    else:
        curve = market_at(history, inputs.start, "start", "Give the curve, or add history.").curve
    mrp = inputs.mrp or history.mean_reversion_point(inputs.start)
    return Market(curve, mrp, history, mrp_is_typed=inputs.mrp is not None)


def market_warnings(market: Market, start: int) -> Iterator[Problem]:
    history = market.history
    yield from curve_warnings(market, start)
    yield from history.passed_over
    yield from history_slips(history, market.curve.tolist())
    if not market.mrp_is_typed:
        yield from mrp_doubts(history, start)
    elif yield_checks.is_far(market.mrp, usual := history.mean_reversion_point(start)):
        yield _far("mrp", "An MRP", market.mrp, usual, f"the history's {usual:.2%}")


def curve_warnings(market: Market, start: int) -> Iterator[Problem]:
    curve, history = market.curve, market.history
    for tenor, spike in yield_checks.spikes(curve):
        yield about(("curve", tenor), f"The {spike}")
    nearest = history.nearest(start)
    usual, copied = history.curve(nearest), copy_from_history(market, start)
    if start == nearest and not is_recorded(market, start):
        differing = np.flatnonzero(abs(curve - usual) > yield_checks.SAME_YIELD)
        tenors = ", ".join(TENOR_LABELS[tenor] for tenor in differing)
        message = f"The curve differs from the history's for {start} at {tenors}."
        yield about("curve", message + f" It is {copied}." * bool(copied))
    elif copied:
        yield about("curve", f"This is {copied}, and the start month is {start}.")
    if copied:
        return
    if yield_checks.is_far_curve(curve, usual):
        long, its = curve[TWENTY_YEARS], usual[TWENTY_YEARS]
        yield _far("curve", "A 20-year yield", long, its, f"the {its:.2%} of {nearest}")
    elif yield_checks.is_reversed(curve, usual):
        message = f"This is more like the curve of {nearest} upside down. 3 months comes first."
        yield about("curve", message)


def copy_from_history(market: Market, start: int) -> str | None:
    """Such as "the curve of 202512", if this is another month's.

    A user's own months may well be alike, as where a forecast holds the curve still.
    """
    if not is_recorded(market, start):
        return yield_checks.copy_from(market.history, market.curve, but=start)
    shipped = shipped_history()
    return None if start in shipped else yield_checks.copy_from(shipped, market.curve, but=start)


def is_recorded(market: Market, start: int) -> bool:
    """Whether the curve is the history's own for this month."""
    curve, history = market.curve, market.history
    return start in history and yield_checks.in_common(curve, history.curve(start)) == len(curve)


def _far(name: str, what: str, rate: float, usual: float, whose: str) -> Problem:
    far = f"{what} of {rate * 100:.6g}% is far from {whose}."
    meant = rate * 10 ** round(math.log10(usual / rate)) if min(rate, usual) > 0 else rate
    if meant == rate:
        return about(name, f"{far} Is it a typing slip?")
    far += f" For {meant * 100:.6g}%,"
    return about(name, f"{far} write {meant:.6g}.", f"{far} type {meant * 100:.6g}%.")
