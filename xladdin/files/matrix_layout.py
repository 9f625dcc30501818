"""Which of a matrix's columns hold scenario numbers, times and weights: as said, or guessed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.inputs.kinds import Number
from xladdin.core.inputs.values import as_text, is_blank, spelling, tidy
from xladdin.files import matrix_headings, matrix_weights
from xladdin.files.grid import Grid
from xladdin.files.matrix_headings import is_id_heading, is_time_heading, is_word
from xladdin.files.matrix_weights import is_weight_heading
from xladdin.files.tables import Table

VALUE = Number(-1e100, 1e100)
_NONE = "none"
_INDEX = ("", "index", "unnamed:0")
# Fewer rows could count 1, 2, 3 by chance.
_FEWEST_COUNTED = 10
_MOST_SAMPLED = 20


class MatrixLayout(NamedTuple):
    """What the user has said of a matrix. A column is a heading, a number from 1, or "none"."""

    headings: bool | None = None
    id_column: str | None = None
    time_column: str | None = None
    weight_column: str | None = None


def position_of(asked: object, headings: Sequence[str], argument: str) -> int:
    """The position of a column that is given by its heading, or by its number from 1."""
    spelt, wanted = list(map(spelling, headings)), spelling(asked)
    if wanted in spelt:
        return spelt.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(headings):
        return int(wanted) - 1
    message = f"The matrix has no such heading, and its columns are 1 to {len(headings)}."
    raise InputError(about(argument, message))


class MatrixTable:
    """A grid of numbers under any titles and headings, and the part that each column plays."""

    def __init__(self, grid: Grid, layout: MatrixLayout, guessing: bool) -> None:
        self.layout, self.guessing = layout, guessing
        self.assumed = list(grid.warnings)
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
        self.used = [at for at in range(width) if not self.holds_only(at, is_blank)]
        above = (cells for cells in reversed(grid.rows[:first]) if not all(map(is_blank, cells)))
        words = [tidy(as_text(value)).removesuffix(" 00:00:00") for value in next(above, ())]
        words += [""] * (width - len(words))
        # A row with gaps is a title, unless it is seen to head some weights.
        heads_weights = sum(map(bool, words)) > 1 and any(map(is_weight_heading, words))
        is_headed = heads_weights or all(words[at] for at in self.used[1:])
        self.words = words if is_headed else [""] * width
        if empty := [word for at, word in enumerate(self.words) if word and at not in self.used]:
            message = f"These columns are empty, and are left out: {', '.join(empty)}."
            self.assumed.append(Problem(str(grid), message))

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
        is_headings = said or matrix_headings.numbers_as_headings(grid, first)
        if is_headings is not False and not said and not is_blank(cells[0]):
            row = f"Row {first + 1} ({', '.join(map(as_text, cells[:3]))}) is read as"
            advice = "headings. If it is a scenario, set this to No."
            other = "a scenario. If it is headings, set this to Yes."
            self.assume("headings", f"{row} {advice if is_headings else other}")
        return first + bool(is_headings)

    def id_column(self) -> int | None:
        if (said := self.layout.id_column) is not None:
            return self._said(said, "id_column")
        first, named = self.used[0], list(filter(self._is_id, self.used))
        if len(self.used) == 1:
            return None
        if named:
            # A program's own index may stand before the scenarios' numbers.
            if named[-1] != first and self.is_row_count(first):
                del self.used[0]
            chosen = next(at for at in named if at in self.used)
            for at in [at for at in named if at in self.used and at != chosen]:
                self.used.remove(at)
                unused = f'"{self.words[at]}" is taken for more scenario numbers, and is not used'
                self.assume("id_column", f"{unused}. If it is data, name their one column here.")
            return chosen
        if first in self.index or (not self.words[first] and any(self.words)):
            return first
        if self.guessing and len(self.table.rows) >= _FEWEST_COUNTED and self._counts(first):
            advice = "If it is data, set this to none."
            self.assume("id_column", f"Column {first + 1} is read as scenario numbers. {advice}")
            return first
        return None

    @property
    def index(self) -> list[int]:
        """The columns of a DataFrame's index, which may hold the weights too."""
        said = self.layout.weight_column
        return [
            at
            for at, word in enumerate(self.words[: self.grid.index_columns or 0])
            if not (is_weight_heading(word) or (said and spelling(said) == spelling(word)))
        ]

    def is_row_count(self, column: int) -> bool:
        return spelling(self.words[column]) in _INDEX

    def _is_id(self, column: int) -> bool:
        """A heading such as draw or sample may be that of values."""
        if not is_id_heading(self.words[column]):
            return False
        return not (self.or_nan(column, slice(_FEWEST_COUNTED)) % 1 > 0).any()

    def _counts(self, column: int) -> bool:
        """Whether it holds each number from 0 or 1 up, once or in runs of one length."""
        if not set(self.or_nan(column, slice(1))) <= {0, 1}:
            return False
        numbers = self.or_nan(column)
        run = int((numbers == numbers[0]).sum())
        counted = numbers[0] + np.arange(len(numbers)) // run
        is_timed = run == 1 or (len(self.used) > 2 and self._repeats(self.used[1], run))
        return run < len(numbers) and np.array_equal(numbers, counted) and is_timed

    def _repeats(self, column: int, run: int) -> bool:
        times = self.raw(column)
        return len(set(times[:run])) == run and times == times[:run] * (len(times) // run)

    def time_column(self, ids: int | None) -> int | None:
        if (said := self.layout.time_column) is not None:
            if (column := self._said(said, "time_column")) is not None and ids is None:
                raise InputError(about("id_column", "A column of times needs one of scenarios."))
            return column
        if ids is None or len(set(keys := self.raw(ids))) == len(keys):
            return None
        others = [at for at in self.used if at != ids]
        faults = self._faults_as_times(others, keys)
        named = [at for at in others if is_time_heading(self.words[at])]
        # A heading such as T may be a temperature's, so it only breaks a tie.
        best = min([*named, *others], key=faults.__getitem__, default=None)
        if best is None or best in named:
            return best
        if len(others) == 1 or (faults[best] and not named):
            return None
        advice = "If each row is a scenario, set this to none."
        self.assume("time_column", f"Column {best + 1} is read as the time. {advice}")
        return best

    def _faults_as_times(self, columns: Sequence[int], keys: list[Any]) -> dict[int, int]:
        """How many rows the first scenarios would lack or repeat, were each column the time."""
        first = set(list(dict.fromkeys(keys))[:_MOST_SAMPLED])
        sample = {row: key for row, key in zip(self.table.rows, keys, strict=True) if key in first}
        faults = {}
        for at in columns:
            times = self.grid.column(at, list(sample))
            pairs = len(set(zip(sample.values(), times, strict=True)))
            needed = len(first) * max(len(set(times)), 2)
            faults[at] = (needed - pairs) + (len(sample) - pairs)
        return faults

    def weight_column(self, used: list[int], values: Floats) -> int | None:
        if (said := self.layout.weight_column) is not None:
            column = self._said(said, "weight_column")
            if column is not None and (column not in used or len(used) == 1):
                message = "This must be a column of numbers, apart from the scenarios and values."
                raise InputError(about("weight_column", message))
            return column
        headings = list(map(self.heading, used))
        if (position := matrix_weights.weight_column(headings, values)) is not None:
            return used[position]
        self.assumed += matrix_weights.warnings_without_weights(headings, values, self.guessing)
        return None

    def _said(self, asked: str, argument: str) -> int | None:
        return None if spelling(asked) == _NONE else position_of(asked, self.words, argument)

    def assume(self, argument: str, message: str) -> None:
        self.assumed.append(about(argument, message))

    def check(self, **columns: int | None) -> None:
        """Refuse the table for any problems, which rest on these columns of the layout."""
        try:
            self.table.check()
        except InputError as error:
            raise InputError(*error.problems, *self.guessed(**columns)) from None

    def guessed(self, **columns: int | None) -> Iterator[Problem]:
        for argument, at in columns.items():
            if at is not None and getattr(self.layout, argument) is None:
                which = f"column {at + 1}" + f" ({self.words[at]})" * bool(self.words[at])
                advice = "If that is wrong, name another column, or none."
                yield about(argument, f"This was guessed to be {which}. {advice}")

    def heading(self, column: int) -> str:
        return self.words[column] or f"column {column + 1}"

    def raw(self, column: int, rows: slice = slice(None)) -> list[Any]:
        return self.grid.column(column, self.table.rows[rows])

    def or_nan(self, column: int, rows: slice = slice(None)) -> Floats:
        """A column's numbers, with NaN for whatever is not one."""
        some = replace(self.table, rows=self.table.rows[rows], problems=[])
        if all(map(is_word, self.raw(column, slice(_FEWEST_COUNTED)))):
            return np.full(len(some.rows), np.nan)
        return some.numbers(f"{column + 1}", VALUE)

    def holds_only(self, column: int, test: Callable[[object], bool]) -> bool:
        """The first row nearly always settles it, which saves reading the rest."""
        return test(self.raw(column, slice(1))[0]) and all(map(test, self.raw(column)))
