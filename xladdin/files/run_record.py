"""run.json: what made the files in an output folder."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.version import VERSION
from xladdin.files import disk
from xladdin.files.ledger import new_ledger
from xladdin.files.text import read_bytes

NAME = "run.json"
FORMAT = 1
COPY = "_copy"
"""Ends the name of an input that came from no file, and is kept beside the record."""
_MOST_LISTED = 10_000
_OWN_DIGEST = "record_sha256"
# Later runs cut down the lists of files. The scenarios are many, and a repeat checks them.
_OUTSIDE_OWN_DIGEST = (_OWN_DIGEST, "files", "stamps", "earlier_runs", "scenarios")

Run = dict[str, Any]


def scenarios_entry(numbers: Ints, weights: Floats) -> dict[str, Any]:
    """The lists are null for a large set that is simply 1 to count, equally likely."""
    count = len(numbers)
    plain = (numbers[1:] > numbers[:-1]).all() and numbers[-1] == count
    if count > _MOST_LISTED and plain and weights.min() == weights.max():
        return {"count": count, "numbers": None, "weights": None}
    return {"count": count, "numbers": numbers.tolist(), "weights": weights.tolist()}


def require_format(path: Path, version: int, latest_known: int) -> None:
    if version > latest_known:
        raise InputError(Problem(str(path), "A later xladdin made this. Upgrade to read it."))


def read_runs(folder: Path) -> list[Run]:
    """A folder's records as they were written, newest first."""
    path = folder / NAME
    try:
        # A record is no input: a run that reads one may well write the next.
        with new_ledger():
            latest = json.loads(read_bytes(path))
        require_format(path, latest["format"], FORMAT)
        runs = [latest, *latest.pop("earlier_runs")]
        for run in runs:
            _ = run["job"], run["version"], run["finished"]
            run["files"] = {Path(name).name: digest for name, digest in run["files"].items()}
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(Problem(str(path), "This is not a whole record of a run.")) from None
    return runs


def runs_in(folder: Path) -> list[Run]:
    """A folder's records, newest first, each cut down to its files that are still there."""
    try:
        return with_files(read_runs(folder), lambda name: (folder / name).exists())
    except InputError:
        return []  # there is no record, or it is not one of ours


def with_files(runs: Iterable[Run], is_kept: Callable[[str], bool]) -> list[Run]:
    """Those of some records that have such files, each cut down to them."""
    kept = (
        run | {"files": {name: digest for name, digest in run["files"].items() if is_kept(name)}}
        for run in runs
    )
    return [run for run in kept if run["files"]]


class Listing(NamedTuple):
    """What a folder's record says of one of its files."""

    run: Run
    sha256: str
    stamp: list[int] | None


def listing(path: Path, runs: Iterable[Run]) -> Listing | None:
    """From the newest of a folder's runs that wrote this file."""
    for run in runs:
        for name, digest in run["files"].items():
            if disk.is_same_name(path.parent, name, path.name):
                return Listing(run, digest, run.get("stamps", {}).get(name))
    return None


def is_ours(path: Path, runs: Iterable[Run]) -> bool:
    """Whether a file is a folder's record, or is just as one of its runs wrote it.

    Reading half a gigabyte would slow every run, so a file whose stamp is unchanged is not read.
    """
    try:
        if path.name == NAME:
            return bool(read_runs(path.parent))
        if not (listed := listing(path, runs)):
            return False
        return listed.stamp == disk.stamp(path) or listed.sha256 == file_digest(path)
    except (InputError, OSError):
        return False


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_of(job: str, entries: Mapping[str, Any]) -> bytes:
    """The record of a run that finishes now."""
    finished = datetime.now().astimezone().isoformat(timespec="seconds")
    record = {"format": FORMAT, "version": VERSION, "job": job, "finished": finished, **entries}
    record[_OWN_DIGEST] = _own_digest(record)
    return f"{_indented(record)}\n".encode()


def is_edited(run: Run) -> bool:
    """A repeat cannot confirm all of a record: not its time, say, nor the cells in its warnings."""
    has_digest = _OWN_DIGEST in run or run["version"] not in ("0.1.0", "0.2.0")
    return has_digest and run.get(_OWN_DIGEST) != _own_digest(run)


def _own_digest(run: Run) -> str:
    covered = {key: value for key, value in run.items() if key not in _OUTSIDE_OWN_DIGEST}
    # As it will be read back, since numbers sort otherwise once they have become keys of text.
    text = json.dumps(json.loads(json.dumps(covered)), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _indented(value: Any, indent: str = "") -> str:
    """JSON with a line for each key, but not for each of 10,000 numbers."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [
            f"{inner}{json.dumps(str(key))}: {_indented(item, inner)}"
            for key, item in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + _indented(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def array_digest(*arrays: np.ndarray[Any, Any]) -> str:
    """The SHA-256 of some arrays' values, to identify inputs that are too large to record."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
