"""The first difference between a run's results and those of its repeat.

A later release may add columns and figures, so only those of the earlier run are compared.
"""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

from xladdin.files.archives import InputFile
from xladdin.files.text import unguarded

# Another computer's maths library can change a result's last digits.
TOLERANCE = 1e-9
# Of the largest figure nearby: all that is left of the digits of a difference that is nearly 0.
_CANCELLATION = 1e-13
# EconSML says when it was written, and by which release.
_STAMP = re.compile(r"<(CreationDate|Generator)>[^<]*")
_NOT_RESULTS = ("seconds", "warnings", "outside", "columns_not_read", "note")

Row = Sequence[Any]


def in_files(earlier: Path, repeated: Path) -> str | None:
    rows = _parquet_rows if earlier.suffix == ".parquet" else _text_rows
    old_rows, new_rows = rows(earlier), rows(repeated)
    headings, new_headings = next(old_rows, []), next(new_rows, [])
    kept = None
    if len(new_headings) > len(headings) and set(headings) <= set(new_headings):
        kept = [new_headings.index(heading) for heading in headings]
    elif difference := _in_rows(headings, new_headings, ()):
        return f"row 1, {difference}"
    is_named = all(_number(heading) is None for heading in headings)
    for number, (old, new) in enumerate(zip_longest(old_rows, new_rows), 2):
        if old is None or new is None:
            return f"row {number} is in {'the repeat' if old is None else 'this file'} alone"
        new = new if kept is None else [new[column] for column in kept]
        if old != new and (difference := _in_rows(old, new, headings if is_named else ())):
            return f"row {number}, {difference}"
    return None


def in_records(earlier: Mapping[str, Any], repeated: Mapping[str, Any]) -> str | None:
    """Among the figures that run.json itself holds."""
    parts = ("summary", "calibration", "scenarios")
    old, new = (dict(_figures({key: run.get(key) for key in parts})) for run in (earlier, repeated))
    return _in_rows(list(old.values()), [new.get(name) for name in old], list(old), "")


def _in_rows(old: Row, new: Row, names: Row, noun: str = "column ") -> str | None:
    slack = _CANCELLATION * max((abs(_number(value) or 0) for value in old), default=0)
    for column, (was, now) in enumerate(zip_longest(old, new)):
        first, second = _number(was), _number(now)
        name = names[column] if column < len(names) else column + 1
        if (
            was == now
            or name in _NOT_RESULTS
            or (
                first is not None
                and second is not None
                and math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=slack)
            )
        ):
            continue
        return f"{noun}{name} is {was}, and the repeat gives {now}"
    return None


def _number(value: Any) -> float | None:
    with suppress(TypeError, ValueError):
        if math.isfinite(number := float(value)):
            return number
    return None


def _figures(value: Any, name: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, Mapping):
        for key in (key for key in value if key not in _NOT_RESULTS):
            yield from _figures(value[key], f"{name}.{key}".lstrip("."))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _figures(item, f"{name}[{index}]")
    elif isinstance(value, int | float):
        yield name, value


def _text_rows(path: Path) -> Iterator[Row]:
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        if path.suffix == ".csv":
            yield from csv.reader(map(unguarded, file))
        else:
            yield from (_STAMP.sub("", line).split() for line in file)


def _parquet_rows(path: Path) -> Iterator[Row]:
    from xladdin.files.parquet import open_parquet

    with open_parquet(InputFile.at(path)) as file:
        yield file.schema_arrow.names
        for batch in file.iter_batches():
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
