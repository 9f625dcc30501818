"""Statutory Basis: what VM-21 and C-3 add to the basis. Left as it comes, it asks for nothing."""

from typing import Annotated, Any

from xladdin.core.errors import Key, Place, Problem, SheetCell, refuse
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import Flag, Several
from xladdin.core.inputs.values import as_text, is_blank
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.forms import Form, across, require_headings, sheet_if_ours
from xladdin.files.grid import Cell, Grid
from xladdin.files.workbooks import Book
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.inputs import Capital, PhaseIn, StandardProjection

NAME = "Statutory Basis"
_TITLE = "Statutory reserve and capital: basis"
_LIMITS, _MOST_LIMITS = Cell.at("J6"), 12


class Switches(Inputs):
    standard_projection: Annotated[
        bool, Input(Flag(), "Run the standard projection", "It takes two to five times as long.")
    ] = False
    capital: Annotated[bool, Input(Flag(), "Work out C-3")] = False


_SWITCHES = Form(NAME, Switches, {"standard_projection": "C5", "capital": "C14"})
_GROUPS: dict[str, Form[Any]] = {
    "standard_projection": Form(
        NAME, StandardProjection, {"edition": "C6", "rmd_age": "C7", "cohort_bands": "C8"}
    ),
    "phase_in": Form(NAME, PhaseIn, {"difference": "C11"}),
    "capital": Form(
        NAME, Capital, {name: f"C{row}" for row, name in enumerate(Capital.model_fields, 15)}
    ),
}
_ASSETS = Form(
    NAME,
    Basis,
    {
        "pimr": "C22", "revenue_sharing_guaranteed": "C23", "revenue_sharing_other": "C24",
        "discount_spread": "G6:G35", "guardrail_spread": "H6:H35",
    },
)  # fmt: skip
KEYS = (*_GROUPS, *_ASSETS.inputs)
_LIMIT_HEADINGS = ("From age", "Of the base")
_PERCENTAGES = (
    "tax_rate",
    "cte_level",
    "multiplier",
    "revenue_sharing_guaranteed",
    "revenue_sharing_other",
)
_AMOUNTS = ("pimr", "difference", "tax_reserve", "non_admitted_tax_assets")
_FORMATS = dict.fromkeys(_PERCENTAGES, styles.percent()) | dict.fromkeys(_AMOUNTS, styles.MONEY)


def grid_in(book: Book) -> Grid | None:
    labels = {_TITLE, *(item.label for item in _SWITCHES.inputs.values())}
    return book.grid(found) if (found := sheet_if_ours(book, NAME, labels)) else None


def place(key: Key) -> Place:
    """The cell of a key of the basis."""
    if key[1:2] == ("withdrawal_rates",):
        return SheetCell(NAME, area_of(_LIMITS, _MOST_LIMITS, 2))
    if key[0] in _GROUPS:
        return _GROUPS[str(key[0])].place(key[1:]) if key[1:] else _SWITCHES.place(key)
    return _ASSETS.place(key)


def read(grid: Grid) -> dict[str, Any]:
    """The raw values of the basis that this sheet gives."""
    switches, given = _SWITCHES.parse(grid), _ASSETS.read(grid)
    groups = {name: form.read(grid) for name, form in _GROUPS.items()}
    asked = dict(switches) | {"phase_in": not is_blank(groups["phase_in"]["difference"])}
    if switches.standard_projection:
        groups["standard_projection"]["withdrawal_rates"] = _limits(grid) or None
    given |= {name: group for name, group in groups.items() if asked[name]}
    return {name: value for name, value in given.items() if not is_blank(value)}


def _limits(grid: Grid) -> dict[str, object]:
    require_headings(grid, across(_LIMITS.moved(-1), _LIMIT_HEADINGS))
    found, problems = dict[str, object](), []
    for at in map(_LIMITS.moved, range(_MOST_LIMITS)):
        age, limit = as_text(grid[at]), grid[at.moved(0, 1)]
        if age in found:
            problems.append(Problem(grid.place(at), "This age is here twice."))
        if age or not is_blank(limit):
            found[age] = limit
    refuse(problems)
    return found


def build(basis: Basis) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=27, C=15, D=47, E=2, F=6, G=15, H=16, I=2, J=12, K=12)
    sheet.title(
        _TITLE, "K", "Change the blue cells, then press Reserve. The results go to Statutory."
    )
    for area, heading in {
        "B4:D4": "The additional standard projection amount",
        "B10:D10": "The phase-in of GOES",
        "B13:D13": "Capital",
        "B21:D21": "Assets and revenue sharing",
        "F4:H4": "Spreads by projection year",
        "J4:K4": "Withdrawal limits",
    }.items():
        sheet.band(area, heading)
    for name in _SWITCHES.inputs:
        _SWITCHES.draw_row(sheet, name, getattr(basis, name) is not None)
    for group, form in _GROUPS.items():
        for name in form.inputs:
            field = form.group.model_fields[name]
            shown = getattr(
                getattr(basis, group), name, None if field.is_required() else field.default
            )
            form.draw_row(sheet, name, shown, _FORMATS.get(name, styles.PLAIN))
    for name, item in _ASSETS.inputs.items():
        value = getattr(basis, name)
        if not isinstance(item.kind, Several):
            _ASSETS.draw_row(sheet, name, value, _FORMATS[name])
            continue
        is_listed = isinstance(value, tuple)
        _ASSETS.draw(
            sheet,
            name,
            value if is_listed else [value] * (name != "discount_spread"),
            styles.percent(),
        )
        sheet.put(_ASSETS.cell(name).moved(-1), item.label, styles.HEADING)
    sheet.put("F5", "Year", styles.HEADING)
    sheet.down("F6", range(1, len(_ASSETS.cells("guardrail_spread")) + 1), styles.REFERENCE)
    sheet.put("F36", "The last value of each column repeats.", styles.HINT)
    sheet.across(_LIMITS.moved(-1), _LIMIT_HEADINGS, styles.HEADING)
    limits = (basis.standard_projection or StandardProjection()).withdrawal_rates or {}
    for right, (values, style) in enumerate(((limits, {}), (limits.values(), styles.percent()))):
        sheet.down(_LIMITS.moved(0, right), values)
        sheet.paint(area_of(_LIMITS.moved(0, right), _MOST_LIMITS), styles.INPUT | style)
    sheet.put(_LIMITS.moved(_MOST_LIMITS), "Default: each row's own.", styles.HINT)
    return sheet
