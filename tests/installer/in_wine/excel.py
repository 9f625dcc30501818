"""Run on Windows: a process that plays Excel.

It runs the installed add-in's VBA in an interpreter. That loads xlwings' real DLL, which starts
the real server, whose calls come back through COM to the model of Excel here.

Each line of standard input is [the name of a method of Excel, its arguments...], and is answered
by a line of standard output.
"""

import csv
import ctypes
import json
import os
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pythoncom
import win32api
import win32con
import win32gui
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import VBAInt
from win32com.client import dynamic

# Last, so that xladdin itself is the installed one.
sys.path.append(str(Path(__file__).parents[3]))

from tests.installer.in_wine import com
from tests.support.com_server import FAILURE_MARK, evaluate
from tests.support.excel_model import ERRORS, Application
from tests.support.recalculation import recalculate
from tests.support.vba import Thing, Vba, argument, from_vba, to_vba

METHODS = ("Press", "Calculate", "Wait", "Cancel", "CallUDF")


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("spare", ctypes.c_void_p))


def new_window():
    return win32gui.CreateWindow("STATIC", "", win32con.WS_VISIBLE, 0, 0, 9, 9, 0, 0, 0, None)


def _read_file(path):
    if not Path(path).exists():
        raise VBARuntimeError(53, "File not found")
    return Path(path).read_text("mbcs")


def new_dialog(parts):
    """A window of the class that Excel's wizard and its Replace dialog share."""
    for name in ("bosa_sdm_XL9", "EDTBX"):
        kind = win32gui.WNDCLASS()
        kind.lpszClassName, kind.lpfnWndProc = name, {}
        with suppress(win32gui.error):
            win32gui.RegisterClass(kind)
    window = win32gui.CreateWindow(
        "bosa_sdm_XL9", "", win32con.WS_VISIBLE, 0, 0, 9, 9, 0, 0, 0, None
    )
    for name in parts:
        win32gui.CreateWindow(name, "", win32con.WS_CHILD, 0, 0, 1, 1, window, 0, 0, None)
    return window


def tap_escape():
    win32api.keybd_event(win32con.VK_ESCAPE, 0, 0, 0)
    time.sleep(0.1)
    win32api.keybd_event(win32con.VK_ESCAPE, 0, win32con.KEYEVENTF_KEYUP, 0)


class Excel(Vba):
    def __init__(self, addin=None):
        addin = Path(addin or f"{os.environ['APPDATA']}/Microsoft/Excel/XLSTART/xladdin.xlam")
        super().__init__(addin, app=Application(partial(evaluate, call=self._in_cell)))
        self.app.Hwnd = new_window()
        self._dll, self._instead, self._unreachable = None, None, False
        self._command = None
        self.globals["windows"].members.update(
            environ=os.environ.get,
            exists=os.path.isfile,
            loadlibrary=self._load_library,
            processid=float(os.getpid()),
            readfile=_read_file,
            setting=self._setting,
        )

    def _setting(self, file, key):
        settings = dict(csv.reader(Path(file).read_text("mbcs").splitlines()))
        return (self._instead if key == "INTERPRETER_WIN" else None) or settings.get(key, "")

    def _load_library(self, path):
        if Path(path).exists():
            self._dll = ctypes.WinDLL(path)
        return float(Path(path).exists())

    def _activate(self, command, mode):
        self.started.append(int(mode))
        if self._unreachable:
            command = command.replace("$(CLSID)", str(pythoncom.CreateGuid()))
        result = Variant()
        if self._dll.XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), int(mode)):
            raise VBARuntimeError(1000, ctypes.wstring_at(result.value))
        if mode == -1:
            return self.python
        server = pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch)
        # The DLL's reference for its caller. ObjectFromAddress has taken one of its own.
        ctypes.WINFUNCTYPE(ctypes.c_ulong)(2, "Release")(ctypes.c_void_p(result.value))
        server = dynamic.DumbDispatch(server)
        if command != self._command:
            server._FlagAsMethod("Eval", "Var")
            where = server.Eval("(lambda os: [os.getpid(), os.getcwd()])(__import__('os'))")
            self._command, (self._server_pid, self._server_folder) = command, server.Var(where)

        def passing(name):
            def call(*given):
                try:
                    # As in VBA, only the method that is called is looked up.
                    server._FlagAsMethod(name)
                    return to_vba(_as_lists(getattr(server, name)(*map(self._for_com, given))))
                except pythoncom.com_error as error:
                    raise VBARuntimeError(error.hresult, str(error)) from None

            return call

        return Thing(**{name: passing(name) for name in METHODS})

    def _for_com(self, value):
        return com.serve(self.book, self.app) if isinstance(value, Thing) else from_vba(value)

    def _in_cell(self, name, *given):
        result = from_vba(self.run(name, *map(argument, given)))
        if result == ERRORS["#VALUE!"]:
            return FAILURE_MARK + self.why(f"={name}()")
        return result

    def use_addin(self, path):
        self.__init__(path)

    def open(self, path):
        self.book = self.app.Workbooks.Open(path)

    def type(self, sheet, values):
        self.book._sheet(sheet)._type(**values)

    def filter(self, sheet, rows):
        self.book._sheet(sheet)._hide(rows)

    def answer(self, button):
        """Press this in each message box from now on: 6 is Yes, and 7 is No."""
        show = type(self.interpreter).show_message
        self.interpreter.show_message = lambda *box: (
            show(self.interpreter, *box) and VBAInt(button, "Long")
        )

    def use_python(self, path, unreachable=False):
        """A Python from the Store is `unreachable`: it serves, but Excel cannot see it."""
        self._instead, self._unreachable = path, unreachable

    def sheet(self, name, book=0):
        return [[*cell, value] for cell, value in self.app._books[book]._sheet(name)._cells.items()]

    def press(self, button, escape_at=None, in_front=True, kill_in_write=False):
        """`escape_at` is text in the status bar at which to tap Esc."""
        recalculate(self.book)
        before, tapped = (self.app._settings(), self.book._contents()), []
        win32gui.SetForegroundWindow(self.app.Hwnd if in_front else win32gui.GetDesktopWindow())

        def watch(call, value):
            if escape_at and call == "set StatusBar" and escape_at in str(value) and not tapped:
                tapped.append(time.perf_counter())
                threading.Thread(target=tap_escape).start()
            if kill_in_write and call == "set Value":
                os.kill(self._server_pid, 9)

        self.app._on_call, started = watch, time.perf_counter()
        self.interpreter.dialogs.clear()
        self.click(button)
        return {
            "messages": self.messages,
            "settings_kept": self.app._settings() == before[0],
            "sheets_kept": self.book._contents() == before[1],
            "selection": self.app._selection,
            "held": com.held(),
            "seconds": time.perf_counter() - [started, *tapped][-1],
            "tapped": bool(tapped),
        }

    def calculate(self, calls, book="C:\\one.xlsx"):
        """Each function's result, or the reason for its error."""
        self.globals["activeworkbook"] = Thing(FullName=book)
        self.started.clear()
        started = time.perf_counter()
        results = {name: self._in_cell(name, *given) for name, given in calls.items()}
        seconds = time.perf_counter() - started
        return {"results": results, "asked_dll": len(self.started), "seconds": seconds}

    def evaluate(self, formula):
        return evaluate(formula, self._in_cell)

    def calculate_beside(self, parts, name, given):
        """With the toolbar off, and a dialog that has these parts."""
        window = new_dialog(parts)
        with self.opening_a_workbook():
            result = self._in_cell(name, *given)
        win32gui.DestroyWindow(window)
        return result

    def calculate_until_esc(self, name, given, delay):
        """The result, and the seconds from the tap."""
        win32gui.SetForegroundWindow(self.app.Hwnd)
        (timer := threading.Timer(delay, tap_escape)).start()
        started, result = time.perf_counter(), self._in_cell(name, *given)
        waited = time.perf_counter() - started - delay
        timer.join()
        return [result, waited]

    def seconds_for(self, name, arguments):
        """Of a cell for each of these lists of arguments."""
        started = time.perf_counter()
        for given in arguments:
            assert not isinstance(result := self._in_cell(name, *given), str), result
        return time.perf_counter() - started

    def server_folder(self):
        return self._server_folder

    def close_addin(self):
        self.run("Events.Workbook_BeforeClose", False)


def _as_lists(value):
    return list(map(_as_lists, value)) if isinstance(value, tuple) else value


if __name__ == "__main__":
    excel = Excel()
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        print(json.dumps(getattr(excel, method)(*arguments)), flush=True)
