"""Windows' refusals, and Ctrl+C, at any step that touches a folder.

Python reports each such step to an audit hook, whichever function makes it.
"""

import errno
import os
import sys
from contextlib import contextmanager

_EVENTS = {"open", "os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.chmod", "os.utime"}
_watchers = []


def _audit(event, arguments):
    if _watchers and event in _EVENTS and isinstance(arguments[0], str | os.PathLike):
        is_read = event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if not is_read:
            _watchers[-1](event, os.fspath(arguments[0]))


sys.addaudithook(_audit)


def windows_error(number):
    """5 is "Access is denied", and 32 is "being used by another process"."""
    error = PermissionError(errno.EACCES, f"[WinError {number}]")
    error.winerror = number
    return error


@contextmanager
def watching(folder, interfere):
    """Call `interfere(step, event, path)` before each change under a folder. It gives the steps."""
    steps = []

    def watch(event, path):
        if path.startswith(str(folder)):
            steps.append((event, path))
            interfere(len(steps) - 1, event, path)

    _watchers.append(watch)
    try:
        yield steps
    finally:
        _watchers.remove(watch)
