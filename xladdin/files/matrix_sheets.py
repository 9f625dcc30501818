"""Which sheet of a workbook holds a matrix, which has no headings to be known by."""

from collections.abc import Sequence
from dataclasses import replace

from xladdin.core.errors import InputError, Problem
from xladdin.files.grid import Grid, filled_width
from xladdin.files.headings import sheets_in_words
from xladdin.files.matrix_headings import first_numbers


def largest_sheet(grids: Sequence[Grid]) -> Grid:
    """Of the visible ones. Another with numbers gets a warning, or a refusal if it is as wide."""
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
