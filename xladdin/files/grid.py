"""Rows of raw values, from a sheet or a file, that can say where each value is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xladdin.core.errors import Place, SheetCell

Rows = Sequence[Sequence[object]]


def column_letters(column: int) -> str:
    """The letters of a column that is counted from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


class Cell(NamedTuple):
    """A position, counted from 0.

    >>> str(Cell.at("Z26").moved(1, 1))
    'AA27'
    """

    row: int
    column: int

    @classmethod
    def at(cls, address: str) -> "Cell":
        """The cell of an A1 address, or the first cell of a range."""
        found = re.match(r"([A-Z]+)(\d+)", address)
        if not found:
            raise ValueError(f"not a cell address: {address}")
        column = 0
        for letter in found[1]:
            column = 26 * column + ord(letter) - ord("A") + 1
        return cls(int(found[2]) - 1, column - 1)

    def moved(self, down: int = 0, right: int = 0) -> "Cell":
        return Cell(self.row + down, self.column + right)

    @property
    def absolute(self) -> str:
        return f"${column_letters(self.column)}${self.row + 1}"

    def __str__(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"


def cells_of(addresses: str) -> Iterator[Cell]:
    """The cells of a list of ranges such as "C6:C15,I6", row by row."""
    for area in addresses.split(","):
        first, last = Cell.at(area), Cell.at(area.rpartition(":")[2])
        for row in range(first.row, last.row + 1):
            for column in range(first.column, last.column + 1):
                yield Cell(row, column)


@dataclass(frozen=True)
class Grid:
    """Rows of any lengths, from A1. `source` names a file or an argument, and `sheet` a sheet.

    For a piece of a long text file, `rows_before` is how many rows lie above it.
    """

    rows: Rows
    source: str = ""
    sheet: str = ""
    rows_before: int = 0

    @classmethod
    def holding(cls, values: Mapping[Cell, object]) -> "Grid":
        rows, columns = (range(1 + max(ends)) for ends in zip(*values, strict=True))
        return cls([[values.get(Cell(row, column)) for column in columns] for row in rows])

    def __getitem__(self, cell: Cell) -> object:
        """A cell's value, with None beyond the data."""
        row = self.rows[cell.row] if cell.row < len(self.rows) else ()
        return row[cell.column] if cell.column < len(row) else None

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.source, self.sheet and f"sheet '{self.sheet}'"]))

    def place(self, cell: Cell, heading: str = "") -> Place:
        if self.sheet:
            on_sheet = SheetCell(self.sheet, str(cell))
            return f"{self.source}, {on_sheet}" if self.source else on_sheet
        row = self.rows_before + cell.row + 1
        return f"{self.source}, row {row}, column {heading or cell.column + 1}"
