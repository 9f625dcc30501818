"""Historical Curves: the monthly Treasury yields, to which users append."""

from collections.abc import Iterator
from itertools import pairwise

from xladdin.airg.history import YIELD, History
from xladdin.core.errors import InputError, Problem, SheetCell
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.core.names import TENOR_LABELS, TENORS
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Formula, Sheet, area_of, reference
from xladdin.excel.forms import MOVED, valid, validation
from xladdin.files import treasury
from xladdin.files.grid import Cell, Grid
from xladdin.files.tables import Table

NAME = "Historical Curves"
FIRST = Cell.at("A6")
_HEADINGS_ROW = 3
# Other sheets' formulas reach this many months: from 1953 to beyond 2050.
CAPACITY = 1200

COUNT = reference(NAME, "C2")
_YIELDS = {label: 3 + index for index, label in enumerate(TENOR_LABELS)}
_COLUMNS = {"year": 0, "month": 1} | _YIELDS


def cell_of(index: int, column: str) -> Cell:
    """Where the history's `index`-th month has its "year", its "month" or a tenor."""
    return FIRST.moved(index, _COLUMNS[column])


def row_formula(year: str, month: str) -> str:
    """A month's position in the history, from 1."""
    first_year, first_month = (reference(NAME, str(cell_of(0, name))) for name in ("year", "month"))
    return f"(({year}-{first_year})*12+{month}-{first_month}+1)"


def column_reference(label: str) -> str:
    return reference(NAME, area_of(cell_of(0, label), CAPACITY))


def build(history: History) -> Sheet:
    sheet = Sheet(NAME, frozen_at=str(FIRST), gridlines=True, portrait=True, headings="4:4")
    sheet.width("A:B", 8, styles.LISTED_INPUT)
    sheet.width("C", 8, styles.REFERENCE)
    sheet.width("D:M", 9, styles.LISTED_INPUT | styles.percent())
    sheet.title("Historical Treasury curves", "M", first="A")
    sheet.put("A2", "Months held", styles.BOLD)
    count = Formula(f"=COUNT({area_of(cell_of(0, '20y'), CAPACITY)})", len(history.curves))
    sheet.put("C2", count, styles.BOLD)
    hint = "Par yields, bond-equivalent. Add each new month in the first empty row."
    sheet.put("D2", hint, styles.HINT | styles.INDENT)
    sheet.put("A3", "Tenor in years", styles.BOLD)
    sheet.across("D3", TENORS, styles.REFERENCE)
    sheet.across(Cell(_HEADINGS_ROW, 0), ["Year", "Month", "Index", *TENOR_LABELS], styles.HEADING)
    source = (
        "Source: to 2019, the AIRG's history as the pyesg package has it; then the US Treasury."
    )
    sheet.put("A5", source, styles.HINT)
    sheet.validations.append((area_of(cell_of(0, "3m"), CAPACITY, len(TENORS)), validation(YIELD)))
    sheet.fill(months_from(history, 0, FIRST.row))
    return sheet


def months_from(history: History, first: int, row: int) -> Fill:
    """The history from its `first`-th month on, for the sheet's rows from `row`."""
    rows = [
        [*divmod(month, 100), index + 1, *history.curves[index].tolist()]
        for index, month in enumerate(history.months)
        if index >= first
    ]
    return Fill(NAME, area_of(Cell(row, 0), len(rows), len(rows[0])), rows)


def table_of(grid: Grid) -> Table:
    """The rows in use. Months that are dated ahead of their yields, at the end, are not."""
    _check_headings(grid)
    table = Table.below(grid, _COLUMNS, FIRST.row)
    rows = list(table.rows)
    while rows and all(is_blank(grid[Cell(rows[-1], column)]) for column in _YIELDS.values()):
        rows.pop()
    return Table(grid, _COLUMNS, rows)


def _check_headings(grid: Grid) -> None:
    """The AIRG words its headings otherwise, so any row that names most of the tenors counts."""
    names = {
        spelling(name): label
        for label, more in treasury.TENOR_HEADINGS.items()
        for name in (label, *more)
    }
    for row, values in enumerate(grid.rows[: FIRST.row]):
        columns = {names.get(spelling(value)): column for column, value in enumerate(values)}
        moved = [label for label in _YIELDS if columns.get(label, _YIELDS[label]) != _YIELDS[label]]
        if moved and len(columns.keys() & _YIELDS.keys()) >= len(_YIELDS) - 2:
            cell = Cell(row, _YIELDS[moved[0]])
            raise InputError(
                Problem(grid.place(cell), f"The {moved[0]} yields belong here. {MOVED}")
            )


def warnings(grid: Grid) -> Iterator[Problem]:
    """For a sheet that `read` accepts."""
    rows, last = table_of(grid).rows, _YIELDS["30y"]
    cells = (Cell(row, column) for row in rows for column in _YIELDS.values())
    if texts := [cell for cell in cells if isinstance(grid[cell], str)]:
        message = (
            "These yields are text. The run reads them, but the workbook's formulas do not. "
            "Convert them to numbers."
        )
        yield Problem(SheetCell(grid.sheet, f"{texts[0]}:{texts[-1]}"), message)
    beyond = (Cell(row, last + 1) for row in rows if is_blank(grid[Cell(_HEADINGS_ROW, last + 1)]))
    if cell := next((cell for cell in beyond if valid(YIELD, grid[cell]) is not None), None):
        message = "The run does not read this. A row has ten yields, with no 1-month or 2-month."
        yield Problem(grid.place(cell), message)


def read(grid: Grid) -> History:
    table = table_of(grid)
    curves = treasury.monthly_curves(table)
    history = treasury.unbroken(curves, SheetCell(grid.sheet, f"A{FIRST.row + 1}"))
    # The MRP sheet, and so the MRP in use, reads this sheet by position.
    for index, (before, month) in enumerate(pairwise(curves), 1):
        if month < before:
            table.blame(index, "month", f"{month} comes after {before}. Sort the months by date.")
    if len(table.rows) > len(curves):
        table.blame(len(table.rows) - 1, "month", "A month is listed twice. Keep one row for each.")
    elif skipped := [i for i, row in enumerate(table.rows) if row != FIRST.row + i]:
        table.blame(skipped[0], "year", "There is an empty row above this month. Close the gap.")
    if len(curves) > CAPACITY:
        table.blame(CAPACITY, "year", f"The formulas reach {CAPACITY:,} months. Drop the oldest.")
    table.check()
    return history
