"""What calamine passes over in an .xls file."""

import io

import xlrd

from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.values import Uncalculated
from xladdin.files.grid import Cell, Extent
from xladdin.files.workbooks.base import ERRORS, HAS_PASSWORD, Findings, Survey

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
# The record in which xlwt names no user. It saves every formula with empty text as its result.
_XLWT = b"\x5c\x00\x70\x00None"


class Xls(Survey):
    """calamine lays out every sheet as it opens this format, so all are surveyed first."""

    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(data, source)
        try:
            book = xlrd.open_workbook(
                file_contents=data,
                logfile=io.StringIO(),
                ragged_rows=True,
                ignore_workbook_corruption=True,
            )
        except xlrd.XLRDError as error:
            if _ENCRYPTED in data or "encrypted" in str(error):
                raise InputError(Problem(source, HAS_PASSWORD)) from None
            raise
        self.from_1904 = bool(book.datemode)
        is_uncalculated = _XLWT in data
        self._sheets = {sheet.name: _findings(sheet, is_uncalculated) for sheet in book.sheets()}
        for name, findings in self._sheets.items():
            findings.extent.require_fit(self.place(name))

    def sheet(self, name: str) -> Findings:
        return self._sheets[name]


def _findings(sheet: xlrd.sheet.Sheet, is_uncalculated: bool) -> Findings:
    unread: dict[Cell, object] = {}
    values = 0
    for row in range(sheet.nrows):
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, value) in enumerate(cells):
            if kind == xlrd.XL_CELL_ERROR:
                unread[Cell(row, column)] = ERRORS.get(value, "#N/A")
            elif kind == xlrd.XL_CELL_TEXT and not value and is_uncalculated:
                unread[Cell(row, column)] = Uncalculated("A formula")
            values += kind != xlrd.XL_CELL_EMPTY
    return Findings(Extent(Cell(sheet.nrows - 1, sheet.ncols - 1), values), unread)
