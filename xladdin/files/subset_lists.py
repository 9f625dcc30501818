"""Reading lists of scenario numbers: in columns, on one line, or in a ScenarioSubsets file."""

import re
from collections.abc import Sequence
from itertools import islice

from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.inputs.kinds import Whole
from xladdin.core.inputs.values import as_text, is_blank, spelling, tidy
from xladdin.core.names import SUBSET_SIZES
from xladdin.files.grid import Cell, Grid, refuse_stray_row
from xladdin.files.headings import sheets_in_words

Numbers = tuple[int, ...]

_HEADING = re.compile(r"scen(ario)?(s|numbers?|no|id)?|numbers?")
_DAMAGED = re.compile(r"#.+|n/?an?|inf")
_FEWEST_IN_A_LIST = 3
_SIZES = tuple(map(str, SUBSET_SIZES))


def read_lists(grids: Sequence[Grid], highest: int) -> list[Numbers]:
    """Every list in a file. A workbook must have them on one sheet, or on Scenario Subsets."""
    named = [grid for grid in grids if spelling(grid.sheet) == "scenariosubsets"]
    grid, *others = named or [x for x in grids if not x.is_hidden and _has_list(x)] or grids[:1]
    if others:
        fault = f"The {sheets_in_words([grid, *others])} each hold numbers"
        raise InputError(Problem(grid.source, f"{fault}. Name the right one Scenario Subsets."))
    labelled = [row + 1 for row, cells in enumerate(grid.rows[:-1]) if _is_label(cells)]
    filled = [row for row, cells in enumerate(grid.rows) if any(map(_is_number, cells))]
    if not filled:
        raise InputError(Problem(str(grid), "There are no scenario numbers here."))
    if len(filled) == 1 or (labelled and sum(map(_is_number, grid.rows[labelled[0]])) > 1):
        lines = [[Cell(row, at) for at in range(len(grid.rows[row]))] for row in labelled or filled]
    else:
        refuse_stray_row(grid)
        columns = range(grid.width)
        lines = [[Cell(row, at) for row in range(len(grid.rows))] for at in columns]
    return [
        numbers_in(grid, _under_heading(grid, line), highest)
        for line in lines
        if any(_is_number(grid[cell]) for cell in line)
    ]


def numbers_in(grid: Grid, cells: Sequence[Cell], highest: int) -> Numbers:
    """The scenario numbers in a row or column of cells, without its blanks."""
    numbers: dict[int, None] = {}
    problems = []
    for cell in cells:
        if is_blank(grid[cell]):
            continue
        try:
            number = Whole(1, highest).parse(grid[cell])
        except ValueError as error:
            problems.append(Problem(grid.place(cell), str(error)))
            continue
        if number in numbers:
            problems.append(Problem(grid.place(cell), f"Scenario {number} is listed twice."))
        numbers[number] = None
    refuse(problems)
    return tuple(numbers)


def _has_list(grid: Grid) -> bool:
    """Notes have a few numbers too."""
    numbers = (cell for cells in grid.rows for cell in cells if _is_number(cell))
    return len(list(islice(numbers, _FEWEST_IN_A_LIST))) == _FEWEST_IN_A_LIST


def _is_label(cells: Sequence[object]) -> bool:
    return bool(cells) and spelling(cells[0]).startswith("subsetof")


def _is_number(value: object) -> bool:
    return bool(re.fullmatch(r"[-+(]?[\d,. ']*\d([eE]\+?\d+)?\)?", tidy(as_text(value))))


def _under_heading(grid: Grid, line: list[Cell]) -> list[Cell]:
    """A line's cells past its titles. The AIRG's sheet heads each list with its size."""
    first = next(index for index, cell in enumerate(line) if _is_number(grid[cell]))
    # Text under a heading, or right above the numbers with no word in it, is a damaged entry.
    texts = [spelling(grid[cell]) for cell in line[:first]]
    headed = [index + 1 for index, text in enumerate(texts) if _HEADING.fullmatch(text)]
    damaged = bool(texts and _DAMAGED.fullmatch(texts[-1]))
    first = headed[-1] if headed else first - damaged
    cells = [cell for cell in line[first:] if not is_blank(grid[cell])]
    heading = spelling(grid[cells[0]])
    return cells[1:] if heading in _SIZES and int(heading) == len(cells) - 1 else cells
