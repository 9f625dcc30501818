"""Running one method on a subject."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from xladdin.airg.significance import pick_subset
from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument, InputError, InputWarning, about
from xladdin.core.kernels.kernel_cache import once_for
from xladdin.core.memory import require_memory
from xladdin.core.scenarios import PickedFor, ScenarioSet, scaled_weights
from xladdin.display.tables import Row, Tabulated, amount, joined
from xladdin.files.result_tables import Columns, frame_of, records_of
from xladdin.jobs.context import Context
from xladdin.jobs.reduce.inputs import MOST_PICKS
from xladdin.jobs.reduce.matrix_subject import MatrixSubject
from xladdin.jobs.reduce.plot import plot_fans, plot_weights
from xladdin.jobs.reduce.reserve_subject import ReserveSubject
from xladdin.jobs.reduce.subjects import Subject
from xladdin.jobs.scenarios.in_memory import InMemory
from xladdin.jobs.scenarios.picks import check_picks, good_for
from xladdin.reduction import forward, pivot
from xladdin.reduction.distances import Points
from xladdin.reduction.farthest import farthest
from xladdin.reduction.guided import guided, percentile_gaps

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Picks(Tabulated):
    """A reduced set.

    Attributes:
        numbers: Scenario numbers, or a matrix's rows counted from 1. Those of pivot, farthest and
            forward are in the order picked.
        weights: These sum to 1.
        details: For pivot, its `alpha` and `radius`, which is alpha x D. For a reserve by guided,
            the worst `percentile_gap` of the yields and of US, in probability.
        report: The full and the reduced set side by side, where that was asked for.
        outcome: What the report measures, in words.
        picked_for: Their purpose, and the months that their scenarios ran for.
    """

    method: str
    rows: Ints
    numbers: Ints
    weights: Floats
    seconds: float
    details: dict[str, float]
    picked_from: str | None = None
    tables: dict[str, Columns] = field(default_factory=dict)
    outcome: str = ""
    picked_for: PickedFor | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    def _figures(self) -> Iterator[Row]:
        yield Row("scenarios", f"{len(self):,}", in_repr=True)
        yield Row("method", self.method, in_repr=True)
        if self.picked_for:
            yield Row("good for", note=good_for(self.picked_for))
        yield Row("weights", f"{self.weights.min():.3%} to {self.weights.max():.3%}")
        yield from (Row(name, f"{value:.4g}") for name, value in self.details.items())
        if report := records_of(self.tables.get("report", {})):
            yield Row("outcome", note=self.outcome)
        for row in (row for row in report if row["method"] == self.method):
            error = "" if row["error"] is None else f"{row['error']:+z.2%}"
            full, reduced = amount(row["full"]), amount(row["reduced"], row["full"])
            low = "understated" if row["understated"] else ""
            note = joined(f"{reduced} against {full} in full", low)
            yield Row(f"{row['measure']} error", error, note)

    def plot(self, series: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the picks' percentiles over the full set's; or with no report, their weights.

        Args:
            series: "UST_20y" (default), "UST_1y" or "US". A matrix is drawn by column.
            ax: The matplotlib Axes to draw on, which are returned. Default: a new figure's.
        """
        title = f"{len(self):,} picked by {self.method}"
        if "fans" in self.tables:
            return plot_fans(self.tables["fans"], series, title, ax)
        if series:
            raise InputError(about("series", 'These picks have no report. Give report="method".'))
        return plot_weights(self.numbers, self.weights, title, ax)

    @property
    def columns(self) -> dict[str, Any]:
        return {"scenario": self.numbers, "weight": self.weights}

    @property
    def uses(self) -> "pd.DataFrame | None":
        """For a reserve, as `report`: each benefit's own result, and those on other bases."""
        return frame_of(self.tables["uses"]) if "uses" in self.tables else None

    @property
    def report(self) -> "pd.DataFrame | None":
        return frame_of(self.tables["report"]) if "report" in self.tables else None

    def to_frame(self) -> "pd.DataFrame":
        """Each scenario's number and weight."""
        return frame_of(self.columns)

    def of(self, scenarios: ScenarioSet) -> ScenarioSet:
        """The reduced set, with its weights, from the set that was reduced."""
        if not isinstance(scenarios, ScenarioSet):
            raise InputError(about("scenarios", "Give a ScenarioSet. For a matrix, use .numbers."))
        context = Context(on_warning=lambda words: warnings.warn(words, InputWarning, stacklevel=5))
        check_picks(self, InMemory(scenarios).key, context)
        reduced = scenarios.take(self.numbers, self.weights)
        return replace(reduced, picked_for=self.picked_for).made_by(reduced.origin)


def default_method(subject: Subject) -> str:
    if subject.inputs.alpha:
        return "pivot"
    if isinstance(subject, ReserveSubject):
        return "guided"
    return "forward" if forward.fits(*subject.features.shape) else "farthest"


def pick(subject: Subject, method: str, size: int | None) -> Picks:
    """With no `size`, the method is pivot, at the subject's alpha."""
    count, started = len(subject.numbers), subject.context.seconds
    if size and size > count:
        raise InputError(
            about("size", f"{size:,} is more than the {count:,} scenarios that there are.")
        )
    details: dict[str, float] = {}
    if size and method in ("significance", "guided"):
        rows, weights, details = _by_strata(subject, method, size)
    else:
        if method == "forward":
            _check_forward_fits(subject)
        _compile_distances()
        require_memory(
            3 * subject.features.nbytes, Argument(("features",)), "Use fewer scenarios or features."
        )
        points = Points(subject.features, subject.context.threads)
        progress = subject.context.progress
        if not size or method == "pivot":
            rows, details = _pivots(subject, points, size)
        elif method == "forward":
            rows = forward.forward(points, subject.weights, size, progress)
        else:
            # Stored reductions of weighted scenario sets are verified from their plain mean.
            own = subject.matrix.weights if isinstance(subject, MatrixSubject) else None
            rows = farthest(points, size, progress, own)
        weights = points.gathered(rows, subject.weights)
        weights = scaled_weights(weights, len(weights))
    return Picks(
        method=method,
        rows=rows,
        numbers=subject.numbers[rows],
        weights=weights,
        seconds=subject.context.seconds - started,
        details=details,
        picked_from=subject.source.key if subject.source else None,
        outcome=_outcome(subject),
        picked_for=subject.picked_for(method),
    )


def _outcome(subject: Subject) -> str:
    """A matrix's column is not looked up, as picks with no report may never need it."""
    if isinstance(subject, MatrixSubject):
        asked = subject.inputs.column
        return subject.as_outcome(f"column {asked}" if asked else "the last column")
    return subject.outcome_name


@once_for("reduction")
def _compile_distances() -> None:
    points, weights = Points(np.eye(3)), np.full(3, 1 / 3)
    points.gathered(forward.forward(points, weights, 2), weights)
    farthest(points, 2)
    pivot.pivots(points, pivot.centre_of(points, 3, 1), 0.5, 3)


def _check_forward_fits(subject: Subject) -> None:
    count = len(subject.numbers)
    if not (forward.fits(count, 1) and forward.fits(*subject.features.shape)):
        message = (
            f"{count:,} scenarios with these features are too many for forward, which compares "
            "every pair. Use farthest or pivot, which take any number."
        )
        raise InputError(about("method", message))


def _by_strata(subject: Subject, method: str, size: int) -> tuple[Ints, Floats, dict[str, float]]:
    if np.ptp(subject.weights) > 0:
        heading = subject.matrix.weighted_by if isinstance(subject, MatrixSubject) else ""
        these = f', and these are weighted by "{heading}"' if heading else ""
        message = f"{method} needs equally likely scenarios{these}. Use forward, farthest or pivot."
        raise InputError(about("method", message))
    if method == "significance":
        return pick_subset(subject.significance, size) - 1, np.full(size, 1 / size), {}
    rows, weights = guided(guide := subject.guide(), size)
    details = {}
    if guide.market is not None:
        details["percentile_gap"] = float(abs(percentile_gaps(guide.market, rows, weights)).max())
    return np.sort(rows), weights[np.argsort(rows)], details


def _pivots(subject: Subject, points: Points, size: int | None) -> tuple[Ints, dict[str, float]]:
    inputs = subject.inputs
    centre = pivot.centre_of(points, inputs.sample, inputs.pivot_seed)
    if size:
        rows, alpha = pivot.pivots_of_size(points, centre, size)
    else:
        alpha = inputs.alpha or 1
        pivots = pivot.pivots(points, centre, alpha, min(len(points), MOST_PICKS))
        if pivots is None:
            raise InputError(about("alpha", f"This gives over {MOST_PICKS:,} pivots. Raise it."))
        rows = pivots
    return rows, {"alpha": alpha, "radius": alpha * centre.reach * points.unit}
