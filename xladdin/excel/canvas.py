"""Sheets as plain descriptions.

A `Sheet` holds the look and the inputs. Results are `Fill`s: values alone, for ranges that a sheet
has already formatted and charted. So a saved workbook and an open one get the same results.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xladdin.excel import styles
from xladdin.excel.styles import Style
from xladdin.files.grid import Cell, Rows, cells_of

OWNER_MARK = "xladdin_results"
"""A name on each sheet of results. A sheet without it is the user's, whatever it is called."""


class Formula(NamedTuple):
    """A formula in US syntax, and its result for readers that do not calculate."""

    text: str
    result: object = ""
    spills_over: str = ""


class Link(NamedTuple):
    """Words that lead to a cell of this workbook."""

    text: str
    sheet: str
    cell: str = "A1"


class Line(NamedTuple):
    """A chart's series: its name, and the ranges of its points on the chart's own sheet.

    A bar with no colour is not drawn.
    """

    name: str
    x: str
    y: str
    colour: str
    width: float = 1.5


@dataclass(frozen=True)
class Chart:
    """Lines over a numeric axis, or bars.

    Empty cells draw nothing, so the chart follows its data. Excel would round a time axis up, so
    one that runs `to_horizon` is set to end at its last point whenever results are written. A
    `y_format` that `varies` is a percentage for some results, and a plain number for others.
    """

    title: str
    anchor: str
    lines: Sequence[Line]
    x_title: str
    y_format: str
    x_format: str = "General"
    size: tuple[int, int] = (460, 280)
    x_axis: Mapping[str, Any] = field(default_factory=dict)
    bars: bool = False
    stacked: bool = False
    to_horizon: bool = False
    log_scale: bool = False
    varies: bool = False

    @property
    def name(self) -> str:
        """By which the ribbon tells this chart from the user's own."""
        return f"xladdin {self.anchor}"


@dataclass(frozen=True)
class Fill:
    """Values for the top left of `area`. The rest of it is cleared; "" is the whole sheet.

    An area that `is_added` was the user's in an earlier layout, and has its headings in its first
    row. It is written only where it is empty or has those headings already.
    """

    sheet: str
    area: str
    rows: Rows
    is_added: bool = False

    @property
    def corner(self) -> Cell:
        return Cell.at(self.area or "A1")

    def items(self) -> Iterator[tuple[Cell, object]]:
        top, left = self.corner
        for row, values in enumerate(self.rows, top):
            for column, value in enumerate(values, left):
                yield Cell(row, column), value


@dataclass
class Sheet:
    """A sheet's look and inputs.

    It prints one page wide, unless it has a `print_scale` in per cent. Then it runs on to more
    pages, with its frozen columns on each. Its `headings`, such as "4:5", are atop every page.
    A sheet of optional inputs `is_unused` while it is as a new workbook has it.
    """

    name: str
    holds_results: bool = False
    is_unused: bool = False
    is_hidden: bool = False
    frozen_at: str = ""
    gridlines: bool = False
    portrait: bool = False
    one_page: bool = False
    print_area: str = ""
    print_scale: int = 0
    headings: str = ""
    page_breaks: list[int] = field(default_factory=list)
    column_breaks: list[int] = field(default_factory=list)
    cells: dict[Cell, tuple[object, Style]] = field(default_factory=dict)
    columns: list[tuple[str, float, Style]] = field(default_factory=list)
    row_heights: dict[int, float] = field(default_factory=dict)
    merged: list[str] = field(default_factory=list)
    validations: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    highlights: list[tuple[str, str, Style]] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)

    def put(self, at: str | Cell, value: object, style: Style = styles.PLAIN) -> None:
        self.cells[_cell(at)] = (value, style)

    def across(self, at: str | Cell, values: Iterable[object], style: Style = styles.PLAIN) -> None:
        for right, value in enumerate(values):
            self.put(_cell(at).moved(0, right), value, style)

    def down(self, at: str | Cell, values: Iterable[object], style: Style = styles.PLAIN) -> None:
        for down, value in enumerate(values):
            self.put(_cell(at).moved(down), value, style)

    def paint(self, area: str, style: Style) -> None:
        """Give every cell of a range this style, keeping its value."""
        for cell in cells_of(area):
            self.put(cell, self.cells.get(cell, (None,))[0], style)

    def band(self, area: str, text: object, style: Style = styles.SECTION) -> None:
        """A heading whose style runs across a range."""
        self.paint(area, style)
        self.put(area, text, style)

    def title(self, text: str, last_column: str, subtitle: str = "", first: str = "B") -> None:
        self.paint(f"A1:{last_column}1", styles.TITLE)
        self.put(f"{first}1", text, styles.TITLE)
        self.row_heights[1] = 30
        if subtitle:
            self.put(f"{first}2", subtitle, styles.HINT)

    def width(self, columns: str, characters: float, style: Style = styles.PLAIN) -> None:
        """Size "B" or "B:D", and give a style to their cells that have none of their own."""
        self.columns.append(
            (columns if ":" in columns else f"{columns}:{columns}", characters, style)
        )

    def widths(self, **characters: float) -> None:
        for column, size in characters.items():
            self.width(column, size)

    def highlight(self, area: str, formula: str, style: Style) -> None:
        """Style the cells of a range wherever a formula, written for its first cell, is true."""
        self.highlights.append((area, formula, style))

    def round_large(self, area: str) -> None:
        """Show thousands whole. A number format with conditions would lose the minus sign."""
        self.highlight(area, f"=ABS(N({Cell.at(area)}))>=1000", styles.MONEY)

    def break_before(self, *places: int | str) -> None:
        """Start a printed page at each of these row numbers or column letters."""
        for place in places:
            if isinstance(place, int):
                self.page_breaks.append(place - 1)
            else:
                self.column_breaks.append(Cell.at(f"{place}1").column)

    def horizon(self, chart: Chart) -> float | None:
        """Where a chart's time axis should end, if it has any points."""
        cells = cells_of(chart.lines[0].x) if chart.to_horizon else ()
        times = (self.cells[cell][0] for cell in cells if cell in self.cells)
        return max((time for time in times if isinstance(time, int | float)), default=0) or None

    def fill(self, fill: Fill) -> None:
        for cell in cells_of(fill.area) if fill.area else ():
            if cell in self.cells:
                self.cells[cell] = (None, self.cells[cell][1])
        for cell, value in fill.items():
            self.cells[cell] = (value, self.cells.get(cell, (None, styles.PLAIN))[1])


def area_of(corner: str | Cell, rows: int, columns: int = 1) -> str:
    return f"{_cell(corner)}:{_cell(corner).moved(rows - 1, columns - 1)}"


def reference(sheet: str, area: str) -> str:
    """An absolute reference, for a formula on any sheet."""
    return f"'{sheet}'!" + ":".join(Cell.at(end).absolute for end in area.split(":"))


def _cell(at: str | Cell) -> Cell:
    return Cell.at(at) if isinstance(at, str) else at
