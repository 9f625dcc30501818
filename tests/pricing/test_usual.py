"""A value that is a hundred times too large or too small gets one warning, if it is possible."""

import copy
import warnings
from functools import reduce
from operator import getitem

import pytest

import xladdin
from tests.pricing.test_equations import BLACK_SCHOLES
from tests.reserves.samples import FENG
from tests.support.annuities import MARKET, VIGNETTE

POLICY = {
    "contract": VIGNETTE | {"gmwb": {"kind": "term", "share": 0.005, "per_year": 12}},
    "market": MARKET | {"dividend": 0.004},
    "mortality": {"c1": 90.43, "c2": 10.36},
}
INCOME = {"base": "rollup", "kind": "term", "income_rate": 0.06, "term": 20}
OTHER = {
    "contract": VIGNETTE | {"gmab": None, "gmib": INCOME},
    "market": MARKET,
    "mortality": {"model": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124},
}
JUMP = {"variable": "Y", "intensity": 0.5, "mean": -0.1, "deviation": 0.15, "compensated": True}
OWN = {
    "contract": VIGNETTE,
    "market": BLACK_SCHOLES | {"jumps": [JUMP]},
    "mortality": {"model": "equations", "variables": ["m"], "start": [0.003], "force": "m"}
    | {"drift": ["0.1 * m"], "diffusion": [[0]]}
    | {"jumps": [{"variable": "m", "intensity": 0.1, "size": "exponential", "mean": 0.01}]},
}


def scaled(inputs, key, factor):
    inputs = copy.deepcopy(inputs)
    *groups, name = (int(part) if part.isdigit() else part for part in key.split("."))
    reduce(getitem, groups, inputs)[name] *= factor
    return inputs


def readings(job, inputs, **options):
    """The warnings that show a value as it was understood, or None if the inputs are refused."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            job(inputs, **options)
        except xladdin.InputError:
            return None
    return [str(each.message) for each in caught if "This is read as" in str(each.message)]


def assert_slips_are_caught(job, inputs, key, place, **options):
    assert readings(job, inputs, **options) == []
    for factor in (100, 0.01):
        found = readings(job, scaled(inputs, key, factor), **options)
        assert found is None or [each.partition(":")[0] for each in found] == [place]


@pytest.mark.parametrize(
    ("policy", "key", "place"),
    [
        *((POLICY, f"contract.{name}", "") for name in ("age", "years", "fee", "barrier")),
        *((POLICY, f"contract.{name}", "") for name in ("gmab.rate", "gmwb.share")),
        *((POLICY, f"contract.penalty.{name}", "") for name in ("rate", "years")),
        *((POLICY, f"market.{name}", "") for name in ("rate", "volatility", "dividend")),
        *((POLICY, f"mortality.{name}", "") for name in ("c1", "c2")),
        *((OTHER, f"mortality.{name}", "") for name in "abc"),
        (POLICY, "contract.premium", "contract.barrier"),
        (OTHER, "contract.gmib.income_rate", ""),
        (OWN, "market.parameters.r", "market.short_rate"),
        (OWN, "market.parameters.s", "market.diffusion[0]"),
        *((OWN, f"market.jumps.0.{x}", f"market.jumps[0].{x}") for x in list(JUMP)[1:4]),
        (OWN, "mortality.start.0", "mortality.force"),
        (OWN, "mortality.jumps.0.mean", "mortality.jumps[0].mean"),
    ],
)
def test_each_number_of_a_policy(policy, key, place):
    assert_slips_are_caught(xladdin.price, policy, key, place or key, paths=100)


@pytest.mark.parametrize(
    "key", ["account", "guarantee", "rollup", "rider_fee", "drift", "volatility", "rate", "qx.0"]
)
def test_each_number_of_an_estimate(key):
    contract = FENG | {"rollup": 0.002, "qx": [0.005] * 10}
    place = {"account": "guarantee", "qx.0": "qx[0]"}.get(key, key)
    assert_slips_are_caught(xladdin.estimate, contract, key, place, method="comonotonic")


def test_a_number_is_shown_as_understood():
    contract = FENG | {"total_fee": 0.000125, "rider_fee": 0}
    assert readings(xladdin.estimate, contract, method="comonotonic") == [
        "total_fee: This is read as a fee of 0.0125% a year, where 0.05% to 10% is usual."
    ]


def test_the_level_that_a_variable_reverts_to_is_judged_too():
    market = BLACK_SCHOLES | {"variables": ["x", "Y"], "start": [0.03, 0], "short_rate": "x"}
    market |= {"drift": ["5 * (0.0003 - x)", "x - s^2/2"], "diffusion": [[0.01, 0], [0, "s"]]}
    (warning,) = readings(xladdin.price, {"contract": VIGNETTE, "market": market}, paths=100)
    assert warning.startswith("market.short_rate: This is read as a rate of 0.03% a year later on")


@pytest.mark.parametrize(
    ("terms", "key"),
    [
        ({"gmab": None, "gmwb": {"kind": "life", "share": 0.05}}, "years"),
        ({"gmab": {"base": "rollup", "ratchets_per_year": 4}}, "gmab.ratchets_per_year"),
    ],
)
def test_a_key_that_the_contract_ignores_is_named(terms, key):
    with pytest.warns(xladdin.InputWarning, match=f"contract.{key}: This is not used"):
        xladdin.price({"contract": VIGNETTE | terms, "market": MARKET}, paths=1000)
