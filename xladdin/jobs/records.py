"""The end of every job that writes files: its run.json and its summary."""

from collections.abc import Mapping
from typing import Any

from xladdin.core.arrays import Floats, Ints
from xladdin.files import disk, run_record
from xladdin.files.staging import Staging
from xladdin.jobs.context import Context
from xladdin.jobs.output import surviving_runs


def write_record(job: str, entries: Mapping[str, Any], staging: Staging, context: Context) -> None:
    """Stage run.json. Call it last, when every other file is whole."""
    staging.finish_files()
    context.warn_of(staging.claim([run_record.NAME]))
    record = {
        "warnings": context.warnings,
        "files": {name: file.sha256.hexdigest() for name, file in staging.files.items()},
        "stamps": {name: disk.stamp(file.path) for name, file in staging.files.items()},
        **entries,
        "earlier_runs": surviving_runs(staging),
    }
    staging.create(run_record.NAME).write(run_record.text_of(job, record))


def record_run(
    job: str,
    inputs: Mapping[str, Any],
    numbers: Ints,
    weights: Floats,
    summary: dict[str, Any],
    staging: Staging,
    context: Context,
) -> dict[str, Any]:
    """For a job with a report: stage run.json, and give the summary as --json prints it."""
    scenarios = run_record.scenarios_entry(numbers, weights)
    entries = {"inputs": inputs, "scenarios": scenarios, "summary": summary}
    write_record(job, entries, staging, context)
    return summary | {"folder": str(staging.folder), "seconds": round(context.seconds, 3)}
