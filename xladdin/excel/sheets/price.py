"""Price: a contract's values, fair fee and greeks, and how the simulation settles."""

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, ResultTable
from xladdin.files.result_tables import rows_of
from xladdin.jobs.price.job import CONVERGENCE_ROWS, Price

NAME = "Price"

_FIGURE = styles.decimals(4)
_LABELS = {
    "static": "Static: no surrender",
    "mixed": "Mixed: optimal surrender",
    "static pde": "PDE: no surrender",
    "pde": "PDE: optimal surrender",
}
_VALUES = ResultTable(
    NAME, "B15", "Value", {"Method": TEXT, "Value": _FIGURE, "Standard error": _FIGURE}, 4
)
_FIGURES = ResultTable(
    NAME,
    "F15",
    "By the chosen method",
    {"Fair fee": styles.percent(3), "Delta": _FIGURE, "Vega": _FIGURE, "Rho": _FIGURE},
    1,
)
_BOUNDS = ("Less two errors", "Plus two errors")
_CONVERGENCE = ResultTable(
    NAME,
    "B22",
    "Convergence",
    {"Paths": styles.MONEY, **dict.fromkeys(("Value", "Standard error", *_BOUNDS), _FIGURE)},
    CONVERGENCE_ROWS,
)


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, one_page=True, portrait=True)
    sheet.widths(A=2, B=24)
    sheet.width("C:I", 15)
    sheet.title("Variable annuity pricing: results", "I")
    made_by.draw(sheet, "I")
    for table in (_VALUES, _FIGURES, _CONVERGENCE):
        table.draw(sheet)
    sheet.round_large("C16:I30")
    sheet.row_heights.pop(_CONVERGENCE.first.row, None)
    sheet.put(
        "F17", "Vega and rho are for a change of 1, so divide by 100 for a point.", styles.HINT
    )
    lines = [
        _CONVERGENCE.line("Paths", "Value", styles.NAVY),
        *(_CONVERGENCE.line("Paths", bound, styles.SKY, 1.25) for bound in _BOUNDS),
    ]
    axis = {"log_base": 10, "min": 100}
    sheet.charts.append(
        Chart(
            "Value, as paths are added", "B32", lines, "Paths", "General", "#,##0", (900, 320), axis
        )
    )
    return sheet


def fills(price: Price) -> list[Fill]:
    settling = (
        [paths, value, error, value - 2 * error, value + 2 * error]
        for paths, value, error in rows_of(price.table)
    )
    values = (
        [_LABELS[name], value, error or None] for name, (value, error) in price.values.items()
    )
    return [
        _VALUES.fill(values),
        _FIGURES.fill([[price.fair_fee, *price.greeks]]),
        _CONVERGENCE.fill(settling),
    ]
