"""Reserve Comparison: a block's reserve on two sets of scenarios, side by side."""

from collections.abc import Mapping, Sequence

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet
from xladdin.excel.sheets import made_by, outside
from xladdin.excel.sheets.reserve_report import PERCENTILE, PERCENTILES
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.result_tables import records_of
from xladdin.jobs.reserve.figures import FIGURES
from xladdin.jobs.reserve.outcomes import OnScenarios
from xladdin.jobs.reserve.report import Reserve

NAME = "Reserve Comparison"

_SETS = {"first": Column("First set"), "second": Column("Second set")}
_FIGURES = ResultTable(
    NAME,
    "B15",
    "The reserve",
    {
        "figure": Column("Figure", TEXT),
        **_SETS,
        "change": Column("Change", {"num_format": "+#,##0;-#,##0;0"}),
        "relative_change": Column("Change, %", {"num_format": "+0.0%;-0.0%;0.0%"}),
    },
    len(FIGURES),
)
_DISTRIBUTION = ResultTable(
    NAME,
    "H15",
    "Scenario reserve above cash value",
    {"level": PERCENTILE, **_SETS},
    len(PERCENTILES),
)


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, one_page=True)
    sheet.widths(A=2, B=36, G=3, K=14)
    sheet.width("C:F", 13)
    sheet.width("H:J", 13)
    sheet.title(
        "The reserve on two sets of scenarios", "K", "The contracts and the basis are the same."
    )
    made_by.draw(sheet, "K")
    for table in (_FIGURES, _DISTRIBUTION):
        table.draw(sheet)
    for cell, (_, style) in zip("BCDEF", _FIGURES.columns.values(), strict=True):
        sheet.put(f"{cell}17", None, style | styles.HEADLINE)
    lines = [
        _DISTRIBUTION.line("level", name, colour, 2.25)
        for name, colour in zip(_SETS, (styles.NAVY, styles.ORANGE), strict=True)
    ]
    axis = {"max": 1, "major_unit": 0.1}
    title, below = _DISTRIBUTION.title, str(_FIGURES.first.moved(len(FIGURES) + 1))
    sheet.charts.append(Chart(title, below, lines, "Percentile", "#,##0", "0%", (640, 280), axis))
    return sheet


def emptied() -> list[Fill]:
    advice = f"To compare two sets of scenarios, name the second on {outside.NAME}."
    said = made_by.fill(NAME, {"No second set": advice}, ())
    return [said, made_by.made_up(NAME, None), _FIGURES.fill([]), _DISTRIBUTION.fill([])]


def fills(
    report: Reserve, second: OnScenarios, lines: Mapping[str, str], warnings: Sequence[str]
) -> list[Fill]:
    """`lines` describe the contracts and the basis."""
    both, described = {"first": report, "second": second}, {}
    for key, found in both.items():
        name, about = _SETS[key].heading, found.used.lines
        described[name] = about["Scenarios"]
        detail = "Annual returns" if "Annual returns" in about else "Model"
        described[f"{name}: {detail.lower()}"] = about[detail]
    levels = (percentile / 100 for percentile in PERCENTILES)
    return [
        made_by.made_up(NAME, report.made_up),
        made_by.fill(NAME, described | dict(lines), warnings),
        _FIGURES.fill(
            row | {"figure": FIGURES[row["figure"]].label}
            for row in records_of(report.tables["comparison"])
        ),
        _DISTRIBUTION.fill(
            {"level": level}
            | {key: found.distribution.var(level) - found.cash_value for key, found in both.items()}
            for level in levels
        ),
    ]
