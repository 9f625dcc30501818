"""Rows of raw values, from a sheet or a file, that can say where each value is."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Place, Problem, SheetCell, refuse
from xladdin.core.inputs.values import is_blank
from xladdin.core.memory import require_memory

MOST_ROWS = 10_000_000
MOST_TITLE_ROWS = 50
BYTES_A_CELL = 60
# A grid runs from A1 to its last cell, so one stray value can ask for billions of blanks.
_ALWAYS_READ, _MOST_BLANKS_A_VALUE = 2_000_000, 100
_DAYS_1900_TO_1904, _LAST_SERIAL = 1462, 100_000

Rows = Sequence[Sequence[object]]


def require_table_fits(source: str, rows: int, bytes_needed: float) -> None:
    if rows > MOST_ROWS + MOST_TITLE_ROWS:
        raise InputError(Problem(source, f"This has {rows:,} rows. The limit is {MOST_ROWS:,}."))
    require_memory(bytes_needed, source, "Take out the rows or columns that are not needed.")


def column_letters(column: int) -> str:
    """The letters of a column that is counted from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def filled_width(cells: Sequence[object]) -> int:
    """A row's length without the blanks at its end."""
    return max((at + 1 for at, cell in enumerate(cells) if not is_blank(cell)), default=0)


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
        parts = re.match(r"([A-Z]+)(\d+)", address)
        if not parts:
            raise ValueError(f"not a cell address: {address}")
        column = 0
        for letter in parts[1]:
            column = 26 * column + ord(letter) - ord("A") + 1
        return cls(int(parts[2]) - 1, column - 1)

    def moved(self, down: int = 0, right: int = 0) -> "Cell":
        return Cell(self.row + down, self.column + right)

    @property
    def absolute(self) -> str:
        return f"${column_letters(self.column)}${self.row + 1}"

    def __str__(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"


def area_between(first: Cell, last: Cell) -> str:
    return f"{first}:{last}"


def corners_of(area: str) -> tuple[Cell, Cell]:
    return Cell.at(area), Cell.at(area.rpartition(":")[2])


def cells_of(addresses: str) -> Iterator[Cell]:
    """The cells of a list of ranges such as "C6:C15,I6", row by row."""
    for area in addresses.split(","):
        first, last = corners_of(area)
        for row in range(first.row, last.row + 1):
            for column in range(first.column, last.column + 1):
                yield Cell(row, column)


class Extent(NamedTuple):
    """How far a grid's values reach, and how many there are."""

    last: Cell = Cell(0, 0)
    values: int = 0

    @property
    def cells(self) -> int:
        return (self.last.row + 1) * (self.last.column + 1)

    @property
    def is_sparse(self) -> bool:
        return self.cells > max(_ALWAYS_READ, _MOST_BLANKS_A_VALUE * self.values)

    def require_fit(self, place: str) -> None:
        advice = f"Its values reach as far as {self.last}. Delete any that are astray."
        if self.is_sparse:
            raise InputError(Problem(place, f"This is nearly all blank. {advice}"))
        require_memory(BYTES_A_CELL * self.cells, place, advice)


class StatedRows(NamedTuple):
    """How many rows a file says that its table has, and where it says so."""

    number: int
    where: str


@dataclass(frozen=True)
class Grid:
    """Rows of any lengths, from A1. `source` names a file or an argument, and `sheet` a sheet.

    Attributes:
        rows_before: For a piece of a long text file, how many rows lie above it.
        index_columns: A DataFrame or a Parquet file surely starts with headings. This is how many
            of its first columns are its named index.
        from_1904: Whether its workbook counts days from 1904.
        merged: A sheet's merged ranges.
        warnings: What looked wrong with its file.
    """

    rows: Rows
    source: str = ""
    sheet: str = ""
    rows_before: int = 0
    index_columns: int | None = None
    is_hidden: bool = False
    from_1904: bool = False
    merged: Sequence[str] = ()
    stated_rows: StatedRows | None = None
    warnings: tuple[Problem, ...] = ()

    @classmethod
    def holding(cls, values: Mapping[Cell, object]) -> "Grid":
        rows, columns = (range(1 + max(ends)) for ends in zip(*values, strict=True))
        return cls([[values.get(Cell(row, column)) for column in columns] for row in rows])

    def __getitem__(self, cell: Cell) -> object:
        """A cell's value, with None beyond the data."""
        row = self.rows[cell.row] if cell.row < len(self.rows) else ()
        return row[cell.column] if cell.column < len(row) else None

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def lengths(self, rows: Sequence[int]) -> Ints:
        return np.array([len(self.rows[row]) for row in rows], np.int64)

    def column(self, column: int, rows: Sequence[int]) -> list[Any]:
        lines = map(self.rows.__getitem__, rows)
        return [cells[column] if column < len(cells) else None for cells in lines]

    def plain_numbers(self, column: int, rows: Sequence[int]) -> Floats | None:
        """A column's numbers, with NaN for an empty cell; or None if `float` cannot read all."""
        raw = self.column(column, rows)
        types = set(map(type, raw))
        text = "".join(value for value in raw if type(value) is str) if str in types else ""
        if types <= {str, float, int, type(None)} and "_" not in text:
            with suppress(ValueError):
                return np.array([np.nan if value in (None, "") else float(value) for value in raw])
        return None

    def marked(self, column: int, rows: Sequence[int]) -> Iterator[str]:
        """A column's texts that have a point or a comma in them."""
        texts = (value for value in self.column(column, rows) if type(value) is str)
        return (text for text in texts if "." in text or "," in text)

    def filled_rows(self, columns: Iterable[int], first_row: int) -> Sequence[int]:
        """The rows from `first_row` down that have anything in these columns."""
        places = sorted(columns)
        return [
            row
            for row, cells in enumerate(self.rows[first_row:], first_row)
            if any(column < len(cells) and not is_blank(cells[column]) for column in places)
        ]

    def distinct(self, column: int, rows: Sequence[int]) -> Iterable[Any]:
        return dict.fromkeys(filter(_is_hashable, self.column(column, rows)))

    def refuse_merged(self, rows: Sequence[int], columns: Iterable[int]) -> None:
        """Only the first cell of a merged range holds its value. The rest would read as blanks."""
        problems, columns = [], list(columns)
        for area in self.merged:
            first, last = corners_of(area)
            down = rows[bisect_left(rows, first.row) : bisect_right(rows, last.row)][:2]
            across = [column for column in columns if first.column <= column <= last.column]
            if set(product(down, across)) - {first} and not is_blank(self[first]):
                message = f"The cells {area} are merged. Unmerge them, and give each its own value."
                problems.append(Problem(self.place(first), message))
        refuse(problems)

    def as_if_1900(self, value: object) -> object:
        """A value that is meant as a date. A serial number is changed to Excel's usual count."""
        if self.from_1904 and isinstance(value, float | int) and 0 < value < _LAST_SERIAL:
            return value + _DAYS_1900_TO_1904
        return value

    def rows_like(self, row: int) -> set[int]:
        model = self.rows[row]
        return {index for index, cells in enumerate(self.rows) if cells == model}

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.source, self.sheet and f"sheet '{self.sheet}'"]))

    def row_numbers(self, rows: Iterable[int]) -> list[int]:
        """As the user sees them."""
        first = self.rows_before + 1
        return [first + row for row in rows]

    def row_name(self, row: int) -> str:
        return f"row {self.row_numbers([row])[0]}"

    def place(self, cell: Cell, heading: str = "") -> Place:
        if self.sheet:
            on_sheet = SheetCell(self.sheet, str(cell))
            return f"{self.source}, {on_sheet}" if self.source else on_sheet
        return f"{self.source}, {self.row_name(cell.row)}, column {heading or cell.column + 1}"


def _is_hashable(value: object) -> bool:
    return type(value) is str or isinstance(value, Hashable)


class CellsRead(NamedTuple):
    """The columns of a table that were read, from a row down. The others may be confidential."""

    first_row: int
    columns: frozenset[int]

    def of(self, grid: Grid) -> Grid:
        """These cells and the rows above them, at their addresses."""
        rows = [
            [value if column in self.columns else None for column, value in enumerate(values)]
            for values in grid.rows[self.first_row :]
        ]
        return Grid([*grid.rows[: self.first_row], *rows], grid.source, grid.sheet)


def refuse_stray_row(grid: Grid) -> None:
    """Readers go through every column of every row, so one very long row could take minutes."""
    lengths = list(map(len, grid.rows))
    if Extent(Cell(len(lengths), grid.width), sum(lengths) + len(lengths)).is_sparse:
        place = f"{grid.source}, {grid.row_name(lengths.index(grid.width))}"
        raise InputError(Problem(place, f"This has {grid.width:,} values, far more than the rest."))
