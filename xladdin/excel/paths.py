"""The files that a workbook's cells name, and where a relative path is sought."""

import filecmp
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from xladdin.core.errors import InputError, Place, Problem
from xladdin.files.disk import stamp
from xladdin.files.grid import Cell, Grid
from xladdin.files.ledger import current_ledger, is_same_file
from xladdin.jobs.context import Context

# Cells are read on Excel's own thread, where Esc cannot be answered.
_MOST_BYTES_COMPARED = 50_000_000


def is_web_address(path: str | Path) -> bool:
    """A Path keeps only one of the two slashes."""
    return bool(re.match(r"https?:[\\/]", str(path), re.IGNORECASE))


def require_local(path: str | Path, place: Place = "") -> None:
    if is_web_address(path):
        cause = f"{PureWindowsPath(path).name} is at a web address, which xladdin cannot read."
        advice = "Use a copy on this computer, such as the one in a folder that OneDrive syncs."
        raise InputError(Problem(place, f"{cause} {advice}"))


def path_from(typed: str, place: Place, context: Context) -> str:
    """A cell's path in full, so that it still holds in a results workbook elsewhere."""
    return _sought(typed, place, context.bases, context)


def file_to_read(typed: str, place: Place, context: Context) -> str:
    """As `path_from`. From now on, no output may take that file's place."""
    if path := path_from(typed, place, context):
        current_ledger().note_read(Path(path))
    return path


def with_table_found(grid: Grid, cell: Cell, context: Context) -> Grid:
    """The sheet with the path in full, if one was pasted over a drop-down of mortality tables."""
    typed = grid[cell]
    if not isinstance(typed, str) or not Path(typed).suffix:
        return grid
    # Programs may rely on a table in the current folder being the one that is read.
    current = [Path()] if stamp(Path(typed)) else []
    rows = [list(row) for row in grid.rows]
    bases = [*current, *context.bases]
    rows[cell.row][cell.column] = _sought(typed, grid.place(cell), bases, context)
    return replace(grid, rows=rows)


def _sought(typed: str, place: Place, bases: Sequence[Path], context: Context) -> str:
    """In the first of these folders that has it; or, if none has, in the first."""
    if not (typed := typed.strip().strip('"')):
        return ""
    require_local(typed, place)
    paths = list(dict.fromkeys((base / Path(typed).expanduser()).absolute() for base in bases))
    used, *others = [path for path in paths if stamp(path)] or paths[:1]
    if used != paths[0]:
        context.warn(Problem(place, f"There is no {paths[0]}, so this reads {used}."))
    for other in others:
        if not _are_alike(used, other):
            advice = "Type the full path of the one that you mean."
            context.warn(Problem(place, f"This reads {used}, and not {other}. {advice}"))
    return str(used)


def _are_alike(first: Path, second: Path) -> bool:
    """Two folders, or two large files, are taken to differ."""
    if is_same_file(first, second):
        return True
    with suppress(OSError):
        is_small = first.stat().st_size <= _MOST_BYTES_COMPARED
        return is_small and filecmp.cmp(first, second, shallow=False)
    return False
