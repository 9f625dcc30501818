"""Reserve, Reserve Contracts and Reserve Audit: a reserve and its explanation."""

from typing import Any

import numpy as np

from xladdin.excel import styles
from xladdin.excel.canvas import Chart, Fill, Sheet
from xladdin.excel.sheets import made_by
from xladdin.excel.tables import TEXT, ResultTable
from xladdin.files.grid import column_letters
from xladdin.files.result_tables import rows_of
from xladdin.jobs.reserve.basis import MOST_SHOCKS
from xladdin.jobs.reserve.report import LEVELS, Reserve

NAME, CONTRACTS, AUDIT = "Reserve", "Reserve Contracts", "Reserve Audit"

_MONEY = styles.MONEY
_ABOVE, _CHANGE = "Above cash value", "Change above cash value"
PERCENTILES = (*range(0, 70, 10), *range(70, 95, 5), 92.5, 95, 97, 98, 99, 99.5, 100)
_FLOWS = dict.fromkeys(("Death claims", "Fees", "Surrender charges", "Expenses"), _MONEY)
_LIVING = {"Living claims": _MONEY}

_HEADLINE = ResultTable(
    NAME,
    "B15",
    "The reserve",
    {"Measure": TEXT, "Amount": _MONEY, _ABOVE: _MONEY, "Sampling error": _MONEY, "VaR": _MONEY},
    5,
)
_WORST = ResultTable(
    NAME,
    "B41",
    "The worst scenarios, with their present values",
    {
        "Scenario": TEXT,
        "Weight": styles.percent(3),
        "Reserve": _MONEY,
        **_FLOWS,
        "Binding year": {},
        **_LIVING,
    },
    10,
    added=1,
)
_OF_WORST = (
    "scenario", "weight", "reserve", "pv_claims", "pv_fees", "pv_surrender_charges", "pv_expenses",
    "year", "pv_living_claims",
)  # fmt: skip
_SENSITIVITIES = ResultTable(
    NAME,
    "B54",
    "Sensitivities, on the same scenarios",
    {"Case": TEXT, **dict.fromkeys(("Cash value", "CTE70", "CTE90", "CTE98"), _MONEY)}
    | {"CTE70 above cash value": _MONEY, _CHANGE: _MONEY},
    1 + 4 * MOST_SHOCKS,
)
_DISTRIBUTION = ResultTable(
    NAME,
    "K15",
    "Distribution",
    {"Percentile": styles.percent(1), "Reserve": _MONEY, _ABOVE: _MONEY},
    len(PERCENTILES),
)
_TAIL = ResultTable(
    NAME,
    "K41",
    "Mean cash flows over the CTE70's scenarios, not discounted",
    {"Year": {}, **_FLOWS, "Net": _MONEY, "Account value": _MONEY, **_LIVING},
    150,
    added=1,
)
_SHARES = ResultTable(
    CONTRACTS,
    "B4",
    "",
    {"Contract": TEXT, "In-force row": {}, "Count": {}}
    | dict.fromkeys(("Account value", "Cash value", "Share of CTE70", _ABOVE), _MONEY)
    | {"Statutory reserve": _MONEY},
    10_000,
    added=1,
)
_CENTS = styles.CENTS
_SIX = styles.decimals(6)
TRAIL_COLUMNS = {
    "month": ("Month", styles.PLAIN),
    "age": ("Age", styles.PLAIN),
    "policy_year": ("Policy year", styles.PLAIN),
    "growth": ("Growth", _SIX),
    "account": ("Account", _CENTS),
    "withdrawal": ("Withdrawal", _CENTS),
    "rollup_base": ("Roll-up base", _CENTS),
    "ratchet_base": ("Ratchet base", _CENTS),
    "guarantee": ("Guarantee", _CENTS),
    "death_rate": ("Death rate", _SIX),
    "lapse_rate": ("Lapse rate", _SIX),
    "in_force": ("In force at the end", _SIX),
    "fees": ("Fees", _CENTS),
    "claims": ("Death claims", _CENTS),
    "expenses": ("Expenses", _CENTS),
    "surrender_charges": ("Surrender charges", _CENTS),
    "net_cash_flow": ("Net cash flow", _CENTS),
    "discount": ("Discount", _SIX),
    "account_value": ("Account value", _CENTS),
    "cash_value": ("Cash value", _CENTS),
    "living_base": ("Living base", _CENTS),
    "living_balance": ("GMWB balance", _CENTS),
    "living_fee": ("Living fee", _CENTS),
    "guaranteed_withdrawal": ("Guaranteed withdrawal", _CENTS),
    "annuitized": ("Annuitized", _SIX),
    "income": ("Income in payment", _CENTS),
    "living_claims": ("Living claims", _CENTS),
}
_TRAIL = ResultTable(AUDIT, "B4", "", dict(TRAIL_COLUMNS.values()), 1800, added=7)
_WIDEST_PAGE = 200
_TITLE = "Stochastic reserve"
_LIMITS = "A stochastic reserve on a simple asset yield, with no hedging, reinsurance or tax."


def build() -> list[Sheet]:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A2", portrait=True, print_scale=66)
    sheet.break_before(40, "K")
    sheet.widths(A=2, B=22)
    sheet.width("C:R", 13)
    sheet.title(_TITLE, "R", _LIMITS)
    made_by.draw(sheet, "R")
    for table in (_HEADLINE, _WORST, _SENSITIVITIES, _DISTRIBUTION, _TAIL):
        table.draw(sheet)
    sheet.put("B18", None, TEXT | styles.HEADLINE)
    sheet.paint("C18:F18", _MONEY | styles.HEADLINE)
    sheet.put("B21", None, styles.HINT)
    tail = [_DISTRIBUTION.line("Percentile", _ABOVE, styles.NAVY, 2.25)]
    colours = {
        "Death claims": styles.RED,
        "Living claims": styles.ORANGE,
        "Fees": styles.GREEN,
        "Expenses": styles.GREY,
        "Net": styles.NAVY,
    }
    flows = [_TAIL.line("Year", name, colour) for name, colour in colours.items()]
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
    headline: list[list[object]] = [["Account value", report.account_value], ["Cash value", cash]]
    for name, level in LEVELS.items():
        cte = report.cte(level)
        headline.append(
            [name.upper(), cte, cte - cash, report.standard_error(level), report.var(level)]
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
    amounts = map(report.distribution.var, levels)
    return [
        # An older workbook's sheet says that it has no living benefits, and has a bare "Change".
        Fill(
            NAME, str(_SENSITIVITIES.first.moved(-1, len(_SENSITIVITIES.columns) - 1)), [[_CHANGE]]
        ),
        Fill(NAME, "B1:B2", [[_TITLE], [_LIMITS]]),
        _HEADLINE.fill(headline),
        Fill(NAME, "B21", [[note]]),
        *_WORST.fills(rows_of({name: np.asarray(by_scenario[name])[worst] for name in _OF_WORST})),
        _SENSITIVITIES.fill(rows_of(tables["sensitivities"])),
        _DISTRIBUTION.fill(
            [level, amount, amount - cash] for level, amount in zip(levels, amounts, strict=True)
        ),
        *_TAIL.fills(rows_of(tables["tail_cash_flows"])),
        *_contract_fills(report),
        *_audit_fills(report),
    ]


def _contract_fills(report: Reserve) -> list[Fill]:
    table, count = report.tables["contracts"], len(report.inforce.ids)
    order = np.argsort(-np.asarray(table["cte70_above_cash_value"]), kind="stable")
    largest = order[: _SHARES.most_rows].tolist()
    rows = rows_of({name: _at(column, largest) for name, column in table.items()})
    note = "Those furthest above their cash value come first. The shares add up to the CTE70."
    if count > _SHARES.most_rows:
        note = f"The {_SHARES.most_rows:,} furthest above cash value. contracts.csv has them all."
    return [*_SHARES.fills(rows), Fill(CONTRACTS, "B2", [[note]])]


def _at(column: Any, rows: list[int]) -> Any:
    return column[rows] if isinstance(column, np.ndarray) else [column[row] for row in rows]


def _audit_fills(report: Reserve) -> list[Fill]:
    trail = report.tables["audit"]
    note = (
        f"Contract {trail['id'][0]} on scenario {trail['scenario'][0]}. The account and the bases "
        "are of one contract. Cash flows, values and income are of all that are in force."
    )
    return [
        *_TRAIL.fills(rows_of({name: trail[name] for name in TRAIL_COLUMNS})),
        Fill(AUDIT, "B2", [[note]]),
    ]
