"""Setting plain values in a saved workbook's XML, without loading it whole as openpyxl does."""

import bisect
import io
import zipfile

from lxml import etree

from xladdin.files.grid import Cell

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def can_patch(path, changes):
    """Only where openpyxl saved it last, so that no formula has a result to go out of date."""
    values = [value for cells in changes.values() for value in cells.values()]
    with zipfile.ZipFile(path) as package:
        is_openpyxls = b"Openpyxl" in package.read("docProps/app.xml")
    return is_openpyxls and all(map(_is_plain, values))


def _is_plain(value):
    if type(value) is str:
        return value.isprintable() and value == value.strip() and value[:1] not in "=#"
    return value is None or type(value) in (int, float)


def patch(path, changes):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        sheets = etree.fromstring(old.read("xl/workbook.xml")).iter(f"{_MAIN}sheet")
        parts = {x.get("name"): f"xl/worksheets/sheet{n}.xml" for n, x in enumerate(sheets, 1)}
        changed = {parts[sheet]: cells for sheet, cells in changes.items()}
        for part in old.namelist():
            xml = old.read(part)
            new.writestr(part, _with_cells(xml, changed[part]) if part in changed else xml)


def _with_cells(xml, cells):
    sheet = etree.fromstring(xml)
    etree.strip_elements(sheet, f"{_MAIN}dimension")
    for address, value in cells.items():
        row = _child(sheet.find(f"{_MAIN}sheetData"), "row", str(Cell.at(address).row + 1), int)
        cell = _child(row, "c", address, Cell.at)
        cell[:] = []
        cell.set("t", "inlineStr" if isinstance(value, str) else "n")
        if isinstance(value, str):
            etree.SubElement(etree.SubElement(cell, f"{_MAIN}is"), f"{_MAIN}t").text = value
        elif value is not None:
            etree.SubElement(cell, f"{_MAIN}v").text = f"{value:.16g}"
    return etree.tostring(sheet)


def _child(parent, tag, name, order):
    """The one of that name, which is put in its place if there is none."""
    children = list(parent)
    index = bisect.bisect_left(children, order(name), key=lambda child: order(child.get("r")))
    if index == len(children) or children[index].get("r") != name:
        parent.insert(index, etree.Element(f"{_MAIN}{tag}", r=name))
    return parent[index]
