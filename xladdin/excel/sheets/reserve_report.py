"""Reserve, Reserve Contracts and Reserve Audit: a reserve and its explanation."""

from typing import Any

import numpy as np

from xladdin.core.arrays import Ints
from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, Column, ResultTable
from xladdin.files.grid import Cell, column_letters
from xladdin.files.result_tables import Columns, records_of
from xladdin.jobs.reserve.basis import MOST_SHOCKS
from xladdin.jobs.reserve.figures import FIGURES, LEVELS
from xladdin.jobs.reserve.report import Reserve
from xladdin.reserves.cash_flows import CASH_FLOWS, OF_PLANS

NAME, CONTRACTS, AUDIT = "Reserve", "Reserve Contracts", "Reserve Audit"

_ABOVE = Column("Above cash value")
PERCENTILES = (*range(0, 70, 10), *range(70, 95, 5), 92.5, 95, 97, 98, 99, 99.5, 100)
PERCENTILE = Column("Percentile", styles.percent(1))
_FLOWS = {key: Column(flow.label) for key, flow in CASH_FLOWS.items()}
# An older workbook's sheets lack these, so they come last.
_LIVING, _OF_PLANS = _FLOWS.pop("living_claims"), {key: _FLOWS.pop(key) for key in OF_PLANS}

GROSS_COLUMNS = {
    "gross_cte70": Column("Share of CTE70, gross"),
    "gross_reserve": Column("Reserve, gross"),
}
_HEADLINE = ResultTable(
    NAME,
    "B15",
    "The reserve",
    {
        "measure": Column("Measure", TEXT),
        "amount": Column("Amount"),
        "above": _ABOVE,
        "error": Column("Sampling error"),
        "var": Column("VaR"),
    },
    5,
)
_WORST = ResultTable(
    NAME,
    "B41",
    "The worst scenarios, with their present values",
    {
        "scenario": Column("Scenario", TEXT),
        "weight": Column("Weight", styles.percent(3)),
        "reserve": Column("Reserve"),
        **{f"pv_{key}": column for key, column in _FLOWS.items()},
        "year": Column("Binding year", {}),
        "pv_living_claims": _LIVING,
    },
    10,
    added=["pv_living_claims"],
)
_SENSITIVITIES = ResultTable(
    NAME,
    "B54",
    "Sensitivities, on the same scenarios",
    {
        "case": Column("Case", TEXT),
        **{key: Column(FIGURES[key].label) for key in ("cash_value", *LEVELS)},
        "cte70_above_cash_value": Column("CTE70 above cash value"),
        "change": Column("Change above cash value"),
    },
    1 + 4 * MOST_SHOCKS,
)
_DISTRIBUTION = ResultTable(
    NAME,
    "K15",
    "Distribution",
    {"level": PERCENTILE, "reserve": Column("Reserve"), "above": _ABOVE},
    len(PERCENTILES),
)
_TAIL = ResultTable(
    NAME,
    "K41",
    "Mean cash flows over the CTE70's scenarios, not discounted",
    {
        "year": Column("Year", {}),
        **_FLOWS,
        "net_cash_flow": Column("Net"),
        "account_value": Column("Account value"),
        "living_claims": _LIVING,
        **_OF_PLANS,
    },
    150,
    added=["living_claims", "interest_margin"],
)
_SHARES = ResultTable(
    CONTRACTS,
    "B4",
    "",
    {
        "id": Column("Contract", TEXT),
        "row": Column("In-force row", {}),
        "count": Column("Count", {}),
        "account_value": Column("Account value"),
        "cash_value": Column("Cash value"),
        "cte70": Column("Share of CTE70"),
        "cte70_above_cash_value": _ABOVE,
        "reserve": Column("Statutory reserve"),
        "segment": Column("Segment", styles.RIGHT),
        **GROSS_COLUMNS,
    },
    10_000,
    added=["reserve", "segment"],
)
_CENTS = styles.CENTS
_SIX = styles.decimals(6)
TRAIL_COLUMNS = {
    "month": Column("Month", styles.PLAIN),
    "age": Column("Age", styles.PLAIN),
    "policy_year": Column("Policy year", styles.PLAIN),
    "growth": Column("Growth", _SIX),
    "account": Column("Account", _CENTS),
    "withdrawal": Column("Withdrawal", _CENTS),
    "rollup_base": Column("Roll-up base", _CENTS),
    "ratchet_base": Column("Ratchet base", _CENTS),
    "guarantee": Column("Guarantee", _CENTS),
    "death_rate": Column("Death rate", _SIX),
    "lapse_rate": Column("Lapse rate", _SIX),
    "in_force": Column("In force at the end", _SIX),
    "fees": Column(CASH_FLOWS["fees"].label, _CENTS),
    "claims": Column(CASH_FLOWS["claims"].label, _CENTS),
    "expenses": Column(CASH_FLOWS["expenses"].label, _CENTS),
    "surrender_charges": Column(CASH_FLOWS["surrender_charges"].label, _CENTS),
    "net_cash_flow": Column("Net cash flow", _CENTS),
    "discount": Column("Discount", _SIX),
    "account_value": Column("Account value", _CENTS),
    "cash_value": Column("Cash value", _CENTS),
    "living_base": Column("Living base", _CENTS),
    "living_balance": Column("GMWB balance", _CENTS),
    "living_fee": Column("Living fee", _CENTS),
    "guaranteed_withdrawal": Column("Guaranteed withdrawal", _CENTS),
    "annuitized": Column("Annuitized", _SIX),
    "income": Column("Income in payment", _CENTS),
    "living_claims": Column(CASH_FLOWS["living_claims"].label, _CENTS),
    "fixed_account": Column("Fixed account", _CENTS),
    "credited": Column("Credited", _SIX),
    **{key: Column(CASH_FLOWS[key].label, _CENTS) for key in OF_PLANS},
}
_TRAIL = ResultTable(AUDIT, "B4", "", TRAIL_COLUMNS, 1800, added=["living_base", "fixed_account"])
_WIDEST_PAGE = 200
_TITLE = "Stochastic reserve"
_LIMITS = (
    "A stochastic reserve on a simple asset yield, net of any reinsurance, before any hedge or tax."
)


def build() -> list[Sheet]:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A2", portrait=True, print_scale=64)
    sheet.break_before("K")
    sheet.widths(A=2, B=22)
    sheet.width("C:T", 13)
    sheet.title(_TITLE, "T", _LIMITS)
    made_by.draw(sheet, "T")
    for table in (_HEADLINE, _WORST, _SENSITIVITIES, _DISTRIBUTION, _TAIL):
        table.draw(sheet)
    sheet.put("B18", None, TEXT | styles.HEADLINE)
    sheet.paint("C18:F18", styles.MONEY | styles.HEADLINE)
    sheet.put("B21", None, styles.HINT)
    tail = [_DISTRIBUTION.line("level", "above", styles.NAVY, 2.25)]
    colours = {
        "claims": styles.RED,
        "living_claims": styles.ORANGE,
        "fees": styles.GREEN,
        "expenses": styles.GREY,
        "net_cash_flow": styles.NAVY,
    }
    flows = [_TAIL.line("year", name, colour) for name, colour in colours.items()]
    axis = {"max": 1, "major_unit": 0.1}
    sheet.charts += [
        Chart(
            "Scenario reserve above cash value",
            "B23",
            tail,
            "Percentile",
            "#,##0",
            "0%",
            (435, 320),
            axis,
        ),
        Chart(
            "Cash flows in the tail",
            "F23",
            flows,
            "Year",
            "#,##0",
            size=(470, 320),
            to_horizon=True,
        ),
    ]
    return [
        sheet,
        listing(_SHARES, "Each contract's share", 16),
        listing(_TRAIL, "Audit trail"),
    ]


def listing(table: ResultTable, title: str, width: float = 12) -> Sheet:
    sheet = Sheet(table.sheet, holds_results=True, frozen_at="C5", gridlines=True, headings="4:4")
    if len(table.columns) * width > _WIDEST_PAGE:
        sheet.print_scale = 68
    sheet.width("A", 2)
    sheet.title(title, column_letters(len(table.columns)), "Nothing has been run yet.")
    table.draw(sheet, width)
    return sheet


def fills(report: Reserve) -> list[Fill]:
    cash, tables = report.cash_value, report.tables
    headline = [
        _HEADLINE.row(measure="Account value", amount=report.account_value),
        _HEADLINE.row(measure="Cash value", amount=cash),
    ]
    for name, level in LEVELS.items():
        cte, error, var = report.cte(level), report.standard_error(level), report.var(level)
        headline.append(
            _HEADLINE.row(measure=name.upper(), amount=cte, above=cte - cash, error=error, var=var)
        )
    note = "The reserve is CTE70. The errors are those of as many equally likely random scenarios."
    if None in map(report.standard_error, LEVELS.values()):
        note = (
            "The reserve is CTE70. An error needs a tail of ten or more equally likely random "
            "scenarios, not all at the floor."
        )
    worst = np.argsort(-report.outcome.unfloored, kind="stable")[: _WORST.most_rows]
    by_scenario = {**tables["scenarios"], "year": report.outcome.binding_years}
    levels = [percentile / 100 for percentile in PERCENTILES]
    amounts = {level: report.distribution.var(level) for level in levels}
    change = Cell.at(_SENSITIVITIES.area("change")).moved(-1)
    return [
        # An older workbook's sheet says that it has no living benefits, and has a bare "Change".
        Fill(NAME, str(change), [[_SENSITIVITIES.columns["change"].heading]]),
        Fill(NAME, "B1:B2", [[_TITLE], [_LIMITS]]),
        _HEADLINE.fill(headline),
        Fill(NAME, "B21", [[note]]),
        *_WORST.fills(_records_at(by_scenario, worst)),
        _SENSITIVITIES.fill(records_of(tables["sensitivities"])),
        _DISTRIBUTION.fill(
            {"level": level, "reserve": amount, "above": amount - cash}
            for level, amount in amounts.items()
        ),
        *_TAIL.fills(records_of(tables["tail_cash_flows"])),
        *_contract_fills(report),
        *_audit_fills(report),
    ]


def _contract_fills(report: Reserve) -> list[Fill]:
    table, count = report.tables["contracts"], len(report.inforce.ids)
    order = np.argsort(-np.asarray(table["cte70_above_cash_value"]), kind="stable")
    unasked = {} if report.statutory else dict.fromkeys(("reserve", "gross_reserve"))
    rows = (_SHARES.row(**row | unasked) for row in _records_at(table, order[: _SHARES.most_rows]))
    note = "Those furthest above their cash value come first. The shares add up to the CTE70."
    if count > _SHARES.most_rows:
        note = f"The {_SHARES.most_rows:,} furthest above cash value. contracts.csv has them all."
    return [*_SHARES.fills(rows), Fill(CONTRACTS, "B2", [[note]])]


def _records_at(table: Columns, rows: Ints) -> list[dict[str, Any]]:
    def some(column: Any) -> Any:
        return column[rows] if isinstance(column, np.ndarray) else [column[row] for row in rows]

    return records_of({key: some(column) for key, column in table.items()})


def _audit_fills(report: Reserve) -> list[Fill]:
    trail = report.tables["audit"]
    note = (
        f"Contract {trail['id'][0]} on scenario {trail['scenario'][0]}. The account and the bases "
        "are of one contract. Cash flows, values and income are of all that are in force."
    )
    return [
        *_TRAIL.fills(records_of(trail)),
        Fill(AUDIT, "B2", [[note]]),
    ]
