"""Noticing Esc while Excel waits for Python. Excel reads no keys then, so Windows is asked."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from xladdin.excel.ribbon.worker import Cancelled

_ESCAPE = 0x1B
_DOWN = 0x8000
# A quick tap holds a key down for about twice as long.
SECONDS_BETWEEN_LOOKS = 0.02


def is_down_in(process: int) -> bool:
    """Whether Esc is down while a window of this process is in front."""
    if sys.platform == "win32":
        user32, in_front = ctypes.windll.user32, ctypes.c_ulong()
        if user32.GetAsyncKeyState(_ESCAPE) & _DOWN:
            user32.GetWindowThreadProcessId(user32.GetForegroundWindow(), ctypes.byref(in_front))
            return in_front.value == process
    return False


class EscapeKey:
    """Esc in an Excel, which is given by its process id. Once it is pressed, `check` raises."""

    def __init__(self, process: int) -> None:
        self._process, self._pressed = process, False

    def check(self) -> None:
        if self._was_pressed():
            raise Cancelled

    def _was_pressed(self) -> bool:
        if is_down_in(self._process):
            self._pressed = True
        return self._pressed

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Look on a thread of its own, so that a tap during a long call to Excel is not missed."""
        finished = threading.Event()

        def watch() -> None:
            while not (finished.wait(SECONDS_BETWEEN_LOOKS) or self._was_pressed()):
                pass

        threading.Thread(target=watch, name="xladdin Esc", daemon=True).start()
        try:
            yield
        finally:
            finished.set()
