"""Reading a block of contracts. Every bad row is found before any work starts."""

import calendar
import difflib
import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem
from xladdin.core.kinds import Choice, Kind
from xladdin.core.memory import require_room
from xladdin.core.mortality import SEXES
from xladdin.core.names import FUNDS
from xladdin.core.values import as_text, check_cell, is_blank, spelling
from xladdin.files.grid import MOST_ROWS, Grid
from xladdin.files.result_tables import write_grid
from xladdin.files.run_record import COPY, array_digest
from xladdin.files.staging import Staging
from xladdin.files.tables import NEEDED, Table, grids_from
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import no_start
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.mapping import COLUMNS, ExtractMapping
from xladdin.jobs.sources import is_path
from xladdin.reserves.contracts import AGE_SLACK, Contracts

_NEEDED = ("id", "sex", "benefit", "guarantee")
_SUBACCOUNT = "subaccount "
# How alike a heading must be to one of ours to be taken for a slip.
_SLIP = 0.85
_BYTES_A_ROW = 600


@dataclass(frozen=True, eq=False)
class InForce:
    """A block of contracts.

    Attributes:
        left_out: The id, row and benefit of each row that is not a GMDB.
        origin: The file that they were read from; or else their cells, for a run to keep a copy.
    """

    source: str
    ids: list[str]
    rows: Sequence[int]
    contracts: Contracts
    left_out: dict[str, list[Any]]
    origin: Path | Grid

    def record(self, staging: Staging, job: str) -> dict[str, str]:
        """What run.json says of them. Contracts from no file are copied beside it."""
        entry = {
            "source": self.source,
            "contracts_sha256": array_digest(*self.contracts),
            "ids_sha256": hashlib.sha256("\n".join(self.ids).encode(errors="replace")).hexdigest(),
        }
        if isinstance(self.origin, Path):
            return entry | {"path": str(self.origin)}
        write_grid(staging, name := f"{job}_inforce{COPY}.csv", self.origin)
        return entry | {"copy": name}


class _Coded(Kind):
    """A choice that may also be given by one of the extract's codes."""

    def __init__(self, choice: Choice, codes: dict[str, str]) -> None:
        self._choice, self._codes = choice, {spelling(code): value for code, value in codes.items()}

    @property
    def allowed(self) -> str:
        return f"{self._choice.allowed}, or a code that the mapping translates"

    def convert(self, raw: Any, mark: str | None) -> Any:
        return self._codes.get(spelling(raw)) or self._choice.convert(raw, mark)


class _Reader:
    """A table's columns by our names, through a mapping."""

    def __init__(self, table: Table, mapping: ExtractMapping) -> None:
        self.table, self.mapping = table, mapping

    def has(self, *names: str) -> bool:
        return any(name in self.table.columns or name in self.mapping.values for name in names)

    def kind(self, name: str) -> Any:
        kind = COLUMNS.get(name, COLUMNS["US"])
        return _Coded(kind, self.mapping.codes.get(name, {})) if isinstance(kind, Choice) else kind

    def numbers(self, name: str, blank: float = np.nan) -> Floats:
        if name not in self.table.columns:
            return np.full(len(self.table.rows), self.mapping.values.get(name, blank), float)
        return self.table.numbers(name, self.kind(name), blank)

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


def read_inforce(given: Any, basis: Basis, start: int | None, context: Context) -> InForce:
    """From a file, a DataFrame or rows."""
    mapping = basis.mapping
    reader = _Reader(_find(grids_from(given, "inforce"), mapping), mapping)
    _check_headings(reader, context)
    left_out = _leave_out(reader) if mapping.leave_out_others else _left_out([], [], [])
    table = reader.table
    ids = reader.values("id")
    contracts = _contracts(reader, _valuation_dates(reader, basis, start))
    _check_ages(reader, contracts, basis)
    table.check()
    source = str(table.grid)
    if len(set(ids)) < len(ids):
        again = Counter(ids).most_common(1)[0][0]
        context.warn(Problem(source, f"Some ids are on several rows, such as {again}. All count."))
    if left_out["id"]:
        left = f"{len(left_out['id']):,} rows are not GMDBs, and are left out"
        context.warn(Problem(source, f"{left}. left_out.csv lists them."))
    origin = Path(given).absolute() if is_path(given) else table.grid
    return InForce(source, ids, [row + 1 for row in table.rows], contracts, left_out, origin)


def _valuation_dates(reader: _Reader, basis: Basis, start: int | None) -> list[date | None]:
    today = basis.valuation_date
    if start and not today:
        year, month = divmod(start, 100)
        today = date(year, month, calendar.monthrange(year, month)[1])
    if not today and reader.has("birth_date", "issue_date", "maturity_date"):
        if not reader.has("valuation_date"):
            raise no_start("the contracts' dates")
        return reader.values("valuation_date")
    return reader.values("valuation_date", today)


def _find(grids: Sequence[Grid], mapping: ExtractMapping) -> Table:
    """The table, with a mapped column found by the extract's heading alone."""
    theirs = mapping.columns | {_SUBACCOUNT + heading: heading for heading in mapping.subaccounts}
    taken = set(map(spelling, theirs.values()))
    plain = [n for n in COLUMNS if n not in theirs | mapping.values and spelling(n) not in taken]
    table = Table.find(grids, dict.fromkeys([*plain, *theirs.values()], ()))
    table.require(
        [*theirs.values(), *(name for name in _NEEDED if name not in theirs | mapping.values)]
    )
    found = {name: table.columns[name] for name in plain if name in table.columns}
    table.columns = found | {name: table.columns[heading] for name, heading in theirs.items()}
    table.require_rows()
    if len(table.rows) > MOST_ROWS:
        raise InputError(Problem(str(table.grid), f"The limit is {MOST_ROWS:,} rows."))
    require_room(_BYTES_A_ROW * len(table.rows), str(table.grid), "Split the block, or group it.")
    return table


def _check_headings(reader: _Reader, context: Context) -> None:
    """A misspelt heading would leave its column at the default, so none passes in silence."""
    table, source = reader.table, str(reader.table.grid)
    absent = {spelling(name): name for name in COLUMNS if not reader.has(name)}
    slips = [
        Problem(source, f"The column {heading} is not read. Did you mean {absent[close[0]]}?")
        for heading in table.unused_headings
        if (close := difflib.get_close_matches(spelling(heading), absent, 1, _SLIP))
    ]
    if reader.mapping.is_empty and slips:
        raise InputError(*slips)
    if not reader.has("age", "birth_date"):
        raise InputError(Problem(source, "No column is headed age or birth_date."))
    if not (reader.has(*FUNDS) or reader.mapping.subaccounts):
        raise InputError(Problem(source, f"No column is headed as a fund: {', '.join(FUNDS)}."))
    if reader.mapping.is_empty and table.unused_headings:
        slips = [
            Problem(source, f"These columns are not read: {', '.join(table.unused_headings)}.")
        ]
    for slip in slips:
        context.warn(slip)


def _left_out(
    ids: Iterable[str], rows: Iterable[int], benefits: Iterable[str]
) -> dict[str, list[Any]]:
    return {"id": list(ids), "row": list(rows), "benefit": list(benefits)}


def _leave_out(reader: _Reader) -> dict[str, list[Any]]:
    """Take out the rows that name some other benefit. A blank or an error names none."""
    table, kind = reader.table, reader.kind("benefit")

    def is_other(code: object) -> bool:
        try:
            check_cell(code)
        except ValueError:
            return False
        try:
            kind.parse(code)
        except ValueError:
            return not is_blank(code)
        return False

    codes = table.raw("benefit")
    others = set(filter(is_other, set(codes)))
    out = replace(
        table, rows=[row for row, code in zip(table.rows, codes, strict=True) if code in others]
    )
    table.rows = [row for row, code in zip(table.rows, codes, strict=True) if code not in others]
    if not table.rows:
        raise InputError(Problem(str(table.grid), "No row is a GMDB. Map the benefit's codes."))
    rows = (row + 1 for row in out.rows)
    return _left_out(map(as_text, out.raw("id")), rows, map(as_text, out.raw("benefit")))


def _contracts(reader: _Reader, today: list[date | None]) -> Contracts:
    benefit = np.array([value or "" for value in reader.values("benefit")])
    rolls_up, ratchets = (
        np.isin(benefit, ("rollup", "greater")),
        np.isin(benefit, ("ratchet", "greater")),
    )
    guarantee, rollup_rate = reader.numbers("guarantee", NEEDED), reader.numbers("rollup_rate")
    born = reader.values("birth_date", None)
    age = _or_else(reader.numbers("age"), _years_between(born, today))
    months_held = np.floor(
        12 * _years_between(reader.values("issue_date", None), today) + AGE_SLACK
    )
    maturity = age + _years_between(today, reader.values("maturity_date", None))
    contracts = Contracts(
        lives=reader.numbers("count", 1),
        sex=np.array([sex == SEXES[1] for sex in reader.values("sex")], np.int64),
        age=age,
        duration=_or_else(_or_else(reader.numbers("duration_months"), months_held), 0).astype(
            np.int64
        ),
        rollup_base=np.where(benefit == "ratchet", 0, guarantee),
        rollup_rate=np.where(rolls_up, rollup_rate, 0),
        rollup_cap=reader.numbers("rollup_cap", np.inf),
        ratchet_base=np.where(ratchets, _or_else(reader.numbers("ratchet_base"), guarantee), 0),
        ratchets=ratchets.astype(np.int64),
        freeze_age=reader.numbers("freeze_age", 80),
        maturity_age=_or_else(_or_else(reader.numbers("maturity_age"), maturity), 95),
        company_fee=reader.numbers("base_fee", 0) + reader.numbers("rider_fee", 0),
        fund_fee=reader.numbers("fund_fee", 0),
        withdrawal_rate=reader.numbers("withdrawal_rate", 0),
        dollar_for_dollar=np.array(
            [how == "dollar" for how in reader.values("withdrawal_adjustment", "prorata")], np.int64
        ),
        accounts=_accounts(reader),
    )
    age_column = "age" if reader.has("age") else "birth_date"
    reader.blame(np.isnan(age), age_column, "This is blank. Enter the age or the birth date.")
    reader.blame(age < 0, "birth_date", "This is after the valuation date. Give a four-digit year.")
    reader.blame(contracts.duration < 0, "issue_date", "This is after the valuation date.")
    reader.blame(rolls_up & np.isnan(rollup_rate), "rollup_rate", "This benefit needs its rate.")
    return contracts


def _accounts(reader: _Reader) -> Floats:
    accounts = np.column_stack([reader.numbers(fund, 0) for fund in FUNDS])
    for heading, shares in reader.mapping.subaccounts.items():
        held = reader.numbers(_SUBACCOUNT + heading, 0)
        accounts += np.outer(held, [shares.get(fund, 0) for fund in FUNDS])
    return accounts


def _check_ages(reader: _Reader, contracts: Contracts, basis: Basis) -> None:
    age = np.nan_to_num(contracts.age)
    months = contracts._replace(age=age).months(basis.years)
    age_column = "age" if reader.has("age") else "birth_date"
    end_column = next(
        (name for name in ("maturity_age", "maturity_date") if reader.has(name)), age_column
    )
    reader.blame(
        months < 1, end_column, "The contract has matured: its maturity age is not above its age."
    )
    first, last = np.floor(age + AGE_SLACK), np.floor(age + (months - 1) / 12 + AGE_SLACK)
    for sex in range(len(SEXES)):
        ages, held = basis.mortality.ages(sex), basis.mortality.describe_ages(sex)
        outside = (contracts.sex == sex) & ((first < ages.start) | (last >= ages.stop))
        reader.blame(
            outside, age_column, f"The projection needs ages that the table lacks: {held}."
        )


def _or_else(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _years_between(earlier: Sequence[date | None], later: Sequence[date | None]) -> Floats:
    """In calendar months and their fractions, so that an anniversary is a whole number of years."""

    def years(first: date, last: date) -> float:
        days = calendar.monthrange(last.year, last.month)[1]
        months = 12 * (last.year - first.year) + last.month - first.month
        return (months + (last.day - min(first.day, days)) / days) / 12

    pairs = zip(earlier, later, strict=True)
    return np.array([years(first, last) if first and last else np.nan for first, last in pairs])
