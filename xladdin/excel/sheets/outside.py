"""Outside Scenarios: scenario files to use in place of the generator, or beside it."""

from xladdin.core.errors import InputError, Key, Place, Problem, SheetCell, renaming
from xladdin.core.inputs.values import is_blank
from xladdin.core.names import FUNDS, GOES_FUNDS
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import MOVED, Form
from xladdin.files.grid import Cell, Grid
from xladdin.jobs.scenarios.choice import Comparison, OutsideChoice

NAME = "Outside Scenarios"
_FUND_CELLS = {fund: Cell.at("C14").moved(row) for row, fund in enumerate(FUNDS)}


class OutsideSheet(OutsideChoice, Comparison):
    """All that the sheet is asked."""


FORM = Form(NAME, OutsideSheet, {"compare_with": "C10", "scenarios": "C5"})


def place(key: Key) -> Place:
    if key[0] == "goes_funds" and key[-1] in _FUND_CELLS:
        return SheetCell(NAME, str(_FUND_CELLS[str(key[-1])]))
    return FORM.place(key)


def is_ours(grid: Grid) -> bool:
    labels = {item.label for item in FORM.inputs.values()}
    return any(isinstance(value, str) and value in labels for row in grid.rows for value in row)


def read(grid: Grid) -> OutsideSheet:
    given, names = FORM.read(grid), {}
    for fund, cell in _FUND_CELLS.items():
        if grid[cell.moved(0, -1)] != fund:
            raise InputError(Problem(grid.place(cell), f"{fund} belongs here. {MOVED}"))
        if not is_blank(grid[cell]) and grid[cell] != GOES_FUNDS[fund]:
            names[fund] = grid[cell]
    with renaming(place):
        return OutsideSheet.of(**given, goes_funds=names)


def build(chosen: OutsideSheet) -> Sheet:
    sheet = Sheet(NAME, is_unused=not chosen.differences(), one_page=True)
    sheet.widths(A=2, B=18, C=36, D=36, E=52)
    subtitle = "Scenarios that were made elsewhere: a folder of AIRG files, a GOES file or Parquet."
    sheet.title("Outside scenarios", "E", subtitle)
    sheet.band("B4:E4", "In place of the generator")
    sheet.band("B9:E9", "Beside the first set")
    for name in FORM.inputs:
        FORM.draw_wide(sheet, name, getattr(chosen, name) or "", 2)
    notes = [
        "Reserve and Reduce then read these files. Generate fills Summary from them, and writes "
        "no scenarios.",
        "Of Scenario Generator, only the start month, the years and Use picks then apply.",
    ]
    sheet.down("C6", notes, styles.HINT)
    sheet.put(
        "C11",
        "Generate then shows both sets on Summary, and Reserve on Reserve Comparison.",
        styles.HINT,
    )
    sheet.band("B13:E13", "The funds' names in a GOES file")
    for fund, cell in _FUND_CELLS.items():
        sheet.put(cell.moved(0, -1), fund)
        sheet.put(cell, chosen.goes_funds.get(fund, GOES_FUNDS[fund]), styles.TEXT_INPUT)
    hint = "Each name, followed by Price and by Income, heads two columns of monthly returns."
    sheet.put("D14", hint, styles.HINT | styles.INDENT)
    return sheet
