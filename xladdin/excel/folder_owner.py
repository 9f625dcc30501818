"""Which workbook a default output folder belongs to, since all workbooks of one name share it."""

import ntpath
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from xladdin.core.errors import InputError, Problem
from xladdin.excel.paths import is_web_address
from xladdin.excel.sheets.generator import EXTRAS
from xladdin.files.disk import hide, patiently, plain_failures
from xladdin.files.ledger import is_same_file
from xladdin.files.staging import Staging
from xladdin.jobs import output
from xladdin.jobs.context import Context

_RECORD = ".xladdin-workbook"
_CELL = EXTRAS.place(("folder",))


class HeldFolder(NamedTuple):
    """An output folder during a run. `claimant` is the workbook that is to become its owner."""

    staging: Staging
    claimant: str
    was_there: bool

    def commit(self) -> list[Problem]:
        """The record goes in with the run's files or not at all. run.json does not list it."""
        if self.claimant:
            self.staging.create(_RECORD).write(f"{self.claimant}\n".encode(errors="replace"))
        warnings = self.staging.commit()
        if self.claimant:
            hide(self.staging.folder / _RECORD)
        if self.claimant and self.was_there:
            message = "This had no record of its workbook. It now belongs to this one."
            warnings.append(Problem(str(self.staging.folder), message))
        return warnings


@contextmanager
def holding(
    named: Path, start: int | None, workbook: str, context: Context
) -> Iterator[HeldFolder]:
    """Hold a folder, unless it is another's. `workbook` is blank if the folder is no default."""
    folder = output.dated(named, start)
    was_there = folder.is_dir()
    with output.staged(named, start, context) as staging:
        if workbook:
            _require_own(folder, workbook)
        yield HeldFolder(staging, "" if _owner_of(folder) else workbook, was_there)


def _owner_of(folder: Path) -> str:
    """The full name that Excel gave the workbook which claimed a folder, if one has."""
    with plain_failures(folder), suppress(FileNotFoundError, NotADirectoryError):
        return patiently((folder / _RECORD).read_bytes).decode("utf-8-sig", "replace").strip()
    return ""


def doubts(folder: Path, workbook: str) -> list[Problem]:
    """That a folder is not this workbook's, where that is so."""
    owner = _owner_of(folder)
    if not owner or _is_same_workbook(owner, workbook):
        return []
    return [Problem(_CELL, f"{folder} holds the output of another workbook, {owner}.")]


def _require_own(folder: Path, workbook: str) -> None:
    for problem in doubts(folder, workbook):
        advice = (
            "Type a new folder's name here. If that was this workbook before it was saved, moved "
            f'or renamed, type "{folder.name}" here to go on using it.'
        )
        raise InputError(Problem(_CELL, f"{problem.message} {advice}"))


def _is_same_workbook(first: str, second: str) -> bool:
    """As Windows compares names. A mapped drive and its share are two routes to one file."""
    names = (unquote(name) if is_web_address(name) else name for name in (first, second))
    if len(set(map(ntpath.normcase, names))) == 1:
        return True
    paths = Path(first), Path(second)
    return all(path.is_absolute() for path in paths) and is_same_file(*paths)
