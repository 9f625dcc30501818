"""Dates that a file gives as numbers: days from some origin, or digits in a mainframe's layout."""

import calendar
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from xladdin.core.inputs import values
from xladdin.core.inputs.kinds import Choice, Date

_ORIGINS = {
    "excel": date(1899, 12, 30),
    "1904": date(1904, 1, 1),
    **dict.fromkeys(("sas", "stata", "1960"), date(1960, 1, 1)),
    **dict.fromkeys(("r", "unix", "1970"), date(1970, 1, 1)),
}
_LAYOUTS = (
    "yyyymm", "yymmdd", "cyymmdd", "yyyyddd", "yyddd", "mmddyyyy", "ddmmyyyy", "mmddyy", "ddmmyy",
)  # fmt: skip
LAYOUT = Choice({layout: layout.upper() for layout in _LAYOUTS})
_FIELDS = {"cyy": "%Y", "yyyy": "%Y", "yy": "%y", "mm": "%m", "ddd": "%j", "dd": "%d"}
_DAYS = re.compile(r"-?\d{1,7}(\.\d+)?")
_DIGITS = re.compile(r"(\d+)(\.0*)?")


class Origin(Date):
    allowed = "the date of day 0, such as 1960-01-01, or one of SAS, Stata, R, Unix, Excel, 1904"

    def convert(self, raw: Any, mark: str | None) -> date:
        return _ORIGINS.get(values.spelling(raw)) or super().convert(raw, mark)


class Dating(NamedTuple):
    """How to read a date that is a number. With neither, it is Excel's, or YYYYMMDD."""

    origin: date | None = None
    layout: str | None = None

    @property
    def day_comes_first(self) -> bool | None:
        return {"dd": True, "mm": False}.get((self.layout or "")[:2])

    def parse(self, raw: object, day_first: bool | None = None) -> date:
        """
        >>> Dating(date(1960, 1, 1)).parse(-1), Dating(layout="cyymmdd").parse(1211115)
        (datetime.date(1959, 12, 31), datetime.date(2021, 11, 15))
        """
        text = values.tidy(values.as_text(raw))
        if self.origin and _DAYS.fullmatch(text):
            with suppress(OverflowError):
                return self.origin + timedelta(float(text) // 1)
            raise ValueError("is not a date")
        if self.layout and (digits := _DIGITS.fullmatch(text)):
            return _laid_out(digits[1].zfill(len(self.layout)), self.layout)
        return values.parse_date(raw, day_first)


def counts_days(raw: object) -> bool:
    """Whether a value that was read as a date is a count of days."""
    return bool(_DAYS.fullmatch(values.tidy(values.as_text(raw))))


def _laid_out(digits: str, layout: str) -> date:
    """The C of CYYMMDD counts centuries from 1900. A month stands for its last day."""
    form = re.sub("|".join(_FIELDS), lambda field: _FIELDS[field[0]], layout)
    whole = f"{19 + int(digits[0])}{digits[1:]}" if layout.startswith("c") else digits
    with suppress(ValueError):
        day = datetime.strptime(whole, form).date()
        if len(digits) == len(layout) and f"{day:{form}}" == whole:
            return day if "dd" in layout else month_end(day.year, day.month)
    raise ValueError(f"is not a date as {layout.upper()}")


def month_end(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])
