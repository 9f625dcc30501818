"""Finding a table by its headings, among a workbook's sheets and past any title rows."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.values import as_text, spelling
from xladdin.files.grid import MOST_TITLE_ROWS, Grid, filled_width

Headings = Mapping[str, Iterable[object]]
"""Each column's name, and the other headings that it may go by."""

_FEWEST_RECORDS, _SHORTEST_RECORD = 3, 20


class Headed(NamedTuple):
    """A grid's row of headings, with the name and the column of each that is known."""

    grid: Grid
    row: int
    known: list[tuple[str, int]]

    @property
    def names(self) -> set[str]:
        return {name for name, _ in self.known}

    @property
    def has_rows(self) -> bool:
        rows = self.grid.rows
        return any(filled_width(rows[row]) for row in range(self.row + 1, len(rows)))


def _names_by_spelling(headings: Headings) -> dict[str, str]:
    return {spelling(each): name for name, others in headings.items() for each in (name, *others)}


def headed(grid: Grid, headings: Headings) -> Headed:
    """At the row that has the most of these headings."""
    names, best = _names_by_spelling(headings), Headed(grid, 0, [])
    for row, cells in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        spelt = ((column, spelling(cell)) for column, cell in enumerate(cells) if cell != "")
        here = Headed(grid, row, [(names[text], at) for at, text in spelt if text in names])
        if len(here.names) > len(best.names):
            best = here
    return best


def sheets_with(
    grids: Sequence[Grid], headings: Headings, is_enough: Callable[[set[str]], bool] | None = None
) -> list[Headed]:
    """The sheets that hold a table, or else the likeliest. A hidden one is the last resort.

    By default, a sheet holds it if it has all the headings of the sheet that has the most.
    """
    every = [headed(grid, headings) for grid in grids]
    shown = [each for each in every if not each.grid.is_hidden and len(each.names) > 1] or every
    best = max(shown, key=lambda each: len(each.names))
    if len(best.names) < 2:
        _refuse_unparted(best.grid, headings)
    is_enough = is_enough or best.names.issubset
    holders = [each for each in shown if each.known and is_enough(each.names) and each.has_rows]
    return holders or [best]


def sheets_in_words(grids: Iterable[Grid]) -> str:
    *others, last = (f"'{grid.sheet}'" for grid in grids)
    return f"sheets {', '.join(others)} and {last}" if others else f"sheet {last}"


def _refuse_unparted(grid: Grid, headings: Headings) -> None:
    """Text whose columns no known delimiter parts."""
    names, top = _names_by_spelling(headings), grid.rows[:MOST_TITLE_ROWS]
    lines = [as_text(cells[0]) for cells in top if filled_width(cells) == 1]
    listing = [x for x in lines if len(names.keys() & map(spelling, re.split(r"\W+", x))) > 2]
    lengths = set(map(len, lines))
    are_records = len(lines) == len(top) >= _FEWEST_RECORDS and len(lengths) == 1
    if listing and not re.search(r"\w\s+\w", listing[0]):
        fault = "All the headings are in one column."
    elif listing or (are_records and min(lengths) >= _SHORTEST_RECORD):
        fault = "This is fixed-width text, or spaces part its columns, so it cannot be read."
    else:
        return
    advice = "Export it with commas or tabs, or split it in Excel with Data > Text to Columns."
    raise InputError(Problem(str(grid), f"{fault} {advice}"))
