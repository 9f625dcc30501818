"""What a command shows: progress and warnings on standard error, its summary on standard output."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import typer

from xladdin.cli.interrupts import CANCELLED, say_cancelled, was_interrupted
from xladdin.cli.options import option_place
from xladdin.core.errors import Rename, XladdinError, explain, renaming
from xladdin.display.progress import Bars
from xladdin.files.ledger import new_ledger
from xladdin.jobs.context import Context

REFUSED, UNEXPECTED, DISAGREES = 2, 1, 3


@contextmanager
def running(threads: int | None = None, rename: Rename = option_place) -> Iterator[Context]:
    """A job's context. A failure inside becomes a message and an exit code, with no traceback."""
    bars = Bars()

    def warn(message: str) -> None:
        bars.console.print(f"Warning: {message}", style="yellow")

    with new_ledger() as ledger:
        try:
            with bars.showing(), renaming(rename):
                yield Context(bars.advance, threads, rename, on_warning=warn)
        except (KeyboardInterrupt, Exception) as error:
            if was_interrupted(error):
                say_cancelled(ledger.outcome())
                raise typer.Exit(CANCELLED) from None
            bars.console.print(ledger.with_changes(explain(error)), style="red")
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
