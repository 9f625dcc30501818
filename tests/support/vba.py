"""The built add-in's VBA in pyOpenVBA's interpreter, with Excel, Windows and the DLL faked."""

import os
import re
from contextlib import contextmanager

from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NOTHING,
    NULL,
    HostBridge,
    Interpreter,
    VBAArray,
    VBAErrorValue,
    VBAInt,
    VBAObject,
)
from pyopenvba.interpreter._preprocess import strip_directives

from tests.support import pywin32
from tests.support.excel_model import SETTINGS, Application
from xladdin.excel.ribbon.buttons import BUTTONS

CONF = "C:\\Users\\zoë\\.xladdin\\xladdin.conf"
LAUNCHER = "C:\\Users\\zoë\\.xladdin\\launcher.py"
PYTHON = "C:\\Users\\zoë\\x & y\\python.exe"
ADDIN = "C:\\Users\\zoë\\XLSTART\\xladdin.xlam"

# The interpreter has no files and no DLLs. Everything above those runs as built.
_STAND_INS = {
    "XLPyDLLActivateAuto": """
        Function XLPyDLLActivateAuto(result As Variant, command As Variant, mode As Long) As Long
            On Error GoTo refused
            Set result = Windows.Activate(command, mode)
            Exit Function
        refused:
            result = Err.Description
            XLPyDLLActivateAuto = 1
        End Function""",
    "LoadLibrary": """
        Function LoadLibrary(path As String) As Long
            LoadLibrary = Windows.LoadLibrary(path)
        End Function""",
    "GetConfigFromFile": """
        Function GetConfigFromFile(file As String, key As String, value As String) As Boolean
            value = Windows.Setting(file, key)
            GetConfigFromFile = value <> ""
        End Function""",
    "FileExists": """
        Function FileExists(ByVal path As String) As Boolean
            FileExists = Windows.Exists(path)
        End Function""",
    "Environ": """
        Function Environ(key As String) As String
            Environ = Windows.Environ(key)
        End Function""",
    "ReadFile": """
        Function ReadFile(ByVal path As String) As String
            ReadFile = Windows.ReadFile(path)
        End Function""",
    "GetCurrentProcessId": """
        Function GetCurrentProcessId() As Long
            GetCurrentProcessId = Windows.ProcessId
        End Function""",
    "MacScript": """
        Function MacScript(script As String) As String
            MacScript = Windows.MacScript(script)
        End Function""",
}


class Thing(VBAObject):
    """An object with these members. A callable one is called with VBA's arguments."""

    def __init__(self, type_name="Object", **members):
        self.vba_type_name = type_name
        self.members = {name.lower(): value for name, value in members.items()}

    def vba_get(self, name, args=(), named=None):
        found = self.members[name.lower()]
        return found(*args, **(named or {})) if callable(found) else found

    def vba_set(self, name, value, *more, **options):
        self.members[name.lower()] = value

    def vba_iterate(self):
        return iter(self.members["items"])


class Host(Thing):
    """Application, whose settings are those of a model of Excel that Python may call too."""

    def __init__(self, app, **members):
        super().__init__("Application", **members)
        self._app, self._settings = app, {name.lower(): name for name in SETTINGS}

    def vba_get(self, name, args=(), named=None):
        if name.lower() in self._settings:
            return to_vba(getattr(self._app, self._settings[name.lower()]))
        return super().vba_get(name, args, named)

    def vba_set(self, name, value, *more, **options):
        if name.lower() not in self._settings:
            return super().vba_set(name, value)
        value = int(value) if type(value) is float else value
        return setattr(self._app, self._settings[name.lower()], value)


def to_vba(value):
    if isinstance(value, list) and isinstance(value[0], list):
        array = VBAArray([(1, len(value)), (1, len(value[0]))])
        for row, items in enumerate(value, 1):
            for column, item in enumerate(items, 1):
                array.set([row, column], to_vba(item))
        return array
    if isinstance(value, list):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    return EMPTY if value is None else float(value) if type(value) is int else value


def from_vba(value):
    """As pywin32 would hand it to Python."""
    if isinstance(value, VBAArray) and len(value.bounds) == 2:
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return tuple(tuple(from_vba(value.get([r, c])) for c in columns) for r in rows)
    if isinstance(value, VBAArray):
        return tuple(map(from_vba, value.items))
    if isinstance(value, VBAErrorValue):
        return 0x800A0000 + value.number - 2**32
    assert value is not MISSING
    assert not isinstance(value, VBAObject), "Python must be given values"
    return None if value is EMPTY else value


def count(number):
    return Thing(Count=VBAInt(number, "Long"))


def argument(value):
    """A constant in a formula. One that is left out is Missing."""
    return MISSING if value is None else to_vba(value)


def _no_such_part():
    raise VBARuntimeError(1004, "No cells were found.")


def cells(value, address="A1", areas=1, rows=1, formulas=(), formula="", from_1904=False):
    """`formulas` are the cells that have one, each as (row, column). `formula` is the first's."""
    sheet = Thing(Rows=count(2**20), UsedRange=Thing(Row=2.0, Rows=count(2)))
    sheet.members["parent"] = Thing(Date1904=from_1904)
    made = Thing(
        "Range", Value2=to_vba(value), Areas=count(areas), Rows=count(rows), Worksheet=sheet
    )
    size = len(value) * len(value[0]) if isinstance(value, list) else 1
    made.members["hasformula"] = NULL if 0 < len(formulas) < size else bool(formulas)
    made.members["cells"] = lambda row, column: (
        Thing(HasFormula=(row, column) in formulas) if isinstance(value, list) else made
    )
    made.members.update(formula=formula, currentarray=_no_such_part, spillparent=NOTHING)
    made.members["address"] = lambda **_: f"[Book1]Sheet1!{address}"
    made.members["resize"] = lambda size: cells(value[: int(size)])
    return made


def _served(method):
    return lambda *given: to_vba(getattr(pywin32.server(), method)(*map(from_vba, given)))


class Vba(HostBridge):
    """`executed` has what each button sent to Python, and `reply` is Python's answer."""

    def __init__(self, addin, mac=False, app=None):
        self.settings = {"INTERPRETER_MAC" if mac else "INTERPRETER_WIN": PYTHON}
        self.files = {CONF, LAUNCHER, PYTHON, "/Users/zoë//xladdin.conf"}
        self.started, self.executed, self.called, self.described = [], [], [], {}
        self.dll_loads, self.chosen, self.reply = True, False, ["", False]
        self.is_toolbar_off, self.settings_read = False, 0
        self.app = app or Application(None)
        self.python = Thing(
            Press=self._press,
            Calculate=self._calculate,
            Wait=_served("Wait"),
            Cancel=_served("Cancel"),
        )
        self.application = Host(
            self.app,
            ActiveProtectedViewWindow=NOTHING,
            Caller=cells(None),
            CommandBars=lambda _: Thing(Controls=lambda _: Thing(Enabled=not self.is_toolbar_off)),
            Path="/Applications/Microsoft Excel.app/Contents",
            Workbooks=Thing(items=[]),
            GetOpenFilename=lambda *_: self.chosen,
            MacroOptions=self._describe,
        )
        self.globals = {
            "application": self.application,
            "activeworkbook": Thing(Name="Book1.xlsx"),
            "thisworkbook": Thing(Name="xladdin.xlam", FullName=ADDIN),
            "workbooks": Thing(Add=lambda: self.globals.update(activeworkbook=Thing(Name="Book2"))),
            "windows": Thing(
                Activate=self._activate,
                LoadLibrary=lambda path: float(self.dll_loads),
                Setting=self._setting,
                Environ=lambda key: "C:\\Users\\zoë",
                ReadFile=lambda path: "",
                ProcessId=float(os.getpid()),
                Exists=lambda path: path in self.files,
                MacScript=lambda script: "/Users/zoë/" if "home folder" in script else PYTHON,
            ),
        }
        self.interpreter = Interpreter(self)
        with ExcelFile(addin) as book:
            for name in book.module_names():
                self._load(name, book.get_module(name), mac)
        self.interpreter.add_module("\n".join(_STAND_INS.values()), name="StandIns")

    def _load(self, name, source, mac):
        # A true compiler constant is 1. Not turns over each bit, so only Not -1 is false.
        source = re.sub(r"(?m)^( *#.*)\bNot (\w+)", r"\1(\2 <> AllBits)", source)
        constants = {"Mac": int(mac), "VBA7": 1, "Win64": int(not mac), "AllBits": -1}
        source = strip_directives(source.replace("\r\n", "\n"), constants=constants)
        for replaced in _STAND_INS:
            source = re.sub(rf"(?m)^.*Declare .*Function {replaced} .*\n", "", source)
            source = re.sub(rf"(?ms)^Function {replaced}\(.*?^End Function\n", "", source)
        # The interpreter delivers no events, so the tests call the handlers themselves.
        source = re.sub(r"(?m)^Attribute .*\n|WithEvents |^ *Kill .*", "", source)
        self.interpreter.add_module(source, name=name.replace("ThisWorkbook", "Events"))

    def click(self, name):
        button = BUTTONS[name]
        callback = button.action if isinstance(button.action, str) else "OnButton"
        self.run(callback, Thing("IRibbonControl", ID=name, Tag=button.asks_for))

    def global_object(self, name):
        return self.globals.get(name.lower(), super().global_object(name))

    def has_global_member(self, name):
        return name.lower() == "applescripttask"

    def call_global(self, name, args, named):
        self.executed.append(args[2])
        return "0"

    def constant(self, name):
        known = {"xlerrvalue": 2015, "xlerrref": 2023, "xlexcellinks": 1, "xldisabled": 0}
        known["xlerrorhandler"] = 2
        return (
            VBAInt(known[name.lower()], "Long") if name.lower() in known else super().constant(name)
        )

    def create(self, name):
        return (
            Thing(ExpandEnvironmentStrings=str) if name == "WScript.Shell" else super().create(name)
        )

    def _activate(self, command, mode):
        self.started.append((command, int(mode)))
        return self.python

    def _press(self, *given):
        self.executed.append(given)
        return to_vba(self.reply)

    def _setting(self, file, key):
        self.settings_read += 1
        return self.settings.get(key, "")

    def _calculate(self, name, arguments, from_1904):
        self.called.append((name, from_vba(arguments)))
        return _served("Calculate")(name, arguments, from_1904)

    def why(self, formula, address="A1"):
        return self.run("XLADDIN_WHY", cells(None, address, formula=formula))

    @contextmanager
    def opening_a_workbook(self):
        """Excel calculates it then, with the toolbar off as it is in the function wizard."""
        self.is_toolbar_off = True
        yield
        self.is_toolbar_off = False

    def _describe(self, **named):
        if self.globals["activeworkbook"] is NOTHING:
            raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook.")
        named = {key.lower(): from_vba(value) for key, value in named.items()}
        self.described[named["macro"]] = named

    def run(self, procedure, *arguments):
        module, _, name = procedure.rpartition(".")
        return self.interpreter.run(name, arguments, module=module)

    @property
    def messages(self):
        return [dialog[1] for dialog in self.interpreter.dialogs]
