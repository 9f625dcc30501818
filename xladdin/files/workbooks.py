"""Reading the cells of a saved workbook: .xlsx, .xlsm, .xlsb, .xls or .ods."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Protocol
from xml.etree import ElementTree

import python_calamine

from xladdin.core.errors import InputError, Problem
from xladdin.core.values import Uncalculated
from xladdin.files.grid import Cell, Grid
from xladdin.files.text import read_bytes

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_OR_FORMULA = re.compile(
    rb"<(?:\w+:)?c( [^>]*?\bt=\"e\"[^>]*?|( [^>]*?)(?=>\s*<(?:\w+:)?f\b))(?<!/)>(.*?)</(?:\w+:)?c>",
    re.DOTALL,
)


class Book(Protocol):
    """A workbook to read from, saved or open in Excel."""

    @property
    def sheet_names(self) -> list[str]: ...

    def grid(self, sheet: str) -> Grid: ...


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (_ZIP, _OLE)


class SavedBook:
    """A workbook file, read whole at once so that it is never held open or changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._data = read_bytes(path)
        try:
            self._book = python_calamine.load_workbook(io.BytesIO(self._data))
        except python_calamine.CalamineError as error:
            raise self._unreadable(error) from None
        self.sheet_names = list(self._book.sheet_names)

    def grid(self, sheet: str) -> Grid:
        try:
            found = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            # calamine gives error cells as blanks, and a blank would quietly take the default.
            hidden = list(self._xls_errors(sheet) if self._is_xls else self._xlsx_errors(sheet))
        except (python_calamine.CalamineError, zipfile.BadZipFile) as error:
            raise self._unreadable(error) from None
        rows: list[list[object]] = [list(row) for row in found]
        for cell, value in hidden:
            rows.extend([] for _ in range(cell.row + 1 - len(rows)))
            rows[cell.row].extend([""] * (cell.column + 1 - len(rows[cell.row])))
            rows[cell.row][cell.column] = value
        return Grid(rows, sheet=sheet)

    @property
    def _is_xls(self) -> bool:
        return self._data.startswith(_OLE)

    def _unreadable(self, error: Exception) -> InputError:
        reason = "This is not a workbook, or it is damaged"
        if isinstance(error, python_calamine.PasswordError):
            reason = "This workbook has a password: save a copy without one"
        return InputError(Problem(str(self.path), f"{reason} ({error})."))

    def _xls_errors(self, name: str) -> Iterator[tuple[Cell, object]]:
        import xlrd

        with xlrd.open_workbook(
            file_contents=self._data,
            on_demand=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        ) as book:
            sheet = book.sheet_by_name(name)
            for row in range(sheet.nrows):
                for column, kind in enumerate(sheet.row_types(row)):
                    if kind == xlrd.XL_CELL_ERROR:
                        code = sheet.cell_value(row, column)
                        yield Cell(row, column), xlrd.error_text_from_code.get(code, "#N/A")

    def _xlsx_errors(self, name: str) -> Iterator[tuple[Cell, object]]:
        """Error cells, and formulas that were saved without a result."""
        for found in _ERROR_OR_FORMULA.finditer(self._sheet_xml(name)):
            attributes, content = found[1].decode(), found[3].decode()
            address = re.search(r'\br="(\w+)"', attributes)
            result = re.search(r"[<:]v\b[^>]*>([^<]+)<", content)
            if address and 't="e"' in attributes:
                yield Cell.at(address[1]), result[1] if result else "#N/A"
            elif address and not result and 't="str"' not in attributes:
                formula = html.unescape(re.sub(r"<[^>]*>", "", content)).strip()
                yield Cell.at(address[1]), Uncalculated(f"={formula}")

    def _sheet_xml(self, name: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(self._data)) as package:
            if "xl/workbook.xml" not in package.namelist():
                return b""
            sheets = ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            sheet = next(item for item in sheets if item.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
            target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
            return package.read(str(PurePosixPath("/xl") / target)[1:])
