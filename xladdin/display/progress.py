"""Progress bars and notices on standard error, in a terminal or a notebook."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 0.2
_MOST_BARS = 5


class Bars(logging.Handler):
    """A bar for each of the latest stages, with any notices above them.

    No bar is drawn for the first `delay` seconds. `transient` bars are erased at the end.
    """

    def __init__(self, delay: float = 0, transient: bool = False) -> None:
        super().__init__()
        self.console = Console(
            stderr=True,
            markup=False,
            highlight=False,
            emoji=False,
            soft_wrap=True,
            force_jupyter=False,
        )
        columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        # What is printed to the same terminal must go above the bars, or they could not be erased.
        self._bars = Progress(
            *columns,
            console=self.console,
            transient=transient,
            redirect_stdout=transient and bool(sys.stdout and sys.stdout.isatty()),
        )
        self._stages: dict[str, TaskID] = {}
        self._due = time.monotonic() + delay

    @contextmanager
    def showing(self, notices: bool = True) -> Iterator[None]:
        """With `notices`, what xladdin logs meanwhile is shown too."""
        log = logging.getLogger("xladdin")
        if notices:
            log.addHandler(self)
        try:
            yield
        finally:
            log.removeHandler(self)
            self._finish()

    def emit(self, record: logging.LogRecord) -> None:
        self.console.print(record.getMessage())

    def advance(self, stage: str, done: int, total: int) -> None:
        if stage not in self._stages:
            self._stages[stage] = self._bars.add_task(stage)
            # The demo has some forty stages, which would push all else off the screen.
            for earlier in self._bars.tasks[:-_MOST_BARS]:
                self._bars.update(earlier.id, visible=not earlier.finished)
        self._bars.update(self._stages[stage], completed=done, total=total)
        if time.monotonic() >= self._due:
            self._draw(self._stages[stage])

    def _draw(self, stage: TaskID) -> None:
        """Once started, the bars redraw themselves."""
        self._bars.start()

    def _finish(self) -> None:
        if self._bars.live.is_started:
            self._bars.stop()


class NotebookBar(Bars):
    """The current stage's bar alone, erased at the end.

    A notebook has no cursor to move, but it can return to the start of a line. Rich's own way
    needs ipywidgets.
    """

    def __init__(self, delay: float) -> None:
        super().__init__(delay)
        self._plain = Console(width=100, color_system=None, force_jupyter=False)
        self._width = 0

    def emit(self, record: logging.LogRecord) -> None:
        self._finish()
        super().emit(record)

    def _draw(self, stage: TaskID) -> None:
        with self._plain.capture() as line:
            self._plain.print(self._bars.make_tasks_table([self._bars.tasks[stage]]))
        self._overwrite(line.get().rstrip())
        self._due = time.monotonic() + _SECONDS_BETWEEN_LINES

    def _finish(self) -> None:
        if self._width:
            self._overwrite("", end="\r")

    def _overwrite(self, line: str, end: str = "") -> None:
        print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = len(line)
