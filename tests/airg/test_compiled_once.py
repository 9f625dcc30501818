"""Once a job has run, no option of it has to wait for the compiler again."""

import os
import subprocess
import sys
import tempfile

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import xladdin
from tests.reserves.samples import FENG, mixed_block, synthetic_block, with_statuses
from tests.support.annuities import MARKET, VIGNETTE
from xladdin.core.kernels.compiler import COMPILING

ONE_YEAR = {"mortality": "iam2012", "years": 1}
SMALLEST = {"start": 202512, "years": 1, "subset_list": [1], "funds": False}


def the_smallest_runs():
    with tempfile.TemporaryDirectory() as folder:
        xladdin.generate_files(folder, **SMALLEST)
    xladdin.price({"contract": VIGNETTE, "market": MARKET}, paths=100)
    xladdin.reserve(synthetic_block(1), xladdin.generate(202512, 1, count=1), ONE_YEAR)
    xladdin.reduce(np.eye(3), 2, "farthest", report="none")
    xladdin.estimate(FENG, "comonotonic")


def every_option_of_the_other_jobs():
    scenarios, block = xladdin.generate(202512, 1, count=40), with_statuses(mixed_block(30))
    statutory = ONE_YEAR | {"standard_projection": {}, "dynamic_lapse": True, "lapse": [0]}
    xladdin.reserve(block, scenarios, statutory, curve_shifts=[0.01])
    xladdin.reduce(scenarios, 9, inforce=block, basis=statutory, report="all")
    xladdin.reduce(np.eye(9, dtype=np.float32).T, alpha=0.5)
    xladdin.estimate(FENG, paths=100)


def every_option_of_generate():
    awkward = np.asfortranarray(np.ones((3, 12, 11), np.float32) / 8)
    awkward.flags.writeable = False
    whole_numbers = {"rates": {"Theta": 2, "Psi": 0}, "us": {"A": 0}, "money": {"m": 1}}
    for options in (
        {"set": 50, "soft_cap": 2015, "parameters": whole_numbers},
        {"set": "exclusion"},
        {"count": 1, "seed": 2**40},
        {"count": 33, "mrp": np.float32(0.04)},
        {"rate_draws": awkward[:, :, :3], "fund_draws": awkward},
    ):
        made = xladdin.generate(202512, 1, **options)
        made.rates.flags.writeable = False
        xladdin.significance(made)
        for files in (
            {"files": "single,separate,random,econsml", "spot": True, "digits": 9},
            {"step": "annual", "funds": "fund_draws" in options},
        ):
            with tempfile.TemporaryDirectory() as folder:
                xladdin.generate_files(folder, start=202512, years=1, **options, **files)


def every_option_of_price():
    short = VIGNETTE | {"years": 1}
    gmwb = short | {"gmwb": {"kind": "term-certain", "share": 0.1, "per_year": 4}}
    gmib = {"base": "ratchet", "ratchets_per_year": 2, "kind": "term", "term": 2, "eta": 0.5}
    for contract, market, methods in (
        (short | {"barrier": None, "fee": 0}, {"rate": 0, "volatility": 1}, ("mixed", "pde")),
        (gmwb, MARKET, ("mixed", "pde")),
        (short | {"gmab": None, "gmib": gmib}, {"model": "bbm2010"}, ("static", "mixed")),
    ):
        for method in methods:
            for options in ({"greeks": True, "degree": 1}, {"surrenders_per_year": 0}):
                policy = {"contract": contract, "market": market}
                xladdin.price(policy, method, paths=300, steps_per_year=4, **options)


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
@pytest.mark.slow
def test_each_kernel_has_one_signature():
    every_option_of_generate()
    every_option_of_price()
    layers = tuple(f"xladdin.{layer}." for layer in ("airg", "core", "files", "pricing"))
    counts = {
        f"{kernel.__module__}.{kernel.__name__}": len(kernel.signatures)
        for name, module in list(sys.modules.items())
        if name.startswith(layers)
        for kernel in vars(module).values()
        if isinstance(kernel, Dispatcher) and kernel.targetoptions.get("nogil")
    }
    assert len(counts) > 15
    assert {name: count for name, count in counts.items() if count > 1} == {}


@pytest.mark.slow
def test_after_the_smallest_runs_no_option_compiles(tmp_path):
    def notices(*calls):
        script = "; ".join([f"from {__name__} import *", *(f"{call.__name__}()" for call in calls)])
        environment = os.environ | {"XLADDIN_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stderr.count(COMPILING)

    assert notices(the_smallest_runs) == 1
    assert (
        notices(every_option_of_generate, every_option_of_price, every_option_of_the_other_jobs)
        == 0
    )
