"""The Python that Excel starts on Windows: xlwings' COM server, with the add-in's own methods.

The launcher runs this with a class id. If it exits before Excel has connected, the add-in shows
what it wrote to standard error.
"""

import gc
import os
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from xladdin.excel import udfs
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.calls import CallReply, Calls
from xladdin.excel.functions.declaration import Call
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

    _public_methods_ = (
        *_com_server.XLPython._public_methods_,
        "Press",
        "Calculate",
        "Wait",
        "Cancel",
    )

    def __init__(self) -> None:
        _connected.set()
        self._calls = Calls()

    def Calculate(self, name: str, arguments: Sequence[Any], from_1904: bool) -> list[Any]:
        """Call a worksheet function. This and `Wait` give a Status, any words, and any result."""
        given = [udfs.cells_of(argument) for argument in arguments]
        return _for_vba(self._calls.begin(Call(FUNCTIONS[name], given, bool(from_1904))))

    def Wait(self, excel: int, is_toolbar_off: bool) -> list[Any]:
        return _for_vba(self._calls.wait(int(excel), is_toolbar_off))

    def Cancel(self) -> None:
        self._calls.cancel()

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


def _for_vba(reply: CallReply) -> list[Any]:
    """One cell goes bare, and one row flat."""
    result: Any = reply.table
    if result and len(result) == 1:
        result = result[0] if len(result[0]) > 1 else result[0][0]
    return [int(reply.status), reply.said, result]


def _exit_unless_connected() -> None:
    if not _connected.wait(_SECONDS_TO_CONNECT):
        print(_UNREACHABLE, file=sys.stderr, flush=True)
        os._exit(1)


def serve(clsid: str) -> None:
    # What is loaded by now stays, so each button's collection need not look at it.
    gc.freeze()
    vars(_com_server)["XLPython"] = Server
    threading.Thread(target=_exit_unless_connected, daemon=True).start()
    _com_server.serve(clsid)


if __name__ == "__main__":
    serve(sys.argv[1])
