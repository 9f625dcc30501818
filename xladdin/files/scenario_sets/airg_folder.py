"""Finding one run's files in a folder that may hold several, by their suffix."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from xladdin.core.errors import InputError, Problem
from xladdin.core.names import SERIES, TENOR_NAMES
from xladdin.files.text import readable

SINGLE = "UST"

_SEPARATE = re.compile(rf"({'|'.join(TENOR_NAMES)}|UST_Z[123])(.*)\.csv", re.IGNORECASE)
_SINGLE = re.compile(r"UST(.*)\.csv", re.IGNORECASE)


@dataclass(frozen=True)
class RunFiles:
    """The files that share a suffix, by their names without it."""

    folder: Path
    suffix: str
    paths: Mapping[str, Path]


def _runs_by_suffix(folder: Path) -> list[RunFiles]:
    """A run for each suffix that a file of rates has."""
    with readable(folder):
        files = {path.name.casefold(): path for path in sorted(folder.iterdir())}
    suffixes = {}
    for path in files.values():
        if found := _SEPARATE.fullmatch(path.name):
            # With the suffix _1y, UST_1y.csv is the single file, and US_1y.csv is beside it.
            whole = path.stem[len(SINGLE) :]
            suffix = whole if f"us{whole}.csv".casefold() in files else found[2]
            suffixes[suffix.casefold()] = suffix
        elif found := _SINGLE.fullmatch(path.name):
            suffixes[found[1].casefold()] = found[1]
    runs = []
    for suffix in suffixes.values():
        names = {base: f"{base}{suffix}.csv".casefold() for base in (SINGLE, *SERIES, "weights")}
        paths = {base: files[name] for base, name in names.items() if name in files}
        if paths.keys() & {SINGLE, *TENOR_NAMES}:
            runs.append(RunFiles(folder, suffix, paths))
    return runs


def run_with(path: Path) -> RunFiles | None:
    """The run that a file belongs to."""
    runs = (
        run for run in _runs_by_suffix(path.parent) if any(map(path.samefile, run.paths.values()))
    )
    return next(runs, None)


def only_run(folder: Path) -> RunFiles | None:
    runs = _runs_by_suffix(folder)
    if len(runs) > 1:
        names = ", ".join(next(iter(run.paths.values())).name for run in runs)
        message = f"This holds several runs. Name a file of the one to read: {names}."
        raise InputError(Problem(str(folder), message))
    return runs[0] if runs else None
