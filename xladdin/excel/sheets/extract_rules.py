"""Extract Rules: the rows to run, how their dates are written, and the totals to tie to."""

from dataclasses import dataclass, field, replace
from typing import Any

from xladdin.core.errors import (
    Argument,
    InputError,
    Key,
    Place,
    Problem,
    Rename,
    SheetCell,
    renaming,
)
from xladdin.core.inputs.values import as_text, is_blank, spelling
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.forms import Form, across, find_sheet, require_headings, sheet_if_ours
from xladdin.excel.sheets import mapping
from xladdin.files.grid import Cell, Grid
from xladdin.files.workbooks import Book
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.ledger import LedgerTotals
from xladdin.jobs.reserve.mapping import BLANK, ExtractMapping

NAME = "Extract Rules"
_TITLE = "Extract rules: which rows, and their totals"
_LEDGER = Form(NAME, LedgerTotals, {"count": "C5", "account_value": "C6", "tolerance": "C7"})
_FILE = Form(NAME, ExtractMapping, {"sheet": "C10", "date_origin": "C11", "date_format": "C12"})
_KEEP, _KEEP_HEADINGS, _BOXES = Cell.at("B17"), ("Your heading", "Value to keep"), 12


@dataclass(frozen=True)
class Rules:
    """The keys of a basis that this sheet and Mapping give. `on_mapping` finds Mapping's cells."""

    mapping: ExtractMapping = field(default_factory=ExtractMapping)
    ledger: LedgerTotals | None = None
    on_mapping: Rename = field(default=Argument, compare=False)

    def place(self, key: Key) -> Place:
        match key:
            case ("ledger", _, *_):
                return _LEDGER.place(key[1:])
            case ("mapping", "keep", *_):
                return SheetCell(NAME, area_of(_KEEP, _BOXES, 2))
            case ("mapping", name, *_):
                return (_FILE.place if name in _FILE.inputs else self.on_mapping)(key[1:])
        return Argument(key)


def read(book: Book) -> Rules:
    """An older workbook may have neither sheet."""
    given: dict[str, Any] = {}
    rules = Rules()
    if sheet := find_sheet(book, mapping.NAME):
        given, on_mapping = mapping.read(book.table(sheet))
        rules = Rules(on_mapping=on_mapping)
    if sheet := sheet_if_ours(book, NAME, {_TITLE, _KEEP_HEADINGS[1]}):
        grid = book.table(sheet)
        given |= _FILE.read(grid) | {"keep": _kept(grid)}
        if not all(map(is_blank, _LEDGER.read(grid).values())):
            rules = replace(rules, ledger=_LEDGER.parse(grid))
    with renaming(lambda key: rules.place(("mapping", *key))):
        return replace(rules, mapping=ExtractMapping(**given))


def _kept(grid: Grid) -> dict[str, list[object]]:
    require_headings(grid, across(_KEEP.moved(-1), _KEEP_HEADINGS))
    kept: dict[str, list[object]] = {}
    spelt: dict[str, str] = {}
    for at, (heading, value) in mapping.filled_rows(grid, _KEEP, 2):
        if is_blank(heading) or is_blank(value):
            message = f"This row needs a heading and a value. For an empty cell, type {BLANK}."
            raise InputError(Problem(grid.place(at), message))
        kept.setdefault(spelt.setdefault(spelling(heading), as_text(heading)), []).append(value)
    return kept


def build(basis: Basis) -> Sheet:
    sheet, rules = Sheet(NAME, one_page=True), basis.mapping
    given = basis.ledger, rules.keep, *(getattr(rules, name) for name in _FILE.inputs)
    sheet.is_unused = not any(given)
    sheet.widths(A=2, B=20, C=24, D=60)
    sheet.title(_TITLE, "D", "All of this is optional. Left blank, every row is run as it is.")
    sheet.band("B4:D4", "The ledger: a run that does not tie to it is refused")
    for name in _LEDGER.inputs:
        style = styles.AMOUNT if name == "count" else styles.CENTS
        _LEDGER.draw_row(sheet, name, getattr(basis.ledger, name, None), style)
    sheet.band("B9:D9", "The file, and its dates")
    _FILE.draw_row(sheet, "sheet", ", ".join(rules.sheet))
    _FILE.draw_row(
        sheet, "date_origin", rules.date_origin and str(rules.date_origin), styles.TEXT_INPUT
    )
    _FILE.draw_row(sheet, "date_format", rules.date_format)
    sheet.band("B14:D14", "The rows to keep")
    hint = "A row for each value, such as Status and Active. The other rows go to left_out.csv."
    sheet.put("B15", hint, styles.HINT)
    sheet.across(_KEEP.moved(-1), _KEEP_HEADINGS, styles.TEXT_HEADING)
    pairs = [(heading, value) for heading, values in rules.keep.items() for value in values]
    for down, pair in enumerate(pairs):
        sheet.across(_KEEP.moved(down), pair)
    sheet.paint(area_of(_KEEP, max(len(pairs), _BOXES), 2), styles.TEXT_INPUT)
    return sheet
