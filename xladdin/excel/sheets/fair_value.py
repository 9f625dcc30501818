"""Fair Value: a block's value in the market, its Greeks, and the martingale test."""

from xladdin.core.names import FUNDS, TENORS
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet, area_of
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.result_tables import records_of
from xladdin.jobs.value.cases import ALL
from xladdin.jobs.value.martingale import FAILS
from xladdin.jobs.value.report import FLOWS, GREEKS, FairValue

NAME = "Fair Value"

_MEAN = {"value": Column("Amount"), "standard_error": Column("Standard error")}
_FIGURE = {"figure": Column("Figure", TEXT)} | _MEAN
_VALUES = ResultTable(NAME, "B15", "Present values", _FIGURE, len(FLOWS))
_GREEKS = ResultTable(NAME, "F15", "Greeks", _FIGURE, len(GREEKS))
_PARTS = {
    "delta": ResultTable(
        NAME, "B33", "Delta by fund", {"part": Column("Fund", TEXT)} | _MEAN, len(FUNDS)
    ),
    "rho": ResultTable(
        NAME, "F33", "Rho by tenor", {"part": Column("Tenor", TEXT)} | _MEAN, len(TENORS)
    ),
}
_RATIO = styles.decimals(4)
_TEST = ResultTable(
    NAME,
    "B61",
    "The martingale test: each fund's mean discounted wealth, and the mean discount factor",
    {
        "series": Column("Series", TEXT),
        "year": Column("Year", {}),
        "mean": Column("Mean", _RATIO),
        "gap": Column("", {}),
        "expected": Column("Should be", _RATIO),
        "standard_error": Column("Standard error", _RATIO),
        "verdict": Column("Verdict", styles.RIGHT),
    },
    5 * (len(FUNDS) + 1),
)
_NOTES = area_of("B26", 5)


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, portrait=True, print_scale=74)
    sheet.break_before(60)
    sheet.widths(A=2, B=22, C=15, D=15, E=2, F=22, G=15, H=15, I=12)
    subtitle = "Claims less rider fees, before reinsurance. A positive value is a liability."
    sheet.title("Fair value of the guarantees", "I", subtitle)
    made_by.draw(sheet, "I")
    for table in (_VALUES, _GREEKS, *_PARTS.values(), _TEST):
        table.draw(sheet)
    sheet.put(_VALUES.first, None, TEXT | styles.HEADLINE)
    sheet.paint(area_of(_VALUES.first.moved(0, 1), 1, 2), styles.MONEY | styles.HEADLINE)
    sheet.paint(_NOTES, styles.HINT)
    sheet.highlight(_TEST.area("verdict"), f'=H62="{FAILS}"', styles.WARNING | styles.BOLD)
    for (greek, table), anchor in zip(_PARTS.items(), ("B45", "F45"), strict=True):
        bars = [table.line("part", "value", styles.NAVY)]
        sheet.charts.append(
            Chart(GREEKS[greek], anchor, bars, "", "#,##0", size=(385, 280), bars=True)
        )
    return sheet


def fills(result: FairValue) -> list[Fill]:
    parts = [row for row in records_of(result.tables["greeks"]) if row["part"] != ALL]
    test = (_TEST.row(**row) for row in records_of(result.tables["martingale_test"]))
    means = {key: mean._asdict() for key, mean in result.means.items()}
    return [
        *(
            table.fill({"figure": labels[key]} | means[key] for key in labels if key in means)
            for table, labels in ((_VALUES, FLOWS), (_GREEKS, GREEKS))
        ),
        *(table.fill(x for x in parts if x["greek"] == greek) for greek, table in _PARTS.items()),
        Fill(NAME, _NOTES, [[note] for note in result.notes]),
        _TEST.fill(test),
    ]
