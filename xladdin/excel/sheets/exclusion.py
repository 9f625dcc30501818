"""TestShocks: the set shocks of the stochastic exclusion test."""

from xladdin.airg.exclusion import DESCRIPTIONS, exclusion_shocks
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.files.grid import Cell, column_letters

NAME = "TestShocks"
_MONTHS = 360
_FIRST = Cell.at("D8")


def build() -> Sheet:
    sheet = Sheet(NAME, frozen_at="C8", portrait=True, print_scale=65, headings="5:7")
    sheet.break_before("T", "AJ", "AZ")
    sheet.widths(A=2, B=8, C=2)
    last = column_letters(_FIRST.column + 4 * len(DESCRIPTIONS) - 2)
    subtitle = "In standard deviations, before correlation."
    sheet.title("Stochastic exclusion test shocks", last, subtitle)
    sheet.put("B3", "For reference: the generator does not read this sheet.", styles.HINT)
    sheet.put("B7", "Month", styles.HEADING)
    sheet.down("B8", range(1, _MONTHS + 1))
    for index in range(len(DESCRIPTIONS)):
        corner = _FIRST.moved(0, 4 * index)
        first, third, gap = (column_letters(corner.column + right) for right in (0, 2, 3))
        sheet.width(f"{first}:{third}", 9, styles.decimals(4))
        sheet.width(gap, 2)
        sheet.band(area_of(corner.moved(-3), 1, 3), f"Scenario {index + 1}", styles.GROUP_HEADING)
        sheet.band(area_of(corner.moved(-2), 1, 3), DESCRIPTIONS[index], {"bg_color": styles.MIST})
        sheet.across(corner.moved(-1), ["Long", "Spread", "Equity"], styles.HEADING)
    for cell, shock in shocks().items():
        sheet.put(cell, shock)
    return sheet


def shocks() -> dict[Cell, float]:
    return {
        _FIRST.moved(month, 4 * index + factor): shock
        for index, months in enumerate(exclusion_shocks(_MONTHS).tolist())
        for month, row in enumerate(months)
        for factor, shock in enumerate(row)
    }
