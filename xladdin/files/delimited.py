"""A whole delimited text file as a grid, held in the way that suits its size."""

import re
from collections.abc import Iterator
from dataclasses import replace

from xladdin.core.errors import Problem
from xladdin.core.inputs.values import as_text
from xladdin.core.memory import require_memory
from xladdin.files.archives import InputFile
from xladdin.files.exports import bare_table
from xladdin.files.grid import Grid, refuse_stray_row, require_table_fits
from xladdin.files.text import decoded, delimiter_of, split_rows, unguarded

# Below this, importing pyarrow takes longer than it saves.
LARGE_BYTES = 4_000_000
_BYTES_A_FIELD = 70
_NUMBER = re.compile(r"-?[\d.,]+")
_FEWEST_COMPARED, _MOST_COMPARED = 3, 200


def read_delimited(file: InputFile, is_ragged: bool = False) -> Grid:
    source, size, rows = file.source, file.size, 0
    if size > LARGE_BYTES:
        require_memory(size, source, "Is this the right file?")
        with file.open() as opened:
            rows = sum(piece.count(b"\n") for piece in iter(lambda: opened.read(1 << 20), b""))
        require_table_fits(source, rows, 5 * size)
    text, stated_rows, warnings = bare_table(decoded(file.read(), source), source)
    text = unguarded(text)
    delimiter, grid = delimiter_of(text), None
    if size > LARGE_BYTES:
        from xladdin.files.columnar import grid_of_text

        if not (grid := grid_of_text(text, delimiter, source)):
            fields = text.count(delimiter) + 2 * rows
            require_table_fits(source, rows, 4 * size + _BYTES_A_FIELD * fields)
    if not grid:
        grid = Grid(split_rows(text, delimiter, source), source)
        if not is_ragged:
            refuse_stray_row(grid)
    if not text.endswith("\n"):
        warnings += tuple(_cut_short(grid))
    return replace(grid, stated_rows=stated_rows, warnings=warnings)


def _cut_short(grid: Grid) -> Iterator[Problem]:
    """Of a file with no last line end: whether its last row is shorter than those above allow."""
    *above, last = [cells for cells in grid.rows[-_MOST_COMPARED:] if cells] or [()]
    above = above[1:]  # past any headings
    if len(above) < _FEWEST_COMPARED:
        return
    ends = [as_text(cells[-1]).strip() for cells in above]
    is_clipped = all(map(_NUMBER.fullmatch, ends)) and len(as_text(last[-1])) < min(map(len, ends))
    if is_clipped or len(last) < min(map(len, above)):
        message = "The last row is short, and no line end follows it. Is the file cut off?"
        yield Problem(grid.source, message)
