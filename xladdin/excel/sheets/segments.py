"""Segments: each plan's own assumptions, side by side, and the keys that Reserve Basis lacks.

A row is found by the key in its first column, so the user may insert and delete rows.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from xladdin.core.errors import Key, Place, Problem, refuse
from xladdin.core.inputs.kinds import Choice, Kind, Rate, Several, Whole, unknown_name
from xladdin.core.inputs.values import as_text, is_blank, spelling
from xladdin.core.mortality import LAST_AGE
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.forms import across, put_box, require_headings, sheet_if_ours, validation
from xladdin.excel.sheets.mapping import filled_rows
from xladdin.files.grid import Cell, Grid, column_letters
from xladdin.files.workbooks import Book
from xladdin.jobs.mortality_source import MortalitySource
from xladdin.jobs.reserve.basis import Basis, segment_keys
from xladdin.jobs.reserve.kinds import ByAge
from xladdin.jobs.reserve.terms import LIMIT

NAME = "Segments"
_TITLE = "Segments: each plan's own assumptions"
_CORNER, _HEADINGS = Cell.at("B4"), ("Key", "Meaning", "Year or age", "All contracts")
_POSITION, _ALL = _CORNER.column + 2, _CORNER.column + 3
_LEAST_COLUMNS, _LEAST_YEARS, _LEAST_AGES = 6, 10, 4
_KINDS = {key: kind for key, kind in segment_keys().items() if kind}
_KEYS = {spelling(key): key for key in Basis.model_fields}
_ELSEWHERE, _NONE = "On ", "none"

Homes = Mapping[str, str]
"""The sheet of each key whose value for all contracts is on another one."""


class _Entry(NamedTuple):
    """A filled cell, with its row's year or age."""

    cell: Cell
    position: object
    value: object


@dataclass(frozen=True)
class Typed:
    """The raw keys of a basis that the sheet gives, their cells, and any segment's own file."""

    given: dict[str, Any] = field(default_factory=dict)
    places: dict[Key, Place] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)

    def place(self, key: Key) -> Place | None:
        """That of the key, or else of the nearest one that holds it."""
        holders = (key[:length] for length in range(len(key), 0, -1))
        return next((self.places[each] for each in holders if each in self.places), None)


def read(book: Book, homes: Homes, find_file: Callable[[str, Place], str]) -> Typed:
    """An older workbook has no such sheet."""
    if not (sheet := sheet_if_ours(book, NAME, {_TITLE, _HEADINGS[2]})):
        return Typed()
    grid, problems = book.table(sheet), list[Problem]()
    require_headings(grid, across(_CORNER, _HEADINGS))
    typed, entries = Typed(), _entries(grid, homes, problems)
    for column, name in _columns(grid, entries, problems).items():
        keys = typed.given.setdefault("segments", {}).setdefault(name, {}) if name else typed.given
        within = ("segments", name) if name else ()
        typed.places[within] = grid.place(Cell(_CORNER.row, column))
        for key, filled in entries[column].items():
            places: dict[Key, Cell] = {(): filled[0].cell}
            keys[key] = _value(grid, _KINDS.get(key), filled, places, problems)
            typed.places.update({(*within, key, *at): grid.place(x) for at, x in places.items()})
        if isinstance(table := keys.get("mortality"), str) and Path(table).suffix:
            place = typed.places[*within, "mortality"]
            keys["mortality"] = typed.files[name] = find_file(table, place)
    refuse(problems)
    return typed


def _entries(
    grid: Grid, homes: Homes, problems: list[Problem]
) -> dict[int, dict[str, list[_Entry]]]:
    """By column, and then by key."""
    entries: dict[int, dict[str, list[_Entry]]] = defaultdict(dict)
    for at, values in filled_rows(grid, Cell(_CORNER.row + 1, _ALL), grid.width - _ALL):
        name, position = (grid[Cell(at.row, column)] for column in (_CORNER.column, _POSITION))
        if not (key := _KEYS.get(spelling(as_text(name)))):
            fault = "This row needs its key." if is_blank(name) else unknown_name(str(name), _KINDS)
            problems.append(Problem(grid.place(Cell(at.row, _CORNER.column)), fault))
            continue
        if key in homes or key not in _KINDS:
            if not (is_blank(values[0]) or str(values[0]).startswith(_ELSEWHERE)):
                home = homes.get(key, "another sheet")
                problems.append(Problem(grid.place(at), f"For all contracts, give this on {home}."))
            values[0] = None
        for right, value in enumerate(values):
            if not is_blank(value):
                entry = _Entry(at.moved(0, right), position, value)
                entries[entry.cell.column].setdefault(key, []).append(entry)
    return entries


def _columns(grid: Grid, entries: Mapping[int, object], problems: list[Problem]) -> dict[int, str]:
    """Each segment's name by its column. That of all contracts is empty."""
    names = {_ALL: ""}
    for column in range(_ALL + 1, grid.width):
        name = as_text(grid[cell := Cell(_CORNER.row, column)])
        if is_blank(name):
            if column in entries:
                problems.append(Problem(grid.place(cell), "This column needs a segment's name."))
        elif spelling(name) in map(spelling, names.values()):
            problems.append(Problem(grid.place(cell), "This segment is here twice."))
        else:
            names[column] = name
    return names


def _value(
    grid: Grid,
    kind: Kind | None,
    filled: list[_Entry],
    places: dict[Key, Cell],
    problems: list[Problem],
) -> object:
    """One key of one column. `places` gains the cell of each of its parts."""
    is_undone = isinstance(kind, ByAge) and spelling(filled[0].value) == _NONE
    if is_undone or not isinstance(kind, ByAge | Several):
        problems += [Problem(grid.place(x.cell), "This key is here twice.") for x in filled[1:]]
        return filled[0].value
    positions, parts = Whole(isinstance(kind, Several), LAST_AGE), dict[int, _Entry]()
    for entry in filled:
        try:
            if (position := positions.parse(entry.position)) in parts:
                raise ValueError("This year or age is here twice.")
            parts[position] = entry
        except ValueError as error:
            problems.append(Problem(grid.place(Cell(entry.cell.row, _POSITION)), str(error)))
    if isinstance(kind, ByAge):
        places |= {(str(age),): entry.cell for age, entry in parts.items()}
        return {str(age): entry.value for age, entry in parts.items()}
    if gaps := set(range(1, max(parts, default=0))) - parts.keys():
        message = f"Policy year {min(gaps)} has no value. Give each year up to this one."
        problems.append(Problem(grid.place(parts[max(parts)].cell), message))
    places |= {(year - 1,): entry.cell for year, entry in parts.items()}
    return [parts[year].value for year in sorted(parts)]


def build(basis: Basis, homes: Homes, files: Mapping[str, str]) -> Sheet:
    sheet = Sheet(NAME, frozen_at="C5", one_page=True)
    names = [*basis.segments, *[""] * max(1, _LEAST_COLUMNS - len(basis.segments))]
    last = column_letters(_ALL + len(names))
    sheet.widths(A=2, B=27, C=54, D=8, E=16)
    sheet.width(f"F:{last}", 13)
    subtitle = (
        "Head a column with a name from your contracts' column segment, and fill in what differs. "
        "A blank takes the value for all contracts. Insert rows and columns as you need."
    )
    sheet.title(_TITLE, last, subtitle)
    sheet.across(_CORNER, _HEADINGS, styles.TEXT_HEADING)
    sheet.row_heights[_CORNER.row + 1] = 30
    name_box = styles.TEXT_INPUT | styles.BOLD | styles.RIGHT
    sheet.across(Cell(_CORNER.row, _ALL + 1), [name or None for name in names], name_box)
    columns = [{key: getattr(basis, key) for key in _KINDS if key not in homes}]
    for name in names:
        keys = dict(basis.segments.get(name, {}))
        if "mortality" in keys:
            keys["mortality"] = files.get(name, keys["mortality"].name)
        columns.append(keys)
    row = _CORNER.row + 1
    for key in sorted(_KINDS, key=lambda key: key in homes):
        row += _draw_key(sheet, row, key, [column.get(key) for column in columns], homes.get(key))
    return sheet


def _draw_key(sheet: Sheet, top: int, key: str, values: list[Any], home: str | None) -> int:
    """With its value in each column, from that of all contracts. It returns the rows taken."""
    item, kind = Basis.declared()[key], _KINDS[key]
    each = LIMIT if isinstance(kind, ByAge) else kind.each if isinstance(kind, Several) else kind
    if isinstance(each, MortalitySource):
        each = MortalitySource(own=False, with_vm21=True)
    style, rows = styles.percent() if isinstance(each, Rate) else {}, list(_rows(kind, values))
    sheet.put(Cell(top, _CORNER.column + 1), f"{item.label}. {item.help}", styles.HINT)
    for row, (position, shown) in enumerate(rows, top):
        sheet.put(Cell(row, _CORNER.column), key, {"font_color": styles.GREY} if row > top else {})
        look = styles.INPUT if isinstance(kind, ByAge) else styles.REFERENCE
        sheet.put(Cell(row, _POSITION), position, look)
        for column, value in enumerate(shown, _ALL):
            is_path = isinstance(each, Choice) and value not in each.labels
            put_box(sheet, Cell(row, column), LIMIT if is_path else each, value, style)
        if home:
            sheet.put(Cell(row, _ALL), _ELSEWHERE + home, styles.HINT | styles.RIGHT)
    if not isinstance(kind, ByAge):  # which may be the word none
        boxes = area_of(Cell(top, _ALL + bool(home)), len(rows), len(values) - bool(home))
        sheet.validations.append((boxes, validation(each, item.label, item.help)))
    return len(rows)


def _rows(kind: Kind, values: list[Any]) -> Iterator[tuple[int | None, list[object]]]:
    """Each row's year or age, and its value in each column."""
    if isinstance(kind, Several):
        lists = [() if each is None else each or (0,) for each in values]
        for past in range(max(_LEAST_YEARS, *map(len, lists))):
            yield past + 1, [each[past] if past < len(each) else None for each in lists]
    elif isinstance(kind, ByAge):
        ages: list[Any] = sorted({age for table in values for age in table or ()})
        for index, age in enumerate([*ages, *[None] * max(1, _LEAST_AGES - len(ages))]):
            undone = _NONE if values[0] and not index else None
            yield age, [undone if table == {} else (table or {}).get(age) for table in values]
    else:
        yield None, values
