"""The user's own mortality table, where a sheet of inputs has room for one."""

from dataclasses import replace

from xladdin.core.inputs.values import is_blank, spelling
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.files.grid import Cell, Grid
from xladdin.files.mortality import mortality_from
from xladdin.jobs.mortality_source import OWN_TABLE

HEADING = "Your own mortality table"
_HEADINGS = ("age", "male", "female")


def chosen(choice: object, grid: Grid, corner: Cell) -> object:
    """The table whose first heading is at `corner`, if the drop-down says so; or its choice."""
    if spelling(choice) not in (OWN_TABLE, "owntable"):
        return choice
    # All but the table is blanked, so that its cells keep their addresses.
    alone = Grid.holding({corner: None} | typed(grid, corner))
    return mortality_from([replace(grid, rows=alone.rows)], "Own table")


def typed(grid: Grid, corner: Cell) -> dict[Cell, object]:
    rows = range(len(grid.rows) - corner.row)
    cells = (corner.moved(down, right) for down in rows for right in range(len(_HEADINGS)))
    return {cell: grid[cell] for cell in cells if not is_blank(grid[cell])}


def draw(sheet: Sheet, corner: Cell, grid: Grid, switch: Cell) -> None:
    """With what `grid` holds in its place. `switch` is the drop-down's cell."""
    values = typed(grid, corner)
    sheet.across(corner, [None] * len(_HEADINGS) if values else _HEADINGS)
    for cell, value in values.items():
        sheet.put(cell, value)
    sheet.paint(area_of(corner, 1, len(_HEADINGS)), styles.HEADING)
    sheet.paint(area_of(corner.moved(1), 4, len(_HEADINGS)), styles.INPUT)
    hint = f"Read when {switch} is Own table."
    sheet.put(corner.moved(0, len(_HEADINGS)), hint, styles.HINT | styles.INDENT)
