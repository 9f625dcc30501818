"""The Python that Excel starts on Windows: xlwings' COM server, with a method for the buttons.

The add-in runs `python -m xladdin.excel.server CLSID`. If this exits before Excel has connected,
the add-in shows what it wrote to standard error.
"""

import gc
import os
import sys
import threading
from importlib import import_module
from pathlib import Path
from typing import Any

from xladdin.excel.ribbon.buttons import respond
from xladdin.excel.safe_xlwings import xlwings

# The DLL looks for the server ten times a second, and would go on for two minutes.
_SECONDS_TO_CONNECT = 5
_UNREACHABLE = (
    "Python started, but Excel cannot connect to it. "
    "This happens when either came from the Microsoft Store."
)

_com_server = import_module("xlwings.com_server")
_engine = import_module("xlwings._xlwindows")
_connected = threading.Event()


class Server(_com_server.XLPython):  # type: ignore[name-defined,misc]
    """What the VBA's XLPy gives."""

    _public_methods_ = (*_com_server.XLPython._public_methods_, "Press")

    def __init__(self) -> None:
        _connected.set()

    def Press(
        self, button: str, chosen: str, workbook: Any, is_agreed: bool = False
    ) -> list[str | int]:
        """Run a button, and give its closing message and its Outcome."""
        book = _engine.Book(_engine.Dispatch(workbook))
        reply = respond(button, xlwings.Book(impl=book), Path(chosen), is_agreed)
        # A failure's traceback is a cycle that holds Excel's objects. While any is held, a closed
        # Excel stays alive, hidden.
        gc.collect()
        return [reply.text, int(reply.outcome)]


def _exit_unless_connected() -> None:
    if not _connected.wait(_SECONDS_TO_CONNECT):
        print(_UNREACHABLE, file=sys.stderr, flush=True)
        os._exit(1)


def serve(clsid: str) -> None:
    # A broken library now fails the one start, and not each cell in turn.
    import_module("xladdin.excel.udfs")
    # What is loaded by now stays, so each button's collection need not look at it.
    gc.freeze()
    vars(_com_server)["XLPython"] = Server
    threading.Thread(target=_exit_unless_connected, daemon=True).start()
    _com_server.serve(clsid)


if __name__ == "__main__":
    serve(sys.argv[1])
