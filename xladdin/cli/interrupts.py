"""Ctrl+C at any moment of a command, even while its libraries load."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

CANCELLED = 130

_seen: set[str] = set()


def was_interrupted(error: BaseException) -> bool:
    """A library that is interrupted as it loads may raise some other error instead."""
    return isinstance(error, KeyboardInterrupt) or "signal" in _seen


def say_cancelled(outcome: str) -> None:
    _seen.add("message")
    print(f"Cancelled. {outcome}".strip(), file=sys.stderr)


def _interrupt(number: int, frame: object) -> NoReturn:
    _seen.add("signal")
    raise KeyboardInterrupt


@contextmanager
def ending_plainly() -> Iterator[None]:
    """Around a whole command. A job that is interrupted says more, in `console.running`."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    except BaseException as error:
        if not was_interrupted(error):
            raise
        if "message" not in _seen:
            say_cancelled("")
        raise SystemExit(CANCELLED) from None
