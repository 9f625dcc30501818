"""Reading a matrix of numbers as people export it: a row a scenario, or a row for each time too."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.kinds import Number, Whole
from xladdin.core.values import as_text, is_blank, spelling, tidy
from xladdin.files import matrix_headings
from xladdin.files.grid import CellsRead, Grid
from xladdin.files.matrix_headings import is_id_heading, is_time_heading, is_word
from xladdin.files.tables import TOTALS, Table, grids_from

_VALUE, _SCENARIO = Number(-1e100, 1e100), Whole(0, 10**15)
_NONE = "none"
_INDEX = ("", "index", "unnamed:0")
# Fewer rows could count 1, 2, 3 by chance.
_FEWEST_COUNTED = 10


class MatrixLayout(NamedTuple):
    """What the user has said of a matrix. A column is a heading, a number from 1, or "none"."""

    headings: bool | None = None
    id_column: str | None = None
    time_column: str | None = None


@dataclass(frozen=True, eq=False)
class Matrix:
    """`numbers` are the scenarios' own, if it has any. `assumed` says what had to be guessed."""

    source: str
    values: Floats
    headings: list[str]
    left_out: Sequence[str] = ()
    path: Path | None = None
    numbers: Ints | None = None
    assumed: Sequence[Problem] = ()
    cells_read: CellsRead | None = None


def matrix_from(source: Any, name: str, layout: MatrixLayout | None = None) -> Matrix:
    """From an array, a DataFrame, a file or rows. Nothing is guessed of an array or of rows."""
    layout = layout or MatrixLayout()
    if isinstance(source, np.ndarray) and source.dtype.kind in "fiu" and source.ndim in (1, 2):
        values = np.asarray(source, float).reshape(len(source), -1) if source.size else source
        if source.size and layout == MatrixLayout() and _VALUE.accepts(values).all():
            return Matrix(name, values, [f"column {at + 1}" for at in range(values.shape[1])])
        source = values.tolist()
    elif isinstance(source, Sequence) and source and isinstance(source[0], int | float):
        source = [[value] for value in source]
    grid = max(grids_from(source, name), key=lambda grid: len(grid.rows) * grid.width)
    if isinstance(source, str | os.PathLike):
        return replace(_Reader(grid, layout, True).matrix(), path=Path(source).absolute())
    return _Reader(grid, layout, isinstance(source, Grid) or hasattr(source, "columns")).matrix()


def position_of(asked: object, headings: Sequence[str], argument: str) -> int:
    """The position of a column that is given by its heading, or by its number from 1."""
    spelt, wanted = list(map(spelling, headings)), spelling(asked)
    if wanted in spelt:
        return spelt.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(headings):
        return int(wanted) - 1
    message = f"The matrix has no such heading, and its columns are 1 to {len(headings)}."
    raise InputError(about(argument, message))


class _Reader:
    """Titles and headings may stand above the numbers. A headed column of text alone is left out.

    Any other text, or a blank, is refused.
    """

    def __init__(self, grid: Grid, layout: MatrixLayout, guessing: bool) -> None:
        self.layout, self.guessing = layout, guessing
        self.assumed: list[Problem] = []
        self.grid = matrix_headings.split_at_spaces(grid)
        self.is_split = self.grid is not grid
        if self.is_split and matrix_headings.could_be_thousands(grid):
            message = "Spaces are read as parting columns. If they part thousands, take them out."
            self.assumed.append(Problem(str(grid), message))
        grid = self.grid
        first, width = self._first_row(), grid.width
        self.table = table = Table.below(grid, {f"{at + 1}": at for at in range(width)}, first)
        if not table.rows:
            raise InputError(Problem(str(grid), "There are no numbers here."))
        self.used = [at for at in range(width) if not self._all(at, is_blank)]
        above = (cells for cells in reversed(grid.rows[:first]) if not all(map(is_blank, cells)))
        words = [tidy(as_text(value)).removesuffix(" 00:00:00") for value in next(above, ())]
        words += [""] * (width - len(words))
        self.words = words if all(words[at] for at in self.used[1:]) else [""] * width  # a title

    def matrix(self) -> Matrix:
        table, ids = self.table, self._id_column()
        times = self._time_column(ids)
        if ids is not None and TOTALS.fullmatch(tidy(as_text(self._raw(ids, slice(-1, None))[0]))):
            table.blame(len(table.rows) - 1, f"{ids + 1}", "This looks like a row of totals.")
        index = range(self.grid.index_columns or 0) if self.layout.id_column is None else ()
        used = [at for at in self.used if at not in (ids, times, *index)]
        if not used:
            raise InputError(Problem(str(self.grid), "There are no values beside the scenarios."))
        notes = [at for at in used if self.words[at] and self._all(at, _is_note)]
        used = [at for at in used if at not in notes] or used
        if len(used) == 1 and times is None:
            # In a lone column, a skipped row is a missing value, and would renumber those below it.
            table.rows = range(table.rows[0], table.rows[-1] + 1)
        values = np.empty((len(table.rows), len(used)))
        for position, column in enumerate(used):
            values[:, position] = table.numbers(f"{column + 1}", _VALUE)
        table.check()
        headings, rows = [self.words[at] or f"column {at + 1}" for at in used], None
        if {"weight", "probability"} & set(map(spelling, headings)):
            self._assume("column", "The weights are read as data, and the rows as equally likely.")
        if ids is not None and times is not None:
            rows, values, steps = self._pivoted(values, ids, times)
            headings = [f"{heading} at {step}" for step in steps for heading in headings]
        numbers = None if ids is None else self._numbers(ids, rows)
        left_out = [self.words[at] for at in notes]
        matrix = Matrix(str(self.grid), values, headings, left_out, None, numbers, self.assumed)
        read = CellsRead(table.first_row, frozenset(self.used) - frozenset(notes))
        return matrix if self.is_split else replace(matrix, cells_read=read)

    def _first_row(self) -> int:
        grid, said = self.grid, self.layout.headings
        if grid.index_columns is not None:
            return 1
        first = matrix_headings.first_numbers(grid)
        if said is False or first == len(grid.rows):
            return first
        cells = grid.rows[first]
        filled = sum(not is_blank(cell) for cell in cells)
        headed = any(sum(not is_blank(c) for c in row) >= filled for row in grid.rows[:first])
        if headed or not (said or self.guessing):
            return first
        found = said or matrix_headings.numbers_as_headings(grid, first)
        if found is not False and not said and not is_blank(cells[0]):
            row = f"Row {first + 1} ({', '.join(map(as_text, cells[:3]))}) is read as"
            advice = "headings. If it is a scenario, set this to No."
            other = "a scenario. If it is headings, set this to Yes."
            self._assume("headings", f"{row} {advice if found else other}")
        return first + bool(found)

    def _id_column(self) -> int | None:
        if (said := self.layout.id_column) is not None:
            return self._said(said, "id_column")
        first, named = self.used[0], list(filter(self._is_id, self.used))
        if len(self.used) == 1:
            return None
        if named:
            # A program's own index may stand before the scenarios' numbers.
            if named[-1] != first and spelling(self.words[first]) in _INDEX:
                del self.used[0]
            chosen = next(at for at in named if at in self.used)
            self.used = [at for at in self.used if at == chosen or at not in named]
            return chosen
        if self.grid.index_columns or (not self.words[first] and any(self.words)):
            return first
        if self.guessing and len(self.table.rows) >= _FEWEST_COUNTED and self._counts(first):
            advice = "If it is data, set this to none."
            self._assume("id_column", f"Column {first + 1} is read as scenario numbers. {advice}")
            return first
        return None

    def _is_id(self, column: int) -> bool:
        """A heading such as draw or sample may be that of values."""
        if not is_id_heading(self.words[column]):
            return False
        return not (self._or_nan(column, slice(_FEWEST_COUNTED)) % 1 > 0).any()

    def _counts(self, column: int) -> bool:
        """Whether it holds each number from 0 or 1 up, once or in runs of one length."""
        if not set(self._or_nan(column, slice(1))) <= {0, 1}:
            return False
        numbers = self._or_nan(column)
        run = int((numbers == numbers[0]).sum())
        counted = numbers[0] + np.arange(len(numbers)) // run
        is_timed = run == 1 or (len(self.used) > 2 and self._repeats(self.used[1], run))
        return run < len(numbers) and np.array_equal(numbers, counted) and is_timed

    def _repeats(self, column: int, run: int) -> bool:
        times = self._raw(column)
        return len(set(times[:run])) == run and times == times[:run] * (len(times) // run)

    def _time_column(self, ids: int | None) -> int | None:
        if (said := self.layout.time_column) is not None:
            if (found := self._said(said, "time_column")) is not None and ids is None:
                raise InputError(about("id_column", "A column of times needs one of scenarios."))
            return found
        if ids is None or len(set(keys := self._raw(ids))) == len(keys):
            return None
        others = [at for at in self.used if at != ids]
        if named := [at for at in others if is_time_heading(self.words[at])]:
            return named[0]
        if len(others) > 1 and self._repeats(others[0], keys.count(keys[0])):
            advice = "If each row is a scenario, set this to none."
            self._assume("time_column", f"Column {others[0] + 1} is read as the time. {advice}")
            return others[0]
        return None

    def _pivoted(self, values: Floats, ids: int, times: int) -> tuple[Ints, Floats, list[str]]:
        """Each scenario's first row, its values a time after another, and those times."""
        (scenarios, rows), (steps, firsts) = self._codes(ids), self._codes(times)
        when = self._or_nan(times)[firsts]
        order = np.arange(len(when)) if np.isnan(when).any() else np.argsort(when)
        seen = np.zeros((len(rows), len(firsts)), int)
        np.add.at(seen, (scenarios, steps), 1)
        names, labels = self._raw(ids), self._raw(times)
        for scenario, step in np.argwhere(seen != 1)[:20].tolist():
            who = f"Scenario {as_text(names[rows[scenario]])} has {seen[scenario, step]} rows"
            message = f"{who} for the time {as_text(labels[firsts[step]])}, and needs one."
            self.table.blame(int(rows[scenario]), f"{ids + 1}", message)
        self.table.check()
        wide = np.empty((*seen.shape, values.shape[1]))
        wide[scenarios, steps] = values
        named = [as_text(labels[row]) for row in firsts[order]]
        return rows, wide[:, order].reshape(len(rows), -1), named

    def _codes(self, column: int) -> tuple[Ints, Ints]:
        """Each row's value as a count from 0 in order of appearance, and each value's first row."""
        keys, name = self._raw(column), f"{column + 1}"
        if 2 * np.isnan(self._or_nan(column)).sum() < len(keys):
            keys = self.table.numbers(name, _VALUE).tolist()
            self.table.check()
        known: dict[object, int] = {}
        codes = np.array([known.setdefault(key, len(known)) for key in keys])
        return codes, np.unique(codes, return_index=True)[1]

    def _numbers(self, ids: int, rows: Ints | None) -> Ints | None:
        numbers = self._or_nan(ids)[slice(None) if rows is None else rows]
        if not _SCENARIO.accepts(numbers).all() or len(np.unique(numbers)) < len(numbers):
            fault = f"Column {ids + 1} does not give each scenario a whole number of its own"
            self._assume("id_column", f"{fault}, so the picks count the scenarios from 1.")
            return None
        is_index = spelling(self.words[ids]) in _INDEX
        if is_index and np.array_equal(numbers, np.arange(len(numbers))):
            return None
        return numbers.astype(np.int64)

    def _said(self, asked: str, argument: str) -> int | None:
        return None if spelling(asked) == _NONE else position_of(asked, self.words, argument)

    def _assume(self, argument: str, message: str) -> None:
        self.assumed.append(about(argument, message))

    def _raw(self, column: int, rows: slice = slice(None)) -> list[Any]:
        return self.grid.column(column, self.table.rows[rows])

    def _or_nan(self, column: int, rows: slice = slice(None)) -> Floats:
        """A column's numbers, with NaN for whatever is not one."""
        some = replace(self.table, rows=self.table.rows[rows], problems=[])
        if all(map(is_word, self._raw(column, slice(_FEWEST_COUNTED)))):
            return np.full(len(some.rows), np.nan)
        return some.numbers(f"{column + 1}", _VALUE)

    def _all(self, column: int, test: Callable[[object], bool]) -> bool:
        """The first row nearly always settles it, which saves reading the rest."""
        return test(self._raw(column, slice(1))[0]) and all(map(test, self._raw(column)))


def _is_note(value: object) -> bool:
    return is_blank(value) or (is_word(value) and tidy(str(value))[0].isalpha())
