"""One press of a button: the workbook, the status bar, and the message at the end."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xlwings as xw

from xladdin.core.errors import InputError, SheetCell, XladdinError, explain
from xladdin.core.folders import documents_folder
from xladdin.excel.layout import is_ours
from xladdin.excel.ribbon.live import LiveBook
from xladdin.excel.workbook import output_folder
from xladdin.jobs.context import Context

_TITLE = "xladdin"
_MOST_LINES = 15


class _StatusBar(logging.Handler):
    def __init__(self, app: xw.App) -> None:
        super().__init__()
        self._app, self._shown, self._thread = app, "", threading.get_ident()

    def say(self, text: str) -> None:
        # Excel may be called only from the thread that it called.
        if text != self._shown and threading.get_ident() == self._thread:
            self._shown = text
            self._app.status_bar = f"{_TITLE}: {text}"

    def emit(self, record: logging.LogRecord) -> None:
        self.say(record.getMessage())

    def progress(self, stage: str, done: int, total: int) -> None:
        """In steps of 5%, so that the calls to Excel do not grow with the work."""
        self.say(f"{stage}, {20 * done // total * 5}%")


class Session:
    """What a button's action works with.

    Attributes:
        chosen: The file that the user chose, for a button that asks for one.
        notes: Lines to show when the action has finished, before any warnings.
    """

    def __init__(self, book: xw.Book, chosen: Path) -> None:
        self.app = book.app
        self.live = LiveBook(book)
        self.chosen = chosen
        self.status = _StatusBar(self.app)
        self.notes: list[str] = []
        self.context = Context(self.status.progress, base=documents_folder(), on_warning=self._warn)

    def _warn(self, warning: str) -> None:
        self.notes.append(f"Warning: {warning}")

    def workbook(self) -> LiveBook:
        """The active workbook, which must be one of ours, with its formulas up to date."""
        if self.app.calculation == "manual":
            self.app.calculate()
        if not is_ours(self.live):
            advice = "Press New workbook, or Import AIRG to bring an AIRG's inputs across."
            raise XladdinError(f"{self.live.book.name} is not an xladdin workbook. {advice}")
        return self.live

    def folder(self) -> Path:
        """The output folder. The workbook's own is never used: on OneDrive it is a web address."""
        default = f"{Path(self.live.book.name).stem} output"
        return output_folder(self.workbook(), documents_folder(), default)

    @contextmanager
    def running(self, label: str) -> Iterator[None]:
        """Show progress, leave Excel as it was found, and end with at most one message."""
        log, failure = logging.getLogger("xladdin"), None
        # Excel gives False, or on a Mac that word, when the status bar is its own.
        before = self.app.status_bar
        log.addHandler(self.status)
        try:
            # With alerts on, Excel interrupts a long run to say that it is waiting for Python.
            with self.app.properties(display_alerts=False):
                self.status.say(label)
                yield
        except Exception as error:
            failure = error
        finally:
            log.removeHandler(self.status)
            self.app.status_bar = False if str(before).upper() == "FALSE" else before
        if isinstance(failure, InputError):
            cells = (item.place for item in failure.problems if isinstance(item.place, SheetCell))
            if cell := next(cells, None):
                self.live.show(cell)
        self._tell(explain(failure).splitlines() if failure else self.notes, bool(failure))

    def _tell(self, lines: list[str], failed: bool) -> None:
        if len(lines) > _MOST_LINES:
            lines = [*lines[:_MOST_LINES], "There are more."]
        if lines:
            self.app.alert("\n".join(lines), _TITLE, mode="critical" if failed else "info")
