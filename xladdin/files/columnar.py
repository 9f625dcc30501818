"""Large tables, held by pyarrow. As rows of Python's text they would take ten times the memory."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import chain, compress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError
from xladdin.core.inputs.values import is_blank
from xladdin.files.grid import Grid
from xladdin.files.text import is_several_rows, split_rows

_HEAD_ROWS = 300
_UNNAMED = "__index_level_"


def floats_of(column: pa.Array | pa.ChunkedArray) -> Floats:
    """A column as floats, with NaN for a null. pyarrow's own conversion would import pandas."""
    parts = [np.empty(0)]
    for chunk in getattr(column, "chunks", [column]):
        # A cast may or may not keep a slice's offset.
        floats = chunk.cast(pa.float64())
        valid, data = floats.buffers()
        span = slice(floats.offset, floats.offset + len(floats))
        part = np.frombuffer(data or b"", float)[span]
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")
            part = np.where(bits[span], part, np.nan)
        parts.append(part)
    return np.concatenate(parts)


def _values_of(column: Any) -> list[Any]:
    """Programs write a missing number as null or as NaN."""
    if _is_text(column):
        texts: list[Any] = column.to_numpy(zero_copy_only=False).tolist()
        return texts
    try:
        return [None if value != value else value for value in column.to_pylist()]
    except (OverflowError, ValueError):
        return list(map(_value_of, column))


def _value_of(scalar: pa.Scalar) -> Any:
    """A time that Python cannot hold, such as the end of 9999 in an eastern zone, becomes text."""
    with suppress(OverflowError, ValueError):
        return scalar.as_py()
    if pa.types.is_timestamp(scalar.type):
        return str(np.datetime64(scalar.value, scalar.type.unit))
    return f"an unreadable {scalar.type}"


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """pyarrow cannot take rows of a view, and a list or a record cannot be a column's value."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_string_view(column.type):
        return column.cast(pa.large_string())
    if pa.types.is_binary_view(column.type):
        return column.cast(pa.large_binary())
    if pa.types.is_nested(column.type):
        return pc.if_else(pc.is_valid(column), "a list or a record", None)
    return column


def is_numeric(column: Any) -> bool:
    """Whether a column, or a schema's field, is of floats or of whole numbers."""
    return bool(pa.types.is_floating(column.type) or pa.types.is_integer(column.type))


def _is_text(column: Any) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


class _Rows(Sequence[Sequence[object]]):
    """Some rows as lists, and the rest in a table."""

    def __init__(self, head: Sequence[Sequence[object]], body: pa.Table) -> None:
        self.head, self.body = head, body

    def __len__(self) -> int:
        return len(self.head) + len(self.body)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        row = range(len(self))[index] - len(self.head)
        if row < 0:
            return self.head[row]
        return [_values_of(column.slice(row, 1))[0] for column in self.body.columns]


@dataclass(frozen=True)
class ColumnarGrid(Grid):
    """The rows that its methods are given must be in order."""

    rows: _Rows

    @property
    def top(self) -> Grid:
        return Grid(self.rows.head, self.source)

    @property
    def width(self) -> int:
        return max(self.top.width, int(self.rows.body.num_columns))

    def _parts(self, column: int, rows: Sequence[int]) -> tuple[Sequence[int], Any]:
        """Those of these sorted rows that are in the head, and the column's values in the rest."""
        head, body = len(self.rows.head), self.rows.body
        above = bisect_left(rows, head)
        if column >= body.num_columns:
            return rows[:above], pa.chunked_array([pa.nulls(len(rows) - above)])
        values = body.column(column)
        if len(rows) - above < len(body):
            values = values.take(np.array(rows[above:], np.int64) - head)
        return rows[:above], values

    def column(self, column: int, rows: Sequence[int]) -> list[Any]:
        above, below = self._parts(column, rows)
        return self.top.column(column, above) + _values_of(below)

    def plain_numbers(self, column: int, rows: Sequence[int]) -> Floats | None:
        above, below = self._parts(column, rows)
        if _is_text(below):
            below = pc.if_else(pc.equal(below, ""), None, below)
        elif not is_numeric(below):
            return None
        try:
            numbers = floats_of(below.cast(pa.float64()))
        except pa.ArrowInvalid:
            return super().plain_numbers(column, rows)
        first = self.top.plain_numbers(column, above)
        return None if first is None else np.concatenate([first, numbers])

    def marked(self, column: int, rows: Sequence[int]) -> Iterator[str]:
        above, below = self._parts(column, rows)
        chunks = below.chunks if _is_text(below) else ()
        texts = (chunk.filter(pc.match_substring_regex(chunk, "[.,]")) for chunk in chunks)
        return chain(self.top.marked(column, above), chain.from_iterable(map(_values_of, texts)))

    def filled_rows(self, columns: Iterable[int], first_row: int) -> Sequence[int]:
        columns, head = list(columns), len(self.rows.head)
        below = range(max(first_row, head), len(self.rows))
        blank: Sequence[int] = below
        for column in columns:
            blank = list(compress(blank, map(is_blank, self.column(column, blank))))
        above, left_out = self.top.filled_rows(columns, first_row), set(blank)
        if not blank and above and above[0] + len(above) == head:
            return range(above[0], len(self.rows))
        return [*above, *(row for row in below if row not in left_out)]

    def distinct(self, column: int, rows: Sequence[int]) -> Iterable[Any]:
        above, below = self._parts(column, rows)
        if not (_is_text(below) or is_numeric(below)):
            return super().distinct(column, rows)
        return dict.fromkeys([*self.top.distinct(column, above), *_values_of(below.unique())])

    def rows_like(self, row: int) -> set[int]:
        alike: Sequence[int] = range(len(self.rows.head), len(self.rows))
        for column, cell in enumerate(self.rows[row]):
            alike = list(compress(alike, (value == cell for value in self.column(column, alike))))
        return self.top.rows_like(row).union(alike)

    def lengths(self, rows: Sequence[int]) -> Ints:
        above = self.top.lengths(rows[: bisect_left(rows, len(self.rows.head))])
        return np.append(above, np.full(len(rows) - len(above), self.rows.body.num_columns))


def grid_of_table(table: pa.Table, source: str) -> Grid:
    """A grid whose first row is the headings. A named index of pandas' is its first columns."""
    names = []
    for level in (table.schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(level, dict) and level["name"] is not None:  # a range, stored by its ends
            steps = range(level["start"], level["stop"], level["step"])
            if len(steps) == len(table) and str(level["name"]) not in table.column_names:
                names.append(str(level["name"]))
                table = table.append_column(names[-1], pa.array(steps, pa.int64()))
        elif level in table.column_names:
            names.append(level)
    index = [name for name in names if not name.startswith(_UNNAMED)]
    headings = table.column_names
    others = (at for at, n in enumerate(headings) if n not in names and not n.startswith(_UNNAMED))
    table = table.select([*map(headings.index, index), *others])
    table = pa.table(list(map(_plain, table.columns)), table.column_names)
    head = zip(*(_values_of(column) for column in table[: _HEAD_ROWS - 1].columns), strict=True)
    rows = _Rows([table.column_names, *head], table[_HEAD_ROWS - 1 :])
    return ColumnarGrid(rows, source, index_columns=len(index))


def grid_of_text(text: str, delimiter: str, source: str) -> Grid | None:
    """None where the rows are ragged, or pyarrow might read them otherwise than Python does."""
    end = 0
    for _ in range(_HEAD_ROWS):
        end = text.find("\n", end) + 1 or len(text)
    try:
        head = split_rows(text[:end], delimiter, source)
    except InputError:  # a quoted line break may straddle the head's end
        return None
    if not head[-1] or not delimiter.isascii():
        return None
    names = list(map(str, range(len(head[-1]))))
    # A last row of blanks stays a row of its own, unless a quote is still open.
    body = (text[end:].rstrip("\n") + "\n" + delimiter * (len(names) - 1) + "\n").encode()
    try:
        table = csv.read_csv(
            pa.py_buffer(body),
            csv.ReadOptions(column_names=names),
            csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) < body.count(b"\n") and _may_have_stray_quote(table, delimiter):
        return None
    table = table[:-1]
    if any(pc.any(pc.starts_with(column, " ")).as_py() for column in table.columns):
        if b'"' in body:
            return None
        table = pa.table([pc.utf8_ltrim(column, " ") for column in table.columns], names)
    return ColumnarGrid(_Rows(head, table), source)


def _may_have_stray_quote(table: pa.Table, delimiter: str) -> bool:
    breaks = reduce(pc.or_, (pc.match_substring(column, "\n") for column in table.columns))
    rows = zip(*map(_values_of, table.filter(breaks).columns), strict=True)
    is_open = any(column[-1].as_py() for column in table.columns)
    return is_open or any(is_several_rows(cells, delimiter, len(cells)) for cells in rows)
