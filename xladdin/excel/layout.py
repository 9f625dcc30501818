"""Telling our workbooks from others, by the layout version that they carry."""

import re

from xladdin.core.errors import InputError, Problem, SheetCell
from xladdin.core.inputs.values import as_text, spelling
from xladdin.excel.forms import MOVED, find_sheet
from xladdin.excel.sheets.generator import LAYOUT, LAYOUT_CELL, LAYOUT_WORDS, NAME, SCENARIOS
from xladdin.files.grid import Cell
from xladdin.files.workbooks import Book

_MARK = re.compile(rf"{spelling(LAYOUT_WORDS)}(\d+)")


def is_ours(book: Book) -> bool:
    """Whether this is an xladdin workbook. One that cannot be read by its addresses is refused."""
    sheet = find_sheet(book, NAME)
    if not sheet:
        return False
    grid, place = book.grid(sheet), SheetCell(sheet, str(LAYOUT_CELL))
    marks = [
        (Cell(row, column), int(found[1]))
        for row, values in enumerate(grid.rows)
        for column, value in enumerate(values)
        if (found := _MARK.fullmatch(spelling(value)))
    ]
    # The AIRG has a control here, and no cell; so this label outlives a deleted mark.
    label = as_text(grid[SCENARIOS.cell("picked_at").moved(0, -1)])
    labelled = spelling(label) == spelling(SCENARIOS.inputs["picked_at"].label)
    if marks and marks[0][1] > LAYOUT:
        raise InputError(Problem(place, "A later xladdin made this workbook. Upgrade to read it."))
    if marks and (marks[0][0] != LAYOUT_CELL or not labelled):
        raise InputError(Problem(place, MOVED))
    return labelled
