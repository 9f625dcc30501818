"""What a command shows: progress and warnings on standard error, its summary on standard output."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

from xladdin.cli.options import option_place
from xladdin.core.errors import Rename, XladdinError, explain, renaming
from xladdin.jobs.context import Context

REFUSED, UNEXPECTED, DISAGREES, CANCELLED = 2, 1, 3, 130


class _Terminal(logging.Handler):
    """Standard error: a bar for each stage, with any notices above them."""

    def __init__(self) -> None:
        super().__init__()
        self.console = Console(
            stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True
        )
        columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        self.bars = Progress(*columns, console=self.console, redirect_stdout=False)
        self._stages: dict[str, TaskID] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.console.print(record.getMessage())

    def warn(self, message: str) -> None:
        self.console.print(f"Warning: {message}", style="yellow")

    def advance(self, stage: str, done: int, total: int) -> None:
        if stage not in self._stages:
            self.bars.start()
            self._stages[stage] = self.bars.add_task(stage)
        self.bars.update(self._stages[stage], completed=done, total=total)

    def finish(self) -> None:
        if self._stages:
            self.bars.stop()


@contextmanager
def running(threads: int | None = None, rename: Rename = option_place) -> Iterator[Context]:
    """A job's context. A failure inside becomes a message and an exit code, with no traceback."""
    terminal, log = _Terminal(), logging.getLogger("xladdin")
    log.addHandler(terminal)
    try:
        try:
            with renaming(rename):
                yield Context(terminal.advance, threads, rename, on_warning=terminal.warn)
        finally:
            terminal.finish()
            log.removeHandler(terminal)
    except KeyboardInterrupt:
        terminal.console.print("Cancelled. Earlier output is unchanged.")
        raise typer.Exit(CANCELLED) from None
    except Exception as error:
        terminal.console.print(explain(error), style="red")
        expected = isinstance(error, XladdinError | MemoryError)
        raise typer.Exit(REFUSED if expected else UNEXPECTED) from None


def report(summary: Mapping[str, Any], lines: Mapping[str, str], as_json: bool) -> None:
    """Print a job's summary: labelled lines for people, or JSON for programs."""
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
        return
    width = max(map(len, lines))
    for label, text in lines.items():
        typer.echo(f"{label:<{width}}  {text}")
