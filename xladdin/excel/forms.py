"""Declared inputs as cells: drawing them, reading them, and naming the cell at fault."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from xladdin.core.errors import (
    Argument,
    InputError,
    Key,
    Place,
    Problem,
    Rename,
    SheetCell,
    refuse,
    renaming,
)
from xladdin.core.inputs import kinds
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.styles import Style
from xladdin.files.grid import Cell, Grid, cells_of
from xladdin.files.workbooks import Book

MOVED = "The inputs have moved: rows or columns were inserted or deleted. Undo that."
_MOST_ROWS = 100
# Of a drop-down's whole list, and of a cell's hint.
_MOST_CHARACTERS = 255

Group = TypeVar("Group", bound=Inputs)


def find_sheet(book: Book, name: str) -> str | None:
    """A sheet's name as the workbook spells it."""
    if name in book.sheet_names:
        return name
    return next((found for found in book.sheet_names if spelling(found) == spelling(name)), None)


def sheet_if_ours(book: Book, name: str, labels: Container[str]) -> str | None:
    """An older workbook lacks a later sheet, but its user may have given their own its name."""
    found = find_sheet(book, name)
    texts = _texts(book.grid(found)) if found else ()
    return found if any(text in labels for text in texts) else None


def grid_of(book: Book, name: str, is_table: bool = False) -> Grid:
    if found := find_sheet(book, name):
        return book.table(found) if is_table else book.grid(found)
    advice = "Give it back its name, or copy it from a new workbook."
    raise InputError(Problem("", f"The workbook has no sheet called {name}. {advice}"))


@dataclass(frozen=True)
class Form(Generic[Group]):
    """The inputs of a group that have cells on a sheet, `shift` columns right of `addresses`.

    Those that were `added` after the first release are read only beside their label, as the user of
    an older workbook may have typed anything there. `labels` has the address of each label that is
    neither just left of its input nor, for a list, just above it.
    """

    sheet: str
    group: type[Group]
    addresses: Mapping[str, str]
    shift: int = 0
    added: Container[str] = ()
    labels: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for item in self.inputs.values():
            validation(item.kind, item.label, item.hint)

    @property
    def inputs(self) -> dict[str, Input]:
        declared = self.group.declared()
        return {name: declared[name] for name in self.addresses}

    def cells(self, name: str) -> list[Cell]:
        return [cell.moved(0, self.shift) for cell in cells_of(self.addresses[name])]

    def cell(self, name: str) -> Cell:
        return self.cells(name)[0]

    def place(self, key: Key) -> Place:
        """The cell of an input, or of one of its values."""
        name, *position = key
        if not isinstance(name, str) or name not in self.inputs:
            return Argument(key)
        cells = self.cells(name)
        match position:
            case [int(row), int(column)]:
                cells = [cells[0].moved(row, column)]
            case [int(index)] if index < len(cells):
                cells = [cells[index]]
        address = str(cells[0]) if len(cells) == 1 else f"{cells[0]}:{cells[-1]}"
        return SheetCell(self.sheet, address)

    def read(self, grid: Grid) -> dict[str, Any]:
        """The raw values, for the group to validate."""
        self._check_places(grid)
        return {name: self._raw(grid, name, item.kind) for name, item in self.inputs.items()}

    def _check_places(self, grid: Grid) -> None:
        """An inserted row or column would put a blank, and so a default, in an input's place."""
        texts = _texts(grid)
        for name in self.inputs:
            for cell, label, places in self._labels_of(name):
                if label in texts and not places & texts[label]:
                    raise InputError(Problem(grid.place(cell), f"{label} belongs here. {MOVED}"))

    def _labels_of(self, name: str) -> Iterator[tuple[Cell, str, set[Cell]]]:
        """An input's labelled cells, each with its label and the places where that may be."""
        item, cells = self.inputs[name], self.cells(name)
        if isinstance(item.kind, kinds.Ticks):
            for cell, label in zip(cells, item.kind.labels.values(), strict=True):
                yield cell, label, {cell.moved(0, -1)}
        elif name in self.labels:
            yield cells[0], item.label, {Cell.at(self.labels[name])}
        else:
            above = [cells[0].moved(-1)] * (len(cells) > 1)
            yield cells[0], item.label, {cells[0].moved(0, -1 - self.shift), *above}

    def valid(self, name: str, raw: object) -> Any:
        return valid(self.inputs[name].kind, raw)

    def parse(self, grid: Grid) -> Group:
        with renaming(self.place):
            return self.group(**self.read(grid))

    def _raw(self, grid: Grid, name: str, kind: kinds.Kind) -> Any:
        if name in self.added and grid[self.cell(name).moved(0, -1)] != self.inputs[name].label:
            return None
        values = [grid[cell] for cell in self.cells(name)]
        if isinstance(kind, kinds.Ticks):
            return self._ticked(name, kind.labels, values)
        if isinstance(kind, kinds.LowerTriangle):
            return [values[row * kind.size :][: kind.size] for row in range(kind.size)]
        if isinstance(kind, kinds.Several) and len(values) > 1:
            while values and is_blank(values[-1]):
                values.pop()
            return values + [None] * ((kind.length or 0) - len(values)) if values else None
        return grid.as_if_1900(values[0]) if type(kind) in (kinds.Date, kinds.Month) else values[0]

    def _ticked(self, name: str, choices: Iterable[str], values: list[object]) -> list[str]:
        ticked, problems = [], []
        for index, (choice, value) in enumerate(zip(choices, values, strict=True)):
            try:
                ticked += [choice] * (not is_blank(value) and kinds.Flag().parse(value))
            except ValueError as error:
                problems.append(Problem(self.place((name, index)), str(error)))
        refuse(problems)
        return ticked

    def draw(self, sheet: Sheet, name: str, value: Any, style: Style = styles.PLAIN) -> None:
        """An input's boxes, filled in, with their validation."""
        item, cells = self.inputs[name], self.cells(name)
        kind = item.kind
        values = [value]
        if isinstance(kind, kinds.Ticks):
            values, kind = [choice in value for choice in kind.labels], kinds.Flag()
        elif isinstance(kind, kinds.Several):
            listed = [*(value or ()), *[None] * len(cells)] if len(cells) > 1 else values
            values, kind = listed, kind.each
        for cell, shown in zip(cells, values, strict=False):
            put_box(sheet, cell, kind, shown, style)
            sheet.validations.append((str(cell), validation(kind, item.label, item.hint)))

    def draw_row(self, sheet: Sheet, name: str, value: Any, style: Style = styles.PLAIN) -> None:
        """An input with its label on the left and its hint on the right."""
        item, cell = self.inputs[name], self.cell(name)
        self.draw(sheet, name, value, style)
        if isinstance(item.kind, kinds.Ticks):
            for box, label in zip(self.cells(name), item.kind.labels.values(), strict=True):
                sheet.put(box.moved(0, -1), label)
        else:
            sheet.put(cell.moved(0, -1), item.label)
            sheet.put(cell.moved(0, 1), item.hint, styles.HINT | styles.INDENT)

    def draw_wide(self, sheet: Sheet, name: str, text: str, columns: int) -> None:
        """As `draw_row`, in a box that spans several columns, for a path."""
        cell = self.cell(name)
        self.draw_row(sheet, name, text)
        sheet.put(cell.moved(0, columns), *sheet.cells.pop(cell.moved(0, 1)))
        sheet.paint(area_of(cell, 1, columns), styles.TEXT_INPUT)
        sheet.merged.append(area_of(cell, 1, columns))


def valid(kind: kinds.Kind, raw: object) -> Any:
    """A value, or None where it is bad. The group that it belongs to reports that."""
    try:
        return kind.parse(raw)
    except ValueError:
        return None


def _texts(grid: Grid) -> dict[str, set[Cell]]:
    found: dict[str, set[Cell]] = {}
    for row, values in enumerate(grid.rows[:_MOST_ROWS]):
        for column, value in enumerate(values):
            if value and isinstance(value, str):
                found.setdefault(value, set()).add(Cell(row, column))
    return found


def require_headings(grid: Grid, headings: Mapping[Cell, str]) -> None:
    """Refuse a sheet on which one of these has moved along its row or its column.

    One that is nowhere to be found was only reworded, or the workbook is older than it.
    """
    texts = _texts(grid)
    for cell, heading in headings.items():
        found = texts.get(heading, set())
        if cell not in found and any(
            at.row == cell.row or at.column == cell.column for at in found
        ):
            raise InputError(Problem(grid.place(cell), f"{heading} belongs here. {MOVED}"))


def across(first: Cell, headings: Iterable[str]) -> dict[Cell, str]:
    return {first.moved(0, right): heading for right, heading in enumerate(headings)}


def down(first: Cell, headings: Iterable[str]) -> dict[Cell, str]:
    return {first.moved(row): heading for row, heading in enumerate(headings)}


def put_box(sheet: Sheet, cell: Cell, kind: kinds.Kind, value: Any, style: Style) -> None:
    if isinstance(kind, kinds.Choice):
        value = kind.labels.get(value)
    sheet.put(
        cell, value, (styles.TEXT_INPUT if isinstance(kind, kinds.Text) else styles.INPUT) | style
    )


def validation(kind: kinds.Kind, title: str = "", hint: str = "") -> dict[str, Any]:
    """Excel's own check of what is typed. Pasting skips it, so the reader checks again."""
    if len(hint) > _MOST_CHARACTERS:
        raise ValueError(f"The hint of {title} is too long for Excel")
    rule: dict[str, Any] = {"validate": "any"}
    if isinstance(kind, kinds.Choice):
        rule = {"validate": "list", "source": _listed(kind)}
    elif isinstance(kind, kinds.Month):
        rule = _between("integer", kind.first_year * 100 + 1, kind.last_year * 100 + 12)
    elif isinstance(kind, kinds.Number):
        rule = _between(
            "integer" if isinstance(kind, kinds.Whole) else "decimal", kind.low, kind.high
        )
    if rule["validate"] != "list":
        rule["error_message"] = f"Enter {kind.in_cell.allowed}."
    return rule | ({"input_title": title[:32], "input_message": hint} if hint else {})


def _listed(kind: kinds.Choice) -> list[str]:
    """Excel holds a list as one text in quotes, and cuts it at every comma."""
    labels = list(kind.labels.values())
    if len(",".join(labels)) > _MOST_CHARACTERS or set("".join(labels)) & set(',"'):
        limits = f"no comma, no quote, and at most {_MOST_CHARACTERS} characters in all"
        raise ValueError(f"A drop-down's labels may have {limits}: {labels}")
    return labels


def _between(type_: str, low: float, high: float) -> dict[str, Any]:
    low, high = (math.copysign(1e15, end) if math.isinf(end) else end for end in (low, high))
    return {"validate": type_, "criteria": "between", "minimum": low, "maximum": high}


def first_place(forms: Iterable[Form[Any]], key: Key, otherwise: Rename = Argument) -> Place:
    """The cell of an input on whichever of these forms has it."""
    return next((form.place for form in forms if key[0] in form.inputs), otherwise)(key)
