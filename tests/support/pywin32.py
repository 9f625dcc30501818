"""pywin32's part, so that xlwings' own Windows engine and server run here on the model of Excel.

With `mac`, the same engine gets values in the shapes of xlwings' _xlmac.py, and the product's own
calls must be in the terms of Excel's AppleScript dictionary.
"""

import atexit
import ctypes
import gc
import os
import sys
import threading
import weakref
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from tests.support.excel_model import ERROR_TEXTS, ExcelError, Part

MISSING_VALUE = object()  # appscript's keyword, which is what an error cell gives on a Mac
ALERTS, ANSWERS = [], []
HELD = weakref.WeakSet()
"""The references to Excel's objects that are still alive."""

_APPLESCRIPT = {
    "autofilter_object": "AutoFilter",
    "autofiltermode": "FilterMode",
    "date_1904": "Date1904",
    "show_all": "ShowAllData",
}


class ComError(Exception):
    def __init__(self, words):
        self.excepinfo = (0, "Microsoft Excel", words, None, 0, -2146827284)
        super().__init__(-2147352567, "Exception occurred.", self.excepinfo, None)


class Reference:
    """As win32com's CDispatch: each use is a call to Excel, from the one thread that may call."""

    def __init__(self, part, app, mac=False):
        vars(self).update(_part=part, _app=app, _mac=mac, _thread=threading.get_ident())
        HELD.add(self)

    def _call(self, name, work, value=None):
        assert threading.get_ident() == self._thread, "COM objects belong to one thread"
        try:
            self._app._called(name, value)
            found = work()
        except ExcelError as error:
            raise ComError(str(error)) from None
        if self._mac and name in ("Value", "Value2", "Formula", "Formula2"):
            return _as_on_a_mac(found)
        return Reference(found, self._app, self._mac) if isinstance(found, Part) else found

    def _member(self, name):
        if not callable(method := getattr(type(self._part), name)):
            return self._call(name, lambda: getattr(self._part, name))

        def call(*given, **named):
            given = [getattr(value, "_part", value) for value in given]
            named = {key: getattr(value, "_part", value) for key, value in named.items()}
            return self._call(name, lambda: method(self._part, *given, **named))

        return call

    @property
    def _oleobj_(self):
        """The bare IDispatch, through which xlwings reads a property that takes indexes."""
        return SimpleNamespace(
            GetIDsOfNames=lambda locale, name: name,
            Invoke=lambda name, locale, use, has_result, *given: self._member(name)(*given),
        )

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        if self._mac and sys._getframe(1).f_globals["__name__"].startswith("xladdin"):
            return self._term(name)
        return self._member(name)

    def _term(self, term):
        words = import_module("xlwings.mac_dict")
        assert term in {entry[0] for entry in (*words.properties, *words.commands)}
        name = _APPLESCRIPT.get(term) or term.title().replace("_", "")
        if term.endswith("_object") or callable(getattr(type(self._part), name)):
            return self._member(name)
        return SimpleNamespace(get=lambda: self._member(name), set=lambda x: setattr(self, name, x))

    def __setattr__(self, name, value):
        getattr(type(self._part), name)
        logged = None if isinstance(value, list) else value
        self._call(f"set {name}", lambda: setattr(self._part, name, value), logged)

    def __call__(self, *given):
        return self._member("Item")(*given)

    def __iter__(self):
        return (self(index + 1) for index in range(self.Count))


def _as_on_a_mac(found):
    def plain(value):
        if type(value) is int and value in ERROR_TEXTS:
            return MISSING_VALUE
        return float(value) if isinstance(value, Decimal) else "" if value is None else value

    if not isinstance(found, tuple):
        return plain(found)
    rows = [list(map(plain, row)) for row in found]
    return rows if len(rows) > 1 else rows[0]


def _message_box(window, text, title, style):
    ALERTS.append(text)
    return {"Yes": 6}.get(ANSWERS.pop(), 7) if style == 4 else 1


def _stubs():
    names = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone"
    parts = ("", ".client", ".server", ".server.dispatcher", ".server.policy", ".server.util")
    stubs = {name: MagicMock() for name in (*names.split(), *(f"win32com{x}" for x in parts))}
    stubs["pythoncom"].__file__ = ""
    stubs["pythoncom"].CoInitialize = lambda: None
    stubs["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime)
    stubs["win32api"].MessageBox = _message_box
    stubs["win32con"].configure_mock(MB_OK=0, MB_YESNO=4, MB_ICONINFORMATION=64, MB_ICONWARNING=48)
    stubs["win32com.client"].Dispatch = lambda reference: reference
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(stubs["win32com.client"], name, type(name, (), {}))
    stubs["win32process"].GetWindowThreadProcessId = lambda window: (0, os.getpid())
    stubs["win32timezone"].TimeZoneInfo.utc = lambda: UTC
    return stubs


@cache
def server():
    """The add-in's own server, as Excel would hold it."""
    xlwings, stubs = import_module("xlwings"), _stubs()
    libraries = dict.fromkeys(("oledll", "windll", "PyDLL"), MagicMock())
    sys.modules.update(stubs)
    try:
        with patch.multiple(ctypes, create=True, **libraries):
            engine = import_module("xlwings._xlwindows")
        atexit.unregister(engine.cleanup)
        xlwings.engines.add(xlwings.Engine(impl=engine.engine))
        served = import_module("xladdin.excel.server")
    finally:
        # Other libraries take these for a sign of Windows.
        for name in stubs:
            del sys.modules[name]
    served._com_server.FromVariant = lambda value: value
    gc.freeze()
    return served.Server()
