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
    for name in ("UST.csv", "theirs.csv", "new.csv", "run.json"):
        staging.create(name).write(b"second")
    staging.commit()
"""


def killed_at(move, folder):
    return subprocess.run([sys.executable, "-c", KILLED, folder, str(move)]).returncode


@pytest.fixture
def before(tmp_path):
    xladdin.generate_files(tmp_path, **SMALL, funds=False)
    (tmp_path / "theirs.csv").write_text("mine")
    return contents(tmp_path)


@pytest.mark.slow
def test_a_kill_at_any_move_is_refused_by_readers_and_undone_by_the_next_run(tmp_path, before):
    for moves in itertools.count():
        if not killed_at(moves, tmp_path):
            break
        is_new = {path.read_bytes() == b"second" for path in tmp_path.glob("[!.]*.*")}
        assert len(is_new) <= 1, "two runs' files are mixed"
        for read in (xladdin.read_scenarios, xladdin.verify) if moves else ():
            with pytest.raises(xladdin.InputError, match="stopped while it moved its files"):
                read(tmp_path)
        with Staging.open(tmp_path):
            pass
        assert contents(tmp_path) == before
    assert moves == 9
    assert {path.read_bytes() for path in tmp_path.glob("*.*")} == {b"second"}
    assert [path.read_text() for path in tmp_path.glob("Set aside*/*")] == ["mine"]


@pytest.mark.parametrize("damage", [b"", b"\0" * 40, b'["UST.c', b"{}", b"[1]"])
@pytest.mark.parametrize("move", [1, 2, 6])
def test_a_journal_that_a_power_cut_damaged(tmp_path, before, move, damage):
    killed_at(move, tmp_path)
    (tmp_path / ".xladdin-work/journal.json").write_bytes(damage)
    with pytest.raises(xladdin.InputError, match="stopped while it moved its files"):
        xladdin.read_scenarios(tmp_path / "UST.csv")
    with Staging.open(tmp_path):
        pass
    assert xladdin.verify(tmp_path).agrees
    assert [path.read_text() for path in tmp_path.rglob("theirs.csv")] == ["mine"]


@pytest.mark.parametrize("move", [5, 6])
def test_a_file_saved_there_after_the_kill_is_kept_by_the_undoing(tmp_path, before, move):
    killed_at(move, tmp_path)
    time.sleep(0.02)
    (tmp_path / "UST.csv").write_text("saved since")
    with pytest.warns(xladdin.InputWarning, match='subfolder "Set aside .*": UST.csv'):
        xladdin.generate_files(tmp_path, **SMALL, funds=False, suffix="_b")
    assert [path.read_text() for path in tmp_path.glob("Set aside*/*")] == ["saved since"]
    assert (tmp_path / "UST.csv").read_bytes() == before["UST.csv"]


def test_a_journal_that_a_backup_brought_back_undoes_nothing(tmp_path, before):
    (tmp_path / ".xladdin-work").mkdir()
    (tmp_path / ".xladdin-work/journal.json").write_text('["UST.csv", "run.json"]')
    with Staging.open(tmp_path):
        pass
    assert contents(tmp_path) == before


def test_a_journal_moves_nothing_outside_its_folder(tmp_path):
    (tmp_path / "theirs.csv").write_text("mine")
    (work := tmp_path / "out/.xladdin-work").joinpath("old").mkdir(parents=True)
    (work / "journal.json").write_text('["../theirs.csv", "..", "Set aside/.."]')
    with Staging.open(tmp_path / "out"):
        pass
    assert contents(tmp_path) == {"theirs.csv": b"mine", "out": False}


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
