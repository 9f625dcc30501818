"""How a call shows its progress."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from xladdin.core.kernels.blocks import Progress, silent

QUIET = 1.0
"""The seconds before a bar appears."""


@contextmanager
def showing(progress: Progress | bool | None) -> Iterator[Progress]:
    """The caller's own; or by default a bar, where someone is watching."""
    if progress is not None and progress is not True:
        yield progress or silent
    elif _is_watched():
        from xladdin.display.progress import Bars, NotebookBar

        bars = NotebookBar(QUIET) if _in_a_notebook() else Bars(QUIET, transient=True)
        with bars.showing(notices=not _logs_to_standard_error()):
            yield bars.advance
    else:
        yield silent


def _is_watched() -> bool:
    """The bars of several threads would overwrite each other."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and (_in_a_notebook() or _in_a_terminal())


def _in_a_notebook() -> bool:
    streams = sys.modules.get("ipykernel.iostream")
    return streams is not None and isinstance(sys.stderr, streams.OutStream)


def _in_a_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # it is None, closed, or a program's own logger
        return False


def _logs_to_standard_error() -> bool:
    """Whether the caller's own logging shows our notices already."""
    handlers = logging.getLogger("xladdin").handlers + logging.getLogger().handlers
    return any(getattr(handler, "stream", None) is sys.stderr for handler in handlers)
