"""A simulation that is wrong by more than its standard error says so, and a sound one is quiet.

Any warning that a test does not expect fails it.
"""

import math

import numpy as np
import pytest
from scipy import integrate

import xladdin
from tests.pricing.marks import UNUSUAL
from tests.pricing.test_equations import BLACK_SCHOLES, IMMORTAL
from tests.pricing.test_values import BARE, NO_BARRIER, PRESETS, ROLLUP, assert_near, price
from tests.support.annuities import MARKET, VIGNETTE, closed_form, greater_of
from xladdin.jobs.context import Context
from xladdin.jobs.price.inputs import Policy, PriceOptions
from xladdin.jobs.price.timetable import merged_steps
from xladdin.jobs.price.valuer import Valuer
from xladdin.pricing.martingale import martingale_test
from xladdin.pricing.monte_carlo import Sample

LONG = {"premium": 100, "age": 50, "years": 30, "fee": 0.01, "gmab": ROLLUP}
HESTON = {
    "model": "equations",
    "variables": ["V", "Y"],
    "start": [0.04, 0],
    "drift": ["0.5 * (0.04 - V)", "0.03 - V / 2"],
    "diffusion": [["1.0 * sqrt(V)", 0], ["rho * sqrt(V)", "sqrt(1 - rho^2) * sqrt(V)"]],
    "parameters": {"rho": -0.9},
    "short_rate": 0.03,
    "log_price": "Y",
}
VOLATILE = LONG | {"gmab": {"base": "rollup"}}, None, MARKET | {"volatility": 1}, IMMORTAL
JUMP = {"variable": "Y", "intensity": 0.5, "deviation": 0.07}


def warned(words, *arguments, **options):
    """The price, and its only warning."""
    with pytest.warns(xladdin.InputWarning, match=words) as caught:
        found = price(*arguments, **options)
    (warning,) = caught
    return found, str(warning.message)


def stated_bias(message):
    size, _, side = message.partition("about ")[2].split()[:3]
    return float(size) * {"high,": 1, "low,": -1}[side]


def heston_value():
    """Of LONG, by Lewis's integral of the characteristic function."""
    account, floor = 100 * math.exp(-0.3), 100 * math.exp(-0.3)

    def integrand(u):
        b = 0.5 + 0.9 * (0.5 + 1j * u)
        d = np.sqrt(b**2 + u**2 + 0.25)
        g, decay = (b - d) / (b + d), np.exp(-30 * d)
        exponent = 0.02 * ((b - d) * 30 - 2 * np.log((1 - g * decay) / (1 - g)))
        exponent += 0.04 * (b - d) * (1 - decay) / (1 - g * decay)
        return np.exp(exponent).real / (u**2 + 0.25)

    return account + floor - account / math.pi * integrate.quad(integrand, 0, 200, limit=500)[0]


def test_hestons_model_as_textbooks_print_it():
    assert heston_value() == pytest.approx(92.93, abs=0.005)
    found = price(LONG, None, HESTON, IMMORTAL, 20_000)
    assert_near(found, heston_value())
    assert found.martingale_test.passed


@pytest.mark.parametrize("root", ["sqrt(0.19 * V)", "0.19^0.5 * max(V, 0)^0.5"])
def test_a_variance_is_known_however_its_root_is_written(root):
    diffusion = [["sqrt(max(V, 0))", 0], ["rho * sqrt(V)", root]]
    written, plain = (
        price(NO_BARRIER, None, HESTON | each, paths=200) for each in ({"diffusion": diffusion}, {})
    )
    assert written.value == pytest.approx(plain.value, rel=1e-9)


def test_a_rate_under_a_root_may_still_be_negative():
    market = BLACK_SCHOLES | {"variables": ["x", "Y"], "start": [0.01, 0], "short_rate": "x"}
    market |= {"drift": [-0.01, "x - s^2/2"], "diffusion": [["1e-9 * sqrt(x)", 0], [0, "s"]]}
    found = price(BARE | {"gmab": {"base": "rollup"}}, None, market, IMMORTAL, 4000)
    assert_near(found, greater_of(100, 100, 5, 0, -0.015, 0.2))


def test_a_variance_that_is_often_negative_is_named_with_its_cure():
    market = HESTON | {"drift": ["0.5 * (0.04 - V)", "0.03 - max(V, 0) / 2"]}
    cure = r"V is negative \d+% of the time: write max\(V, 0\) in its drift"
    found, message = warned(cure, LONG, None, market, IMMORTAL, 10_000, steps_per_year=48)
    assert stated_bias(message) == pytest.approx(found.value - heston_value(), rel=0.3)


@pytest.mark.parametrize("steps", [1, 4, 12])
def test_a_coarse_step_is_measured_and_its_cure_works(steps):
    contract, options = BARE | {"age": 85, "fee": 0.05}, {"surrenders_per_year": 0, "paths": 10**5}
    contract |= {"gmdb": ROLLUP | {"rate": 0.08}}
    known = closed_form(85, 0.05, gmdb=0.08)
    found, message = warned("steps_per_year", contract, steps_per_year=steps, **options)
    assert stated_bias(message) == pytest.approx(found.value - known, rel=0.3)
    advised = int(message.partition("Take ")[2].split()[0])
    assert_near(price(contract, steps_per_year=advised, **options), known)


@pytest.mark.parametrize(
    "riders",
    [
        {"gmwb": {"kind": "term-certain", "share": 0.05, "per_year": 4}},
        {"gmdb": {"base": "ratchet", "ratchets_per_year": 12}},
        {"gmib": ROLLUP | {"kind": "life", "eta": 0.06}},
    ],
)
def test_merged_steps_value_a_contract_as_longer_ones_do(riders):
    policy = Policy.of(contract=BARE | {"fee": 0.03} | riders, market=MARKET | {"volatility": 0})
    fine, coarse = (Valuer(policy, PriceOptions(steps_per_year=n), Context()) for n in (48, 12))
    merged = fine.static_sample(merged_steps(fine.terms, 4), 50, fine.terms.times)
    assert merged.cash == pytest.approx(coarse.static_sample(coarse.terms, 50).cash, rel=1e-12)


def test_a_bias_that_the_first_paths_leave_in_doubt_is_settled_on_more():
    found, message = warned("too high", LONG, None, HESTON, IMMORTAL, 60_000, steps_per_year=12)
    assert stated_bias(message) == pytest.approx(found.value - heston_value(), rel=0.5)


def test_equations_that_would_blow_up_at_a_longer_step_are_still_priced():
    market = BLACK_SCHOLES | {"variables": ["x", "Y"], "start": [0.03, 0], "short_rate": "x"}
    market |= {"drift": ["300 * (0.03 - x)", "x - s^2/2"], "diffusion": [[0.01, 0], [0, "s"]]}
    assert_near(price(NO_BARRIER, None, market, paths=2000), 106.964)


def test_the_step_is_checked_at_the_fair_fee():
    """With no fee and no deaths, a year's step is exact."""
    contract, options = BARE | {"gmab": {"base": "rollup"}}, {"surrenders_per_year": 0}
    arguments = contract, None, MARKET, IMMORTAL
    assert_near(
        price(*arguments, steps_per_year=1, **options), greater_of(100, 100, 5, 0, 0.03, 0.2)
    )
    warned("at the fair fee", *arguments, steps_per_year=1, fair_fee=True, **options)


@pytest.mark.parametrize("options", [{}, {"method": "mixed", "greeks": True}, {"fair_fee": True}])
def test_a_drift_that_is_not_risk_neutral(options):
    market = BLACK_SCHOLES | {"drift": [0.03]}
    words = r"market.drift\[0\]: The martingale test fails.*\+2.000% a year"
    found, _ = warned(words, BARE, market=market, paths=200, **options)
    assert found.summary()["martingale_test"]["passed"] is False


@pytest.mark.parametrize(
    ("changes", "excess"),
    [
        ({"drift": ["r - s^2/2 - 0.0001"]}, -0.0001),
        ({"jumps": [JUMP]}, 0.5 * math.expm1(0.07**2 / 2)),
        ({"drift": ["r - s^2/2 + (t - 2.5) / 100"]}, 0),
    ],
    ids=["a basis point", "jumps not compensated", "right only on average"],
)
def test_the_drift_is_tested_without_noise(changes, excess):
    found, _ = warned("is not the short rate", BARE, market=BLACK_SCHOLES | changes, paths=100)
    assert found.martingale_test.excess_return == pytest.approx(
        excess, rel=1e-6, abs=4e-4 * (not excess)
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"drift": ["r - q - s^2/2"], "parameters": {"r": 0.03, "s": 0.2, "q": 0.02}},
        {"drift": ["r - q^2/2"], "diffusion": [["q"]], "parameters": {"r": 0.03, "q": 0.2}},
        {"jumps": [JUMP | {"compensated": True}]},
        {"jumps": [JUMP], "drift": ["r - s^2/2 - 0.5 * (exp(0.07^2 / 2) - 1)"]},
    ],
    ids=["dividend", "q is the volatility", "compensated", "compensated in the drift"],
)
def test_risk_neutral_equations_pass(changes):
    test = price(BARE, market=BLACK_SCHOLES | changes, paths=100).martingale_test
    assert (test.passed, test.excess_return) == (True, 0)


@pytest.mark.parametrize("market", [MARKET | {"dividend": 0.02}, *({"model": x} for x in PRESETS)])
def test_few_paths_raise_no_false_alarm(market):
    for seed in range(20):
        assert price(VIGNETTE, market=market, paths=100, seed=seed).martingale_test.passed


def test_nor_do_the_skewed_gains_of_a_long_contract():
    contract = BARE | {"age": 50, "years": 50}
    tests = [price(contract, paths=100, seed=seed).martingale_test for seed in range(100)]
    assert min(test.mean_gain / test.standard_error for test in tests) < -4
    assert all(test.passed for test in tests)


@UNUSUAL
@pytest.mark.parametrize("seed", range(1, 6))
def test_a_heavy_tail_fails_whatever_the_seed(seed):
    with pytest.warns(xladdin.InputWarning, match="rare paths.*Use the method pde"):
        assert not price(*VOLATILE, paths=2000, seed=seed).martingale_test.enough_paths


@UNUSUAL
def test_the_pde_is_the_cure_for_a_heavy_tail():
    found = price(VOLATILE[0], "pde", *VOLATILE[2:], surrenders_per_year=0)
    assert found.value == pytest.approx(114.40, abs=0.005)
    assert "martingale_test" not in found.summary()


def test_a_heavy_tail_of_jumps():
    jumps = [JUMP | {"intensity": 2, "deviation": 0.5, "compensated": True}]
    warned("rare paths.*more paths", LONG, None, BLACK_SCHOLES | {"jumps": jumps}, paths=1000)


@pytest.mark.parametrize("rho", [0.5, 0.9])
def test_a_heavy_tail_of_the_variance(rho):
    """The variance rises with the fund, whose mean then rests on the few paths where both do."""
    market = HESTON | {"parameters": {"rho": rho}}
    warned("rare paths", LONG, None, market, IMMORTAL, 10_000, steps_per_year=24)


def test_a_volatility_that_explodes_with_the_fund():
    """A lognormal volatility that rises with the fund leaves no martingale."""
    market = HESTON | {"start": [0.2, 0], "drift": [0, "0.03 - V^2 / 2"]}
    market |= {"diffusion": [["0.4 * V", 0], ["0.8 * V", "0.6 * V"]]}
    found, _ = warned("rare paths", BARE | {"years": 10}, None, market, paths=200)
    assert found.martingale_test.unsampled_share == 1


def test_paths_whose_gains_are_far_from_zero_fail():
    policy = Policy.of(contract=BARE, market=MARKET)
    valuer = Valuer(policy, PriceOptions(paths=10_000), Context())
    fair = valuer.samples().static
    lopsided = Sample(fair.cash, np.minimum(fair.hedges, 20))
    tests = [martingale_test(valuer.market, 60, valuer.terms, 1, x) for x in (fair, lopsided)]
    assert [test.passed for test in tests] == [True, False]


def test_too_few_paths_to_learn_when_to_surrender():
    found, _ = warned("no surrender.*175", VIGNETTE, "mixed", {"model": "bmop2011"}, paths=100)
    assert found.value == pytest.approx(found.values["static"].value)
