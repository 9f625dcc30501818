"""What calamine passes over in an OpenDocument spreadsheet."""

import io
from xml.etree import ElementTree

from xladdin.core.inputs.values import Uncalculated, is_error
from xladdin.files.grid import Cell, Extent, area_between
from xladdin.files.workbooks.base import Findings, Package

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ERROR_MARK = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Ods(Package):
    """calamine lays out every sheet as it opens this format, so all are surveyed first."""

    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(data, source)
        self._sheets: dict[str, Findings] = {}
        sheet = _Sheet()
        for _, element in ElementTree.iterparse(io.BytesIO(self.part("content.xml"))):
            if element.tag == f"{_TABLE}table-row":
                sheet.add(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                sheet.extent.require_fit(self.place(name))
                self._sheets[name] = Findings(sheet.extent, sheet.unread, sheet.merged)
                sheet = _Sheet()
            elif element.tag == f"{_TABLE}null-date":
                self.from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")

    def sheet(self, name: str) -> Findings:
        return self._sheets[name]


class _Sheet:
    """Like rows and cells are saved once, with a count. Of like errors, the first is enough."""

    def __init__(self) -> None:
        self.extent, self._row = Extent(), 0
        self.unread: dict[Cell, object] = {}
        self.merged: list[str] = []

    def add(self, row: ElementTree.Element) -> None:
        at, height = Cell(self._row, 0), _count(row, "rows-repeated")
        for cell in row:
            width, text = _count(cell, "columns-repeated"), "".join(cell.itertext()).strip()
            formula = cell.get(f"{_TABLE}formula")
            if cell.get(_ERROR_MARK) == "error" or is_error(text):
                self.unread[at] = text if is_error(text) else "#VALUE!"
            elif formula and not cell.get(_TYPE) and not len(cell):
                self.unread[at] = Uncalculated(formula.removeprefix("of:"))
            if text or cell.get(_TYPE):
                last = map(max, self.extent.last, at.moved(height - 1, width - 1))
                self.extent = Extent(Cell(*last), self.extent.values + 1)
            end = at.moved(_count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1)
            self.merged += [area_between(at, end)] * (end != at)
            at = at.moved(0, width)
        self._row += height


def _count(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))
