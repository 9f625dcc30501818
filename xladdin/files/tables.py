"""The one reader of tables, from cells or files, as people really save them."""

import os
import re
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.inputs import values
from xladdin.core.inputs.dates import Dating
from xladdin.core.inputs.kinds import Kind, Number
from xladdin.files.archives import only_file_in
from xladdin.files.delimited import read_delimited
from xladdin.files.formats import HEAD_BYTES, refuse_other_formats
from xladdin.files.grid import Cell, Grid
from xladdin.files.headings import Headed, Headings, sheets_in_words, sheets_with
from xladdin.files.workbooks import SavedBook, is_workbook

NEEDED: Any = object()
"""In the place of a default: a blank is refused."""

TOTALS = re.compile(r"((grand |sub-? ?)?totals?|sum)( (of|for) .*)?:?", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]?(in )?([$€£%].*|usd|dollars|years?|yrs|months?|p\.?a\.?|[ymd/-]{6,10}|-)[)\]]?",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 200
_MOST_EXPLAINED = 10_000


def grids_from(source: Any, name: str) -> list[Grid]:
    """The rows of a file, of a DataFrame, or of a list of rows that was passed as `name`."""
    if isinstance(source, Grid):
        return [source]
    if isinstance(source, str | os.PathLike):
        return read_grids(Path(source))
    if hasattr(source, "to_numpy") and hasattr(source, "columns"):
        index = [name for name in source.index.names if name is not None and name not in source]
        source = source.reset_index(index) if index else source
        # pandas shows a blank as NaN.
        cells = source.astype(object).where(source.notna(), None).to_numpy().tolist()
        return [Grid([list(source.columns), *cells], name, index_columns=len(index))]
    try:
        return [Grid([list(row) for row in source], name)]
    except TypeError:
        raise InputError(
            Problem(name, "This is not a file, a DataFrame or a list of rows.")
        ) from None


def read_grids(path: Path, is_ragged: bool = False) -> list[Grid]:
    """The rows of a delimited text file or a Parquet file, or those of each sheet of a workbook.

    Any of them may be the only file in an archive. Text that `is_ragged` may have very long rows.
    """
    file = only_file_in(path)
    head = file.read(HEAD_BYTES)
    if head.startswith(b"PAR1"):
        from xladdin.files.parquet import read_table

        return [read_table(file)]
    if not is_workbook(head):
        refuse_other_formats(head, file.source)
        return [read_delimited(file, is_ragged)]
    book = SavedBook(file)
    grids = [replace(book.grid(sheet), source=file.source) for sheet in book.sheet_names]
    return grids or [Grid([], file.source)]


@dataclass
class Table:
    """Named columns of some rows of a grid. Bad values gather in `problems` until `check`.

    In the columns that are `optional`, a mark such as NA or NULL is a blank. `about_dates` follows
    the refusal of a number as a date.
    """

    grid: Grid
    columns: Mapping[str, int]
    rows: Sequence[int]
    problems: list[tuple[Cell, Problem]] = field(default_factory=list)
    headings: Sequence[object] = ()
    first_row: int = 0
    optional: Container[str] = ()
    dating: Dating = field(default_factory=Dating)
    about_dates: str = ""

    @classmethod
    def below(cls, grid: Grid, columns: Mapping[str, int], first_row: int) -> "Table":
        """The rows from `first_row` down that have anything in these columns."""
        rows = grid.filled_rows(columns.values(), first_row)
        return cls(grid, columns, rows, first_row=first_row)._if_whole()

    @classmethod
    def find(cls, grids: Sequence[Grid], headings: Headings) -> "Table":
        """The table that has the most of these headings. It must be on one sheet alone."""
        first, *others = sheets = sheets_with(grids, headings)
        if others:
            several = sheets_in_words(sheet.grid for sheet in sheets)
            message = f"The {several} each hold such a table. Hide or delete all but one."
            raise InputError(Problem(first.grid.source, message))
        return cls.under(first)

    @classmethod
    def under(cls, headed: Headed) -> "Table":
        grid, row, known = headed
        columns = dict(reversed(known))
        refuse(
            Problem(grid.place(Cell(row, column)), f"This is a second column for {name}.")
            for name, column in known
            if columns[name] != column
        )
        rows = grid.filled_rows(columns.values(), row + 1)
        # Reports that were printed in pages, or files that were joined, repeat their headings.
        if rows and len(repeats := grid.rows_like(row)) > 1:
            rows = [index for index in rows if index not in repeats]
        headings = grid.rows[row] if known else ()
        table = cls(grid, columns, rows, headings=headings, first_row=row + 1)
        table._check_widths()
        return table._if_whole() if known else table

    def _if_whole(self) -> "Table":
        self.grid.refuse_merged(self.rows, self.columns.values())
        count, stated = len(self.rows), self.grid.stated_rows
        if stated and stated.number != count:
            fault = f"{stated.where} says {stated.number:,} rows, and there are {count:,}."
            cause = "Is the file cut off?" if count < stated.number else "Were rows added to it?"
            raise InputError(Problem(str(self.grid), f"{fault} {cause}"))
        return self

    def _check_widths(self) -> None:
        """In a text file, a stray delimiter or a cut-off end would put values in the wrong
        place."""
        if self.grid.sheet or not self.rows:
            return
        width, lengths = len(self.headings), self.grid.lengths(self.rows)
        beyond = range(width, int(lengths.max()))
        overfull = set(self.grid.filled_rows(beyond, self.first_row) if beyond else ())
        for row in overfull.intersection(self.rows) if overfull else ():
            cell, advice = Cell(row, width), "Put quotes around a value with a comma in it."
            self._note(cell, "", f"This row has more values than there are headings. {advice}")
        last, least = int(lengths[-1]), lengths[:-1].min() if len(lengths) > 1 else width
        if last <= max(self.columns.values()) < least:
            self._note(
                Cell(self.rows[-1], last), "", "The last row stops here. Is the file cut off?"
            )

    @property
    def unused_columns(self) -> dict[int, str]:
        """Their headings, by position."""
        used = set(self.columns.values())
        texts = (values.tidy(values.as_text(heading)) for heading in self.headings)
        return {column: text for column, text in enumerate(texts) if text and column not in used}

    def require_rows(self) -> None:
        if not self.rows:
            raise InputError(Problem(str(self.grid), "There are no rows under the headings."))

    def require(self, names: Iterable[str], advice: str = "") -> None:
        if missing := [name for name in names if name not in self.columns]:
            message = f"No column is headed {', '.join(missing)}. {advice}".strip()
            raise InputError(Problem(str(self.grid), message))

    def raw(self, name: str) -> list[Any]:
        """A column's values. A column that the table lacks is all blank."""
        if name not in self.columns:
            return [None] * len(self.rows)
        return self.grid.column(self.columns[name], self.rows)

    def distinct(self, name: str) -> Iterable[Any]:
        return self.grid.distinct(self.columns[name], self.rows) if name in self.columns else [None]

    def parse(self, name: str, kind: Kind, blank: Any = NEEDED) -> list[Any]:
        """A column's clean values, with None for each bad one, and `blank` for each blank one."""
        mark = self._mark(name) if isinstance(kind, Number) else None
        return self._each(name, lambda raw: kind.parse(raw, mark), blank)

    def numbers(self, name: str, kind: Number, blank: float = NEEDED) -> Floats:
        """As `parse`, with NaN for each bad value, and fast enough for a million rows."""
        mark, numbers = self._mark(name), None
        if name in self.columns and mark != ",":
            numbers = self.grid.plain_numbers(self.columns[name], self.rows)
        if numbers is None:
            numbers = np.full(len(self.rows), np.nan)
        # Nearly all are plain and within their limits by now. The rest take the slow way.
        others = np.flatnonzero(~kind.accepts(numbers)).tolist()
        rest = replace(self, rows=[self.rows[index] for index in others])

        numbers[others] = np.array(
            rest._each(name, lambda one: kind.parse(one, mark), blank), float
        )
        return numbers

    def dates(self, name: str, blank: Any = NEEDED) -> list[date | None]:
        """A column's dates. The column, or else the table, decides what 03/04/1960 is."""
        if (day_first := self.dating.day_comes_first) is None:
            day_first = values.day_comes_first(chain(self.raw(name), self._sample))

        def parse(raw: object) -> date:
            try:
                return self.dating.parse(raw, day_first)
            except ValueError as error:
                is_number = values.as_text(raw).strip("-. ").replace(".", "").isdecimal()
                advice = f" {self.about_dates}".rstrip() * is_number
                raise ValueError(f"{values.quoted(raw) or 'A blank'} {error}.{advice}") from None

        with values.counting_days(True) if self.grid.from_1904 else nullcontext():
            return self._each(name, parse, blank)

    def blame(self, index: int, name: str, message: str | ValueError) -> None:
        """Note a problem with a column's value in the table's `index`-th row."""
        column = self.columns.get(name)
        if column is None:
            self._note(Cell(self.rows[index], min(self.columns.values())), name, message)
        else:
            heading = values.tidy(values.as_text(self.headings[column])) if self.headings else name
            self._note(Cell(self.rows[index], column), heading, message)

    def check(self) -> None:
        """Refuse the table if any problem has been noted, listing them in reading order."""
        in_order = dict.fromkeys(sorted(self.problems, key=lambda noted: noted[0]))
        strays = {row: self._stray(row) for row in {cell.row for cell, _ in in_order}}
        refuse(strays[cell.row] or problem for cell, problem in in_order)

    def _stray(self, row: int) -> Problem | None:
        """One problem in the place of all that a row of totals or of units has."""
        first = min(self.columns.values())
        if row not in self.rows[:1] and len(self.problems) > _MOST_EXPLAINED:
            return None
        texts = [values.tidy(values.as_text(cell)) for cell in self.grid.rows[row]]
        filled, what = list(filter(None, texts)), None
        if filled and TOTALS.fullmatch(filled[0]):
            what = "totals"
        elif row in self.rows[:1] and any(map(_UNIT.fullmatch, filled)):
            what = None if re.search("[1-9]", "".join(filled)) else "units"
        message = f"This looks like a row of {what}. Take it out."
        return Problem(self.grid.place(Cell(row, first)), message) if what else None

    def _note(self, cell: Cell, heading: str, message: str | ValueError) -> None:
        self.problems.append((cell, Problem.of(self.grid.place(cell, heading), message)))

    @cached_property
    def _sample(self) -> list[object]:
        rows = self.rows[:_SAMPLE_ROWS]
        return [self.grid[Cell(row, column)] for row in rows for column in self.columns.values()]

    def point_in_doubt(self, name: str) -> str | None:
        """A value such as 70.000, if nothing in the table shows that its point is a decimal one."""
        if self._mark(name):
            return None
        return next(self.grid.marked(self.columns[name], self.rows), None)

    def _mark(self, name: str) -> str | None:
        """The column, or else the table, decides what 1,234 is."""
        marked = self.grid.marked(self.columns[name], self.rows) if name in self.columns else ()
        return values.decimal_mark(marked) or self._usual_mark

    @cached_property
    def _usual_mark(self) -> str | None:
        return values.decimal_mark(self._sample)

    def _each(self, name: str, parse: Callable[[object], Any], blank: Any) -> list[Any]:
        """Columns of codes and dates repeat themselves, so each distinct value is parsed once."""
        is_blank = values.is_missing if name in self.optional else values.is_blank
        keys = raw = self.raw(name)
        if not set(map(type, raw)) <= {str, type(None)}:
            # To a dictionary 1, 1.0 and True are one key, and a list is none.
            keys = [(type(x), x if isinstance(x, Hashable) else at) for at, x in enumerate(raw)]
        known: dict[object, Any] = dict(zip(keys, raw, strict=True))
        faults: dict[object, ValueError] = {}
        for key, value in known.items():
            try:
                known[key] = blank if blank is not NEEDED and is_blank(value) else parse(value)
            except ValueError as error:
                known[key], faults[key] = None, error.with_traceback(None)
        for index, key in enumerate(keys) if faults else ():
            if key in faults:
                self.blame(index, name, faults[key])
        return list(map(known.__getitem__, keys))
