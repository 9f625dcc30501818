"""Replacing files all together or not at all, and only those that are ours to replace."""

import hashlib
import io
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import filelock

from xladdin.core.errors import OutputError, Problem
from xladdin.files import disk, run_record
from xladdin.files.disk import Move, patiently, plain_failures
from xladdin.files.journal import Journal, clear_work, folder_aside, recover
from xladdin.files.ledger import current_ledger

_LOCK_FILE = ".xladdin-lock"
# Waiting for a full set's files would add a tenth to the run even on a fast disk.
_MOST_BYTES_SYNCED = 4_000_000


def _check_replaceable(path: Path) -> None:
    """Find a locked file before the work and not after it."""
    with plain_failures(path), suppress(FileNotFoundError):
        patiently(lambda: path.open("r+b").close())


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A temporary name beside `path`. Whatever still has that name afterwards is removed."""
    _check_replaceable(path)
    draft = path.with_name(f".xladdin-{secrets.token_hex(4)}{path.suffix}")
    try:
        with plain_failures(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            # This finds a folder that cannot be written, and leaves nothing for a kill to strand.
            patiently(draft.touch)
            disk.remove(draft)
        yield draft
    finally:
        disk.remove(draft)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` if nothing goes wrong."""
    with draft_of(path) as draft, plain_failures(path):
        yield draft
        Move(draft, path).make()


class StagedFile(io.BufferedWriter):
    """A file that knows the SHA-256 of what has been written to it."""

    def __init__(self, path: Path) -> None:
        super().__init__(patiently(lambda: io.FileIO(path, "x")))
        self.path = path
        self.sha256 = hashlib.sha256()
        self.size = 0

    def write(self, data: Any) -> int:
        self.sha256.update(data)
        written = super().write(data)
        self.size += written
        return written

    def finish(self, is_record: bool = False) -> None:
        """Close it. Unless it is a large table, wait until it is on the disk."""
        if not self.closed and (is_record or self.size <= _MOST_BYTES_SYNCED):
            self.flush()
            disk.sync(self.fileno())
        self.close()


class Staging:
    """New files for a folder, kept apart until `commit`. One run at a time may hold a folder.

    A file that is in the way is replaced if the folder's record shows it to be ours, and
    untouched. Any other is set aside in a subfolder.

    Attributes:
        claimed: The name of each file that the run will write, with the stamp of any in its place.
    """

    def __init__(self, folder: Path, journal: Journal) -> None:
        self.folder, self._journal, self._ledger = folder, journal, current_ledger()
        self.files: dict[str, StagedFile] = {}
        self.claimed: dict[str, list[int] | None] = {}
        self._theirs: set[str] = set()
        self._warnings: list[Problem] = []

    @classmethod
    @contextmanager
    def open(cls, folder: Path) -> Iterator["Staging"]:
        with plain_failures(folder), ExitStack() as cleanup:
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                cleanup.callback(disk.remove_if_empty, folder)
            cleanup.enter_context(_locked(folder))
            try:
                theirs = recover(folder)
            except OSError as error:
                raise disk.cannot_write(folder, error, Journal(folder).unfinished) from error
            cleanup.callback(clear_work, folder)
            staging = cls(folder, Journal.begin(folder))
            cleanup.callback(staging._let_go)
            if theirs:
                staging._tell_of([path.name for path in theirs], theirs[0].parent)
            yield staging

    @cached_property
    def runs(self) -> list[run_record.Run]:
        """The records of the folder's runs, as this one found them."""
        return run_record.runs_in(self.folder)

    @cached_property
    def _aside(self) -> Path:
        return folder_aside(self.folder)

    def claim(self, names: Iterable[str]) -> list[Problem]:
        """Say which files the run will write, before its work. It gives any warnings so far."""
        self._claim(names)
        warnings, self._warnings = self._warnings, []
        return warnings

    def _claim(self, names: Iterable[str]) -> None:
        theirs = []
        for name in names:
            path = self.folder / name
            stamp = disk.stamp(path)
            if name in self.claimed and self.claimed[name] == stamp:
                continue
            self._ledger.claim(path)
            _check_replaceable(path)
            self.claimed[name] = stamp
            if stamp and name not in self._theirs and not run_record.is_ours(path, self.runs):
                theirs.append(name)
        if theirs:
            self._theirs.update(theirs)
            self._tell_of(theirs, self._aside)

    def _tell_of(self, names: Sequence[str], aside: Path) -> None:
        why = "xladdin did not write these, or they have been edited"
        where = f'the run keeps them in the subfolder "{aside.name}"'
        self._warnings.append(Problem(str(self.folder), f"{why}, so {where}: {', '.join(names)}."))

    def replaces(self, name: str) -> bool:
        """Whether the run will write in the place of the file that has this name now."""
        return any(disk.is_same_name(self.folder, name, new) for new in self.claimed)

    def create(self, name: str) -> StagedFile:
        self._claim([name])
        self.files[name] = StagedFile(self._journal.new / name)
        return self.files[name]

    def require_room_for(self, times_as_much: float) -> None:
        """Refuse now if the disk cannot take this many times what has been written so far."""
        written = sum(file.size for file in self.files.values())
        needed, free = written * (times_as_much - 1), shutil.disk_usage(self.folder).free
        if needed > free:
            raise OutputError(
                f"These files need about {needed / 1e9:,.1f} GB, and the disk of {self.folder} has "
                f"{free / 1e9:,.1f} GB free. {self._ledger.outcome()}"
            )

    def finish_files(self) -> None:
        for name, file in self.files.items():
            file.finish(is_record=name == run_record.NAME)

    def commit(self, also: Sequence[Move] = ()) -> list[Problem]:
        """Move the files into place, and then make the moves of `also`, or do none of it.

        It gives the warnings that `claim` has not, as of a file that was edited during the run.
        """
        self.finish_files()
        warnings, journal = self.claim(self.files), self._journal
        asides = {name: self._aside if name in self._theirs else None for name in self.files}
        last = also[-1].source if also else journal.new / list(self.files)[-1]
        self._ledger.changes[self.folder], at = journal.unfinished, self.folder
        try:
            emptying, filling = journal.open(asides)
            for move in emptying:
                at = move.source
                with suppress(FileNotFoundError):
                    move.make()
            for move in filling:
                at = move.target
                move.make()
            for move in also:
                at = also[-1].target
                move.make()
        except OSError as error:
            self._end_move(also, is_whole=False)
            raise disk.cannot_write(at, error, self._ledger.outcome()) from error
        except BaseException:
            # Ctrl+C can come just after the last move.
            self._end_move(also, is_whole=not last.exists())
            raise
        self._end_move(also, is_whole=True)
        return warnings

    def _end_move(self, also: Sequence[Move], is_whole: bool) -> None:
        """Finish the move or undo it, and leave in the ledger what is then true."""
        changes, journal = self._ledger.changes, self._journal
        try:
            if is_whole:
                journal.close()
                return
            for move in also[:-1]:
                with suppress(OSError):
                    if move.is_made:
                        move.back.make()
            with suppress(OSError):
                if journal.is_open:
                    journal.undo()
        except OSError as error:
            raise disk.cannot_write(self.folder, error, journal.unfinished) from error
        finally:
            if not journal.is_open:
                del changes[self.folder]
                if is_whole:
                    changes[self.folder] = f"The new files are already in {self.folder}."
            if is_whole and also:
                changes[also[-1].target] = f"{also[-1].target} is the new one."
            for source, target in also[:-1]:
                if target.exists():
                    changes[target] = f"The earlier {source.name} is now {target}."

    def _let_go(self) -> None:
        self._ledger.claimed -= {self.folder / name for name in self.claimed}
        for file in self.files.values():
            with suppress(OSError):
                file.close()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / _LOCK_FILE, blocking=False)
    try:
        patiently(lock.acquire)
    except filelock.Timeout:
        raise OutputError(
            f"Another run is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    try:
        yield
    finally:
        # Only the holder may delete it, and only once, or a second run could lock a new file while
        # a third holds the old. Windows refuses this, and filelock deletes it there on release.
        with ExitStack() as then, suppress(OSError):
            then.callback(lock.release)
            (folder / _LOCK_FILE).unlink()
