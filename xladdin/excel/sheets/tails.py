"""The part of Summary that generators are compared by, for one set or for two."""

from collections.abc import Iterator
from itertools import groupby

from xladdin.core.names import series_title
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Link, Sheet, area_of
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.result_tables import Columns, records_of
from xladdin.jobs.summary.tails import STATISTICS, SecondSet, Statistic, Tails

SHEET = "Summary"
TITLE = "Negative yields, low for long and the extremes"

_NEGATIVE = {
    "ever_negative": "Scenarios where it is ever below 0",
    "time_negative": "Share of the time below 0",
    "mean_negative": "Its mean while below 0",
    "lowest": "Its lowest value",
}
_NOTES = (
    "Low for long is the share of scenarios whose geometric mean yield",
    "over those years is below the level. A blank is a figure that the",
    "set is too short or too small to show. None is a pass or a fail.",
)


def _heading(each: Statistic) -> str:
    topics = {"percentile": "extreme percentiles", "low_for_long": "low for long"}
    wealth = " wealth" * (each.series == "US")
    return f"{series_title(each.series)}{wealth}: {topics.get(each.measure, 'negative values')}"


def _label(each: Statistic) -> str:
    match each.measure:
        case "percentile":
            return f"Year {each.years}, {each.level:g}%"
        case "low_for_long":
            return f"Below {each.level:.2%} for {each.years} years"
    return _NEGATIVE[each.measure]


def _lines() -> Iterator[str | Statistic]:
    for heading, statistics in groupby(STATISTICS, _heading):
        yield heading
        yield from statistics


_LINES = list(_lines())
_LABELS = ["Years measured", *(line if isinstance(line, str) else _label(line) for line in _LINES)]
_COLUMNS = {
    "figure": Column("Figure", TEXT),
    "first": Column("First set", styles.percent()),
    "second": Column("Second set", styles.percent()),
}
_TABLE = ResultTable(
    SHEET, "L84", TITLE, _COLUMNS, len(_LINES) + 3 + len(_NOTES), added=["figure"], spare=2
)
LINK = Link(TITLE, SHEET, area_of(_TABLE.first.moved(-2), 30, 5))


def draw(sheet: Sheet) -> None:
    _TABLE.draw(sheet)
    first = _TABLE.first
    sheet.down(first, _LABELS, TEXT)
    sheet.paint(area_of(first.moved(0, 3), 1, 2), {"num_format": "General"})
    for row, line in enumerate(_LINES, 1):
        if isinstance(line, str):
            sheet.paint(area_of(first.moved(row), 1, 5), styles.SECTION)
        elif line.series == "US":
            sheet.paint(area_of(first.moved(row, 3), 1, 2), styles.decimals(3))
    sheet.paint(area_of(first.moved(len(_LINES) + 1), len(_NOTES) + 2), styles.HINT)


def fills(first: Tails, second: SecondSet | None) -> list[Fill]:
    def column(tails: Tails) -> list[float | None]:
        figures = (None if isinstance(line, str) else tails.values.get(line) for line in _LINES)
        return [tails.years, *figures]

    others = column(second.tails) if second else [None] * len(_LABELS)
    columns: Columns = {"figure": _LABELS, "first": column(first), "second": others}
    named = f"Second set: {second.used.description}." if second else "No second set was named."
    notes = (_TABLE.row(figure=note) for note in (*_NOTES, named))
    return _TABLE.fills([*records_of(columns), *notes])
