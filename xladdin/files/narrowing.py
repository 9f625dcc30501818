"""Cutting a large text file down to the rows and fields that are wanted, before they are parsed."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Ints
from xladdin.core.compiler import inlined, kernel

_NEWLINE, _QUOTE, _ZERO, _SPACE = map(ord, '\n"0 ')

Passing = Mapping[int, range]
"""A row whose values in these columns are plain whole numbers in these ranges is passed over."""


class Narrowed(NamedTuple):
    """`rows` are the lines that `text` keeps. `passed` is (row, column of the Passing)."""

    text: memoryview
    rows: Ints
    passed: Ints


@inlined
def _whole_number(text: Any) -> int:
    """Of up to nine plain digits, and otherwise -1."""
    number, digits = 0, 0
    for byte in text:
        if _ZERO <= byte <= _ZERO + 9 and digits < 9:
            number, digits = 10 * number + byte - _ZERO, digits + 1
        elif byte != _SPACE or digits:
            return -1
    return number if digits else -1


@inlined
def _field_end(line: Any, at: int, delimiter: int) -> int:
    while at < len(line) and line[at] != delimiter:
        at += 1
    return at


@inlined
def _is_passed(line: Any, delimiter: int, limits: Ints, keys: Ints) -> bool:
    at, field = 0, 0
    for key in range(len(limits)):
        for _ in range(limits[key, 0] - field):
            at = _field_end(line, at, delimiter) + 1
        field, keys[key] = limits[key, 0], _whole_number(line[at : _field_end(line, at, delimiter)])
        if not limits[key, 1] <= keys[key] < limits[key, 2]:
            return False
    return True


@kernel
def _narrow(
    data: Any,
    ends: Ints,
    delimiter: int,
    wanted: Any,
    limits: Ints,
    out: Any,
    keys: Ints,
    kept: Any,
) -> int:
    """The length written, or -1 at a line that has quotes or the wrong number of fields."""
    size, start, fields = 0, 0, np.flatnonzero(wanted)[-1] + 1
    for row, end in enumerate(ends):
        line, start = data[start:end], end + 1
        marks, quotes = np.int32(0), np.int32(0)
        for at in range(len(line)):
            marks = np.int32(marks + (line[at] == delimiter))
            quotes = np.int32(quotes + (line[at] == _QUOTE))
        if quotes or marks != len(wanted) - 1:
            return -1
        # The first is kept whatever it holds, so that there is always something to parse.
        kept[row], first = row == 0 or not _is_passed(line, delimiter, limits, keys[row]), 0
        for field in range(fields if kept[row] else 0):
            last = _field_end(line, first, delimiter)
            if wanted[field]:
                for at in range(first, last):
                    out[size + at - first] = line[at]
                size += last - first + 1
                out[size - 1] = delimiter if field + 1 < fields else _NEWLINE
            first = last + 1
    return size


def narrowed(piece: bytes, delimiter: str, wanted: Any, passing: Passing) -> Narrowed | None:
    """Whole lines with only the fields that `wanted` marks, or None where any is not plain."""
    data = np.frombuffer(piece, np.uint8)
    ends = np.flatnonzero(data == _NEWLINE)
    if not piece.endswith(b"\n"):
        ends = np.append(ends, len(data))
    columns = sorted(passing)
    limits = np.array([(at, passing[at].start, passing[at].stop) for at in columns], np.int64)
    out, kept = np.empty(len(data) + 1, np.uint8), np.empty(len(ends), bool)
    keys = np.empty((len(ends), len(limits)), np.int64)
    size = _narrow(data, ends, ord(delimiter), wanted, limits, out, keys, kept)
    if size < 0:
        return None
    passed = keys[~kept][:, [columns.index(column) for column in passing]]
    return Narrowed(out[:size].data, np.flatnonzero(kept), passed)
