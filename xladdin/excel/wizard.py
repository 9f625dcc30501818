"""Whether Excel is showing its function wizard, which calls a function at each keystroke.

Excel has no way to ask. The Replace dialog has the same class, so its parts must tell.
"""

import sys
from collections import Counter
from importlib import import_module
from typing import Any

_DIALOG = "bosa_sdm_xl"
_EDIT_BOXES = 5


def _windows_api() -> tuple[Any, Any]:
    return import_module("win32gui"), import_module("win32process")


def is_showing_in(process: int) -> bool:
    """In doubt it is not, since a call that is skipped by mistake leaves an error in its cell."""
    try:
        gui, processes = _windows_api()
        windows: list[int] = []
        gui.EnumWindows(lambda window, _: _add(window, windows), None)
        return any(
            processes.GetWindowThreadProcessId(window)[1] == process
            and gui.IsWindowVisible(window)
            and gui.GetClassName(window).casefold().startswith(_DIALOG)
            and _has_the_wizards_parts(gui, window)
            for window in windows
        )
    except Exception as error:
        # A window may close while it is looked at.
        print(f"The function wizard could not be looked for: {error}", file=sys.stderr)
        return False


def _has_the_wizards_parts(gui: Any, window: int) -> bool:
    children: list[int] = []
    gui.EnumChildWindows(window, lambda child, _: _add(child, children), None)
    parts = Counter(map(gui.GetClassName, children))
    return parts["EDTBX"] == _EDIT_BOXES and parts["ScrollBar"] == 1


def _add(window: int, windows: list[int]) -> bool:
    windows.append(window)
    return True
