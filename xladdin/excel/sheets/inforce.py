"""In-force: the contracts, in our columns or as an insurer's own extract."""

from dataclasses import replace
from datetime import date

from xladdin.core.inputs.kinds import Rate
from xladdin.core.inputs.values import Uncalculated, is_blank, spelling
from xladdin.data import EXAMPLE_INFORCE
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet
from xladdin.files.grid import Cell, Grid, column_letters
from xladdin.files.tables import read_grids
from xladdin.jobs.reserve.terms import COLUMNS

NAME = "In-force"
_HEADINGS_ROW = 2
_LEAST_COLUMNS = 26
_FORMATS = {
    **{
        spelling(name): styles.percent() for name, kind in COLUMNS.items() if isinstance(kind, Rate)
    },
    **dict.fromkeys(("count", "age", "durationmonths", "freezeage", "maturityage"), styles.PLAIN),
    "id": {"num_format": "@"},
}


def example() -> Grid:
    rows = [[_typed(str(text)) for text in row] for row in read_grids(EXAMPLE_INFORCE)[0].rows]
    return Grid([*[[]] * _HEADINGS_ROW, *rows], sheet=NAME)


def _typed(text: str) -> object:
    return float(text) if text[:1].isdigit() else text


def without_contracts() -> Grid:
    return replace(example(), rows=example().rows[: _HEADINGS_ROW + 1])


def build(grid: Grid) -> Sheet:
    """Every value keeps its address, so that a report's row numbers hold for this copy too."""
    sheet = Sheet(NAME, frozen_at="B4", gridlines=True, print_scale=65, headings="3:3")
    width = max(_LEAST_COLUMNS, *map(len, grid.rows))
    subtitle = (
        "A row a contract. Paste your own from A3, headings and all; Mapping explains the columns."
    )
    sheet.title("In-force contracts", column_letters(width - 1), subtitle, first="A")
    for column in range(width):
        heading = str(grid[Cell(_HEADINGS_ROW, column)] or "")
        style = _FORMATS.get(spelling(heading), styles.RIGHT | styles.AMOUNT)
        sheet.width(column_letters(column), max(10, len(heading) + 2), styles.LISTED_INPUT | style)
        look = styles.HEADING if column else styles.TEXT_HEADING
        sheet.put(Cell(_HEADINGS_ROW, column), None, look)
    for row, values in enumerate(grid.rows):
        for column, value in enumerate(values):
            if not is_blank(value) and not isinstance(value, Uncalculated):
                dated = (
                    styles.LISTED_INPUT | styles.DATE if isinstance(value, date) else styles.PLAIN
                )
                sheet.put(
                    Cell(row, column), value, sheet.cells.get(Cell(row, column), (0, dated))[1]
                )
    return sheet
