"""Functions: a working example of each worksheet function, for the button Help."""

from collections.abc import Iterator
from typing import NamedTuple

from xladdin.excel import styles
from xladdin.excel.canvas import Formula, Sheet, area_of
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import Function, Table
from xladdin.files.grid import Cell

NAME = "Functions"
_MOST_ROWS_SHOWN = 13
_WIDTH = 11
_SHOWN: styles.Style = {"bg_color": "#F5F9FD"}


class Shown(NamedTuple):
    """A function's example: a formula that spills its result from `corner`."""

    function: Function
    corner: Cell
    formula: str
    result: Table

    @property
    def area(self) -> str:
        return area_of(self.corner, len(self.result), len(self.result[0]))

    @property
    def formulas_by_cell(self) -> list[list[str]]:
        """The same result, for an Excel in which formulas do not spill."""
        call, columns = self.function.example_call, range(1, len(self.result[0]) + 1)
        rows = range(1, len(self.result) + 1)
        return [[f"=INDEX({call},{row},{column})" for column in columns] for row in rows]


def examples() -> Iterator[Shown]:
    corner = Cell.at("B7")
    for function in FUNCTIONS.values():
        result, call = function.example_result(), function.example_call
        if len(result) > _MOST_ROWS_SHOWN:
            result, call = result[:5], f"INDEX({call},{{1;2;3;4;5}},1)"
        yield Shown(function, corner, f"={call}", result)
        corner = corner.moved(len(result) + 4)


def build() -> Sheet:
    sheet = Sheet(NAME, frozen_at="A3", portrait=True)
    sheet.width("A", 2)
    sheet.width("B:L", 12)
    subtitle = (
        "These need the add-in, on Windows. Beside a #VALUE!, =XLADDIN_WHY(cell) gives its reason."
    )
    sheet.title("Worksheet functions", "L", subtitle)
    for shown in examples():
        _draw(sheet, shown)
    return sheet


def _draw(sheet: Sheet, shown: Shown) -> None:
    function, corner, formula, result = shown
    sheet.band(area_of(corner.moved(-3), 1, _WIDTH), function.signature, styles.GROUP_HEADING)
    sheet.put(corner.moved(-2), function.help)
    typed = area_of(corner.moved(-1), 1, _WIDTH)
    sheet.band(typed, formula, styles.WRAPPED | {"font_color": styles.BLUE})
    sheet.merged.append(typed)
    sheet.row_heights[corner.row] = 15 * (1 + (len(formula) - 1) // 150)
    for down, row in enumerate(result):
        sheet.across(corner.moved(down), row, _SHOWN)
    sheet.put(corner, Formula(formula, result[0][0], shown.area), _SHOWN)
