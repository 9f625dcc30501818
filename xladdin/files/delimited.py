"""A whole delimited text file as a grid, held in the way that suits its size."""

from pathlib import Path

from xladdin.files.grid import Grid, require_table_fits
from xladdin.files.text import delimiter_of, read_text, readable, split_rows, unguarded

# Below this, importing pyarrow takes longer than it saves.
LARGE_BYTES = 4_000_000
_BYTES_A_FIELD = 70


def read_delimited(path: Path) -> Grid:
    with readable(path):
        size, source = path.stat().st_size, str(path)
        if size > LARGE_BYTES:
            with path.open("rb") as file:
                rows = sum(piece.count(b"\n") for piece in iter(lambda: file.read(1 << 20), b""))
            require_table_fits(source, rows, 5 * size)
    text = unguarded(read_text(path))
    delimiter = delimiter_of(text)
    if size > LARGE_BYTES:
        from xladdin.files.columnar import grid_of_text

        if grid := grid_of_text(text, delimiter, source):
            return grid
        require_table_fits(
            source, rows, 4 * size + _BYTES_A_FIELD * (text.count(delimiter) + 2 * rows)
        )
    return Grid(split_rows(text, delimiter, source), source)
