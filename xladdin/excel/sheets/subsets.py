"""Scenario Subsets: the scenario numbers of the four standard subsets."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from xladdin.core.errors import InputError, Problem, SheetCell, collecting, refuse
from xladdin.core.inputs.values import as_text, is_blank
from xladdin.core.names import MOST_SCENARIOS, SUBSET_SIZES
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.excel.forms import MOVED
from xladdin.files.grid import Cell, Grid, cells_of
from xladdin.files.subset_lists import numbers_in

NAME = "Scenario Subsets"
Lists = Mapping[int, Sequence[int]]

_FIRST = Cell.at("B4")
_SOURCE_CELL = "G4"
_NOTES = (
    "With Use stored lists set to No, a run that picks subsets replaces these lists.",
    "With Yes, a subset run takes its list from here, and nothing changes them.",
    "To match an old AIRG run, paste that release's lists here and choose Yes.",
)


def place(size: int) -> SheetCell:
    return SheetCell(NAME, area_of(_FIRST.moved(0, SUBSET_SIZES.index(size)), size))


def build(lists: Lists, source: str) -> Sheet:
    sheet = Sheet(NAME, frozen_at="A4", portrait=True, headings="3:3")
    sheet.widths(A=2, F=3, G=80)
    sheet.width("B:E", 11, styles.LISTED_INPUT)
    sheet.title("Scenario subsets", "G", "Scenario numbers in the full set, by size of subset.")
    sheet.across("B3", SUBSET_SIZES, styles.HEADING)
    sheet.put("G3", "Where these lists came from", styles.TEXT_HEADING)
    sheet.down("G6", _NOTES, styles.HINT)
    for fill in fills(lists, source):
        sheet.fill(fill)
    return sheet


def fills(lists: Lists, source: str) -> list[Fill]:
    rows = list(zip_longest(*(lists.get(size, ()) for size in SUBSET_SIZES)))
    area = area_of(_FIRST, max(SUBSET_SIZES), len(SUBSET_SIZES))
    return [Fill(NAME, area, rows), Fill(NAME, _SOURCE_CELL, [[source]])]


def overflow(grid: Grid, size: int) -> Iterator[Problem]:
    """A longer list runs in the order of significance, so its top alone is no subset."""
    below = Cell.at(place(size).address).moved(size)
    if not is_blank(grid[below]):
        message = f"The list goes on past {size} numbers, and the run reads only the first {size}."
        yield Problem(grid.place(below), message)


def read(grid: Grid) -> tuple[Lists, str]:
    """The lists, and the note of where they came from."""
    lists = {}
    problems: list[Problem] = []
    headings = [as_text(value) for row in grid.rows[_FIRST.row - 1 : _FIRST.row] for value in row]
    for size in SUBSET_SIZES:
        top = Cell.at(place(size).address).moved(-1)
        if str(size) in headings and as_text(grid[top]) != str(size):
            raise InputError(Problem(grid.place(top), f"The list of {size} belongs here. {MOVED}"))
        with collecting(problems):
            lists[size] = numbers_in(grid, list(cells_of(place(size).address)), MOST_SCENARIOS)
    refuse(problems)
    return lists, str(grid[Cell.at(_SOURCE_CELL)] or "")
