"""Each of Windows' refusals at each step of a write: what is on disk, and what we said of it."""

import os
import shutil
import stat
from pathlib import Path

import pytest

import xladdin
from tests.support.books import GENERATOR, edit
from tests.support.commands import contents, summary_of, xladdin_cli
from tests.support.refusals import watching, windows_error
from xladdin.files.staging import Staging

UNCHANGED, MIXED, NEW = "Earlier output is unchanged", "may be mixed", "are already in"


class Run:
    """A second run into a folder that has a first run's files, and one of the user's."""

    def __init__(self, root, command):
        self.root, self.folder, self._command = root / "all", root / "all/out", command
        summary_of(*command(self.folder, 1))
        (self.folder / "InterestNormalDraws.csv").write_text("mine")
        self._saved = shutil.copytree(self.root, root / "saved")
        self.before = self.visible()
        _, self.steps = self.meeting(lambda *_: None)
        self.after = self.visible()

    def visible(self):
        found = contents(self.root).items()
        return {name: data for name, data in found if data and ".xladdin" not in name}

    def meeting(self, interfere):
        shutil.rmtree(self.root)
        shutil.copytree(self._saved, self.root)
        with watching(self.root, interfere) as steps:
            result = xladdin_cli(*self._command(self.folder, 2))
        assert result.exit_code in (0, 2, 130), result.stderr
        return result, steps

    def is_new(self):
        now = self.visible()
        tables = [name for name in now if name.endswith(".csv")]
        return now.keys() == self.after.keys() and all(now[n] == self.after[n] for n in tables)

    def assert_true(self, result):
        """Its message is true; readers see one whole run or refuse; and the next run works."""
        said = " ".join(result.stderr.split())
        if result.exit_code == 0 or NEW in said:
            assert UNCHANGED not in said
            assert self.is_new(), said
        elif UNCHANGED in said:
            assert self.visible() == self.before
        else:
            assert MIXED in said
            with pytest.raises(xladdin.InputError, match="stopped while it moved"):
                xladdin.read_scenarios(self.folder)
            with Staging.open(self.folder):
                pass
            assert (self.folder / "UST.csv").read_bytes() == self.before["out/UST.csv"]
        assert xladdin.verify(self.folder).agrees, said
        assert b"mine" in contents(self.root).values()
        summary_of(*self._command(self.folder, 3))
        assert not [name for name in contents(self.folder) if ".xladdin" in name]
        return said


def generating(folder, seed):
    files = "single" if seed == 1 else "single,random"
    small = ("--start", 202512, "--count", 1, "--years", 1, "--no-funds")
    return "generate", *small, "--seed", seed, "--files", files, "--out", folder


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.files.disk.SECONDS_OF_PATIENCE", 0.01)
    return Run(tmp_path, generating)


def at_steps(is_refused, error):
    def interfere(step, event, path):
        if is_refused(step):
            raise error

    return interfere


@pytest.mark.slow
@pytest.mark.parametrize("number", [5, 32])
def test_a_scanner_that_holds_a_file_for_a_moment_stops_nothing(run, monkeypatch, number):
    monkeypatch.setattr("xladdin.files.disk.SECONDS_OF_PATIENCE", 5)
    assert len(run.steps) > 20
    for first, step in enumerate(run.steps):
        result, _ = run.meeting(
            at_steps(range(first, first + 3).__contains__, windows_error(number))
        )
        assert result.exit_code == 0, (step, result.stderr)
        run.assert_true(result)


def test_a_file_that_is_held_for_good(run):
    for held in {path for _, path in run.steps}:

        def refuse(step, event, path, held=held):
            if path == held:
                raise windows_error(32)

        assert MIXED not in run.assert_true(run.meeting(refuse)[0]), held


@pytest.mark.slow
def test_everything_refused_from_some_step_on_and_so_the_undoing_too(run):
    said = [
        run.assert_true(run.meeting(at_steps(first.__le__, windows_error(5)))[0])
        for first in range(len(run.steps))
    ]
    assert all(any(words in each for each in said) for words in (UNCHANGED, MIXED))


def test_ctrl_c_at_each_step(run):
    said = []
    for step in range(len(run.steps)):
        result, _ = run.meeting(at_steps(step.__eq__, KeyboardInterrupt()))
        assert (result.exit_code, "Cancelled." in result.stderr) == (130, True)
        said.append(run.assert_true(result))
    assert UNCHANGED in said[0]
    assert NEW in said[-1]
    assert not any(MIXED in each for each in said)


@pytest.mark.slow
@pytest.mark.parametrize("error", [windows_error(32), KeyboardInterrupt()], ids=["held", "ctrl-c"])
def test_a_workbooks_files_and_its_results_change_together(tmp_path, book, error):
    books = {seed: shutil.copy(book, tmp_path / f"{seed}.xlsx") for seed in (1, 2, 3)}
    for seed, path in books.items():
        cells = {"I12": 1, "C19": 1, "I13": seed, "I28": "No", "C28": "Yes" if seed > 1 else "No"}
        edit(path, {GENERATOR: cells})

    def command(folder, seed):
        return "run", books[seed], "--folder", folder, "--out", folder.parent / "results.xlsx"

    run = Run(tmp_path, command)
    moves = [step for step, (event, _) in enumerate(run.steps) if event == "os.rename"]
    for step in (moves[-1], moves[-1] + 1):
        is_refused = step.__le__ if isinstance(error, OSError) else step.__eq__
        result, _ = run.meeting(at_steps(is_refused, error))
        is_new = run.visible()["results.xlsx"] != run.before["results.xlsx"]
        assert is_new == ("is the new one" in result.stderr) == (step > moves[-1])
        run.assert_true(result)


def test_a_new_file_that_a_scanner_takes_away(run):
    def quarantine(step, event, path):
        if event == "os.rename" and path.endswith("new/run.json"):
            Path(path).unlink()

    assert UNCHANGED in run.assert_true(run.meeting(quarantine)[0])


def test_folders_that_onedrive_marks_read_only_are_cleared(run):
    def refuse_while_marked(step, event, path):
        if event == "os.chmod":
            cleared.add(path)
        elif event == "os.rmdir" and path not in cleared:
            raise windows_error(5)

    cleared = set()
    assert run.meeting(refuse_while_marked)[0].exit_code == 0
    assert not (run.folder / ".xladdin-work").exists()


def test_remains_that_can_never_be_removed_do_not_stop_or_mislead_later_runs(run):
    def refuse_removal(step, event, path):
        if event in ("os.remove", "os.rmdir") and ".xladdin-work" in path:
            raise windows_error(5)

    with watching(run.root, refuse_removal):
        for seed in (3, 4, 5):
            summary_of(*generating(run.folder, seed))
        fifth = run.visible()

        def and_the_last_move(step, event, path):
            refuse_removal(step, event, path)
            if event == "os.rename" and "/new" in path and path.endswith("run.json"):
                raise windows_error(32)

        with watching(run.root, and_the_last_move):
            assert UNCHANGED in xladdin_cli(*generating(run.folder, 6)).stderr
    assert run.visible() == fifth
    assert xladdin.verify(run.folder).agrees


def test_small_files_the_record_and_the_journal_are_synced_before_the_first_move(
    tmp_path, monkeypatch
):
    synced, real = set(), os.fsync

    def fsync(descriptor):
        if stat.S_ISREG((status := os.fstat(descriptor)).st_mode):
            synced.add(status.st_ino)
        real(descriptor)

    def require_synced(step, event, path):
        if event == "os.rename" and ".xladdin-work" in path:
            moved.append(os.lstat(path).st_ino in synced)

    moved = []
    monkeypatch.setattr(os, "fsync", fsync)
    with watching(tmp_path, require_synced):
        summary_of(*generating(tmp_path, 2))
    assert moved == [True] * 4


@pytest.mark.parametrize(
    ("length", "cause"),
    [(235, "needs a path of 2\\d\\d characters"), (120, "Controlled folder access")],
)
def test_what_windows_means_by_no_such_file(tmp_path, monkeypatch, length, cause):
    def not_found(step, event, path):
        if "-work/new/" in path:
            raise FileNotFoundError(2, "No such file or directory", path)

    monkeypatch.setattr("xladdin.files.disk.ON_WINDOWS", True)
    folder = tmp_path / ("x" * (length - len(str(tmp_path))))
    with watching(tmp_path, not_found), pytest.raises(xladdin.OutputError, match=cause):
        xladdin.generate_files(folder, start=202512, count=1)
    with pytest.raises(xladdin.InputError, match="needs a path of"):
        xladdin.generate(202512, history=folder / ("y" * 150))
