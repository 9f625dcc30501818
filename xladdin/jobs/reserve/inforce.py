"""Reading a block of contracts. Every bad row is found before any work starts."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.kernels.structs import Records
from xladdin.core.mortality import LAST_AGE, SEXES
from xladdin.files.grid import CellsRead, Grid
from xladdin.files.result_tables import write_grid
from xladdin.files.run_record import COPY
from xladdin.files.staging import Staging
from xladdin.files.tables import NEEDED, TOTALS, grids_from
from xladdin.jobs.context import Context
from xladdin.jobs.reserve import digests
from xladdin.jobs.reserve.ages import check_ages, warnings_of_tables
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.ended import Sign, signs_of_ending, warning_of
from xladdin.jobs.reserve.extract import Extract, or_else
from xladdin.jobs.reserve.horizon import Horizon
from xladdin.jobs.reserve.left_out import LeftOut, as_table, not_kept, unknown_benefits
from xladdin.jobs.reserve.lives import Lives
from xladdin.jobs.reserve.plan_terms import CashValues, PlanTerms
from xladdin.jobs.reserve.proportions import out_of_proportion
from xladdin.jobs.reserve.riders import Riders
from xladdin.jobs.reserve.segments import RowSegments
from xladdin.jobs.reserve.terms import USUAL_MATURITY
from xladdin.jobs.reserve.unread import check_headings, unread_columns, unread_rows, unread_terms
from xladdin.jobs.sources import is_path
from xladdin.reserves.contracts import (
    BENEFITS,
    GREATER,
    NO_BENEFIT,
    RATCHET,
    ROLLUP,
    Contracts,
)

_ONE_ROW_EACH = (
    "This id is on an earlier row, so its guarantee would count twice. "
    "Give a contract one row, with a column for each fund."
)


@dataclass(frozen=True, eq=False)
class InForce:
    """A block of contracts.

    Attributes:
        unread: The headings that were not read, each with its total if it looks like money.
        unread_sheets: The other sheets of their workbook.
        not_kept, unknown: The rows that the mapping did not keep, and those of unknown benefits.
        signs_of_ending: The columns, of those not read, which suggest that some have ended.
        origin: The file that they were read from; or else their cells, for a run to keep a copy.
        cells_read: Where the contracts are among those cells.
        unbalanced: The warning, if some row's funds do not add up to its account_value.
        cash_values: The block's, if some rows give theirs.
        funds_tie: Whether every row has an account_value, and its funds add up to that.
    """

    source: str
    ids: list[str]
    rows: Sequence[int]
    contracts: Contracts
    horizon: Horizon
    unread: dict[str, float | None]
    unread_sheets: list[str]
    not_kept: LeftOut
    unknown: LeftOut
    signs_of_ending: list[Sign]
    origin: Path | Grid
    cells_read: CellsRead
    unbalanced: Problem | None
    funds_tie: bool
    cash_values: CashValues | None
    has_standard_projection: bool

    @property
    def counts(self) -> tuple[float, int]:
        """Of the contracts, and of the rows that hold them."""
        return round(float(self.contracts.lives.sum()), 2), len(self.ids)

    @property
    def in_words(self) -> str:
        count, rows = self.counts
        in_rows = f" in {rows:,} row{'s' * (rows != 1)}" * (count != rows)
        return f"{count:,.12g} contract{'s' * (count != 1)}{in_rows}"

    @property
    def years(self) -> int:
        return self.horizon.years

    @property
    def left_out(self) -> dict[str, list[Any]]:
        return as_table(self.not_kept, self.unknown)

    @property
    def rows_left_out(self) -> int:
        return len(self.not_kept) + len(self.unknown)

    def record(self, staging: Staging, job: str, splits_fees: bool = False) -> dict[str, str]:
        """What run.json says of them. Contracts from no file are copied beside it."""
        entry = {
            "source": self.source,
            "contracts_sha256": digests.version_1(self.contracts, self.has_standard_projection),
            "terms_sha256": digests.version_2(self.contracts, splits_fees),
            "ids_sha256": hashlib.sha256("\n".join(self.ids).encode(errors="replace")).hexdigest(),
        }
        if isinstance(self.origin, Path):
            return entry | {"path": str(self.origin)}
        # With every heading, so that a repeat names the same columns as not read.
        copied = self.cells_read._replace(first_row=self.cells_read.first_row + 1).of(self.origin)
        write_grid(staging, name := f"{job}_inforce{COPY}.csv", copied)
        return entry | {"copy": name}


def read_inforce(given: Any, basis: Basis, start: int | None, context: Context) -> InForce:
    """Read a block from a file, a DataFrame or rows; unless it has been read on this basis."""
    if isinstance(given, InForce):
        return given
    extract = Extract(grids_from(given, "inforce"), basis.mapping, bool(basis.segments))
    table, source, stray_rows = extract.table, extract.source, list(unread_rows(extract))
    others, never_met = not_kept(extract)
    unknown = unknown_benefits(extract)
    context.warn_of([*extract.warnings, *never_met, *stray_rows])
    reads_statuses = bool(basis.standard_projection)
    context.warn_of(check_headings(extract, reads_statuses, bool(basis.segments)))
    ids, riders = extract.values("id"), Riders(extract, reads_statuses)
    segments, usual_end = (
        RowSegments(extract, basis),
        np.where(riders.are("glwb"), LAST_AGE, USUAL_MATURITY),
    )
    lives = Lives(extract, segments, start, usual_end)
    if TOTALS.fullmatch(ids[-1] or ""):
        table.blame(len(ids) - 1, "id", "This looks like a row of totals. Take it out.")
    if extract.by_code:
        first_rows = dict(zip(reversed(ids), reversed(range(len(ids))), strict=True))
        again = [first_rows[id_] != index for index, id_ in enumerate(ids)]
        extract.blame(again, "id", _ONE_ROW_EACH)
    plans = PlanTerms(extract, lives, riders, segments)
    contracts, doubts = _contracts(extract, lives, riders.terms(lives, segments), plans)
    unbalanced, funds_tie = _against_account_value(extract, contracts.account)
    doubts += filter(None, [unbalanced])
    if reads_statuses:
        contracts = contracts._replace(automatic_withdrawal=extract.flags("automatic_withdrawal"))
    doubts += extract.doubt(
        extract.rows_without_product(), "the product is blank, so it adds no terms"
    )
    sharing = segments.each(lambda own: own.revenue_sharing_guaranteed + own.revenue_sharing_other)
    above = "fund_fee is below the basis's revenue sharing, which should come out of it"
    doubts += extract.doubt(contracts.fund_fee < sharing - 1e-12, above)
    # A row that is already refused must not stop the search for other faults.
    usable = contracts._replace(age=np.fmax(contracts.age, 0), lives=np.fmax(contracts.lives, 0))
    usable = usable._replace(maturity_age=np.fmax(usable.maturity_age, 0))
    horizon = Horizon.of(usable, basis, start)
    riders.check(usable, horizon.years)
    doubts += check_ages(extract, lives, usable, segments, horizon.years)
    contracts = plans.with_cash_values(contracts)
    table.check()
    if basis.ledger:
        counts = np.append(contracts.lives, unknown.counts)
        accounts = np.append(contracts.account, unknown.accounts)
        basis.ledger.require_tie(counts, accounts, source)
    unread, signs = unread_columns(extract), list(signs_of_ending(extract))
    context.warn_of(warning_of(signs, source))
    named = {sign.heading for sign in signs}
    context.warn_of(unread_terms(extract, [x for x in unread if not (unread[x] or x in named)]))
    if money := [f"{name} (total {total:,.0f})" for name, total in unread.items() if total]:
        message = f"These columns look like money, and are not valued: {', '.join(money)}."
        context.warn(Problem(source, message))
    context.warn_of([*lives.doubts(), *doubts, *riders.doubts(), *extract.unusual.values()])
    context.warn_of(warning.within("basis") for warning in basis.unusual())
    context.warn_of([*plans.warnings(), *segments.warnings(contracts)])
    context.warn_of(out_of_proportion(contracts, segments, source))
    context.warn_of(warnings_of_tables(contracts, segments))
    if len(set(ids)) < len(ids):
        most = Counter(ids).most_common(1)[0][0]
        context.warn(Problem(source, f"Some ids are on several rows, such as {most}. All count."))
    if unknown:
        count = f"{len(unknown):,} rows have an unknown benefit, and are left out"
        context.warn(Problem(source, f"{count}. left_out.csv lists them."))
    read = frozenset([*table.columns.values(), *extract.keep_columns.values()])
    return InForce(
        source=source,
        ids=ids,
        rows=table.grid.row_numbers(table.rows),
        contracts=contracts,
        horizon=horizon,
        unread=unread,
        unread_sheets=[grid.sheet for grid in extract.unread_sheets],
        not_kept=others,
        unknown=unknown,
        signs_of_ending=signs,
        origin=Path(given).absolute() if is_path(given) else extract.cells(),
        cells_read=CellsRead(table.first_row - 1, read),
        unbalanced=unbalanced,
        funds_tie=funds_tie,
        cash_values=plans.cash_values,
        has_standard_projection=reads_statuses,
    )


def _contracts(
    extract: Extract, lives: Lives, riders: Records, plans: PlanTerms
) -> tuple[Contracts, list[Problem]]:
    """The contracts, and the warnings that their amounts raise."""
    benefits = extract.positions("benefit", BENEFITS, NEEDED)
    rolls_up, ratchets = (np.isin(benefits, (kind, GREATER)) for kind in (ROLLUP, RATCHET))
    guarantee, rollup_rate = extract.numbers("guarantee"), extract.numbers("rollup_rate")
    has_one = benefits != NO_BENEFIT
    if has_one.any() and not extract.has("guarantee"):
        extract.table.require(["guarantee"])
    blank = f"This is blank. Enter {extract.kind('guarantee').allowed}."
    extract.blame(has_one & np.isnan(guarantee), "guarantee", blank, is_blank=True)
    typed_base = extract.numbers("ratchet_base")
    # Extracts fill blanks with 0, which would erase a benefit that has no other base.
    erased = (benefits == RATCHET) & (typed_base == 0) & (guarantee > 0)
    ratchet_base = np.where(erased, guarantee, or_else(typed_base, guarantee))
    worked_out: dict[str, Any] = {
        "lives": extract.or_default("count"),
        "sex": np.maximum(extract.positions("sex", SEXES, NEEDED), 0),
        "age": lives.age,
        "duration": lives.duration,
        "rollup_base": np.where(has_one & (benefits != RATCHET), guarantee, 0),
        "rollup_rate": np.where(rolls_up, rollup_rate, 0),
        "ratchet_base": np.where(ratchets, ratchet_base, 0),
        "ratchets": ratchets.astype(np.int64),
        "maturity_age": lives.maturity_age,
        "dollar_for_dollar": extract.positions("withdrawal_adjustment", ("dollar",)) + 1,
        "accounts": extract.accounts(),
        "table_lag": lives.lag,
        "benefit": benefits,
        "riders": riders,
        "automatic_withdrawal": np.zeros(len(riders), bool),
        **plans.fields,
    }
    # Any other field is the column of that name, as it is.
    contracts = Contracts._make(
        worked_out[name] if name in worked_out else extract.or_default(name)
        for name in Contracts._fields
    )
    extract.blame(rolls_up & np.isnan(rollup_rate), "rollup_rate", "This benefit needs its rate.")
    lower = (benefits == RATCHET) & (ratchet_base < guarantee)
    unused_rate = extract.strays("rollup_rate", rollup_rate, rolls_up)
    unused_base = extract.strays("ratchet_base", typed_base, ratchets) & (typed_base > guarantee)
    unused_guarantee = extract.strays("guarantee", guarantee, has_one)
    low_cap = rolls_up & (contracts.rollup_cap < guarantee / 2)
    clauses = {
        "ratchet_base is 0, so the guarantee is used in its place": erased,
        "ratchet_base is below the guarantee, and is the benefit that is valued": lower,
        "ratchet_base is above the guarantee, but the benefit has no ratchet": unused_base,
        "there is a rollup_rate, but the benefit does not roll up": unused_rate,
        "there is a guarantee, but the benefit is none": unused_guarantee,
        "rollup_cap is under half the guarantee. It is an amount, and not a multiple": low_cap,
    }
    doubts = [doubt for clause, rows in clauses.items() for doubt in extract.doubt(rows, clause)]
    return contracts, doubts


def _against_account_value(extract: Extract, account: Floats) -> tuple[Problem | None, bool]:
    """Beside columns of funds, account_value is their control total."""
    if extract.by_code or not extract.has("account_value"):
        return None, extract.by_code
    stated = extract.unchecked("account_value")
    gaps, allowed = abs(stated - account), np.maximum(1e-4 * stated, 5)
    clause = "the funds, which are what is valued, do not add up to account_value"
    return next(extract.doubt(gaps > allowed, clause), None), bool((gaps <= allowed).all())
