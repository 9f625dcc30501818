"""A file to read, which may be packed in a zip or a gzip file."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, cast

from xladdin.core.errors import InputError, Problem
from xladdin.files.text import read_bytes, readable

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
# Real tables shrink to about a tenth. A file that grows far more could fill the memory.
_MOST_GROWTH, _ALWAYS_ALLOWED = 100, 20_000_000
_OFFICE_PARTS = {"[Content_Types].xml", "content.xml"}


class InputFile(NamedTuple):
    """`source` names it in messages, and `size` is its bytes once unpacked."""

    source: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    @classmethod
    def at(cls, path: Path) -> "InputFile":
        @contextmanager
        def opened() -> Iterator[IO[bytes]]:
            with readable(path), path.open("rb") as file:
                yield file

        with readable(path):
            return cls(str(path), path.stat().st_size, opened)

    def read(self, most: int = -1) -> bytes:
        with self.open() as file:
            return file.read(most)


def files_in(path: Path) -> list[InputFile]:
    """The files that an archive holds, or else the file itself. A workbook is no archive."""
    start, whole = read_bytes(path, 4), InputFile.at(path)
    if start.startswith(_GZIP):
        return [_gunzipped(whole)]
    if not start.startswith((ZIP, b"PK\x05\x06")):
        return [whole]
    with whole.open() as file, _unpacking(whole.source, "workbook or zip"):
        members = zipfile.ZipFile(file).infolist()
    if any(member.filename in _OFFICE_PARTS for member in members):
        return [whole]
    require_usual_growth(whole.source, whole.size, sum(member.file_size for member in members))
    return [
        InputFile(f"{path}/{each.filename}", each.file_size, partial(_open_member, whole, each))
        for each in members
        if not each.is_dir() and "__MACOSX" not in each.filename
    ]


def only_file_in(path: Path) -> InputFile:
    files = files_in(path)
    if len(files) != 1:
        names = ", ".join(file.source.removeprefix(f"{path}/") for file in files[:10])
        held = f"holds {names}. Unzip it, and name one file" if files else "is empty"
        raise InputError(Problem(str(path), f"This zip file {held}."))
    return files[0]


def _most_unpacked(packed: int) -> int:
    return max(_ALWAYS_ALLOWED, _MOST_GROWTH * packed)


def require_usual_growth(source: str, packed: int, unpacked: int) -> None:
    if unpacked > _most_unpacked(packed):
        growth = f"This file of {packed:,} bytes unpacks to over {_MOST_GROWTH} times its size"
        raise InputError(Problem(source, f"{growth}. If it is sound, give it as a plain CSV file."))


def _gunzipped(whole: InputFile) -> InputFile:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with whole.open() as packed, _unpacking(whole.source, "gzip"), gzip.open(packed) as file:
            yield cast(IO[bytes], file)

    # The size that gzip records wraps at 4 GB, so it is measured.
    with opened() as file:
        size = file.seek(_most_unpacked(whole.size) + 1)
    require_usual_growth(whole.source, whole.size, size)
    return InputFile(whole.source, size, opened)


@contextmanager
def _open_member(whole: InputFile, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    if member.flag_bits & 1:
        raise InputError(Problem(whole.source, "This zip file has a password. Unzip it first."))
    with (
        whole.open() as packed,
        _unpacking(whole.source),
        zipfile.ZipFile(packed) as archive,
        archive.open(member) as file,
    ):
        yield file


@contextmanager
def _unpacking(source: str, kind: str = "zip") -> Iterator[None]:
    try:
        yield
    except NotImplementedError:
        # Windows' own zip uses Deflate64 for a file of over 2 GB.
        message = "Python cannot undo this zip file's kind of compression. Unzip it first."
        raise InputError(Problem(source, message)) from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, UnicodeError) as error:
        message = f"This {kind} file is damaged or cut off ({error})."
        raise InputError(Problem(source, message)) from None
