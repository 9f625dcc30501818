"""Run Log: a row for each run."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from xladdin.core.inputs.values import is_blank
from xladdin.core.version import VERSION
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.files.grid import Cell, Grid, Rows

NAME = "Run Log"
_FIRST = Cell.at("B4")
_COLUMNS = {
    "B": ("When", 17, {"num_format": "yyyy-mm-dd hh:mm", "align": "left"}),
    "C": ("Job", 11, styles.PLAIN),
    "D": ("What was run", 76, styles.PLAIN),
    "E": ("Seconds", 9, styles.decimals(1) | {"align": "left"}),
    "F": ("Output folder", 40, styles.PLAIN),
    "G": ("Warnings", 50, styles.WARNING),
    "H": ("Version", 9, styles.PLAIN),
}


def build() -> Sheet:
    sheet = Sheet(NAME, holds_results=True, frozen_at="A4", headings="3:3")
    sheet.width("A", 2)
    sheet.title(
        "Run log", "H", "Each output folder's run.json has every input, and each file's SHA-256."
    )
    for letter, (heading, width, style) in _COLUMNS.items():
        sheet.width(letter, width, styles.WRAPPED | style)
        sheet.put(f"{letter}3", heading, styles.TEXT_HEADING)
    return sheet


def entry(
    job: str, description: str, seconds: float, folder: Path, warnings: Sequence[str]
) -> list[object]:
    when = datetime.now().replace(microsecond=0)
    return [when, job, description, round(seconds, 2), str(folder), "\n".join(warnings), VERSION]


def appended(log: Grid, entries: Rows) -> Fill:
    """These rows, under whatever `log` holds."""
    used = [row for row, cells in enumerate(log.rows) if not all(map(is_blank, cells))]
    corner = Cell(max(_FIRST.row, max(used, default=0) + 1), _FIRST.column)
    return Fill(NAME, area_of(corner, len(entries), len(entries[0])), entries)
