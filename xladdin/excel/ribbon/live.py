"""A workbook that is open in Excel: reading it, and writing to it all or not at all."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from xladdin.core.errors import InputError, OutputError, Problem, SheetCell, XladdinError
from xladdin.core.memory import require_memory
from xladdin.excel import xlsx
from xladdin.excel.canvas import OWNER_MARK, Fill, Sheet
from xladdin.excel.forms import find_sheet
from xladdin.excel.ribbon import charts, native
from xladdin.excel.ribbon.cells import Area, LiveSheet
from xladdin.excel.setup.places import mac_container
from xladdin.files.grid import BYTES_A_CELL, Cell, Grid

if TYPE_CHECKING:
    import xlwings as xw

_A1 = Cell(0, 0)
_UNCHANGED = "Nothing was changed."
_NOT_PUT_BACK = "Do not use that sheet until the button has run to its end."


class LiveBook:
    """`check` is called between calls to Excel, and raises to cancel."""

    def __init__(self, book: "xw.Book", check: Callable[[], None]) -> None:
        self.book, self._check = book, check
        self.sheet_names: list[str] = book.sheet_names
        self._grids: dict[str, Grid] = {}
        self.notes: list[str] = []

    def sheet(self, name: str) -> LiveSheet:
        return LiveSheet(self.book.sheets[name], self._check)

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            live = self.sheet(sheet)
            last = live.last_used()
            needed = BYTES_A_CELL * (last.row + 1) * (last.column + 1)
            advice = "The sheet reaches this far. Delete the rows and columns that are astray."
            require_memory(needed, SheetCell(sheet, str(last)), advice)
            rows = live.read(Area(_A1, last))
            self._grids[sheet] = Grid(rows, sheet=sheet, from_1904=self._from_1904)
        return self._grids[sheet]

    def table(self, sheet: str) -> Grid:
        grid = self.grid(sheet)
        merged = self.sheet(sheet).merged(Area.holding(_A1, grid.rows))
        return replace(grid, merged=list(map(str, merged)))

    @cached_property
    def _from_1904(self) -> bool:
        return native.counts_from_1904(self.book)

    def formula_cells(self, sheet: str, area: str) -> set[Cell]:
        return self.sheet(sheet).formula_cells(Area.at(area))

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
            name = find_sheet(self, sheet.name)
            if name and sheet.holds_results and not self.owns(name):
                raise _name_taken(name, sheet.name)
        fills = [*(Fill(name, "", ()) for name in outdated if self.owns(name)), *fills]
        with _held(self.book.app), ExitStack() as undo:
            self._make_writable(fills)
            self._add([sheet for sheet in sheets if not find_sheet(self, sheet.name)], undo)
            for name, fill in self._placed(fills):
                self._fill(name, fill, undo)
            self._check()
            yield
            undo.pop_all()
            self.notes += charts.fit(self.book, self._charted(sheets, fills))
        self._grids.clear()

    def _charted(self, sheets: Sequence[Sheet], fills: Sequence[Fill]) -> dict[str, Sheet]:
        """The sheets that have time axes, with these results in them, by their names here."""
        charted = {}
        for sheet in sheets:
            name = find_sheet(self, sheet.name)
            if name and any(chart.to_horizon for chart in sheet.charts):
                for fill in (fill for fill in fills if fill.sheet == sheet.name):
                    sheet.fill(fill)
                charted[name] = sheet
        return charted

    def _placed(self, fills: Iterable[Fill]) -> list[tuple[str, Fill]]:
        """A user may delete a sheet that they have no use for, such as Single Scenario."""
        return [(name, fill) for fill in fills if (name := find_sheet(self, fill.sheet))]

    def _make_writable(self, fills: Sequence[Fill]) -> None:
        """Before any write, since an undo would fail on these sheets in the same way.

        On a protected sheet Excel writes the unlocked cells and then fails. On a filtered one it
        skips the hidden rows, and starts the array again below each gap.
        """
        placed = self._placed(fills)
        pages = {name: self.book.sheets[name] for name in dict(placed)}
        protected = [name for name in pages if native.ask(pages[name].api, "ProtectContents")]
        for name, fill in placed:
            if name in protected and (
                not fill.area or native.ask(pages[name].range(fill.area).api, "Locked") is not False
            ):
                raise OutputError(
                    f"Excel would not write to the sheet {name}, which is protected. "
                    f"Unprotect it. {_UNCHANGED}"
                )
        for name, page in pages.items():
            with _explained(f"show all the rows of the sheet {name}. Clear its filter"):
                native.show_all_rows(page)

    def _add(self, sheets: Sequence[Sheet], undo: ExitStack) -> None:
        """Copy sheets in from a saved workbook, which alone can carry their formats and charts."""
        if not sheets:
            return
        within = mac_container() if native.ON_MAC else None
        with tempfile.TemporaryDirectory(dir=within, ignore_cleanup_errors=True) as folder:
            path = Path(folder) / f"xladdin {Path(folder).name}.xlsx"
            xlsx.save(path, sheets)
            source = self.book.app.books.open(path)
            try:
                for sheet in sheets:
                    self._check()
                    last = self.book.sheets[self.sheet_names[-1]]
                    with _explained(f"add the sheet {sheet.name}. Is the workbook protected?"):
                        name = source.sheets[sheet.name].copy(after=last).name
                    self.sheet_names.append(name)
                    undo.callback(self._delete, name)
                    # A chart's sheet is not among the worksheets, but it has taken the name.
                    if name != sheet.name:
                        raise _name_taken(sheet.name, sheet.name)
            finally:
                source.close()

    def _delete(self, name: str) -> None:
        with _explained(f"take out the new sheet {name}", _NOT_PUT_BACK):
            self.book.sheets[name].delete()
        self.sheet_names.remove(name)

    def _fill(self, name: str, fill: Fill, undo: ExitStack) -> None:
        live = self.sheet(name)
        with _explained(f"write to the sheet {name}"):
            area = Area.at(fill.area) if fill.area else Area(_A1, live.last_used())
            if fill.rows:
                filled = Area.holding(fill.corner, fill.rows)
                area = Area(area.first, Cell(*map(max, area.last, filled.last)))
            if fill.is_added and not live.is_free(area, fill.rows[0]):
                if any(map(any, fill.rows[1:])):
                    headings = ", ".join(map(str, filter(None, fill.rows[0])))
                    self.notes.append(
                        f"{SheetCell(name, str(area))} holds cells of yours, so these new columns "
                        f"are left off the sheet: {headings}."
                    )
                return
            restore = live.snapshot(area)
            live.range(area).clear_contents()
            undo.callback(_explained(f"put back the sheet {name}", _NOT_PUT_BACK)(restore))
            if fill.rows:
                live.write(fill.corner, fill.rows)


def _name_taken(theirs: str, ours: str) -> InputError:
    advice = f"Results go on a sheet called {ours}, and this one is yours. Rename it."
    return InputError(Problem(SheetCell(theirs, "A1"), advice))


@contextmanager
def _explained(attempt: str, outcome: str = _UNCHANGED) -> Iterator[None]:
    try:
        yield
    except XladdinError:
        raise
    except Exception as error:
        # Excel's refusals have a different type on each platform.
        stop = "" if attempt.endswith("?") else "."
        words = native.words_of(error)
        raise OutputError(f"Excel would not {attempt}{stop} {outcome} ({words})") from error


@contextmanager
def _held(app: "xw.App") -> Iterator[None]:
    """Hold calculation, drawing, events and alerts. Each is restored, even if another is not."""
    with ExitStack() as restore:
        for name, value in (
            ("screen_updating", False),
            ("enable_events", False),
            ("display_alerts", False),
            ("calculation", "manual"),
        ):
            restore.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        yield
