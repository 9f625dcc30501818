"""What a front end gives a job: a way to show progress and warnings, and its threads."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from xladdin.core.errors import Argument, Problem, Rename
from xladdin.core.kernels.blocks import Progress, silent


class LastRun(NamedTuple):
    """What an earlier run started from. `where` is the folder or the workbook that shows it."""

    where: str
    start: int
    curve: Sequence[float]
    mrp: float


@dataclass
class Context:
    """How a job reports to its user, and how many threads it may use.

    Attributes:
        rename: Gives an argument the name that the user knows: an option, or a cell.
        bases: The folders in which a workbook's relative paths are sought, in order.
        on_warning: Told each warning as it arises. All are kept in `warnings` too.
        ask: For a front end that can ask its user before a run goes on. It raises to stop it.
        last_runs: The earlier runs of this workbook and folder, whose inputs may be left over.
    """

    progress: Progress = silent
    threads: int | None = None
    rename: Rename = Argument
    bases: Sequence[Path] = (Path(),)
    on_warning: Callable[[str], object] | None = None
    warnings: list[str] = field(default_factory=list)
    started: float = field(default_factory=time.perf_counter)
    ask: Callable[[Problem], object] | None = None
    last_runs: list[LastRun] = field(default_factory=list)

    def warn(self, problem: Problem) -> None:
        if (warning := str(problem.renamed(self.rename))) not in self.warnings:
            self.warnings.append(warning)
            if self.on_warning:
                self.on_warning(warning)

    def warn_of(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.warn(problem)

    def confirm(self, problem: Problem) -> None:
        """Have the user's word for what the run will do; or, with no way to ask, warn of it."""
        (self.ask or self.warn)(problem)

    def within(self, part: slice, count: int) -> "Context":
        """For work on a part of `count` items, whose progress is told as a share of them all."""

        def progress(stage: str, done: int, total: int) -> None:
            self.progress(stage, part.start + (part.stop - part.start) * done // total, count)

        return self if part == slice(0, count) else replace(self, progress=progress)

    @property
    def progress_and_threads(self) -> tuple[Progress, int | None]:
        return self.progress, self.threads

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started
