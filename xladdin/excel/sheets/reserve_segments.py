"""Reserve Segments: the block by segment, gross beside net, and what its plans' terms assume."""

from xladdin.display.tables import sentence
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.sheets.reserve_report import GROSS_COLUMNS
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.result_tables import records_of
from xladdin.jobs.reserve.figures import GROSS_LABELS
from xladdin.jobs.reserve.report import Reserve
from xladdin.jobs.reserve.statutory.conventions import plan_conventions

NAME = "Reserve Segments"
CONVENTION_COLUMNS = {
    "kind": Column("Kind", TEXT),
    "section": Column("Section", TEXT),
    "text": Column("What it is", TEXT),
}

_REINSURANCE = ResultTable(
    NAME,
    "B5",
    "Net and gross of reinsurance",
    {
        "figure": Column("Figure", TEXT),
        "net": Column("Net"),
        "gross": Column("Gross"),
        "ceded": Column("Gross less net"),
    },
    len(GROSS_LABELS),
)
_CONVENTIONS = ResultTable(NAME, "B11", "Conventions and limits", CONVENTION_COLUMNS, 8)
_AMOUNTS = {
    "count": Column("Count", styles.AMOUNT),
    "account_value": Column("Account value"),
    "cash_value": Column("Cash value"),
    "cte70": Column("Share of CTE70"),
    "reserve": Column("Reserve"),
    **GROSS_COLUMNS,
}
_SEGMENTS = ResultTable(
    NAME, "B22", "By segment", {"segment": Column("Segment", TEXT)} | _AMOUNTS, 200
)


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True)
    sheet.widths(A=2, B=36)
    sheet.width("C:I", 15)
    sheet.title("The reserve by segment, net and gross", "I", "Nothing has been run yet.")
    for table in (_REINSURANCE, _CONVENTIONS, _SEGMENTS):
        table.draw(sheet)
    sheet.paint("E10:I10", styles.SECTION)
    sheet.paint("E11:I11", styles.TEXT_HEADING)
    sheet.highlight("B23:I23", '=$B$23<>""', styles.HEADLINE)
    return sheet


def is_needed(report: Reserve) -> bool:
    """Segments and reinsurance each bring a convention."""
    return bool(records_of(plan_conventions(report.valuation)))


def emptied() -> list[Fill]:
    note = "The last run had no segment, fixed account, second life or reinsurance."
    tables = (table.fill([]) for table in (_REINSURANCE, _CONVENTIONS, _SEGMENTS))
    return [Fill(NAME, "B2", [[note]]), *tables]


def fills(report: Reserve) -> list[Fill]:
    segments = records_of(report.tables.get("segments", {}))
    total = {"segment": "All contracts"} | {x: sum(row[x] for row in segments) for x in _AMOUNTS}
    note = "The tail is the whole block's, so one segment's gains offset another's losses."
    if len(segments) >= _SEGMENTS.most_rows:
        note += " segments.csv has the segments that do not fit here."
    return [
        Fill(NAME, "B2", [[note]]),
        _REINSURANCE.fill(
            {
                "figure": sentence(GROSS_LABELS[key]),
                "net": net,
                "gross": gross,
                "ceded": gross - net,
            }
            for key, net, gross in report.net_and_gross
        ),
        _CONVENTIONS.fill(records_of(plan_conventions(report.valuation))),
        _SEGMENTS.fill([total, *segments] if segments else []),
    ]
