"""The command that starts Python for Excel, and trying it as Excel would: through xlwings' DLL."""

import ctypes
import sys
import tempfile
from pathlib import Path

from xladdin.core.errors import XladdinError

LAUNCHER = Path(__file__).with_name("launcher.py")
# -P keeps the launcher's folder off Python's path. The DLL gives each distinct command a class id
# of its own, so with the count a new Python never meets what COM still remembers of an old one.
COMMAND = '"{python}" -B -P "{launcher}" "{log}" xladdin.excel.server $(CLSID) {count}'

_START, _STOP = 1, -1
_RELEASE = 2


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("spare", ctypes.c_void_p))


def try_starting(python: str, launcher: Path, dll: Path) -> None:
    if sys.platform != "win32":
        raise XladdinError("Only Windows has the DLL.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log, server = Path(folder, "start.log"), _Variant()
        command = COMMAND.format(python=python, launcher=launcher, log=log, count=0).encode("mbcs")
        ctypes.windll.ole32.CoInitialize(None)
        activate = ctypes.WinDLL(str(dll)).XLPyDLLActivateAuto
        if activate(ctypes.byref(server), command, _START):
            said = log.read_text("locale").strip().splitlines() if log.exists() else []
            raise XladdinError(
                said[-1] if said else " ".join(ctypes.wstring_at(server.value or 0).split())
            )
        ctypes.WINFUNCTYPE(ctypes.c_ulong)(_RELEASE, "Release")(ctypes.c_void_p(server.value))
        activate(ctypes.byref(_Variant()), command, _STOP)
