"""The starting curve and mean reversion point of a run, and the doubts that they raise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.airg.history import History, december_before
from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.months import add_months
from xladdin.core.names import TENOR_LABELS
from xladdin.files.treasury import own_months, shipped_history
from xladdin.jobs.scenarios.inputs import ScenarioInputs

# No month of the history comes near this: see the test of the warning.
_SPIKE = 0.025
_SAME_YIELD = 1e-9


class Market(NamedTuple):
    curve: Floats
    mrp: float
    history: History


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
    return Market(curve, inputs.mrp or history.mean_reversion_point(inputs.start), history)


def doubts(market: Market, start: int) -> Iterator[Problem]:
    for tenor, spike in _spikes(market.curve):
        yield about(("curve", tenor), f"The {spike}")
    yield from market.history.passed_over
    yield from history_slips(market.history, market.curve.tolist())
    if start in market.history:
        recorded = market.history.curve(start)
        if differing := np.flatnonzero(abs(market.curve - recorded) > _SAME_YIELD).tolist():
            tenors = ", ".join(TENOR_LABELS[tenor] for tenor in differing)
            yield about("curve", f"The curve differs from the history's for {start} at {tenors}.")
    if market.mrp == market.history.mean_reversion_point(start):
        yield from mrp_doubts(market.history, start)


def mrp_doubts(history: History, start: int) -> Iterator[Problem]:
    averages = history.averages(history.mrp_month(start))
    if december_before(start) not in history:
        yield about(
            "mrp",
            f"The history lacks December {start // 100 - 1}, which sets the MRP for {start}. "
            f"The nearest that it has, {averages.rounded:.2%}, is used.",
        )
    if averages.is_close_call:
        yield about(
            "mrp",
            f"The MRP of {averages.rounded:.2%} is {averages.raw:.6%} before rounding, within "
            "0.1 bp of rounding the other way. Check it against the published figure.",
        )


def history_slips(history: History, checked: Sequence[float] = ()) -> Iterator[Problem]:
    """Any month can move the MRP. A curve that equals `checked` has had its warning."""
    sound = shipped_history().last
    for month, curve in own_months(history).items():
        if curve != checked:
            for _, spike in _spikes(history.curve(month)):
                yield Problem("", f"In the history's {month}, the {spike}")
        if month > sound and sound in history:
            step = np.median(history.curve(month) - history.curve(sound))
            # A new level that lasts is doubted once.
            if abs(step) > _SPIKE and month == add_months(sound, 1):
                far = f"yields are {abs(step) * 100:.1f} points from those of {sound}"
                yield Problem("", f"In the history's {month}, the {far}. Is it a typing slip?")
            else:
                sound = month


def _spikes(curve: Floats) -> Iterator[tuple[int, str]]:
    """Yields far from the median of the three nearest, as a slipped digit would leave them."""
    for tenor, value in enumerate(curve):
        first = min(max(tenor - 1, 0), len(curve) - 3)
        usual = np.median(curve[first : first + 3])
        if abs(value - usual) > _SPIKE:
            far = f"{TENOR_LABELS[tenor]} yield of {value:.2%} is far from its neighbours'"
            yield tenor, f"{far} {usual:.2%}. Is it a typing slip?"
