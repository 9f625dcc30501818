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
from xladdin.core.memory import require_memory
from xladdin.core.values import Uncalculated
from xladdin.files.grid import Cell, Grid, cells_of
from xladdin.files.text import read_bytes

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_OR_FORMULA = re.compile(
    rb"<(?:\w+:)?c( [^>]*?\bt=\"e\"[^>]*?|( [^>]*?)(?=>\s*<(?:\w+:)?f\b))(?<!/)>(.*?)</(?:\w+:)?c>",
    re.DOTALL,
)

_FORMULA = re.compile(rb'<(?:\w+:)?c [^>]*?\br="(\w+)"[^>]*(?<!/)>\s*<(?:\w+:)?f\b')
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_USUAL_CELLS, BYTES_A_CELL = 5_000_000, 60


class Book(Protocol):
    """A workbook to read from, saved or open in Excel."""

    @property
    def sheet_names(self) -> list[str]: ...

    def grid(self, sheet: str) -> Grid: ...

    def formula_cells(self, sheet: str, area: str) -> set[Cell] | None:
        """Those of a range that hold a formula, or None where the format does not show them."""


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
            xml = b"" if self._is_xls else self._sheet_xml(sheet)
            self._check_extent(sheet, xml)
            found = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            # calamine gives error cells as blanks, and a blank would quietly take the default.
            hidden = list(self._xls_errors(sheet) if self._is_xls else self._xlsx_errors(xml))
        except (python_calamine.CalamineError, zipfile.BadZipFile) as error:
            raise self._unreadable(error) from None
        rows: list[list[object]] = [list(row) for row in found]
        for cell, value in hidden:
            rows.extend([] for _ in range(cell.row + 1 - len(rows)))
            rows[cell.row].extend([""] * (cell.column + 1 - len(rows[cell.row])))
            rows[cell.row][cell.column] = value
        return Grid(rows, sheet=sheet)

    def formula_cells(self, sheet: str, area: str) -> set[Cell] | None:
        if self._is_xls or not (xml := self._sheet_xml(sheet)):
            return None
        return {Cell.at(address.decode()) for address in _FORMULA.findall(xml)} & {*cells_of(area)}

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

    def _check_extent(self, sheet: str, xml: bytes) -> None:
        """A sheet is read from A1 to its last cell, so one stray value can ask for billions."""
        declared = re.search(rb'dimension ref="\w+:([A-Z]+\d+)"', xml[:5000])
        corner = Cell.at(declared[1].decode()) if declared else Cell(0, 0)
        if corner.row * corner.column > _USUAL_CELLS:
            # The declared range takes in cells that have only a format.
            filled = _FILLED.findall(xml)
            row = max((int(digits) for _, digits in filled), default=1)
            letters = max(
                (letters for letters, _ in filled), key=lambda x: (len(x), x), default=b"A"
            )
            corner = Cell.at(f"{letters.decode()}{row}")
            advice = f"Its values reach as far as {corner}. Delete any that are astray."
            needed = BYTES_A_CELL * (corner.row + 1) * (corner.column + 1)
            require_memory(needed, f"{self.path}, sheet '{sheet}'", advice)

    def _xlsx_errors(self, xml: bytes) -> Iterator[tuple[Cell, object]]:
        """Error cells, and formulas that were saved without a result."""
        for found in _ERROR_OR_FORMULA.finditer(xml):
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
            member = package.getinfo(str(PurePosixPath("/xl") / target)[1:])
            advice = "Save the sheet as CSV, which takes far less."
            require_memory(4 * member.file_size, f"{self.path}, sheet '{name}'", advice)
            return package.read(member)
