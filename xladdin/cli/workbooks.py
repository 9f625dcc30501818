"""The commands demo, new and run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from xladdin.cli import summaries
from xladdin.cli.console import report, running
from xladdin.cli.options import Json, OutFolder, Threads, option_place

if TYPE_CHECKING:
    from xladdin.excel.workbook import WorkbookRun


def demo(
    out: OutFolder = Path("xladdin-demo"), threads: Threads = None, as_json: Json = False
) -> None:
    """Run every job on the example, ending in a results workbook."""
    with running(threads) as context:
        from xladdin.excel.demo import run_demo

        done = run_demo(out, context)
    _report_workbook(done, {"workbook": str(done.workbook), **done.summaries}, as_json)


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


def _report_workbook(done: "WorkbookRun", summary: dict[str, Any], as_json: bool) -> None:
    if not as_json:
        for job, results in done.summaries.items():
            lines_of, heading = summaries.BY_JOB[job]
            if len(done.summaries) > 1:
                typer.secho(f"{heading}\n{'-' * len(heading)}", bold=True)
            report(results, lines_of(results), as_json)
            typer.echo()
    report(summary, {"Workbook": str(done.workbook)}, as_json)
