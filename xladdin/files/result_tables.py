"""Tables of results: named columns, written as CSV with every digit."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from xladdin.core.inputs.values import decimal_mark
from xladdin.files.grid import Grid
from xladdin.files.staging import StagedFile, Staging
from xladdin.files.text import guarded

if TYPE_CHECKING:
    import pandas as pd

Columns = Mapping[str, Sequence[Any] | np.ndarray[Any, Any]]

EMPTY_TABLE = b"\r\n"
"""The file of a table with no columns."""
_ROWS_AT_ONCE = 10_000


def rows_of(columns: Columns) -> Iterator[tuple[Any, ...]]:
    plain = (item.tolist() if isinstance(item, np.ndarray) else item for item in columns.values())
    return zip(*plain, strict=True)


def write_table(staging: Staging, name: str, columns: Columns) -> None:
    """Text is quoted, and guarded if Excel would run it."""
    file = staging.create(name)
    file.write((",".join(columns) + "\r\n").encode())
    texts = {
        heading: list(map(guarded, column))
        for heading, column in columns.items()
        if not isinstance(column, np.ndarray) or column.dtype.kind in "OU"
    }
    _write_rows(file, rows_of({**columns, **texts}))


def write_grid(staging: Staging, name: str, grid: Grid) -> None:
    """Cells as a CSV file that reads as they do, row for row."""
    texts = {value for row in grid.rows for value in row if isinstance(value, str)}
    has_commas = any(decimal_mark([text]) == "," for text in texts)

    def plain(value: object) -> object:
        # A float32's own text may be that of another number. If it is not, it may be an id.
        if isinstance(value, np.floating) and (has_commas or float(str(value)) != float(value)):
            value = float(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            return int(value)
        if has_commas and isinstance(value, float | Decimal):
            return _without_a_point(value)
        return guarded(value)

    width = grid.width
    rows = ([*map(plain, row), *[None] * (width - len(row))] for row in grid.rows)
    _write_rows(staging.create(name), rows)


def _without_a_point(number: float | Decimal) -> str:
    """Beside text with decimal commas, a point would be refused or would part thousands.

    >>> _without_a_point(100.125)
    '100125e-3'
    """
    whole, _, fraction = f"{Decimal(str(number)):f}".partition(".")
    return f"{int(whole + fraction)}e-{len(fraction)}" if fraction else whole


def _write_rows(file: StagedFile, rows: Iterator[Sequence[Any]]) -> None:
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(some)
        file.write(text.getvalue().encode())


def frame_of(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(dict(columns))


def columns_of(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    return {name: [row[index] for row in rows] for index, name in enumerate(names)}


def records_of(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in rows_of(columns)]
