"""Demonstration: the full and the reduced set side by side."""

from itertools import groupby

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Line, Sheet, area_of
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, ResultTable
from xladdin.files.result_tables import records_of, rows_of
from xladdin.jobs.reduce.inputs import METHODS
from xladdin.jobs.reduce.job import FAN_PERCENTILES, MEASURES, measure_name
from xladdin.jobs.reduce.picking import Picks

NAME = "Demonstration"

_NAMES = [measure_name(*measure) for measure in MEASURES]
_ERROR = {"num_format": "+0.00%;-0.00%;0.00%"}
_FIGURE = styles.decimals(4)
_COLOURS = (styles.GREY, styles.ORANGE, styles.SKY, styles.GREEN, styles.NAVY)

_SIDE_BY_SIDE = ResultTable(
    NAME,
    "B15",
    "The chosen method",
    {
        "Measure": TEXT,
        "Full set": _FIGURE,
        "Reduced": _FIGURE,
        "Error": _ERROR,
        "Verdict": styles.RIGHT,
    },
    len(MEASURES),
)
_ERRORS = ResultTable(
    NAME,
    "H15",
    "Each method's error",
    {"Method": TEXT, "Size": {}, **dict.fromkeys(_NAMES, _ERROR)},
    len(METHODS),
)
_STATUTORY = ResultTable(
    NAME,
    "J60",
    "The statutory figures, where the basis asks for them",
    {
        "Full set": styles.MONEY,
        "Reduced": styles.MONEY,
        "Error": _ERROR,
        "Verdict": styles.RIGHT,
        "Figure": TEXT,
    },
    4,
    added=5,
)
_USES = ResultTable(
    NAME,
    "J68",
    "Other uses of the picks: reserves above cash value, and percentiles in probability",
    {"Full set": _FIGURE, "Reduced": _FIGURE, "Error": _ERROR, "Use": TEXT},
    60,
    added=4,
)
_LEVELS = [f"{which} {level}%" for which in ("Full", "Reduced") for level in FAN_PERCENTILES]
_FAN_TITLES = ("1-year yield, or a matrix's columns", "20-year yield", "US fund")
_FANS = [
    ResultTable(
        NAME, f"B{60 + 34 * index}", title, {"Time": TEXT, **dict.fromkeys(_LEVELS, _FIGURE)}, 31
    )
    for index, title in enumerate(_FAN_TITLES)
]


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A2", portrait=True)
    sheet.widths(A=2, B=15)
    sheet.width("C:P", 12.14)
    sheet.title("Reduction: demonstration", "P")
    made_by.draw(sheet, "P")
    for table in (_SIDE_BY_SIDE, _ERRORS, _STATUTORY, _USES, *_FANS):
        table.draw(sheet)
    for area in ("C16:D22", "C61:H160", "J69:K128"):
        sheet.round_large(area)
    verdicts = _SIDE_BY_SIDE.area("Verdict")
    sheet.highlight(
        verdicts, f'={verdicts.partition(":")[0]}="Understates"', styles.WARNING | styles.BOLD
    )
    first = _ERRORS.first
    sheet.down(first, METHODS, TEXT)
    names = area_of(first.moved(-1, 2), 1, len(_NAMES))
    bars = [
        Line(method, names, area_of(first.moved(row, 2), 1, len(_NAMES)), colour)
        for row, (method, colour) in enumerate(zip(METHODS, _COLOURS, strict=True))
    ]
    sheet.charts.append(
        Chart("Error against the full set", "B24", bars, "", "0%", size=(1340, 310), bars=True)
    )
    for fan, anchor in zip(_FANS, ("B41", "G41", "L41"), strict=True):
        lines = [
            fan.line(
                "Time", level, styles.NAVY if level.startswith("Full") else styles.ORANGE, 1.25
            )
            for level in _LEVELS
        ]
        sheet.charts.append(
            Chart(fan.title, anchor, lines, "Year, or column", "General", size=(440, 320))
        )
    return sheet


def fills(picks: Picks) -> list[Fill]:
    report = records_of(picks.tables.get("report", {}))
    by_method = {method: [row for row in report if row["method"] == method] for method in METHODS}
    chosen = [
        [
            row["measure"],
            row["full"],
            row["reduced"],
            row["error"],
            "Understates" if row["understated"] else "OK",
        ]
        for row in by_method[picks.method]
    ]
    errors = (
        [
            method,
            *(row["size"] for row in rows[:1]),
            *(row["error"] for row in rows[: len(MEASURES)]),
        ]
        for method, rows in by_method.items()
    )
    grouped = groupby(rows_of(picks.tables.get("fans", {})), key=lambda row: row[0])
    fans = [[row[1:] for row in rows] for _, rows in grouped] + [[]] * len(_FANS)
    made = (table.fill(rows) for table, rows in zip(_FANS, fans, strict=False))
    others = _STATUTORY.fills([*row[1:], row[0]] for row in chosen[len(MEASURES) :])
    uses = rows_of(picks.tables.get("uses", {}))
    others += _USES.fills([*figures, f"  {use}, {measure}"] for use, measure, *figures in uses)
    return [_SIDE_BY_SIDE.fill(chosen), _ERRORS.fill(errors), *others, *made]
