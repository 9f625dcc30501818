"""Each contract's age and term, from whichever numbers and dates the extract has."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.inputs.dates import Dating, counts_days, month_end
from xladdin.core.inputs.values import as_text
from xladdin.core.months import month_of
from xladdin.jobs.reserve.assumptions import no_start
from xladdin.jobs.reserve.extract import DATING, Extract, or_else
from xladdin.jobs.reserve.segments import RowSegments
from xladdin.jobs.reserve.unread import stated_dates
from xladdin.reserves.contracts import AGE_SLACK

_DATES = ("birth_date", "issue_date", "maturity_date", "living_date", "joint_birth_date")


class Lives:
    """Ages and terms. A number wins over a date, and `doubts` says where the two disagree."""

    A_YEAR = 1 + AGE_SLACK
    """Ages last and nearest birthday are both within this of the exact one."""

    def __init__(
        self, extract: Extract, segments: RowSegments, start: int | None, usual_end: Floats
    ) -> None:
        """`usual_end` is the maturity age of a row that gives none."""
        self._extract, self._basis, self._start = extract, segments.bases[0], start
        self._by_last_birthday = segments.each(lambda own: own.mortality.age_basis == "alb")
        self._today, self._years_to = self._valuation_dates(), dict[str, Floats]()
        self._typed_age, self._exact_age = extract.numbers("age"), self.since("birth_date")
        self._typed_months = extract.numbers("duration_months")
        self._dated_months = np.floor(12 * self.since("issue_date") + AGE_SLACK)
        months = or_else(self._typed_months, self._dated_months)
        age = or_else(self._typed_age, self._exact_age)
        read = extract.numbers if np.isnan(age).any() else extract.unchecked
        issue_age = read("issue_age")
        self._aged = issue_age + months / 12
        self.age = or_else(age, self._aged)
        self.lag = self.table_lag(self._typed_age, self._exact_age)
        self.duration = or_else(months, 0).astype(np.int64)
        self._typed_end = extract.numbers("maturity_age")
        self._dated_end = self.age + self.years_to("maturity_date")
        self.maturity_age = or_else(or_else(self._typed_end, self._dated_end), usual_end)
        undated = np.isnan(self.age) & ~np.isnan(issue_age)
        extract.blame(undated, "issue_age", "This needs duration_months or issue_date beside it.")
        blank = "This is blank. Enter the age or the birth date."
        extract.blame(np.isnan(self.age), self.age_column, blank)
        late = "This is after the valuation date."
        extract.blame(self.age < 0, "birth_date", f"{late} Give a four-digit year.")
        extract.blame(self.duration < 0, "issue_date", late)
        self.judge("birth_date", "age", self._exact_age, self._typed_age)
        self.judge("issue_date", "duration_months", self._dated_months, self._typed_months)
        self.judge("maturity_date", "maturity_age", self._dated_end, self._typed_end)

    def judge(self, column: str, kind_of: str, dated: Floats, typed: Floats) -> None:
        """What a date comes to should be as usual as a number. SAS's days come 60 years early."""
        extract, table = self._extract, self._extract.table
        if column not in table.columns:
            return
        used = np.where(np.isnan(typed), dated.round(1), np.nan)
        extract.note_unusual(column, kind_of, used)
        for index in np.flatnonzero(used > extract.kind(kind_of).usual.high)[:1].tolist():
            row = replace(table, rows=[table.rows[index]])
            if table.dating == Dating() and counts_days(raw := row.raw(column)[0]):
                read = f"As Excel counts days, {as_text(raw)} is {row.dates(column)[0]}."
                table.blame(index, column, f"{read} {DATING}")

    @property
    def age_column(self) -> str:
        return next(filter(self._extract.has, ("age", "birth_date", "issue_age")))

    def table_lag(self, typed_age: Floats, exact_age: Floats) -> Floats:
        """A last-birthday table's rate at x is for lives who are, on average, x and a half."""
        from_birth = np.isnan(typed_age) & ~np.isnan(exact_age)
        return np.where(from_birth & self._by_last_birthday, 0.5, 0.0)

    def last_for_the_younger(self, rows: Any, joint_age: Floats) -> None:
        """Where these rows give no maturity, the usual one is of the younger life."""
        is_usual = rows & np.isnan(self._typed_end) & np.isnan(self._dated_end)
        self.maturity_age += np.where(is_usual, np.fmax(self.age - joint_age, 0), 0)

    def years_to(self, column: str) -> Floats:
        """The years from the valuation date to each of a column's dates."""
        if not self._extract.has(column):
            return np.full(len(self._today), np.nan)
        if column not in self._years_to:
            self._years_to[column] = _years_between(self._today, self._extract.values(column, None))
        return self._years_to[column]

    def mature_no_sooner(self, rows: Any, months_from_issue: Floats) -> None:
        """Rounding to months must not put a maturity just before a rider that is due on it."""
        due_age = self.age + (months_from_issue - self.duration) / 12
        is_just_before = rows & (abs(due_age - self.maturity_age - 1 / 12) < 1 / 12)
        self.maturity_age = np.where(is_just_before, due_age, self.maturity_age)

    def doubts(self) -> Iterator[Problem]:
        doubt = self._extract.doubt
        for first, second, slack, used, other in (
            (self._typed_age, self._exact_age, self.A_YEAR, "age", "birth_date"),
            (
                self.age,
                self._aged,
                self.A_YEAR + 0.5,
                self.age_column,
                "issue_age and the duration",
            ),
            (self._typed_months, self._dated_months, 1, "duration_months", "issue_date"),
            (self._typed_end, self._dated_end, self.A_YEAR, "maturity_age", "maturity_date"),
        ):
            yield from doubt(
                abs(first - second) > slack, f"{used} contradicts {other}, and is used"
            )
        yield from doubt(
            self.duration / 12 > self.age + self.A_YEAR, "the issue is before the birth"
        )
        given = self._basis.valuation_date
        month = self._start or (month_of(given) if given else 0)
        days = set(self._today) | {given} if self._extract.has("valuation_date") else {given}
        days |= set(stated_dates(self._extract))
        # The first of a month stands for the close of the month before.
        apart = sorted(d for d in days if d and month not in map(month_of, (d, d - timedelta(1))))
        if month and apart:
            where = "Basis, valuation_date" if apart[0] == given else self._extract.source
            yield Problem(
                where,
                f"The valuation date {apart[0]} is not in the start month, {month}. "
                "Are the contracts and the scenarios for the same date?",
            )

    def since(self, column: str) -> Floats:
        if not self._extract.has(column):
            return np.full(len(self._today), np.nan)
        return _years_between(self._extract.values(column, None), self._today)

    def _valuation_dates(self) -> list[date | None]:
        extract, today = self._extract, self._basis.valuation_date
        if self._start and not today:
            today = month_end(*divmod(self._start, 100))
        if not today and extract.has(*_DATES):
            if not extract.has("valuation_date"):
                raise no_start("the contracts' dates")
            return extract.values("valuation_date")
        return extract.values("valuation_date", today)


def _years_between(earlier: Sequence[date | None], later: Sequence[date | None]) -> Floats:
    """In calendar months and their fractions, so that an anniversary is a whole number of years."""

    def years(first: date, last: date) -> float:
        days = calendar.monthrange(last.year, last.month)[1]
        months = 12 * (last.year - first.year) + last.month - first.month
        return (months + (last.day - min(first.day, days)) / days) / 12

    pairs = zip(earlier, later, strict=True)
    return np.array([years(first, last) if first and last else np.nan for first, last in pairs])
