"""What a run has read, what it will replace, and what it has changed so far.

An input reads its own file as it is validated, with no job's context to hand. So the ledger is a
context variable, which each front end sets around a run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from xladdin.core.errors import InputError, Problem

UNCHANGED = "Earlier output is unchanged."


@dataclass
class Ledger:
    """A run may not replace a file that it reads, whichever of the two it comes to first.

    Attributes:
        changes: A sentence about each folder or file that is no longer as the run found it.
    """

    read: set[Path] = field(default_factory=set)
    claimed: set[Path] = field(default_factory=set)
    changes: dict[Path, str] = field(default_factory=dict)

    def note_read(self, path: Path) -> None:
        for output in self.claimed:
            _refuse_if_same(path, output)
        self.read.add(path)

    def claim(self, output: Path) -> None:
        for path in self.read:
            _refuse_if_same(path, output)
        self.claimed.add(output)

    def outcome(self, otherwise: str = UNCHANGED) -> str:
        """What a run that stops now leaves behind."""
        return " ".join(self.changes.values()) or otherwise

    def with_changes(self, failure: str) -> str:
        """A failure's message, and any change that it does not tell of."""
        return " ".join([failure, *(each for each in self.changes.values() if each not in failure)])


_CURRENT: ContextVar[Ledger] = ContextVar("ledger")


@contextmanager
def new_ledger() -> Iterator[Ledger]:
    """For a run; or for a part of one whose files are neither its inputs nor its output."""
    token = _CURRENT.set(ledger := Ledger())
    try:
        yield ledger
    finally:
        _CURRENT.reset(token)


def current_ledger() -> Ledger:
    return _CURRENT.get(None) or Ledger()


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def _refuse_if_same(path: Path, output: Path) -> None:
    if is_same_file(path, output):
        message = f"The run reads this file, and its own {output.name} would replace it."
        raise InputError(Problem(str(path), f"{message} Send the output elsewhere."))
