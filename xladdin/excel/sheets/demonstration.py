"""Demonstration: the full and the reduced set side by side."""

from collections.abc import Container, Iterable, Mapping
from itertools import groupby
from typing import Any

from xladdin.core.names import SERIES, series_title
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Line, Sheet, area_of
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.grid import Cell
from xladdin.files.result_tables import records_of
from xladdin.jobs.reduce.inputs import METHODS
from xladdin.jobs.reduce.job import CTE_LEVELS, MEASURE_NAMES, PERCENTILE_LEVELS
from xladdin.jobs.reduce.picking import Picks
from xladdin.reduction.guided import PERCENTILES

NAME = "Demonstration"

_ERROR = {"num_format": "+0.00%;-0.00%;0.00%"}
_FIGURE = styles.decimals(4)
_FAN_TITLES = ("1-year yield, or a matrix's columns", "20-year yield", "US fund")
_COLOURS = (styles.GREY, styles.ORANGE, styles.SKY, styles.GREEN, styles.NAVY)
_VERDICT = {"error": Column("Error", _ERROR), "verdict": Column("Verdict", styles.RIGHT)}

_SIDE_BY_SIDE = ResultTable(
    NAME,
    "B15",
    "The chosen method",
    {
        "measure": Column("Measure", TEXT),
        "full": Column("Full set", _FIGURE),
        "reduced": Column("Reduced", _FIGURE),
        **_VERDICT,
    },
    len(MEASURE_NAMES),
)
_ERRORS = ResultTable(
    NAME,
    "H15",
    "Each method's error",
    {"method": Column("Method", TEXT), "size": Column("Size", {})}
    | {name: Column(name, _ERROR) for name in MEASURE_NAMES},
    len(METHODS),
)
_STATUTORY = ResultTable(
    NAME,
    "J60",
    "The statutory figures, where the basis asks for them",
    {"measure": Column("Figure", TEXT), "full": Column("Full set"), "reduced": Column("Reduced")}
    | _VERDICT,
    4,
    added=["measure"],
    spare=2,
)
_USES = ResultTable(
    NAME,
    "J67",
    "Other uses of the picks: errors in the reserve above cash value",
    {"use": Column("Use", TEXT), "full": Column("Full CTE70")}
    | {name: Column(name, _ERROR) for name in CTE_LEVELS},
    17,
    added=["use"],
    spare=2,
)
_MARKET = ResultTable(
    NAME,
    "J87",
    "The worst error of each percentile, in points of probability",
    {"use": Column("Series", TEXT)}
    | {name: Column(f"{level:.0%} level", _ERROR) for name, level in PERCENTILE_LEVELS.items()},
    len(_FAN_TITLES),
    added=["use"],
    spare=3,
)
_LEVELS = {
    f"{which}_{level}": Column(f"{which.capitalize()} {level}%", _FIGURE)
    for which in ("full", "reduced")
    for level in PERCENTILES
}
_FANS = [
    ResultTable(NAME, f"B{60 + 34 * index}", title, {"time": Column("Time", TEXT), **_LEVELS}, 31)
    for index, title in enumerate(_FAN_TITLES)
]


def build(is_matrix: bool = False) -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A2")
    sheet.break_before(43)
    sheet.print_area = "A1:P92"  # Below are only two charts' figures.
    sheet.widths(A=2, B=15)
    sheet.width("C:P", 12.14)
    sheet.title("Reduction: demonstration", "P")
    made_by.draw(sheet, "P")
    for table in (_SIDE_BY_SIDE, _ERRORS, _STATUTORY, _USES, _MARKET, *_FANS):
        table.draw(sheet)
    for area in ("C16:D22", "C61:H160"):
        sheet.round_large(area)
    sheet.highlight("C61:H125", '=$B$4="Scenarios"', styles.percent())
    verdicts = _SIDE_BY_SIDE.area("verdict")
    sheet.highlight(verdicts, f'={Cell.at(verdicts)}="Understates"', styles.WARNING | styles.BOLD)
    first = _ERRORS.first
    sheet.down(first, METHODS.values(), TEXT)
    names = area_of(first.moved(-1, 2), 1, len(MEASURE_NAMES))
    bars = [
        Line(method, names, area_of(first.moved(row, 2), 1, len(MEASURE_NAMES)), colour)
        for row, (method, colour) in enumerate(zip(METHODS.values(), _COLOURS, strict=True))
    ]
    sheet.charts.append(
        Chart("Error against the full set", "B24", bars, "", "0%", size=(1340, 350), bars=True)
    )
    for fan, anchor in zip(_FANS, ("B43", "G43", "L43"), strict=True):
        lines = [
            fan.line("time", f"{which}_{level}", colour, 1.25)
            for which, colour in (("full", styles.NAVY), ("reduced", styles.ORANGE))
            for level in PERCENTILES
        ]
        is_fund = fan is _FANS[-1]
        chart = Chart(
            fan.title + " (log scale)" * is_fund,
            anchor,
            lines,
            x_title="Year, or column",
            y_format="General" if is_fund or is_matrix else "0.0%",
            size=(440, 295),
            to_horizon=True,
            log_scale=is_fund,
            varies=not is_fund,
        )
        sheet.charts.append(chart)
    return sheet


def fills(picks: Picks) -> list[Fill]:
    report = records_of(picks.tables.get("report", {}))
    by_method = {method: [row for row in report if row["method"] == method] for method in METHODS}
    chosen = [
        row | {"verdict": "Understates" if row["understated"] else "OK"}
        for row in by_method[picks.method]
    ]
    errors = (
        _ERRORS.row(method=METHODS[method], size=rows[0]["size"], **_errors_of(rows, MEASURE_NAMES))
        if rows
        else _ERRORS.row(method=METHODS[method])
        for method, rows in by_method.items()
    )
    grouped = groupby(records_of(picks.tables.get("fans", {})), lambda row: row["series"])
    fans = [list(rows) for _, rows in grouped] + [[]] * len(_FANS)
    return [
        _SIDE_BY_SIDE.fill(row for row in chosen if row["measure"] in MEASURE_NAMES),
        _ERRORS.fill(errors),
        *_STATUTORY.fills(row for row in chosen if row["measure"] not in MEASURE_NAMES),
        *_use_fills(picks),
        *(table.fill(rows) for table, rows in zip(_FANS, fans, strict=False)),
    ]


def _errors_of(rows: Iterable[Mapping[str, Any]], measures: Container[str]) -> dict[str, Any]:
    return {row["measure"]: row["error"] for row in rows if row["measure"] in measures}


def _use_fills(picks: Picks) -> list[Fill]:
    """A row for each use, with its errors across."""
    reserves, series = [], []
    for use, group in groupby(records_of(picks.tables.get("uses", {})), lambda row: row["use"]):
        rows = list(group)
        if use in SERIES:
            series.append({"use": series_title(use), **_errors_of(rows, PERCENTILE_LEVELS)})
        else:
            reserves.append({"use": use, "full": rows[0]["full"], **_errors_of(rows, CTE_LEVELS)})
    return _USES.fills(reserves) + _MARKET.fills(series)
