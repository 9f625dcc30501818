"""Picks: a reduction's scenarios and weights, which Generate and Reserve can then run."""

from collections.abc import Iterable, Mapping

from xladdin.core.errors import SheetCell
from xladdin.core.values import as_text
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.tables import ResultTable
from xladdin.files.grid import Cell, Grid
from xladdin.jobs.reduce.inputs import MOST_PICKS
from xladdin.jobs.scenarios.picks import PickedWeights, PicksSource

NAME = "Picks"
SOURCE = SheetCell(NAME, "E5")
_TABLE = ResultTable(NAME, "B4", "", {"Scenario": {}, "Weight": styles.percent(5)}, MOST_PICKS)


def read(grid: Grid) -> PickedWeights:
    picks: PickedWeights = PicksSource().parse(grid)
    picks.picked_from = as_text(grid[Cell.at(SOURCE.address)])
    return picks


def build(picks: Mapping[int, float] | None = None) -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A5", portrait=True, headings="4:4")
    sheet.widths(A=2, D=2, E=72)
    sheet.title("Picks", "E", "To run these, set Use picks to Yes on Scenario Generator.")
    _TABLE.draw(sheet, 12)
    sheet.put("E4", "Picked from", styles.TEXT_HEADING)
    if picks:
        for fill in fills(picks.items(), getattr(picks, "picked_from", None) or ""):
            sheet.fill(fill)
    return sheet


def fills(rows: Iterable[tuple[int, float]], picked_from: str) -> list[Fill]:
    return [_TABLE.fill(rows), Fill(NAME, SOURCE.address, [[picked_from]])]
