"""Reading a function's arguments. Each arrives as rows of cells, whatever its shape."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, about, refuse
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Kind, Number
from xladdin.core.inputs.values import (
    as_text,
    check_cell,
    decimal_mark,
    is_blank,
    quoted,
    spelling,
    tidy,
)
from xladdin.files.grid import Cell, Grid, Rows

Reader = Callable[[str, Rows], Any]
# Their parts are names, though those may be 1, 2 and so on.
_BY_NAME = ("segments", "products")


@dataclass(frozen=True)
class Argument:
    """`name` is the argument's in VBA too, so it may not be one of VBA's own words."""

    name: str
    help: str
    read: Reader
    optional: bool = False

    def or_else(self, default: str) -> "Argument":
        return replace(self, help=f"{self.help} Default: {default}.", optional=True)


def one(kind: Kind) -> Reader:
    """A single value."""

    def read(name: str, cells: Rows) -> Any:
        if len(cells) * len(cells[0]) > 1:
            raise InputError(about(name, "This takes one value, and was given several cells."))
        return checked(name, kind, cells[0][0])

    return read


def block(kind: Number, blanks: bool = False) -> Reader:
    """An array in the cells' own shape. With `blanks`, each blank is NaN."""

    def read(name: str, cells: Rows) -> Floats:
        flat = [value for row in cells for value in row]
        numbers = np.array([value if type(value) is float else np.nan for value in flat])
        grid, width, problems = Grid(cells, name), len(cells[0]), []
        # Nearly every cell is a float within its limits; only the others need the slow reader.
        others = np.flatnonzero(~kind.accepts(numbers)).tolist()
        mark = decimal_mark(flat[index] for index in others)
        for index in others:
            try:
                if not (blanks and is_blank(flat[index])):
                    numbers[index] = kind.parse(flat[index], mark)
            except ValueError as error:
                problems.append(Problem(grid.place(Cell(*divmod(index, width))), str(error)))
        refuse(problems)
        return numbers.reshape(-1, width)

    return read


def line(kind: Number) -> Reader:
    """A row or a column, as a flat array without its blanks."""

    def read(name: str, cells: Rows) -> Floats:
        if len(cells) > 1 and len(cells[0]) > 1:
            raise InputError(about(name, "This takes one row or one column."))
        numbers: Floats = block(kind, blanks=True)(name, cells).ravel()
        return numbers[~np.isnan(numbers)]

    return read


def raw(name: str, cells: Rows) -> Rows:
    """The cells as they are, for a table's own reader."""
    return cells


def pairs(name: str, cells: Rows) -> dict[str, Any]:
    """Names down the first column, each with its value, or its list of values, to the right."""
    if len(cells[0]) < 2:
        raise InputError(about(name, "This takes names in one column, and values in the next."))
    found: dict[str, Any] = {}
    grid, problems = Grid(cells, name), []
    for row, (key, *values) in enumerate(cells):
        while values and is_blank(values[-1]):
            values.pop()
        text = tidy(as_text(key))
        try:
            check_cell(key)
            if text in found or (values and not text):
                raise ValueError("is here twice" if text else "is no name for the value beside it")
        except ValueError as error:
            problems.append(Problem(grid.place(Cell(row, 0)), f"{quoted(key or '')} {error}."))
        if values:
            found[text] = values if len(values) > 1 else values[0]
    refuse(problems)
    return found


def grouped(name: str, cells: Rows) -> Any:
    """Pairs in which gmab.rate is the rate of a group, and diffusion.2 the second of a list."""

    def nested(flat: Mapping[str, Any], may_be_list: bool = True) -> Any:
        groups: dict[str, dict[str, Any]] = {}
        for key, value in flat.items():
            head, _, rest = key.partition(".")
            groups.setdefault(head, {})[rest] = value
        for head, group in groups.items():
            if "" in group and len(group) > 1:
                raise InputError(about(name, f"{head} has both a value and parts."))
        found = {
            head: group[""] if "" in group else nested(group, spelling(head) not in _BY_NAME)
            for head, group in groups.items()
        }
        numbers = [str(number) for number in range(1, len(found) + 1)]
        is_list = may_be_list and found and set(found) == set(numbers)
        return [found[key] for key in numbers] if is_list else found

    return nested(pairs(name, cells))
