"""A reduction, with the demonstration that it does not understate the result."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.risk import Distribution, percentiles
from xladdin.files.result_tables import Columns, columns_of, records_of, write_table
from xladdin.files.staging import Staging
from xladdin.jobs import output
from xladdin.jobs.records import record_run
from xladdin.jobs.reduce.inputs import METHODS
from xladdin.jobs.reduce.picking import Picks, default_method, pick
from xladdin.jobs.reduce.reserve_subject import ReserveSubject
from xladdin.jobs.reduce.subjects import Subject
from xladdin.jobs.scenarios.gate import warn_unless_random
from xladdin.jobs.scenarios.picks import good_for
from xladdin.jobs.sources import recorded
from xladdin.reduction.guided import LEVELS, MOST_GAP, PERCENTILES, percentile_gaps

CTE_LEVELS = {f"CTE{level * 100:g}": level for level in LEVELS}
_VAR_LEVELS = {f"VaR{level * 100:g}": level for level in (0.95, 0.99, 0.999, 0.9999)}
MEASURE_NAMES = [*CTE_LEVELS, *_VAR_LEVELS]
PERCENTILE_LEVELS = {f"{level}% percentile": level / 100 for level in PERCENTILES}
USE_MEASURES = {"CTE": CTE_LEVELS, "percentile": PERCENTILE_LEVELS}
"""The measures in the table of uses, by their kind."""


def reduce(subject: Subject) -> Picks:
    inputs, context = subject.inputs, subject.context
    picks = pick(subject, inputs.method or default_method(subject), inputs.size)
    if picks.method != "pivot" and len(picks) < (inputs.size or 0):
        context.warn(
            about("size", f"Only {len(picks):,} of the scenarios differ, so those are kept.")
        )
    if (gap := picks.details.get("percentile_gap", 0)) > MOST_GAP:
        miss = f"These picks miss a percentile of the yields or of US by {gap:.3f} in probability"
        cure = "They still suit this reserve. For another model, keep more, from more scenarios."
        context.warn(about("size", f"{miss}, where the aim is {MOST_GAP}. {cure}"))
    wanted = inputs.report or ("none" if isinstance(subject, ReserveSubject) else "method")
    if wanted != "none":
        compared = [picks]
        for method in METHODS if wanted == "all" else ():
            # A method that does not suit this data is left out of the comparison.
            with suppress(InputError):
                if method != picks.method:
                    compared.append(pick(subject, method, inputs.size or len(picks)))
        picks.tables.update(report=_report(subject, compared), fans=_fans(subject, picks))
        if subject.uses:
            picks.tables["uses"] = _uses(subject, picks)
        _warn_of_understatement(subject, picks)
        if subject.record:
            warn_unless_random(subject.record, context)
    return picks


def _figures(subject: Subject, rows: slice | Ints, weights: Floats) -> dict[str, float]:
    outcomes = Distribution(subject.outcomes[rows], weights)
    ctes = {name: outcomes.cte(level) for name, level in CTE_LEVELS.items()}
    quantiles = {name: outcomes.var(level) for name, level in _VAR_LEVELS.items()}
    return ctes | quantiles | subject.other_figures(rows, weights)


def _report(subject: Subject, compared: Sequence[Picks]) -> Columns:
    full, rows = _figures(subject, slice(None), subject.weights), []
    for picks in compared:
        for name, reduced in _figures(subject, picks.rows, picks.weights).items():
            exact = full[name]
            error = _error(reduced, exact)
            understated = reduced < exact - (subject.inputs.tolerance + 1e-12) * abs(exact)
            rows.append((picks.method, len(picks), name, exact, reduced, error, understated))
    return columns_of(
        ("method", "size", "measure", "full", "reduced", "error", "understated"), rows
    )


def _uses(subject: Subject, picks: Picks) -> Columns:
    """Each other outcome's CTEs; and how far each series' percentiles are out, in probability."""
    rows: list[tuple[str, str, float | None, float | None, float | None]] = []
    for use, outcomes in subject.uses.items():
        every = Distribution(outcomes, subject.weights)
        picked = Distribution(outcomes[picks.rows], picks.weights)
        for measure, level in CTE_LEVELS.items():
            full, reduced = every.cte(level), picked.cte(level)
            rows.append((use, measure, full, reduced, _error(reduced, full)))
    for name, paths in subject.matched_paths().items():
        by_level = percentile_gaps(paths, picks.rows, picks.weights, subject.weights)
        for (measure, level), gaps in zip(PERCENTILE_LEVELS.items(), by_level, strict=True):
            worst = float(gaps[abs(gaps).argmax()])
            rows.append((name, measure, level, level + worst, worst))
    return columns_of(("use", "measure", "full", "reduced", "error"), rows)


def _error(reduced: float, exact: float) -> float | None:
    return (reduced - exact) / abs(exact) if exact else None


def _fans(subject: Subject, picks: Picks) -> Columns:
    times, series = subject.fan_paths()
    rows = []
    for name, paths in series.items():
        full = percentiles(paths, PERCENTILES, subject.weights)
        reduced = percentiles(paths[picks.rows], PERCENTILES, picks.weights)
        rows += [(name, *values) for values in np.vstack([times, full, reduced]).T.tolist()]
    levels = [
        f"{which}_{percentile}" for which in ("full", "reduced") for percentile in PERCENTILES
    ]
    return columns_of(("series", "time", *levels), rows)


def _warn_of_understatement(subject: Subject, picks: Picks) -> None:
    rows = (row for row in records_of(picks.tables["report"]) if row["method"] == picks.method)
    if low := ", ".join(row["measure"] for row in rows if row["understated"]):
        by = f"by more than {subject.inputs.tolerance * 100:g}%"
        message = f"The picks understate the {subject.outcome_name} {by} at {low}."
        subject.context.warn(Problem("", message))


def reduce_into(folder: Path, subject: Subject) -> tuple[Picks, dict[str, Any]]:
    """Pick, and put the files in place. The picks come with their summary."""
    start = subject.source.start if subject.source else None
    with output.writing_to(folder, start, subject.context) as staging:
        return stage_picks(subject, staging)


def stage_picks(subject: Subject, staging: Staging) -> tuple[Picks, dict[str, Any]]:
    """Pick, and stage the picks, any report and run.json for the caller to commit."""
    context = subject.context
    reports = {f"reduction_{name}.csv": name for name in ("report", "fans", "uses")}
    output.claim(["picks.csv", *reports], subject.source, staging, context)
    picks, record = reduce(subject), subject.record
    write_table(staging, "picks.csv", picks.columns)
    # These are written even when empty, so that an earlier run's cannot pass for this one's.
    for file, name in reports.items():
        write_table(staging, file, picks.tables.get(name, {}))
    picked_for = subject.picked_for(picks.method)
    summary = {
        "description": f"{len(picks):,} by {picks.method}, of {subject.describe()}",
        "method": picks.method,
        "size": len(picks),
        "scenarios": len(subject.numbers),
        "picked_from": record.key if record else None,
        "picked_for": picked_for._asdict(),
        "good_for": good_for(picked_for),
        **(record.entries if record else {}),
        **picks.details,
        **subject.entries,
        "outcome": subject.outcome_name,
        "report": records_of(picks.tables.get("report", {})),
        "uses": records_of(picks.tables.get("uses", {})),
        "warnings": context.warnings,
    }
    inputs = subject.recorded_inputs(staging) | {"reduction": recorded(subject.inputs)}
    printed = record_run("reduce", inputs, picks.numbers, picks.weights, summary, staging, context)
    return picks, printed
