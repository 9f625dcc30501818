"""Replacing files all together or not at all."""

import errno
import hashlib
import io
import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from xladdin.core.errors import OutputError

_WORK_FOLDER = ".xladdin-work"
_LOCK_FILE = ".xladdin-lock"


@contextmanager
def plain_failures(path: Path) -> Iterator[None]:
    """Say in plain words why writing at or under `path` failed."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            reason = "The disk is full."
        elif isinstance(error, PermissionError):
            reason = "It is open in Excel or another program, or is read-only."
        elif isinstance(error, FileExistsError | NotADirectoryError):
            reason = "A file is in the place of a folder."
        else:
            reason = f"{error.strerror or error}."
        raise OutputError(f"Cannot write {path}. {reason} Earlier output is unchanged.") from error


def _check_replaceable(path: Path) -> None:
    """Find a locked file before the work and not after it."""
    with plain_failures(path), suppress(FileNotFoundError):
        path.open("r+b").close()


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A temporary name beside `path`. Whatever still has that name afterwards is removed."""
    _check_replaceable(path)
    with plain_failures(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".xladdin-{secrets.token_hex(4)}{path.suffix}")
        # This finds a folder that cannot be written, and leaves nothing for a kill to strand.
        draft.touch()
        draft.unlink()
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` if nothing goes wrong."""
    with draft_of(path) as draft, plain_failures(path):
        yield draft
        draft.replace(path)


class StagedFile(io.BufferedWriter):
    """A file that knows the SHA-256 of what has been written to it."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path, "x"))
        self.sha256 = hashlib.sha256()
        self.size = 0

    def write(self, data: Any) -> int:
        self.sha256.update(data)
        written = super().write(data)
        self.size += written
        return written


class Staging:
    """New files for a folder, kept apart until `commit`. One run at a time may hold a folder.

    A commit moves the old files aside and then the new ones in. If it is cut short, the journal
    lets this run, or after a kill the next one, put the old files back.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: dict[str, StagedFile] = {}
        self._work = folder / _WORK_FOLDER
        self._new, self._old = self._work / "new", self._work / "old"
        self._journal = self._work / "journal.json"

    @classmethod
    @contextmanager
    def open(cls, folder: Path) -> Iterator["Staging"]:
        staging = cls(folder)
        with plain_failures(folder), ExitStack() as cleanup:
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                cleanup.callback(_remove_if_empty, folder)
            cleanup.enter_context(_locked(folder))
            staging._discard()
            cleanup.callback(staging._discard)
            staging._new.mkdir(parents=True)
            staging._old.mkdir()
            yield staging

    def create(self, name: str) -> StagedFile:
        _check_replaceable(self.folder / name)
        self.files[name] = StagedFile(self._new / name)
        return self.files[name]

    def require_room_for(self, times_as_much: float) -> None:
        """Refuse now if the disk cannot take this many times what has been written so far."""
        written = sum(file.size for file in self.files.values())
        needed, free = written * (times_as_much - 1), shutil.disk_usage(self.folder).free
        if needed > free:
            raise OutputError(
                f"These files need about {needed / 1e9:,.1f} GB, and the disk of {self.folder} has "
                f"{free / 1e9:,.1f} GB free. Earlier output is unchanged."
            )

    def commit(self, also: tuple[Path, Path] | None = None) -> None:
        """Move the files into place, and with them `also`, a draft and its destination."""
        for file in self.files.values():
            file.close()
        with replacing(self._journal) as draft:
            draft.write_text(json.dumps(list(self.files)), encoding="utf-8")
        for name in reversed(self.files):
            with plain_failures(self.folder / name), suppress(FileNotFoundError):
                (self.folder / name).replace(self._old / name)
        for name in self.files:
            (self._new / name).replace(self.folder / name)
        if also:
            with plain_failures(also[1]):
                also[0].replace(also[1])
        self._journal.unlink()

    def _discard(self) -> None:
        """Undo an unfinished commit, then remove the work folder."""
        for file in self.files.values():
            with suppress(OSError):
                file.close()
        if self._journal.exists():
            for listed in json.loads(self._journal.read_text(encoding="utf-8")):
                name = Path(listed).name
                if not (self._new / name).exists() and (self.folder / name).exists():
                    (self.folder / name).replace(self._new / name)
                if (self._old / name).exists():
                    (self._old / name).replace(self.folder / name)
            self._journal.unlink()
        shutil.rmtree(self._work, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / _LOCK_FILE, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise OutputError(
            f"Another run is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    try:
        yield
    finally:
        # Only the holder may delete it, and only once, or a second run could lock a new file while
        # a third holds the old. Windows refuses this, and filelock deletes it there on release.
        with suppress(OSError):
            (folder / _LOCK_FILE).unlink()
        lock.release()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
