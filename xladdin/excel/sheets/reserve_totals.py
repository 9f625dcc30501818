"""Reserve Totals: the control totals of the contracts that were last checked or reserved."""

from collections.abc import Sequence

from xladdin.core.names import FUNDS
from xladdin.core.riders import RIDERS
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.jobs.reserve import controls
from xladdin.reserves.contracts import BENEFITS

NAME = "Reserve Totals"

_AMOUNTS = ResultTable(
    NAME,
    "B5",
    "By benefit and by fund",
    {
        "item": Column("Item", TEXT),
        "count": Column("Count", styles.AMOUNT),
        "account_value": Column("Account value", styles.CENTS),
        "guarantee": Column("Guarantee", styles.CENTS),
    },
    len(BENEFITS) + len(RIDERS) + len(FUNDS) + 1,  # and the fixed account
)
_NOTES, _MOST_NOTES = "B27:C56", 30


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, one_page=True)
    sheet.widths(A=2, B=18, F=60)
    sheet.width("C:E", 19)
    sheet.title("Control totals", "F", "Press Check or Reserve.")
    _AMOUNTS.draw(sheet)
    sheet.band("B26:F26", "What was read")
    sheet.paint("B27:B56", styles.BOLD)
    sheet.highlight(_NOTES, '=$B27="Warning"', styles.WARNING)
    return sheet


def fills(totals: controls.Totals, warnings: Sequence[str], button: str) -> list[Fill]:
    lines = {"Contracts": totals["source"]} | controls.in_words(totals)
    notes = [*map(list, lines.items()), *(["Warning", warning] for warning in warnings)]
    notes += map(list, controls.segments_in_words(totals).items())
    if len(notes) > _MOST_NOTES:
        more = f"{len(notes) - _MOST_NOTES + 1} more lines do not fit. xladdin check prints them."
        notes[_MOST_NOTES - 1 :] = [["Warning", more]]
    made = f"Made by {button}. Tie these to your source before you rely on the reserve."
    return [
        Fill(NAME, "B2", [[made]]),
        _AMOUNTS.fill(controls.amount_rows(totals)),
        Fill(NAME, _NOTES, notes),
    ]
