"""Functions: a working example of each worksheet function."""

from xladdin.excel import styles
from xladdin.excel.canvas import Formula, Sheet, area_of
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import Function
from xladdin.files.grid import Cell

NAME = "Functions"
_MOST_ROWS_SHOWN = 13
_WIDTH = 11
_SHOWN: styles.Style = {"bg_color": "#F5F9FD"}


def build() -> Sheet:
    sheet = Sheet(NAME, frozen_at="A3", portrait=True)
    sheet.width("A", 2)
    sheet.width("B:L", 12)
    subtitle = (
        "These need the add-in, on Windows. Beside a #VALUE!, =XLADDIN_WHY(cell) gives its reason."
    )
    sheet.title("Worksheet functions", "L", subtitle)
    at = Cell.at("B4")
    for function in FUNCTIONS.values():
        at = _example(sheet, at, function)
    return sheet


def _example(sheet: Sheet, at: Cell, function: Function) -> Cell:
    """Draw one function from this cell down, and give the cell for the next."""
    result, call = function.example_result(), function.example_call
    if len(result) > _MOST_ROWS_SHOWN:
        result, call = result[:5], f"INDEX({call},{{1;2;3;4;5}},1)"
    sheet.band(area_of(at, 1, _WIDTH), function.signature, styles.GROUP_HEADING)
    sheet.put(at.moved(1), function.help)
    typed = area_of(at.moved(2), 1, _WIDTH)
    sheet.band(typed, f"={call}", styles.WRAPPED | {"font_color": styles.BLUE})
    sheet.merged.append(typed)
    sheet.row_heights[at.row + 3] = 15 * (1 + len(call) // 150)
    corner = at.moved(3)
    for down, row in enumerate(result):
        sheet.across(corner.moved(down), row, _SHOWN)
    spill = area_of(corner, len(result), len(result[0]))
    sheet.put(corner, Formula(f"={call}", result[0][0], spill), _SHOWN)
    return corner.moved(len(result) + 1)
