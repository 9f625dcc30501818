"""What calamine passes over in an .xlsx or .xlsm file."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from xladdin.core.inputs.values import Uncalculated, is_blank
from xladdin.files.grid import Cell, Extent
from xladdin.files.workbooks.base import Findings, Package

_ERROR_OR_FORMULA = re.compile(
    rb"<(?:\w+:)?c( [^>]*?\bt=\"e\"[^>]*?|( [^>]*?)(?=>\s*<(?:\w+:)?f\b))(?<!/)>(.*?)</(?:\w+:)?c>",
    re.DOTALL,
)
_FORMULA = re.compile(rb'<(?:\w+:)?c [^>]*?\br="(\w+)"[^>]*(?<!/)>\s*<(?:\w+:)?f\b')
_FILLED = rb'<(?:\w+:)?c [^>]*?\br="%s"[^>]*(?<!/)>(?!</)'
_FILLED_COLUMN = re.compile(_FILLED % rb"([A-Z]+)\d+")
_LAST_FILLED_ROW = re.compile(rb"(?s:.*)" + _FILLED % rb"[A-Z]+(\d+)")
_TEXT_CELL = re.compile(
    rb'<(?:\w+:)?c [^>]*?\bt="(s|str|inlineStr)"[^>]*(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL
)
_ROW_OR_CELL = re.compile(rb"<((?:\w+:)?(row|c))(?=[\s/>])([^>]*)>")
_NO_ADDRESS = re.compile(rb'c(?<=[<:]c)(?=[\s>])(?![^>]*\sr=")')
_DECLARED = re.compile(rb'dimension ref="\w+:([A-Z]+\d+)"')
_TAG = re.compile(r"<[^>]*>")
_QUICKLY_SCANNED, _LEAST_BYTES_A_VALUE = 100_000, 10
_OURS = b"<dc:creator>xladdin<"
_XLSXWRITER = "124519"
_TRUE = ("1", "true")


class Xlsx(Package):
    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(data, source)
        book = ElementTree.fromstring(self.part("xl/workbook.xml"))
        links = self.links("workbook.xml")
        self._sheets = {
            sheet.get("name"): links.get(link, link)
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        settings = {
            key: value
            for tag in ("workbookPr", "calcPr")
            for element in book.iterfind(f"{{*}}{tag}")
            for key, value in element.items()
        }
        self.from_1904 = settings.get("date1904") in _TRUE
        self._is_xlsxwriters = settings.get("calcId") == _XLSXWRITER
        # Ours ask to be calculated too, but they are saved with their real results.
        is_ours = _OURS in self.optional_part("docProps/core.xml")
        self._awaits_calculation = settings.get("fullCalcOnLoad") in _TRUE and not is_ours

    def xml(self, name: str) -> bytes:
        xml = self.part(self._sheets[name])
        return _addressed(xml) if _NO_ADDRESS.search(xml) else xml

    def sheet(self, name: str) -> Findings:
        xml, content = self.xml(name), None
        if (extent := _extent(xml)).is_sparse:
            xml = self._without_spaces(xml)
            extent, content = _extent(xml), self._with_sheet(name, xml)
        return Findings(extent, dict(self._unread(xml)), content=content)

    def formula_cells(self, name: str) -> set[Cell]:
        return {Cell.at(address.decode()) for address in _FORMULA.findall(self.xml(name))}

    def _unread(self, xml: bytes) -> Iterator[tuple[Cell, object]]:
        """Programs other than Excel save a formula with no result, or with 0 in its place."""
        zeros, has_real_results = [], False
        for match in _ERROR_OR_FORMULA.finditer(xml):
            attributes, content = match[1].decode(), match[3].decode()
            cell = Cell.at(attributes.partition(' r="')[2])
            result = re.search(r"[<:]v\b[^>]*>([^<]+)<", content)
            formula = Uncalculated("=" + html.unescape(_TAG.sub("", content.partition("<v")[0])))
            if 't="e"' in attributes:
                yield cell, result[1] if result else "#N/A"
            elif not result and 't="str"' not in attributes:
                yield cell, formula
            elif not result or result[1] in ("0", "0.0"):
                zeros.append((cell, formula))
            else:
                has_real_results = True
        if self._awaits_calculation and (self._is_xlsxwriters or not has_real_results):
            yield from zeros

    def _without_spaces(self, xml: bytes) -> bytes:
        shared = ElementTree.fromstring(self.optional_part("xl/sharedStrings.xml") or "<sst/>")
        blanks = {str(at) for at, item in enumerate(shared) if is_blank("".join(item.itertext()))}

        def kept(cell: re.Match[bytes]) -> bytes:
            text = html.unescape(_TAG.sub("", cell[2].decode()))
            return b"" if (text in blanks if cell[1] == b"s" else is_blank(text)) else cell[0]

        return _TEXT_CELL.sub(kept, xml)

    def _with_sheet(self, name: str, xml: bytes) -> bytes:
        """The workbook, with this in the place of a sheet's part."""
        file, changed = io.BytesIO(), self.parts[self._sheets[name].lower()]
        with zipfile.ZipFile(file, "w") as package:
            for member in self.parts.values():
                part = xml if member is changed else self.archive.read(member)
                package.writestr(member.filename, part)
        return file.getvalue()


def _extent(xml: bytes) -> Extent:
    """The range that a sheet declares can be wrong, and takes in cells that have only a format."""
    if len(xml) > _QUICKLY_SCANNED and (declared := _DECLARED.search(xml, 0, 5000)):
        extent = Extent(Cell.at(declared[1].decode()), len(xml) // _LEAST_BYTES_A_VALUE)
        if extent.cells <= extent.values:
            return extent
    if not (last := _LAST_FILLED_ROW.match(xml)):
        return Extent()
    columns = _FILLED_COLUMN.findall(xml)
    letters = max(set(columns), key=lambda letters: (len(letters), letters))
    return Extent(Cell.at((letters + last[1]).decode()), len(columns))


def _addressed(xml: bytes) -> bytes:
    """A row or a cell may have no address, and then follows the one before."""
    last = Cell(-1, -1)

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal last
        attributes = re.sub(r"\s+", " ", tag[3].decode()).replace("'", '"')
        given = re.search(r' r="(\w+)"', attributes)
        if tag[2] == b"row":
            last = Cell(int(given[1]) - 1 if given else last.row + 1, -1)
        else:
            last = Cell.at(given[1]) if given else last.moved(0, 1)
            attributes = attributes if given else f' r="{last}"{attributes}'
        return b"<%s%s>" % (tag[1], attributes.encode())

    return _ROW_OR_CELL.sub(addressed, xml)
