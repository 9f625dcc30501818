"""The kinds of value that an input can be. Each parses a raw value and says what it allows."""

import difflib
import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

from xladdin.core.errors import Argument, BadValue, InputError, Key, Problem, refuse
from xladdin.core.inputs import values

# Excel's serial numbers for 1961 to 2200. An earlier one could be a mistyped month, such as 20251.
_SERIALS = (22_282, 109_939)


class Kind(ABC):
    @property
    @abstractmethod
    def allowed(self) -> str:
        """What is allowed, to follow the word "Enter"."""

    @abstractmethod
    def convert(self, raw: Any, mark: str | None) -> Any:
        """The clean value, or ValueError with the rest of a sentence that starts with `raw`."""

    def words(self, value: Any) -> str:
        """A clean value, as a report says it."""
        return str(value)

    @property
    def in_cell(self) -> "Kind":
        """The same kind, in the words that suit a cell."""
        return self

    def unusual(self, value: Any) -> Iterator[Problem]:
        """Warnings of a clean value that is possible, but looks like a slip."""
        return iter(())

    def parse(self, raw: object, mark: str | None = None) -> Any:
        """The clean value, or ValueError with a whole message. `mark` is the decimal mark."""
        if values.is_blank(raw):
            raise ValueError(f"This is blank. Enter {self.allowed}.")
        try:
            values.check_cell(raw)
            return self.convert(raw, mark)
        except InputError:
            raise
        except ValueError as error:
            raise ValueError(f"{values.quoted(raw)} {error}. Enter {self.allowed}.") from None


class Usual(NamedTuple):
    """The sizes that a number usually has, whatever its sign. Zero is never unusual.

    `words` shows a value as it was understood, as "a fee of {} a year" does.
    """

    low: float
    high: float
    words: str


@dataclass(frozen=True)
class Number(Kind):
    """A number from `low` to `high`; with `above`, one that may not equal `low`."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False
    usual: Usual | None = None

    @property
    def allowed(self) -> str:
        return f"a number{self._range}"

    @property
    def _range(self) -> str:
        low, high = self._limit(self.low), self._limit(self.high)
        if math.isinf(self.low):
            return "" if math.isinf(self.high) else f" up to {high}"
        if math.isinf(self.high):
            return f" above {low}" if self.above else f" of {low} or more"
        return f" above {low}, up to {high}" if self.above else f" from {low} to {high}"

    def _limit(self, limit: float) -> str:
        return f"{limit:,.12g}"

    def words(self, value: Any) -> str:
        return f"{value:,.12g}"

    def holds(self, number: Any) -> Any:
        """Whether a number, or each of an array of them, is within the limits."""
        return (number > self.low if self.above else number >= self.low) & (number <= self.high)

    def accepts(self, numbers: Any) -> Any:
        """Which of an array of floats `parse` would return unchanged."""
        return self.holds(numbers) & (abs(numbers) < math.inf) & ~values.is_error_code(numbers)

    def is_unusual(self, number: Any) -> Any:
        """Whether a number, or each of an array of them, is outside the usual sizes."""
        low, high, _ = self.usual or (0, math.inf, "")
        return (number != 0) & ((abs(number) < low) | (abs(number) > high))

    def as_understood(self, number: float) -> str:
        """An unusual number, and what is usual.

        >>> fee = Rate(0, 0.2, usual=Usual(0.0005, 0.05, "a fee of {} a year"))
        >>> fee.as_understood(0.000125)
        'read as a fee of 0.0125% a year, where 0.05% to 5% is usual'
        """
        low, high, words = self.usual or (self.low, self.high, "{}")
        usual = f"{self.words(low)} to {self.words(high)}" if low else f"up to {self.words(high)}"
        return f"read as {words.format(self.words(number))}, where {usual} is usual"

    def unusual(self, value: Any) -> Iterator[Problem]:
        if self.is_unusual(value):
            yield Problem(Argument(()), f"This is {self.as_understood(value)}.")

    def convert(self, raw: Any, mark: str | None) -> float:
        number = values.parse_number(raw, mark)
        if not self.holds(number):
            raise ValueError(self._complaint(number))
        return number

    def _complaint(self, number: float) -> str:
        return "is out of range"


class Rate(Number):
    """A rate as a decimal. Its refusal points out a percentage typed without its sign."""

    @property
    def allowed(self) -> str:
        return f"a decimal rate{self._range}"

    def words(self, value: Any) -> str:
        return f"{value * 100:.10g}%"

    def _complaint(self, number: float) -> str:
        if self.holds(number / 100):
            return f"is out of range: for {number:g}%, write {number / 100:g}"
        return super()._complaint(number)

    @property
    def in_cell(self) -> Kind:
        return _Percentage(self.low, self.high, self.above)

    def parse(self, raw: object, mark: str | None = None) -> Any:
        try:
            return super().parse(raw, mark)
        except ValueError as error:
            try:
                self.in_cell.parse(raw, mark)
            except ValueError as other:
                raise BadValue(str(error), str(other)) from None
            raise


class _Percentage(Number):
    """A rate for a cell. In one with a per cent format, Excel takes a typed 0.045 for 0.045%."""

    @property
    def allowed(self) -> str:
        return f"a rate{self._range}"

    def _limit(self, limit: float) -> str:
        return f"{limit * 100:,.10g}%"

    def _complaint(self, number: float) -> str:
        if self.holds(number / 100):
            return f"is {number * 100:,.10g}%, which is out of range: type {number:g}%"
        return super()._complaint(number)


class Whole(Number):
    @property
    def allowed(self) -> str:
        return f"a whole number{self._range}"

    def accepts(self, numbers: Any) -> Any:
        return super().accepts(numbers) & (numbers == numbers.round())

    def convert(self, raw: Any, mark: str | None) -> int:
        # In a whole number, the comma of 300,000 can only be grouping.
        number = super().convert(raw, mark or values.decimal_mark([raw]) or ".")
        if not number.is_integer():
            raise ValueError("is not a whole number")
        return int(number)


AMOUNT, SIGNED_AMOUNT = Number(0, 1e15), Number(-1e15, 1e15)
POSITIVE_AMOUNT = Number(0, 1e15, above=True)
SEED = Whole(0, 10**15)


@dataclass(frozen=True)
class Month(Kind):
    """A month as YYYYMM, from that number, from YYYY-MM, or from a date."""

    first_year: int = 1954
    last_year: int = 2200

    @property
    def allowed(self) -> str:
        return f"a month as YYYYMM, from {self.first_year}01 to {self.last_year}12"

    def convert(self, raw: Any, mark: str | None) -> int:
        if isinstance(raw, float) and _SERIALS[0] <= raw <= _SERIALS[1]:
            raw = values.parse_date(raw)
        text = f"{raw:%Y%m}" if isinstance(raw, date) else values.tidy(values.as_text(raw))
        found = re.fullmatch(r"(\d{4})(\d\d)(?:\.0*)?", text)
        found = found or re.fullmatch(r"(\d{4})[-/](\d\d?)(?:[-/]\d\d?)?", text)
        if not found or not 1 <= int(found[2]) <= 12:
            raise ValueError("is not a month")
        if not self.first_year <= int(found[1]) <= self.last_year:
            raise ValueError("is out of range")
        return int(found[1]) * 100 + int(found[2])


class Date(Kind):
    allowed = "a date, such as 2025-12-31"

    def convert(self, raw: Any, mark: str | None) -> date:
        return values.parse_date(raw)


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few values. `labels` words each for a drop-down; either may be typed."""

    labels: Mapping[Any, str]

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(map(str, self.labels))

    def words(self, value: Any) -> str:
        return self.labels[value]

    def convert(self, raw: Any, mark: str | None) -> Any:
        typed = values.spelling(raw).replace(",", "")
        for value, label in self.labels.items():
            if typed in (values.spelling(value), values.spelling(label).replace(",", "")):
                return value
        raise ValueError("is not a choice here")


class Flag(Choice):
    def __init__(self) -> None:
        super().__init__({True: "Yes", False: "No"})

    @property
    def allowed(self) -> str:
        return "Yes or No"

    def convert(self, raw: Any, mark: str | None) -> Any:
        short = {"y": True, "x": True, "1": True, "n": False, "0": False}
        return super().convert(short.get(values.spelling(raw), raw), mark)


@dataclass(frozen=True)
class Text(Kind):
    """Text, kept as typed."""

    longest: int = 1000
    forbidden: str = ""

    @property
    def allowed(self) -> str:
        without = f", without any of {' '.join(self.forbidden)}" if self.forbidden else ""
        return f"text of up to {self.longest:,} characters{without}"

    def convert(self, raw: Any, mark: str | None) -> str:
        text = str(os.fspath(raw)) if isinstance(raw, os.PathLike) else values.as_text(raw)
        if len(text) > self.longest:
            raise ValueError("is too long")
        for character in text if self.forbidden or not text.isprintable() else ():
            if character in self.forbidden or character < " ":
                raise ValueError(f"contains {character!r}")
        return text


@dataclass(frozen=True)
class Several(Kind):
    """A list of values of one kind. As text, commas or semicolons part them."""

    each: Kind
    length: int | None = None
    most: int = 1000

    @property
    def allowed(self) -> str:
        return f"{self.length or f'up to {self.most:,}'} values, each {self.each.allowed}"

    def words(self, value: Any) -> str:
        return ", ".join(map(self.each.words, value if isinstance(value, tuple) else [value]))

    def unusual(self, value: Any) -> Iterator[Problem]:
        if not isinstance(value, tuple):
            return self.each.unusual(value)
        every = (
            doubt.within(at) for at, item in enumerate(value) for doubt in self.each.unusual(item)
        )
        return islice(every, 1)

    def convert(self, raw: Any, mark: str | None) -> tuple[Any, ...]:
        if isinstance(raw, str):
            raw = raw.split(";" if ";" in raw else ",")
        items = list(raw) if isinstance(raw, Iterable) else [raw]
        if len(items) != (self.length or min(len(items), self.most)):
            raise ValueError(f"has {len(items)} value{'s' * (len(items) != 1)}")
        mark = mark or values.decimal_mark(items)
        parsed, problems = [], []
        for position, item in enumerate(items):
            try:
                parsed.append(self.each.parse(item, mark))
            except ValueError as error:
                problems += problems_within((position,), error)
        refuse(problems)
        return tuple(parsed)


@dataclass(frozen=True)
class Ticks(Kind):
    """Any of a few values, or none. A sheet has a Yes or No cell for each."""

    labels: Mapping[str, str]

    @property
    def allowed(self) -> str:
        return "any of " + ", ".join(self.labels)

    def convert(self, raw: Any, mark: str | None) -> tuple[str, ...]:
        items = raw.split(",") if isinstance(raw, str) else raw
        choice = Choice(self.labels)
        try:
            ticked = {choice.convert(item, mark) for item in items}
        except (TypeError, ValueError):
            raise ValueError("is not a list of the choices here") from None
        return tuple(value for value in self.labels if value in ticked)


@dataclass(frozen=True)
class LowerTriangle(Kind):
    """A correlation matrix. What lies above the diagonal is never read."""

    size: int

    @property
    def allowed(self) -> str:
        return f"{self.size} rows of correlations, each filled in up to its diagonal"

    def convert(self, raw: Any, mark: str | None) -> tuple[tuple[float, ...], ...]:
        rows = list(raw) if isinstance(raw, Iterable) else []
        if len(rows) != self.size or not all(isinstance(row, Iterable) for row in rows):
            raise ValueError(f"does not have {self.size} rows")
        parsed, problems = [], []
        for index, row in enumerate(rows):
            try:
                parsed.append(Several(Number(-1, 1), index + 1).parse(list(row)[: index + 1]))
                if parsed[-1][index] != 1:
                    problems.append(Problem(Argument((index, index)), "The diagonal must be 1."))
            except ValueError as error:
                problems += problems_within((index,), error)
        refuse(problems)
        return tuple(parsed)


class Named(Kind):
    """Values by name. `kinds` gives each allowed name its kind, or is the one kind of any name."""

    allowed = "names, each with a value"

    def __init__(self, kinds: Mapping[str, Kind] | Kind, exact: bool = False) -> None:
        """With `exact`, names that differ only in case or spacing are different names."""
        self._kinds = kinds
        self._key: Callable[[object], str] = values.as_text if exact else values.spelling

    def unusual(self, value: Any) -> Iterator[Problem]:
        for name, item in value.items():
            kind = self._kinds if isinstance(self._kinds, Kind) else self._kinds[name]
            yield from (doubt.within(str(name)) for doubt in kind.unusual(item))

    def convert(self, raw: Any, mark: str | None) -> dict[str, Any]:
        if not isinstance(raw, Mapping):
            raise ValueError("is not a group of named values")
        kinds = (
            dict.fromkeys(map(values.as_text, raw), self._kinds)
            if isinstance(self._kinds, Kind)
            else self._kinds
        )
        known = {self._key(name): name for name in kinds}
        parsed, problems = {}, []
        for key, value in raw.items():
            try:
                if self._key(key) not in known:
                    raise ValueError(unknown_name(key, kinds))
                if (name := known[self._key(key)]) in parsed:
                    raise ValueError("This is here twice.")
                parsed[name] = kinds[name].parse(value)
            except ValueError as error:
                problems += problems_within((values.as_text(key),), error)
        refuse(problems)
        return parsed


def unknown_name(name: str, known: Iterable[str]) -> str:
    """The refusal of a misspelt name, with the likely right one."""
    spelt = {values.spelling(key): key for key in known}
    if close := difflib.get_close_matches(values.spelling(name), spelt, n=1):
        return f"There is no such name. Did you mean {spelt[close[0]]}?"
    return f"There is no such name. The names are {', '.join(spelt.values())}."


def problems_within(key: Key, error: Exception) -> list[Problem]:
    """The problems of a part, as problems of the whole that holds it at `key`."""
    if isinstance(error, InputError):
        return [found.within(*key) for found in error.problems]
    return [Problem.of(Argument(key), error)]
