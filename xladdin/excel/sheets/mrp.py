"""MRP: the mean reversion point of every month, in live formulas on the history."""

from xladdin.airg.history import History
from xladdin.core.names import TWENTY_YEARS
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Formula, Line, Sheet, reference
from xladdin.excel.sheets import history as history_sheet

NAME = "MRP"
_FIRST_ROW = 18
_LAST_ROW = _FIRST_ROW + history_sheet.CAPACITY - 1
_HEADINGS = ["Year", "Month", "20-year yield", "Median of 600", "Mean of 36", None, None,
             "Mean of 120", "Before rounding", "MRP in force"]  # fmt: skip
_NOTES = (
    "From the monthly 20-year yield:",
    "    20% of the median of the last 600 months",
    "    30% of the mean of the last 120 months",
    "    50% of the mean of the last 36 months",
    "",
    "December's figure, rounded to the nearest 0.25%,",
    "is in force for the whole of the next year.",
    "",
    "Early windows are as long as the history allows.",
    "Add months on Historical Curves; this sheet follows.",
)


def _column(letter: str) -> str:
    return f"{letter}{_FIRST_ROW}:{letter}{_LAST_ROW}"


def lookup_formula(start: str) -> str:
    """The MRP for the start month in a cell, as `History.mean_reversion_point` gives it."""
    december = history_sheet.row_formula(f"INT({start}/100)-1", "12")
    raw, in_force = reference(NAME, _column("I")), reference(NAME, _column("J"))
    count = history_sheet.COUNT
    from_december = f"ROUND(INDEX({raw},MAX(1,{december}))*400,0)/400"
    return f"IF({december}>{count},INDEX({in_force},{count}),{from_december})"


def build(history: History) -> Sheet:
    sheet = Sheet(NAME, portrait=True, headings="17:17")
    sheet.width("A:B", 8)
    sheet.width("C:E", 15, styles.percent(4))
    sheet.width("F:G", 1.5)
    sheet.width("H:I", 15, styles.percent(4))
    sheet.width("J", 14, styles.BOLD | styles.percent())
    sheet.width("K", 3)
    sheet.title("Mean reversion point", "N", first="A")
    sheet.down("A3", _NOTES)
    sheet.across(f"A{_FIRST_ROW - 1}", _HEADINGS, styles.HEADING)
    sheet.width("L:N", 11, styles.REFERENCE | styles.decimals(4))
    sheet.across(
        f"L{_FIRST_ROW - 1}", ["For the chart", "20-year", "MRP"], styles.HINT | styles.RIGHT
    )
    months = history.months
    for index in range(history_sheet.CAPACITY):
        row = _FIRST_ROW + index
        results = _results(history, months[min(index, len(months) - 1)])
        empty = f"'{history_sheet.NAME}'!{history_sheet.cell_of(index, '20y')}=\"\""
        for letter, formula in _formulas(index).items():
            result = results[letter] if index < len(months) else ""
            sheet.put(f"{letter}{row}", Formula(f'=IF({empty},"",{formula})', result))
        # A chart would draw "" as zero, so its own columns repeat the last month instead.
        for letter, formula in {"L": f"A{row}+B{row}/12", "M": f"C{row}", "N": f"J{row}"}.items():
            text = f"=IF({empty},{letter}{row - 1},{formula})"
            sheet.put(f"{letter}{row}", Formula(text, results[letter]))
    lines = [
        Line("20-year yield", _column("L"), _column("M"), styles.SKY),
        Line("MRP in force", _column("L"), _column("N"), styles.NAVY, 2),
    ]
    title, years = "The 20-year yield and the MRP", {"min": history.first // 1000 * 10}
    sheet.charts.append(Chart(title, "E3", lines, "", "0%", "0", (620, 270), years))
    return sheet


def _formulas(index: int) -> dict[str, str]:
    row = _FIRST_ROW + index

    def window(months: int) -> str:
        return f"C{max(_FIRST_ROW, row - months + 1)}:C{row}"

    copied = zip("ABC", ("year", "month", "20y"), strict=True)
    in_force = f"IF(B{row}=1,ROUND(I{row - 1}*400,0)/400,J{row - 1})"
    return {
        **{to: f"'{history_sheet.NAME}'!{history_sheet.cell_of(index, of)}" for to, of in copied},
        "D": f"MEDIAN({window(600)})",
        "E": f"AVERAGE({window(36)})",
        "H": f"AVERAGE({window(120)})",
        "I": f"0.2*D{row}+0.3*H{row}+0.5*E{row}",
        "J": in_force if index else f"ROUND(I{row}*400,0)/400",
    }


def _results(history: History, month: int) -> dict[str, float]:
    averages = history.averages(month)
    long = float(history.curve(month)[TWENTY_YEARS])
    year, number = divmod(month, 100)
    mrp = history.mean_reversion_point(month)
    values = (year, number, long, *averages, averages.raw, mrp, year + number / 12, long, mrp)
    return dict(zip("ABCDEHIJLMN", values, strict=True))
