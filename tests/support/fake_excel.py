"""An xlwings engine over cells in memory, beneath xlwings' real Book, Sheet and Range.

It has only the members that the product reaches, each written from xlwings' _xlwindows.py, or with
`mac` from _xlmac.py. It is as strict as Excel where that is known to bite: text is read as if
typed, errors are integers, only the active sheet can be selected in, and only one thread may call.
Of formulas, it calculates only =NAME(constants) and INDEX of that.
"""

import re
import threading
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import xlwings as xw
from xlwings import base_classes

from xladdin.core.values import Uncalculated
from xladdin.files.grid import Cell
from xladdin.files.workbooks import SavedBook

ERRORS = {"#DIV/0!": -2146826281, "#N/A": -2146826246, "#VALUE!": -2146826273}
ERROR_TEXTS = {code: text for text, code in ERRORS.items()}
MISSING_VALUE = object()  # appscript's keyword, which is what an error cell gives on a Mac


class ComError(Exception):
    pass


class Engine:
    name, type = "excel", "desktop"

    @staticmethod
    def prepare_xl_data_element(value, options):
        return "" if value is None else value

    @staticmethod
    def clean_value_data(data, datetime_builder, empty_as, number_builder, err_to_str):
        def clean(value):
            if value in ("", None):
                return empty_as
            if isinstance(value, int) and value in ERROR_TEXTS:
                return ERROR_TEXTS[value] if err_to_str else None
            return value

        return [[clean(value) for value in row] for row in data]


class Remote:
    """Counts each use of a public member from outside the engine as a call to Excel."""

    def __getattribute__(self, name):
        if not name.startswith("_"):
            object.__getattribute__(self, "_app")._count(name)
        return object.__getattribute__(self, name)

    def __setattr__(self, name, value):
        if not name.startswith("_"):
            self._app._count(f"set {name}", value)
        object.__setattr__(self, name, value)


class App(Remote):
    engine, pid, version = Engine(), 1, "16.0"
    calculation, status_bar = "automatic", False
    screen_updating = enable_events = display_alerts = True

    def __init__(self, evaluate, mac=False):
        self._app, self._evaluate, self._mac = self, evaluate, mac
        self._calls, self._alerts, self._books = [], [], []
        self._thread, self._active, self._selection = threading.get_ident(), None, None
        self._fail = lambda call: None

    def _count(self, name, value=None):
        assert threading.get_ident() == self._thread, "COM objects belong to one thread"
        self._calls.append((name, value))
        self._fail(name)

    @property
    def books(self):
        return Books(self)

    def calculate(self):
        pass

    def alert(self, prompt, title, buttons, mode, callback):
        self._alerts.append((mode, prompt))

    def _settings(self):
        names = ("calculation", "status_bar", "screen_updating", "enable_events", "display_alerts")
        return {name: object.__getattribute__(self, name) for name in names}


class Books(Remote):
    def __init__(self, app):
        self._app = app

    @property
    def app(self):
        return self._app

    def __call__(self, name):
        return {book._path.name: book for book in self._app._books}[name]

    def open(self, fullname, *options):
        self._app._books.append(Book(self._app, Path(fullname)))
        self._app._active = self._app._books[-1]._sheets[0]
        return self._app._books[-1]


class Book(Remote):
    def __init__(self, app, path):
        self._app, self._path, self._protected = app, path, False
        saved = SavedBook(path)
        self._sheets = [Sheet(self, name) for name in saved.sheet_names]
        for sheet in self._sheets:
            for row, values in enumerate(saved.grid(sheet._name).rows, 1):
                for column, value in enumerate(values, 1):
                    if value != "" and not isinstance(value, Uncalculated):
                        sheet._cells[row, column] = float(value) if type(value) is int else value
        with zipfile.ZipFile(path) as package:
            xml = package.read("xl/workbook.xml").decode()
        for name, index in re.findall(r'definedName name="(\w+)" localSheetId="(\d+)"', xml):
            self._sheets[int(index)]._names.append(name)

    app = property(lambda self: self._app)
    name = property(lambda self: self._path.name)
    fullname = property(lambda self: str(self._path))
    sheets = property(lambda self: Sheets(self))

    def close(self):
        self._app._books.remove(self)

    def save(self, path, password):
        book = openpyxl.Workbook()
        for sheet in self._sheets:
            page = book.create_sheet(sheet._name)
            for (row, column), value in sheet._cells.items():
                cell = page.cell(row, column, value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
        book.save(self._path)

    def _sheet(self, name):
        found = [sheet for sheet in self._sheets if sheet._name.lower() == name.lower()]
        if not found:
            raise ComError(f"no sheet {name}")
        return found[0]

    def _contents(self):
        return {sheet._name: dict(sheet._cells) for sheet in self._sheets}


class Sheets(Remote):
    def __init__(self, book):
        self._app, self._book = book._app, book

    def __iter__(self):
        return iter(self._book._sheets)

    def __call__(self, name):
        return self._book._sheet(name)


class Names:
    def __init__(self, names):
        self._names = names

    def snapshot(self):
        return [(name, type("Name", (), {"name": name})) for name in self._names]


class Sheet(Remote):
    def __init__(self, book, name):
        self._app, self._book, self._name = book._app, book, name
        self._cells, self._names, self._protected = {}, [], False

    book = property(lambda self: self._book)
    name = property(lambda self: self._name)
    names = property(lambda self: Names([f"'{self._name}'!{name}" for name in self._names]))

    @property
    def used_range(self):
        rows, columns = zip(*(self._cells or [(1, 1)]), strict=True)
        return Range(self, min(rows), min(columns), max(rows), max(columns))

    def range(self, first, last=None):
        if isinstance(first, str):
            first, last = (Cell.at(end).moved(1, 1) for end in (first, first.rpartition(":")[2]))
        elif isinstance(first, Range):
            first, last = first._box[:2], last._box[2:]
        elif len(first) == 4:
            first, last = first[:2], (first[0] + first[2] - 1, first[1] + first[3] - 1)
        return Range(self, *first, *last)

    def activate(self):
        self._app._active = self

    def copy(self, before, after):
        if after._book._protected:
            raise ComError("Workbook is protected and cannot be changed.")
        copied = Sheet(after._book, self._name)
        copied._cells, copied._names = dict(self._cells), list(self._names)
        after._book._sheets.insert(after._book._sheets.index(after) + 1, copied)
        self._app._active = copied

    def delete(self):
        self._book._sheets.remove(self)

    def _type(self, **cells):
        """What a user does between presses."""
        for address, value in cells.items():
            self._cells[Cell.at(address).moved(1, 1)] = (
                float(value) if type(value) is int else value
            )
        self._cells = {at: value for at, value in self._cells.items() if value is not None}

    def _value(self, address):
        return self._cells.get(Cell.at(address).moved(1, 1))


class Range(Remote):
    max_cells_per_read = base_classes.DEFAULT_MAX_CELLS_PER_READ
    max_cells_per_write = base_classes.DEFAULT_MAX_CELLS_PER_WRITE
    api = True

    def __init__(self, sheet, *box):
        self._app, self._sheet, self._box = sheet._app, sheet, box
        self._rows, self._columns = range(box[0], box[2] + 1), range(box[1], box[3] + 1)

    sheet = property(lambda self: self._sheet)
    row = property(lambda self: self._box[0])
    column = property(lambda self: self._box[1])
    shape = property(lambda self: (len(self._rows), len(self._columns)))

    def __call__(self, row, column):
        at = (self._box[0] + row - 1, self._box[1] + column - 1)
        return Range(self._sheet, *at, *at)

    def _get(self):
        rows = [[self._sheet._cells.get((r, c)) for c in self._columns] for r in self._rows]
        if self._app._mac:
            assert not self.options.get("err_to_str"), "xlwings fails on this in two dimensions"
            mac = {None: "", **dict.fromkeys(ERROR_TEXTS, MISSING_VALUE)}
            rows = [[mac.get(value, value) for value in row] for row in rows]
            return rows if len(rows) > 1 else rows[0] if len(rows[0]) > 1 else rows[0][0]
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))

    def _set(self, data):
        self._clear()
        for r, row in zip(self._rows, data, strict=True):
            for c, value in zip(self._columns, row, strict=True):
                if value != "":
                    self._sheet._cells[r, c] = self._as_typed(value)

    def _as_typed(self, value):
        if not isinstance(value, str):
            assert type(value) in (float, bool, datetime), f"COM cannot pass {type(value)} safely"
            return value
        if value.startswith("'"):
            return value[1:]
        if value.startswith("="):
            return self._app._evaluate(value)
        return float(value) if re.fullmatch(r"[\d.]+", value) else ERRORS.get(value, value)

    raw_value = formula2 = property(_get, _set)

    def _clear(self):
        if self._sheet._protected:
            raise ComError("The cell or chart you're trying to change is on a protected sheet.")
        cells = self._sheet._cells
        for at in [at for at in cells if at[0] in self._rows and at[1] in self._columns]:
            del cells[at]

    def clear_contents(self):
        self._clear()

    def select(self):
        if self._app._active is not self._sheet:
            raise ComError("Select method of Range class failed")
        self._app._selection = f"'{self._sheet._name}'!{Cell(*self._box[:2]).moved(-1, -1)}"


def install():
    if "excel" not in xw.engines.engines_by_name:
        xw.engines.add(xw.Engine(impl=Engine()))
