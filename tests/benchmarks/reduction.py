"""Reduction's speed and errors. Run: python -m tests.benchmarks.reduction"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import xladdin
from tests.benchmarks.measure import process, seconds, show, show_machine
from tests.reduction import plain
from tests.reduction.cases import BALANCE, BASIS, RESERVES, percentile_gap, reserve_case, use_errors
from tests.reserves.samples import mixed_block, synthetic_block, ten_segments, with_plans
from xladdin.core.risk import Distribution
from xladdin.reduction.features import FEATURES

TIMED = """
import sys, time, numpy
matrix = numpy.random.default_rng(0).normal(size=(10_000, 30))
{}
run(matrix[:300])
started = time.perf_counter()
run(matrix)
open(sys.argv[1], "w").write(str(time.perf_counter() - started))
"""
PEER = """from ScenarioReducer import Fast_forward
run = lambda m: Fast_forward(m.T, numpy.full(len(m), 1 / len(m))).reduce(2, 200)"""
OURS = """import xladdin
run = lambda m: xladdin.reduce(m, 200, "forward", report="none")"""


def forward(note):
    times = []
    for name, script in (("ScenarioReducer", PEER), ("xladdin", OURS)):
        _, peak = process("-c", TIMED.format(script), note)
        times.append(float(note.read_text()))
        show(f"{name}: forward, 10,000 x 30 to 200", f"{times[-1]:.2f} s, {peak:,.0f} MB")
    ratio = times[0] / times[1]
    show("  times faster", f"{ratio:.0f}", "20; aim 50; 600 MB", ratio >= 20 and peak < 600)


def large():
    matrix = np.random.default_rng(0).normal(size=(300_000, 10))
    started = time.perf_counter()
    plain.farthest(matrix, 1000)
    peer = time.perf_counter() - started
    show("NumPy loop: farthest, 300,000 x 10 to 1,000", f"{peer:.1f} s")
    for method in ("farthest", "pivot"):
        ours = seconds(lambda method=method: xladdin.reduce(matrix, 1000, method, report="none"))
        show(
            f"xladdin: {method}", f"{ours:.2f} s, {peer / ours:.0f} times", "10", peer / ours >= 10
        )
    for count in (300_000, 3_000_000):
        script = f"import numpy, xladdin; m = numpy.random.rand({count}, 10)\n"
        script += "for how in ('farthest', 'pivot'): xladdin.reduce(m, 1000, how, report='none')"
        show(f"both on {count:,} rows", "{:.1f} s, {:,.0f} MB".format(*process("-c", script)))


def guided_cost():
    start, block, basis = reserve_case("light mortality", 20_000)
    scenarios, started = xladdin.generate(start), time.perf_counter()
    picks = xladdin.reduce(scenarios, 200, inforce=block, basis=basis)
    xladdin.reserve(block, picks.of(scenarios), basis)
    ours = time.perf_counter() - started
    full = xladdin.reserve(block, scenarios, basis)
    whole = time.perf_counter() - started - ours
    figure = f"{ours:.1f} of {whole:.0f} s, {ours / whole:.1%}"
    show(
        "guided, 20,000 contracts: picking and the reduced run", figure, "15%", ours < 0.15 * whole
    )
    show("  errors", signed(errors(full.reserves - full.cash_value, picks)))


def guided_uses():
    for case in RESERVES:
        start, block, basis = reserve_case(case, 2000)
        scenarios = xladdin.generate(start)
        picks = xladdin.reduce(scenarios, 200, inforce=block, basis=basis)
        found, gap = use_errors(block, basis, scenarios, picks), percentile_gap(scenarios, picks)
        base = found.pop("base")
        show(f"guided: {case}", signed(base), "0.3%", np.abs(base).max() < 0.003)
        worst = max(found, key=lambda use: np.abs(found[use]).max())
        show(
            f"  worst other use: {worst}",
            signed(found[worst]),
            "1.5%",
            np.abs(found[worst]).max() < 0.015,
        )
        show("  worst percentile, in probability", f"{gap:.3f}", "0.02", gap < 0.02)


def guided_on_plans():
    segments, scenarios = ten_segments(), xladdin.generate(202512)
    block = with_plans(mixed_block(2000, seed=21), segments)
    basis = BASIS | {"mortality": "iam2012", "segments": segments}
    picks = xladdin.reduce(scenarios, 200, inforce=block, basis=basis)
    full = xladdin.reserve(block, scenarios, basis)
    found = errors(full.reserves - full.cash_value, picks)
    show("guided: every term and ten segments", signed(found), "1%", np.abs(found).max() < 0.01)


def fresh_percentiles():
    """No choice in the method was made on these blocks."""
    gaps = []
    for number in range(20):
        scenarios = xladdin.generate(100 * (2006 + number) + 1 + number % 12)
        block = synthetic_block(900, seed=7000 + number)
        picks = xladdin.reduce(scenarios, 200, inforce=block, basis=BASIS)
        gaps.append(percentile_gap(scenarios, picks))
    figure = f"{max(gaps):.4f}; median {np.median(gaps):.4f}"
    show("guided: worst percentile of twenty fresh blocks", figure, "0.02", max(gaps) <= 0.02)


def errors(outcomes, picks):
    full, reduced = Distribution(outcomes), Distribution(outcomes[picks.numbers - 1], picks.weights)
    return [reduced.cte(level) / full.cte(level) - 1 for level in (0.7, 0.9, 0.98)]


def signed(values):
    return " ".join(f"{value:+.2%}" for value in values)


def reserve_errors():
    found = {}
    for case in (case for case in RESERVES if "living" not in case):
        start, block, basis = reserve_case(case, 1500)
        scenarios = xladdin.generate(start)
        full = xladdin.reserve(block, scenarios, basis)
        ways = {
            "significance": {},
            "forward": {},
            "pivot": {},
        }
        ways |= {f"farthest {kind}": {"features": kind} for kind in FEATURES}
        for way, options in ways.items():
            picks = xladdin.reduce(scenarios, 200, way.split()[0], report="none", **options)
            found.setdefault(way, []).append(errors(full.reserves - full.cash_value, picks))
    for way, cases in found.items():
        show(f"{way}: median size of error", signed(np.median(np.abs(cases), axis=0)))


def surplus_errors():
    scenarios = xladdin.generate(202512, 1, count=300_000, funds=False)
    for method in ("pivot", "farthest", "guided"):
        report = xladdin.reduce(scenarios, 1000, method, balance=BALANCE).report
        show(f"{method}: surplus VaR 95, 99, 99.9, 99.99", signed(report["error"][3:]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", xladdin.InputWarning)
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        forward(Path(scratch) / "seconds")
    large()
    guided_cost()
    guided_uses()
    guided_on_plans()
    fresh_percentiles()
    surplus_errors()
    reserve_errors()
