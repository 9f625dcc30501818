"""Run on Windows: call functions as the add-in's VBA does, through xlwings' DLL and COM server."""

import ctypes
import json
import sys
from pathlib import Path

import pythoncom
from win32com.client import dynamic


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("spare", ctypes.c_void_p))


def activate(command, mode=1):
    (path,) = Path(sys.executable).parent.glob("xlwings64-*.dll")
    result = Variant()
    if ctypes.WinDLL(str(path)).XLPyDLLActivateAuto(
        ctypes.byref(result), command.encode("mbcs"), mode
    ):
        sys.exit(ctypes.wstring_at(result.value))
    if mode == 1:
        return dynamic.Dispatch(pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch))
    return None


def main():
    asked = json.load(sys.stdin)
    results, processes = {}, []
    for name, arguments in asked["calls"].items():
        server = activate(asked["commands"][0])
        results[name] = server.CallUDF("xladdin.excel.udfs", name, arguments, None, None)
    for command in asked["commands"]:
        server = activate(command)
        processes.append(server.Var(server.Call(server.Module("os"), "getpid")))
    del server
    activate(asked["commands"][0], -1)
    print(json.dumps({"results": results, "processes": processes}))


if __name__ == "__main__":
    main()
