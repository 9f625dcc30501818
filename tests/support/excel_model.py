"""The part of Excel's object model that the add-in reaches, over cells in memory.

Capitalised members are Excel's, and those with an underscore are for tests to play the user. It is
as harsh as Excel where that is known to bite:

- Text is read as if typed, errors are integers, and Value rounds currency to four decimals.
- An array written under a filter skips the hidden rows, and starts again below each gap.
- A protected sheet takes a write in its unlocked cells, and then fails.
- A merged cell drops all but its first value, and part of one cannot be cleared.
- Excel 2016 has no Formula2, and part of an array formula cannot be changed there.
- A chart whose axis was deleted, or whose sheet is protected, refuses a change to that axis.
- A saved formula that calls the add-in opens as #NAME?.
- A workbook's FullName is a web address on OneDrive, and its bare name until it is saved.
- Two workbooks of one name cannot be open, whatever their folders and their case.
- A drop-down's list is cut at every comma.
- A hidden sheet cannot be activated, nor shown while the workbook is protected.
- An axis's number format is in the local language, so a German Excel refuses General.

It calculates only the add-in's functions, of constants and of ranges. Other formulas keep their
results, but for those that `recalculation` knows.
"""

import html
import io
import re
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import groupby, product
from pathlib import Path
from types import SimpleNamespace

import xlsxwriter

from xladdin.core.inputs.values import Uncalculated
from xladdin.files.grid import Cell
from xladdin.files.workbooks import SavedBook

ERRORS = {
    "#DIV/0!": -2146826281,
    "#N/A": -2146826246,
    "#NAME?": -2146826259,
    "#VALUE!": -2146826273,
}
ERROR_TEXTS = {code: text for text, code in ERRORS.items()}
AUTOMATIC, MANUAL = -4105, -4135
SETTINGS = ("Calculation", "StatusBar", "ScreenUpdating", "EnableEvents", "DisplayAlerts")
ADD_IN_CALL = re.compile(r"\b(AIRG|RISK|GMDB|SCENARIO|VA|XLADDIN)_[A-Z_]+\(")
_LIST = r'type="list"[^>]* sqref="(\w+)[^>]*><formula1>"([^<]*)"<'


class ExcelError(Exception):
    """Run-time error 1004."""


class Part:
    """An object of Excel's."""


def at(address):
    return tuple(Cell.at(address).moved(1, 1))


def cells_in(address):
    (top, left), (bottom, right) = at(address), at(address.rpartition(":")[2])
    return set(product(range(top, bottom + 1), range(left, right + 1)))


class Collection(Part):
    def __init__(self, items):
        self._items = items

    Count = property(lambda self: len(self._items))

    def Item(self, Index):
        if not isinstance(Index, str):
            return self._items[Index - 1]
        for item in self._items:
            if item.Name.lower() == Index.lower():
                return item
        raise ExcelError("Subscript out of range")


class Application(Part):
    Calculation, StatusBar, Hwnd = AUTOMATIC, False, 1
    ScreenUpdating = EnableEvents = DisplayAlerts = True
    Version = "16.0"

    def __init__(self, evaluate, spills=True):
        self._evaluate, self._spills, self._results = evaluate, spills, {}
        self._books, self._opened, self._active, self._selection = [], [], None, None
        self._calls, self._on_call = [], lambda name, value: None
        self._general = "General"

    Workbooks = property(lambda self: Workbooks(self))

    @property
    def Selection(self):
        sheet, _, address = (self._selection or "").rpartition("!")
        return self._active.Range(address if sheet == f"'{self._active._name}'" else "A1")

    def Calculate(self):
        pass

    def _called(self, name, value=None):
        """Whatever carries calls to Excel reports each one here first."""
        self._calls.append((name, value))
        self._on_call(name, value)

    def _settings(self):
        return {name: getattr(self, name) for name in SETTINGS}


class Workbooks(Collection):
    def __init__(self, app):
        self._app, self._items = app, app._books

    def Open(self, Filename, *options):
        if any(book.Name.lower() == Path(Filename).name.lower() for book in self._items):
            raise ExcelError("Excel can't open two workbooks with the same name at the same time.")
        self._items.append(Workbook(self._app, Path(Filename)))
        self._app._opened.append(Path(Filename))
        self._app._active = self._items[-1]._sheets[0]
        return self._items[-1]


@lru_cache(maxsize=8)
def _saved_sheets(path, content):
    saved, sheets = SavedBook(path), {}
    package = zipfile.ZipFile(io.BytesIO(content))
    xml = package.read("xl/workbook.xml").decode()
    names = re.findall(r'definedName name="(\w+)" localSheetId="(\d+)"', xml)
    hidden = re.findall(r'<sheet [^>]*?name="([^"]*)"[^>]*state="hidden"', xml)
    for index, name in enumerate(saved.sheet_names):
        xml = saved.survey.xml(name).decode()
        formulas = re.findall(r'<c r="(\w+)"[^>]*><f(?: t="array" ref="([\w:]+)")?>([^<]+)<', xml)
        sheets[name] = SimpleNamespace(
            cells={
                (row, column): _stored(value)
                for row, values in enumerate(saved.grid(name).rows, 1)
                for column, value in enumerate(values, 1)
                if value != "" and not isinstance(value, Uncalculated)
            },
            formulas={at(cell): "=" + html.unescape(text) for cell, _, text in formulas},
            arrays={at(cell): cells_in(area) for cell, area, _ in formulas if area},
            merged=[cells_in(area) for area in re.findall(r'mergeCell ref="([\w:]+)"', xml)],
            names=[text for text, sheet in names if int(sheet) == index],
            is_shown=name not in hidden,
            charts=_charts(package, index + 1),
            lists={at(cell): html.unescape(text) for cell, text in re.findall(_LIST, xml)},
        )
    return sheets


def _charts(package, number):
    """Each one's name, and the number format of its value axis."""
    links = f"xl/worksheets/_rels/sheet{number}.xml.rels"
    found = (
        re.findall(r"drawings/\w+\.xml", package.read(links).decode())
        if links in package.namelist()
        else ()
    )
    drawn = "".join(package.read(f"xl/{name}").decode() for name in found)
    links = "".join(package.read(f"xl/drawings/_rels/{Path(x).name}.rels").decode() for x in found)
    charts = [package.read(f"xl/{name}").decode() for name in re.findall(r"charts/\w+\.xml", links)]
    formats = [re.findall(r'numFmt formatCode="([^"]*)"', chart)[-1] for chart in charts]
    return dict(zip(re.findall(r'cNvPr id="\d+" name="([^"]*)"', drawn), formats, strict=True))


def _stored(value):
    if isinstance(value, date):
        return datetime(*value.timetuple()[:6])
    return float(value) if type(value) is int and value > -(2**30) else value


class Workbook(Part):
    Saved, FileFormat, Date1904 = True, 51, False

    def __init__(self, app, path):
        self._app, self._path, self._protected, self._charts = app, path, False, []
        self._sheets, self._full_name = [], str(path)
        for name, saved in _saved_sheets(path, path.read_bytes()).items():
            self._sheets.append(sheet := Worksheet(self, name))
            sheet._take(saved.cells, saved.formulas, saved.arrays, saved.merged, saved.names)
            sheet._draw(saved.charts)
            sheet._lists, sheet._is_shown = saved.lists, saved.is_shown
            for cell, formula in saved.formulas.items():
                app._results[formula] = saved.cells.get(cell)
                if ADD_IN_CALL.search(formula):
                    sheet._cells |= dict.fromkeys(saved.arrays.get(cell, [cell]), ERRORS["#NAME?"])

    Application = property(lambda self: self._app)
    Name = property(lambda self: re.split(r"[\\/]", self._full_name)[-1])
    FullName = property(lambda self: self._full_name)
    Path = property(lambda self: str(self._path.parent))
    Worksheets = property(lambda self: Collection(self._sheets))

    def Close(self, SaveChanges):
        self._app._books.remove(self)

    def Save(self):
        """Values alone."""
        with xlsxwriter.Workbook(self._path, {"strings_to_formulas": False}) as book:
            for sheet in self._sheets:
                page = book.add_worksheet(sheet._name)
                for (row, column), value in sheet._cells.items():
                    page.write(row - 1, column - 1, value)
        self.Saved = True

    def _sheet(self, name):
        return self.Worksheets.Item(name)

    def _contents(self):
        return {sheet._name: (dict(sheet._cells), dict(sheet._formulas)) for sheet in self._sheets}


class Name(Part):
    def __init__(self, text):
        self._text = text

    Name = property(lambda self: self._text)


class AutoFilter(Part):
    def __init__(self, sheet):
        self._sheet, self._hidden = sheet, set()

    FilterMode = property(lambda self: bool(self._hidden))

    def ShowAllData(self):
        if self._sheet._protected or not self._hidden:
            raise ExcelError("ShowAllData method of Worksheet class failed")
        self._hidden = set()


class ListObject(Part):
    def __init__(self, own_filter):
        self._filter = own_filter

    ShowAutoFilter = property(lambda self: self._filter is not None)
    AutoFilter = property(lambda self: self._filter)


class TickLabels(Part):
    def __init__(self, app, saved):
        self._app, self._format = app, saved

    def _set_format(self, text):
        if text.isalpha() and text != self._app._general:
            raise ExcelError("Unable to set the NumberFormat property of the TickLabels class")
        self._format = "General" if text.isalpha() else text

    NumberFormat = property(
        lambda self: self._format.replace("General", self._app._general), _set_format
    )


class Axis(Part):
    """Its maximum is None until the add-in sets one."""

    def __init__(self, sheet, number_format="General"):
        self._sheet, self._maximum = sheet, None
        self._labels = TickLabels(sheet._app, number_format)

    def _set_maximum(self, value):
        if self._sheet._protected or not value > 0:
            raise ExcelError("Method 'MaximumScale' of object 'Axis' failed")
        self._maximum = value

    MaximumScale = property(lambda self: self._maximum, _set_maximum)
    TickLabels = property(lambda self: self._labels)


class Chart(Part):
    def __init__(self, sheet, y_format):
        self._axes = {1: Axis(sheet), 2: Axis(sheet, y_format)}

    def HasAxis(self, Index1, Index2):
        return Index1 in self._axes and Index2 == 1

    def Axes(self, Type, AxisGroup):
        if not self.HasAxis(Type, AxisGroup):
            raise ExcelError("Method 'Axes' of object '_Chart' failed")
        return self._axes[Type]


class ChartObject(Part):
    def __init__(self, sheet, name, y_format):
        self._name, self._chart = name, Chart(sheet, y_format)

    Name = property(lambda self: self._name)
    Chart = property(lambda self: self._chart)


class Worksheet(Part):
    def __init__(self, book, name):
        self._app, self._book, self._name = book._app, book, name
        self._protected, self._unlocked, self._currency = False, set(), set()
        self._filter, self._tables = AutoFilter(self), []
        self._take({}, {}, {}, [], [])
        self._drawn, self._lists, self._is_shown = {}, {}, True

    def _draw(self, charts):
        self._drawn |= {name: ChartObject(self, name, shown) for name, shown in charts.items()}

    def _y_formats(self):
        return {name: each.Chart._axes[2]._labels._format for name, each in self._drawn.items()}

    def _offered(self, address):
        """What a cell's drop-down shows."""
        return [piece.strip() for piece in self._lists[at(address)].split(",")]

    def _take(self, cells, formulas, arrays, merged, names):
        self._cells, self._formulas, self._arrays = dict(cells), dict(formulas), dict(arrays)
        self._merged, self._names = list(merged), list(names)

    Parent = property(lambda self: self._book)
    Name = property(lambda self: self._name)
    Names = property(lambda self: Collection([Name(f"'{self._name}'!{x}") for x in self._names]))
    ListObjects = property(lambda self: Collection(self._tables))
    ProtectContents = property(lambda self: self._protected)
    # It tells of a table's filter only while the active cell is in that table.
    FilterMode = property(lambda self: self._filter.FilterMode)
    Cells = property(lambda self: Range(self, 1, 1, 2**20, 2**14))

    @property
    def UsedRange(self):
        used = set(self._cells).union(*self._merged) or [(1, 1)]
        rows, columns = zip(*used, strict=True)
        return Range(self, min(rows), min(columns), max(rows), max(columns))

    def Range(self, Cell1, Cell2=None):
        if isinstance(Cell1, str):
            return Range(self, *at(Cell1), *at(Cell1.rpartition(":")[2]))
        return Range(self, *Cell1._box[:2], *Cell2._box[2:])

    def ChartObjects(self):
        return Collection(list(self._drawn.values()))

    def ShowAllData(self):
        self._filter.ShowAllData()

    def _show(self, is_shown):
        if self._book._protected:
            raise ExcelError("Unable to set the Visible property of the Worksheet class")
        self._is_shown = bool(is_shown)

    Visible = property(lambda self: -1 if self._is_shown else 0, _show)

    def Activate(self):
        if not self._is_shown:
            raise ExcelError("Activate method of Worksheet class failed")
        self._app._active = self

    def Copy(self, Before, After):
        book = After._book
        if book._protected:
            raise ExcelError("Workbook is protected and cannot be changed.")
        copied = Worksheet(book, self._name + " (2)" * (self._name in book._charts))
        copied._take(self._cells, self._formulas, self._arrays, self._merged, self._names)
        copied._draw(self._y_formats())
        book._sheets.insert(book._sheets.index(After) + 1, copied)
        self._app._active = copied

    def Delete(self):
        self._book._sheets.remove(self)

    def _type(self, **cells):
        """What a user does between presses. A formula is given as (its text, its result)."""
        for address, value in cells.items():
            self._formulas.pop(at(address), None)
            if isinstance(value, tuple):
                self._formulas[at(address)], value = value
                self._app._results[self._formulas[at(address)]] = _stored(value)
            self._cells[at(address)] = _stored(value)
        self._cells = {cell: value for cell, value in self._cells.items() if value is not None}

    def _value(self, address):
        return self._cells.get(at(address))

    def _hide(self, rows, in_table=False):
        """Filter these rows out, with the sheet's own filter or with a table's."""
        if in_table:
            self._tables += [ListObject(None), ListObject(AutoFilter(self))]
        (self._tables[-1] if in_table else self)._filter._hidden = set(rows)

    @property
    def _hidden(self):
        filters = [self._filter, *(table._filter for table in self._tables)]
        return set().union(*(each._hidden for each in filters if each))


class Range(Part):
    def __init__(self, sheet, *box):
        self._app, self._sheet, self._box = sheet._app, sheet, box
        self._rows, self._columns = range(box[0], box[2] + 1), range(box[1], box[3] + 1)

    Worksheet = property(lambda self: self._sheet)
    Row = property(lambda self: self._box[0])
    Column = property(lambda self: self._box[1])
    Count = property(lambda self: len(self._rows) * len(self._columns))
    Rows = property(lambda self: Collection(self._rows))
    Columns = property(lambda self: Collection(self._columns))
    HasFormula = property(lambda self: self._share_in(self._sheet._formulas))
    MergeCells = property(lambda self: self._share_in(set().union(*self._sheet._merged)))

    @property
    def MergeArea(self):
        if len(self._rows) * len(self._columns) > 1:
            raise ExcelError("Application-defined or object-defined error")
        cells = next((x for x in self._sheet._merged if self._box[:2] in x), [self._box[:2]])
        return Range(self._sheet, *min(cells), *max(cells))

    @property
    def Address(self):
        corners = dict.fromkeys([self._box[:2], self._box[2:]])
        return ":".join(Cell(*corner).moved(-1, -1).absolute for corner in corners)

    @property
    def Locked(self):
        unlocked = self._share_in(self._sheet._unlocked)
        return None if unlocked is None else not unlocked

    def Item(self, RowIndex, ColumnIndex):
        cell = (self._box[0] + RowIndex - 1, self._box[1] + ColumnIndex - 1)
        return Range(self._sheet, *cell, *cell)

    def Select(self):
        if self._app._active is not self._sheet:
            raise ExcelError("Select method of Range class failed")
        self._app._selection = f"'{self._sheet._name}'!{Cell(*self._box[:2]).moved(-1, -1)}"

    def _holds(self, cell):
        return cell[0] in self._rows and cell[1] in self._columns

    def _share_in(self, cells):
        """True for all of this range, False for none, and Null for some."""
        count = sum(map(self._holds, cells))
        return None if 0 < count < len(self._rows) * len(self._columns) else bool(count)

    def _each(self, of):
        rows = tuple(tuple(of((row, column)) for column in self._columns) for row in self._rows)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def _formatted(self, cell):
        value = self._sheet._cells.get(cell)
        if isinstance(value, float) and cell in self._sheet._currency:
            return Decimal(f"{value:.4f}")
        return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value

    def _unformatted(self, cell):
        value = self._sheet._cells.get(cell)
        if isinstance(value, datetime):
            return (value - datetime(1899, 12, 30)).total_seconds() / 86400
        return value

    def _formula(self, cell):
        sheet, value = self._sheet, self._unformatted(cell)
        if cell in sheet._formulas:
            return sheet._formulas[cell]
        if value is None or any(cell in cells for cells in sheet._arrays.values()):
            return ""
        return f"{value:.15g}" if isinstance(value, float) else ERROR_TEXTS.get(value, str(value))

    def _formula2(self):
        if not self._app._spills:
            raise AttributeError("Formula2")
        return self._each(self._formula)

    def _set_formula2(self, data):
        self._formula2()
        self._set(data, spilling=True)

    def _set(self, data, spilling=False):
        sheet, hidden = self._sheet, self._sheet._hidden
        dropped = {cell for merged in sheet._merged for cell in merged - {min(merged)}}
        self._clear()
        for is_hidden, rows in groupby(self._rows, hidden.__contains__):
            for row, values in zip(() if is_hidden else rows, data, strict=False):
                for column, value in zip(self._columns, values, strict=True):
                    if value != "" and (row, column) not in dropped and self._may((row, column)):
                        self._put((row, column), value, spilling)
        self._refuse_if_locked()

    Value = property(lambda self: self._each(self._formatted), _set)
    Value2 = property(lambda self: self._each(self._unformatted))
    Formula = property(lambda self: self._each(self._formula), _set)
    Formula2 = property(_formula2, _set_formula2)

    def _put(self, cell, value, spilling):
        sheet = self._sheet
        if not isinstance(value, str):
            assert isinstance(value, float | bool | datetime), f"COM cannot pass {value!r} safely"
            sheet._cells[cell] = _stored(value)
        elif len(value) > 8203:
            raise ExcelError("Application-defined or object-defined error")
        elif value.startswith("'"):
            sheet._cells[cell] = value[1:]
        elif not value.startswith("="):
            number = re.fullmatch(r"[\d.]+", value)
            sheet._cells[cell] = float(value) if number else ERRORS.get(value, value)
        elif link := re.fullmatch(r'=HYPERLINK\("[^"]+","([^"]*)"\)', value):
            sheet._formulas[cell], sheet._cells[cell] = value, link[1]
        elif ADD_IN_CALL.search(value):
            sheet._formulas[cell], result = value, self._app._evaluate(value, cells_at=self._at)
            spilled = {
                (cell[0] + down, cell[1] + right): item
                for down, row in enumerate(result)
                for right, item in enumerate(row)
                if spilling or down == right == 0
            }
            sheet._cells |= spilled
            sheet._arrays[cell] = set(spilled)
        else:
            sheet._formulas[cell], sheet._cells[cell] = value, self._app._results[value]

    def _at(self, address):
        values = self._sheet.Range(address).Value2
        return list(map(list, values)) if isinstance(values, tuple) else values

    def _may(self, cell):
        return not self._sheet._protected or cell in self._sheet._unlocked

    def _refuse_if_locked(self):
        if self._sheet._protected and self.Locked is not False:
            raise ExcelError("The cell or chart you're trying to change is on a protected sheet.")

    def _clear(self):
        sheet, hidden = self._sheet, self._sheet._hidden
        sheet._book.Saved = False
        if not self._app._spills and any(map(self._cuts, sheet._arrays.values())):
            raise ExcelError("You can't change part of an array.")
        for cell in [cell for cell in sheet._cells if self._holds(cell)]:
            if cell[0] not in hidden and self._may(cell):
                sheet._formulas.pop(cell, None)
                for each in sheet._arrays.pop(cell, [cell]):
                    sheet._cells.pop(each, None)

    def _cuts(self, cells):
        return 0 < sum(map(self._holds, cells)) < len(cells)

    def ClearContents(self):
        if any(map(self._cuts, self._sheet._merged)):
            raise ExcelError("We can't do that to a merged cell.")
        self._clear()
        self._refuse_if_locked()
