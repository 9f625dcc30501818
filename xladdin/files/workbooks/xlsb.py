"""What calamine passes over in an .xlsb file. The records are those of Microsoft's [MS-XLSB]."""

from collections.abc import Iterator
from struct import unpack_from

from xladdin.files.grid import Cell, Extent, area_between
from xladdin.files.workbooks.base import ERRORS, Findings, Package

_ROW, _PROPERTIES, _SHEET, _MERGED = 0, 153, 156, 176
_VALUES, _ERRORS = {*range(2, 12), 62}, (3, 11)


class Xlsb(Package):
    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(data, source)
        book, links = self.part("xl/workbook.bin"), self.links("workbook.bin")
        self._sheets = {}
        for kind, at in _records(book):
            if kind == _PROPERTIES:
                self.from_1904 = bool(book[at] & 1)
            elif kind == _SHEET:
                link, after = _text(book, at + 8)
                self._sheets[_text(book, after)[0]] = links.get(link, link)

    def sheet(self, name: str) -> Findings:
        data, unread, merged = self.part(self._sheets[name]), {}, []
        row = last_row = last_column = values = 0
        for kind, at in _records(data):
            if kind in _VALUES:
                (column,) = unpack_from("<I", data, at)
                last_row, values = row, values + 1
                if column > last_column:
                    last_column = column
                if kind in _ERRORS:
                    unread[Cell(row, column)] = ERRORS.get(data[at + 8], "#N/A")
            elif kind == _ROW:
                (row,) = unpack_from("<I", data, at)
            elif kind == _MERGED:
                top, bottom, left, right = unpack_from("<4I", data, at)
                merged.append(area_between(Cell(top, left), Cell(bottom, right)))
        return Findings(Extent(Cell(last_row, last_column), values), unread, merged)


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each one's type, and where its content starts."""
    at = 0
    while at < len(data):
        kind, size = data[at], data[at + 1]
        if (kind | size) < 0x80:
            at += 2
        else:
            kind, at = _number(data, at)
            size, at = _number(data, at)
        yield kind, at
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, of up to four bytes; and where it ends."""
    number = 0
    for shift in range(0, 28, 7):
        number, at = number | (data[at] & 0x7F) << shift, at + 1
        if data[at - 1] < 0x80:
            break
    return number, at


def _text(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le"), end
