"""Valuation: a small block's reserve and fair value in formulas alone, for the button Help."""

from collections.abc import Mapping

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Formula, Line, Sheet, area_of
from xladdin.excel.functions.declaration import Called, Ref, Table
from xladdin.files.grid import Cell, cells_of, corners_of

NAME = "Valuation"

_INPUTS: dict[str, tuple[str, Table]] = {
    "Contracts": (
        "B5",
        [
            ["id", "sex", "age", "benefit", "guarantee", "rider_fee", "US", "INTGOV"],
            ["A", "M", 75, "rop", 120_000, 0.002, 80_000, 20_000],
            ["B", "F", 68, "ratchet", 260_000, 0.003, 200_000, 0],
            ["C", "F", 80, "rop", 90_000, 0.002, 30_000, 40_000],
        ],
    ),
    "Basis": ("B11", [["mortality", "iam2012"], ["lapse", 0.05], ["expense_rate", 0.001]]),
    "Scenarios": ("E11", [["start", 202512], ["set", 1000]]),
    "Market": ("H11", [["start", 202512], ["volatility.US", 0.18], ["volatility.INTGOV", 0.04]]),
}
_CONTRACTS, _BASIS, _MARKET = (
    Ref(area_of(corner, len(rows), len(rows[0])))
    for corner, rows in map(_INPUTS.__getitem__, ("Contracts", "Basis", "Market"))
)
_SET, _RESERVE, _VALUE = Ref("C16"), Ref("C17"), Ref("C18")
_HANDLES = {
    "Scenarios": Called("SCENARIO_SET", (Ref("F11"), None, None, None, Ref("E12:F12"))),
    "Reserve": Called("VA_RESERVE", (_CONTRACTS, _BASIS, _SET)),
    "Fair value": Called("VA_VALUE", (_CONTRACTS, _BASIS, _MARKET, True)),
}
_FIGURES = {
    **dict.fromkeys(("cash_value", "cte70", "cte70_standard_error", "cte98"), _RESERVE),
    **dict.fromkeys(("value", "standard_error", "delta"), _VALUE),
}
_FIRST_HANDLE, _FIRST_FIGURE, _FIRST_LEVEL = Cell.at("C16"), Cell.at("C21"), Cell.at("C30")
_LEVELS = (0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)


def _formulas() -> dict[Cell, Called]:
    formulas = {_FIRST_HANDLE.moved(row): call for row, call in enumerate(_HANDLES.values())}
    for row, handle in enumerate(_FIGURES.values()):
        at = _FIRST_FIGURE.moved(row)
        formulas[at] = Called("XLADDIN_GET", (handle, Ref(str(at.moved(0, -1)))))
    reserves = Called("XLADDIN_GET", (_RESERVE, "scenarios.reserve"))
    for at in map(_FIRST_LEVEL.moved, range(len(_LEVELS))):
        formulas[at] = Called("RISK_VAR", (reserves, Ref(str(at.moved(0, -1)))))
    return formulas


FORMULAS: Mapping[Cell, Called] = _formulas()
"""In an order in which they can be calculated."""


def build() -> Sheet:
    sheet = Sheet(NAME, portrait=True, one_page=True)
    sheet.widths(A=2, B=21, C=11)
    sheet.width("D:G", 11)
    sheet.widths(H=17, I=11)
    subtitle = "Change a blue cell, and the handles and figures that depend on it follow."
    sheet.title("A valuation in formulas", "I", subtitle)
    for heading, (corner, rows) in _INPUTS.items():
        first = Cell.at(corner)
        sheet.band(area_of(first.moved(-1), 1, len(rows[0])), heading)
        for down, row in enumerate(rows):
            sheet.across(first.moved(down), row, styles.INPUT)
        is_table = len(rows[0]) > 2
        names = area_of(first, 1, len(rows[0])) if is_table else area_of(first, len(rows))
        sheet.paint(names, styles.HEADING if is_table else styles.PLAIN)
    for first, heading, labels, style in (
        (_FIRST_HANDLE, "Handles", list(_HANDLES), styles.PLAIN),
        (_FIRST_FIGURE, "Figures", list(_FIGURES), styles.PLAIN),
        (
            _FIRST_LEVEL,
            "Percentiles of the reserve",
            _LEVELS,
            styles.percent(0) | {"align": "left"},
        ),
    ):
        sheet.band(area_of(first.moved(-1, -1), 1, 8), heading)
        sheet.down(first.moved(0, -1), labels, style)
    _calculate(sheet)
    points = (area_of(_FIRST_LEVEL.moved(0, right), len(_LEVELS)) for right in (-1, 0))
    line = Line("Reserve", next(points), next(points), styles.NAVY, 2.25)
    axis = {"max": 1, "major_unit": 0.2}
    sheet.charts.append(
        Chart("Scenario reserves", "B42", [line], "Percentile", "#,##0", "0%", (760, 300), axis)
    )
    return sheet


def _calculate(sheet: Sheet) -> None:
    values = {cell: value for cell, (value, _) in sheet.cells.items()}

    def cells_at(area: str) -> Table:
        (top, _), (bottom, _) = corners_of(area)
        return [[values[x] for x in cells_of(area) if x.row == y] for y in range(top, bottom + 1)]

    for cell, call in FORMULAS.items():
        values[cell] = call.result(cells_at)[0][0]
        sheet.put(cell, Formula(f"={call.text}", values[cell]), styles.MONEY)
        sheet.put(cell.moved(0, 3), f"={call.text}", styles.HINT)
