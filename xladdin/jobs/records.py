"""The end of every job that writes a report: its run.json and its summary."""

from collections.abc import Mapping
from typing import Any

from xladdin.core.arrays import Floats, Ints
from xladdin.files import run_record
from xladdin.files.staging import Staging
from xladdin.jobs.context import Context


def record_run(
    job: str,
    inputs: Mapping[str, Any],
    numbers: Ints,
    weights: Floats,
    summary: dict[str, Any],
    staging: Staging,
    context: Context,
) -> dict[str, Any]:
    """Stage run.json, after every other file, and give the summary as --json prints it."""
    scenarios = run_record.scenarios_entry(numbers, weights)
    entries = {"inputs": inputs, "scenarios": scenarios, "summary": summary}
    run_record.write_record(staging, job, entries, context.warnings)
    return summary | {"folder": str(staging.folder), "seconds": round(context.seconds, 3)}
