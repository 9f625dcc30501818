"""One press of a button: the workbook, the status bar, and Esc."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from xladdin.core.errors import InputError, Problem, SheetCell, XladdinError
from xladdin.core.folders import documents_folder
from xladdin.excel import folder_owner
from xladdin.excel.layout import is_ours
from xladdin.excel.ribbon import native, open_books, tabs
from xladdin.excel.ribbon.escape import EscapeKey
from xladdin.excel.ribbon.live import LiveBook
from xladdin.excel.ribbon.worker import Cancelled, Result, Worker
from xladdin.excel.sheets import made_by
from xladdin.excel.workbook import output_folder, start_month, typed_folder
from xladdin.files.disk import plain_failures
from xladdin.files.staging import replacing
from xladdin.jobs import output
from xladdin.jobs.context import Context

if TYPE_CHECKING:
    import xlwings as xw


class Question(BaseException):
    """The button needs the user's word. It stops, and is pressed again if they give it."""


class Session:
    """What a button's action works with.

    Attributes:
        chosen: The file that the user chose, for a button that asks for one.
        notes: Lines to show when the action has finished.
        context: For the work given to `compute`. It holds nothing of Excel's.
    """

    def __init__(self, book: "xw.Book", chosen: Path, is_agreed: bool = False) -> None:
        self.app = book.app
        self.chosen = chosen
        self.notes: list[str] = []
        self._worker, self._escape, self._shown = Worker(), EscapeKey(self.app.pid), ""
        self.check = self._escape.check
        self.live = LiveBook(book, self.check)
        self.context = Context(
            self._worker.progress,
            bases=[documents_folder()],
            on_warning=partial(_note, self.notes),
            ask=partial(_ask, is_agreed),
        )

    def say(self, text: str) -> None:
        if text != self._shown:
            self._shown = text
            self.app.status_bar = f"xladdin: {text}"

    def compute(self, work: Callable[[], Result]) -> Result:
        """Do work that takes time and makes no call to Excel, showing its progress."""
        return self._worker.run(work, self.say, self.check)

    def workbook(self) -> LiveBook:
        """The active workbook, which must be one of ours, with its formulas up to date."""
        if self.app.calculation == "manual":
            self.app.calculate()
        if not is_ours(self.live):
            advice = "Press New workbook, or Import AIRG to bring an AIRG's inputs across."
            raise XladdinError(f"{self.live.book.name} is not an xladdin workbook. {advice}")
        # An unsaved workbook has no folder, and nor has one at a web address.
        path = Path(native.full_name(self.live.book))
        self.context.bases = [documents_folder(), *[path.parent] * path.is_absolute()]
        return self.live

    def folder(self) -> Path:
        """The output folder. The workbook's own is never used: on OneDrive it is a web address."""
        return output.dated(self._named_folder(), start_month(self.live))

    def _named_folder(self) -> Path:
        return output_folder(self.workbook(), documents_folder(), self.live.book.name)

    def default_owner(self) -> str:
        """This workbook's full name if its folder is the default. A typed one has no owner."""
        return "" if typed_folder(self.live) else native.full_name(self.live.book)

    @contextmanager
    def holding(self) -> Iterator[folder_owner.HeldFolder]:
        """New files for the output folder, which is held until the button ends."""
        named, start = self._named_folder(), start_month(self.live)
        self.context.last_runs += made_by.last_runs(self.live)
        with plain_failures(output.dated(named, start)):
            held = folder_owner.holding(named, start, self.default_owner(), self.context)
            yield self.compute(partial(self._worker.enter, held))

    @contextmanager
    def new_book(self, wanted: Path, content: memoryview) -> Iterator[LiveBook]:
        """Open a new workbook by a free name, and save it after the body. Esc leaves none."""
        path = open_books.new_path(self.app, wanted)
        with replacing(path) as draft:
            draft.write_bytes(content)
        book = self.app.books.open(path)
        try:
            yield LiveBook(book, self.check)
        except Cancelled:
            book.close()
            path.unlink()
            raise
        book.save()

    @contextmanager
    def running(self, label: str) -> Iterator[None]:
        """Show progress, leave Excel as it was found, and select the first cell that is refused."""
        log = logging.getLogger("xladdin")
        with ExitStack() as restore:
            # Excel gives False, or on a Mac that word, when the status bar is its own.
            before = self.app.status_bar
            before = False if str(before).upper() == "FALSE" else before
            restore.callback(setattr, self.app, "status_bar", before)
            # With alerts on, Excel interrupts a long run to say that it is waiting for Python.
            # A Mac does not wait. Its user works on, and must still be asked before losing changes.
            if not native.ON_MAC:
                restore.enter_context(self.app.properties(display_alerts=False))
            restore.enter_context(self._escape.watching())
            log.addHandler(self._worker)
            restore.callback(log.removeHandler, self._worker)
            restore.callback(self._worker.finish)
            self.say(label)
            try:
                yield
            except InputError as error:
                self._select(error.problems)
                raise

    def _select(self, problems: tuple[Problem, ...]) -> None:
        cells = (problem.place for problem in problems if isinstance(problem.place, SheetCell))
        if cell := next(cells, None):
            with suppress(Exception):
                list(tabs.reveal(self.live, [cell.sheet]))
            self.live.show(cell)


def _ask(is_agreed: bool, problem: Problem) -> None:
    if not is_agreed:
        raise Question(str(problem))


def _note(notes: list[str], warning: str) -> None:
    notes.append(f"Warning: {warning}")
