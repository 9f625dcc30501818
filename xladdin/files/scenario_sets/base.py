"""What every kind of scenario file offers."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Number
from xladdin.core.scenarios import is_part
from xladdin.files import disk, run_record
from xladdin.files.stream import Reading
from xladdin.files.text import readable


class _One(Number):
    allowed = "1, as a fund's values are wealth factors from month 0"


STARTING_WEALTH = _One(1, 1)


class Series(NamedTuple):
    """What was kept of some files.

    Attributes:
        values: Par yields and wealth factors by name, each (scenario, step from 0).
        last_step: How far the files run, which may be further than was kept.
        weights: None where the scenarios are equally likely.
    """

    numbers: Ints
    values: dict[str, Floats]
    last_step: int
    weights: Floats | None = None


class ScenarioFiles(ABC):
    """Scenario files of which only the headings have been read.

    Attributes:
        kind: What they are, for a description.
        series: The tenors and funds that they hold.
        start: Month 0 as YYYYMM, where the files say.
        is_airg: Whether the AIRG or xladdin is known to have made them.
    """

    is_airg = False
    is_goes = False

    kind: str
    series: Sequence[str]
    start: int | None = None
    months_per_step = 1

    def __init__(self, path: Path, paths: Iterable[Path] = ()) -> None:
        """`path` is the one file, or the folder that holds these `paths`."""
        self.path = path
        self._digests: dict[Path, str] = {}
        self._stamps = {each: disk.stamp(each) for each in paths or [path]}
        self._records = run_record.runs_in(path if paths else path.parent)
        self._doubted: set[Path] = set()
        self._abandoned = False

    @abstractmethod
    def read(self, names: Sequence[str], last_step: int, reading: Reading) -> Series:
        """These series, up to this step."""

    @abstractmethod
    def home_of(self, name: str) -> str:
        """Where a series would be, such as "the file US.csv"."""

    def is_subset(self, numbers: Ints) -> bool:
        """Whether the scenarios that were read, which have these numbers, are part of a set."""
        return is_part(numbers)

    def paths_of(self, names: Sequence[str]) -> list[Path]:
        return [self.path]

    def digest(self, path: Path) -> str:
        if path not in self._digests:
            digest = hashlib.sha256()
            with readable(path), path.open("rb") as file:
                while not self._abandoned and (piece := file.read(1 << 20)):
                    digest.update(piece)
            self._digests[path] = digest.hexdigest()
        return self._digests[path]

    @contextmanager
    def digesting(
        self, names: Sequence[str], warn: Callable[[Problem], object]
    ) -> Iterator[dict[str, str]]:
        """The SHA-256 of these series' files, found while they are read, and checked after."""
        digests: dict[str, str] = {}
        with ThreadPoolExecutor(1) as aside:
            pending = aside.map(self.digest, paths := self.paths_of(names))
            try:
                yield digests
                digests.update(zip((path.name for path in paths), pending, strict=True))
            except BaseException:
                self._abandoned = True
                raise
        for path in paths:
            if warning := self._warning(path):
                warn(Problem(str(path), f"{warning} The scenarios may be of two sets."))

    def _warning(self, path: Path) -> str | None:
        # A file is opened more than once, so its digest need not be of what was parsed.
        if disk.stamp(path) != self._stamps[path]:
            return "This was changed while it was being read."
        listed = run_record.listing(path, self._records)
        if listed and listed.sha256 != self.digest(path) and path not in self._doubted:
            return "This has changed since run.json recorded it."
        if not listed and any(run_record.listing(each, self._records) for each in self._stamps):
            return "run.json records the files beside this one, but not this."
        return None
