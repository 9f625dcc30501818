"""Moving a run's files into their folder, so that a move which is cut short can be undone.

The files wait in `new`, within a hidden work folder. A journal lists them, the files that they
replace go to `old`, and only then do they go in. While the journal is open, the move is unfinished.
"""

import itertools
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path, PurePosixPath

from xladdin.core.errors import InputError, Problem
from xladdin.files import disk
from xladdin.files.disk import Move, patiently

WORK_FOLDER = ".xladdin-work"
_ASIDE = "Set aside"
_CURE = "The next run into that folder puts the earlier files back."


def folder_aside(folder: Path) -> Path:
    """A new subfolder, for files that are in the way of ours."""
    return disk.free_path(folder, f"{_ASIDE} {date.today()}")


class Journal:
    """One move. A `number` keeps it apart from the remains of another that cannot be removed."""

    def __init__(self, folder: Path, number: str = "") -> None:
        self.folder, self._work = folder, folder / WORK_FOLDER
        self.new, self._old = self._work / f"new{number}", self._work / f"old{number}"
        self._path, self._closed = self._work / f"journal{number}.json", self._work / f"end{number}"

    @classmethod
    def all_in(cls, folder: Path) -> list["Journal"]:
        paths = (folder / WORK_FOLDER).glob("journal*.json")
        return [cls(folder, path.stem.removeprefix("journal")) for path in paths]

    @classmethod
    def begin(cls, folder: Path) -> "Journal":
        """With its folders made, and empty."""
        numbers = itertools.chain([""], map(str, itertools.count(2)))
        journal = next(each for n in numbers if (each := cls(folder, n))._is_unused)
        patiently(journal._make_folders)
        disk.hide(journal._work)
        return journal

    def _make_folders(self) -> None:
        for folder in (self.new, self._old):
            folder.mkdir(parents=True, exist_ok=True)

    @property
    def _is_unused(self) -> bool:
        remains = [*self.new.glob("*"), *self._old.glob("*"), self._path, self._closed]
        return not any(path.exists() for path in remains)

    @property
    def is_open(self) -> bool:
        return self._path.exists() and not self._closed.exists()

    @property
    def unfinished(self) -> str:
        mixed = f"The move of files into {self.folder} is unfinished, so old and new may be mixed."
        return f"{mixed} xladdin will not read them. {_CURE}"

    def open(self, asides: Mapping[str, Path | None]) -> tuple[list[Move], list[Move]]:
        """List the new files, each with any subfolder that is to keep the file in its place.

        It gives the moves that empty those places, and the moves that then fill them.
        """
        entries = [f"{aside.name}/{name}" if aside else name for name, aside in asides.items()]
        draft = self._path.with_suffix(".draft")
        with patiently(lambda: draft.open("wb")) as file:
            file.write(json.dumps(entries).encode())
            file.flush()
            disk.sync(file.fileno())
        Move(draft, self._path).make()
        disk.sync_names(self._work)
        for aside in set(filter(None, asides.values())):
            patiently(aside.mkdir)
        out = self._moves_out(entries)
        return out[::-1], [Move(self.new / place.name, place) for place, _ in out]

    def _moves_out(self, entries: list[str]) -> list[Move]:
        """Whatever a journal says, no move leaves its folder."""
        moves = []
        for entry in map(PurePosixPath, entries):
            name, aside = Path(entry.name).name, Path(entry.parent.name).name
            kept_in = self.folder / aside if aside.startswith(_ASIDE) else self._old
            moves.append(Move(self.folder / name, kept_in / name))
        return moves

    def _entries(self) -> list[str]:
        """A power cut can leave a journal empty. What is in `old` then shows what to put back."""
        with suppress(ValueError, TypeError):
            entries = json.loads(patiently(self._path.read_bytes))
            if entries and isinstance(entries, list):
                return [entry for entry in entries if PurePosixPath(entry).name.strip(".")]
        return [path.name for path in self._old.glob("*")]

    def lists(self, name: str) -> bool:
        moves = self._moves_out(self._entries())
        return name.casefold() in (move.source.name.casefold() for move in moves)

    def undo(self) -> list[Path]:
        """Take out the new files, and then put back the old. It can be repeated.

        A file that was saved there after the move began is the user's. It gives where those went.
        """
        # With no `old`, the move ended long ago, and a backup has brought its journal back.
        moves = self._moves_out(self._entries()) if self._old.exists() else []
        began = self._path.stat().st_mtime_ns
        aside, theirs = folder_aside(self.folder), []
        patiently(self._make_folders)
        for place, kept in reversed(moves):
            is_waiting = (self.new / place.name).exists()
            if not place.exists() or (is_waiting and not kept.exists()):
                continue
            if is_waiting or place.stat().st_mtime_ns > began:
                aside.mkdir(exist_ok=True)
                theirs.append(aside / place.name)
                Move(place, theirs[-1]).make()
            else:
                Move(place, self.new / place.name).make()
        for move in moves:
            # This tells a repeat that the file about to be put back is not the new one.
            if not (self.new / move.source.name).exists():
                (self.new / move.source.name).touch()
            if move.is_made:
                move.back.make()
        for folder in {kept.parent for _, kept in moves} - {self._old}:
            disk.remove_if_empty(folder)
        self.close()
        return theirs

    def close(self) -> None:
        """Record that nothing is left to undo: by a mark, if the journal cannot be removed."""
        disk.sync_names(self.folder)
        try:
            disk.remove(self._path)
        finally:
            if self._path.exists():
                patiently(self._closed.touch)
        disk.sync_names(self._work)


def clear_work(folder: Path) -> None:
    """Remove what can be of the work folder, unless a move is unfinished."""
    journals = Journal.all_in(folder)
    if any(journal.is_open for journal in journals):
        return
    for journal in journals:
        disk.remove(journal._path)
    # A journal that stays needs the mark that closed it.
    marks = {journal._closed for journal in journals if journal._path.exists()}
    work = folder / WORK_FOLDER
    for path in set(work.iterdir()) - marks if marks else [work]:
        disk.remove(path)


def require_finished(path: Path) -> None:
    """Refuse to read a folder whose move is unfinished, or any file of that move."""
    is_folder = path.is_dir()
    for journal in _open_in(path if is_folder else path.parent):
        if is_folder or journal.lists(path.name):
            message = "A run stopped while it moved its files in, so old and new may be mixed."
            raise InputError(Problem(str(journal.folder), f"{message} {_CURE}"))


def _open_in(folder: Path) -> Iterator[Journal]:
    return (journal for journal in Journal.all_in(folder) if journal.is_open)


def recover(folder: Path) -> list[Path]:
    """Undo what a killed run left. It gives where any files of the user's were set aside."""
    theirs = [path for journal in _open_in(folder) for path in journal.undo()]
    clear_work(folder)
    return theirs
