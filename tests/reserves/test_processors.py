"""Results are the same, bit for bit, on the code that an older processor runs."""

import os
import platform
import subprocess
import sys

import pytest

from tests.benchmarks.measure import AVX2

SCRIPT = """
import hashlib, warnings, xladdin
from tests.reserves.samples import mixed_block, ten_segments, with_plans
from tests.value.samples import MARKET
warnings.simplefilter("ignore")
scenarios, segments = xladdin.generate(202512, 20, count=40), ten_segments()
block = with_plans(mixed_block(50), segments).assign(withdrawing="no")
basis = {"mortality": "iam2012", "years": 20, "segments": segments, "standard_projection": {}}
reserve = xladdin.reserve(block, scenarios, basis)
value = xladdin.value(block, MARKET, basis, paths=32, greeks=True)
for table in (reserve.scenarios, reserve.prescribed_scenarios, reserve.contracts, value.greeks):
    print(hashlib.sha256(table.to_csv().encode()).hexdigest())
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="AVX2 is of x86 alone")
def test_avx2_gives_the_bits_of_this_processor():
    here, there = (
        subprocess.check_output([sys.executable, "-c", SCRIPT], env=os.environ | more).split()
        for more in ({}, AVX2)
    )
    assert len(here) == 4
    assert here == there
