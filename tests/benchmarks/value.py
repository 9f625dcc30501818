"""A portfolio's fair value and Greeks, beside NumPy. Run: python -m tests.benchmarks.value

XLADDIN_REFERENCE must name a folder with Gan and Valdez's sample.
"""

import json
import os
import tempfile
import warnings
from pathlib import Path

import pandas as pd

import xladdin
from tests.benchmarks.measure import process, seconds, show, show_machine
from tests.benchmarks.reserves import LIVING_BASIS
from tests.reserves import gan_valdez, plain
from tests.reserves.samples import mixed_block, records

POLICIES, SHARED_PATHS = 190_000, 1000
GROUPS = {"paths": 2048, "paths_per_contract": 16}
BASIS = {"mortality": "iam2012", "mapping": gan_valdez.MAPPING}
MARKET = {
    "start": 201405,
    "volatility": {
        "US": 0.1514, "SMALL": 0.2052, "INT": 0.1705, "INTGOV": 0.04, "LTCORP": 0.06, "MONEY": 0.005
    },
}  # fmt: skip


def valued(portfolio, **options):
    """The seconds and megabytes of a whole process, and its summary."""
    out = portfolio.with_name("out")
    given = f"{str(portfolio)!r}, {MARKET!r}, {BASIS!r}, out={str(out)!r}, **{options!r}"
    elapsed, peak = process("-c", f"import xladdin; xladdin.value({given})")
    return elapsed, peak, json.loads((out / "run.json").read_text())["summary"]


def numpy_seconds_a_step():
    """For one month of one contract on one path, at the number of paths that suits NumPy best."""
    block, basis = mixed_block(40), LIVING_BASIS
    scenarios = xladdin.generate(202512)
    wealth = plain.by_month(scenarios)
    elapsed = seconds(lambda: plain.project(records(block), basis, scenarios, wealth), 3)
    contracts = xladdin.reserve(block, scenarios, basis).valuation.contracts
    return elapsed / (contracts.months(30).sum() * len(scenarios))


def main(portfolio):
    path = Path(os.environ["XLADDIN_REFERENCE"]) / "reserves/gan_valdez_sample.csv"
    sample = pd.read_csv(path).loc[:, :"FundValue10"]
    block = sample.sample(POLICIES, replace=True, random_state=1)
    block.assign(recordID=range(POLICIES)).to_csv(portfolio, index=False)
    small = xladdin.value(sample, MARKET, BASIS, paths=16, greeks=True)

    elapsed, peak, shared = valued(portfolio, paths=SHARED_PATHS)
    show(f"The value alone, on {SHARED_PATHS:,} shared paths", f"{elapsed:.0f} s, {peak:.0f} MB")
    elapsed, peak, grouped = valued(portfolio, greeks=True, **GROUPS)
    figure, is_met = f"{elapsed:.0f} s, {peak:.0f} MB", elapsed < 600 and peak < 1500
    show(f"With every Greek, on {GROUPS}", figure, "600 s; aim 180; 1.5 GB", is_met)
    errors = [each["standard_error"] / each["value"] for each in (grouped, shared)]
    figure = "{:.2%} against {:.2%}".format(*errors)
    show("  the value's standard error", figure, "no larger", errors[0] <= errors[1])

    # A Greek that moves nothing, as the 3-month rho does, costs no valuation.
    valuations = 1 + 2 * (small.greeks["value"] != 0).sum()
    months = small.inforce.contracts.months(small.as_used.years).mean() * POLICIES
    peer = numpy_seconds_a_step() * months * valuations * GROUPS["paths_per_contract"]
    figure = f"{peer:,.0f} s, {peer / elapsed:.0f} times"
    show(f"NumPy at its measured rate: the same {valuations} valuations and paths", figure)


if __name__ == "__main__":
    warnings.simplefilter("ignore", xladdin.InputWarning)
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "portfolio.csv")
