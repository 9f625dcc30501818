"""An original AIRG workbook, read as if it were one of ours."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from xladdin.airg.history import december_before
from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.values import is_blank
from xladdin.excel.forms import find_sheet, grid_of
from xladdin.excel.sheets import generator, history, parameters, single_scenario, subsets
from xladdin.excel.sheets.generator import EXTRAS, FILES, SCENARIOS
from xladdin.files import treasury
from xladdin.files.grid import Cell, Grid
from xladdin.files.workbooks import Book
from xladdin.jobs.context import Context

_NEW_CAP_RELEASE = 201604
_RELEASE = re.compile(r"(?<!\d)7[._]\d[._](20\d{4})(?!\d)")
_FOLDER = re.compile(r"[A-Za-z]:[\\/].*|\\\\.+|/.+")


class OriginalBook:
    """The AIRG has our addresses, but ActiveX controls where we have drop-down cells."""

    def __init__(self, book: Book, name: str, context: Context) -> None:
        if not (find_sheet(book, generator.NAME) and find_sheet(book, parameters.NAME)):
            sheets = f"the sheets {generator.NAME} and {parameters.NAME}"
            raise InputError(Problem(name, f"An xladdin workbook or an AIRG has {sheets}."))
        self._book = book
        self.sheet_names = book.sheet_names
        inputs = grid_of(book, generator.NAME)
        own = treasury.monthly_curves(history.table_of(grid_of(book, history.NAME)))
        merged = treasury.extend(treasury.shipped_history(), own, f"sheet '{history.NAME}'")
        months = history.months_from(merged, 0, history.FIRST.row).rows
        soft_cap, reason = _soft_cap(inputs, name, max(own, default=0))
        stored = find_sheet(book, subsets.NAME)
        start = SCENARIOS.valid("start", inputs[SCENARIOS.cell("start")])
        recorded = merged.mean_reversion_point(start) if start else None
        if start and own and december_before(start) > max(own):
            context.warn_of(_out_of_date(inputs, merged.mean_reversion_point(max(own)), recorded))
        curves = Grid([*[[]] * history.FIRST.row, *months], sheet=history.NAME)
        self._grids = {
            inputs.sheet: _inputs(inputs, soft_cap, bool(stored), recorded),
            find_sheet(book, history.NAME): curves,
        }
        if audit := find_sheet(book, single_scenario.NAME):
            cell = single_scenario.FORM.cell("number")
            self._grids[audit] = _grid(audit, {cell: book.grid(audit)[cell]})
        if stored:
            lists = subsets.fills(subsets.read(book.grid(stored))[0], f"Carried over from {name}.")
            self._grids[stored] = _grid(
                stored, {cell: value for fill in lists for cell, value in fill.items()}
            )
        message = (
            "The AIRG's option buttons cannot be read, so these defaults were taken: the full "
            "set, rates in one file, monthly steps and bond yields. "
            f"The {soft_cap} soft cap was chosen because {reason}."
        )
        context.warn(Problem(name, message))

    def grid(self, sheet: str) -> Grid:
        return self._grids.get(sheet) or self._book.grid(sheet)

    table = grid

    def formula_cells(self, sheet: str, area: str) -> None:
        """Its formulas are not ours."""


def _soft_cap(inputs: Grid, name: str, last_month: int) -> tuple[int, str]:
    texts = [*(str(value) for row in inputs.rows for value in row), name]
    if version := next(filter(None, map(_RELEASE.search, texts)), None):
        release, reason = int(version[1]), f"this is version {version[0]}"
    else:
        release, reason = last_month, f"its history ends at {last_month}"
    return 2016 if release >= _NEW_CAP_RELEASE else 2015, reason


def _out_of_date(inputs: Grid, latest: float, recorded: float | None) -> Iterator[Problem]:
    """Past the end of its history, the AIRG goes on with its latest MRP."""
    cell = SCENARIOS.cell("mrp")
    if inputs[cell] == latest != recorded:
        used = f"This MRP of {latest:.2%} is used. It is the last of this workbook's history"
        yield Problem(inputs.place(cell), f"{used}, and xladdin's longer one gives {recorded:.2%}.")


def _inputs(grid: Grid, soft_cap: int, stored_lists: bool, history_mrp: float | None) -> Grid:
    """Only the cells that the two layouts share. The others hold the AIRG's labels."""
    shared = [cell for name in ("start", "curve", "mrp", "years") for cell in SCENARIOS.cells(name)]
    cells = {cell: grid[cell] for cell in (*shared, FILES.cell("digits"), FILES.cell("suffix"))}
    folder = EXTRAS.cell("folder")
    row = [grid[Cell(folder.row, column)] for column in range(26)]
    paths = (
        value for value in row if not is_blank(value) and _FOLDER.fullmatch(str(value).strip())
    )
    cells[folder] = next(paths, None)
    cells[generator.HISTORY_MRP_CELL] = history_mrp
    cells[FILES.cell("files")] = True
    cells[SCENARIOS.cell("soft_cap")] = soft_cap
    cells[EXTRAS.cell("stored_lists")] = stored_lists
    return _grid(grid.sheet, cells)


def _grid(sheet: str, cells: Mapping[Cell, object]) -> Grid:
    return replace(Grid.holding(cells), sheet=sheet)
