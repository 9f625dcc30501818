"""Pricing: a contract, a market, a mortality, and how to value them."""

from collections.abc import Mapping
from typing import Any

from xladdin.core.errors import Key, Place, SheetCell
from xladdin.core.inputs.kinds import Rate
from xladdin.core.inputs.values import is_blank
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet
from xladdin.excel.forms import Form, across, require_headings
from xladdin.excel.sheets import own_mortality
from xladdin.files.grid import Cell, Grid
from xladdin.jobs.price.contract import Contract, Guarantee, Income, Penalty, Withdrawals
from xladdin.jobs.price.inputs import (
    MARKET_INPUTS,
    MORTALITY_INPUTS,
    Market,
    Mortality,
    PriceOptions,
)

NAME = "Pricing"
OWN_TABLE_AT = Cell.at("L5")

_CONTRACT_CELLS = {"premium": "C5", "age": "C6", "years": "C7", "fee": "C8", "barrier": "C9"}
_PRICE_OPTIONS_CELLS = {
    "method": "I21", "paths": "I22", "seed": "I23", "steps_per_year": "I24",
    "surrenders_per_year": "I25", "degree": "I26", "fair_fee": "I27", "greeks": "I28",
}  # fmt: skip
_GUARANTEE_CELLS = {"base": "C13", "rate": "C14", "ratchets_per_year": "C15"}
_INCOME_CELLS = _GUARANTEE_CELLS | {"kind": "C16", "income_rate": "C17", "term": "C18"}
_WITHDRAWALS_CELLS = {"kind": "C21", "share": "C22", "per_year": "C23"}
_PENALTY_CELLS = {"shape": "C26", "rate": "C27", "years": "C28"}
_MARKET_CELLS = {"model": "I5", "rate": "I6", "volatility": "I7", "dividend": "I8"}
_MORTALITY_CELLS = {
    "model": "I11", "c1": "I12", "c2": "I13", "a": "I14", "b": "I15", "c": "I16", "table": "I17",
    "sex": "I18",
}  # fmt: skip

CONTRACT = Form(NAME, Contract, _CONTRACT_CELLS)
OPTIONS = Form(NAME, PriceOptions, _PRICE_OPTIONS_CELLS)
# Each is left out of the contract while its first cell is blank.
RIDERS: Mapping[str, Form[Any]] = {
    "gmdb": Form(NAME, Guarantee, _GUARANTEE_CELLS),
    "gmab": Form(NAME, Guarantee, _GUARANTEE_CELLS, 1),
    "gmib": Form(NAME, Income, _INCOME_CELLS, 2),
    "gmwb": Form(NAME, Withdrawals, _WITHDRAWALS_CELLS),
    "penalty": Form(NAME, Penalty, _PENALTY_CELLS),
}
MODELS: Mapping[str, Form[Any]] = {
    "market": Form(NAME, Market, _MARKET_CELLS),
    "mortality": Form(NAME, Mortality, _MORTALITY_CELLS),
}
MODEL_INPUTS = {"market": MARKET_INPUTS, "mortality": MORTALITY_INPUTS}

_RIDER_HEADINGS = across(Cell.at("C12"), ["GMDB", "GMAB", "GMIB"])
_FORMS = {"contract": CONTRACT, **RIDERS, **MODELS, "options": OPTIONS}
_EXAMPLE: Mapping[str, Mapping[str, object]] = {
    "contract": {"premium": 100, "age": 50, "years": 5, "fee": 0.03, "barrier": 200},
    "gmab": {"base": "Roll-up", "rate": 0.02},
    "penalty": {"shape": "Cubic", "rate": 0.08},
    "market": {"model": "black-scholes", "rate": 0.03, "volatility": 0.2},
    "mortality": {"model": "weibull", "c1": 90.43, "c2": 10.36},
    "options": {"method": "Mixed", "paths": 100_000, "seed": 1, "surrenders_per_year": 4}
    | {"fair_fee": "No", "greeks": "Yes"},
}
_SECTIONS = {
    "B4:F4": "Contract",
    "B11:F11": "Guarantees",
    "B20:F20": "GMWB",
    "B25:F25": "Surrender penalty",
    "H4:J4": "Market",
    "H10:J10": "Mortality",
    "H20:J20": "Valuation",
    "L4:O4": own_mortality.HEADING,
}
_UNREAD = {"font_color": styles.RULE, "bg_color": "#F2F2F2"}


def example() -> dict[Cell, object]:
    return {
        _FORMS[part].cell(name): value
        for part, values in _EXAMPLE.items()
        for name, value in values.items()
    }


def typed(grid: Grid) -> dict[Cell, object]:
    """What every box holds, whether or not the chosen models read it."""
    cells = (form.cell(name) for form in _FORMS.values() for name in form.inputs)
    return {cell: grid[cell] for cell in cells} | own_mortality.typed(grid, OWN_TABLE_AT)


def build(values: Mapping[Cell, object]) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=17, F=24, G=2, H=18, I=20, J=40, K=2, O=27)
    sheet.width("L:N", 10, styles.LISTED_INPUT)
    sheet.width("C:E", 14)
    subtitle = "A single-premium variable annuity. Grey boxes are not read. Press Price."
    sheet.title("Variable annuity pricing", "O", subtitle)
    for area, heading in _SECTIONS.items():
        sheet.band(area, heading)
    sheet.across(min(_RIDER_HEADINGS), _RIDER_HEADINGS.values(), styles.HEADING)
    for part, form in _FORMS.items():
        for name, item in form.inputs.items():
            cell = form.cell(name)
            style = styles.percent() if isinstance(item.kind, Rate) else styles.AMOUNT
            if form.group not in (Guarantee, Income):
                form.draw_row(sheet, name, None, style)
            else:
                form.draw(sheet, name, None, style)
                sheet.put(f"B{cell.row + 1}", item.label)
                sheet.put(f"F{cell.row + 1}", item.hint, styles.HINT | styles.INDENT)
            sheet.put(cell, values.get(cell), sheet.cells[cell][1])
            if unread := _unread_when(part, name):
                sheet.highlight(str(cell), unread, _UNREAD)
    own_mortality.draw(sheet, OWN_TABLE_AT, Grid.holding(values), MODELS["mortality"].cell("table"))
    return sheet


def _unread_when(part: str, name: str) -> str:
    """A formula that is true while this box is not read."""
    first = next(iter(_FORMS[part].inputs))
    switch = _FORMS[part].cell(first).absolute
    if name == first or part not in (*RIDERS, *MODELS):
        return ""
    if part in RIDERS:
        return f'={switch}=""'
    reader = next(model for model, read in MODEL_INPUTS[part].items() if name in read)
    return f'={switch}<>"{reader}"'


def read_contract(grid: Grid) -> dict[str, Any]:
    require_headings(grid, _RIDER_HEADINGS)
    riders = {name: form.read(grid) for name, form in RIDERS.items()}
    chosen = {name: raw for name, raw in riders.items() if not is_blank(next(iter(raw.values())))}
    return CONTRACT.read(grid) | chosen


def place(key: Key) -> Place:
    """The cell of an option, or of an input of the policy."""
    match key:
        case ("contract", str(rider), *rest) if rider in RIDERS:
            return RIDERS[rider].place(tuple(rest) or (next(iter(RIDERS[rider].inputs)),))
        case (str(part), str(name), *_) if part in _FORMS:
            return _FORMS[part].place((name,))
        case (str(part),) if part in MODELS:
            return SheetCell(NAME, str(MODELS[part].cell("model")))
    return OPTIONS.place(key)
