"""Editing and reading workbooks as a user's other programs would."""

from pathlib import Path

import openpyxl

from tests.support import patching
from xladdin.files.grid import Cell, cells_of
from xladdin.files.workbooks import SavedBook

GENERATOR = "Scenario Generator"


def edit(path, changes):
    """Set cells, given as {sheet: {address: value}}. openpyxl drops every formula's result."""
    if patching.can_patch(path, changes):
        patching.patch(Path(path), changes)
        return path
    book = openpyxl.load_workbook(path)
    for sheet, cells in changes.items():
        for address, value in cells.items():
            book[sheet][address] = value
    book.save(path)
    return path


def down(first, values):
    return {str(Cell.at(first).moved(row)): value for row, value in enumerate(values)}


class Cells:
    """cells["Sheet", "A1"] is a value, and cells["Sheet", "A1:B2"] a flat list of them."""

    def __init__(self, path):
        self.book, self.grids = SavedBook(Path(path)), {}

    def grid(self, sheet):
        if sheet not in self.grids:
            self.grids[sheet] = self.book.grid(sheet)
        return self.grids[sheet]

    def __getitem__(self, key):
        sheet, area = key
        values = [self.grid(sheet)[cell] for cell in cells_of(area)]
        values = [None if value == "" else value for value in values]
        return values if ":" in area else values[0]

    def beside(self, sheet, label, right=1):
        """The value to the right of the first cell that holds a label."""
        for row in self.grid(sheet).rows:
            if label in row:
                return row[row.index(label) + right]
        raise KeyError(label)
