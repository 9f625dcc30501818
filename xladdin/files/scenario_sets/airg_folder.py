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
        files = sorted(folder.iterdir())
    spellings: dict[str, list[Path]] = {}
    for path in files:
        spellings.setdefault(path.name.casefold(), []).append(path)
    # Only a file system that minds case can hold two names that differ by nothing else.
    minds_case = any(len(alike) > 1 for alike in spellings.values())

    def path_of(base: str, suffix: str) -> Path | None:
        alike = spellings.get(f"{base}{suffix}.csv".casefold(), [])
        return next((path for path in alike if not minds_case or path.stem.endswith(suffix)), None)

    suffixes = {}
    for path in files:
        if single := _SINGLE.fullmatch(path.name):
            # With the suffix _1y, UST_1y.csv is the single file, and US_1y.csv is beside it.
            separate = not path_of("US", single[1]) and _SEPARATE.fullmatch(path.name)
            suffix = separate[2] if separate else single[1]
            suffixes[suffix if minds_case else suffix.casefold()] = suffix
    runs = []
    for suffix in suffixes.values():
        bases = (SINGLE, *SERIES, "weights")
        paths = {base: each for base in bases if (each := path_of(base, suffix))}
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
