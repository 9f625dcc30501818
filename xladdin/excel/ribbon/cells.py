"""Moving values between Python and a sheet that is open in Excel.

Every call to Excel is slow, so each moves many rows. Between calls, a button can be cancelled.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from operator import le
from typing import TYPE_CHECKING, Any, NamedTuple

from xladdin.core.errors import OutputError, SheetCell
from xladdin.excel.ribbon import native
from xladdin.files.grid import Cell, Rows, area_between, corners_of

if TYPE_CHECKING:
    import xlwings as xw

_CELLS_A_CALL, _MOST_MERGED = 100_000, 50
# Excel refuses a whole array if one text in it is much longer than this.
_LONGEST_TEXT = 8000


class Area(NamedTuple):
    """A range, from its first cell to its last."""

    first: Cell
    last: Cell

    @classmethod
    def at(cls, address: str) -> "Area":
        return cls(*corners_of(address))

    @classmethod
    def holding(cls, corner: Cell, rows: Rows) -> "Area":
        return cls(corner, corner.moved(len(rows) - 1, max(map(len, rows)) - 1))

    @property
    def width(self) -> int:
        return self.last.column - self.first.column + 1

    def bands(self) -> Iterator["Area"]:
        """Its rows, as many at a time as one call should move."""
        height = max(1, _CELLS_A_CALL // self.width)
        for top in range(self.first.row, self.last.row + 1, height):
            bottom = min(top + height - 1, self.last.row)
            yield Area(Cell(top, self.first.column), Cell(bottom, self.last.column))

    def halves(self) -> list["Area"]:
        """Its rows in two parts, or the columns of a lone row."""
        (top, left), (bottom, right) = self
        end = Cell((top + bottom) // 2, right if top < bottom else (left + right) // 2)
        start = Cell(end.row + 1, left) if top < bottom else end.moved(0, 1)
        return [Area(self.first, end), Area(start, self.last)]

    def is_within(self, other: "Area") -> bool:
        return all(map(le, (*other.first, *self.last), (*self.first, *other.last)))

    def __str__(self) -> str:
        return area_between(*self)


@dataclass(frozen=True)
class LiveSheet:
    """`check` is called between calls to Excel, and raises to cancel."""

    page: "xw.Sheet"
    check: Callable[[], None]

    def range(self, area: Area) -> "xw.Range":
        return self.page.range(str(area))

    def last_used(self) -> Cell:
        used = self.page.used_range
        rows, columns = used.shape
        return Cell(used.row - 1, used.column - 1).moved(rows - 1, columns - 1)

    def read(self, area: Area) -> Rows:
        """The values that the saved workbook would give, with error cells as text."""
        rows: list[list[object]] = []
        for band in area.bands():
            self.check()
            rows += _values(self.range(band))
        return rows

    def merged(self, area: Area) -> list[Area]:
        """The first few merged ranges. Excel says only whether a range has any, so it is halved."""
        found: list[Area] = []
        waiting = [area]
        while waiting and len(found) < _MOST_MERGED:
            self.check()
            part = waiting.pop()
            if any(map(part.is_within, found)) or (cells := self.range(part)).merge_cells is False:
                continue
            if part.first == part.last:
                found.append(Area.at(cells.merge_area.address.replace("$", "")))
            else:
                waiting += reversed(part.halves())
        return found

    def formula_cells(self, area: Area) -> set[Cell]:
        return {
            area.first.moved(down, right)
            for down, row in enumerate(_as_rows(self.range(area).formula))
            for right, formula in enumerate(row)
            if str(formula).startswith("=")
        }

    def write(self, corner: Cell, rows: Rows) -> None:
        """Write values, and read them back: Excel drops some in silence, as in a merged cell."""
        # Range.value would do this too, but with a hundred calls to Excel to size the range again.
        for_excel = self.page.book.app.engine.impl.prepare_xl_data_element
        for band in Area.holding(corner, rows).bands():
            self.check()
            some = rows[band.first.row - corner.row : band.last.row - corner.row + 1]
            padded = [[*row, *[None] * (band.width - len(row))] for row in some]
            cells = self.range(band)
            cells.raw_value = [[for_excel(_as_typed(x), None) for x in row] for row in padded]
            self._require_kept(band.first, padded, _unformatted(cells))

    def _require_kept(self, corner: Cell, written: Rows, found: Rows) -> None:
        for down, (wanted, held) in enumerate(zip(written, found, strict=True)):
            lost = [] if wanted == held else list(map(_is_lost, wanted, held))
            if any(lost):
                place = SheetCell(self.page.name, str(corner.moved(down, lost.index(True))))
                raise OutputError(
                    f"{place}: Excel did not keep the value written here. Unmerge the cell, or "
                    "turn off the option Set precision as displayed. Nothing was changed."
                )

    def enter(self, area: Area, formulas: Rows) -> None:
        cells = self.range(area)
        setattr(cells, _formula_property(cells), formulas)

    def spills(self) -> bool:
        """Whether formulas spill, which they do not in Excel 2016 and 2019."""
        return _formula_property(self.page.range("A1")) == "formula2"

    def is_free(self, area: Area, headings: Sequence[object]) -> bool:
        """Whether an area starts with these headings, or else has no values and no formulas."""
        top = Area(area.first, Cell(area.first.row, area.last.column))
        if [cell or None for cell in _unformatted(self.range(top))[0]] == list(headings):
            return True
        held = (cell for _, rows in self._contents(area) for row in rows for cell in row)
        return all(cell is None for cell in held)

    def _contents(self, area: Area) -> Iterator[tuple[Area, Rows]]:
        last = Cell(*map(min, area.last, self.last_used()))
        for band in Area(area.first, last).bands() if last.column >= area.first.column else ():
            self.check()
            yield band, _contents(self.range(band))

    def snapshot(self, area: Area) -> Callable[[], None]:
        """A function that puts back an area's present values and formulas."""
        held = list(self._contents(area))

        def restore() -> None:
            self.range(area).clear_contents()
            for band, contents in held:
                self.enter(band, contents)

        return restore


def _as_rows(raw: Any) -> list[list[Any]]:
    """Excel gives one cell bare, and a Mac gives one row flat."""
    rows = raw if isinstance(raw, list | tuple) else [raw]
    return list(map(list, rows if isinstance(rows[0], list | tuple) else [rows]))


def _unformatted(cells: "xw.Range") -> list[list[Any]]:
    """Values that no number format has changed. Dates are serial numbers."""
    return _as_rows(native.ask(cells.api, "Value2"))


def _values(cells: "xw.Range") -> list[list[Any]]:
    """Value alone knows which numbers are dates, but it rounds currency to four decimals."""
    if native.ON_MAC:
        # There xlwings 0.37.8 fails on err_to_str in two dimensions. Raw, an error is a keyword.
        plain = (str, int, float, datetime)
        raw = _as_rows(cells.options().raw_value)
        rows = [[value if isinstance(value, plain) else "#N/A" for value in row] for row in raw]
    else:
        rows = cells.options(ndim=2, err_to_str=True).value
    rounded = float if native.ON_MAC else Decimal
    if not any(type(value) in (rounded, datetime) for row in rows for value in row):
        return rows

    def as_saved(value: Any, exact: Any) -> Any:
        if type(value) is datetime and value.time() == time():
            return value.date()
        return exact if type(value) is rounded else value

    return [list(map(as_saved, *pair)) for pair in zip(rows, _unformatted(cells), strict=True)]


def _contents(cells: "xw.Range") -> Rows:
    """What to enter to get these cells again. Formula alone would round numbers to 15 digits."""
    values = _unformatted(cells)
    plain = all(type(value) in (float, str) or value is None for row in values for value in row)
    if plain and native.ask(cells.api, "HasFormula") is False:
        return [list(map(_as_typed, row)) for row in values]

    def content(value: Any, formula: str) -> Any:
        if formula.startswith(("=", "#")) and formula != value:
            return formula
        # A cell that a formula spills into has a value, and no content of its own.
        return _as_typed(value) if formula else None

    formulas = _as_rows(getattr(cells, _formula_property(cells)))
    return [list(map(content, *pair)) for pair in zip(values, formulas, strict=True)]


def _formula_property(cells: "xw.Range") -> str:
    """formula2 where Excel has it, because that Excel puts an @ into a plain formula."""
    try:
        _ = cells(1, 1).formula2
    except Exception:
        # The refusal has a different type on each platform.
        return "formula"
    return "formula2"


def _as_typed(value: Any) -> Any:
    """Excel reads text as if typed, so an apostrophe keeps 007 and =1+1 as they are."""
    if isinstance(value, str):
        return f"'{value[:_LONGEST_TEXT]}" if value else None
    return float(value) if type(value) is int else value


def _is_lost(written: Any, found: Any) -> bool:
    if written in (None, "") or (isinstance(written, float) and not math.isfinite(written)):
        return False
    if isinstance(written, float | int) and isinstance(found, float):
        # Excel has no numbers below about 1e-308.
        return not math.isclose(written, found, rel_tol=1e-14, abs_tol=1e-300)
    return found in (None, "")
