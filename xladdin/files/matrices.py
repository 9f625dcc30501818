"""Reading a matrix of numbers as people export it: a row a scenario, or a row for each time too."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.inputs.kinds import Whole
from xladdin.core.inputs.values import as_text, is_blank, spelling, tidy
from xladdin.core.scenarios import scaled_weights
from xladdin.files import matrix_weights
from xladdin.files.grid import CellsRead, Grid, filled_width
from xladdin.files.headings import sheets_in_words
from xladdin.files.matrix_headings import first_numbers, is_word
from xladdin.files.matrix_layout import VALUE, MatrixLayout, MatrixTable, position_of
from xladdin.files.tables import TOTALS, grids_from

_SCENARIO = Whole(0, 10**15)
_MOST_BLAMED = 5


@dataclass(frozen=True, eq=False)
class Matrix:
    """A row of values for each scenario.

    Attributes:
        left_out: The headings of the columns that are not used.
        numbers: The scenarios' own, if it has any.
        assumed: Warnings of what had to be guessed.
        weights: These sum to 1, and none is 0. None where the scenarios are equally likely.
        weighted_by: The heading of the column that gave them.
        counted: Each column's number from 1, where a column of weights was counted too.
    """

    source: str
    values: Floats
    headings: list[str]
    left_out: Sequence[str] = ()
    path: Path | None = None
    numbers: Ints | None = None
    assumed: Sequence[Problem] = ()
    cells_read: CellsRead | None = None
    weights: Floats | None = None
    weighted_by: str = ""
    counted: Sequence[int] = ()

    def outcome_column(self, asked: str | None) -> int:
        """A column's number counts the weights too, so that it does not depend on a guess."""
        if not asked:
            return len(self.headings) - 1
        if self.counted and spelling(asked) not in map(spelling, self.headings):
            if not asked.isdecimal() or int(asked) not in self.counted:
                message = f"This is not a column of values. The weights are {self.weighted_by}."
                raise InputError(about("column", message))
            return self.counted.index(int(asked))
        return position_of(asked, self.headings, "column")


def matrix_from(source: Any, name: str, layout: MatrixLayout | None = None) -> Matrix:
    """From an array, a DataFrame, a file or rows. Nothing is guessed of an array or of rows."""
    layout = layout or MatrixLayout()
    if isinstance(source, np.ndarray) and source.dtype.kind in "fiu" and source.ndim in (1, 2):
        values = np.asarray(source, float).reshape(len(source), -1) if source.size else source
        if source.size and layout == MatrixLayout() and VALUE.accepts(values).all():
            return Matrix(name, values, [f"column {at + 1}" for at in range(values.shape[1])])
        source = values.tolist()
    elif isinstance(source, Sequence) and source and isinstance(source[0], int | float):
        source = [[value] for value in source]
    grid = _largest_sheet(grids_from(source, name))
    if isinstance(source, str | os.PathLike):
        return replace(_read(MatrixTable(grid, layout, True)), path=Path(source).absolute())
    return _read(MatrixTable(grid, layout, isinstance(source, Grid) or hasattr(source, "columns")))


def _largest_sheet(grids: Sequence[Grid]) -> Grid:
    """Of the visible ones. Another with numbers gets a warning, or a refusal if it is as wide.

    A matrix has no headings to be known by.
    """
    shown = [grid for grid in grids if grid.rows and not grid.is_hidden] or grids
    largest = max(shown, key=lambda grid: len(grid.rows) * grid.width)
    others = [x for x in shown if x is not largest and first_numbers(x) < len(x.rows)]
    if alike := [x for x in others if filled_width(x.rows[-1]) == filled_width(largest.rows[-1])]:
        fault = f"The {sheets_in_words([largest, *alike])} each hold such a matrix"
        raise InputError(Problem(largest.source, f"{fault}. Hide or delete all but one."))
    if not others:
        return largest
    unread = Problem(str(largest), f"This is read, and not the {sheets_in_words(others)}.")
    return replace(largest, warnings=(unread,))


def _read(given: MatrixTable) -> Matrix:
    """A headed column of text alone is left out. Any other text, or a blank, is refused."""
    table, filled = given.table, list(given.used)
    ids = given.id_column()
    times = given.time_column(ids)
    if ids is not None and TOTALS.fullmatch(tidy(as_text(given.raw(ids, slice(-1, None))[0]))):
        table.blame(len(table.rows) - 1, f"{ids + 1}", "This looks like a row of totals.")
    index = given.index if given.layout.id_column is None else ()
    used = [at for at in given.used if at not in (ids, times, *index)]
    if not used:
        problem = Problem(str(given.grid), "There are no values beside the scenarios.")
        raise InputError(problem, *given.guessed(id_column=ids, time_column=times))
    notes = [at for at in used if given.words[at] and given.holds_only(at, _is_note)]
    used = [at for at in used if at not in notes] or used
    if len(used) == 1 and times is None:
        # In a lone column, a skipped row is a missing value, and would renumber those below it.
        table.rows = range(table.rows[0], table.rows[-1] + 1)
    values = np.empty((len(table.rows), len(used)))
    for position, column in enumerate(used):
        values[:, position] = table.numbers(f"{column + 1}", VALUE)
    table.check()
    headings = list(map(given.heading, used))
    rows = np.arange(len(values))[:, None]
    if ids is not None and times is not None:
        rows, steps = _pivoted(given, ids, times)
        headings = [f"{heading} at {step}" for step in steps for heading in headings]
    numbers = None if ids is None else _numbers(given, ids, rows[:, 0])
    left_out = [given.heading(at) for at in filled if at not in (*used, ids, times)]
    by_scenario = values if times is None else values[rows].reshape(len(rows), -1)
    matrix = Matrix(str(given.grid), by_scenario, headings, left_out, None, numbers, given.assumed)
    if (weighing := given.weight_column(used, by_scenario[:, : len(used)])) is not None:
        matrix = _weighted(given, matrix, used, weighing, rows)
    read = CellsRead(table.first_row, frozenset(given.used) - frozenset(notes))
    return matrix if given.is_split else replace(matrix, cells_read=read)


def _pivoted(given: MatrixTable, ids: int, times: int) -> tuple[Ints, list[str]]:
    """The table's row for each scenario and time, and those times."""
    (scenarios, starts), (steps, firsts) = _codes(given, ids), _codes(given, times)
    when = given.or_nan(times)[firsts]
    order = np.arange(len(when)) if np.isnan(when).any() else np.argsort(when)
    names, labels = given.raw(ids), given.raw(times)
    seen = np.zeros((len(starts), len(firsts)), int)
    np.add.at(seen, (scenarios, steps), 1)
    for scenario, step in np.argwhere(seen != 1)[:_MOST_BLAMED].tolist():
        who = f"Scenario {as_text(names[starts[scenario]])} has {seen[scenario, step]} rows"
        message = f"{who} for the time {as_text(labels[firsts[step]])}, and needs one."
        given.table.blame(int(starts[scenario]), f"{times + 1}", message)
    given.check(id_column=ids, time_column=times)
    rows = np.empty(seen.shape, np.int64)
    rows[scenarios, steps] = np.arange(len(steps))
    return rows[:, order], [as_text(labels[row]) for row in firsts[order]]


def _codes(given: MatrixTable, column: int) -> tuple[Ints, Ints]:
    """Each row's value as a count from 0 in order of appearance, and each value's first row."""
    keys, name = given.raw(column), f"{column + 1}"
    if 2 * np.isnan(given.or_nan(column)).sum() < len(keys):
        keys = given.table.numbers(name, VALUE).tolist()
        given.table.check()
    known: dict[object, int] = {}
    codes = np.array([known.setdefault(key, len(known)) for key in keys])
    return codes, np.unique(codes, return_index=True)[1]


def _numbers(given: MatrixTable, ids: int, rows: Ints) -> Ints | None:
    numbers = given.or_nan(ids)[rows]
    if not _SCENARIO.accepts(numbers).all() or len(np.unique(numbers)) < len(numbers):
        fault = f"Column {ids + 1} does not give each scenario a whole number of its own"
        given.assume("id_column", f"{fault}, so the picks count the scenarios from 1.")
        return None
    if given.is_row_count(ids) and np.array_equal(numbers, np.arange(len(numbers))):
        return None
    return numbers.astype(np.int64)


def _weighted(
    given: MatrixTable, matrix: Matrix, used: list[int], column: int, rows: Ints
) -> Matrix:
    """With a column's values as its weights. A scenario that cannot happen is dropped."""
    is_value = np.tile(np.not_equal(used, column), rows.shape[1])
    at_each_time = matrix.values[:, ~is_value]
    weights = at_each_time[:, 0]
    for is_bad, message in (
        (at_each_time < 0, "A weight may not be negative."),
        (at_each_time != weights[:, None], "A scenario's weight must be the same at each time."),
        (np.full(rows.shape, not weights.any()), "The weights may not all be 0."),
    ):
        for row in rows[is_bad][:_MOST_BLAMED].tolist():
            given.table.blame(row, f"{column + 1}", message)
        given.check(weight_column=column)
    given.assumed += matrix_weights.warnings_of_weights(given.heading(column), weights)
    kept = np.flatnonzero(weights)
    return replace(
        matrix,
        values=matrix.values[np.ix_(kept, is_value)],
        headings=list(compress(matrix.headings, is_value)),
        numbers=kept + 1 if matrix.numbers is None else matrix.numbers[kept],
        weights=scaled_weights(weights[kept], len(kept)) if np.ptp(weights[kept]) else None,
        weighted_by=given.heading(column),
        counted=(np.flatnonzero(is_value) + 1).tolist(),
    )


def _is_note(value: object) -> bool:
    return is_blank(value) or (is_word(value) and tidy(str(value))[0].isalpha())
