"""The reserve beside a NumPy projection. Run: python -m tests.benchmarks.reserves"""

import itertools
import os
import tempfile
import tomllib
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import xladdin
from tests.benchmarks.measure import in_turns, process, show, show_machine, warm_process
from tests.reserves import gan_valdez, plain
from tests.reserves.samples import (
    EXAMPLE,
    FENG,
    LIVING_EXAMPLE,
    mixed_block,
    records,
    synthetic_block,
    ten_segments,
    with_plans,
    with_statuses,
)
from xladdin.data import EXAMPLE_INFORCE
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.scenarios.in_memory import InMemory

BASIS = tomllib.loads((EXAMPLE / "basis.toml").read_text())
LIVING_BASIS = tomllib.loads((LIVING_EXAMPLE / "basis.toml").read_text()) | {"years": 30}


def projection(name, block, terms):
    """NumPy is at its best on the full set: it is half as fast on 1,000 scenarios."""
    basis, scenarios = xladdin.Basis(**terms), xladdin.generate(202512)
    inforce, context, few = read_inforce(block, basis, 202512, Context()), Context(), 40
    valuation = Valuation.of(inforce, basis, InMemory(scenarios), 202512, context)
    wealth = plain.by_month(scenarios)
    calls = (
        lambda: plain.project(records(block[:few]), terms, scenarios, wealth),
        lambda: valuation.reserves("", context),
        lambda: xladdin.reserve(block, scenarios, basis),
    )
    steps = inforce.contracts.months(basis.years) * len(scenarios)
    peer, ours, whole = [steps[:few].sum(), steps.sum(), steps.sum()] / np.array(in_turns(calls, 5))
    show(f"{name}, NumPy: contract-scenario-months a second", f"{peer / 1e6:,.1f} million")
    show("  xladdin: the same projection", f"{ours / 1e6:,.0f} million, {ours / peer:.0f} times")
    figure = f"{whole / 1e6:,.0f} million, {whole / peer:.0f} times"
    show("  with reading, shares and the report", figure, "aim 50 times")


def projections():
    projection("Death benefits", synthetic_block(1000), BASIS)
    projection("A mixed block", mixed_block(1000), LIVING_BASIS)


def plans():
    scenarios, block, segments = xladdin.generate(202512), mixed_block(1000), ten_segments()
    inputs = (
        (block, LIVING_BASIS),
        (with_plans(block, segments), LIVING_BASIS | {"segments": segments}),
    )
    calls = [partial(xladdin.reserve, rows, scenarios, basis) for rows, basis in inputs]
    without, with_them = in_turns(calls, 5)
    figure = f"{with_them:.1f} s, {with_them / without:.2f} times"
    show("Every term and ten segments", figure, "1.5 times", with_them <= 1.5 * without)


def standard_projection(folder):
    scenarios, asked = xladdin.generate(202512, set=1000), {"standard_projection": {}}
    mixed = with_statuses(mixed_block(2000))
    for name, block, basis, most in (
        ("death benefits", synthetic_block(2000), BASIS, 3),
        ("a mixed block", mixed, LIVING_BASIS, 6),
    ):
        calls = [partial(xladdin.reserve, block, scenarios, basis | more) for more in ({}, asked)]
        without, with_it = in_turns(calls, 3)
        figure = f"{with_it:.1f} s, {with_it / without:.1f} times"
        show(
            f"The standard projection, on {name}",
            figure,
            f"{most} times",
            with_it <= most * without,
        )
    with_statuses(mixed_block(20_000)).to_csv(folder / "mixed.csv", index=False)
    for bands in (4, 0):
        basis = LIVING_BASIS | {"standard_projection": {"cohort_bands": bands}}
        given = f"{str(folder / 'mixed.csv')!r}, xladdin.generate(202512, count=16), {basis!r}"
        _, peak = process("-c", f"import xladdin; xladdin.reserve({given})")
        show(f"  20,000 contracts, with cohort_bands = {bands}", f"{peak:.0f} MB")


def gan_valdez_portfolio(folder):
    """As many policies as their whole portfolio has, drawn from a sample of it."""
    if not (reference := os.environ.get("XLADDIN_REFERENCE")):
        return
    sample = pd.read_csv(Path(reference) / "reserves/gan_valdez_sample.csv")
    block = sample.sample(190_000, replace=True, random_state=1).assign(recordID=range(190_000))
    block.to_csv(folder / "portfolio.csv", index=False)
    basis = LIVING_BASIS | {"mapping": gan_valdez.MAPPING}
    script = (
        f"import xladdin; xladdin.reserve({str(folder / 'portfolio.csv')!r}, "
        f"xladdin.generate(201405, set=1000), {basis!r}, out={str(folder)!r})"
    )
    elapsed, peak = process("-c", script)
    figure = f"{elapsed:.1f} s, {peak:.0f} MB"
    show("190,000 of Gan and Valdez's policies x 1,000 scenarios", figure, "1 GB", peak < 1000)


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
    warnings.simplefilter("ignore", xladdin.InputWarning)
    show_machine()
    projections()
    plans()
    estimates()
    with tempfile.TemporaryDirectory() as scratch:
        standard_projection(Path(scratch))
        gan_valdez_portfolio(Path(scratch))
        whole_process(Path(scratch))
        streaming(Path(scratch))
