"""Changing files on a disk that may refuse, as Windows does where Linux would not."""

import ctypes
import errno
import itertools
import os
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from xladdin.core.errors import OutputError
from xladdin.files.ledger import current_ledger, is_same_file

Result = TypeVar("Result")

SECONDS_OF_PATIENCE = 5.0
ON_WINDOWS = sys.platform == "win32"
_HIDDEN = 0x2
_LONGEST_PATH, _LONGEST_FOLDER = 259, 247
_BLOCKED = (
    "Windows says that there is no such file, as it does when Defender's Controlled folder access "
    "stops a write. Check that the drive is there, and have that allow xladdin's python.exe."
)


@contextmanager
def plain_failures(path: Path) -> Iterator[None]:
    """Say in plain words why writing at or under `path` failed."""
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error, current_ledger().outcome()) from error


def cannot_write(path: Path, error: OSError, outcome: str) -> OutputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        reason = "The disk is full."
    elif isinstance(error, PermissionError):
        reason = "It is open in Excel or another program, or is read-only."
    elif ON_WINDOWS and isinstance(error, FileNotFoundError):
        reason = too_long(error.filename or path, _LONGEST_FOLDER) or _BLOCKED
    elif isinstance(error, FileExistsError | NotADirectoryError):
        reason = "A file is in the place of a folder."
    else:
        reason = f"{error.strerror or error}."
    return OutputError(f"Cannot write {path}. {reason} {outcome}")


def too_long(path: Path | str, longest: int = _LONGEST_PATH) -> str | None:
    """For a path that Windows says is not there, as it does of one that is too long."""
    if not ON_WINDOWS or (length := len(str(Path(path).absolute()))) <= longest:
        return None
    limit = f"Windows allows {_LONGEST_PATH} for a file and {_LONGEST_FOLDER} for a folder"
    return f"This needs a path of {length} characters, and {limit}. Use a shorter folder."


def patiently(action: Callable[[], Result], deadline: float | None = None) -> Result:
    """Try again for a while, since a virus scanner or an indexer holds each new file a moment.

    Python raises PermissionError for both of the refusals that follow: Windows' errors 5 and 32.
    """
    deadline, pause = deadline or time.monotonic() + SECONDS_OF_PATIENCE, 0.005
    while True:
        try:
            return action()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.2)


class Move(NamedTuple):
    source: Path
    target: Path

    def make(self) -> None:
        patiently(lambda: self.source.replace(self.target))

    @property
    def is_made(self) -> bool:
        return os.path.lexists(self.target) and not os.path.lexists(self.source)

    @property
    def back(self) -> "Move":
        return Move(self.target, self.source)


def remove(path: Path, deadline: float | None = None) -> None:
    """Remove a file or a folder of ours, or as much of it as the system allows.

    The next run tries again, so this waits less than a write does.
    """
    deadline = deadline or time.monotonic() + SECONDS_OF_PATIENCE / 10

    def attempt() -> None:
        try:
            (path.rmdir if is_folder else path.unlink)()
        except PermissionError:
            # OneDrive marks the folders that it syncs as read-only.
            with suppress(OSError):
                path.chmod(path.stat().st_mode | stat.S_IWRITE)
            (path.rmdir if is_folder else path.unlink)()

    with suppress(OSError):
        is_folder = path.is_dir() and not path.is_symlink()
        for inner in list(path.iterdir()) if is_folder else ():
            remove(inner, deadline)
        patiently(attempt, deadline)


def remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        if not any(folder.iterdir()):
            remove(folder)


def hide(path: Path) -> None:
    """On Windows, a dot does not hide a name."""
    if sys.platform == "win32":
        with suppress(OSError):
            marks = path.stat().st_file_attributes | _HIDDEN
            ctypes.windll.kernel32.SetFileAttributesW(str(path), marks)


def sync(descriptor: int) -> None:
    """Make a file outlast a power cut, where its file system can."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise


def sync_names(folder: Path) -> None:
    """Likewise for the names in a folder. Windows cannot open one, and NTFS logs them itself."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync(descriptor)
        finally:
            os.close(descriptor)


def stamp(path: Path) -> list[int] | None:
    """A file's size and time, which any edit changes. None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def is_same_name(folder: Path, first: str, second: str) -> bool:
    """Whether two names are those of one file there. NTFS and a Mac ignore case."""
    return first == second or (
        first.casefold() == second.casefold() and is_same_file(folder / first, folder / second)
    )


def free_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """A name that nothing there has: the stem alone, or with a number from 2."""
    stems = itertools.chain([stem], (f"{stem} {number}" for number in itertools.count(2)))
    return next(path for each in stems if not (path := folder / f"{each}{suffix}").exists())
