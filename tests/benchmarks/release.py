"""Generate and Reserve beside an earlier commit. Run: python -m tests.benchmarks.release COMMIT

A processor with AVX-512 then runs the reserves again, on the code of one that has only AVX2.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import AVX2, process, show, show_machine, vector_width
from tests.benchmarks.reserves import BASIS, LIVING_BASIS
from tests.reserves.samples import mixed_block, synthetic_block

ROUNDS = 21
WHOLE_RESERVE = """
import pathlib, sys, time, xladdin
scenarios = xladdin.generate(202512)
for _ in range(2):
    started = time.perf_counter()
    xladdin.reserve(sys.argv[1], scenarios, {basis!r}).contracts
pathlib.Path(sys.argv[2]).write_text(str(time.perf_counter() - started))
"""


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


def seconds_to_reserve(source, block, basis, env):
    note, script = block.with_name("seconds"), WHOLE_RESERVE.format(basis=basis)
    process("-P", "-c", script, block, note, env=env | {"PYTHONPATH": str(source)})
    return float(note.read_text())


def compare_reserves(sources, scratch, env, target):
    for name, make, basis in (
        ("death benefits", synthetic_block, BASIS),
        ("a mixed block", mixed_block, LIVING_BASIS),
    ):
        make(1000).to_csv(block := scratch / "block.csv", index=False)
        rounds = [[seconds_to_reserve(x, block, basis, env) for x in sources] for _ in range(5)]
        then, now = map(median, zip(*rounds, strict=True))
        figure = f"{then:.2f} to {now:.2f} s, {then / now:.2f} times"
        what = f"A whole reserve of {name}, on {vector_width(env)} bits"
        show(what, figure, f"{target} times", then >= target * now)


def compare_generate(commit, sources, scratch):
    sides = dict(zip((scratch / "then", scratch / "now"), sources, strict=True))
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
        both = source_of(sys.argv[1], Path(scratch) / "source"), Path.cwd()
        compare_generate(sys.argv[1], both, Path(scratch))
        is_wide = vector_width(os.environ) == 512
        for settings, least in (({}, 1), (AVX2, 1.3)) if is_wide else (({}, 1.3),):
            compare_reserves(both, Path(scratch), settings, least)
