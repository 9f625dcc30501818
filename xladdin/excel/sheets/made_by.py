"""The lines at the top of every sheet of results, which say what made them."""

from collections.abc import Container, Mapping, Sequence

from xladdin.core.inputs import Inputs
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.files.grid import Cell

_FIRST = Cell.at("B4")
_LINES = 9
END_ROW = _FIRST.row + _LINES


def draw(sheet: Sheet, last_column: str, first: Cell = _FIRST) -> None:
    """Lay out a heading and the lines from `first`, with their labels in column B."""
    sheet.band(f"{first.moved(-1)}:{last_column}{first.row}", "What made these results")
    sheet.paint(area_of(first, _LINES), styles.BOLD)
    sheet.put(first.moved(0, 1), "Nothing has been run yet.")
    sheet.highlight(area_of(first, _LINES, 2), f'=$B{first.row + 1}="Warning"', styles.WARNING)


def fill(
    sheet: str, lines: Mapping[str, str], warnings: Sequence[str], first: Cell = _FIRST
) -> Fill:
    rows = [*map(list, lines.items()), *(["Warning", warning] for warning in warnings)]
    if len(rows) > _LINES:
        rows[_LINES - 1 :] = [["Warning", f"{len(rows) - _LINES + 1} more are on Run Log."]]
    return Fill(sheet, area_of(first, _LINES, 2), rows)


def changed_from_default(inputs: Inputs, names: Container[str]) -> str:
    def shown(value: object) -> str:
        if isinstance(value, tuple):
            return "/".join(map(shown, value))
        return f"{value:g}" if isinstance(value, float) else str(value)

    defaults = {name: field.default for name, field in type(inputs).model_fields.items()}
    changed = ((name, value) for name, value in inputs if name in names and value != defaults[name])
    return ", ".join(f"{name} {shown(value)}" for name, value in changed)
