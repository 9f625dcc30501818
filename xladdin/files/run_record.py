"""run.json: what made the files in an output folder."""

import hashlib
import json
from collections.abc import Container, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.version import VERSION
from xladdin.files.staging import Staging
from xladdin.files.text import read_bytes

NAME = "run.json"
FORMAT = 1
COPY = "_copy"
"""Ends the name of an input that came from no file, and is kept beside the record."""
_MOST_LISTED = 10_000


def scenarios_entry(numbers: Ints, weights: Floats) -> dict[str, Any]:
    """The lists are null for a large set that is simply 1 to count, equally likely."""
    count = len(numbers)
    plain = (numbers[1:] > numbers[:-1]).all() and numbers[-1] == count
    if count > _MOST_LISTED and plain and weights.min() == weights.max():
        return {"count": count, "numbers": None, "weights": None}
    return {"count": count, "numbers": numbers.tolist(), "weights": weights.tolist()}


def require_format(path: Path, found: int, latest_known: int) -> None:
    if found > latest_known:
        raise InputError(Problem(str(path), "A later xladdin made this. Upgrade to read it."))


def read_runs(folder: Path) -> list[dict[str, Any]]:
    """A folder's records as they were written, newest first."""
    path = folder / NAME
    try:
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


def runs_in(folder: Path, replaced: Container[str] = ()) -> list[dict[str, Any]]:
    """A folder's records, newest first, each cut down to its files that are still there."""
    try:
        runs = read_runs(folder)
    except InputError:
        return []  # there is no record, or it is not one of ours
    for run in runs:
        run["files"] = {
            name: digest
            for name, digest in run["files"].items()
            if name not in replaced and (folder / name).exists()
        }
    return [run for run in runs if run["files"]]


def earlier_runs(staging: Staging) -> list[dict[str, Any]]:
    """The records of the runs whose files this one leaves in place."""
    return runs_in(staging.folder, staging.files)


def write_record(
    staging: Staging, job: str, entries: Mapping[str, Any], warnings: Sequence[str]
) -> None:
    """Stage run.json. Call it last, when every other file is whole."""
    record = {
        "format": FORMAT,
        "version": VERSION,
        "job": job,
        "finished": datetime.now().astimezone().isoformat(timespec="seconds"),
        "warnings": list(warnings),
        "files": {name: file.sha256.hexdigest() for name, file in staging.files.items()},
        **entries,
        "earlier_runs": earlier_runs(staging),
    }
    staging.create(NAME).write(f"{_indented(record)}\n".encode())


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
