"""One table from several sheets, whose columns may differ and be in any order."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xladdin.core.errors import Place
from xladdin.core.inputs.values import spelling
from xladdin.files.grid import Cell, Grid
from xladdin.files.headings import Headed, sheets_in_words


class _Part(NamedTuple):
    """A sheet, the row of the whole at which it starts, and its column for each of the whole's."""

    grid: Grid
    first_row: int
    columns: Sequence[int | None]


@dataclass(frozen=True)
class JoinedGrid(Grid):
    """Its cells are named as they are on their own sheets."""

    parts: Sequence[_Part] = ()

    def _part_at(self, row: int) -> _Part:
        return self.parts[bisect_right(self.parts, row, key=lambda part: part.first_row) - 1]

    def __str__(self) -> str:
        return f"{self.source}, {sheets_in_words(part.grid for part in self.parts)}"

    def row_numbers(self, rows: Iterable[int]) -> list[int]:
        return [row - self._part_at(row).first_row + 1 for row in rows]

    def row_name(self, row: int) -> str:
        return f"{super().row_name(row)} of '{self._part_at(row).grid.sheet}'"

    def place(self, cell: Cell, heading: str = "") -> Place:
        grid, first_row, columns = self._part_at(cell.row)
        if (column := columns[cell.column]) is None:
            return f"{grid}, row {cell.row - first_row + 1}, with no column {heading}"
        return grid.place(Cell(cell.row - first_row, column))


def joined(sheets: Sequence[Headed]) -> Grid:
    """The first sheet's titles and everyone's headings, and then each sheet's rows."""
    if len(sheets) == 1:
        return sheets[0].grid
    keys = [{key: column for column, key in enumerate(_keys(sheet))} for sheet in sheets]
    headings = {
        key: sheet.grid[Cell(sheet.row, column)]
        for sheet, own in zip(sheets, keys, strict=True)
        for key, column in own.items()
    }
    first, parts = sheets[0].grid, list[_Part]()
    rows: list[Sequence[object]] = [*first.rows[: sheets[0].row], list(headings.values())]
    for (grid, row, known), own in zip(sheets, keys, strict=True):
        below, columns = range(row + 1, len(grid.rows)), list(map(own.get, headings))
        grid.refuse_merged(below, (column for _, column in known))
        parts.append(_Part(grid, len(rows) if parts else 0, columns))
        rows += [()] * (parts[-1].first_row + row + 1 - len(rows))
        values = ([None] * len(below) if at is None else grid.column(at, below) for at in columns)
        rows += zip(*values, strict=True)
    return JoinedGrid(rows, first.source, first.sheet, from_1904=first.from_1904, parts=parts)


def _keys(sheet: Headed) -> Iterator[tuple[str, int]]:
    """What each column is matched by: its name or heading, and how many before it have that."""
    names, seen = {column: name for name, column in sheet.known}, Counter[str]()
    for column in range(sheet.grid.width):
        name = spelling(names.get(column) or sheet.grid[Cell(sheet.row, column)])
        yield name, seen[name]
        seen[name] += 1
