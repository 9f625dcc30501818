"""Picks as an input: scenarios with weights, which know what they were picked from and for."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.kinds import Kind
from xladdin.core.names import MOST_SCENARIOS
from xladdin.core.scenarios import PickedFor
from xladdin.display.tables import sentence
from xladdin.files import run_record
from xladdin.files.picks import read_picks
from xladdin.files.tables import grids_from
from xladdin.jobs.context import Context
from xladdin.jobs.sources import is_path

PURPOSES = {
    "reserve": "a reserve",
    "surplus": "a surplus",
    "scenarios": "the spread of the scenarios",
    "matrix": "a matrix",
}


class PickedWeights(dict[int, float]):
    """Weights by scenario number. `picked_from` is the key of their source, where that is known."""

    picked_from: str | None = None
    picked_for: PickedFor | None = None


class PicksSource(Kind):
    allowed = "a file or a table with the columns scenario and weight"

    def convert(self, raw: Any, mark: str | None) -> PickedWeights:
        picked_from, picked_for = getattr(raw, "picked_from", None), purpose_of(raw)
        if is_path(raw) and (run := run_that_wrote(Path(raw))):
            picked_from = run.get("summary", {}).get("picked_from")
            picked_for = recorded_purpose(run)
        if isinstance(raw, Mapping):
            raw = [("scenario", "weight"), *raw.items()]
        grids = grids_from(raw.to_frame() if hasattr(raw, "to_frame") else raw, "picks")
        numbers, weights = read_picks(grids, MOST_SCENARIOS)
        picks = PickedWeights(zip(numbers.tolist(), weights.tolist(), strict=True))
        picks.picked_from, picks.picked_for = picked_from, picked_for
        return picks


def purpose_of(picks: object) -> PickedFor | None:
    return getattr(picks, "picked_for", None)


def run_that_wrote(path: Path) -> run_record.Run:
    """From the run.json beside a file. It is empty if there is none."""
    listed = run_record.listing(path, run_record.runs_in(path.parent))
    return listed.run if listed else {}


def recorded_purpose(run: run_record.Run) -> PickedFor | None:
    """Of the picks that a reduction made, or that a run of the generator wrote as files."""
    summary, inputs = run.get("summary", run), run.get("inputs", {})
    if (entry := summary.get("picked_for")) and entry["purpose"] in PURPOSES:
        return PickedFor(entry["purpose"], entry["months"])
    if run.get("job") != "reduce":
        return None
    # Up to 0.2.0, only the inputs show it.
    shown = {
        "reserve": "inforce" in inputs and summary.get("method") == "guided",
        "surplus": "balance" in inputs,
        "matrix": "matrix" in inputs,
    }
    years = (inputs.get("scenarios") or {}).get("years")
    months = summary.get("outside", {}).get("months") or (years and 12 * years)
    return PickedFor(next(filter(shown.get, shown), "scenarios"), months)


def good_for(picked_for: PickedFor) -> str:
    """Such as "A surplus over 1 year, and not a reserve"."""
    purpose, months = picked_for
    if purpose == "matrix":
        return "This matrix alone"
    words = sentence(PURPOSES[purpose]) + (f" over {_years(months)}" if months else "")
    return words if purpose == "reserve" else f"{words}, and not a reserve"


def check_picks(picks: object, key: str | None, context: Context) -> None:
    """Warn if some picks are known to be of other scenarios than those with this key."""
    picked_from = getattr(picks, "picked_from", None)
    if picked_from and key and picked_from != key:
        message = f"These picks are of other scenarios. {picked_from}. Reduce again."
        context.warn(about("picks", message))


def warnings_of_years(
    picked_for: PickedFor | None, months: int, is_default: bool = False
) -> Iterator[Problem]:
    """Of picks that are run for these months. Fewer are doubted only if they were not asked for."""
    if not (made_on := picked_for and picked_for.months):
        return
    both = f"These picks were made on {_years(made_on)}, and this run has {_years(months)}"
    if months > made_on:
        yield about("picks", f"{both}. They may not stand for the later years. Reduce on as many.")
    elif months < made_on and is_default:
        yield about("picks", f"{both}. To have them whole, set the years to {-(-made_on // 12)}.")


def warnings_for_a_reserve(picked_for: PickedFor | None, years: int) -> Iterator[Problem]:
    if picked_for and picked_for.purpose != "reserve":
        fault = (
            f"These picks were made for {PURPOSES[picked_for.purpose]}, and not for a reserve, "
            "which they can miss by far. Reduce again by the method guided,"
        )
        in_cell = f"{fault} with Reduce for set to The reserve."
        yield about("picks", f"{fault} giving it the inforce and the basis.", in_cell)
    else:
        yield from warnings_of_years(picked_for, 12 * years)


def _years(months: int) -> str:
    return f"{months / 12:.4g} year{'s' * (months != 12)}"
