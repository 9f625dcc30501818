"""Putting xladdin.xlam together. The same sources give the same bytes, on any platform."""

import re
import tempfile
import zipfile
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import compress, decompress

from xladdin.excel.addin import tips, wrappers
from xladdin.excel.addin.ribbon_xml import ribbon_xml
from xladdin.excel.addin.stock import XLWINGS_FOLDER, stock_module
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.ribbon.buttons import GROUPS
from xladdin.files.staging import replacing

_SOURCES = Path(__file__).with_name("vba")
_BASE = XLWINGS_FOLDER / "quickstart_addin_ribbon.xlam"
_RIBBON = "customUI/customUI14.xml"
_PROJECT = "xl/vbaProject.bin"

# The base names its author and a folder of theirs, and has a ribbon of its own.
_EDITS = {
    "_rels/.rels": {r"customUI/customUI\.xml": _RIBBON},
    "docProps/core.xml": {
        r"(<dc:creator>|<cp:lastModifiedBy>)[^<]*": r"\1xladdin",
        r"<dc:title ?/>": "<dc:title>xladdin</dc:title>",
    },
    "xl/worksheets/sheet1.xml": {
        r"<dimension [^>]*>": "",
        r"<sheetData>.*</sheetData>": tips.sheet_data(FUNCTIONS.values()).replace("\\", r"\\"),
    },
    "xl/workbook.xml": {
        r"<mc:AlternateContent.*</mc:AlternateContent>|<definedNames ?/>": "",
        r"_myaddin\.conf": tips.NAME,
        # The Open XML SDK refuses this value, and the add-in has no pictures.
        r'<extLst><ext [^>]*><x14:workbookPr defaultImageDpi="\d+" ?/></ext></extLst>': "",
    },
}

# MS-OVBA 2.3.1 allows no blank line after [Workspace], and pyOpenVBA leaves two there.
_PROJECT_STREAM_EDITS = {
    r'Name="MyAddin"': 'Name="xladdin"',
    r"(?<=, [CZ]\r\n)(\r\n)+": "",
}
# The record PROJECTNAME: its id, its length and the name. The two names are of one length.
_DIR_STREAM_EDITS = {r"(\x04\x00\x07\x00{3})MyAddin": r"\1xladdin"}


def modules() -> dict[str, str]:
    """The source of every VBA module, by name."""
    written = {path.stem: path.read_text(encoding="ascii") for path in sorted(_SOURCES.iterdir())}
    return {
        "ThisWorkbook": written.pop("ThisWorkbook"),
        "xlwings": stock_module(),
        **{f"Xladdin{name}": source for name, source in written.items()},
        "XladdinFunctions": wrappers.functions_module(FUNCTIONS.values()),
        "XladdinWizard": wrappers.wizard_module(FUNCTIONS.values()),
    }


def build_addin(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        with_code = Path(folder) / "xladdin.xlam"
        _write_code(with_code)
        with zipfile.ZipFile(with_code) as package:
            parts = {name: package.read(name) for name in package.namelist()}
    del parts["customUI/customUI.xml"]
    parts[_PROJECT] = _renamed(parts[_PROJECT])
    parts[_RIBBON] = ribbon_xml(GROUPS)
    for name, edits in _EDITS.items():
        parts[name] = _edited(parts[name], edits)
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as package:
        for name in sorted(parts):
            # Stored, not deflated: builds of zlib do not all give the same bytes.
            entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system = 0
            package.writestr(entry, parts[name])


def _edited(part: bytes, edits: dict[str, str]) -> bytes:
    for pattern, replacement in edits.items():
        part, count = re.subn(pattern.encode(), replacement.encode(), part)
        if not count:
            raise ValueError(f"xlwings' add-in has changed: it has no {pattern}")
    return part


def _renamed(project: bytes) -> bytes:
    """The VBA project under our name, which it holds in two streams."""
    file = CFB.from_bytes(project)
    file.write_stream("PROJECT", _edited(file.get_stream("PROJECT"), _PROJECT_STREAM_EDITS))
    records = _edited(decompress(file.get_stream_in_storage("VBA", "dir")), _DIR_STREAM_EDITS)
    file.write_stream_in_storage("VBA", "dir", compress(records))
    return bytes(file.to_bytes())


def _write_code(path: Path) -> None:
    with ExcelFile(_BASE) as book:
        project = book.vba_project()
        for name in ("Dictionary", "RibbonMyAddin"):
            project.delete_module(name)
        book.remove_reference("MSForms")
        for name, source in modules().items():
            if name in book.module_names():
                book.set_module(name, source.replace("\n", "\r\n"))
            else:
                project.add_module(name, source.replace("\n", "\r\n"))
        book.save(path)
