"""The command verify."""

from pathlib import Path
from typing import Annotated

import typer

from xladdin.cli import summaries
from xladdin.cli.console import DISAGREES, report, running
from xladdin.cli.options import Json, Threads


def verify(
    folder: Annotated[Path, typer.Argument(help="An output folder, with its run.json.")],
    inputs: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the files that the run read are, if they moved."),
    ] = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Check a folder's files against its record, repeat the run, and compare the results."""
    with running(threads) as context:
        from xladdin.jobs.verify import job
        from xladdin.jobs.verify.repeat import InputLocations

        summary = job.verify(InputLocations(folder, inputs, {}), context).summary()
    report(summary, summaries.verify(summary), as_json)
    raise typer.Exit(0 if summary["agrees"] else DISAGREES)
