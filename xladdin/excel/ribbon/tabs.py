"""Showing the sheets that a new workbook hides, and keeping Contents' links up to date."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from xladdin.core.inputs.values import as_text
from xladdin.excel.forms import find_sheet, sheet_if_ours
from xladdin.excel.ribbon import native
from xladdin.excel.ribbon.cells import Area
from xladdin.excel.ribbon.live import LiveBook
from xladdin.excel.sheets import contents
from xladdin.files.grid import Cell

_COLUMNS = [Cell.at(f"{letter}1").column for letter in contents.NAME_COLUMNS]


def reveal(book: LiveBook, names: Collection[str]) -> Iterator[str]:
    """Show these sheets, and give a note for each that Excel refuses. The results stand even so.

    One that has its link already was hidden by its user, and stays so.
    """
    page = sheet_if_ours(book, contents.NAME, set(contents.PURPOSES.values()))
    rows = book.grid(page).rows if page else []
    listed = {
        as_text(values[column]): Cell(row, column)
        for row, values in enumerate(rows)
        for column in _COLUMNS
        if column < len(values)
    }
    free = Cell(len(rows), _COLUMNS[0])
    for name, purpose in contents.PURPOSES.items():
        if name in listed or not (own := find_sheet(book, name)):
            continue
        at, sheet = listed.get(contents.unlinked(name)), book.book.sheets[own]
        if not (at or name in contents.INPUTS or book.owns(name)):
            continue  # The user's own sheet has this name.
        try:
            if name in names and not sheet.visible:
                sheet.visible = True
        except Exception as error:
            # The refusal has a different type on each platform.
            yield f"Unprotect the workbook to see the sheet {own}. ({native.words_of(error)})"
        if page and sheet.visible:
            at, free = (at, free) if at else (free, free.moved(1))
            with suppress(Exception):  # as on a protected sheet, where it is only a link the fewer
                link = f'=HYPERLINK("#\'{own}\'!A1","{name}")'
                book.sheet(page).enter(Area(at, at.moved(0, 1)), [[link, purpose]])
