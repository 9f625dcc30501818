"""Values against the R package valuer, closed forms and the PDE."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xladdin
from tests.pricing.marks import UNUSUAL
from tests.support.annuities import (
    MARKET,
    VIGNETTE,
    alive,
    closed_fair_fee,
    closed_form,
    greater_of,
)

BARE = {"premium": 100, "age": 60, "years": 5}
ROLLUP = {"base": "rollup", "rate": 0.02}
FLAT_PENALTY = VIGNETTE | {"age": 60, "fee": 0.02, "penalty": {"shape": "constant", "rate": 0.01}}
GMDB = BARE | {"age": 75, "fee": 0.01, "gmdb": ROLLUP | {"rate": 0.05}}
NO_BARRIER = VIGNETTE | {"barrier": None}
PRESETS = ["bmop2011", "bbm2010", "stochastic-rate", "stochastic-volatility"]


def price(contract, method=None, market=MARKET, mortality=None, paths=40_000, **options):
    policy = {"contract": contract, "market": market, "mortality": mortality}
    return xladdin.price(policy, method, paths=paths, **options)


def assert_near(found, known, its_error=0):
    assert abs(found.value - known) <= 3 * math.hypot(found.standard_error, its_error)


@pytest.mark.parametrize("rider", ["gmab", "gmdb"])
@UNUSUAL
def test_the_pde_reaches_a_falling_guarantee_that_the_fee_takes_the_account_to(rider):
    contract = BARE | {"age": 80, "fee": 0.15, rider: ROLLUP | {"rate": -0.1}}
    market = {"rate": 0, "volatility": 0.02}
    found = price(contract, "pde", market, surrenders_per_year=0).value
    # Deaths are paid at the end of a day's step, by when the guarantee has fallen a little.
    assert found == pytest.approx(closed_form(80, 0.15, **{rider: -0.1}, **market), abs=0.005)


@pytest.mark.parametrize(
    ("contract", "method", "value", "error"),
    [
        (VIGNETTE, "static", 106.50, 0.83),
        (VIGNETTE, "mixed", 108.36, 0.62),
        (VIGNETTE, "static", 107.35, 0.20),
        (VIGNETTE, "mixed", 108.63, 0.14),
        (FLAT_PENALTY, "static", 109.10, 0.30),
        (FLAT_PENALTY, "mixed", 109.74, 0.20),
        (GMDB, "static", 97.70, 0.31),
    ],
)
def test_values_agree_with_valuer(contract, method, value, error):
    assert_near(price(contract, method), value, error)


@pytest.mark.parametrize(
    ("contract", "known"), [(NO_BARRIER, 106.964), (GMDB, 97.603), (BARE | {"fee": 0.02}, 90.559)]
)
def test_closed_forms(contract, known):
    assert_near(price(contract), known)
    assert price(contract, "pde", surrenders_per_year=0).value == pytest.approx(known, abs=0.003)


def test_both_riders_together():
    assert_near(price(GMDB | {"gmab": ROLLUP}), closed_form(75, 0.01, gmab=0.02, gmdb=0.05))


def test_the_standard_error_is_the_spread_over_seeds():
    runs = [price(VIGNETTE, paths=2000, seed=seed, steps_per_year=12) for seed in range(200)]
    claimed = np.mean([run.standard_error for run in runs])
    assert np.std([run.value for run in runs]) == pytest.approx(claimed, rel=0.15)


def test_a_quarter_of_the_peers_paths_gives_a_smaller_error():
    found = price(VIGNETTE, "mixed", paths=5000).values
    assert found["static"].standard_error < 0.20
    assert found["mixed"].standard_error < 0.14


@pytest.mark.parametrize("contract", [VIGNETTE, FLAT_PENALTY, GMDB | {"gmab": ROLLUP, "fee": 0.04}])
def test_mixed_is_above_static_and_agrees_with_the_pde(contract):
    found = price(contract, "mixed")
    assert found.value > found.values["static"].value
    assert found.values["static"] == price(contract).values["static"]
    assert_near(found, price(contract, "pde").value)


@UNUSUAL
def test_nobody_surrenders_for_nothing():
    found = price(VIGNETTE | {"penalty": {"shape": "constant", "rate": 1}}, "mixed", paths=10_000)
    assert_near(found, found.values["static"].value)


@pytest.mark.parametrize("preset", PRESETS)
def test_with_no_fee_and_no_guarantee_the_value_is_the_premium(preset):
    assert_near(price(BARE, market={"model": preset}, paths=20_000), 100)


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_surrender_adds_value_under_every_preset(preset):
    found = price(VIGNETTE, "mixed", {"model": preset}, paths=10_000, steps_per_year=52)
    assert found.value > found.values["static"].value


def test_a_ratchet_with_one_date_equals_its_integral():
    """Two years, so the base is the greater of the premium and the account after one."""
    z = np.linspace(-8, 8, 4001)
    accounts = 100 * np.exp(0.03 - 0.01 - 0.02 + 0.2 * z)
    later = [greater_of(each, max(100, each), 1, 0.01, 0.03, 0.2) for each in accounts]
    known = math.exp(-0.03) * np.average(later, weights=np.exp(-(z**2) / 2))
    contract = BARE | {"years": 2, "fee": 0.01, "gmab": {"base": "ratchet"}}
    assert_near(price(contract, mortality={"model": "makeham", "a": 0, "b": 0, "c": 1.1}), known)


@settings(max_examples=15)
@given(st.sampled_from(["gmab", "gmdb"]), st.integers(40, 85), st.floats(0, 0.05))
@UNUSUAL
def test_a_ratchet_is_worth_more_than_the_premium_back_which_is_worth_more_than_nothing(
    rider, age, fee
):
    contract = BARE | {"age": age, "fee": fee}
    values = [
        price(contract | {rider: guarantee}, paths=4000, steps_per_year=12).value
        for guarantee in (None, {"base": "rollup"}, {"base": "ratchet"})
    ]
    assert values[0] < values[1] < values[2]


@pytest.mark.parametrize(
    ("mortality", "survival"),
    [
        ({"model": "weibull"}, alive(60, 5)),
        (
            {"model": "makeham", "a": 0.001, "b": 3e-5, "c": 1.1},
            math.exp(-0.005 - 3e-5 * (1.1**65 - 1.1**60) / math.log(1.1)),
        ),
        (
            {"model": "table", "sex": "F"}
            | {"table": [["age", "female"], *([60 + n, 0.01 * (n + 1)] for n in range(5))]},
            0.99 * 0.98 * 0.97 * 0.96 * 0.95,
        ),
    ],
)
def test_each_mortality_gives_its_survival(mortality, survival):
    """With a still market at no interest, only survivors get the roll-up."""
    found = price(BARE | {"gmab": ROLLUP}, None, {"rate": 0, "volatility": 0}, mortality, 100)
    assert found.value == pytest.approx(100 + survival * 100 * math.expm1(0.1), rel=1e-10)


def test_a_dividend_costs_what_a_fee_does():
    found = price(BARE | {"gmab": ROLLUP}, market=MARKET | {"dividend": 0.02})
    assert_near(found, closed_form(60, 0.02, gmab=0.02))


@pytest.mark.parametrize("method", ["static", "mixed", "pde"])
def test_at_the_fair_fee_the_value_is_the_premium(method):
    contract = VIGNETTE | {"gmab": {"base": "rollup"}}
    fee = price(contract, method, paths=10_000, fair_fee=True).fair_fee
    assert price(contract | {"fee": fee}, method, paths=10_000).value == pytest.approx(
        100, abs=0.005
    )


def test_the_fair_fee_agrees_with_its_closed_form():
    found = price(BARE | {"gmab": {"base": "rollup"}}, fair_fee=True)
    assert found.fair_fee == pytest.approx(closed_fair_fee(60, gmab=0), abs=2e-4)


@pytest.mark.parametrize(
    ("contract", "market", "side"),
    [
        (BARE | {"gmab": ROLLUP | {"rate": 0.06}}, MARKET, "above"),
        (BARE, MARKET | {"dividend": 0.02}, "below"),
    ],
)
def test_a_fee_that_cannot_be_fair_is_refused(contract, market, side):
    with pytest.raises(xladdin.InputError, match=f"No fee is fair.*{side} the premium"):
        price(contract, market=market, paths=1000, fair_fee=True)


@pytest.mark.parametrize("method", ["static", "pde"])
def test_greeks_agree_with_the_closed_forms_slopes(method):
    def slope(name, at):
        up, down = (closed_form(50, 0.03, 0.02, **{name: at * x}) for x in (1.0001, 0.9999))
        return (up - down) / (0.0002 * at)

    known = slope("account", 100), slope("volatility", 0.2), slope("rate", 0.03)
    found = price(NO_BARRIER, method, greeks=True, surrenders_per_year=0)
    assert found.greeks == pytest.approx(known, rel=0.005)


def test_mixed_greeks_agree_with_the_pdes():
    mixed, pde = (price(NO_BARRIER, method, greeks=True).greeks for method in ("mixed", "pde"))
    assert mixed == pytest.approx(pde, rel=0.03)


def test_results_do_not_depend_on_threads_and_convergence_ends_at_the_value():
    one, two = (price(VIGNETTE, "mixed", paths=6000, threads=threads) for threads in (1, 2))
    assert one.values == two.values
    assert list(one.convergence.iloc[-1]) == [6000, one.value, one.standard_error]
    assert one.convergence.standard_error.is_monotonic_decreasing


def test_paths_past_those_that_the_rule_is_fitted_on_follow_it():
    found = price(NO_BARRIER, "mixed", paths=300_000, steps_per_year=48)
    assert_near(found, price(NO_BARRIER, "pde").value)
