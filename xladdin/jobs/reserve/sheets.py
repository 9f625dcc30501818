"""Which of a workbook's sheets hold the contracts. Each of the others is named as not read."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xladdin.core.errors import InputError, Problem, about
from xladdin.core.inputs.kinds import unknown_name
from xladdin.core.inputs.values import is_blank, spelling
from xladdin.files.grid import Grid, filled_width
from xladdin.files.headings import Headed, Headings, headed, sheets_in_words, sheets_with
from xladdin.files.joined import joined

_KEY = ("basis", "mapping", "sheet")
_ALL = "all"


class Sheets(NamedTuple):
    """The table, from however many sheets; the others that are not empty; and any warnings."""

    table: Headed
    unread: list[Grid]
    warnings: list[Problem]


def choose_sheets(
    grids: Sequence[Grid], headings: Headings, of_a_life: set[str], asked: Sequence[str]
) -> Sheets:
    """A sheet of contracts has rows, and two of the headings `of_a_life`. A summary has not."""
    is_workbook, warnings = bool(grids[0].sheet and grids[0].source), list(grids[0].warnings)
    if asked and not is_workbook:
        warnings.append(about(_KEY, "This is not used, as the contracts are not in a workbook."))
    if not (chosen := _named(grids, headings, asked) if is_workbook else []):
        chosen = sheets_with(grids, headings, lambda names: len(names & of_a_life) > 1)
        _require_one(chosen, wants_all=bool(asked))
    read = [sheet.grid.sheet for sheet in chosen]
    unread = [grid for grid in grids if grid.sheet not in read and grid.rows]
    warnings += _continuations(chosen[-1], [grid for grid in unread if not grid.is_hidden])
    table = chosen[0] if len(chosen) == 1 else headed(joined(chosen), headings)
    return Sheets(table, unread, warnings)


def _named(grids: Sequence[Grid], headings: Headings, asked: Sequence[str]) -> list[Headed]:
    """None for "all". A text may list several sheets, unless it is itself the name of one."""
    known = {spelling(grid.sheet): grid for grid in grids} | {grid.sheet: grid for grid in grids}
    if list(map(spelling, asked)) == [_ALL] and _ALL not in known:
        return []
    chosen = {}
    for text in asked:
        for name in [text] if spelling(text) in known else re.split("[,;]", text):
            if not (grid := known.get(name) or known.get(spelling(name))):
                advice = unknown_name(name, (grid.sheet for grid in grids))
                raise InputError(about(_KEY, f'{grids[0].source} has no "{name}". {advice}'))
            chosen[grid.sheet] = headed(grid, headings)
    for sheet in chosen.values():
        if not sheet.known:
            raise InputError(Problem(str(sheet.grid), "No row here has the contracts' headings."))
    return list(chosen.values())


def _require_one(sheets: Sequence[Headed], wants_all: bool) -> None:
    first = sheets[0].grid
    where = f"{first.source} has contracts on the {sheets_in_words(x.grid for x in sheets)}"
    named = f'sheet = "{first.sheet}"'
    if first.is_hidden:
        in_file, in_cell = f"It is hidden. To read it, put {named}", "It is hidden. Name it here."
    elif len(sheets) > 1 and not wants_all:
        in_file, in_cell = f'Put {named} or sheet = "{_ALL}"', f"Name one here, or type {_ALL}."
    else:
        return
    raise InputError(about(_KEY, f"{where}. {in_file} under [mapping].", f"{where}. {in_cell}"))


def _continuations(table: Headed, others: Sequence[Grid]) -> Iterator[Problem]:
    """An export that overflows a sheet may go on with no headings."""

    def shape(cells: Sequence[object]) -> list[bool | None]:
        filled = cells[: filled_width(cells)]
        return [None if is_blank(cell) else isinstance(cell, str) for cell in filled]

    for grid in others:
        if len(last := shape(table.grid.rows[-1])) > 2 and shape(grid.rows[0]) == last:
            message = "This looks like more contracts. It has no headings, so it is not read."
            yield Problem(str(grid), message)
