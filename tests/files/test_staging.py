import errno
import itertools
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import xladdin
from tests.support.commands import contents
from xladdin import OutputError
from xladdin.files import staging
from xladdin.files.staging import Staging, _locked

SMALL = {"start": 202512, "years": 1, "count": 3}


@pytest.fixture
def earlier(tmp_path):
    """A folder with an earlier run and a user's file. It must be unchanged after the test."""
    folder = tmp_path / "out"
    xladdin.generate_files(folder, **SMALL, seed=99)
    (folder / "notes.txt").write_text("mine")
    before = contents(folder)
    yield folder
    assert contents(folder) == before


def test_cancelling(earlier):
    def cancel(stage, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        xladdin.generate_files(earlier, start=202512, files="single,parquet", progress=cancel)


@pytest.mark.parametrize("files", ["single", "parquet", "econsml"])
def test_a_full_disk(earlier, monkeypatch, files):
    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(staging.StagedFile, "write", write)
    with pytest.raises(xladdin.OutputError, match="The disk is full"):
        xladdin.generate_files(earlier, **SMALL, files=files)


def test_a_run_too_large_for_the_disk_is_refused_at_its_start(earlier, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: type("Usage", (), {"free": 10**11}))
    with pytest.raises(xladdin.OutputError, match=r"need about 5\d\d\.\d GB"):
        xladdin.generate_files(earlier, start=202512, count=10_000_000)


def test_a_file_that_excel_holds(earlier, monkeypatch):
    replace = Path.replace

    def locked(source, target):
        if source == earlier / "US.csv":
            raise PermissionError(errno.EACCES, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(xladdin.OutputError, match=r"US\.csv\. It is open in Excel"):
        xladdin.generate_files(earlier, **SMALL)


def test_two_runs_cannot_share_a_folder(earlier):
    with Staging.open(earlier), pytest.raises(xladdin.OutputError, match="Another run"):
        xladdin.generate_files(earlier, **SMALL)


KILLED = """
import os, pathlib, sys
from xladdin.files.staging import Staging
moves, replace = iter(range(int(sys.argv[2]))), pathlib.Path.replace
def dying(*paths):
    if next(moves, None) is None:
        os._exit(9)
    return replace(*paths)
pathlib.Path.replace = dying
with Staging.open(pathlib.Path(sys.argv[1])) as staging:
    for name in ("old.csv", "new.csv", "run.json"):
        staging.create(name).write(b"second")
    staging.commit()
"""


def test_a_kill_at_any_move_is_undone_by_the_next_run(tmp_path):
    before = {"old.csv": b"first", "run.json": b"first"}
    for name, data in before.items():
        (tmp_path / name).write_bytes(data)
    for moves in itertools.count():
        if not subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(moves)]).returncode:
            break
        visible = {path.read_bytes() for path in tmp_path.glob("[!.]*")}
        assert len(visible) <= 1, "two runs' files are mixed"
        with Staging.open(tmp_path):
            pass
        assert contents(tmp_path) == before
    assert moves == 7
    assert contents(tmp_path) == dict.fromkeys(["old.csv", "new.csv", "run.json"], b"second")


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(xladdin.InputError):
        xladdin.generate_files(tmp_path / "out", start=202512, parameters={"rates": {"Sigma3": 5}})
    assert contents(tmp_path) == {}


def test_a_file_in_the_folders_place(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(xladdin.OutputError, match="A file is in the place of a folder"):
        xladdin.generate_files(tmp_path / "out", **SMALL)


def test_no_two_runs_hold_a_folder_at_once(tmp_path):
    """With filelock 3.25, which deletes the lock file as we do, this fails many times over."""

    def overlaps(_):
        count = held = 0
        while held < 60:
            with suppress(OutputError), _locked(tmp_path):
                inside.append(None)
                time.sleep(0.0002)
                count, held = count + (len(inside) > 1), held + 1
                inside.pop()
        return count

    inside = []
    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(overlaps, range(6))) == 0
    assert list(tmp_path.iterdir()) == []
