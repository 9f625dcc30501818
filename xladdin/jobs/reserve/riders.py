"""Reading living benefits. A term that is missing or contradictory is refused by row and column."""

from collections.abc import Iterator
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Flag
from xladdin.core.kernels.structs import Records
from xladdin.core.riders import ANY_RIDER, DATED_RIDERS, RIDERS, WITHDRAWAL_RIDERS
from xladdin.jobs.reserve.extract import Extract, or_else
from xladdin.jobs.reserve.lives import Lives
from xladdin.jobs.reserve.segments import RowSegments
from xladdin.jobs.reserve.terms import TERMS
from xladdin.reserves.contracts import RIDER, Contracts, are_among

# A value in one of these, on a row whose rider does not read it, is pointed out.
_AMOUNTS_AND_RATES = (
    "living_base", "living_fee", "living_rollup_rate", "living_renewal_years", "income_rate",
    "living_withdrawal_rate", "living_balance", "living_simple_base",
)  # fmt: skip
_FEE_MONTHS = (1, 3, 12)


class Riders:
    """The kinds come first, as they set the default maturity. `terms` then needs the lives."""

    def __init__(self, extract: Extract, is_prescribed: bool) -> None:
        """Only the standard projection needs the holder's statuses."""
        self._is_prescribed = is_prescribed
        self._extract, named = extract, extract.positions("living", RIDERS)
        self._kinds, self._is_unnamed = np.maximum(named, 0), named < 0
        self._doubts: dict[str, Any] = {}

    def are(self, *kinds: str) -> Any:
        return are_among(self._kinds, kinds)

    @cached_property
    def _given(self) -> dict[str, Floats]:
        return {name: self._extract.numbers(name) for name in _AMOUNTS_AND_RATES}

    def terms(self, lives: Lives, segments: RowSegments) -> Records:
        extract, riders = self._extract, np.zeros(len(self._kinds), RIDER)
        if not extract.has("living", "living_base"):
            return riders
        given, usual_start = self._given, segments.each(lambda own: own.withdrawal_start_age or 0)
        renewal = or_else(given["living_renewal_years"], 0)

        def take(field: str, column: str, values: Any = None) -> None:
            """For the riders that read the column. The others have 0."""
            term = TERMS[column]
            if values is None:
                read = extract.flags if isinstance(term.kind, Flag) else extract.or_default
                values = given[column] if column in given else read(column)
            riders[field] = np.where(self.are(*term.riders) & ~np.isnan(values), values, 0)

        riders["kind"] = self._kinds
        take("benefit_base", "living_base")
        take("rollup_rate", "living_rollup_rate")
        take("rollup_years", "living_rollup_years")
        take("ratchets", "living_ratchet")
        take("rolls_up_while_withdrawing", "rollup_while_withdrawing")
        take("fee", "living_fee")
        take(
            "fee_on_account", "living_fee_on", extract.positions("living_fee_on", ("account",)) == 0
        )
        take("fee_months", "living_fee_months")
        take("due_year", "living_years", self._due_years(lives, renewal))
        take("renewal_years", "living_renewal_years")
        take("income_rate", "income_rate")
        take("income_last_age", "income_last_age")
        take("withdrawal_rate", "living_withdrawal_rate")
        take("balance", "living_balance", or_else(given["living_balance"], given["living_base"]))
        start_age = or_else(extract.numbers("withdrawal_start_age"), usual_start)
        take("start_age", "withdrawal_start_age", start_age)
        take("simple_base", "living_simple_base")
        take("steps_up_balance", "living_steps_up_balance")
        take("is_withdrawing", "withdrawing", self._are_withdrawing())
        if self._is_prescribed:
            take("is_tax_qualified", "tax_qualified")
        self._require_rates(riders, segments)
        self._require_terms(riders)
        return riders

    def _are_withdrawing(self) -> Any:
        """With no standard projection, an unknown code means no."""
        extract, is_drawn_on = self._extract, self.are(*WITHDRAWAL_RIDERS)
        if not self._is_prescribed:
            extract = extract.only(extract.table.rows)
        said = extract.positions("withdrawing", (False, True))
        if self._is_prescribed:
            lacks = is_drawn_on & (said < 0) & ~extract.flags("automatic_withdrawal")
            needed = "The standard projection needs Yes or No here, for a GMWB or a GLWB."
            extract.blame(lacks, "withdrawing", needed, is_blank=True)
        elif unknown := [cell.row for cell, _ in extract.table.problems]:
            clause = "withdrawing is neither Yes nor No, and is taken as No"
            self._doubts[clause] = is_drawn_on & np.isin(extract.table.rows, unknown)
        return said == 1

    def _due_years(self, lives: Lives, renewal: Floats) -> Floats:
        """A GMAB's date that has passed moves on by its renewals."""
        extract, is_dated = self._extract, self.are(*DATED_RIDERS)
        typed, to_date = extract.numbers("living_years"), lives.years_to("living_date")
        dated = lives.duration / 12 + to_date
        due = or_else(typed, np.rint(dated))
        column = next(filter(extract.has, ("living_years", "living_date")), "living_years")
        needed = "This rider needs living_years or living_date."
        extract.blame(is_dated & np.isnan(due), column, needed)
        other = "This is not the anniversary that living_years gives."
        extract.blame(is_dated & (abs(typed - dated) > 0.5), "living_date", other)
        is_between = is_dated & np.isnan(typed) & (abs(due - dated) > 1.5 / 12)
        self._doubts["living_date is not on an anniversary, so the nearest is used"] = is_between

        has_passed = self.are("gmab") & (12 * due <= lives.duration)
        passed = "This GMAB's date has passed, and it has no living_renewal_years."
        extract.blame(has_passed & (renewal == 0) & ~np.isnan(typed), "living_years", passed)
        extract.blame(has_passed & (renewal == 0), "living_date", passed)
        renewals = (lives.duration // 12 - due) // np.maximum(renewal, 1) + 1
        due = np.where(has_passed, due + renewals * renewal, due)
        lives.mature_no_sooner(is_dated & (to_date <= lives.years_to("maturity_date")), 12 * due)
        return due

    def _require_rates(self, riders: Records, segments: RowSegments) -> None:
        """Unless the basis gives them by age."""
        for name, key, rows in (
            ("income_rate", "income_rates", self.are("gmib")),
            (
                "living_withdrawal_rate",
                "withdrawal_rates",
                self.are("glwb") & ~riders["is_withdrawing"],
            ),
        ):
            by_age = rows & segments.each(attrgetter(key)).astype(bool)
            has_rate = self._given[name] > 0
            lacks_rate = self.are(*TERMS[name].riders) & ~by_age & ~has_rate
            self._extract.blame(lacks_rate, name, "This rider needs a rate above 0.")
            self._doubts[f"{name} gives way to the basis's {key}"] = by_age & has_rate

    def _require_terms(self, riders: Records) -> None:
        extract, given, has_one = self._extract, self._given, self.are(*ANY_RIDER)
        lacks_base = has_one & np.isnan(given["living_base"])
        extract.blame(lacks_base, "living_base", "This rider needs its base.", is_blank=True)
        unusual = has_one & ~np.isin(riders["fee_months"], _FEE_MONTHS)
        extract.blame(unusual, "living_fee_months", "Enter 1, 3 or 12.")
        unknown = has_one & extract.marked_missing("living_fee")
        extract.blame(
            unknown, "living_fee", "This rider's fee is marked as missing. Enter it, or 0."
        )
        unnamed = self._is_unnamed & extract.strays("living_base", given["living_base"], has_one)
        extract.blame(unnamed, "living", "This row has a living_base. Name its rider, or say none.")
        # Where every row has a base, that may be only the extract's way of filling a blank.
        is_based = (given["living_base"] > 0) & extract.has_own_column("living_base")
        self._doubts["living is blank, so living_base is not valued"] = self._is_unnamed & is_based

    def check(self, contracts: Contracts, horizon: int) -> None:
        """Check each rider against the rest of its contract. `horizon` is in years."""
        riders, is_withdrawn = contracts.riders, self.are(*WITHDRAWAL_RIDERS)
        own = "A GMWB or GLWB draws its living_withdrawal_rate. Make this 0, or leave it blank."
        self._extract.blame(is_withdrawn & (contracts.withdrawal_rate > 0), "withdrawal_rate", own)
        if not self._extract.has("living"):
            return
        first = np.maximum(
            12 * riders["due_year"] - contracts.duration, 12 - contracts.duration % 12
        )
        is_hybrid = (
            self.are("gmib") & (riders["rollup_rate"] > 0) & (contracts.dollar_for_dollar > 0)
        )
        is_late = self.are(*DATED_RIDERS) & (first > contracts.months_to(contracts.maturity_age))
        is_too_old = contracts.age_after(first) >= riders["income_last_age"] + 1
        is_spent = self.are("gmwb") & (riders["balance"] == 0)
        has_no_base = self.are(*ANY_RIDER) & (riders["benefit_base"] == 0)
        self._doubts |= {
            "the contract matures before its rider's date, so the rider pays nothing": is_late,
            "the rider's date is past the projection's years, so the rider pays nothing": (
                self.are(*DATED_RIDERS) & ~is_late & (first > 12 * horizon)
            ),
            "the GMIB has no chance left by income_last_age, so it pays nothing": (
                self.are("gmib") & is_too_old
            ),
            "the GMIB's living base falls pro rata, though withdrawals are by the dollar. A "
            "hybrid GMIB is not modelled": (
                is_hybrid & (self._is_prescribed | (contracts.withdrawal_rate > 0))
            ),
            "withdrawals start after maturity": (
                self.are("gmwb") & (contracts.start_age > contracts.maturity_age)
            ),
            "living_balance is 0, so the GMWB has nothing left to pay": is_spent & ~has_no_base,
            "living_base is 0": has_no_base & ~is_spent,
            "living_simple_base is 0, so the roll-up compounds": (
                (riders["rollup_rate"] > 0) & (self._given["living_simple_base"] == 0)
            ),
            "living_rollup_years is 0, so the base does not roll up": (
                (riders["rollup_rate"] > 0) & (riders["rollup_years"] == 0)
            ),
        }
        for name, given in self._given.items():
            strays = self._extract.strays(name, given, self.are(*TERMS[name].riders))
            self._doubts[f"there is a {name}, but no rider that reads it"] = strays

    def doubts(self) -> Iterator[Problem]:
        for clause, rows in self._doubts.items():
            yield from self._extract.doubt(rows, clause)
