"""Verifying an output folder."""

from __future__ import annotations

from pathlib import Path

from xladdin.api.calling import PathLike, calling
from xladdin.core.kernels.blocks import Progress
from xladdin.core.scenarios import ScenarioSet
from xladdin.jobs.verify import job
from xladdin.jobs.verify.repeat import InputLocations


def verify(
    folder: PathLike,
    *,
    inputs: PathLike | None = None,
    scenarios: ScenarioSet | None = None,
    compare_with: ScenarioSet | None = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> job.Verification:
    """Check a folder's files against its run.json, repeat its runs, and compare the results.

    Args:
        folder: An output folder. Nothing in it is changed.
        inputs: A folder to look in first for the files that the run read, if they have moved.
        scenarios, compare_with: The sets of a run on scenarios that were built or edited in Python.
        threads, progress: As for `generate`.

    Returns:
        A Verification. Its `agrees` is the verdict, and its `findings` say what has changed.
        Its `not_checked` names the files of which the verdict says nothing.
    """
    sets = {"scenarios": scenarios, "compare_with": compare_with}
    given = {name: each for name, each in sets.items() if each is not None}
    locations = InputLocations(Path(folder), Path(inputs) if inputs else None, given)
    with calling(threads, progress) as context:
        return job.verify(locations, context)
