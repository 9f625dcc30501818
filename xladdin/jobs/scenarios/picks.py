"""Telling whether picks are of the scenarios that they are about to be used with."""

import hashlib
from pathlib import Path

from xladdin.core.errors import about
from xladdin.files import run_record
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import Chosen, OutsideInputs
from xladdin.jobs.scenarios.market import starting_market


def key_of(inputs: Chosen) -> str:
    """Words that change whenever the numbered scenarios do, or the files' path."""
    if isinstance(inputs, OutsideInputs):
        return f"The scenarios in {Path(inputs.scenarios).resolve()}"
    market = starting_market(inputs)
    model = (
        market.curve.round(12).tolist(),
        market.mrp,
        inputs.soft_cap,
        inputs.parameters.model_dump(),
    )
    draws = "the Academy's draws" if inputs.philox_seed is None else f"seed {inputs.philox_seed}"
    digest = hashlib.sha256(repr(model).encode()).hexdigest()[:8]
    return f"{inputs.full_count:,} scenarios from {inputs.start}, on {draws} and model {digest}"


def check_picks_file(path: str | None, chosen: Chosen, context: Context) -> None:
    """By the run.json that a reduction leaves beside its picks."""
    if not path:
        return
    for run in run_record.runs_in(Path(path).parent):
        source = run.get("summary", {}).get("picked_from")
        if Path(path).name in run["files"] and source not in (None, key_of(chosen)):
            context.warn(about("picks", f"These are of other scenarios. {source}. Reduce again."))
