"""Failures that the user can mend, and the places that they point to.

A job's error names its input as an `Argument`. Each front end uses `renaming` to turn that name
into what its user sees: an option on the command line, or a cell in a workbook.
"""

import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime

from xladdin.core.folders import log_folder
from xladdin.core.version import VERSION

MOST_PROBLEMS_SHOWN = 50

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Argument:
    """An input by name, such as ("curve", 3) or ("parameters", "us", "volatility_target")."""

    key: Key

    def __str__(self) -> str:
        parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.key)
        return "".join(parts).lstrip(".")


@dataclass(frozen=True)
class SheetCell:
    """A cell or range of a workbook."""

    sheet: str
    address: str

    def __str__(self) -> str:
        return f"'{self.sheet}'!{self.address}"


Place = Argument | SheetCell | str


@dataclass(frozen=True)
class Problem:
    """What is wrong or doubtful, and where. `in_cell` is any other wording for a sheet's cell."""

    place: Place
    message: str
    in_cell: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.in_cell and isinstance(self.place, SheetCell):
            object.__setattr__(self, "message", self.in_cell)

    @classmethod
    def of(cls, place: Place, refusal: Exception | str) -> "Problem":
        """From the ValueError with which a kind refuses a value, or from plain words."""
        return cls(place, str(refusal), refusal.in_cell if isinstance(refusal, BadValue) else "")

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if str(self.place) else self.message

    def renamed(self, rename: "Rename") -> "Problem":
        if isinstance(self.place, Argument):
            return replace(self, place=rename(self.place.key))
        return self

    def within(self, *key: str | int) -> "Problem":
        """This problem of a part, as a problem of the whole that holds the part at `key`."""
        return self.renamed(lambda inner: Argument(key + inner))


Rename = Callable[[Key], Place]


def about(name: str | Key, message: str, in_cell: str = "") -> Problem:
    """A problem with the input of this name, or with the part of one that has this key."""
    return Problem(Argument(name if isinstance(name, tuple) else (name,)), message, in_cell)


class BadValue(ValueError):
    """A value's refusal that is worded otherwise for a cell, where 4.5% is typed for 0.045."""

    def __init__(self, message: str, in_cell: str) -> None:
        super().__init__(message)
        self.in_cell = in_cell


class XladdinError(Exception):
    """A failure whose message tells the user all that they need."""


class OutputError(XladdinError):
    """The results could not be written. The message says whether earlier output is as it was."""


class InputError(XladdinError, ValueError):
    """One or more inputs were refused. `problems` lists them all."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines):,} more")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """An input was accepted, but looks like a mistake."""


def refuse(problems: Iterable[Problem]) -> None:
    """Raise one error for all of these problems, if there are any."""
    if distinct := tuple(dict.fromkeys(problems)):
        raise InputError(*distinct)


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Add a refusal's problems to the list and carry on, so that all can be shown at once."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


@contextmanager
def renaming(rename: Rename) -> Iterator[None]:
    """Make refusals name an argument as the user knows it."""
    try:
        yield
    except InputError as error:
        raise InputError(*(problem.renamed(rename) for problem in error.problems)) from None


def explain(error: BaseException) -> str:
    """A failure in words for the user. An unexpected one goes to the log, which is named."""
    if isinstance(error, XladdinError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Ask for less, or close other programs."
    details = "".join(traceback.format_exception(error))
    log = log_folder() / "xladdin.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as file:
            file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} xladdin {VERSION}\n{details}\n")
    except OSError:
        return f"Unexpected error, which could not be logged to {log}:\n{details}"
    return f"Unexpected error: {type(error).__name__}: {error}\nThe details are in {log}"
