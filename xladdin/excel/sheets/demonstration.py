"""Demonstration: the full and the reduced set side by side."""

from itertools import groupby

from xladdin.core.names import SERIES, series_title
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Line, Sheet, area_of
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, ResultTable
from xladdin.files.result_tables import records_of, rows_of
from xladdin.jobs.reduce.inputs import METHODS
from xladdin.jobs.reduce.job import MEASURES, measure_name
from xladdin.jobs.reduce.picking import Picks
from xladdin.reduction.guided import LEVELS, PERCENTILES

NAME = "Demonstration"

_NAMES = [measure_name(*measure) for measure in MEASURES]
_ERROR = {"num_format": "+0.00%;-0.00%;0.00%"}
_FIGURE = styles.decimals(4)
_FAN_TITLES = ("1-year yield, or a matrix's columns", "20-year yield", "US fund")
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
    {"Figure": TEXT, "Full set": styles.MONEY, "Reduced": styles.MONEY}
    | {"Error": _ERROR, "Verdict": styles.RIGHT},
    4,
    added=5,
    spare=2,
)
_USES = ResultTable(
    NAME,
    "J67",
    "Other uses of the picks: errors in the reserve above cash value",
    {"Use": TEXT, "Full CTE70": styles.MONEY}
    | {measure_name("CTE", level): _ERROR for level in LEVELS},
    17,
    added=2 + len(LEVELS),
    spare=2,
)
_MARKET = ResultTable(
    NAME,
    "J87",
    "The worst error of each percentile, in points of probability",
    {"Series": TEXT, **{f"{level}% level": _ERROR for level in PERCENTILES}},
    len(_FAN_TITLES),
    added=1 + len(PERCENTILES),
    spare=3,
)
_LEVELS = [f"{which} {level}%" for which in ("Full", "Reduced") for level in PERCENTILES]
_FANS = [
    ResultTable(
        NAME, f"B{60 + 34 * index}", title, {"Time": TEXT, **dict.fromkeys(_LEVELS, _FIGURE)}, 31
    )
    for index, title in enumerate(_FAN_TITLES)
]


def build(is_matrix: bool = False) -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A2")
    sheet.break_before(43, 93, 127)
    sheet.widths(A=2, B=15)
    sheet.width("C:P", 12.14)
    sheet.title("Reduction: demonstration", "P")
    made_by.draw(sheet, "P")
    for table in (_SIDE_BY_SIDE, _ERRORS, _STATUTORY, _USES, _MARKET, *_FANS):
        table.draw(sheet)
    for area in ("C16:D22", "C61:H160"):
        sheet.round_large(area)
    sheet.highlight("C61:H125", '=$B$4="Scenarios"', styles.percent())
    verdicts = _SIDE_BY_SIDE.area("Verdict")
    sheet.highlight(
        verdicts, f'={verdicts.partition(":")[0]}="Understates"', styles.WARNING | styles.BOLD
    )
    first = _ERRORS.first
    sheet.down(first, METHODS.values(), TEXT)
    names = area_of(first.moved(-1, 2), 1, len(_NAMES))
    bars = [
        Line(method, names, area_of(first.moved(row, 2), 1, len(_NAMES)), colour)
        for row, (method, colour) in enumerate(zip(METHODS.values(), _COLOURS, strict=True))
    ]
    sheet.charts.append(
        Chart("Error against the full set", "B24", bars, "", "0%", size=(1340, 350), bars=True)
    )
    for fan, anchor in zip(_FANS, ("B43", "G43", "L43"), strict=True):
        lines = [
            fan.line(
                "Time", level, styles.NAVY if level.startswith("Full") else styles.ORANGE, 1.25
            )
            for level in _LEVELS
        ]
        is_fund = fan is _FANS[-1]
        title, axis = (
            fan.title + " (log scale)" * is_fund,
            "General" if is_fund or is_matrix else "0.0%",
        )
        sheet.charts.append(
            Chart(
                title,
                anchor,
                lines,
                "Year, or column",
                axis,
                size=(440, 295),
                to_horizon=True,
                log_scale=is_fund,
                varies=not is_fund,
            )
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
            METHODS[method],
            *(row["size"] for row in rows[:1]),
            *(row["error"] for row in rows[: len(MEASURES)]),
        ]
        for method, rows in by_method.items()
    )
    grouped = groupby(rows_of(picks.tables.get("fans", {})), key=lambda row: row[0])
    fans = [[row[1:] for row in rows] for _, rows in grouped] + [[]] * len(_FANS)
    made = (table.fill(rows) for table, rows in zip(_FANS, fans, strict=False))
    others = _STATUTORY.fills(chosen[len(MEASURES) :]) + _use_fills(picks)
    return [_SIDE_BY_SIDE.fill(chosen), _ERRORS.fill(errors), *others, *made]


def _use_fills(picks: Picks) -> list[Fill]:
    """A row for each use, with its errors across."""
    reserves, series = [], []
    for use, group in groupby(records_of(picks.tables.get("uses", {})), lambda row: row["use"]):
        rows = list(group)
        errors = [row["error"] for row in rows]
        if use in SERIES:
            series.append([series_title(use), *errors])
        else:
            reserves.append([use, rows[0]["full"], *errors])
    return _USES.fills(reserves) + _MARKET.fills(series)
