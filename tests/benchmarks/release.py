"""Generate beside an earlier commit. Run: python -m tests.benchmarks.release COMMIT"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import process, show, show_machine

ROUNDS = 21


def source_of(commit, folder):
    folder.mkdir()
    archive = subprocess.run(["git", "archive", commit, "xladdin"], check=True, capture_output=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def run_from(source, scratch, *command):
    """The seconds that a command takes, with the package in that folder."""
    env = {
        "PYTHONPATH": str(source),
        "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    return process("-P", "-m", "xladdin", *command, env=env)[0]


def seconds_to_replace(source, out):
    """Into a folder that holds the last run's files. The disk is idle when each run starts."""
    os.sync()
    return run_from(source, out.parent, "generate", "--start", 202512, "--out", out)


def compare(commit, scratch):
    sides = {scratch / "then": source_of(commit, scratch / "source"), scratch / "now": Path.cwd()}
    rounds = [[seconds_to_replace(sides[out], out) for out in sides] for _ in range(ROUNDS + 1)][1:]
    then, now = map(median, zip(*rounds, strict=True))
    show(f"{commit}: 10,000 scenarios to ten files", f"{then:.2f} s")
    show("this checkout: the same", f"{now:.2f} s")
    show("  times as long", f"{now / then:.3f}", "1.05", now <= 1.05 * then)
    digests = [json.loads((out / "run.json").read_text())["files"] for out in sides]
    show("  files with the same bytes", str(len(digests[1])), "all", digests[0] == digests[1])


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        compare(sys.argv[1], Path(scratch))
