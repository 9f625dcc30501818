"""The generator beside pyesg. Run: python -m tests.benchmarks.generator"""

import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pyesg

import xladdin
from tests.benchmarks.measure import (
    in_turns,
    process,
    show,
    show_machine,
    side_by_side,
    warm_process,
)

PEER_PROCESS = """
import sys, numpy, pandas, pyesg
rates = pyesg.AcademyRateModel().scenarios(1 / 12, 10_000, 360, random_state=1)
index = pandas.MultiIndex.from_product([range(1, 10_001), range(361)])
pandas.DataFrame(rates.reshape(-1, 10).round(5), index).to_csv(sys.argv[1])
"""


def in_memory():
    model = pyesg.AcademyRateModel()
    peer, ours = side_by_side(
        lambda: model.scenarios(1 / 12, 10_000, 360, random_state=1),
        lambda: xladdin.generate(202512, funds=False),
    )
    show("pyesg: 10,000 x 360 months x 10 tenors in memory", f"{peer * 1e3:,.0f} ms")
    show("xladdin: the same", f"{ours * 1e3:,.0f} ms")
    show("  times faster", f"{peer / ours:.0f}", "30; aim 50", peer / ours >= 30)


def fresh_arrays():
    rates, funds = np.ones((10_000, 361, 10)), [np.ones((10_000, 361)) for _ in xladdin.FUNDS]
    return rates, funds


def with_funds():
    floor, ours = in_turns([fresh_arrays, lambda: xladdin.generate(202512)], rounds=21)
    show("filling fresh arrays for the rates and nine funds, one thread", f"{floor * 1e3:,.0f} ms")
    show("xladdin: the rates and nine funds in memory", f"{ours * 1e3:,.0f} ms")
    show("  times as long", f"{ours / floor:.2f}", "2.8; aim 2", ours <= 2.8 * floor)


def smallest_process(folder):
    smallest = ("generate", "--start", 202512, "--count", 1, "--years", 1, "--out", folder / "one")
    # An installed package has its bytecode, and a checkout may not.
    env = {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    commands = (("-c", "import numba"), ("-m", "xladdin", *smallest))
    times = [[process(*command, env=env)[0] for command in commands] for _ in range(16)]
    floor, ours = map(median, zip(*times[1:], strict=True))
    show("importing numba: whole process", f"{floor:.2f} s")
    show("xladdin: one scenario of one year", f"{ours:.2f} s")
    show("  times as long", f"{ours / floor:.2f}", "2", ours <= 2 * floor)


def whole_process(folder):
    command = ("-m", "xladdin", "generate", "--start", 202512, "--out", folder / "run")
    peer, peak = process("-c", PEER_PROCESS, folder / "peer.csv")
    show("pyesg and pandas: whole process, rates alone", f"{peer:.1f} s, {peak:,.0f} MB")
    ours, peak = warm_process(*command)
    show("xladdin: UST.csv and nine funds", f"{ours:.2f} s, {peak:.0f} MB", "600 MB", peak < 600)
    show("  times faster", f"{peer / ours:.1f}", "5; aim 15", peer / ours >= 5)
    for what, options in {
        "100,000 scenarios": ("--count", 100_000),
        "100 years": ("--years", 100),
        "300,000 one-year scenarios": ("--count", 300_000, "--years", 1),
    }.items():
        elapsed, peak = warm_process(*command, *options, repeats=1)
        show(f"xladdin: {what}", f"{elapsed:.1f} s, {peak:.0f} MB", "600 MB", peak < 600)
    cold, _ = process(*command, env={"XLADDIN_CACHE_DIR": str(folder / "cache")})
    show("xladdin: first run, with compiling", f"{cold:.1f} s", "60 s", cold < 60)
    show("xladdin --help", f"{warm_process('-m', 'xladdin', '--help')[0]:.2f} s")


if __name__ == "__main__":
    show_machine()
    in_memory()
    with_funds()
    with tempfile.TemporaryDirectory() as scratch:
        smallest_process(Path(scratch))
        whole_process(Path(scratch))
