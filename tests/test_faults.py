"""Real processes that are killed, interrupted, starved or run at once."""

import hashlib
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

from tests.reserves.samples import EXAMPLE, synthetic_block
from tests.stored.test_format_1 import STORED
from tests.support.books import GENERATOR, edit
from tests.support.commands import contents, refusal_of, summary_of

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="these use Linux's signals and limits"),
]

BASIS, START = ("--basis", EXAMPLE / "basis.toml"), ("--start", 202512)
JOBS = ["generate", "summary", "reserve", "reduce", "run"]
CAP = 2 << 30


@pytest.fixture
def command(tmp_path, book):
    """A job on so many scenarios, whose output goes under tmp_path/all."""
    out = tmp_path / "all"
    synthetic_block(300).to_csv(block := tmp_path / "block.csv", index=False)

    def command(job, count):
        if job == "run":
            edit(book, {GENERATOR: {"I12": count}})
            return "run", book, "--folder", out / "files", "--out", out / "results.xlsx"
        own = {
            "reserve": (block, *BASIS),
            "reduce": ("--inforce", block, *BASIS, "--size", 5, "--report", "method"),
        }
        return job, *own.get(job, ()), *START, "--count", count, "--out", out / "files"

    return command


def started(arguments, limit=None):
    def prepare():
        import resource

        signal.signal(signal.SIGINT, signal.default_int_handler)
        if limit:
            resource.setrlimit(getattr(resource, limit[0]), (limit[1], limit[1]))

    # Each thread of these libraries takes address space that it never uses.
    few = {"XLADDIN_THREADS": "2", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    return subprocess.Popen(
        [sys.executable, "-m", "xladdin", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=prepare,
        env=os.environ | few,
    )


def at_work(arguments, folder):
    """A long run that holds the folder, and has got as far as its threads."""

    run = started(arguments)
    while not (folder / ".xladdin-work/new").exists() or psutil.Process(run.pid).num_threads() < 3:
        assert run.poll() is None, run.communicate()
        time.sleep(0.01)
    return run


def visible(folder):
    return {name: data for name, data in contents(folder).items() if ".xladdin" not in name}


def is_whole(folder):
    listed = json.loads((folder / "run.json").read_text())["files"]
    found = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir()}
    return found.keys() - listed.keys() == {"run.json"} and listed.items() <= found.items()


@pytest.mark.parametrize("job", JOBS)
def test_ctrl_c_a_second_run_a_kill_and_a_file_that_cannot_be_written(command, tmp_path, job):
    out = tmp_path / "all"
    summary_of(*command(job, 10))
    before = contents(out)
    long = command(job, 200_000 if job == "summary" else 30_000)

    run = at_work(long, out / "files")
    run.send_signal(signal.SIGINT)
    message = run.communicate()[1]
    assert (run.returncode, "Cancelled" in message, "Traceback" in message) == (130, True, False)
    assert contents(out) == before

    run = at_work(long, out / "files")
    run.send_signal(signal.SIGSTOP)
    assert "Another run is writing" in refusal_of(*command(job, 20))
    run.kill()
    run.communicate()
    assert visible(out) == before

    # The system refuses a write, as it does on a full disk. The killed run's remains are cleared.
    run = started(command(job, 20), ("RLIMIT_FSIZE", 1000))
    assert ("Cannot write" in run.communicate()[1], run.returncode) == (True, 2)
    assert contents(out) == before


@pytest.mark.parametrize("job", JOBS)
def test_a_full_disk_and_a_file_that_excel_holds(command, tmp_path, monkeypatch, job):
    out = tmp_path / "all"
    summary_of(*command(job, 10))
    before, replace = contents(out), os.replace
    held = out / "results.xlsx" if job == "run" else min((out / "files").glob("*.csv"))

    def locked(source, target):
        if held in (source, target):
            raise PermissionError(13, "in use")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", locked)
        assert f"{held.name}. It is open in Excel" in refusal_of(*command(job, 20))
    assert contents(out) == before

    def on_full_device(name, mode):
        return open_file("/dev/full", "w")

    open_file = io.FileIO
    monkeypatch.setattr("xladdin.files.staging.io", SimpleNamespace(FileIO=on_full_device))
    assert "The disk is full" in refusal_of(*command(job, 20))
    assert contents(out) == before


def test_ctrl_c_at_any_moment_of_start_up(tmp_path):
    at_import = (
        "import os, signal, sys; from xladdin.cli import main; module = sys.argv.pop(1); "
        "sys.addaudithook(lambda event, given: event == 'import' and given[0] == module "
        "and os.kill(os.getpid(), signal.SIGINT)); "
        "signal.signal(signal.SIGINT, signal.default_int_handler); main()"
    )
    for module in ("typer", "pydantic", "numpy", "datetime", "numba", "filelock"):
        command = [sys.executable, "-c", at_import, module, "generate", *map(str, START)]
        run = subprocess.run([*command, "--out", tmp_path], capture_output=True, text=True)
        assert (run.returncode, run.stderr.count("\n")) == (130, 1), run.stderr
        assert run.stderr.startswith("Cancelled.")


def test_runs_that_race_for_a_folder_leave_one_runs_files(tmp_path):
    options = ("generate", *START, "--count", 1500, "--out", tmp_path, "--seed")
    runs = [started((*options, seed)) for seed in (1, 2, 3)]
    messages = [run.communicate()[1] for run in runs]
    for run, message in zip(runs, messages, strict=True):
        assert run.returncode == 0 or "Another run is writing" in message
    assert is_whole(tmp_path)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    rows = b"A,M,60,rop,1,1\n" * 10_000_100
    (folder / "rows.csv").write_bytes(b"id,sex,age,benefit,guarantee,US\n" + rows)
    pd.DataFrame({"id": np.zeros(10_000_100, np.int8)}).to_parquet(folder / "rows.parquet")
    # All but its first scenarios is a hole, which takes no disk.
    with (folder / "goes.csv").open("w") as file:
        file.write(
            "Scen,TIME,US Treasury 1 Year Yield - Coupon,US Treasury 20 Year Yield - Coupon\n"
        )
        file.writelines(f"{1 + row // 361},{row % 361},0.04,0.05\n" for row in range(300_000))
        file.truncate(10**11)
    with (folder / "huge.csv").open("w") as file:
        file.write("1,2\n")
        file.truncate(CAP)
    yield folder
    shutil.rmtree(folder)


RESERVE = ("reserve", EXAMPLE / "inforce.csv", *BASIS, *START)
PAST_A_LIMIT = [
    (("generate", *START, "--years", 151), "--years: .* from 1 to 150"),
    (("generate", *START, "--count", 10_000_001), "--count: .* from 1 to 10,000,000"),
    (("reduce", *START, "--size", 20_001), "--size: .* from 1 to 20,000"),
    (
        ("reduce", *START, "--size", 9, "--method", "forward", "--count", 50_001),
        "too many for forward",
    ),
    (("reduce", *START, "--size", 9, "--count", 10_000_000), r"--count: This needs 7\.2 GB"),
    (
        (*RESERVE, "--count", 10_000_000),
        r"--count: This needs 15\.0 GB of memory, and 1\.\d GB is free",
    ),
    ((*RESERVE, "--equity-shocks", "0,0,0,0,0,0"), "--equity-shocks: .* up to 5 values"),
    (("reserve", "rows.csv", *BASIS, *START), "rows.csv: This has 10,000,101 rows. The limit is"),
    (("reserve", "rows.parquet", *BASIS, *START), "rows.parquet: This has 10,000,100 rows"),
    (("reduce", "--matrix", "huge.csv", "--size", 9), r"huge.csv: This needs \d+\.\d GB"),
    (("summary", "--scenarios", "goes.csv"), r"goes.csv: This needs \d+\.\d GB"),
    (("estimate", STORED / "estimate.toml", "--paths", 100_000_001), "--paths: .* to 100,000,000"),
    (
        ("estimate", STORED / "estimate.toml", "--paths", 10**8, "--level", 0.1),
        "--paths: This needs",
    ),
    (("price", STORED / "contract.toml", "--paths", 100_000_001), "--paths: .* to 100,000,000"),
    (("price", STORED / "contract.toml", "--paths", 100_000_000), "--paths: This needs"),
]


@pytest.mark.parametrize(("arguments", "message"), PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_within_a_memory_cap(large, monkeypatch, arguments, message):
    monkeypatch.chdir(large)
    out = () if arguments[0] in ("estimate", "price") else ("--out", "out")
    run = started((*arguments, *out), ("RLIMIT_AS", CAP))
    said = run.communicate()[1]
    assert (run.returncode, bool(re.search(message, said))) == (2, True), said
    assert "100%" not in said, "the work was begun"
    assert not (large / "out").exists()
