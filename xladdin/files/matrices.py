"""Reading a matrix of numbers, with a row a scenario; and a table of picks."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.kinds import Number, Whole
from xladdin.core.scenarios import scaled_weights
from xladdin.core.values import as_text, check_cell, is_blank, spelling, tidy
from xladdin.files.grid import Cell, Grid
from xladdin.files.tables import Table, grids_from

_VALUE = Number(-1e100, 1e100)
_LABELS = {"scenario", "scen", "//scenario", "scenarionumber", "id", "row", "trial"}


class Matrix(NamedTuple):
    source: str
    values: Floats
    headings: list[str]
    left_out: Sequence[str] = ()
    path: Path | None = None


def matrix_from(source: Any, name: str) -> Matrix:
    """From an array, a DataFrame, a file or rows. A first column headed "scenario" is left out."""
    if isinstance(source, np.ndarray) and source.dtype.kind in "fiu" and source.ndim in (1, 2):
        values = np.asarray(source, float).reshape(len(source), -1) if source.size else source
        if source.size and _VALUE.accepts(values).all():
            return Matrix(name, values, [f"column {at + 1}" for at in range(values.shape[1])])
        source = values.tolist()
    elif isinstance(source, Sequence) and source and isinstance(source[0], int | float):
        source = [[value] for value in source]
    grids = grids_from(source, name)
    if hasattr(source, "columns"):
        return read_matrix(grids[0], headings_row=0)
    matrix = read_matrix(max(grids, key=lambda grid: len(grid.rows) * grid.width))
    is_file = isinstance(source, str | os.PathLike)
    return matrix._replace(path=Path(source).absolute()) if is_file else matrix


def _is_word(value: object) -> bool:
    try:
        check_cell(value)
    except ValueError:
        return False
    text = spelling(value)
    return (
        isinstance(value, str)
        and any(map(str.isalpha, text.replace("e", "")))
        and text not in ("nan", "inf", "n/a", "na")
    )


def _is_heading(cells: Sequence[object]) -> bool:
    filled = [value for value in cells if not is_blank(value)]
    return not filled or all(map(_is_word, filled)) or spelling(filled[0]) in _LABELS


def first_numbers(grid: Grid) -> int:
    """The first row that is not a title or a heading."""
    data = (row for row, cells in enumerate(grid.rows) if not _is_heading(cells))
    return next(data, len(grid.rows))


def read_matrix(grid: Grid, headings_row: int | None = None) -> Matrix:
    """Titles and headings may stand above the numbers. A headed column of text alone is left out.

    Any other text, or a blank, is refused.
    """
    first = first_numbers(grid) if headings_row is None else headings_row + 1
    width = grid.width
    table = Table.below(grid, {f"{column + 1}": column for column in range(width)}, first)
    if not table.rows:
        raise InputError(Problem(str(grid), "There are no numbers here."))
    above = (cells for cells in reversed(grid.rows[:first]) if not all(map(is_blank, cells)))
    words = [tidy(as_text(value)) for value in next(above, ())]
    words += [""] * (width - len(words))
    top = replace(table, rows=table.rows[:1])
    used = [
        column
        for name, column in table.columns.items()
        if not all(map(is_blank, top.raw(name))) or not all(map(is_blank, table.raw(name)))
    ]
    if not all(words[column] for column in used[1:]):
        words = [""] * width  # that was a title
    if len(used) > 1 and (
        spelling(words[used[0]]) in _LABELS or (not words[used[0]] and any(words))
    ):
        del used[0]
    notes = [at for at in used if words[at] and _is_text(table, f"{at + 1}")]
    used = [column for column in used if column not in notes] or used
    if len(used) == 1:
        # In a lone column, a skipped row is a missing value, and would renumber those below it.
        table.rows = range(table.rows[0], table.rows[-1] + 1)
    values = np.empty((len(table.rows), len(used)))
    for position, column in enumerate(used):
        values[:, position] = table.numbers(f"{column + 1}", _VALUE)
    table.check()
    headings = [words[column] or f"column {column + 1}" for column in used]
    return Matrix(str(grid), values, headings, [words[column] for column in notes])


def _is_text(table: Table, name: str) -> bool:
    """A column of names or notes, with no number in it."""
    (first,) = replace(table, rows=table.rows[:1]).raw(name)

    def is_note(value: object) -> bool:
        return is_blank(value) or (_is_word(value) and tidy(str(value))[0].isalpha())

    return is_note(first) and all(map(is_note, table.raw(name)))


def read_picks(grids: Sequence[Grid], highest: int) -> tuple[Ints, Floats]:
    """Scenario numbers, and weights that add up to 1, or nearly so if they were rounded."""
    table = Table.find(grids, {"scenario": ["number"], "weight": ["probability"]})
    table.require(["scenario", "weight"])
    table.require_rows()
    numbers, weights = (
        table.numbers("scenario", Whole(1, highest)),
        table.numbers("weight", Number(0, 1)),
    )
    table.check()
    for index in np.setdiff1d(np.arange(len(numbers)), np.unique(numbers, return_index=True)[1]):
        table.blame(index, "scenario", f"Scenario {numbers[index]:.0f} is listed twice.")
    table.check()
    if abs(weights.sum() - 1) > 1e-3:
        place = table.grid.place(Cell(table.rows[0], table.columns["weight"]), "weight")
        raise InputError(
            Problem(place, f"The weights add up to {weights.sum():.6g}, and must make 1.")
        )
    return numbers.astype(np.int64), scaled_weights(weights, len(weights))
