"""Picks as an input: scenarios with weights, which know what they were picked from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from xladdin.core.errors import about
from xladdin.core.kinds import Kind
from xladdin.core.names import MOST_SCENARIOS
from xladdin.files import run_record
from xladdin.files.picks import read_picks
from xladdin.files.tables import grids_from
from xladdin.jobs.context import Context
from xladdin.jobs.sources import is_path


class PickedWeights(dict[int, float]):
    """Weights by scenario number. `picked_from` is the key of their source, where that is known."""

    picked_from: str | None = None


class PicksSource(Kind):
    allowed = "a file or a table with the columns scenario and weight"

    def convert(self, raw: Any, mark: str | None) -> PickedWeights:
        picked_from = (
            _recorded_key(Path(raw)) if is_path(raw) else getattr(raw, "picked_from", None)
        )
        if isinstance(raw, Mapping):
            raw = [("scenario", "weight"), *raw.items()]
        grids = grids_from(raw.to_frame() if hasattr(raw, "to_frame") else raw, "picks")
        numbers, weights = read_picks(grids, MOST_SCENARIOS)
        picks = PickedWeights(zip(numbers.tolist(), weights.tolist(), strict=True))
        picks.picked_from = picked_from
        return picks


def _recorded_key(path: Path) -> str | None:
    """From the run.json that a reduction leaves beside its picks."""
    listed = run_record.listing(path, run_record.runs_in(path.parent))
    return listed.run.get("summary", {}).get("picked_from") if listed else None


def check_picks(picks: object, key: str | None, context: Context) -> None:
    """Warn if some picks are known to be of other scenarios than those with this key."""
    picked_from = getattr(picks, "picked_from", None)
    if picked_from and key and picked_from != key:
        message = f"These picks are of other scenarios. {picked_from}. Reduce again."
        context.warn(about("picks", message))
