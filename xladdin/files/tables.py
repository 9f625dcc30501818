"""The one reader of tables, from cells or files, as people really save them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from xladdin.core import values
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.kinds import Kind
from xladdin.files.grid import Cell, Grid
from xladdin.files.text import read_delimited
from xladdin.files.workbooks import SavedBook, is_workbook

Value = TypeVar("Value")

Headings = Mapping[str, Iterable[object]]
"""Each column's name, and the other headings that it may go by."""

_MOST_TITLE_ROWS = 50


def read_grids(path: Path) -> list[Grid]:
    """A delimited text file's rows, or those of each sheet of a workbook."""
    if not is_workbook(path):
        return [Grid(read_delimited(path), str(path))]
    book = SavedBook(path)
    return [replace(book.grid(sheet), source=str(path)) for sheet in book.sheet_names]


@dataclass
class Table:
    """Named columns of some rows of a grid. Bad values gather in `problems` until `check`."""

    grid: Grid
    columns: Mapping[str, int]
    rows: Sequence[int]
    problems: list[tuple[Cell, Problem]] = field(default_factory=list)

    @classmethod
    def below(cls, grid: Grid, columns: Mapping[str, int], first_row: int) -> "Table":
        """The rows from `first_row` down that have anything in these columns."""
        rows = [
            row
            for row in range(first_row, len(grid.rows))
            if any(not values.is_blank(grid[Cell(row, column)]) for column in columns.values())
        ]
        return cls(grid, columns, rows)

    @classmethod
    def find(cls, grids: Sequence[Grid], headings: Headings) -> "Table":
        """The table under the row that has the most of these headings, past any title rows."""
        names = {
            values.spelling(heading): name
            for name, others in headings.items()
            for heading in (name, *others)
        }
        best: tuple[Grid, int, list[tuple[str, int]]] = (grids[0], 0, [])
        for grid in grids:
            for row, cells in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
                spelt = enumerate(map(values.spelling, cells))
                found = [(names[text], column) for column, text in spelt if text in names]
                if len(dict(found)) > len(dict(best[2])):
                    best = (grid, row, found)
        grid, row, found = best
        columns = dict(reversed(found))
        refuse(
            Problem(grid.place(Cell(row, column)), f"This is a second column for {name}.")
            for name, column in found
            if columns[name] != column
        )
        table = cls.below(grid, columns, row + 1)
        # Reports that were printed in pages, or files that were joined, repeat their headings.
        table.rows = [index for index in table.rows if grid.rows[index] != grid.rows[row]]
        return table

    def require(self, names: Iterable[str]) -> None:
        if missing := [name for name in names if name not in self.columns]:
            message = f"No column is headed {', '.join(missing)}."
            raise InputError(Problem(str(self.grid), message))

    def raw(self, name: str) -> list[object]:
        column = self.columns[name]
        return [self.grid[Cell(row, column)] for row in self.rows]

    def parse(self, name: str, kind: Kind) -> list[Any]:
        """A column's clean values, with None for each bad one. The column decides what 1,234 is."""
        mark = values.decimal_mark(self.raw(name))
        return self._each(name, lambda raw: kind.parse(raw, mark))

    def dates(self, name: str) -> list[date | None]:
        """A column's dates. The column decides what 03/04/1960 is."""
        day_first = values.day_comes_first(self.raw(name))

        def parse(raw: object) -> date:
            try:
                return values.parse_date(raw, day_first)
            except ValueError as error:
                raise ValueError(f"{values.quoted(raw) or 'A blank'} {error}.") from None

        return self._each(name, parse)

    def blame(self, index: int, name: str, message: str) -> None:
        """Note a problem with a column's value in the table's `index`-th row."""
        cell = Cell(self.rows[index], self.columns[name])
        self.problems.append((cell, Problem(self.grid.place(cell, name), message)))

    def check(self) -> None:
        """Refuse the table if any problem has been noted, listing them in reading order."""
        refuse(problem for _, problem in sorted(self.problems, key=lambda noted: noted[0]))

    def _each(self, name: str, parse: Callable[[object], Value]) -> list[Value | None]:
        parsed: list[Value | None] = []
        for index, raw in enumerate(self.raw(name)):
            try:
                parsed.append(parse(raw))
            except ValueError as error:
                self.blame(index, name, str(error))
                parsed.append(None)
        return parsed
