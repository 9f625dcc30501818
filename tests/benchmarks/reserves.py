"""The reserve beside a NumPy projection. Run: python -m tests.benchmarks.reserves"""

import itertools
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import xladdin
from tests.benchmarks.measure import (
    process,
    seconds,
    show,
    show_machine,
    side_by_side,
    warm_process,
)
from tests.reserves import plain
from tests.reserves.samples import EXAMPLE, FENG, records, synthetic_block
from xladdin.data import EXAMPLE_INFORCE
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.valuation import Valuation, scenarios_for
from xladdin.jobs.scenarios.in_memory import InMemory


def projection():
    terms = tomllib.loads((EXAMPLE / "basis.toml").read_text())
    basis, scenarios = xladdin.Basis(**terms), xladdin.generate(202512, set=1000)
    block, few = synthetic_block(4000), 100
    contracts, context = read_inforce(block, basis, 202512, Context()).contracts, Context()
    loaded = scenarios_for(InMemory(scenarios), contracts, basis, context)
    valuation = Valuation.of(contracts, basis, loaded, 202512, context)
    wealth = plain.by_month(scenarios)
    peer, ours = side_by_side(
        lambda: plain.project(records(block[:few]), terms, scenarios, wealth),
        lambda: valuation.reserves("", context),
        rounds=5,
        ours_per_round=1,
    )
    steps = contracts.months(basis.years) * len(scenarios)
    peer, ours = steps[:few].sum() / peer, steps.sum() / ours
    whole = steps.sum() / seconds(lambda: xladdin.reserve(block, scenarios, basis), 3)
    show("NumPy: contract-scenario-months a second", f"{peer / 1e6:,.0f} million")
    show("xladdin: the same projection", f"{ours / 1e6:,.0f} million")
    show("  times faster", f"{ours / peer:.0f}", "40; aim 80", ours / peer >= 40)
    show("xladdin: with reading, shares and the report", f"{whole / 1e6:,.0f} million")
    show("  times faster", f"{whole / peer:.0f}")


def whole_process(folder):
    for count in (100, 25_000, 50_000, 100_000):
        synthetic_block(count).to_csv(folder / "inforce.csv", index=False)
        options = ("--basis", EXAMPLE / "basis.toml", "--start", 202512, "--set", 1000)
        elapsed, peak = process(
            "-m", "xladdin", "reserve", folder / "inforce.csv", *options, "--out", folder
        )
        show(
            f"{count:,} contracts x 1,000 scenarios",
            f"{elapsed:.1f} s, {peak:.0f} MB",
            "1 GB",
            peak < 1000,
        )


def streaming(folder):
    block = (EXAMPLE_INFORCE, "--basis", EXAMPLE / "basis.toml")
    jobs = {
        "reserve": ("reserve", *block),
        "guided": ("reduce", "--size", 200, "--inforce", *block),
    }
    for (name, job), count in itertools.product(jobs.items(), (10_000, 100_000)):
        options = ("--start", 202512, "--count", count, "--out", folder)
        elapsed, peak = warm_process("-m", "xladdin", *job, *options)
        figure = f"{elapsed:.1f} s, {peak:.0f} MB"
        show(f"{name}: 200 contracts x {count:,} scenarios", figure, "700 MB", peak < 700)


def estimates():
    runs = [xladdin.estimate(FENG).methods for _ in range(7)]
    times = pd.Series({name: np.median([run[name].seconds for run in runs]) for name in runs[0]})
    for name, elapsed in times.items():
        show(f"Estimate: {name}", f"{elapsed * 1e3:.1f} ms")
    ratio = times["simulation"] / times["comonotonic"]
    show("  the bound, times faster than a million paths", f"{ratio:.0f}", "30", ratio >= 30)


if __name__ == "__main__":
    show_machine()
    projection()
    estimates()
    with tempfile.TemporaryDirectory() as scratch:
        whole_process(Path(scratch))
        streaming(Path(scratch))
