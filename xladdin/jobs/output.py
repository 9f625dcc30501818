"""The start of every job that writes files: its folder, and what it may replace there."""

import glob
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from xladdin.core.errors import InputError, Problem
from xladdin.files import run_record
from xladdin.files.staging import Staging
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios import last_runs
from xladdin.jobs.scenarios.source import Source

START = "{start}"
_START = re.compile(re.escape(START), re.IGNORECASE)


def dated(path: Path, start: int | None) -> Path:
    """With the start month in the place of {start}."""
    if start is None and _START.search(str(path)):
        message = f"This run has no start month to put in the place of {START}."
        raise InputError(Problem(str(path), message))
    return Path(_START.sub(str(start), str(path)))


def any_month_of(path: Path) -> list[Path]:
    """What there is under this name, for any start month."""
    pattern = _START.sub("[0-9]" * len("YYYYMM"), glob.escape(str(path)))
    return sorted(map(Path, glob.glob(pattern, include_hidden=True)))  # noqa: PTH207


@contextmanager
def staged(folder: Path, start: int | None, context: Context) -> Iterator[Staging]:
    """Hold an output folder. The context learns of the runs in it, and in other months' folders."""
    with Staging.open(dated(folder, start)) as staging:
        for each in any_month_of(folder):
            context.last_runs += last_runs.recorded(each, run_record.runs_in(each))
        yield staging


@contextmanager
def writing_to(folder: Path, start: int | None, context: Context) -> Iterator[Staging]:
    """As `staged`, and the files are put in place if nothing goes wrong."""
    with staged(folder, start, context) as staging:
        yield staging
        context.warn_of(staging.commit())


def claim(names: Iterable[str], source: Source | None, staging: Staging, context: Context) -> None:
    """Before a job's work, check the files that it will write against those that are there."""
    context.warn_of(staging.claim([*names, run_record.NAME]))
    if not source or not source.start:
        return
    context.warn_of(source.warnings_after(context.last_runs))
    months = {last_runs.start_of(run) for run in replaced_runs(staging)} - {None, source.start}
    if months:
        listed = " and ".join(sorted(map(str, months)))
        message = (
            f"This run, from {source.start}, replaces the files of {listed}. "
            f"To keep each month's files, put {START} in the output folder's name."
        )
        context.confirm(Problem(str(staging.folder), message))


def replaced_runs(staging: Staging) -> list[run_record.Run]:
    """The folder's runs that lose files to this one."""
    return run_record.with_files(staging.runs, staging.replaces)


def surviving_runs(staging: Staging) -> list[run_record.Run]:
    """The folder's runs, cut down to the files that this one leaves in place."""
    return run_record.with_files(staging.runs, lambda name: not staging.replaces(name))
