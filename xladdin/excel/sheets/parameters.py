"""Parameters: the rate model on the left, and the funds on the right."""

from collections.abc import Sequence
from typing import Any

from xladdin.airg.parameters import (
    FUND_FACTORS,
    BondParameters,
    EquityParameters,
    Parameters,
    RateParameters,
)
from xladdin.core.errors import Key, Place, Problem, SheetCell, collecting, refuse, renaming
from xladdin.core.inputs.kinds import Number
from xladdin.core.inputs.values import is_blank
from xladdin.core.names import BOND_FUNDS, EQUITY_FUNDS
from xladdin.excel import styles
from xladdin.excel.canvas import Formula, Sheet
from xladdin.excel.forms import Form, across, down, require_headings, validation
from xladdin.excel.sheets import generator
from xladdin.files.grid import Cell, Grid
from xladdin.jobs.scenarios.market import Market

NAME = "Parameters"
MRP_CELL = Cell.at("C4")
MRP_FORMULA = generator.in_use_formula(generator.SCENARIOS.cell("mrp"))

_RATE_CELLS = {
    "long_reversion": "C6", "spread_volatility_exponent": "C7", "spread_target": "C8",
    "spread_reversion": "C9", "spread_volatility": "C10", "volatility_target": "C11",
    "volatility_reversion": "C12", "volatility_of_volatility": "C13",
    "long_spread_correlation": "C14", "long_volatility_correlation": "C15",
    "spread_volatility_correlation": "C16", "steepness_adjustment": "C17", "spread_tilt": "C18",
    "short_floor": "C19", "long_soft_floor": "C21", "long_soft_cap": "C22",
    "starting_volatility": "C25",
}  # fmt: skip
_BOND_CELLS = {
    "maturity": "I7", "income_factor": "I8", "spread": "I9", "duration": "I10", "volatility": "I11",
}  # fmt: skip
_EQUITY_CELLS = {
    "volatility_target": "I18", "volatility_reversion": "I19", "volatility_of_volatility": "I20",
    "drift_constant": "I22", "drift_linear": "I23", "drift_quadratic": "I24",
    "starting_volatility": "I25", "volatility_floor": "I26", "volatility_soft_cap": "I27",
    "volatility_cap": "I28", "test_return": "I38", "test_volatility": "I39",
}  # fmt: skip

_RATE_HEADINGS = ("In use", "Default")
_FUND_ROWS = {
    "Bond funds": (6, BOND_FUNDS),
    "Equity funds": (17, EQUITY_FUNDS),
    "Equity funds in the exclusion test": (37, EQUITY_FUNDS),
}
# Each equity fund's rho is shown from its place among the correlations.
_RHO_CELLS = {
    Cell.at("I21").moved(0, fund): (2 * fund + 1, 2 * fund) for fund in range(len(EQUITY_FUNDS))
}

_CORRELATIONS = Form(NAME, Parameters, {"correlations": "I46:S56"})
_GROUPS: dict[str, Form[Any]] = {
    "rates": Form(NAME, RateParameters, _RATE_CELLS),
    **{
        fund.lower(): Form(NAME, BondParameters, _BOND_CELLS, at)
        for at, fund in enumerate(BOND_FUNDS)
    },
    **{
        fund.lower(): Form(NAME, EquityParameters, _EQUITY_CELLS, at)
        for at, fund in enumerate(EQUITY_FUNDS)
    },
}


def range_name(symbol: str) -> str:
    """A parameter's name in formulas. In an .xlsx, Tau1 is a cell's address, so it is Tau_1."""
    return symbol.replace("Tau", "Tau_")


def place(key: Key) -> Place:
    if not key:
        return SheetCell(NAME, "A1")
    return _GROUPS[str(key[0])].place(key[1:]) if key[0] in _GROUPS else _CORRELATIONS.place(key)


def read(grid: Grid) -> Parameters:
    given: dict[str, Any] = {group: form.read(grid) for group, form in _GROUPS.items()}
    # Single Scenario would take a blank as zero, so here it may not stand for the default.
    problems = [
        Problem(form.place((name,)), f"This is blank. Enter {item.kind.in_cell.allowed}.")
        for group, form in _GROUPS.items()
        for name, item in form.inputs.items()
        if is_blank(given[group][name])
    ]
    with collecting(problems), renaming(place):
        parameters = Parameters(**given, **_CORRELATIONS.read(grid))
    refuse(problems)
    return parameters


def check_headings(grid: Grid) -> None:
    corner, headings = _CORRELATIONS.cell("correlations"), across(Cell.at("C3"), _RATE_HEADINGS)
    for row, funds in _FUND_ROWS.values():
        headings |= across(Cell.at(f"I{row}"), funds)
    headings |= across(corner.moved(-1), FUND_FACTORS) | down(corner.moved(0, -1), FUND_FACTORS)
    require_headings(grid, headings)


def shown_values(parameters: Parameters) -> dict[str, dict[Cell, float]]:
    """What the grey cells should show, under the advice for a user who types in one."""
    corner, triangle = _CORRELATIONS.cell("correlations"), parameters.correlations
    sources = {cell: corner.moved(*at) for cell, at in _RHO_CELLS.items()}
    return {
        "It shows the default. The value in use goes in column C.": {
            _GROUPS["rates"].cell(name).moved(0, 1): RateParameters.model_fields[name].default
            for name in _RATE_CELLS
        },
        **{
            f"It is a copy of {sources[cell]}, which is the cell to change.": {
                cell: triangle[row][column]
            }
            for cell, (row, column) in _RHO_CELLS.items()
        },
        "Only the lower triangle is read.": {
            corner.moved(column, row): correlation
            for row, correlations in enumerate(triangle)
            for column, correlation in enumerate(correlations[:-1])
        },
    }


def build(parameters: Parameters, market: Market, start: int) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=10, B=44, C=11, D=11, E=2, F=2, G=9, H=31)
    sheet.width("I:S", 9.5)
    subtitle = "The Academy's values are the defaults. A changed value is shaded."
    sheet.title("Parameters", "S", subtitle, first="A")
    _rates(sheet, parameters.rates, market, start)
    for title, (row, funds) in _FUND_ROWS.items():
        sheet.band(f"G{row}:H{row}", title)
        sheet.across(f"I{row}", funds, styles.SECTION | styles.RIGHT)
    _funds(sheet, parameters)
    _correlations(sheet, parameters.correlations)
    return sheet


def _shade_if_changed(sheet: Sheet, cell: Cell, default: object) -> None:
    sheet.highlight(str(cell), f"={cell}<>{default}", {"bg_color": "#FFF2CC"})


def _rates(sheet: Sheet, rates: RateParameters, market: Market, start: int) -> None:
    form = _GROUPS["rates"]
    sheet.band("A3:D3", "Interest rates, monthly")
    sheet.across("C3", _RATE_HEADINGS, styles.SECTION | styles.RIGHT)
    sheet.put("A4", "Tau1", styles.BOLD)
    sheet.put("B4", "Long rate: the MRP, from Scenario Generator")
    sheet.put(MRP_CELL, Formula(MRP_FORMULA, market.mrp))
    recorded = f"='{generator.NAME}'!{generator.HISTORY_MRP_CELL}"
    sheet.put("D4", Formula(recorded, market.history.mean_reversion_point(start)), styles.REFERENCE)
    sheet.names[range_name("Tau1")] = str(MRP_CELL)
    for name, item in form.inputs.items():
        cell = form.cell(name)
        form.draw(sheet, name, getattr(rates, name))
        sheet.put(cell.moved(0, -2), item.symbol, styles.BOLD)
        sheet.put(cell.moved(0, -1), item.label)
        sheet.put(cell.moved(0, 1), RateParameters.model_fields[name].default, styles.REFERENCE)
        _shade_if_changed(sheet, cell, cell.moved(0, 1))
        sheet.names[range_name(item.symbol)] = str(cell)
    note = "Each symbol is its cell's name. Excel takes Tau1 for an address, so that one is Tau_1."
    sheet.put("A27", note, styles.HINT)


def _funds(sheet: Sheet, parameters: Parameters) -> None:
    for group in map(str.lower, (*BOND_FUNDS, *EQUITY_FUNDS)):
        form, defaults = _GROUPS[group], Parameters.model_fields[group].default
        for name, item in form.inputs.items():
            form.draw(sheet, name, getattr(getattr(parameters, group), name))
            _shade_if_changed(sheet, form.cell(name), getattr(defaults, name))
            label = Cell.at(form.addresses[name]).moved(0, -1)
            sheet.put(label.moved(0, -1), item.symbol, styles.BOLD)
            sheet.put(label, item.label)


def _correlations(sheet: Sheet, triangle: Sequence[Sequence[float]]) -> None:
    corner = _CORRELATIONS.cell("correlations")
    sheet.band("G44:S44", "Correlations of the funds' draws")
    sheet.across(corner.moved(-1), FUND_FACTORS, styles.HEADING)
    sheet.down(corner.moved(0, -1), FUND_FACTORS, styles.HEADING)
    sheet.put("H57", "Only the lower triangle is read.", styles.HINT | styles.RIGHT)
    defaults = Parameters.model_fields["correlations"].default
    grey = styles.REFERENCE | styles.decimals(3)
    for row, correlations in enumerate(triangle):
        sheet.put(corner.moved(row, row), 1, grey)
        for column, correlation in enumerate(correlations[:-1]):
            cell = corner.moved(row, column)
            sheet.put(cell, correlation, styles.INPUT | styles.decimals(3))
            sheet.validations.append((str(cell), validation(Number(-1, 1))))
            _shade_if_changed(sheet, cell, defaults[row][column])
            sheet.put(corner.moved(column, row), Formula(f"={cell}", correlation), grey)
    sheet.put("G21", "rho", styles.BOLD)
    sheet.put("H21", "From the correlations below")
    for cell, (row, column) in _RHO_CELLS.items():
        rho = Formula(f"={corner.moved(row, column)}", triangle[row][column])
        sheet.put(cell, rho, styles.REFERENCE)
