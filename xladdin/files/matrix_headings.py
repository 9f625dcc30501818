"""Where a matrix's headings end and its numbers begin."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from xladdin.core.inputs.values import (
    as_text,
    is_blank,
    is_error,
    parse_date,
    parse_number,
    spelling,
)
from xladdin.files.grid import Grid, filled_width
from xladdin.files.text import split_rows

_ID = re.compile(
    r"[/#]*((scenario|scen|scn|trial|path|sim|simulation|run|iter|iteration|draw|sample|row)s?"
    r"\.?(id|no\.?|num|nbr|number|index|#)?|id|idx|index|obs|no\.?|#|unnamed:0|rownames|\.\.\.1)"
)
_TIME = re.compile(r"t|(time|proj|projection)?(time|step|month|quarter|year|period|date)s?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?")
_SAMPLE_ROWS = 200


def is_id_heading(value: object) -> bool:
    return bool(_ID.fullmatch(spelling(value)))


def is_time_heading(value: object) -> bool:
    return bool(_TIME.fullmatch(spelling(value)))


def is_word(value: object) -> bool:
    if not isinstance(value, str) or is_error(value):
        return False
    text = spelling(value)
    has_letters = text.isalpha() or any(map(str.isalpha, text.replace("e", "")))  # 1e5 has none
    return has_letters and text not in ("nan", "inf", "n/a", "na")


def _is_date(value: object) -> bool:
    text = as_text(value).strip()
    if isinstance(value, date) or re.fullmatch(r"(19|20|21)\d\d[-/]\d\d", text):
        return True
    for day_first in (True, False) if _number(value) is None else ():
        with suppress(ValueError):
            return bool(parse_date(text, day_first))
    return False


def _number(value: object) -> float | None:
    with suppress(ValueError):
        return parse_number(value)
    return None


def _is_heading(cells: Sequence[object]) -> bool:
    filled = [value for value in cells if not is_blank(value)]
    return not filled or all(is_word(v) or _is_date(v) for v in filled) or is_id_heading(filled[0])


def first_numbers(grid: Grid) -> int:
    """The first row that is not a title or a heading."""
    data = (row for row, cells in enumerate(grid.rows) if not _is_heading(cells))
    return next(data, len(grid.rows))


def numbers_as_headings(grid: Grid, row: int) -> bool | None:
    """Whether a row of numbers is one of time steps or years. None where it could be either."""
    below = [[*map(_number, cells)] for cells in grid.rows[row + 1 : row + _SAMPLE_ROWS] if cells]
    cells = grid.rows[row][: filled_width(grid.rows[row])]
    has_label = len(cells) > 1 and (is_blank(cells[0]) or is_word(cells[0]))
    steps = [step for step in map(_number, cells[has_label:]) if step is not None]
    if not below or not _are_times(steps) or len(steps) < len(cells) - has_label:
        return False
    if has_label and below[0][0] is not None:
        return True
    for column, step in enumerate(steps, has_label):
        held = np.array([line[column] if column < len(line) else None for line in below], float)
        held = held[~np.isnan(held)]
        if len(held) >= 3 and abs(held - step).min() > np.ptp(held) > 0:
            return True
    fractional = len(held) >= 5 and step.is_integer() and (held % 1 != 0).all()
    if len(steps) == 1:  # A list of losses may well start with 0.
        return None if fractional else False
    return True if fractional else None


def _are_times(steps: Sequence[float]) -> bool:
    """Rising, from 0, 1, a year or a date, by whole numbers or by even steps."""
    gaps = np.diff(steps)
    if not steps or not (gaps > 0).all():
        return False
    regular = all(step.is_integer() for step in steps) or np.allclose(gaps, gaps[:1], rtol=1e-2)
    # Excel hands over a date as a count of days.
    if len(gaps) and 20_000 < steps[0] < 110_000 and ((gaps >= 28) & (gaps <= 366)).all():
        return regular
    is_calendar = 1900 <= steps[0] <= 2200 or 190001 <= steps[0] <= 22001231
    return regular and (is_calendar or steps[0] in (0, *((1, gaps[0]) if len(gaps) else ())))


def could_be_thousands(grid: Grid) -> bool:
    """Whether the spaces in a lone column could be those of 12 345."""
    lines = (as_text(cells[0]).strip() for cells in grid.rows[-_SAMPLE_ROWS:] if cells)
    return all(_THOUSANDS.fullmatch(line) for line in lines if line[:1].isdigit())


def split_at_spaces(grid: Grid) -> Grid:
    """One column of text, each line of which has as many numbers, as columns."""
    if grid.width != 1:
        return grid
    every = range(len(grid.rows))
    last = grid.column(0, every[-_SAMPLE_ROWS:])
    sample = [as_text(line).split() for line in last if not is_blank(line)]
    counts = {len(parts) for parts in sample if _number(parts[-1]) is not None}
    if min(counts, default=1) == 1 or not all(any(map(str.isdigit, p)) for p in sample[-1]):
        return grid
    if any("," in part for part in sample[-1]) and could_be_thousands(grid):
        return grid
    text = "\n".join(as_text(line).strip().removeprefix("# ") for line in grid.column(0, every))
    rows = split_rows(text, " ", str(grid))
    if len(rows[0]) == max(counts) - 1 and _is_heading(rows[0]):
        rows[0].insert(0, "")  # R gives its row names no heading
    return Grid(rows, grid.source, grid.sheet, stated_rows=grid.stated_rows)
