"""The results workbook of `xladdin run`: knowing our own, and keeping any other that is in its way.

It carries a document property with its job, its start month and a digest of its own parts. Any
program that saves it rewrites those parts, so the digest shows that it has been edited.
"""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from xladdin.core.errors import Problem
from xladdin.excel import xlsx
from xladdin.excel.canvas import Fill, Sheet
from xladdin.files import disk
from xladdin.files.disk import Move
from xladdin.files.ledger import current_ledger
from xladdin.jobs.context import Context

_PROPERTIES = "docProps/custom.xml"
_BLANK_DIGEST = "0" * 64
_MARK = re.compile(r">([a-z0-9 ]+), sha256 ([0-9a-f]{64})<")


class ResultsFile:
    """`run` is a run in a few words, such as "generate 202512". A like run's file is replaced."""

    def __init__(self, path: Path, run: str, context: Context) -> None:
        self.path, self._run, self._context = path, run, context
        current_ledger().claim(path)
        self._stamp = disk.stamp(path)
        self._kept = self._place_to_keep()

    def _place_to_keep(self) -> Path | None:
        if not self.path.is_file() or (earlier := _run_of(self.path)) == self._run:
            return None
        note = earlier or f"set aside {date.today()}"
        kept = disk.free_path(self.path.parent, f"{self.path.stem} ({note})", self.path.suffix)
        why = "xladdin did not write this, or it has been edited"
        why = f"This holds the results of another run, {earlier}" if earlier else why
        self._context.warn(Problem(str(self.path), f'{why}, so the run keeps it as "{kept.name}".'))
        return kept

    def write(self, draft: Path, sheets: Sequence[Sheet], fills: Iterable[Fill], show: str) -> None:
        mark = {"xladdin": f"{self._run}, sha256 {_BLANK_DIGEST}"}
        parts = _parts(io.BytesIO(xlsx.content(sheets, fills, show, mark)))
        digest = _digest(parts).encode()
        parts[_PROPERTIES] = parts[_PROPERTIES].replace(_BLANK_DIGEST.encode(), digest)
        with disk.plain_failures(self.path), disk.patiently(lambda: draft.open("wb")) as file:
            with zipfile.ZipFile(file, "w") as package:
                for name, part in parts.items():
                    package.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
            file.flush()
            disk.sync(file.fileno())

    def moves_from(self, draft: Path) -> list[Move]:
        """What puts the draft in place. The file there may have been saved during the run."""
        if not self._kept and disk.stamp(self.path) != self._stamp:
            self._kept = self._place_to_keep()
        keeping = [Move(self.path, self._kept)] if self._kept and self.path.exists() else []
        return [*keeping, Move(draft, self.path)]


def _parts(file: Path | io.BytesIO) -> dict[str, bytes]:
    with zipfile.ZipFile(file) as package:
        return {name: package.read(name) for name in package.namelist()}


def _digest(parts: dict[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(name for name in parts if name.startswith("xl/")):
        digest.update(parts[name])
    return digest.hexdigest()


def _run_of(path: Path) -> str | None:
    """The run that wrote a workbook, if it is just as that run left it."""
    with suppress(OSError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
        with zipfile.ZipFile(path) as package:
            mark = _MARK.search(package.read(_PROPERTIES).decode())
        if mark and mark[2] == _digest(_parts(path)):
            return mark[1]
    return None
