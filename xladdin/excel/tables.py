"""A table of results: where it sits, how it looks, and its values as a fill."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Line, Sheet, area_of
from xladdin.excel.styles import Style
from xladdin.files.grid import Cell, column_letters

TEXT: Style = {"align": "left"}

Record = Mapping[str, object]


class Column(NamedTuple):
    heading: str
    style: Style = styles.MONEY


@dataclass(frozen=True)
class ResultTable:
    """`at` is the first heading's cell, with any title above it.

    Columns and rows go by key.
    Rows past `most_rows` are left off. Each key in `added` begins some columns that an older
    workbook's sheet may lack.
    Long labels in the first column run on into `spare` empty ones.
    """

    sheet: str
    at: str
    title: str
    columns: Mapping[str, Column]
    most_rows: int
    added: Sequence[str] = ()
    spare: int = 0

    @property
    def first(self) -> Cell:
        return Cell.at(self.at).moved(1)

    @property
    def _headings(self) -> Sequence[object]:
        return self._spread([column.heading for column in self.columns.values()])

    def _spread(self, row: Sequence[object]) -> Sequence[object]:
        return [*row[:1], *[None] * self.spare, *row[1:]] if self.spare else row

    def draw(self, sheet: Sheet, width: float = 0) -> None:
        """With a `width`, the table has its columns to itself, and styles them whole."""
        if self.title:
            sheet.band(area_of(self.first.moved(-2), 1, len(self._headings)), self.title)
        sheet.paint(area_of(self.at, 1, len(self._headings)), styles.HEADING)
        for key, (heading, style) in self.columns.items():
            top = Cell.at(self.area(key))
            sheet.put(
                top.moved(-1), heading, styles.TEXT_HEADING if style is TEXT else styles.HEADING
            )
            if width:
                sheet.width(column_letters(top.column), width, style)
            else:
                sheet.paint(self.area(key), style)
        if max(len(column.heading) for column in self.columns.values()) > (width or 14):
            sheet.row_heights[self.first.row] = 30

    def area(self, key: str) -> str:
        right = self._spread(list(self.columns)).index(key)
        return area_of(self.first.moved(0, right), self.most_rows)

    def line(self, x: str, y: str, colour: str, width: float = 1.75) -> Line:
        return Line(self.columns[y].heading, self.area(x), self.area(y), colour, width)

    def row(self, **values: object) -> Record:
        """One whose other columns are blank."""
        assert values.keys() <= self.columns.keys()
        return dict.fromkeys(self.columns) | values

    def fill(self, rows: Iterable[Record]) -> Fill:
        area = area_of(self.first, self.most_rows, len(self._headings))
        values = ([row[key] for key in self.columns] for row in islice(rows, self.most_rows))
        return Fill(self.sheet, area, list(map(self._spread, values)))

    def fills(self, rows: Iterable[Record]) -> list[Fill]:
        """For a table with added columns. Headings are written too, as older sheets lack them."""
        table, fills = [self._headings, *self.fill(rows).rows], []
        starts = [self._spread(list(self.columns)).index(key) for key in self.added]
        for left, right in pairwise(sorted({0, *starts, len(self._headings)})):
            area = area_of(Cell.at(self.at).moved(0, left), self.most_rows + 1, right - left)
            part = [row[left:right] for row in table]
            if left in starts and all(value is None for row in part[1:] for value in row):
                del part[1:]
            fills.append(Fill(self.sheet, area, part, is_added=left in starts))
        return fills
