"""A result's items by name: each figure of its summary, each of its tables, and their columns."""

import math
import textwrap
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from xladdin.core.inputs.values import spelling
from xladdin.excel.functions.declaration import Table, require_few_enough
from xladdin.files.result_tables import Columns, columns_of, rows_of

# Excel turns an array with any longer text into an error.
_LONGEST_TEXT = 255


class _Table(dict[str, Any]):
    """Its columns, by their headings."""


def items_of(result: Any, tables: Collection[str]) -> dict[str, Any]:
    """A figure that has the name of one of the `tables` is a count."""
    counts = {name: f"number_of_{name}" for name in tables}
    summary = {
        counts.get(name, name) if isinstance(value, int) else name: value
        for name, value in result.summary().items()
    }
    own = {name: _Table(table) for name, table in result.all_tables.items()}
    return dict(_flattened(summary, "")) | own


def _flattened(values: Mapping[str, Any], within: str) -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{within}{key}.")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            rows = [[row.get(heading) for heading in value[0]] for row in value]
            yield within + key, _Table(columns_of(list(value[0]), rows))
        elif isinstance(value, list):
            yield within + key, _Table({key: [line for each in value for line in _lines(each)]})
        else:
            yield within + key, value


def _lines(value: object) -> list[Any]:
    return [*textwrap.wrap(value, _LONGEST_TEXT)] if isinstance(value, str) else [value]


def cells_of(items: Mapping[str, Any], name: str) -> Table | None:
    """An item, or a column without its heading, such as scenarios.reserve; or else None."""
    known = {spelling(key): value for key, value in items.items()}
    if isinstance(item := known.get(spelling(name)), _Table):
        return [list(item), *_rows(item, f"Ask for one column, such as {name}.{[*item][-1]}.")]
    if spelling(name) in known:
        return None if item is None else [[as_cell(item)]]
    table, _, heading = name.rpartition(".")
    if isinstance(item := known.get(spelling(table)), _Table):
        for key in (key for key in item if spelling(key) == spelling(heading)):
            return _rows({key: item[key]}, "Use the button, whose files have it all.") or [[""]]
    return None


def _rows(table: Columns, advice: str) -> Table:
    require_few_enough(len(next(iter(table.values()))), len(table), advice)
    return [list(map(as_cell, row)) for row in rows_of(table)]


def as_cell(value: Any) -> object:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_TEXT else f"{value[: _LONGEST_TEXT - 3]}..."
    return value if isinstance(value, int | float) else as_cell(str(value))


def listing(items: Mapping[str, Any]) -> Table:
    """Each item's name, beside its value or its columns."""
    shown = (
        (name, f"A table: {', '.join(item)}" if isinstance(item, _Table) else item)
        for name, item in items.items()
        if item is not None
    )
    return [["item", "value"], *([as_cell(name), as_cell(value)] for name, value in shown)]
