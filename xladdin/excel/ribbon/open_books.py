"""Naming a workbook that Excel is to open. It cannot have two of one name, wherever they are."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from xladdin.excel.ribbon import native
from xladdin.files.ledger import is_same_file

if TYPE_CHECKING:
    import xlwings as xw


def new_path(app: "xw.App", wanted: Path) -> Path:
    """A name that no file there has, and no open workbook."""
    taken = _open_in(app)
    return next(p for p in _numbered(wanted) if p.name.lower() not in taken and not p.exists())


def path_to_show(app: "xw.App", wanted: Path) -> Path:
    """A name that no open workbook has, unless it is that very file."""
    taken = _open_in(app)
    return next(
        path
        for path in _numbered(wanted)
        if (name := path.name.lower()) not in taken or is_same_file(Path(taken[name]), path)
    )


def _open_in(app: "xw.App") -> dict[str, str]:
    return {book.name.lower(): native.full_name(book) for book in app.books}


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem} {number}") for number in count(2))
