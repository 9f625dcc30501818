"""The warnings about a block that mean that its figure is probably wrong.

A cell shows no warning, so these make it fail, unless the basis has a row that accepts them.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from xladdin.core.errors import Problem, about, refuse
from xladdin.core.inputs.kinds import Flag
from xladdin.core.inputs.values import spelling
from xladdin.excel.forms import valid
from xladdin.files.grid import Rows
from xladdin.jobs.reserve.inforce import InForce
from xladdin.jobs.reserve.unread import is_other_amount

ACCEPT = "accept"
_TOTAL, _REPEATS = "account_value", "repeated_rows"


def without_accept(basis: Mapping[str, Any]) -> tuple[dict[str, Any], list[object]]:
    """The basis proper, and the values on its row `accept`."""
    rest, accepted = {}, list[object]()
    for key, value in basis.items():
        if spelling(key) == ACCEPT:
            accepted += value if isinstance(value, list) else [value]
        else:
            rest[key] = value
    return rest, accepted


def refuse_if_suspect(block: InForce, cells: Rows, accepted: list[object]) -> None:
    """Yes accepts them all."""
    if not any(valid(Flag(), value) for value in accepted):
        names = set(map(spelling, accepted))
        refuse(
            _refusal(name, why)
            for name, why in _suspicions(block, cells)
            if spelling(name) not in names
        )


def _refusal(name: str, why: str) -> Problem:
    cure = f"To value it as it is, give the basis a row {ACCEPT}, with {name} to its right."
    return about("inforce", f"{why} {cure}")


def _suspicions(block: InForce, cells: Rows) -> Iterator[tuple[str, str]]:
    if block.unbalanced:
        yield _TOTAL, block.unbalanced.message
    for heading, evidence, is_sure in block.signs_of_ending:
        if is_sure:
            ended = f"The column {heading} ({evidence}) shows that some contracts have ended."
            yield heading, f"{ended} To choose rows, give the basis a row mapping.keep.{heading}."
    first_rows: dict[tuple[object, ...], int] = {}
    for row in block.rows:
        if (first := first_rows.setdefault(tuple(cells[row - 1]), row)) != row:
            yield _REPEATS, f"Row {row} is the same as row {first}, so it would count twice."
            break
    for heading, total in () if block.funds_tie else block.unread.items():
        if total and not is_other_amount(heading):
            money = f"The column {heading} looks like money (total {total:,.0f})"
            yield heading, f"{money}, and is not valued. If it is a fund, head it as one of ours."
