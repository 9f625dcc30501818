"""Mapping: the in-force columns, and how an insurer's extract gives them."""

from collections.abc import Iterator, Sequence
from typing import Any

from xladdin.core.errors import Key, Place, Problem, Rename, refuse
from xladdin.core.inputs.kinds import Choice, Date, Rate
from xladdin.core.inputs.values import as_text, is_blank, spelling
from xladdin.core.names import FUNDS
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.forms import Form, across, require_headings, validation
from xladdin.files.grid import Cell, Grid, column_letters
from xladdin.jobs.reserve.mapping import CODED, COLUMNS, ExtractMapping

NAME = "Mapping"
FORM = Form(NAME, ExtractMapping, {"leave_out_others": "C4", "product": "W4"}, added=["product"])

_COLUMNS, _CODES, _SUBACCOUNTS = Cell.at("B8"), Cell.at("G8"), Cell.at("K8")
_HEADINGS = {
    _COLUMNS: ["Our name", "Your heading", "Or one value", "Meaning"],
    _CODES: ["Column", "Your code", "Means"],
    _SUBACCOUNTS: ["Your heading", *FUNDS],
}
_PRODUCTS, _PRODUCT_HEADING = Cell.at("V8"), "Your product"
_USUAL_TERMS = (
    "benefit", "living", "living_rollup_rate", "living_ratchet", "living_fee", "living_years",
    "income_rate", "living_withdrawal_rate",
)  # fmt: skip
_MEANINGS = {
    "id": "Any text.",
    "count": "Contracts that the row stands for. Default: 1.",
    "sex": "M or F.",
    "age": "At valuation; may be fractional.",
    "birth_date": "In place of age.",
    "duration_months": "Whole months since issue. Default: 0.",
    "issue_date": "In place of duration_months.",
    "valuation_date": "For the dates of this row. Default: the basis's.",
    "benefit": "rop, rollup, ratchet, greater of those two, or none.",
    "guarantee": "Today's benefit base.",
    "ratchet_base": "Today's ratchet base. Default: the guarantee.",
    "rollup_rate": "Effective. Needed where the benefit rolls up.",
    "rollup_cap": "The amount at which it stops. Default: none.",
    "freeze_age": "The bases stop growing. Default: 80.",
    "maturity_age": "It ends, but a GLWB goes on. Default: 95; a GLWB, 120.",
    "maturity_date": "In place of maturity_age.",
    "base_fee": "A year, of the account; the company's. Default: 0.",
    "rider_fee": "Likewise.",
    "fund_fee": "Likewise, but the fund manager's.",
    "withdrawal_rate": "A year, of the account. Default: 0.",
    "withdrawal_adjustment": "prorata or dollar. Default: prorata.",
    **dict.fromkeys(FUNDS, "Account value in this fund. Default: 0."),
    "issue_age": "In place of age. It needs the duration.",
    "account_value": "With fund, in place of a column for each.",
    "fund": "One of the nine, a code or a subaccount.",
    "living": "none, gmab, gmib, gmwb or glwb. Default: none.",
    "living_base": "The living benefit's base today.",
    "living_rollup_rate": "Credited on anniversaries. Default: 0.",
    "living_rollup_years": "The last policy year of that. Default: none.",
    "living_ratchet": "Yes: it rises to the account. Default: No.",
    "rollup_while_withdrawing": "No: withdrawals stop the roll-up. Default: No.",
    "living_fee": "A year. Default: 0.",
    "living_fee_on": "base or account. Default: base.",
    "living_fee_months": "Taken every 1, 3 or 12 months. Default: 3.",
    "living_years": "The anniversary when a GMAB or a GMIB is due.",
    "living_date": "In place of living_years.",
    "living_renewal_years": "A GMAB renews for this long. Default: never.",
    "income_rate": "A GMIB's yearly income, as a share of its base.",
    "income_last_age": "The age of its last chance. Default: 85.",
    "living_withdrawal_rate": "A GMWB's or GLWB's yearly limit, of its base.",
    "living_balance": "What a GMWB has left to pay. Default: its base.",
    "withdrawal_start_age": "Guaranteed withdrawals begin. Default: the basis's.",
    "automatic_withdrawal": "Yes: VM-21's run keeps the row's own. Default: No.",
    "withdrawing": "Yes: withdrawals go on. VM-21's run needs it.",
    "tax_qualified": "For VM-21's withdrawal cohorts. Default: No.",
}


def filled_rows(grid: Grid, corner: Cell, width: int) -> Iterator[tuple[Cell, list[object]]]:
    columns = range(corner.column, corner.column + width)
    rows = grid.filled_rows(columns, corner.row)
    grid.refuse_merged(rows, columns)
    for row in rows:
        yield Cell(row, corner.column), [grid[Cell(row, column)] for column in columns]


def read(grid: Grid) -> tuple[dict[str, Any], Rename]:
    """The raw values of a mapping, and the cell of each key."""
    for corner, headings in _HEADINGS.items():
        require_headings(grid, across(corner.moved(-1), headings))
    given: dict[str, Any] = {}
    cells: dict[Key, Cell] = {}
    problems = []

    def enter(key: tuple[str, ...], value: object, cell: Cell) -> None:
        if key in cells or not all(key):
            fault = "This is here twice." if all(key) else "A name on this row is blank."
            problems.append(Problem(grid.place(cell), fault))
        group = given
        for length, part in enumerate(key[:-1], 1):
            group = group.setdefault(part, {})
            cells.setdefault(key[:length], cell)
        is_date = key[0] in ("values", "products") and spelling(key[-1]).endswith("date")
        group[key[-1]], cells[key] = grid.as_if_1900(value) if is_date else value, cell

    for at, (name, heading, value) in filled_rows(grid, _COLUMNS, 3):
        for right, (table, entry) in enumerate((("columns", heading), ("values", value)), 1):
            if not is_blank(entry):
                enter((table, as_text(name)), entry, at.moved(0, right))
    for at, (column, code, meaning) in filled_rows(grid, _CODES, 3):
        enter(("codes", as_text(column), as_text(code)), meaning, at.moved(0, 2))
    for at, (heading, *shares) in filled_rows(grid, _SUBACCOUNTS, 1 + len(FUNDS)):
        held = {
            fund: share for fund, share in zip(FUNDS, shares, strict=True) if not is_blank(share)
        }
        enter(("subaccounts", as_text(heading)), held, at)
        for right, fund in enumerate(FUNDS, 1):
            cells["subaccounts", as_text(heading), fund] = at.moved(0, right)
    # An older workbook has no table of products, and its user may have typed anything there.
    if grid[_PRODUCTS.moved(-1)] == _PRODUCT_HEADING:
        width = grid.width - _PRODUCTS.column
        names = [as_text(grid[_PRODUCTS.moved(-1, right)]) for right in range(1, width)]
        for at, (code, *terms) in filled_rows(grid, _PRODUCTS, width):
            enter(("products", as_text(code)), {}, at)
            for right, (name, term) in enumerate(zip(names, terms, strict=True), 1):
                if not is_blank(term):
                    enter(("products", as_text(code), name), term, at.moved(0, right))
    refuse(problems)

    def place(key: Key) -> Place:
        return grid.place(cells[key]) if key in cells else FORM.place(key)

    return given | FORM.read(grid), place


def build(mapping: ExtractMapping) -> Sheet:
    sheet = Sheet(NAME, portrait=True, print_scale=60)
    sheet.break_before("K", "V")
    sheet.widths(A=2, B=25, C=20, D=14, E=42, F=2, G=22, H=12, I=12, J=2, K=20)
    sheet.width("L:T", 10)
    sheet.title(
        "Mapping", "AD", "Leave this sheet blank if your contracts have our headings and codes."
    )
    FORM.draw_row(sheet, "leave_out_others", mapping.leave_out_others)
    _table(sheet, _COLUMNS, "Columns", _HEADINGS[_COLUMNS], [])
    for down, (name, kind) in enumerate(COLUMNS.items()):
        at, dated = _COLUMNS.moved(down), styles.DATE if isinstance(kind, Date) else styles.PLAIN
        sheet.put(at, name)
        sheet.put(at.moved(0, 1), mapping.columns.get(name), styles.TEXT_INPUT)
        sheet.put(at.moved(0, 2), mapping.values.get(name), styles.INPUT | dated)
        sheet.put(at.moved(0, 3), _MEANINGS[name], styles.HINT | styles.INDENT)
    codes = [[name, *pair] for name, pairs in mapping.codes.items() for pair in pairs.items()]
    _table(sheet, _CODES, "Codes", _HEADINGS[_CODES], codes, [styles.TEXT_INPUT] * 3)
    names = validation(Choice({name: name for name in CODED}))
    sheet.validations.append((area_of(_CODES, len(COLUMNS)), names))
    shares = [[name, *map(held.get, FUNDS)] for name, held in mapping.subaccounts.items()]
    looks = [styles.TEXT_INPUT, *[styles.INPUT | styles.percent(1)] * len(FUNDS)]
    _table(
        sheet,
        _SUBACCOUNTS,
        "Subaccounts, as shares of the funds",
        _HEADINGS[_SUBACCOUNTS],
        shares,
        looks,
    )
    _draw_products(sheet, mapping)
    return sheet


def _draw_products(sheet: Sheet, mapping: ExtractMapping) -> None:
    used = (name for terms in mapping.products.values() for name in terms)
    names = list(dict.fromkeys([*_USUAL_TERMS, *used]))
    rows = [[code, *map(terms.get, names)] for code, terms in mapping.products.items()]
    formats = {Date: styles.DATE, Rate: styles.percent()}
    looks = [styles.INPUT | formats.get(type(COLUMNS[name]), styles.PLAIN) for name in names]
    title = "Products: a row for each plan code. Head a column with any of our names."
    _table(sheet, _PRODUCTS, title, [_PRODUCT_HEADING, *names], rows, [styles.TEXT_INPUT, *looks])
    FORM.draw_row(sheet, "product", mapping.product)
    sheet.widths(U=2, V=16)
    for right, name in enumerate(names, 1):
        sheet.width(column_letters(_PRODUCTS.column + right), max(12, len(name) + 1))


def _table(
    sheet: Sheet,
    corner: Cell,
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[object]],
    looks: Sequence[styles.Style] = (),
) -> None:
    sheet.band(area_of(corner.moved(-2), 1, len(headings)), title)
    sheet.across(corner.moved(-1), headings, styles.TEXT_HEADING)
    for down, row in enumerate(rows):
        sheet.across(corner.moved(down), row)
    for right, look in enumerate(looks):
        sheet.paint(area_of(corner.moved(0, right), max(len(rows), len(COLUMNS))), look)
