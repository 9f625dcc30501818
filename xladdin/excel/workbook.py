"""Making and running workbooks, without Excel."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from xladdin.core.errors import InputError, Problem, about, renaming
from xladdin.core.inputs import checked
from xladdin.core.kinds import Choice
from xladdin.excel import xlsx
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.forms import grid_of
from xladdin.excel.jobs.base import Results, WorkbookJob
from xladdin.excel.jobs.generate import Generate
from xladdin.excel.layout import is_ours
from xladdin.excel.original import OriginalBook
from xladdin.excel.sheets import generator, run_log
from xladdin.files.grid import Grid
from xladdin.files.staging import Staging, draft_of, plain_failures, replacing
from xladdin.files.workbooks import Book, SavedBook
from xladdin.jobs.context import Context

JOBS: Mapping[str, type[WorkbookJob]] = {"generate": Generate}


@dataclass(frozen=True)
class WorkbookRun:
    """Where a run of a workbook left its results, and each job's summary by name."""

    workbook: Path
    folder: Path
    summaries: Mapping[str, Mapping[str, Any]]


def open_book(path: Path, context: Context) -> Book:
    book = SavedBook(path)
    return book if is_ours(book) else OriginalBook(book, path.name, context)


def new_workbook(
    path: Path, original: Path | None, context: Context, more: Sequence[Sheet] = ()
) -> None:
    """Write a workbook that is ready to run, with the generator's inputs of `original` if given."""
    _check_name(path, "path")
    if path.exists():
        raise InputError(about("path", f"{path} exists already. Choose another name."))
    given = {"generate": Generate.read(open_book(original, context), context)} if original else {}
    save_inputs(path, [given.get(name) or job.example() for name, job in JOBS.items()], more)


def save_inputs(path: Path, jobs: Iterable[WorkbookJob], more: Sequence[Sheet] = ()) -> None:
    sheets = _distinct([*(sheet for job in jobs for sheet in job.sheets()), *more, run_log.build()])
    with replacing(path) as draft:
        xlsx.save(draft, sheets)


def run_workbook(
    path: Path, job: str, folder: Path | None, out: Path | None, context: Context
) -> WorkbookRun:
    """Run a job on a saved workbook. The files and a new workbook appear together or not at all."""
    name = checked("job", Choice({name: name for name in JOBS}), job)
    return run_jobs(path, [name], folder, out, context)


def run_jobs(
    path: Path, names: Sequence[str], folder: Path | None, out: Path | None, context: Context
) -> WorkbookRun:
    out = out or path.with_name(f"{path.stem} results.xlsx")
    _check_name(out, "out")
    book = open_book(path, context)
    if out.exists() and out.samefile(path):
        raise InputError(about("out", "This is the input workbook, which a run never changes."))
    jobs = {name: JOBS[name].read(book, context) for name in names}
    folder = (folder or output_folder(book, path.parent, f"{path.stem} output")).absolute()
    sheets: list[Sheet] = []
    fills: list[Fill] = []
    log: list[Sequence[object]] = []
    done: dict[str, Results] = {}
    with draft_of(out) as draft, Staging.open(folder) as staging:
        for name, job in jobs.items():
            done[name], entry = run_job(name, job, staging, context)
            sheets += [*job.sheets(), *done[name].sheets]
            fills += done[name].fills
            log.append(entry)
        context.progress("Writing the workbook", 0, 1)
        fills.append(run_log.appended(Grid([]), log))
        with plain_failures(out):
            first = done[names[0]].sheets[0].name
            xlsx.save(draft, _distinct([*sheets, run_log.build()]), fills, show=first)
        context.progress("Writing the workbook", 1, 1)
        staging.commit(also=(draft, out))
    return WorkbookRun(out, folder, {name: results.summary for name, results in done.items()})


def run_job(
    name: str, job: WorkbookJob, staging: Staging, context: Context
) -> tuple[Results, Sequence[object]]:
    """A job's results and its row for the run log. Its problems are named by their cells."""
    context = replace(context, rename=job.place, warnings=list(context.warnings))
    with renaming(job.place):
        results = job.run(staging, context)
    entry = run_log.entry(
        name, results.description, context.seconds, staging.folder, context.warnings
    )
    return results, entry


def output_folder(book: Book, base: Path, default: str) -> Path:
    """The folder that the workbook names, or `default`. A relative one is within `base`."""
    form = generator.EXTRAS
    typed = form.parse(grid_of(book, generator.NAME)).folder.strip().strip('"')
    if "://" in typed or (os.name != "nt" and PureWindowsPath(typed).drive):
        message = f"{typed} is not a folder on this computer. Change it, or clear it."
        raise InputError(Problem(form.place(("folder",)), message))
    return base / Path(typed or default).expanduser()


def _check_name(path: Path, argument: str) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(about(argument, f"{path} must end in .xlsx."))


def _distinct(sheets: Iterable[Sheet]) -> list[Sheet]:
    """Jobs share some sheets. Each keeps its first place."""
    return list({sheet.name: sheet for sheet in sheets}.values())
