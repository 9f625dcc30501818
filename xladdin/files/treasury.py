"""Reading Treasury yields: a monthly table, or a daily file of the Treasury, FRED or H.15."""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xladdin.airg.history import YIELD, History
from xladdin.core.errors import InputError, Place, Problem
from xladdin.core.inputs.dates import month_end
from xladdin.core.inputs.kinds import Number, Whole
from xladdin.core.inputs.values import is_missing
from xladdin.core.months import add_months, month_of
from xladdin.core.names import TENOR_LABELS, TENORS
from xladdin.data import TREASURY_HISTORY
from xladdin.files.grid import Grid
from xladdin.files.headings import Headings, sheets_with
from xladdin.files.joined import joined
from xladdin.files.tables import Table

Curves = Mapping[int, Sequence[float]]
"""Ten par yields for each month, YYYYMM."""


def _tenor_headings(label: str, years: float) -> list[object]:
    units = ("mo", "month", "months") if label.endswith("m") else ("yr", "year", "years")
    numbers = [f"{years:g}", f"{years:g}".lstrip("0"), f"{years:.1f}", f"{years:.2f}"]
    numbers = [number for number in numbers if float(number) == years]
    commas = (number.replace(".", ",") for number in numbers)
    count, unit = int(label[:-1]), label[-1].upper()
    fred, h15 = f"DGS{count}" + "MO" * (unit == "M"), f"RIFLGFC{unit}{count:02}_N.B"
    return [*numbers, *commas, f"UST_{label}", fred, h15, *(f"{count}{word}" for word in units)]


TENOR_HEADINGS = {
    label: _tenor_headings(label, years) for label, years in zip(TENOR_LABELS, TENORS, strict=True)
}
_DATE_HEADINGS = ["observation date", "time period"]
_HEADINGS: Headings = {"year": [], "month": [], "date": _DATE_HEADINGS, **TENOR_HEADINGS}


@cache
def shipped_history() -> History:
    table = np.loadtxt(TREASURY_HISTORY, delimiter=",", skiprows=1)
    table.flags.writeable = False
    return History(int(table[0, 0] * 100 + table[0, 1]), table[:, 2:])


class Offered(NamedTuple):
    """A table's monthly curves, and what there is to say of its rows that gave none."""

    curves: Curves
    passed_over: tuple[Problem, ...] = ()


def read_curves(grids: Sequence[Grid], after: int = 0) -> Offered:
    """A table's monthly curves. It may be on several sheets, such as one for each year.

    Of a daily table, only whole months later than `after` are read.
    """
    table = Table.find([joined(sheets_with(grids, _HEADINGS))], _HEADINGS)
    daily = "date" in table.columns and "year" not in table.columns
    table.require(TENOR_LABELS if daily else ["year", "month", *TENOR_LABELS])
    table.require_rows()
    curves, passed_over = _month_ends(table, after) if daily else Offered(monthly_curves(table))
    return Offered(curves, (*table.grid.warnings, *passed_over))


def monthly_curves(table: Table) -> Curves:
    """The curves of a table with columns for the year, the month and each tenor."""
    years, months = table.parse("year", Whole(1900, 2200)), table.parse("month", Whole(1, 12))
    yields = zip(*(table.parse(label, YIELD) for label in TENOR_LABELS), strict=True)
    curves: dict[int, Sequence[float]] = {}
    for index, (year, month, curve) in enumerate(zip(years, months, yields, strict=True)):
        if year and month and curves.setdefault(year * 100 + month, curve) != curve:
            table.blame(index, "month", f"{year}{month:02} is here twice, with different yields.")
    table.check()
    return curves


def extend(history: History, curves: Curves, source: str) -> History:
    """The history with these months added, or put in the place of its own."""
    return unbroken(history.by_month() | dict(curves), source)


def own_months(history: History) -> Curves:
    """The months that the shipped history lacks, or has otherwise."""
    if history is shipped_history():
        return {}
    known = shipped_history().by_month()
    return {month: own for month, own in history.by_month().items() if own != known.get(month)}


def own_rows(history: History) -> list[list[object]] | None:
    """A table of its own months, which gives it again."""
    added: list[list[object]] = [[*divmod(m, 100), *c] for m, c in own_months(history).items()]
    return [["year", "month", *TENOR_LABELS], *added] if added else None


def unbroken(curves: Curves, source: Place) -> History:
    """These months as a history. The MRP's averages cannot span a gap, so one is refused."""
    months = sorted(curves)
    if not months:
        raise InputError(Problem(source, "There are no months of history."))
    for before, month in pairwise(months):
        if month != add_months(before, 1):
            first, last = add_months(before, 1), add_months(month, -1)
            message = f"The history lacks {_span(first, last)}. {how_to_add(first, last)}"
            raise InputError(Problem(source, message))
    return History.of(curves)


def how_to_add(first: int, last: int) -> str:
    months = f"every month from {first} to {last}" if first < last else str(first)
    file = f"Daily Treasury Par Yield Curve Rates, for {_span(first // 100, last // 100)}"
    return f"Add {months}, from the US Treasury's file {file}."


def _span(first: int, last: int) -> str:
    return " to ".join(map(str, sorted({first, last})))


def _month_ends(table: Table, after: int) -> Offered:
    days = table.dates("date")
    table.check()
    by_day = sorted((day, row) for day, row in zip(days, table.rows, strict=True) if day)
    # FRED and H.15 list holidays, with no yields.
    curves = zip(table.rows, *map(table.raw, TENOR_LABELS), strict=True)
    closed = {row for row, *curve in curves if all(map(is_missing, curve))}
    latest = {month_of(day): (day, row) for day, row in by_day if row not in closed}
    newest = by_day[-1][0]
    whole = {
        month: row
        for month, (day, row) in latest.items()
        # A holiday can close a month a few days early, but only a later day shows that it did.
        if month > after and day >= _last_weekday(day) - timedelta(days=0 if day == newest else 3)
    }
    whole = dict(sorted(whole.items(), key=lambda item: item[1]))
    ends = replace(table, rows=list(whole.values()))
    kind = _Percent(100 * YIELD.low, 100 * YIELD.high) if _in_percent(ends) else YIELD
    yields = list(zip(*(ends.parse(label, kind) for label in TENOR_LABELS), strict=True))
    ends.check()
    by_month = dict(zip(whole, yields, strict=True))
    short = [day for month, (day, _) in latest.items() if month > after and month not in whole]
    # A download always ends within a month, which is worth a word only if that was all it had.
    if whole and all(month_of(day) == month_of(newest) for day in short):
        return Offered(by_month)
    why = f"This adds nothing: it has no whole month after {after}."
    if short:
        why = (
            f"This adds nothing for {', '.join(f'{day:%Y%m}' for day in short[:12])}: the history "
            f"holds each month's last business day, and the last row of {short[0]:%Y%m} is "
            f"{short[0]}. Give daily yields, or head monthly ones with year and month."
        )
    return Offered(by_month, (Problem(str(table.grid), why),))


def _last_weekday(day: date) -> date:
    last = month_end(day.year, day.month)
    return last - timedelta(days=max(0, last.weekday() - calendar.FRIDAY))


def _in_percent(table: Table) -> bool:
    """The Treasury writes 4.25 for 4.25%. No 20-year yield has been near 0.5%, or 50%."""
    longs = replace(table, problems=[]).parse("20y", Number())
    return any(long is not None and long > YIELD.high for long in longs)


class _Percent(Number):
    def convert(self, raw: Any, mark: str | None) -> float:
        number = super().convert(raw, mark)
        return number if "%" in str(raw) else round(number / 100, 12)
