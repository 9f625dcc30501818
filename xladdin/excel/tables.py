"""A table of results: where it sits, how it looks, and its values as a fill."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Line, Sheet, area_of
from xladdin.excel.styles import Style
from xladdin.files.grid import Cell, column_letters

TEXT: Style = {"align": "left"}


@dataclass(frozen=True)
class ResultTable:
    """`at` is the first heading's cell, with any title above it.

    Rows past `most_rows` are left off. An older workbook's sheet lacks the last `added` columns.
    Long labels in the first column run on into `spare` empty ones.
    """

    sheet: str
    at: str
    title: str
    columns: Mapping[str, Style]
    most_rows: int
    added: int = 0
    spare: int = 0

    @property
    def first(self) -> Cell:
        return Cell.at(self.at).moved(1)

    @property
    def _headings(self) -> Sequence[object]:
        return self._spread(list(self.columns))

    def _spread(self, row: Sequence[object]) -> Sequence[object]:
        return [*row[:1], *[None] * self.spare, *row[1:]] if self.spare else row

    def draw(self, sheet: Sheet, width: float = 0) -> None:
        """With a `width`, the table has its columns to itself, and styles them whole."""
        if self.title:
            sheet.band(area_of(self.first.moved(-2), 1, len(self._headings)), self.title)
        sheet.paint(area_of(self.at, 1, len(self._headings)), styles.HEADING)
        for heading, style in self.columns.items():
            top = Cell.at(self.area(heading))
            sheet.put(
                top.moved(-1), heading, styles.TEXT_HEADING if style is TEXT else styles.HEADING
            )
            if width:
                sheet.width(column_letters(top.column), width, style)
            else:
                sheet.paint(self.area(heading), style)
        if max(map(len, self.columns)) > (width or 14):
            sheet.row_heights[self.first.row] = 30

    def area(self, heading: str) -> str:
        return area_of(self.first.moved(0, self._headings.index(heading)), self.most_rows)

    def line(self, x: str, y: str, colour: str, width: float = 1.75) -> Line:
        return Line(y, self.area(x), self.area(y), colour, width)

    def fill(self, rows: Iterable[Sequence[object]]) -> Fill:
        area = area_of(self.first, self.most_rows, len(self._headings))
        return Fill(self.sheet, area, list(map(self._spread, islice(rows, self.most_rows))))

    def fills(self, rows: Iterable[Sequence[object]]) -> list[Fill]:
        """For a table with added columns. Headings are written too, as older sheets lack them."""
        table, corner = [self._headings, *self.fill(rows).rows], Cell.at(self.at)
        height, kept = self.most_rows + 1, len(self.columns) - self.added
        beside = area_of(corner.moved(0, kept), height, len(self._headings) - kept)
        added = [row[kept:] for row in table if row[kept:]]
        older = Fill(self.sheet, area_of(corner, height, kept or 1), [row[:kept] for row in table])
        return [*[older] * bool(kept), Fill(self.sheet, beside, added, is_added=True)]
