"""Columns of numbers from a text file of any size, a few megabytes at a time.

pyarrow parses each piece. Any piece that it cannot goes to the table reader, which takes what
people type and names what is wrong.
"""

import io
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import Progress, default_threads, run_each, silent
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.kinds import Number
from xladdin.core.values import decimal_mark, is_blank
from xladdin.files import text
from xladdin.files.grid import Cell, Grid
from xladdin.files.tables import Table

_PIECE_BYTES = 2 << 20
_HEAD_BYTES = 1 << 18
# One thread reads the file, and this many keep it busy. More would only hold more pieces.
_MOST_THREADS = 6
_MOST_BLAMED = 10


class Reading(NamedTuple):
    """What a long read borrows from its job."""

    progress: Progress = silent
    threads: int | None = None
    warn: Callable[[Problem], object] = lambda problem: None


@dataclass(frozen=True)
class Batch:
    """Some rows' values by heading, with NaN for a blank. `rows` count from 1 in the file."""

    source: str
    rows: Ints
    values: Mapping[str, Floats]
    share_of_file: float

    def checked(self, heading: str, kind: Number, where: object = True) -> Floats:
        """A column, whose values must be of this kind in the rows that `where` marks."""
        values, problems = self.values[heading], []
        for index in np.flatnonzero(~kind.accepts(values) & where)[:_MOST_BLAMED]:
            try:
                kind.parse(None if np.isnan(values[index]) else float(values[index]))
            except ValueError as error:
                place = f"{self.source}, row {self.rows[index]}, column {heading}"
                problems.append(Problem(place, str(error)))
        refuse(problems)
        return values


def floats_of(column: pa.Array | pa.ChunkedArray) -> Floats:
    """With NaN for a null. pyarrow's own conversion would import pandas."""
    parts = []
    for chunk in getattr(column, "chunks", [column]):
        valid, data = chunk.cast(pa.float64()).buffers()
        span = slice(chunk.offset, chunk.offset + len(chunk))
        part = np.frombuffer(data or b"", float)[span]
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")
            part = np.where(bits[span], part, np.nan)
        parts.append(part)
    return np.concatenate(parts)


class NumberStream:
    """A delimited file. `head` has its first rows, in which to look for headings."""

    def __init__(
        self, source: str, size: int, opened: Callable[[], AbstractContextManager[IO[bytes]]]
    ) -> None:
        self.source, self._size, self._opened = source, size, opened
        with opened() as file:
            data = file.read(_HEAD_BYTES)
        self._encoding = text.encoding_of(data)
        self._is_plain = self._encoding == text.UTF8 and (b"\n" in data or b"\r" not in data)
        if len(data) == _HEAD_BYTES:
            whole = data.decode(self._encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
            data = whole.rpartition("\n")[0].encode()
        head = text.decoded(data, source)
        self._delimiter = text.delimiter_of(head)
        self.head = Grid(text.split_rows(head, self._delimiter, source), source)

    @classmethod
    def of(cls, path: Path) -> "NumberStream":
        with text.readable(path):
            return cls(str(path), path.stat().st_size, lambda: path.open("rb"))

    def batches(
        self, columns: Mapping[str, int], first_row: int, width: int, reading: Reading
    ) -> Generator[Batch, None, None]:
        """These columns of the rows from `first_row`, each of which must have `width` values."""
        parse = self._parser(columns, first_row, width)
        threads = min(reading.threads or default_threads(), _MOST_THREADS)
        stage, row, done = f"Reading {Path(self.source).name}", first_row, 0
        reading.progress(stage, 0, self._size or 1)
        pieces = self._pieces(first_row, width - 1 in columns.values(), reading)
        with closing(pieces), closing(run_each(parse, pieces, threads)) as results:
            for piece, position, values in results:
                if values is None:
                    rows, values, count = self._slowly(piece, row, columns, first_row, width)
                else:
                    count = len(next(iter(values.values())))
                    rows = np.arange(count)
                if len(rows):
                    yield Batch(self.source, rows + row + 1, values, (position - done) / self._size)
                row, done = row + count, position
                reading.progress(stage, done, self._size)

    def _pieces(
        self, first_row: int, reads_to_end: bool, reading: Reading
    ) -> Generator[tuple[bytes, int], None, None]:
        """Whole lines, each time with how much of the file has been read."""
        with text.readable(Path(self.source)), self._opened() as file:
            piece = b""
            for piece in self._lines(file, first_row):
                yield piece, min(file.tell(), self._size)
        if reads_to_end and self._stops_short(piece):
            doubt = "The last value is short, and no line end follows it. Is the file cut off?"
            reading.warn(Problem(self.source, doubt))

    def _lines(self, file: IO[bytes], first_row: int) -> Iterator[bytes]:
        if self._is_plain:
            for _ in range(first_row):
                file.readline()
            while piece := file.read(_PIECE_BYTES):
                yield piece + file.readline(_PIECE_BYTES)
        else:
            recoded = io.TextIOWrapper(file, self._encoding, "replace")
            for _ in range(first_row):
                recoded.readline()
            while lines := recoded.read(_PIECE_BYTES):
                yield (lines + recoded.readline(_PIECE_BYTES)).encode()

    def _stops_short(self, piece: bytes) -> bool:
        *others, last = (
            len(line.rpartition(self._delimiter.encode())[2].strip())
            for line in piece.rsplit(b"\n", 4)[-4:]
        )
        return 0 < last < min(others, default=0)

    def _parser(
        self, columns: Mapping[str, int], first_row: int, width: int
    ) -> Callable[[tuple[bytes, int]], tuple[bytes, int, dict[str, Floats] | None]]:
        sample = self.head.rows[first_row : first_row + 20]
        # A delimiter at the end of each line makes one more field.
        spare = bool(sample) and len(sample[0]) == width + 1 and is_blank(sample[0][-1])
        wanted = [str(column) for column in columns.values()] + [str(width)] * spare
        options = (
            csv.ReadOptions(
                column_names=list(map(str, range(width + spare))),
                use_threads=False,
                block_size=4 * _PIECE_BYTES,
            ),
            csv.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pa.float64()),
                null_values=[""],
                decimal_point=decimal_mark(cell for row in sample for cell in row) or ".",
            ),
        )

        def parse(item: tuple[bytes, int]) -> tuple[bytes, int, dict[str, Floats] | None]:
            try:
                table = csv.read_csv(pa.py_buffer(item[0]), *options, pa.system_memory_pool())
            except pa.ArrowInvalid:
                return *item, None
            values = np.array([floats_of(column) for column in table.columns])
            blank = ~np.isfinite(values)
            plain = (
                blank.sum() == sum(column.null_count for column in table.columns)
                and not blank.all(axis=0).any()
                and (not spare or blank[-1].all())
            )
            return *item, dict(zip(columns, values, strict=False)) if plain else None

        return parse

    def _slowly(
        self, piece: bytes, before: int, columns: Mapping[str, int], first_row: int, width: int
    ) -> tuple[Ints, dict[str, Floats], int]:
        """A piece's filled rows, their values, and its number of lines."""
        rows = text.split_rows(text.decoded(piece, self.source), self._delimiter, self.source)
        # Files that were joined repeat their titles and headings.
        above = self.head.rows[:first_row]
        filled = [
            index
            for index, cells in enumerate(rows)
            if not all(map(is_blank, cells)) and cells not in above
        ]
        grid = Grid(rows, self.source, rows_before=before)
        for index in filled:
            _check_width(grid, index, width)
        table = Table(grid, columns, filled)
        values = {name: table.numbers(name, Number(), np.nan) for name in columns}
        table.check()
        return np.array(filled, np.int64), values, len(rows)


def _check_width(grid: Grid, row: int, width: int) -> None:
    cells = grid.rows[row]
    if len(cells) < width:
        message = f"This row stops after {len(cells):,} of {width:,} values. Is the file cut off?"
        raise InputError(Problem(grid.place(Cell(row, len(cells))), message))
    if filled_width(cells) > width:
        message = f"This row has {filled_width(cells):,} values, and the first has {width:,}."
        raise InputError(Problem(grid.place(Cell(row, width)), message))


def filled_width(cells: Sequence[object]) -> int:
    """A row's length without the blanks at its end."""
    return max((at + 1 for at, cell in enumerate(cells) if not is_blank(cell)), default=0)
