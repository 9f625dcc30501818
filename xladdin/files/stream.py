"""Columns of numbers from a text file of any size, a few megabytes at a time.

pyarrow parses each piece. Any piece that it cannot goes to the table reader, which takes what
people type and names what is wrong.
"""

import io
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.inputs.kinds import Number
from xladdin.core.inputs.values import decimal_mark, is_blank
from xladdin.core.kernels.blocks import Progress, default_threads, run_each, silent
from xladdin.files import text
from xladdin.files.archives import InputFile
from xladdin.files.columnar import floats_of
from xladdin.files.formats import HEAD_BYTES, refuse_other_formats
from xladdin.files.grid import Cell, Grid, filled_width
from xladdin.files.tables import Table
from xladdin.files.workbooks import is_workbook

_PIECE_BYTES = 4 << 20
_HEAD_BYTES = 1 << 18
# One thread reads the file, and this many keep it busy. More would only hold more pieces.
_MOST_THREADS = 4
_MOST_BLAMED = 10
_MOST_LINES_A_VALUE = 20


class Reading(NamedTuple):
    """How a long read shows its progress and warnings, and how many threads it may use."""

    progress: Progress = silent
    threads: int | None = None
    warn: Callable[[Problem], object] = lambda problem: None


class Layout(NamedTuple):
    """The columns to read, by heading, of the rows from `first_row`, which have `width` values."""

    columns: Mapping[str, int]
    first_row: int
    width: int

    @classmethod
    def of(cls, table: Table, headings: Sequence[str]) -> "Layout":
        columns = {heading: table.columns[heading] for heading in headings}
        return cls(columns, table.first_row, filled_width(table.headings))


@dataclass(frozen=True)
class Batch:
    """Some rows' values by heading, with NaN for a blank. `rows` count from 1 in the file."""

    source: str
    rows: Ints
    values: Mapping[str, Floats]
    share_of_file: float = 1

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


class NumberStream:
    """A delimited file. `head` has its first rows, in which to look for headings."""

    def __init__(self, file: InputFile) -> None:
        self.source, self._size, self._file = file.source, max(file.size, 1), file
        source, data = file.source, file.read(_HEAD_BYTES)
        if is_workbook(data):
            raise InputError(Problem(source, "This is a workbook. Save its scenarios as CSV."))
        refuse_other_formats(data[:HEAD_BYTES], source)
        self._encoding = text.encoding_of(data)
        self._is_plain = self._encoding == text.UTF8 and (b"\n" in data or b"\r" not in data)
        if len(data) == _HEAD_BYTES:
            whole = data.decode(self._encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
            data = _whole_rows(whole).encode()
        head = text.decoded(data, source)
        self._delimiter = text.delimiter_of(head)
        self.head = Grid(text.split_rows(head, self._delimiter, source), source)

    def batches(self, layout: Layout, reading: Reading) -> Generator[Batch, None, None]:
        parser = _Parser(self.head, self._delimiter, layout)
        threads = min(reading.threads or default_threads(), _MOST_THREADS)
        stage, row, done = f"Reading {Path(self.source).name}", layout.first_row, 0
        reading.progress(stage, 0, self._size)
        pieces = self._pieces(layout, reading)
        results = run_each(lambda item: (*item, parser.quickly(item[0])), pieces, threads)
        with closing(pieces), closing(results):
            for piece, position, parsed in results:
                batch, lines = parsed or parser.slowly(piece, row)
                if len(batch.rows):
                    share = max(position - done, 1) / self._size
                    yield replace(batch, rows=batch.rows + row + 1, share_of_file=share)
                row, done = row + lines, position
                reading.progress(stage, done, self._size)

    def _pieces(self, layout: Layout, reading: Reading) -> Generator[tuple[bytes, int], None, None]:
        """Whole lines, each time with how much of the file has been read."""
        piece = b""
        with self._file.open() as file:
            for piece in self._lines(file, layout.first_row):
                yield piece, min(file.tell(), self._size)
        if layout.width - 1 in layout.columns.values() and self._stops_short(piece):
            warning = "The last value is short, and no line end follows it. Is the file cut off?"
            reading.warn(Problem(self.source, warning))

    def _lines(self, file: IO[bytes], first_row: int) -> Iterator[bytes]:
        lines = file if self._is_plain else io.TextIOWrapper(file, self._encoding, "replace")
        for _ in range(first_row):
            lines.readline()
        while start := lines.read(_PIECE_BYTES):
            piece = _as_bytes(start) + _as_bytes(lines.readline(_PIECE_BYTES))
            # A quoted value may go on over the next lines.
            for _ in range(_MOST_LINES_A_VALUE if b'"' in piece else 0):
                if piece.count(b'"') % 2 == 0:
                    break
                piece += _as_bytes(lines.readline(_PIECE_BYTES))
            yield piece

    def _stops_short(self, piece: bytes) -> bool:
        *others, last = (
            len(line.rpartition(self._delimiter.encode())[2].strip())
            for line in piece.rsplit(b"\n", 4)[-4:]
        )
        return 0 < last < min(others, default=0)


def _as_bytes(lines: str | bytes) -> bytes:
    return lines.encode() if isinstance(lines, str) else lines


def _whole_rows(head: str) -> str:
    """Without the last line, which is cut, or the start of a quoted value that goes on in it."""
    lines = head.split("\n")[:-1]
    for end in range(len(lines), max(len(lines) - _MOST_LINES_A_VALUE, 0), -1):
        if (kept := "\n".join(lines[:end])).count('"') % 2 == 0:
            return kept
    return "\n".join(lines)


class _Parser:
    """Each method gives a piece's batch, with rows from 0, and its number of lines."""

    def __init__(self, head: Grid, delimiter: str, layout: Layout) -> None:
        self._head, self._delimiter, self._layout = head, delimiter, layout
        sample, width = head.rows[layout.first_row :][:20], layout.width
        # A delimiter at the end of each line makes one more field, which must be blank.
        self._spare = bool(sample) and len(sample[0]) == width + 1 and is_blank(sample[0][-1])
        wanted = [*layout.columns.values(), *[width] * self._spare]
        fields, names = range(width + self._spare), list(map(str, wanted))
        self._options = (
            csv.ReadOptions(
                column_names=list(map(str, fields)), use_threads=False, block_size=4 * _PIECE_BYTES
            ),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                include_columns=names,
                column_types=dict.fromkeys(names, pa.float64()),
                null_values=[""],
                decimal_point=decimal_mark(cell for row in sample for cell in row) or ".",
            ),
            # pyarrow's own pool is slow to give back what it has finished with.
            pa.system_memory_pool(),
        )

    def quickly(self, piece: bytes) -> tuple[Batch, int] | None:
        """None unless every line has its fields, and every value is a plain number or empty."""
        try:
            table = csv.read_csv(pa.py_buffer(piece), *self._options)
        except pa.ArrowInvalid:
            return None
        if b'"' in piece and _may_have_stray_quote(piece, len(table)):
            return None
        values = np.array([floats_of(column) for column in table.columns])
        blank = ~np.isfinite(values)
        if (
            np.count_nonzero(blank) != sum(column.null_count for column in table.columns)
            or blank.all(axis=0).any()
            or (self._spare and not blank[-1].all())
        ):
            return None
        named = dict(zip(self._layout.columns, values, strict=False))
        return Batch(self._head.source, np.arange(len(table)), named), len(table)

    def slowly(self, piece: bytes, rows_before: int) -> tuple[Batch, int]:
        source, (columns, first_row, width) = self._head.source, self._layout
        rows = text.split_rows(text.decoded(piece, source), self._delimiter, source, rows_before)
        # Files that were joined repeat their titles and headings.
        above = self._head.rows[:first_row]
        filled = [
            index
            for index, cells in enumerate(rows)
            if not all(map(is_blank, cells)) and cells not in above
        ]
        grid = Grid(rows, source, rows_before=rows_before)
        for index in filled:
            _check_width(grid, index, width)
        table = Table(grid, columns, filled)
        values = {name: table.numbers(name, Number(), np.nan) for name in columns}
        table.check()
        return Batch(source, np.array(filled, np.int64), values), len(rows)


def _may_have_stray_quote(piece: bytes, rows: int) -> bool:
    last = piece.rstrip().rpartition(b"\n")[2]
    return rows < piece.count(b"\n") + (not piece.endswith(b"\n")) or last.count(b'"') % 2 == 1


def _check_width(grid: Grid, row: int, width: int) -> None:
    cells = grid.rows[row]
    if len(cells) < width:
        message = f"This row stops after {len(cells):,} of {width:,} values. Is the file cut off?"
        raise InputError(Problem(grid.place(Cell(row, len(cells))), message))
    if len(cells) > width and filled_width(cells) > width:
        message = f"This row has {filled_width(cells):,} values, and the first has {width:,}."
        raise InputError(Problem(grid.place(Cell(row, width)), message))
