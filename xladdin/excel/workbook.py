"""Making and running workbooks, without Excel."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from time import perf_counter
from typing import Any

from xladdin.core.errors import InputError, Problem, about, renaming
from xladdin.core.folders import documents_folder
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Choice
from xladdin.display.tables import Row, Tabulated
from xladdin.excel import folder_owner, xlsx
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import grid_of
from xladdin.excel.jobs.base import Results, WorkbookJob
from xladdin.excel.jobs.estimate import EstimateJob
from xladdin.excel.jobs.generate import Generate
from xladdin.excel.jobs.price import PriceJob
from xladdin.excel.jobs.reduce import Reduce
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.jobs.value import ValueJob
from xladdin.excel.layout import is_ours
from xladdin.excel.original import OriginalBook
from xladdin.excel.results_file import ResultsFile
from xladdin.excel.sheets import contents, generator, made_by, run_log
from xladdin.files.grid import Grid
from xladdin.files.ledger import is_same_file, new_ledger
from xladdin.files.staging import Staging, draft_of, replacing
from xladdin.files.workbooks import Book, SavedBook
from xladdin.jobs import output
from xladdin.jobs.context import Context

JOBS: Mapping[str, type[WorkbookJob]] = {
    "generate": Generate,
    "reserve": ReserveJob,
    "value": ValueJob,
    "estimate": EstimateJob,
    "reduce": Reduce,
    "price": PriceJob,
}


@dataclass(frozen=True, repr=False)
class WorkbookRun(Tabulated):
    """Where a run of a workbook left its results, and each job's summary by name."""

    workbook: Path
    folder: Path
    summaries: Mapping[str, Mapping[str, Any]]

    def _figures(self) -> Iterator[Row]:
        yield Row("jobs", ", ".join(self.summaries), in_repr=True)
        yield Row("workbook", self.workbook.name, str(self.workbook.parent), in_repr=True)
        yield Row("files", note=str(self.folder))


def open_book(path: Path, context: Context) -> Book:
    book = SavedBook(path)
    return book if is_ours(book) else OriginalBook(book, path.name, context)


def new_workbook(path: Path, original: Path | None, context: Context) -> None:
    """Write a workbook that is ready to run, with the generator's inputs of `original` if given."""
    _check_name(path, "path")
    if path.exists():
        raise InputError(about("path", f"{path} exists already. Choose another name."))
    save_inputs(path, new_jobs(original, context))


def new_jobs(original: Path | None, context: Context) -> list[WorkbookJob]:
    """Each job's example, with the generator's inputs of `original` if given."""
    given: dict[str, WorkbookJob] = {}
    if original:
        context = replace(context, bases=[*context.bases, original.parent])
        given["generate"] = Generate.read(open_book(original, context), context)
        advice = "The other jobs' sheets hold made-up contracts and assumptions. Replace them."
        context.warn(
            Problem(original.name, f"Only the generator's inputs come from here. {advice}")
        )
    return [given.get(name) or job.example() for name, job in JOBS.items()]


def save_inputs(path: Path, jobs: Iterable[WorkbookJob]) -> None:
    sheets = sheets_of(list(jobs), [])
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
    named = out or path.with_name(f"{path.stem} results.xlsx")
    _check_name(named, "out")
    context.bases = path.parent, documents_folder()
    book = open_book(path, context)
    start = start_month(book)
    out = output.dated(named, start)
    if is_same_file(out, path):
        raise InputError(about("out", "This is the input workbook, which a run never changes."))
    jobs = {name: JOBS[name].read(book, context) for name in names}
    is_default = not (folder or typed_folder(book))
    folder = (folder or output_folder(book, path.parent, path.name)).absolute()
    if is_default:
        context.warn_of(folder_owner.doubts(folder, str(path.absolute())))
    context.last_runs += made_by.last_runs(book)
    for earlier in output.any_month_of(named):
        with new_ledger(), suppress(InputError):
            context.last_runs += made_by.last_runs(SavedBook(earlier), earlier.name)
    month = [str(start)] * any(job.chosen is not None for job in jobs.values())
    results_file = ResultsFile(out, " ".join([*names, *month]), context)
    done: dict[str, Results] = {}
    log, stagings = [], []
    with draft_of(out) as draft, ExitStack() as held:
        for name, job in jobs.items():
            # A folder records one run at a time, so each of several jobs gets its own.
            own = folder / name if len(jobs) > 1 else folder
            stagings.append(held.enter_context(output.staged(own, start, context)))
            done[name], entry = run_job(name, job, stagings[-1], context)
            log.append(entry)
        context.progress("Writing the workbook", 0, 1)
        sheets = sheets_of(list(jobs.values()), [s for each in done.values() for s in each.sheets])
        copies = {sheet.name: sheet for each in done.values() for sheet in each.copies()}
        sheets = [copies.get(sheet.name, sheet) for sheet in sheets]
        fills = [fill for each in done.values() for fill in each.fills]
        present = {sheet.name for sheet in sheets}
        fills += [fill for each in done.values() for fill in each.emptied if fill.sheet in present]
        fills.append(run_log.appended(Grid([]), log))
        results_file.write(draft, sheets, fills, show=done[names[0]].sheets[0].name)
        context.progress("Writing the workbook", 1, 1)
        for staging in stagings:
            also = results_file.moves_from(draft) if staging is stagings[-1] else []
            context.warn_of(staging.commit(also))
    summaries = {name: results.summary for name, results in done.items()}
    return WorkbookRun(out, output.dated(folder, start), summaries)


def run_job(
    name: str, job: WorkbookJob, staging: Staging, context: Context
) -> tuple[Results, Sequence[object]]:
    """A job's results and its row for the run log. Its problems are named by their cells."""
    context = replace(
        context, rename=job.place, warnings=list(context.warnings), started=perf_counter()
    )
    with renaming(job.place):
        results = job.run(staging, context)
    entry = run_log.entry(
        name, results.description, context.seconds, staging.folder, context.warnings
    )
    return results, entry


def start_month(book: Book) -> int | None:
    """None where its cell is bad. That stops only a job that needs it."""
    form = generator.SCENARIOS
    start: int | None = form.valid("start", grid_of(book, generator.NAME)[form.cell("start")])
    return start


def output_folder(book: Book, base: Path, book_name: str) -> Path:
    """The folder that the workbook names, or its default, with any {start} as it was typed.

    A relative one is within `base`.
    """
    typed = typed_folder(book)
    return base / (Path(typed).expanduser() if typed else f"{Path(book_name).stem} output")


def typed_folder(book: Book) -> str:
    """What the cell Output folder holds. It is blank for the default."""
    form = generator.EXTRAS
    typed = form.parse(grid_of(book, generator.NAME)).folder.strip().strip('"')
    if "://" in typed or (os.name != "nt" and PureWindowsPath(typed).drive):
        message = f"{typed} is not a folder on this computer. Change it, or clear it."
        raise InputError(Problem(form.place(("folder",)), message))
    return typed


def _check_name(path: Path, argument: str) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(about(argument, f"{path} must end in .xlsx."))


def sheets_of(jobs: Sequence[WorkbookJob], more: Sequence[Sheet]) -> list[Sheet]:
    """The sheets of these jobs, with their Contents. The first job has the scenarios.

    A run's own sheets of results, among `more`, take the place of the empty ones. Those that stay
    empty are hidden.
    """
    chosen = next(filter(None, (job.chosen for job in jobs)), ScenarioSheets.example())
    shared, own = chosen.sheets(), [sheet for job in jobs for sheet in job.sheets()]
    distinct: dict[str, Sheet] = {}
    for sheet in (*shared, *own, chosen.outside_sheet(), run_log.build()):
        distinct.setdefault(sheet.name, sheet)
    distinct |= {s.name: s for s in more if s.holds_results or s.name not in distinct}
    filled = {sheet.name for sheet in (*shared, *more)} | ({run_log.NAME} if more else set())
    for name, sheet in distinct.items():
        sheet.is_hidden = sheet.is_unused or (sheet.holds_results and name not in filled)
    sheets = [*distinct.values(), contents.build(distinct)]
    return sorted(sheets, key=lambda sheet: contents.ORDER.index(sheet.name))
