"""Declaring a worksheet function once. Its VBA wrapper, help, example and self-test follow."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.errors import InputError, Problem, about, collecting, refuse
from xladdin.core.inputs.values import counting_days, is_blank
from xladdin.core.kernels.blocks import Progress, silent
from xladdin.excel.functions.arguments import Argument
from xladdin.files.grid import Rows
from xladdin.jobs.context import Context

MOST_CELLS = 1_000_000
_MOST_CACHED_CELLS = 2_000_000

_CONTEXT: ContextVar[Context] = ContextVar("call")
_DECLARED: dict[str, "Function"] = {}

Table = list[list[Any]]


class Answer(NamedTuple):
    """A result, with the warnings that came with it."""

    table: Table
    notes: tuple[str, ...] = ()


class Ref(NamedTuple):
    """An argument that is a range of the formula's own sheet."""

    area: str


class Called(NamedTuple):
    """A function, by name, with arguments that are constants, ranges or other such calls."""

    name: str
    arguments: tuple[object, ...]

    @property
    def text(self) -> str:
        """In US formula syntax."""
        return f"{self.name}({','.join(map(_literal, self.arguments))})"

    def result(self, cells_at: Callable[[str], Table] | None = None) -> Table:
        """With arguments as Excel passes them, so that Excel's own call finds its work done."""

        def cells(given: object) -> Table:
            if isinstance(given, Called):
                return given.result(cells_at)
            rows = cells_at(given.area) if cells_at and isinstance(given, Ref) else given
            return [list(map(_as_cell, x)) for x in (rows if isinstance(rows, list) else [[rows]])]

        return _DECLARED[self.name](*map(cells, self.arguments))


class Example(NamedTuple):
    """Arguments, and the value at a row and column (from 1) of the result, with its source.

    That of a handle is of one `item`.
    """

    arguments: tuple[object, ...]
    known: float
    source: str
    row: int = 1
    column: int = 1
    tolerance: float = 1e-12
    item: str = ""


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    help: str
    arguments: Sequence[Argument]
    example: Example
    body: Callable[..., Any]
    is_slow: bool = False
    is_cached: bool = True

    @property
    def signature(self) -> str:
        names = (f"[{item.name}]" if item.optional else item.name for item in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def _example(self) -> Called:
        own, item = Called(self.name, self.example.arguments), self.example.item
        return Called("XLADDIN_GET", (own, item)) if item else own

    @property
    def example_call(self) -> str:
        return self._example.text

    def example_result(self) -> Table:
        return self._example.result()

    def __call__(self, *given: Rows) -> Table:
        """The result, from each argument's cells. A repeated call comes from the cache."""
        return Call(self, given).answer().table

    def parsed(self, filled: Mapping[int, Rows]) -> Mapping[str, Any]:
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


class Call:
    """A function with each argument's cells. `from_1904` is the date system of its workbook."""

    def __init__(self, function: Function, given: Sequence[Rows], from_1904: bool = False) -> None:
        self.function, self._from_1904 = function, from_1904
        self._filled = {
            index: cells
            for index, cells in enumerate(given)
            if not all(is_blank(value) for row in cells for value in row)
        }
        self._key = hashlib.blake2b(pickle.dumps((function.name, self._filled, from_1904))).digest()

    def answer(self) -> Answer:
        return self.cached() or self.keep(self.compute())

    def cached(self) -> Answer | None:
        return CACHE.get(self._key)

    def keep(self, answer: Answer) -> Answer:
        return CACHE.add(self._key, answer) if self.function.is_cached else answer

    def compute(self, progress: Progress = silent) -> Answer:
        token = _CONTEXT.set(context := Context(progress))
        try:
            with counting_days(self._from_1904):
                table = _as_table(self.function.body(**self.function.parsed(self._filled)))
        finally:
            _CONTEXT.reset(token)
        return Answer(table, tuple(dict.fromkeys(context.warnings)))


def call_context() -> Context:
    """For a body to give its job. Its warnings become the call's notes, and its progress, Esc."""
    return _CONTEXT.get()


def worksheet_function(
    *arguments: Argument, example: Example, slow: bool = False, cached: bool = True
) -> Callable[[Callable[..., Any]], Function]:
    """Declare a function. Its name is the body's in capitals, and its help the body's docstring.

    One that may take over a second, if only to compile, is `slow`. One that depends on the
    store is not `cached`.

    The body gets the arguments that were not left blank, by name. It returns a number, a text, a
    column as a flat array, or rows.
    """

    def declare(body: Callable[..., Any]) -> Function:
        text = " ".join((body.__doc__ or "").split())
        name = body.__name__.upper()
        _DECLARED[name] = Function(name, text, arguments, example, body, slow, cached)
        return _DECLARED[name]

    return declare


def require_few_enough(rows: int, columns: int, advice: str) -> None:
    if rows * columns > MOST_CELLS:
        size = f"The result has {rows * columns:,} cells, and the limit is {MOST_CELLS:,}."
        raise InputError(Problem("", f"{size} {advice}"))


class Cache:
    """The most recently used answers, up to a number of cells."""

    def __init__(self, most_cells: int) -> None:
        self._results: OrderedDict[bytes, Answer] = OrderedDict()
        self._room = self._most_cells = most_cells

    def get(self, key: bytes) -> Answer | None:
        if key in self._results:
            self._results.move_to_end(key)
        return self._results.get(key)

    def add(self, key: bytes, answer: Answer) -> Answer:
        self._results[key] = answer
        self._room -= self._cost(answer)
        while self._room < 0:
            self._room += self._cost(self._results.popitem(last=False)[1])
        return answer

    def clear(self) -> None:
        self._results.clear()
        self._room = self._most_cells

    @staticmethod
    def _cost(answer: Answer) -> int:
        """An entry's own upkeep is worth about ten cells, and so is a note."""
        return 10 * (1 + len(answer.notes)) + len(answer.table) * len(answer.table[0])


CACHE = Cache(_MOST_CACHED_CELLS)


def _as_table(result: Any) -> Table:
    """Rows of plain floats, truths and text, which COM passes to Excel as they are."""
    if isinstance(result, str):
        return [[result]]
    if isinstance(result, list):
        return [[x if isinstance(x, str | bool) else float(x) for x in row] for row in result]
    array = np.asarray(result, dtype=float)
    if not np.isfinite(array).all():
        raise InputError(Problem("", "The result is too large for a number."))
    table: Table = (array if array.ndim == 2 else array.reshape(-1, 1)).tolist()
    return table


def _as_cell(value: object) -> object:
    return float(value) if type(value) is int else value


def _literal(value: object) -> str:
    """An example's argument in US formula syntax."""
    if isinstance(value, Called | Ref):
        return value.text if isinstance(value, Called) else value.area
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(_literal, row)) for row in value) + "}"
    if isinstance(value, str):
        return f'"{value}"'
    return "" if value is None else str(value).upper()
