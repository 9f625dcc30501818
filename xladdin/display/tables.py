"""A result's repr and its table in a notebook, both from one list of its figures."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import NamedTuple

_MOST_WARNINGS = 10


class Row(NamedTuple):
    """One figure, in words. Its label is written as it would be inside a sentence."""

    label: str
    value: str = ""
    note: str = ""
    in_repr: bool = False


class Tabulated:
    """A result that shows itself. A dataclass needs repr=False to keep this repr."""

    def _figures(self) -> Iterable[Row]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return short_repr(type(self).__name__, self._figures())

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, self._figures())


def short_repr(name: str, rows: Iterable[Row]) -> str:
    """One line.

    >>> short_repr("Price", [Row("value", "98.5", in_repr=True), Row("paths", "1,000")])
    '<Price: value 98.5>'
    """
    return f"<{name}: {'; '.join(f'{row.label} {row.value}' for row in rows if row.in_repr)}>"


def html_table(caption: str, rows: Iterable[Row]) -> str:
    left = 'style="text-align: left"'
    body = "".join(
        f"<tr><th {left}>{_html(sentence(row.label))}</th>"
        f'<td style="text-align: right">{_html(row.value)}</td>'
        f"<td {left}>{_html(row.note)}</td></tr>"
        for row in rows
    )
    return f"<table><caption {left}>{_html(caption)}</caption><tbody>{body}</tbody></table>"


def _html(text: str) -> str:
    # A notebook would set the text between two dollar signs as mathematics.
    return escape(text).replace("$", "<span>$</span>")


def warning_rows(warnings: Iterable[str]) -> Iterator[Row]:
    found = list(warnings)
    yield from (Row("warning", note=warning) for warning in found[:_MOST_WARNINGS])
    if more := found[_MOST_WARNINGS:]:
        yield Row("more warnings", f"{len(more):,}", "See .warnings")


def amount(value: float, beside: float | None = None) -> str:
    """Whole units, or five digits where that shows more. `beside` is the figure to match.

    >>> amount(1234567.8), amount(98.76543), amount(0.01234, beside=98.76543)
    ('1,234,568', '98.765', '0.012')
    """
    size = abs(value if beside is None else beside)
    return f"{value:z,.{sum(0 < size < 10**power for power in range(-2, 5))}f}"


def error_note(error: float | None, beside: float) -> str:
    """Of a figure that has a sampling error."""
    return f"standard error {amount(error, beside)}" if error else ""


def sentence(text: str) -> str:
    """With a capital first. str.capitalize would also turn CTE into cte."""
    return text[:1].upper() + text[1:]


def joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))
