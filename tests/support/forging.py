"""Changing an output folder, and its record's digests to match."""

import json
from contextlib import contextmanager

import pandas as pd

from xladdin.files import run_record


def replace_in(path, old, new):
    text = path.read_bytes().decode()
    assert old in text
    path.write_bytes(text.replace(old, new, 1).encode())


@contextmanager
def editing(folder):
    """The folder's record, to change."""
    record = json.loads((folder / "run.json").read_text())
    yield record
    for run in (record, *record["earlier_runs"]):
        if "record_sha256" in run:
            run["record_sha256"] = run_record._own_digest(run)
    (folder / "run.json").write_text(json.dumps(record))


@contextmanager
def forging(folder, name):
    """A file's path, to change."""
    yield folder / name
    with editing(folder) as record:
        for run in (record, *record["earlier_runs"]):
            if name in run["files"]:
                run["files"][name] = run_record.file_digest(folder / name)


def forge(folder, name, change):
    with forging(folder, name) as path:
        change(pd.read_csv(path)).to_csv(path, index=False)


def forge_text(folder, name, old, new):
    with forging(folder, name) as path:
        replace_in(path, old, new)
