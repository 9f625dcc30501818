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
from xladdin.jobs.reserve.mapping import CODED, ExtractMapping
from xladdin.jobs.reserve.terms import COLUMNS, TERMS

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
    sheet = Sheet(
        NAME,
        is_unused=mapping.is_empty and not mapping.leave_out_others,
        portrait=True,
        print_scale=60,
    )
    sheet.break_before("K", "V")
    sheet.widths(A=2, B=25, C=20, D=14, E=54, F=2, G=22, H=12, I=12, J=2, K=20)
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
        sheet.put(at.moved(0, 3), TERMS[name].hint, styles.HINT | styles.INDENT)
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
