"""What the buttons do."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from xladdin.airg.history import History
from xladdin.core.errors import SheetCell, XladdinError, renaming
from xladdin.core.folders import cache_folder, documents_folder
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.values import as_text
from xladdin.core.version import VERSION
from xladdin.excel import folder_owner, registered, workbook, xlsx
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.excel.forms import find_sheet, grid_of
from xladdin.excel.jobs.generate import Generate
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.ribbon import native, open_books, tabs
from xladdin.excel.ribbon.cells import Area
from xladdin.excel.ribbon.live import LiveBook
from xladdin.excel.ribbon.session import Session
from xladdin.excel.ribbon.worker import Cancelled
from xladdin.excel.setup.places import mac_container
from xladdin.excel.sheets import (
    contents,
    functions,
    generator,
    history,
    reserve_totals,
    run_log,
    single_scenario,
    valuation,
)
from xladdin.excel.sheets import help as help_sheet
from xladdin.files import treasury
from xladdin.files.grid import Cell, Grid
from xladdin.files.staging import replacing
from xladdin.files.tables import read_grids
from xladdin.jobs.scenarios.history_doubts import history_slips
from xladdin.jobs.scenarios.market import market_at


def new_workbook(session: Session) -> None:
    _make(session, "Scenarios", None)


def import_airg(session: Session) -> None:
    _make(session, f"{session.chosen.stem} xladdin", session.chosen)


def _make(session: Session, stem: str, original: Path | None) -> None:
    context = session.context

    def content() -> memoryview:
        jobs = workbook.new_jobs(original, context)
        return xlsx.content(workbook.sheets_of(jobs, []))

    with session.new_book(documents_folder() / f"{stem}.xlsx", session.compute(content)):
        session.check()


def _function_sheets() -> list[Sheet]:
    return [] if native.ON_MAC else [functions.build(), valuation.build()]


def _enter_examples(session: Session, book: LiveBook) -> None:
    """Our saved formulas lack the link to the add-in that Excel saves, so they may be #NAME?."""
    if functions.NAME not in book.sheet_names:
        return
    sheet = book.sheet(functions.NAME)
    spills = sheet.spills()
    for shown in session.compute(lambda: list(functions.examples())):
        session.check()
        area = Area.at(shown.area)
        sheet.range(area).clear_contents()
        if spills:
            sheet.enter(Area(area.first, area.first), [[shown.formula]])
        else:
            sheet.enter(area, shown.formulas_by_cell)
    if valuation.NAME in book.sheet_names:
        session.compute(valuation.build)  # where Esc can be answered
        for cell, call in valuation.FORMULAS.items():
            session.check()
            book.sheet(valuation.NAME).enter(Area(cell, cell), [[f"={call.text}"]])


def run(job_name: str, session: Session) -> None:
    """Read and check, compute, and only then write. The sheets and the files change together."""
    book, kind = session.workbook(), workbook.JOBS[job_name]
    if missing := [name for name in kind.OWN_SHEETS if not find_sheet(book, name)]:
        sheets = session.compute(lambda: kind.example().sheets())
        absent = {sheet.name: sheet for sheet in sheets if not find_sheet(book, sheet.name)}
        with book.writing([], [sheet for sheet in absent.values() if not sheet.holds_results]):
            session.notes.append(
                f"Added {', '.join(missing)}. Fill in the blue cells, and press again."
            )
        session.notes += tabs.reveal(book, missing)
        book.show(SheetCell(missing[0], "A1"))
        return
    job = kind.read(book, session.context)
    with session.holding() as held:
        work = partial(workbook.run_job, job_name, job, held.staging, session.context)
        results, entry = session.compute(work)
        log = find_sheet(book, run_log.NAME)
        logged = run_log.appended(book.grid(log) if log else Grid([]), [entry])
        session.say("Writing the results")
        sheets = [*results.sheets, run_log.build()]
        emptied = (fill for fill in results.emptied if book.owns(fill.sheet))
        with book.writing([*results.fills, *emptied, logged], sheets, results.outdated):
            session.context.warn_of(held.commit())
    filled = [sheet.name for sheet in sheets if sheet.holds_results]
    session.notes += [*book.notes, *tabs.reveal(book, filled)]
    book.show(SheetCell(results.sheets[0].name, "A1"))


def check(session: Session) -> None:
    book = session.workbook()
    fills = session.compute(partial(ReserveJob.read(book, session.context).check, session.context))
    with book.writing(fills, [reserve_totals.build()]):
        pass
    session.notes += tabs.reveal(book, [reserve_totals.NAME])
    book.show(SheetCell(reserve_totals.NAME, "A1"))


def more_inputs(session: Session) -> None:
    book = session.workbook()
    session.notes += tabs.reveal(book, contents.INPUTS)
    book.show(SheetCell(contents.NAME, "A1"))


def get_curve(session: Session) -> None:
    book, form = session.workbook(), generator.SCENARIOS
    known = history.read(grid_of(book, history.NAME))
    with renaming(form.place):
        typed = form.read(grid_of(book, generator.NAME))["start"]
        start = checked("start", form.inputs["start"].kind, typed)
        curve = market_at(known, start, "start", "Press Update history, or type the curve.").curve
    area = area_of(form.cell("curve"), len(curve))
    with book.writing([Fill(generator.NAME, area, curve[:, None].tolist())]):
        book.show(SheetCell(generator.NAME, area))


def update_history(session: Session) -> None:
    book = session.workbook()
    held = history.read(grid_of(book, history.NAME))
    # A later release may ship months that this workbook lacks, and the file may start after them.
    offered = treasury.shipped_history().by_month()
    curves, passed_over = treasury.read_curves(read_grids(session.chosen), held.last)
    later = {month: curve for month, curve in {**offered, **curves}.items() if month > held.last}
    if differing := [m for m in curves if m in held and (held.curve(m) != curves[m]).any()]:
        first_few = ", ".join(map(str, differing[:6]))
        session.notes.append(f"The file has other yields for {first_few}. The sheet's are kept.")
    if not later:
        nothing = f"{session.chosen.name} has no whole month after {held.last}."
        session.notes.extend(map(str, passed_over or [nothing]))
        return
    longer: History = treasury.extend(held, later, str(session.chosen))
    first = len(held.curves)
    added = history.months_from(longer, first, history.FIRST.row + first)
    with book.writing([added]):
        session.notes.append(f"Added {len(later)} to the history, which now ends at {longer.last}.")
        session.notes.extend(map(str, (*passed_over, *history_slips(longer))))
    book.show(SheetCell(history.NAME, added.area))


def show_single_scenario(session: Session) -> None:
    book = session.workbook()
    grid_of(book, single_scenario.NAME)
    working = session.compute(Generate.read(book, session.context).working)
    with book.writing(single_scenario.fills(working)):
        book.show(SheetCell(single_scenario.NAME, str(single_scenario.FORM.cell("number"))))


def register_files(session: Session) -> None:
    book, selected = session.live, session.app.selection
    if selected is None:
        raise XladdinError("Select the cell for the files' key, and press Register files again.")
    sheet, cell = selected.sheet.name, Cell(selected.row - 1, selected.column - 1)
    live, area = book.sheet(sheet), Area(cell, cell)
    held = as_text(live.read(area)[0][0] or "")
    if live.formula_cells(area) or not (live.is_free(area, [""]) or registered.KEY.fullmatch(held)):
        advice = "Select an empty cell, or one that has an earlier key."
        raise XladdinError(f"{SheetCell(sheet, str(cell))} is in use. {advice}")
    key = session.compute(partial(registered.register, session.chosen, session.context))
    with book.writing([Fill(sheet, str(cell), [[key]])]):
        session.notes.append(f"Registered. Give {cell} to SCENARIO_SET, as its argument files.")


def open_folder(session: Session) -> None:
    folder = session.folder()
    if not folder.is_dir():
        raise XladdinError(f"{folder} does not exist yet. A run will make it.")
    if name := session.default_owner():
        session.context.warn_of(session.compute(partial(folder_owner.doubts, folder, name)))
    if sys.platform == "win32":
        os.startfile(folder, "explore")
    else:
        subprocess.run(["open", "-a", "Finder", folder], check=True)


def show_help(buttons: dict[str, str], session: Session) -> None:
    folder = mac_container() if native.ON_MAC else cache_folder()
    path = open_books.path_to_show(session.app, folder / f"xladdin {VERSION} help.xlsx")
    if not path.exists():
        sheets = session.compute(lambda: [help_sheet.build(buttons), *_function_sheets()])
        with replacing(path) as draft:
            xlsx.save(draft, sheets)
    book = LiveBook(session.app.books.open(path, read_only=True), session.check)
    try:
        _enter_examples(session, book)
    except Cancelled:
        book.book.close()
        raise
    native.mark_saved(book.book)
    book.show(SheetCell(help_sheet.NAME, "A1"))
