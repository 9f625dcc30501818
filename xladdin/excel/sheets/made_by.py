"""The lines at the top of every sheet of results, which say what made them."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress

from xladdin.core.inputs.values import as_text, parse_number
from xladdin.core.names import TENOR_LABELS
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.excel.forms import find_sheet
from xladdin.files.grid import Cell
from xladdin.files.workbooks import Book
from xladdin.jobs.context import LastRun

_FIRST = Cell.at("B4")
_LINES, _WIDTHS = 9, (125, 130, 135, 150)
END_ROW = _FIRST.row + _LINES
_REPORTS = ("Summary", "Reserve")
_STARTING = re.compile(
    r"years from (\d{6})" + "".join(rf",? +{label} (\S+%)" for label in (*TENOR_LABELS, "MRP"))
)


def draw(sheet: Sheet, last_column: str, first: Cell = _FIRST) -> None:
    """Lay out a heading and the lines from `first`, with their labels in column B."""
    sheet.band(f"{first.moved(-1)}:{last_column}{first.row}", "What made these results")
    sheet.paint(area_of(first, _LINES), styles.BOLD)
    sheet.put(first.moved(0, 1), "Nothing has been run yet.")
    sheet.highlight(area_of(first, _LINES, 2), f'=$B{first.row + 1}="Warning"', styles.WARNING)
    sheet.put(first.moved(-1, 2), None, styles.SECTION | styles.WARNING)


def made_up(sheet: str, words: str | None) -> Fill:
    """Beside the heading, for a report that may be on the example's inputs."""
    return Fill(sheet, str(_FIRST.moved(-1, 2)), [[words]])


def fill(
    sheet: str, lines: Mapping[str, str], warnings: Sequence[str], first: Cell = _FIRST
) -> Fill:
    rows = [*map(list, lines.items()), *(["Warning", warning] for warning in warnings)]
    # A line that runs past the page's edge is cut off in print, so it takes any spare rows.
    for width in _WIDTHS:
        wrapped = [
            [None if index else label, part]
            for label, text in rows
            for index, part in enumerate(_wrapped(label, text, width))
        ]
        if len(wrapped) <= _LINES:
            return Fill(sheet, area_of(first, _LINES, 2), wrapped)
    if len(rows) > _LINES:
        rows[_LINES - 1 :] = [["Warning", f"{len(rows) - _LINES + 1} more are on Run Log."]]
    return Fill(sheet, area_of(first, _LINES, 2), rows)


def last_runs(book: Book, where: str = "this workbook") -> list[LastRun]:
    """Read back from the lines, which are all that a workbook of any release keeps of a run."""
    runs = []
    for sheet in filter(None, (find_sheet(book, name) for name in _REPORTS)):
        with suppress(ValueError):
            grid = book.grid(sheet)
            text = " ".join(as_text(grid[_FIRST.moved(line, 1)]) for line in range(_LINES))
            if said := _STARTING.search(text):
                *curve, mrp = (parse_number(rate, ".") for rate in said.groups()[1:])
                runs.append(LastRun(where, int(said[1]), curve, mrp))
    return runs


def _wrapped(label: str, text: str, width: int) -> list[str]:
    """A path or a warning stays whole, to be copied."""
    if len(text) <= width or label in ("Folder", "Read from", "Contracts", "Matrix", "Warning"):
        return [text]
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
