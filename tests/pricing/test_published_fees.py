"""Fair fees against Bauer, Kling and Russ (2008).

Their contract runs 25 years for a man of 40, at 4% interest and 15% volatility, with no surrender.
"""

import math

import numpy as np
import pytest

import xladdin

# Ages 40 to 64, for a man who is 40 in 2006: q1999 x exp(-trend x (year - 1999)). They are derived
# from the German actuarial association's DAV 2004 R, second order, as the R package MortalityTables
# ships it.
RATES = (
    0.001261, 0.001339, 0.001413, 0.001491, 0.001573, 0.001660, 0.001757, 0.001863, 0.001973,
    0.002087, 0.002203, 0.002327, 0.002454, 0.002579, 0.002698, 0.002805, 0.002906, 0.003012,
    0.003130, 0.003273, 0.003446, 0.003673, 0.003955, 0.004284, 0.004637,
)  # fmt: skip
PREMIUM, RATCHET = {"base": "rollup"}, {"base": "ratchet"}
ROLLUP = {"base": "rollup", "rate": math.log(1.06)}
# Per cent a year.
PUBLISHED = {
    "premium GMDB": ({"gmdb": PREMIUM}, 0.01),
    "ratchet GMDB": ({"gmdb": RATCHET}, 0.04),
    "roll-up GMDB": ({"gmdb": ROLLUP}, 0.14),
    "premium GMAB": ({"gmab": PREMIUM}, 0.07),
    "ratchet GMAB": ({"gmab": RATCHET}, 0.76),
    "premium GMAB and roll-up GMDB": ({"gmab": PREMIUM, "gmdb": ROLLUP}, 0.23),
    "ratchet GMAB and roll-up GMDB": ({"gmab": RATCHET, "gmdb": ROLLUP}, 0.94),
}


def fair_fee(riders, method, **options):
    policy = {
        "contract": {"premium": 100, "age": 40, "years": 25} | riders,
        "market": {"rate": 0.04, "volatility": 0.15},
        "mortality": {
            "model": "table",
            "sex": "M",
            "table": [["age", "male"], *map(list, enumerate(RATES, 40))],
        },
    }
    return xladdin.price(policy, method, surrenders_per_year=0, fair_fee=True, **options).fair_fee


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_the_simulation_is_within_three_basis_points(name):
    """Their fee is continuous. Ours is linear within a step, so a step must be short of a year."""
    riders, published = PUBLISHED[name]
    found = fair_fee(riders, "static", paths=40_000, steps_per_year=48)
    assert 100 * found == pytest.approx(published, abs=0.03)


@pytest.mark.parametrize("name", [name for name in PUBLISHED if "ratchet" not in name])
def test_the_pde_is_within_three_basis_points(name):
    riders, published = PUBLISHED[name]
    assert 100 * fair_fee(riders, "pde") == pytest.approx(published, abs=0.03)


def test_the_quoted_rates_follow_from_the_table(reference):
    table = np.loadtxt(reference / "reserves" / "dav2004r_male.csv", delimiter=",", skiprows=1)
    ages, in_1999, trend, _ = table[40:65].T
    assert in_1999 * np.exp(-trend * (2006 + ages - 40 - 1999)) == pytest.approx(RATES, abs=5e-7)
