"""An in-force table's columns by our names, through a mapping."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.inputs.dates import Dating
from xladdin.core.inputs.kinds import AMOUNT, Choice, Kind
from xladdin.core.inputs.values import is_blank, is_missing, spelling
from xladdin.core.memory import require_memory
from xladdin.core.names import FUNDS
from xladdin.files.grid import MOST_ROWS, Grid
from xladdin.files.tables import NEEDED, Table
from xladdin.jobs.reserve.mapping import ExtractMapping
from xladdin.jobs.reserve.sheets import choose_sheets
from xladdin.jobs.reserve.terms import COLUMNS, TERMS

_NEEDED = ("id", "sex", "benefit")
_OPTIONAL = {name for name, term in TERMS.items() if term.may_be_missing}
_DURATIONS = {"duration_months", "issue_date"}
_OF_A_LIFE = ("id", "sex", "age", "birth_date", "issue_age")
DATING = "For SAS's days or a mainframe's digits, give the mapping a date_origin or date_format."
_SUBACCOUNT = "subaccount "
PRODUCT = "product"
_BYTES_A_ROW = 800


def or_else(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


class _Coded(Kind):
    """A choice that may also be given by one of the extract's codes."""

    def __init__(self, choice: Choice, codes: dict[str, str]) -> None:
        self._choice, self._codes = choice, {spelling(code): value for code, value in codes.items()}

    @property
    def allowed(self) -> str:
        return f"{self._choice.allowed}, or a code that the mapping translates"

    def convert(self, raw: Any, mark: str | None) -> Any:
        if spelling(raw) in self._codes:
            return self._codes[spelling(raw)]
        return self._choice.convert(raw, mark)


class _Rider(_Coded):
    """NULL and its like are a blank. None, though it is one of those, is the row's own word."""

    def convert(self, raw: Any, mark: str | None) -> Any:
        return None if is_missing(raw) and spelling(raw) != "none" else super().convert(raw, mark)


class _Product(Kind):
    """Gives a plan code's position among the products."""

    allowed = "one of the mapping's products"

    def __init__(self, codes: Iterable[str]) -> None:
        self._positions = {spelling(code): position for position, code in enumerate(codes)}

    def convert(self, raw: Any, mark: str | None) -> int:
        if spelling(raw) not in self._positions:
            raise ValueError("is not among the products")
        return self._positions[spelling(raw)]


class Extract:
    def __init__(self, grids: Sequence[Grid], mapping: ExtractMapping, has_segments: bool) -> None:
        """A mapped column is found by the extract's heading alone."""
        self.mapping = mapping
        subaccounts = {_SUBACCOUNT + heading: heading for heading in mapping.subaccounts}
        theirs = mapping.columns | subaccounts
        theirs |= {PRODUCT: mapping.product} if mapping.product else {}
        self._in_products = {name for terms in mapping.products.values() for name in terms}
        taken, given = set(map(spelling, theirs.values())), theirs | mapping.values
        plain = [name for name in COLUMNS if name not in given and spelling(name) not in taken]
        if not has_segments and "segment" in plain:
            plain.remove("segment")  # many extracts have one that means something else
        # A heading that serves two of our columns may be typed in two ways.
        spelt = {spelling(heading): heading for heading in theirs.values()}
        theirs = {name: spelt[spelling(heading)] for name, heading in theirs.items()}
        wanted = dict(zip(plain, plain, strict=True)) | theirs
        # A column that chooses the rows may be one of those too, by either of its names.
        aliases = {spelling(x): heading for x, heading in wanted.items()}
        aliases |= {spelling(heading): heading for heading in wanted.values()}
        choosing = {heading: aliases.get(spelling(heading), heading) for heading in mapping.keep}
        headings = dict.fromkeys([*wanted.values(), *choosing.values()], ())
        of_a_life = {wanted[name] for name in _OF_A_LIFE if name in wanted}
        sheets = choose_sheets(grids, headings, of_a_life, mapping.sheet)
        self.unread_sheets, self.warnings = sheets.unread, sheets.warnings
        self.table = table = Table.under(sheets.table)
        found = table.columns
        ours = {name: found[heading] for name, heading in wanted.items() if heading in found}
        known, by_fund = {*ours, *mapping.values, *self._in_products}, {*FUNDS, *subaccounts}
        self.by_code = {"account_value", "fund"} <= known and not ours.keys() & by_fund
        """Whether each row has one account value, with the code of its fund or subaccount."""
        needed = [theirs[name] for name in theirs if not (self.by_code and name in subaccounts)]
        lacking = (name for name in _NEEDED if name not in {*given, *self._in_products})
        advice = "" if theirs else "If your extract has other headings, give them in a mapping."
        table.require(dict.fromkeys([*needed, *lacking]), advice)
        table.require(choosing.values(), "The mapping chooses rows by it.")
        self.keep_columns = {name: found[heading] for name, heading in choosing.items()}
        self.unusual: dict[str, Problem] = {}
        """The warning of each column, of those read so far, that has an unusual value."""
        table.columns = {name: at for name, at in ours.items() if name != "fund" or self.by_code}
        table.optional = _OPTIONAL | (_DURATIONS if ours.keys() >= _DURATIONS else set())
        table.dating, table.about_dates = Dating(mapping.date_origin, mapping.date_format), DATING
        if any(table.dating) and not any(name.endswith("_date") for name in ours):
            key = "date_origin" if mapping.date_origin else "date_format"
            unused = "This is not used, as no column of dates is read."
            self.warnings.append(about(("basis", "mapping", key), unused))
        table.require_rows()
        if len(table.rows) > MOST_ROWS:
            raise InputError(Problem(self.source, f"The limit is {MOST_ROWS:,} rows."))
        require_memory(_BYTES_A_ROW * len(table.rows), self.source, "Split the block, or group it.")

    @cached_property
    def source(self) -> str:
        return str(self.table.grid)

    @property
    def unread_headings(self) -> dict[int, str]:
        choosing = self.keep_columns.values()
        return {at: text for at, text in self.table.unused_columns.items() if at not in choosing}

    def only(self, rows: Sequence[int]) -> "Extract":
        """Some rows, whose faults are no concern of the rest's."""
        part = copy(self)
        part.table, part.unusual = replace(self.table, rows=rows, problems=[]), {}
        return part

    def has(self, *names: str) -> bool:
        given = (self.table.columns, self.mapping.values, self._in_products)
        return any(name in each for name in names for each in given)

    def kind(self, name: str) -> Any:
        if name == PRODUCT:
            return _Product(self.mapping.products)
        kind, coded = COLUMNS.get(name, COLUMNS["US"]), _Rider if name == "living" else _Coded
        return coded(kind, self.mapping.codes.get(name, {})) if isinstance(kind, Choice) else kind

    @cached_property
    def _products(self) -> Ints:
        """Each row's product, by position. A row with none has the position after the last."""
        found = self.table.parse(PRODUCT, self.kind(PRODUCT), None)
        return np.array([len(self.mapping.products) if at is None else at for at in found])

    def _by_product(self, name: str) -> list[Any]:
        """For each of those positions, what stands where a row has no value of its own."""
        products = (*self.mapping.products.values(), {})
        return [terms.get(name, self.mapping.values.get(name)) for terms in products]

    def _blame_blanks(self, rows: Any, name: str) -> None:
        self.blame(rows, name, "This is blank, and the row's product does not give it.", True)

    def or_default(self, name: str) -> Floats:
        return self.numbers(name, TERMS[name].blank)

    def numbers(self, name: str, blank: float = np.nan) -> Floats:
        if name not in self._in_products:
            return self._own_numbers(name, blank)
        given = np.array(self._by_product(name), float)[self._products]
        own = self._own_numbers(name, np.nan) if name in self.table.columns else given
        if blank is NEEDED:
            self._blame_blanks(np.isnan(own) & np.isnan(given), name)
        return or_else(or_else(own, given), np.nan if blank is NEEDED else blank)

    def _own_numbers(self, name: str, blank: float) -> Floats:
        if name not in self.table.columns:
            return np.full(len(self.table.rows), self.mapping.values.get(name, blank), float)
        numbers = self.table.numbers(name, self.kind(name), blank)
        self.note_unusual(name, name, numbers)
        small = self.kind(name) is AMOUNT and (numbers > 0) & (numbers < 1000)
        if np.any(small) and (text := self.table.point_in_doubt(name)):
            read = (
                f"{text.strip()} is read with a decimal point. If it parts thousands, take it out"
            )
            self.unusual["points"] = Problem(self.source, f"In {name}, {read}.")
        return numbers

    def note_unusual(self, name: str, kind_of: str, numbers: Floats) -> None:
        """`numbers` come from the column `name`, and are of the kind of the column `kind_of`."""
        kind = self.kind(kind_of)
        if kind.usual and (rows := kind.is_unusual(numbers) & np.isfinite(numbers)).any():
            clause = f"{name} is {kind.as_understood(numbers[rows][0])}"
            self.unusual[name] = next(self.doubt(rows, clause))

    def unchecked(self, name: str) -> Floats:
        """A column that is only compared with others. A bad value is NaN, and no refusal."""
        if name not in self.table.columns:
            return self.numbers(name)
        return replace(self.table, problems=[]).numbers(name, self.kind(name), np.nan)

    def values(self, name: str, blank: Any = NEEDED, kind: Kind | None = None) -> list[Any]:
        if name not in self._in_products:
            return self._own_values(name, blank, kind)
        by_product, otherwise = self._by_product(name), None if blank is NEEDED else blank
        found = [by_product[product] for product in self._products.tolist()]
        if name in self.table.columns:
            own = self._own_values(name, None, kind)
            found = [given if its is None else its for its, given in zip(own, found, strict=True)]
        if blank is NEEDED:
            self._blame_blanks([value is None for value in found], name)
        return [otherwise if value is None else value for value in found]

    def _own_values(self, name: str, blank: Any, kind: Kind | None) -> list[Any]:
        if name not in self.table.columns:
            return [self.mapping.values.get(name, blank)] * len(self.table.rows)
        if name.endswith("_date"):
            return self.table.dates(name, blank)
        return self.table.parse(name, kind or self.kind(name), blank)

    def positions(self, name: str, choices: Sequence[Any], blank: Any = None) -> Ints:
        """Each row's choice as its position among these, or else -1."""
        if not self.has(name):
            return np.full(len(self.table.rows), -1)
        found = {choice: position for position, choice in enumerate(choices)}
        return np.array([found.get(value, -1) for value in self.values(name, blank)], np.int64)

    def flags(self, name: str) -> Any:
        return self.positions(name, (True,)) == 0

    def marked_missing(self, name: str) -> Any:
        """Rows that say NULL or the like, where no product gives the value."""
        if name not in self.table.columns:
            return False
        raw = self.table.raw(name)
        marks = {value for value in set(raw) if is_missing(value) and not is_blank(value)}
        return bool(marks) and np.isnan(self.numbers(name)) & [value in marks for value in raw]

    def strays(self, name: str, values: Floats, used: Any) -> Any:
        """Rows with a value that they do not use.

        Some extracts fill in every row, and some columns serve both benefits.
        """
        given = values > 0
        return given & ~used & (self.has_own_column(name) and not (given.all() and used.any()))

    def has_own_column(self, name: str) -> bool:
        columns = self.table.columns
        return name in columns and list(columns.values()).count(columns[name]) == 1

    def rows_without_product(self) -> Any:
        return PRODUCT in self.table.columns and self._products == len(self.mapping.products)

    def blame(self, rows: Any, name: str, message: str, is_blank: bool = False) -> None:
        """Note a problem in each of these rows that has none yet, as one slip can lead to more.

        With `is_blank`, only a problem in the same column hides it: no slip causes a blank.
        """
        column = self.table.columns.get(name) if is_blank else None
        noted = {cell.row for cell, _ in self.table.problems if column in (None, cell.column)}
        for index in np.flatnonzero(rows).tolist():
            if self.table.rows[index] not in noted:
                self.table.blame(index, name, message)

    def doubt(self, rows: Any, clause: str) -> Iterator[Problem]:
        """One warning for all of these rows, if there are any."""
        if len(found := np.flatnonzero(rows)):
            where = self.table.grid.row_name(self.table.rows[found[0]])
            more = f" and {len(found) - 1:,} more" * (len(found) > 1)
            yield Problem(self.source, f"In {where}{more}, {clause}.")

    def accounts(self) -> Floats:
        """Each row's value in each fund, (row, fund). The fixed account is in none of them."""
        mixes = {
            name: [shares.get(fund, 0) for fund in FUNDS]
            for name, shares in self.mapping.subaccounts.items()
        }
        if self.by_code:
            mixes = dict(zip(FUNDS, np.eye(len(FUNDS)).tolist(), strict=True)) | mixes
            kind = _Coded(
                Choice({name: name for name in mixes}), self.mapping.codes.get("fund", {})
            )
            codes = self.values("fund", kind=kind)
            rows = {name: row for row, name in enumerate(mixes)}
            shares = np.array(list(mixes.values()))[[rows.get(code, 0) for code in codes]]
            in_funds = self.numbers("account_value", NEEDED) - self.or_default("fixed_account")
            self.blame(in_funds < -0.005, "fixed_account", "This is above the whole account_value.")
            return np.asarray(np.maximum(in_funds, 0)[:, None] * shares)
        accounts = np.column_stack([self.numbers(fund, 0) for fund in FUNDS])
        for heading, mix in mixes.items():
            accounts += np.outer(self.numbers(_SUBACCOUNT + heading, 0), mix)
        return accounts

    def cells(self) -> Grid:
        """The grid, for a copy that does not count days from 1904."""
        grid, columns = self.table.grid, self.table.columns
        if not grid.from_1904 or self.table.dating != Dating():
            return grid
        dated = {column for name, column in columns.items() if name.endswith("_date")}
        rows = [
            [grid.as_if_1900(value) if at in dated else value for at, value in enumerate(cells)]
            for cells in grid.rows
        ]
        return replace(grid, rows=rows, from_1904=False)
