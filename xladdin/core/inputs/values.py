"""Numbers and dates as people type them, and as Excel hands them over.

A parser raises ValueError with the rest of a sentence that starts with the value.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

_ERROR_TEXT = re.compile(
    r"#(N/A|NAME\?|GETTING_DATA|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD|BLOCKED|BUSY|CONNECT"
    r"|UNKNOWN|PYTHON)!)"
)
# COM hands over an error cell as 0x800A0000 plus Excel's error number, which is 2000 to 2099.
_COM_ERRORS = (-2146826288, -2146826189)
_DECORATION = re.compile("[\\s$€£'\u2019]")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMERIC_DATE = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4}|\d{2})")
_DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y",
                 "%b %d, %Y", "%B %d, %Y", "%d%b%Y", "%d%b%y")  # fmt: skip
_TIME_OF_DAY = re.compile(r"(?<=\d)[ T:]\d{1,2}:\d\d.*")
_MISSING = {"", ".", "NA", "N/A", "<NA>", "NAN", "NAT", "ND", "NULL", "NONE", "\\N"}
# Python refuses to write out a whole number of over 4,300 digits.
_LONGEST_WHOLE = 10**4000
_EPOCH = ContextVar("epoch", default=date(1899, 12, 30))


@dataclass(frozen=True)
class Uncalculated:
    """A formula that was saved without its result, as programs other than Excel do."""

    formula: str

    def __str__(self) -> str:
        return self.formula


def tidy(text: str) -> str:
    """Text without stray or invisible spaces, and with plain digits and minus signs."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
        text = re.sub("[\u200b\ufeff]", "", text)
    return text.strip()


def spelling(name: object) -> str:
    """A name without its case, spaces and joining marks, for comparing with others.

    >>> spelling(" Soft-cap ") == spelling("soft_cap")
    True
    """
    return re.sub(r"[\s_]|-(?=\w)", "", tidy(as_text(name))).casefold()


def as_text(value: object) -> str:
    """A cell's value as the user would write it: 200, not 200.0."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, int) and abs(value) > _LONGEST_WHOLE:
        return f"{Decimal(value):.6e}"
    return "" if value is None else str(value)


def quoted(value: object) -> str:
    """A value as a message shows it."""
    text = as_text(value)
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return f'"{text}"' if isinstance(value, str) else text


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not tidy(value))


def is_missing(value: object) -> bool:
    """A blank, or what R, SQL, SAS, pandas or the Federal Reserve writes for one."""
    return value is None or (isinstance(value, str) and tidy(value).upper() in _MISSING)


def is_error_code(number: Any) -> Any:
    """Whether a number, or each of an array of them, is how COM shows an error cell."""
    return (number >= _COM_ERRORS[0]) & (number <= _COM_ERRORS[1])


def check_cell(value: object) -> None:
    """Refuse a cell that holds no value of any kind."""
    if isinstance(value, Uncalculated):
        raise ValueError("has not been calculated: open the workbook in Excel and save it")
    if isinstance(value, str) and _ERROR_TEXT.fullmatch(value.strip()):
        raise ValueError("is an Excel error")
    if isinstance(value, int | float) and is_error_code(value):
        raise ValueError("is the code of an Excel error such as #SPILL!")


def is_error(value: object) -> bool:
    """Whether `check_cell` would refuse it."""
    with suppress(ValueError):
        check_cell(value)
        return False
    return True


def _bare(text: str) -> str:
    return _DECORATION.sub("", tidy(text))


def decimal_mark(column: Iterable[object]) -> str | None:
    """The decimal mark that a column's text proves: ".", "," or, with no proof, None."""
    for value in column:
        if not isinstance(value, str) or not ("." in value or "," in value):
            continue
        text = _bare(value).strip("()%").removesuffix("-")
        marks = re.findall(r"[.,]", text)
        if (
            marks
            and len(text) > 1
            and not _EITHER_MARK.fullmatch(text)
            and re.fullmatch(r"[\d.,eE+-]+", text)
        ):
            grouping = len(marks) > 1 and len(set(marks)) == 1
            return {".": ",", ",": "."}[marks[0]] if grouping else str(marks[-1])
    return None


def parse_number(value: object, mark: str | None = None) -> float:
    """A finite number. `mark` is the decimal mark, where the value's column has shown it.

    >>> [parse_number(text) for text in ("2.45%", "$1,200.50", "(300)", "12.5-", "0,037")]
    [0.0245, 1200.5, -300.0, -12.5, 0.037]
    """
    check_cell(value)
    if isinstance(value, str):
        number = _number_from_text(value, mark or decimal_mark([value]))
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            raise ValueError("is too large") from None
    else:
        raise ValueError("is not a number")
    if not math.isfinite(number):
        raise ValueError("is not a finite number")
    return number


def _number_from_text(text: str, mark: str | None) -> float:
    text = _bare(text)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):  # as mainframes write it
        text = f"-{text[:-1]}"
    shift = -2 if text.endswith("%") else 0
    text = text.removesuffix("%")
    if mark is None and "," in text and _EITHER_MARK.fullmatch(text):
        either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise ValueError(f"could mean {either}, so write it without the comma")
    mark = mark or "."
    grouping = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(grouping, "")
    if grouping in text and _PLAIN.fullmatch(text.replace(grouping, ".")):
        raise ValueError(f'does not use the decimal mark "{mark}" of the values beside it')
    if not _PLAIN.fullmatch(text := text.replace(mark, ".")):
        raise ValueError("is not a number")
    # Shifting the decimal point is exact, where dividing by 100 is not.
    return float(Decimal(text).scaleb(shift)) if shift else float(text)


def day_comes_first(column: Iterable[object]) -> bool | None:
    """Whether a column's dates prove to be day/month/year. None where nothing proves it."""
    for value in column:
        if isinstance(value, str) and (parts := _NUMERIC_DATE.match(tidy(value))):
            first, second = int(parts[1]), int(parts[2])
            if max(first, second) > 12:
                return first > 12
    return None


@contextmanager
def counting_days(from_1904: bool) -> Iterator[None]:
    """Read serial numbers as a workbook of this date system means them."""
    token = _EPOCH.set(date(1904, 1, 1) if from_1904 else date(1899, 12, 30))
    try:
        yield
    finally:
        _EPOCH.reset(token)


def first_day() -> date:
    """The one from which serial numbers now count."""
    return _EPOCH.get()


def parse_date(value: object, day_first: bool | None = None) -> date:
    """A date, from a date, an Excel serial number or text.

    A serial number that looks like a year is refused. It would be a day in 1905.
    """
    check_cell(value)
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    text = _TIME_OF_DAY.sub("", tidy(as_text(value))).removesuffix(".0")
    if re.fullmatch(r"(19|20|21)\d\d(\.\d+)?|\d{6,7}", text):
        raise ValueError("is not a whole date: write it as YYYY-MM-DD")
    if re.fullmatch(r"\d{1,5}(\.\d+)?", text):
        return _EPOCH.get() + timedelta(days=int(float(text)))
    forms: tuple[str, ...] = _DATE_FORMATS
    if parts := _NUMERIC_DATE.fullmatch(text):
        day_first = day_comes_first([text]) if day_first is None else day_first
        if day_first is None and int(parts[1]) != int(parts[2]):
            raise ValueError("could be day/month or month/day: write it as YYYY-MM-DD")
        text = "/".join(parts.groups())
        forms = (("%d/%m/" if day_first else "%m/%d/") + ("%Y" if len(parts[3]) == 4 else "%y"),)
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(text, form).date()
    raise ValueError("is not a date")
