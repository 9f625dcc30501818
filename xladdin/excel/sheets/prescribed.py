"""Disclosures and Prescribed Audit: the evidence of the standard projection."""

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet
from xladdin.excel.sheets import reserve_report
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.result_tables import records_of
from xladdin.jobs.reserve.report import Reserve

DISCLOSURES, AUDIT = "Disclosures", "Prescribed Audit"

_DISCLOSED = {
    "disclosed_scenario": "Scenario",
    "effect_of_aggregation": "Effect of aggregation, in the prescribed run",
}
_PARTS = {
    "in_force": ("In force", styles.NAVY),
    "died": ("Died", styles.RED),
    "surrendered": ("Surrendered", styles.GREEN),
    "emptied": ("Account empty", styles.ORANGE),
    "annuitized": ("Annuitized", styles.SKY),
    "matured": ("Matured", styles.GREY),
}
_BY_YEAR = {"year": Column("Year", {})} | {
    key: Column(heading, styles.percent(1)) for key, (heading, _) in _PARTS.items()
}
_DECREMENTS = {
    "company": ResultTable(DISCLOSURES, "B25", "On your assumptions", _BY_YEAR, 150),
    "prescribed": ResultTable(DISCLOSURES, "J25", "On the prescribed assumptions", _BY_YEAR, 150),
}
_REVIEW = {
    "death_gapv": Column("Death benefit's value", styles.CENTS),
    "living_gapv": Column("Living benefit's value", styles.CENTS),
    "moneyness": Column("Moneyness", styles.percent(1)),
    "table_band": Column("Table's row, from", styles.percent(0)),
    "table_column": Column("Table's column", styles.RIGHT | {"shrink": True}),
    "surrender_rate": Column("Yearly surrender rate", styles.percent(2)),
}
_MONTH, *_OTHERS = reserve_report.TRAIL_COLUMNS.items()
_COHORT = "cohort", Column("First withdrawal", TEXT)
_COLUMNS = dict([_COHORT, _MONTH, *_OTHERS[:2], *_REVIEW.items(), *_OTHERS[2:]])
_TRAIL = ResultTable(AUDIT, "B4", "", _COLUMNS, 20_000, added=["fixed_account"])


def build() -> list[Sheet]:
    sheet = Sheet(DISCLOSURES, holds_results=True, headings="24:25")
    sheet.widths(A=2, I=3)
    for columns in ("B:H", "J:P"):
        sheet.width(columns, 13)
    subtitle = "VM-21 6.A.1.a and VM-31 3.F.14, on the scenario whose reserve is nearest the CTE70."
    sheet.title("Disclosures", "P", subtitle)
    sheet.down("B4", _DISCLOSED.values(), styles.BOLD)
    sheet.put("F5", None, styles.MONEY)
    for table, anchor in zip(_DECREMENTS.values(), ("B7", "J7"), strict=True):
        table.draw(sheet)
        lines = [table.line("year", key, colour) for key, (_, colour) in _PARTS.items()]
        title = f"{table.title}, by today's account value"
        sheet.charts.append(
            Chart(title, anchor, lines, "Year", "0%", size=(670, 310), to_horizon=True)
        )
    return [sheet, reserve_report.listing(_TRAIL, "Audit trail of the standard projection")]


def emptied() -> list[Fill]:
    return [
        *(table.fill([]) for table in _DECREMENTS.values()),
        *_TRAIL.fills([]),
        Fill(DISCLOSURES, "F4:F5", []),
        Fill(AUDIT, "B2", [["The last run had none."]]),
    ]


def fills(report: Reserve) -> list[Fill]:
    trail, by_year = report.tables["prescribed_audit"], records_of(report.tables["decrements"])
    note = (
        f"Contract {trail['id'][0]} on scenario {trail['scenario'][0]}, a cohort at a time. The "
        "values and the table's cell are those that set the policy year's surrender rate."
    )
    return [
        Fill(DISCLOSURES, "F4:F5", [[report.disclosed[key]] for key in _DISCLOSED]),
        *(
            table.fill(row for row in by_year if row["run"] == run)
            for run, table in _DECREMENTS.items()
        ),
        *_TRAIL.fills(records_of(trail)),
        Fill(AUDIT, "B2", [[note]]),
    ]
