"""Price: a contract's values, fair fee and greeks, and how the simulation settles."""

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.result_tables import records_of
from xladdin.jobs.price.job import CONVERGENCE_ROWS, Greeks, Price

NAME = "Price"

_FIGURE = styles.decimals(4)
_LABELS = {
    "static": "Static: no surrender",
    "mixed": "Mixed: optimal surrender",
    "static pde": "PDE: no surrender",
    "pde": "PDE: optimal surrender",
}
_VALUE = {"value": Column("Value", _FIGURE), "standard_error": Column("Standard error", _FIGURE)}
_VALUES = ResultTable(NAME, "B15", "Value", {"method": Column("Method", TEXT), **_VALUE}, 4)
_FIGURES = ResultTable(
    NAME,
    "F15",
    "By the chosen method",
    {"fair_fee": Column("Fair fee", styles.percent(3))}
    | {greek: Column(greek.capitalize(), _FIGURE) for greek in Greeks._fields},
    1,
)
_BOUNDS = {"low": Column("Less two errors", _FIGURE), "high": Column("Plus two errors", _FIGURE)}
_CONVERGENCE = ResultTable(
    NAME, "B22", "Convergence", {"paths": Column("Paths"), **_VALUE, **_BOUNDS}, CONVERGENCE_ROWS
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
        _CONVERGENCE.line("paths", "value", styles.NAVY),
        *(_CONVERGENCE.line("paths", bound, styles.SKY, 1.25) for bound in _BOUNDS),
    ]
    axis = {"log_base": 10, "min": 100}
    sheet.charts.append(
        Chart(
            "Value, as paths are added", "B32", lines, "Paths", "General", "#,##0", (900, 320), axis
        )
    )
    return sheet


def fills(price: Price) -> list[Fill]:
    settling = records_of(price.table)
    for row in settling:
        reach = 2 * row["standard_error"]
        row.update(low=row["value"] - reach, high=row["value"] + reach)
    values = (
        {"method": _LABELS[name], "value": value, "standard_error": error or None}
        for name, (value, error) in price.values.items()
    )
    return [
        _VALUES.fill(values),
        _FIGURES.fill([{"fair_fee": price.fair_fee, **price.greeks._asdict()}]),
        _CONVERGENCE.fill(settling),
    ]
