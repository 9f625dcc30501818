"""The first difference between a run's file and that of its repeat.

Another release may have more columns, and other words in its text.
"""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

from xladdin.core.errors import InputError
from xladdin.files.archives import InputFile
from xladdin.files.text import unguarded
from xladdin.jobs.verify.columns import TEXT, figures_agree, slack_among, texts_agree

# EconSML says when it was written, by which release, and what the set is.
_DATE = re.compile(r"<CreationDate>[^<]*")
_DATE_AND_TEXT = re.compile(r"<(CreationDate|Generator|Comments)>[^<]*")

Row = Sequence[Any]


def first_difference(earlier: Path, repeated: Path, is_same_release: bool) -> str | None:
    try:
        if earlier.suffix == ".parquet" and _metadata(earlier) != _metadata(repeated):
            return "its start month or its time step is not the repeat's"
        return _in_tables(earlier, repeated, is_same_release)
    except (InputError, csv.Error):
        return "it is damaged"


def _in_tables(earlier: Path, repeated: Path, is_same_release: bool) -> str | None:
    old_rows, new_rows = _rows(earlier, is_same_release), _rows(repeated, is_same_release)
    headings, new_headings = next(old_rows, []), next(new_rows, [])
    is_named = all(_number(heading) is None for heading in headings)
    kept = None
    if not is_same_release and is_named and set() < set(headings) < set(new_headings):
        kept = [new_headings.index(heading) for heading in headings]
    elif difference := _in_rows(headings, new_headings, (), is_same_release):
        return f"row 1, {difference}"
    names = headings if is_named else ()
    for number, (old, new) in enumerate(zip_longest(old_rows, new_rows), 2):
        if old is None or new is None:
            return f"row {number} is in {'the repeat' if old is None else 'this file'} alone"
        new = new if kept is None else [new[column] for column in kept]
        if old != new and (difference := _in_rows(old, new, names, is_same_release)):
            return f"row {number}, {difference}"
    return None


def _in_rows(old: Row, new: Row, names: Row, is_same_release: bool) -> str | None:
    if len(old) != len(new):
        return f"there are {len(old)} values, and the repeat gives {len(new)}"
    names = [*names[: len(new)], *range(len(names) + 1, len(new) + 1)]
    # The repeat sets the scale, so that a wrong figure cannot make room for another.
    slack = slack_among(zip(names, map(_number, new), strict=True))
    for name, was, now in zip(names, old, new, strict=True):
        if name in TEXT:
            agree = not is_same_release or texts_agree(new[0], was, now)
        else:
            agree = was == now or figures_agree(name, _number(was), _number(now), slack)
        if not agree:
            return f"column {name} is {was}, and the repeat gives {now}"
    return None


def _number(value: Any) -> float | None:
    with suppress(TypeError, ValueError):
        if math.isfinite(number := float(value)):
            return number
    return None


def _rows(path: Path, is_same_release: bool) -> Iterator[Row]:
    if path.suffix == ".parquet":
        yield from _parquet_rows(path)
        return
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        if path.suffix == ".xml":
            stamp = _DATE if is_same_release else _DATE_AND_TEXT
            yield from ([stamp.sub("", line).strip()] for line in file)
        else:
            yield from csv.reader(map(unguarded, file))


def _parquet_rows(path: Path) -> Iterator[Row]:
    from xladdin.files.parquet import open_parquet

    with open_parquet(InputFile.at(path)) as file:
        yield file.schema_arrow.names
        for batch in file.iter_batches():
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _metadata(path: Path) -> object:
    from xladdin.files.parquet import open_parquet

    with open_parquet(InputFile.at(path)) as file:
        return (file.schema_arrow.metadata or {}).get(b"xladdin")
