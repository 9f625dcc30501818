"""What earlier runs started from, and the inputs that seem to be left over from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.airg.history import december_before
from xladdin.core.errors import Problem, about
from xladdin.files.run_record import Run
from xladdin.files.treasury import shipped_history
from xladdin.jobs.context import LastRun
from xladdin.jobs.scenarios import yield_checks
from xladdin.jobs.scenarios.market import Market, copy_from_history, is_recorded


def _scenario_inputs(run: Run) -> Mapping[str, Any]:
    inputs = run.get("inputs") or {}
    return inputs if run["job"] == "generate" else inputs.get("scenarios") or {}


def start_of(run: Run) -> int | None:
    return _scenario_inputs(run).get("start")


def recorded(folder: Path, runs: Iterable[Run]) -> list[LastRun]:
    """Those of a folder's runs that generated their scenarios."""
    generated = []
    for inputs in map(_scenario_inputs, runs):
        with suppress(KeyError):
            generated.append(LastRun(str(folder), inputs["start"], inputs["curve"], inputs["mrp"]))
    return generated


def left_over_curve(market: Market, start: int, runs: Sequence[LastRun]) -> Iterator[Problem]:
    """Where the history can tell whose curve it is, it has told."""
    is_shipped = start in shipped_history() and is_recorded(market, start)
    if is_shipped or copy_from_history(market, start):
        return
    for last in _of_other_months(runs, start):
        if copied := yield_checks.copy_of(market.curve, last.curve, last.start):
            run = f"as it was run in {last.where}"
            yield about("curve", f"This is {copied}, {run}, and the start month is {start}.")
            return


def left_over_mrp(market: Market, start: int, runs: Sequence[LastRun]) -> Iterator[Problem]:
    """One that was typed while the history lacked its December goes out of date with the year."""
    usual = market.history.mean_reversion_point(start)
    if market.mrp == usual or december_before(start) not in market.history:
        return
    for last in _of_other_months(runs, start):
        if last.start // 100 != start // 100 and np.isclose(last.mrp, market.mrp):
            typed = f"This typed MRP of {market.mrp:.2%} is that of the run from {last.start}"
            yield about("mrp", f"{typed}. For {start}, the history gives {usual:.2%}.")
            return


def _of_other_months(runs: Sequence[LastRun], start: int) -> list[LastRun]:
    return sorted((run for run in runs if run.start != start), key=lambda run: -run.start)


def is_new_curve(market: Market, last: LastRun) -> bool:
    """Whether a curve is neither a run's own, mended or shifted, nor the history's."""
    change = market.curve - last.curve
    is_alike = yield_checks.in_common(change, np.median(change)) >= len(change) / 2
    return not (is_alike or is_recorded(market, last.start))
