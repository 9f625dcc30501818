"""Declaring a worksheet function once. Its VBA wrapper, help, example and self-test follow."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.errors import InputError, Problem, about, collecting, refuse
from xladdin.core.values import is_blank
from xladdin.excel.functions.arguments import Argument
from xladdin.files.grid import Rows

MOST_CELLS = 1_000_000
_MOST_CACHED_CELLS = 2_000_000

Table = list[list[Any]]


class Example(NamedTuple):
    """Arguments, and the value at a row and column (from 1) of the result, with its source."""

    arguments: tuple[object, ...]
    known: float
    source: str
    row: int = 1
    column: int = 1
    tolerance: float = 1e-12


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    help: str
    arguments: Sequence[Argument]
    example: Example
    body: Callable[..., Any]

    @property
    def signature(self) -> str:
        names = (f"[{item.name}]" if item.optional else item.name for item in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def example_call(self) -> str:
        return f"{self.name}({','.join(map(_literal, self.example.arguments))})"

    def example_result(self) -> Table:
        """With arguments as Excel passes them, so that Excel's own call finds it in the cache."""
        given = (rows if isinstance(rows, list) else [[rows]] for rows in self.example.arguments)
        return self(*([[_as_cell(value) for value in row] for row in rows] for rows in given))

    def __call__(self, *given: Rows) -> Table:
        """The result, from each argument's cells. A repeated call comes from the cache."""
        filled = {
            index: cells
            for index, cells in enumerate(given)
            if not all(is_blank(value) for row in cells for value in row)
        }
        key = hashlib.blake2b(pickle.dumps((self.name, filled))).digest()
        if (found := CACHE.get(key)) is None:
            found = CACHE.add(key, _as_table(self.body(**self._parsed(filled))))
        return found

    def _parsed(self, filled: Mapping[int, Rows]) -> Mapping[str, Any]:
        parsed: dict[str, Any] = {}
        problems: list[Problem] = []
        for index, item in enumerate(self.arguments):
            if index in filled:
                with collecting(problems):
                    parsed[item.name] = item.read(item.name, filled[index])
            elif not item.optional:
                problems.append(about(item.name, f"This is needed. {item.help}"))
        refuse(problems)
        return parsed


def worksheet_function(
    *arguments: Argument, example: Example
) -> Callable[[Callable[..., Any]], Function]:
    """Declare a function. Its name is the body's in capitals, and its help the body's docstring.

    The body gets the arguments that were not left blank, by name. It returns a number, a column
    as a flat array, or rows.
    """

    def declare(body: Callable[..., Any]) -> Function:
        text = " ".join((body.__doc__ or "").split())
        return Function(body.__name__.upper(), text, arguments, example, body)

    return declare


def require_few_enough(rows: int, columns: int, advice: str) -> None:
    if rows * columns > MOST_CELLS:
        size = f"The result has {rows * columns:,} cells, and the limit is {MOST_CELLS:,}."
        raise InputError(Problem("", f"{size} {advice}"))


class Cache:
    """The most recently used results, up to a number of cells."""

    def __init__(self, most_cells: int) -> None:
        self._results: OrderedDict[bytes, Table] = OrderedDict()
        self._room = self._most_cells = most_cells

    def get(self, key: bytes) -> Table | None:
        if key in self._results:
            self._results.move_to_end(key)
        return self._results.get(key)

    def add(self, key: bytes, table: Table) -> Table:
        self._results[key] = table
        self._room -= self._cost(table)
        while self._room < 0:
            self._room += self._cost(self._results.popitem(last=False)[1])
        return table

    def clear(self) -> None:
        self._results.clear()
        self._room = self._most_cells

    @staticmethod
    def _cost(table: Table) -> int:
        """An entry's own upkeep is worth about ten cells."""
        return 10 + len(table) * len(table[0])


CACHE = Cache(_MOST_CACHED_CELLS)


def _as_table(result: Any) -> Table:
    """Rows of plain floats and text, which COM passes to Excel as they are."""
    if isinstance(result, list):
        return [[item if isinstance(item, str) else float(item) for item in row] for row in result]
    array = np.asarray(result, dtype=float)
    if not np.isfinite(array).all():
        raise InputError(Problem("", "The result is too large for a number."))
    table: Table = (array if array.ndim == 2 else array.reshape(-1, 1)).tolist()
    return table


def _as_cell(value: object) -> object:
    return float(value) if type(value) is int else value


def _literal(value: object) -> str:
    """An example's argument in US formula syntax."""
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(_literal, row)) for row in value) + "}"
    if isinstance(value, str):
        return f'"{value}"'
    return "" if value is None else str(value).upper()
