"""Quick Estimate and Estimate: one contract, and its tail by each method."""

from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet
from xladdin.excel.forms import Form
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.jobs.estimate.inputs import METHODS, MOST_YEARS, EstimateContract, EstimateOptions
from xladdin.jobs.estimate.job import Estimate

INPUTS, RESULTS = "Quick Estimate", "Estimate"
_ESTIMATE_CONTRACT_CELLS = {
    "years": "C5", "periods_per_year": "C6", "account": "C7", "guarantee": "C8", "rollup": "C9",
    "total_fee": "C10", "rider_fee": "C11", "drift": "C14", "volatility": "C15", "rate": "C16",
    "qx": "G5:G64", "age": "C19", "sex": "C20", "mortality": "C21",
}  # fmt: skip
_ESTIMATE_OPTIONS_CELLS = {"method": "C24", "level": "C25", "paths": "C26", "seed": "C27"}

CONTRACT = Form(INPUTS, EstimateContract, _ESTIMATE_CONTRACT_CELLS)
OPTIONS = Form(INPUTS, EstimateOptions, _ESTIMATE_OPTIONS_CELLS)

_PERCENTS = ("rollup", "total_fee", "rider_fee", "drift", "volatility", "rate", "level")
_FIGURE = styles.decimals(5)
_METHODS = ResultTable(
    RESULTS,
    "B15",
    "The present value of claims less rider fees",
    {
        "method": Column("Method", TEXT),
        "var": Column("VaR", _FIGURE),
        "cte": Column("CTE", _FIGURE),
        "var_standard_error": Column("VaR's error", _FIGURE),
        "cte_standard_error": Column("CTE's error", _FIGURE),
        "milliseconds": Column("Milliseconds", {"num_format": "#,##0.0"}),
    },
    len(METHODS),
)


def build_inputs(contract: EstimateContract, options: EstimateOptions) -> Sheet:
    sheet = Sheet(INPUTS, portrait=True, one_page=True)
    sheet.widths(A=2, B=18, C=22, D=42, E=2, F=7, G=12)
    subtitle = "One GMDB on a lognormal fund. Rates are continuous. Press Quick estimate."
    sheet.title("Quick estimate", "G", subtitle)
    for row, heading in {4: "Contract", 13: "Market", 18: "Mortality", 23: "Estimate"}.items():
        sheet.band(f"B{row}:D{row}", heading)
    shown = dict(contract) | dict(options)
    shown["mortality"] = contract.mortality.name if contract.mortality else None
    for form in (CONTRACT, OPTIONS):
        for name in form.inputs:
            style = styles.percent() if name in _PERCENTS else styles.AMOUNT
            if name == "qx":
                form.draw(sheet, name, shown[name])
            else:
                form.draw_row(sheet, name, shown[name], style)
    sheet.across("F4", ["Year", "Death rate"], styles.SECTION | styles.RIGHT)
    sheet.down("F5", range(1, MOST_YEARS + 1), styles.REFERENCE)
    return sheet


def build_results() -> Sheet:
    sheet = Sheet(RESULTS, holds_results=True, one_page=True)
    sheet.widths(A=2, B=22, H=30)
    sheet.width("C:G", 14)
    sheet.title("Quick estimate: results", "H")
    made_by.draw(sheet, "H")
    _METHODS.draw(sheet)
    sheet.round_large("C16:F20")
    sheet.highlight("E16:F20", "=N(E16)>=1", styles.CENTS)
    notes = [
        "The bound's CTE is never above the true one. It is closest at high levels.",
        "The errors are the simulation's standard errors.",
    ]
    sheet.down("B22", notes, styles.HINT)
    return sheet


def fills(estimate: Estimate) -> list[Fill]:
    rows = (
        {"method": METHODS[name], **figures._asdict(), "milliseconds": figures.seconds * 1000}
        for name, figures in estimate.methods.items()
    )
    return [_METHODS.fill(rows)]
