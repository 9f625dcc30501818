"""The command line: arguments in, a job called, a summary out.

Commands import their jobs when they run, so that --help loads no numba.
"""

import gc
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from xladdin.cli import pricing, reduction, reserves, scenarios, setup, summaries, verification
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, OutFolder, Threads, option_place
from xladdin.core.version import VERSION

if TYPE_CHECKING:
    from xladdin.excel.workbook import WorkbookRun

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"xladdin {VERSION}")
        raise typer.Exit


@app.callback()
def xladdin(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """The Academy Interest Rate Generator's scenarios, to the digit and in seconds."""


@app.command()
def demo(
    out: OutFolder = Path("xladdin-demo"), threads: Threads = None, as_json: Json = False
) -> None:
    """Run every job on the example, ending in a results workbook."""
    with running(threads) as context:
        from xladdin.excel.demo import run_demo

        done = run_demo(out, context)
    _report_workbook(done, {"workbook": str(done.workbook), **done.summaries}, as_json)


@app.command()
def new(
    book: Annotated[Path, typer.Argument(metavar="BOOK.xlsx", help="The workbook to make.")],
    original: Annotated[
        Path | None,
        typer.Option("--from", metavar="ORIGINAL.xls", help="An AIRG whose inputs to carry over."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Make a workbook that is ready to run."""
    with running(rename=lambda key: "" if key == ("path",) else option_place(key)) as context:
        from xladdin.excel.workbook import new_workbook

        new_workbook(book, original, context)
    summary = {"workbook": str(book), "warnings": context.warnings}
    report(summary, {"Made": str(book), "Next": f'xladdin run "{book}"'}, as_json)


@app.command()
def run(
    book: Annotated[Path, typer.Argument(help="An xladdin workbook, or an original AIRG.")],
    job: Annotated[str, typer.Option(help=f"One of {', '.join(summaries.BY_JOB)}.")] = "generate",
    folder: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The folder for the files. Default: the workbook's choice."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="RESULTS.xlsx", help='Default: "BOOK results.xlsx", beside BOOK.'),
    ] = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Run a workbook without Excel, and write its results to a new one."""
    with running(threads) as context:
        from xladdin.excel.workbook import run_workbook

        done = run_workbook(book, job, folder, out, context)
    (summary,) = done.summaries.values()
    _report_workbook(done, {**summary, "workbook": str(done.workbook)}, as_json)


app.command()(scenarios.generate)
app.command()(scenarios.summary)
app.command()(reserves.check)
app.command()(reserves.reserve)
app.command()(reserves.estimate)
app.command()(reduction.reduce)
app.command()(pricing.price)
app.command()(verification.verify)
app.command()(setup.install)
app.command()(setup.uninstall)
app.command()(setup.doctor)


def _report_workbook(done: "WorkbookRun", summary: dict[str, Any], as_json: bool) -> None:
    if not as_json:
        for job, results in done.summaries.items():
            report(results, summaries.BY_JOB[job](results), as_json)
            typer.echo()
    report(summary, {"Workbook": str(done.workbook)}, as_json)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console may be unable to show a folder's name. That is no reason to fail.
            stream.reconfigure(errors="replace")
    # Importing numba makes so many objects that looking through them for garbage, as they are
    # made and again at the exit, would take a third of a short run.
    gc.set_threshold(100_000, 20, 100)
    try:
        app(prog_name="xladdin")
    finally:
        gc.freeze()
