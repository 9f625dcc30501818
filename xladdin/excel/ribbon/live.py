"""A workbook that is open in Excel: reading it, and writing to it all or not at all.

Every call to Excel here is slow, so each moves a whole range.
"""

import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import xlwings as xw

from xladdin.core.errors import InputError, OutputError, Problem, SheetCell
from xladdin.excel import xlsx
from xladdin.excel.canvas import OWNER_MARK, Fill, Sheet, area_of
from xladdin.excel.forms import find_sheet
from xladdin.files.grid import Grid, Rows

ON_MAC = sys.platform == "darwin"
# Excel refuses a whole array if one text in it is much longer than this.
_LONGEST_TEXT = 8000


class LiveBook:
    def __init__(self, book: xw.Book) -> None:
        self.book = book
        self.sheet_names: list[str] = book.sheet_names
        self._grids: dict[str, Grid] = {}

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            page = self.book.sheets[sheet]
            last = page.used_range.last_cell
            self._grids[sheet] = Grid(
                read(page.range((1, 1), (last.row, last.column))), sheet=sheet
            )
        return self._grids[sheet]

    def owns(self, sheet: str) -> bool:
        """Whether there is such a sheet, and it is one of our sheets of results."""
        names = self.book.sheets[found].names if (found := find_sheet(self, sheet)) else ()
        return any(name.name.rpartition("!")[2] == OWNER_MARK for name in names)

    def show(self, place: SheetCell) -> None:
        """Go to a cell. A hidden or missing sheet cannot be shown, which is no reason to fail."""
        with suppress(Exception):
            page = self.book.sheets[find_sheet(self, place.sheet) or place.sheet]
            # The public activate() searches every running Excel, and fails if another is in front.
            page.impl.activate()
            page.range(place.address).select()

    @contextmanager
    def writing(
        self, fills: Iterable[Fill], sheets: Sequence[Sheet] = (), outdated: Iterable[str] = ()
    ) -> Iterator[None]:
        """Add any of `sheets` that are missing, empty the outdated ones, and write the fills.

        If that fails, or the body of the `with` does, the workbook is put back as it was.
        """
        for sheet in sheets:
            if (
                (name := find_sheet(self, sheet.name))
                and sheet.holds_results
                and not self.owns(name)
            ):
                advice = (
                    f"Results go on a sheet called {sheet.name}, and this one is yours. Rename it."
                )
                raise InputError(Problem(SheetCell(name, "A1"), advice))
        emptied = [Fill(name, "", ()) for name in outdated if self.owns(name)]
        with _held(self.book.app), ExitStack() as undo:
            self._add([sheet for sheet in sheets if not find_sheet(self, sheet.name)], undo)
            for fill in (*emptied, *fills):
                # A user may delete a sheet that they have no use for, such as Single Scenario.
                if name := find_sheet(self, fill.sheet):
                    self._fill(name, fill, undo)
            yield
            undo.pop_all()
        self._grids.clear()

    def _add(self, sheets: Sequence[Sheet], undo: ExitStack) -> None:
        """Copy sheets in from a saved workbook, which alone can carry their formats and charts."""
        if not sheets:
            return
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder) / f"xladdin {Path(folder).name}.xlsx"
            xlsx.save(path, sheets)
            source = self.book.app.books.open(path)
            try:
                for sheet in sheets:
                    with _protection_explained(f"add the sheet {sheet.name}"):
                        source.sheets[sheet.name].copy(after=self.book.sheets[self.sheet_names[-1]])
                    self.sheet_names.append(sheet.name)
                    undo.callback(self._delete, sheet.name)
            finally:
                source.close()

    def _delete(self, sheet: str) -> None:
        self.book.sheets[sheet].delete()
        self.sheet_names.remove(sheet)

    def _fill(self, name: str, fill: Fill, undo: ExitStack) -> None:
        page = self.book.sheets[name]
        area = page.range(fill.area) if fill.area else page.used_range
        before = read(area)
        with _protection_explained(f"write to the sheet {name}"):
            area.clear_contents()
            undo.callback(_write, area, before)
            if fill.rows:
                width = max(map(len, fill.rows))
                rows = [[*row, *[None] * (width - len(row))] for row in fill.rows]
                target = page.range(area_of(fill.corner, len(rows), width))
                undo.callback(target.clear_contents)
                _write(target, rows)


def read(area: xw.Range) -> Rows:
    """A range's values in two dimensions, with error cells as text and not as blanks."""
    if not ON_MAC:
        rows: Rows = area.options(ndim=2, err_to_str=True).value
        return rows
    # On a Mac, xlwings 0.37.8 fails on err_to_str in two dimensions. Raw, an error is a keyword.
    raw = area.options().raw_value
    raw = raw if isinstance(raw, list) else [raw]
    plain = (str, int, float, datetime)
    return [
        [value if isinstance(value, plain) else "#N/A" for value in row]
        for row in (raw if isinstance(raw[0], list) else [raw])
    ]


def _write(area: xw.Range, rows: Rows) -> None:
    area.value = [[_for_excel(value) for value in row] for row in rows]


def _for_excel(value: Any) -> Any:
    """Excel reads text as if typed, so an apostrophe keeps 007 and =1+1 as they are."""
    if isinstance(value, str):
        return f"'{value[:_LONGEST_TEXT]}" if value else None
    return float(value) if type(value) is int else value


@contextmanager
def _protection_explained(attempt: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Excel's refusals have a different type on each platform.
        message = f"Excel would not {attempt}. Is it protected? Nothing was changed. ({error})"
        raise OutputError(message) from error


@contextmanager
def _held(app: xw.App) -> Iterator[None]:
    """Hold calculation, drawing and events. Each is restored, even if restoring another fails."""
    with ExitStack() as restore:
        for name, value in (
            ("screen_updating", False),
            ("enable_events", False),
            ("calculation", "manual"),
        ):
            restore.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        yield
