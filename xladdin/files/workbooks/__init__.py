"""Reading the cells of a saved workbook: .xlsx, .xlsm, .xlsb, .xls or .ods."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

import python_calamine
from python_calamine import SheetTypeEnum, SheetVisibleEnum

from xladdin.core.errors import InputError, Problem
from xladdin.files.archives import ZIP, InputFile
from xladdin.files.grid import Cell, Grid, area_between, cells_of, filled_width
from xladdin.files.workbooks.base import HAS_PASSWORD, Survey
from xladdin.files.workbooks.ods import Ods
from xladdin.files.workbooks.xlsb import Xlsb
from xladdin.files.workbooks.xlsx import Xlsx

_OLE = b"\xd0\xcf\x11\xe0"
_BY_PART: dict[str, type[Xlsx | Xlsb | Ods]] = {
    "xl/workbook.xml": Xlsx,
    "xl/workbook.bin": Xlsb,
    "content.xml": Ods,
}


class Book(Protocol):
    """A workbook to read from, saved or open in Excel."""

    @property
    def sheet_names(self) -> list[str]: ...

    def grid(self, sheet: str) -> Grid: ...

    def table(self, sheet: str) -> Grid:
        """The grid with its merged ranges, which are slow to find in Excel."""

    def formula_cells(self, sheet: str, area: str) -> set[Cell] | None:
        """Those of a range that hold a formula, or None where the format does not show them."""


def is_workbook(head: bytes) -> bool:
    return head.startswith((ZIP, _OLE))


class SavedBook:
    """A workbook file, read whole at once so that it is never held open or changed.

    Its sheets are its worksheets, and not its charts or its macro sheets.
    """

    def __init__(self, file: Path | InputFile) -> None:
        file = InputFile.at(file) if isinstance(file, Path) else file
        self.source, data = file.source, file.read()
        with _readable(self.source):
            self.survey = _survey_of(data, self.source)
            self._book = python_calamine.load_workbook(io.BytesIO(data))
        sheets = [x for x in self._book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet]
        self.sheet_names = [sheet.name for sheet in sheets]
        self._hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def grid(self, sheet: str) -> Grid:
        place = self.survey.place(sheet)
        with _readable(place):
            extent, unread, merged, content = self.survey.sheet(sheet)
            extent.require_fit(place)
            book = python_calamine.load_workbook(io.BytesIO(content)) if content else self._book
            page = book.get_sheet_by_name(sheet)
            rows, ranges = _values(page, place), page.merged_cell_ranges or ()
        while rows and not filled_width(rows[-1]):
            rows.pop()
        for cell, value in unread.items():
            rows.extend([] for _ in range(cell.row + 1 - len(rows)))
            rows[cell.row].extend([""] * (cell.column + 1 - len(rows[cell.row])))
            rows[cell.row][cell.column] = value
        return Grid(
            rows,
            sheet=sheet,
            is_hidden=sheet in self._hidden,
            from_1904=self.survey.from_1904,
            merged=merged or [area_between(Cell(*first), Cell(*last)) for first, last in ranges],
        )

    table = grid

    def formula_cells(self, sheet: str, area: str) -> set[Cell] | None:
        cells = self.survey.formula_cells(sheet)
        return None if cells is None else cells & {*cells_of(area)}


def _survey_of(data: bytes, source: str) -> Survey:
    if data.startswith(_OLE):
        from xladdin.files.workbooks.xls import Xls

        return Xls(data, source)
    parts = {name.lower() for name in zipfile.ZipFile(io.BytesIO(data)).namelist()}
    for part, survey in _BY_PART.items():
        if part in parts:
            return survey(data, source)
    raise ValueError("it is a zip file of another kind")


def _values(page: python_calamine.CalamineSheet, place: str) -> list[list[object]]:
    with suppress(InputError), _readable(place):
        return list(map(list, page.to_python(skip_empty_area=False)))
    sound: list[object] = []
    with suppress(InputError), _readable(place):
        sound.extend(page.iter_rows())
    fault = "A number here is too large for its format of a date or a time, such as [h]:mm"
    raise InputError(Problem(f"{place}, row {len(sound) + 1}", f"{fault}. Make that General."))


@contextmanager
def _readable(place: str) -> Iterator[None]:
    """A damaged file can fail in any way within its readers. Rust's panic is not an Exception."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except python_calamine.PasswordError:
        raise InputError(Problem(place, HAS_PASSWORD)) from None
    except BaseException as error:
        message = f"This is not a workbook, or it is damaged ({error})."
        raise InputError(Problem(place, message)) from None
