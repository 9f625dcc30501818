"""An in-force table's columns by our names, through a mapping."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem
from xladdin.core.kinds import Choice, Kind
from xladdin.core.memory import require_room
from xladdin.core.names import FUNDS
from xladdin.core.values import as_text, check_cell, is_missing, spelling
from xladdin.files.grid import MOST_ROWS, Grid
from xladdin.files.tables import NEEDED, Table
from xladdin.jobs.reserve.mapping import COLUMNS, ExtractMapping

_NEEDED = ("id", "sex", "benefit", "guarantee")
# Here a blank means "does not apply". Elsewhere it is 0 or 1, which NA or NULL may not be.
_OPTIONAL = {
    "age", "birth_date", "issue_age", "ratchet_base", "rollup_rate", "rollup_cap", "freeze_age",
    "maturity_age", "maturity_date", "withdrawal_adjustment",
}  # fmt: skip
_DURATIONS = {"duration_months", "issue_date"}
_SUBACCOUNT = "subaccount "
_BYTES_A_ROW = 600


class _Coded(Kind):
    """A choice that may also be given by one of the extract's codes."""

    def __init__(self, choice: Choice, codes: dict[str, str]) -> None:
        self._choice, self._codes = choice, {spelling(code): value for code, value in codes.items()}

    @property
    def allowed(self) -> str:
        return f"{self._choice.allowed}, or a code that the mapping translates"

    def convert(self, raw: Any, mark: str | None) -> Any:
        return self._codes.get(spelling(raw)) or self._choice.convert(raw, mark)


class Extract:
    def __init__(self, grids: Sequence[Grid], mapping: ExtractMapping) -> None:
        """A mapped column is found by the extract's heading alone."""
        self.mapping = mapping
        subaccounts = {_SUBACCOUNT + heading: heading for heading in mapping.subaccounts}
        theirs = mapping.columns | subaccounts
        taken, given = set(map(spelling, theirs.values())), theirs | mapping.values
        plain = [name for name in COLUMNS if name not in given and spelling(name) not in taken]
        self.table = table = Table.find(grids, dict.fromkeys([*plain, *theirs.values()], ()))
        found = table.columns
        wanted = dict(zip(plain, plain, strict=True)) | theirs
        ours = {name: found[heading] for name, heading in wanted.items() if heading in found}
        self.by_code = {"account_value", "fund"} <= {*ours, *mapping.values} and not (
            ours.keys() & {*FUNDS, *subaccounts}
        )
        """Whether each row has one account value, with the code of its fund or subaccount."""
        needed = [*(mapping.columns if self.by_code else theirs).values()]
        table.require([*needed, *(name for name in _NEEDED if name not in given)])
        table.columns = {name: at for name, at in ours.items() if name != "fund" or self.by_code}
        table.optional = _OPTIONAL | (_DURATIONS if ours.keys() >= _DURATIONS else set())
        table.require_rows()
        if len(table.rows) > MOST_ROWS:
            raise InputError(Problem(self.source, f"The limit is {MOST_ROWS:,} rows."))
        require_room(_BYTES_A_ROW * len(table.rows), self.source, "Split the block, or group it.")

    @cached_property
    def source(self) -> str:
        return str(self.table.grid)

    def has(self, *names: str) -> bool:
        return any(name in self.table.columns or name in self.mapping.values for name in names)

    def kind(self, name: str) -> Any:
        kind = COLUMNS.get(name, COLUMNS["US"])
        return _Coded(kind, self.mapping.codes.get(name, {})) if isinstance(kind, Choice) else kind

    def numbers(self, name: str, blank: float = np.nan) -> Floats:
        if name not in self.table.columns:
            return np.full(len(self.table.rows), self.mapping.values.get(name, blank), float)
        return self.table.numbers(name, self.kind(name), blank)

    def unchecked(self, name: str) -> Floats:
        """Of a column that is only compared with others, with NaN for whatever is no good."""
        if name not in self.table.columns:
            return self.numbers(name)
        return replace(self.table, problems=[]).numbers(name, self.kind(name), np.nan)

    def values(self, name: str, blank: Any = NEEDED) -> list[Any]:
        if name not in self.table.columns:
            return [self.mapping.values.get(name, blank)] * len(self.table.rows)
        if name.endswith("_date"):
            return self.table.dates(name, blank)
        return self.table.parse(name, self.kind(name), blank)

    def blame(self, rows: Any, name: str, message: str) -> None:
        """Note a problem in each of these rows that has none yet, as one slip can lead to more."""
        noted = {cell.row for cell, _ in self.table.problems}
        for index in np.flatnonzero(rows).tolist():
            if self.table.rows[index] not in noted:
                self.table.blame(index, name, message)

    def doubt(self, rows: Any, clause: str) -> Iterator[Problem]:
        """One warning for all of these rows, if there are any."""
        if len(found := np.flatnonzero(rows)):
            where = f"row {self.table.rows[found[0]] + 1}"
            more = f" and {len(found) - 1:,} more" * (len(found) > 1)
            yield Problem(self.source, f"In {where}{more}, {clause}.")

    def accounts(self) -> Floats:
        """(row, fund)"""
        mixes = {
            name: [shares.get(fund, 0) for fund in FUNDS]
            for name, shares in self.mapping.subaccounts.items()
        }
        if self.by_code:
            mixes = dict(zip(FUNDS, np.eye(len(FUNDS)).tolist(), strict=True)) | mixes
            kind = _Coded(
                Choice({name: name for name in mixes}), self.mapping.codes.get("fund", {})
            )
            in_table = "fund" in self.table.columns
            codes = self.table.parse("fund", kind) if in_table else self.values("fund")
            rows = {name: row for row, name in enumerate(mixes)}
            shares = np.array(list(mixes.values()))[[rows.get(code, 0) for code in codes]]
            return np.asarray(self.numbers("account_value", NEEDED)[:, None] * shares)
        accounts = np.column_stack([self.numbers(fund, 0) for fund in FUNDS])
        for heading, mix in mixes.items():
            accounts += np.outer(self.numbers(_SUBACCOUNT + heading, 0), mix)
        return accounts

    def leave_out(self) -> dict[str, list[Any]]:
        """Take out the rows that name some other benefit, if the mapping says to.

        A blank or an error names none.
        """
        table, kind = self.table, self.kind("benefit")
        if not self.mapping.leave_out_others:
            return _left_out([], [], [])

        def is_other(code: object) -> bool:
            try:
                check_cell(code)
            except ValueError:
                return False
            try:
                kind.parse(code)
            except ValueError:
                return not is_missing(code)
            return False

        codes = table.raw("benefit")
        others = set(filter(is_other, set(codes)))
        out = replace(
            table, rows=[row for row, code in zip(table.rows, codes, strict=True) if code in others]
        )
        table.rows = [
            row for row, code in zip(table.rows, codes, strict=True) if code not in others
        ]
        if not table.rows:
            raise InputError(Problem(str(table.grid), "No row is a GMDB. Map the benefit's codes."))
        rows = (row + 1 for row in out.rows)
        return _left_out(map(as_text, out.raw("id")), rows, map(as_text, out.raw("benefit")))


def _left_out(
    ids: Iterable[str], rows: Iterable[int], benefits: Iterable[str]
) -> dict[str, list[Any]]:
    return {"id": list(ids), "row": list(rows), "benefit": list(benefits)}
