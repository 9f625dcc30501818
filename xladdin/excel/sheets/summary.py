"""Summary: a set's calibration, and percentile fans of its rates and funds."""

from collections.abc import Mapping, Sequence

from xladdin.airg.calibration import STANDARD, CalibrationPoint
from xladdin.core.names import FUNDS, series_title
from xladdin.core.risk import FAN_PERCENTILES
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Line, Sheet, area_of
from xladdin.excel.sheets import made_by, tails
from xladdin.files.grid import Cell
from xladdin.jobs.scenarios.keepers import FAN_TENORS, MOST_FAN_SCENARIOS, MOST_FAN_STEPS, Fan
from xladdin.jobs.scenarios.source import Record

NAME = tails.SHEET
TITLES = {
    **{tenor: series_title(tenor) for tenor in FAN_TENORS},
    **{fund: f"{fund} fund, wealth from 1" for fund in FUNDS},
}

_LAST_COLUMN = "P"
_CALIBRATION = Cell(made_by.END_ROW + 3, 1)
_STANDARD_PERCENTILES = list(STANDARD[1])
_CHARTS = _CALIBRATION.moved(len(_STANDARD_PERCENTILES) + 2)
_CHART_ROWS = 14
_TABLES = _CHARTS.moved(4 * _CHART_ROWS + 5)
_TABLE_ROWS = MOST_FAN_STEPS + 1
_RULE = "The left tail may not exceed the standard, and the right tail must reach it."
_STROKES = {99: styles.SKY, 95: styles.BLUE, 75: styles.NAVY, 50: styles.ORANGE}


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A2", portrait=True)
    sheet.break_before(*(_table(index).row - 1 for index in range(0, len(TITLES), 2)))
    sheet.widths(A=2, B=15)
    sheet.width(f"C:{_LAST_COLUMN}", 10.71)
    sheet.title("Scenario summary", _LAST_COLUMN)
    sheet.put("B2", tails.LINK, styles.LINK)
    made_by.draw(sheet, _LAST_COLUMN)
    tails.draw(sheet)
    _draw_calibration(sheet)
    sheet.band(area_of(_CHARTS, 1, 15), "Percentiles through time")
    for index, series in enumerate(TITLES):
        _draw_fan(sheet, index, series)
    return sheet


def _draw_calibration(sheet: Sheet) -> None:
    top, rows = _CALIBRATION, len(_STANDARD_PERCENTILES)
    title = "US equity wealth against the C-3 Phase II calibration standard"
    sheet.band(area_of(top.moved(-3), 1, 15), title)
    sheet.put(top.moved(-2), None, styles.GROUP_HEADING)
    sheet.put(top.moved(-1), "Percentile", styles.HEADING)
    sheet.down(top, [value / 100 for value in _STANDARD_PERCENTILES], styles.percent(1))
    for index, years in enumerate(STANDARD):
        corner = top.moved(0, 1 + 3 * index)
        horizon = f"{years} year{'s' * (years > 1)}"
        centred = styles.GROUP_HEADING | {"align": "center_across"}
        sheet.band(area_of(corner.moved(-2), 1, 3), horizon, centred)
        sheet.across(corner.moved(-1), ["Standard", "This run", "Verdict"], styles.HEADING)
        sheet.paint(area_of(corner, rows), styles.REFERENCE | styles.decimals(2))
        sheet.paint(area_of(corner.moved(0, 1), rows), styles.decimals(3))
        sheet.paint(area_of(corner.moved(0, 2), rows), styles.RIGHT | {"font_color": styles.GREEN})
    first = top.moved(0, 1)
    sheet.highlight(area_of(first, rows, 12), f'={first}="Not met"', styles.WARNING | styles.BOLD)
    sheet.put(top.moved(rows), None, styles.HINT)
    sheet.put(_CHARTS.moved(1), None, styles.HINT)
    for fill in _calibration_fills([], ""):
        sheet.fill(fill)


def _table(index: int) -> Cell:
    """The first value of a fan's table."""
    return _TABLES.moved(index * (_TABLE_ROWS + 3))


def _draw_fan(sheet: Sheet, index: int, series: str) -> None:
    title, is_fund = TITLES[series], series in FUNDS
    style = styles.decimals(4) if is_fund else styles.percent(3)
    corner, columns = _table(index), 2 + len(FAN_PERCENTILES)
    sheet.band(area_of(corner.moved(-2), 1, columns), title, styles.GROUP_HEADING)
    headings = ["Year", "Mean", *(f"{percentile}%" for percentile in FAN_PERCENTILES)]
    sheet.across(corner.moved(-1), headings, styles.HEADING)
    sheet.paint(area_of(corner, _TABLE_ROWS), styles.decimals(2))
    sheet.paint(area_of(corner.moved(0, 1), _TABLE_ROWS, columns - 1), style)
    lines = [
        Line(
            "Median" if percentile == 50 else f"{percentile}%",
            area_of(corner, _TABLE_ROWS),
            area_of(corner.moved(0, 2 + column), _TABLE_ROWS),
            _STROKES[max(percentile, 100 - percentile)],
            2.25 if percentile == 50 else 1.25,
        )
        for column, percentile in reversed(list(enumerate(FAN_PERCENTILES)))
    ]
    down, right = divmod(index, 3)
    anchor = str(_CHARTS.moved(2 + down * _CHART_ROWS, 5 * right))
    title, axis = (f"{series_title(series)}, log scale", "General") if is_fund else (title, "0.0%")
    sheet.charts.append(
        Chart(
            title, anchor, lines, "Year", axis, size=(394, 274), to_horizon=True, log_scale=is_fund
        )
    )


def fills(
    fans: Mapping[str, Fan], calibration: Sequence[CalibrationPoint], used: Record
) -> list[Fill]:
    count, note = len(used.numbers), _RULE
    if not calibration:
        note += " These have no random US fund."
    elif used.is_subset:
        note = "These are a subset, and the standard is for a full set. So they get no verdict."
    scope = f"the first {MOST_FAN_SCENARIOS:,}" if count > MOST_FAN_SCENARIOS else f"all {count:,}"
    caption = f"Par yields and wealth from 1, over {scope} scenarios. The figures are below."
    made = _calibration_fills(calibration, note, is_judged=not used.is_subset)
    made.append(Fill(NAME, str(_CHARTS.moved(1)), [[caption]]))
    for index, series in enumerate(TITLES):
        rows = fans[series].rows() if series in fans else []
        made.append(Fill(NAME, area_of(_table(index), _TABLE_ROWS, 2 + len(FAN_PERCENTILES)), rows))
    return made


def _calibration_fills(
    points: Sequence[CalibrationPoint], note: str, is_judged: bool = False
) -> list[Fill]:
    by_place = {(point.years, point.percentile): point for point in points}
    rows = []
    for percentile in _STANDARD_PERCENTILES:
        row: list[object] = []
        for years, standard in STANDARD.items():
            point = by_place.get((years, percentile))
            verdict = ("Met" if point.met else "Not met") if point and is_judged else None
            row += [standard.get(percentile), point.value if point else None, verdict]
        rows.append(row)
    return [
        Fill(NAME, area_of(_CALIBRATION.moved(0, 1), len(rows), len(rows[0])), rows),
        Fill(NAME, str(_CALIBRATION.moved(len(rows))), [[note]]),
    ]
