"""Picks: a reduction's scenarios and weights, which Generate and Reserve can then run."""

from collections.abc import Iterable, Mapping

from xladdin.core.errors import SheetCell
from xladdin.core.inputs.kinds import Choice, Whole
from xladdin.core.inputs.values import as_text
from xladdin.core.scenarios import PickedFor
from xladdin.display.tables import sentence
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.excel.forms import valid
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.grid import Cell, Grid
from xladdin.jobs.reduce.inputs import MOST_PICKS
from xladdin.jobs.scenarios.picks import PURPOSES, PickedWeights, PicksSource, purpose_of

NAME = "Picks"
SOURCE = SheetCell(NAME, "E5")
_COLUMNS = {"scenario": Column("Scenario", {}), "weight": Column("Weight", styles.percent(5))}
_TABLE = ResultTable(NAME, "B4", "", _COLUMNS, MOST_PICKS)
_PURPOSE = Choice({name: sentence(words) for name, words in PURPOSES.items()})
_MADE_FOR, _MONTHS = Cell.at("E8"), Cell.at("E11")
_HEADINGS = {_MADE_FOR: "Made for", _MONTHS: "Months in their scenarios"}


def is_empty(grid: Grid) -> bool:
    first = _TABLE.first
    return not grid.filled_rows((first.column, first.column + 1), first.row)


def read(grid: Grid) -> PickedWeights:
    picks: PickedWeights = PicksSource().parse(grid)
    picks.picked_from = as_text(grid[Cell.at(SOURCE.address)])
    # In an older workbook these cells are the user's.
    if grid[_MADE_FOR.moved(-1)] == _HEADINGS[_MADE_FOR]:
        purpose = valid(_PURPOSE, grid[_MADE_FOR])
        picks.picked_for = purpose and PickedFor(purpose, valid(Whole(1), grid[_MONTHS]))
    return picks


def build(picks: Mapping[int, float] | None = None) -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A5", portrait=True, headings="4:4")
    sheet.widths(A=2, D=2, E=72)
    sheet.title("Picks", "E", "To run these, set Use picks to Yes on Scenario Generator.")
    _TABLE.draw(sheet, 12)
    sheet.put("E4", "Picked from", styles.TEXT_HEADING)
    for cell, heading in _HEADINGS.items():
        sheet.put(cell.moved(-1), heading, styles.TEXT_HEADING)
        sheet.put(cell, None, TEXT)
    if picks:
        for fill in fills(picks.items(), getattr(picks, "picked_from", None), purpose_of(picks)):
            sheet.fill(fill)
    return sheet


def fills(
    rows: Iterable[tuple[int, float]], picked_from: str | None, picked_for: PickedFor | None
) -> list[Fill]:
    values = (_PURPOSE.words(picked_for.purpose), picked_for.months) if picked_for else (None, None)
    added = [
        Fill(NAME, area_of(cell.moved(-1), 2), [[heading], [value]], is_added=True)
        for (cell, heading), value in zip(_HEADINGS.items(), values, strict=True)
    ]
    table = _TABLE.fill({"scenario": number, "weight": weight} for number, weight in rows)
    return [table, Fill(NAME, SOURCE.address, [[picked_from or ""]]), *added]
