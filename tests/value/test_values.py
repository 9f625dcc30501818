"""The fair value against closed forms, other code and published figures."""

import math
import pickle
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves import gan_valdez
from tests.reserves.samples import mixed_block, ten_segments, with_plans
from tests.value.samples import FLAT, GMAB, HULL_WHITE, MARKET, NO_DECREMENTS, own_set, rows
from xladdin.airg.curves import spot_rates
from xladdin.jobs.value.curve import Curve

BASIS = {"mortality": "iam2012", "lapse": [0.04], "dynamic_lapse": True, "years": 12}
LEFT = (1 - 0.02 / 12) ** 120


def assert_within_three_errors(result, **expected):
    for key, figure in expected.items():
        mean, error = result.means[key]
        assert abs(mean - figure) < 3 * error < 0.05 * abs(figure), key


def put(forward, variance, discount):
    spread, cdf = math.sqrt(variance), NormalDist().cdf
    lower = math.log(forward / 100) / spread - spread / 2
    return discount * (100 * cdf(-lower) - forward * cdf(-lower - spread))


def test_black_and_scholes():
    result = xladdin.value(rows(GMAB), FLAT, NO_DECREMENTS, greeks=True, paths=50_000)
    assert put(100 * LEFT * math.exp(0.4), 0.256, math.exp(-0.4)) == pytest.approx(8.570391)
    assert_within_three_errors(
        result, living_claims=8.570391, rider_fees=4.535146, value=4.035245, delta=-0.256988,
        rho=-0.029735, vega=0.836887,
    )  # fmt: skip
    assert result.passes_martingale_test


def test_hull_and_white():
    result = xladdin.value(rows(GMAB), FLAT | HULL_WHITE, NO_DECREMENTS, paths=100_000)
    assert_within_three_errors(result, living_claims=9.838353)


def test_volatilities_by_year_forward_rates_and_a_blend():
    """A blend of funds that move as one is that fund."""
    same = {"US": {"INTGOV": 0.9999, "LTCORP": 0.9999}, "INTGOV": {"LTCORP": 0.9999}}
    market = {"forwards": [0.01] * 24 + [0.05], "correlations": same}
    market["volatility"] = dict.fromkeys(("US", "INTGOV", "LTCORP"), (0.3, 0.2, 0.1))
    block = rows(GMAB | {"US": 0, "BALANCED": 100})
    result = xladdin.value(block, market, NO_DECREMENTS, paths=50_000)
    expected = put(100 * LEFT * math.exp(0.42), 0.09 + 0.04 + 0.08, math.exp(-0.42))
    assert_within_three_errors(result, living_claims=expected)


@pytest.mark.filterwarnings("ignore:mortality.c")  # by which nobody dies
def test_price_values_the_same_contract():
    """Its value is of all that the holder gets: the account at the end, and the top-up."""
    contract = {"premium": 100, "age": 50, "years": 10, "fee": -math.log(LEFT) / 10}
    contract["gmab"] = {"base": "rollup"}
    mortality = {"model": "weibull", "c1": 150, "c2": 50}
    market = {"rate": 0.04, "volatility": 0.16}
    price = xladdin.price({"contract": contract, "market": market, "mortality": mortality}, "pde")
    result = xladdin.value(rows(GMAB), FLAT, NO_DECREMENTS, paths=50_000)
    assert_within_three_errors(result, living_claims=price.values["static pde"].value - 100 * LEFT)


def test_par_yields_give_the_generators_spot_rates():
    curve = xladdin.generate(202512, 1, count=1).rates[0, 0]
    discounts = Curve(curve, is_par=True).discounts(480)
    years = np.array(xladdin.TENORS[1:])
    at_tenors = discounts[(12 * years).astype(int) - 1]
    np.testing.assert_allclose(at_tenors, (1 + spot_rates(curve)[1:]) ** -years, rtol=1e-12)
    assert np.ptp(np.diff(np.log(discounts[353:]))) < 1e-14


@pytest.mark.slow
def test_gan_and_valdez(reference):
    sample = pd.read_csv(reference / "reserves/gan_valdez_sample.csv")
    forwards = pd.read_csv(reference / "reserves/gan_valdez/forward_rates.csv")["rate"]
    inputs = gan_valdez.for_a_value(sample, forwards, gan_valdez.mortality(reference))
    assert len(inputs[0]) == 210
    result = xladdin.value(*inputs, greeks=True)
    published = {"value": 24_667_010, "delta": -218_624, "rho": -64_500}
    assert {key: getattr(result, key) for key in published} == pytest.approx(published, rel=0.03)


@pytest.fixture(scope="module")
def plans():
    segments = ten_segments()
    return with_plans(mixed_block(60), segments), BASIS | {"segments": segments}


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_every_term_is_the_reserves_and_the_parts_add_up(plans):
    block, basis = plans
    scenarios = xladdin.generate(202512, 12, count=40)
    reserve = xladdin.reserve(block, scenarios, basis).scenarios.mean()
    result = xladdin.value(block, None, basis, scenarios=scenarios)
    flows = {key: mean.value for key, mean in result.means.items()}
    flows["fees"] = flows.pop("rider_fees") + flows.pop("base_fees")
    assert flows.pop("value") == pytest.approx(result.contracts["value"].sum(), rel=1e-11)
    assert flows == pytest.approx({key: reserve[f"pv_{key}"] for key in flows}, rel=1e-11)
    # The base fee is no rider fee, so it may as well go to the fund's manager.
    moved = block.assign(base_fee=0, fund_fee=block["fund_fee"] + block["base_fee"])
    again = xladdin.value(moved, None, basis, scenarios=scenarios)
    np.testing.assert_allclose(again.contracts["value"], result.contracts["value"], 1e-9, 1e-7)


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_each_greek_is_the_difference_of_two_whole_runs(plans):
    block, basis = plans
    curve = xladdin.generate(202512, 1, count=1).rates[0, 0]
    basis = basis | {"gapv_rate": 0.04}

    def value(block=block, **market):
        return xladdin.value(block, MARKET | market, basis, paths=40).value

    def shifted(fund, change):
        is_equity = fund in ("US", "INT", "SMALL", "AGGR")
        return np.add(MARKET["volatility"][fund], change * is_equity).tolist()

    result = xladdin.value(block, MARKET, basis, paths=40, greeks=True)
    greeks = result.greeks.set_index(["greek", "part"])["value"]
    moves = {
        ("delta", "BALANCED"): lambda x: value(
            block.assign(BALANCED=block.BALANCED * (1 + x / 100))
        ),
        ("rho", "10y"): lambda x: value(curve=curve + x * 0.001 * np.eye(10)[7]) / 10,
        ("rho", "all"): lambda x: value(curve=curve + x * 0.001) / 10,
        ("vega", "all"): lambda x: value(
            volatility={fund: shifted(fund, x / 100) for fund in MARKET["volatility"]}
        ),
    }
    for key, moved in moves.items():
        assert greeks[key] == pytest.approx((moved(1) - moved(-1)) / 2, rel=1e-8), key
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(martingale|hybrid GMIB)")
@pytest.mark.parametrize("each", [None, 16])
def test_standard_errors_are_the_spread_over_seeds(each):
    """A spread over 100 seeds is itself good to 7%."""
    block, market = mixed_block(64, funds=("US", "INTGOV")), MARKET | {"rate": 0.04}
    options = {"greeks": True, "paths": 128, "paths_per_contract": each}
    runs = [xladdin.value(block, market, BASIS, seed=seed, **options) for seed in range(100)]
    for key in ("value", "delta", "rho", "vega"):
        means, errors = np.transpose([run.means[key] for run in runs])
        assert np.sqrt(np.mean(errors**2)) == pytest.approx(means.std(ddof=1), rel=0.2), key


@pytest.mark.filterwarnings("ignore:.*hybrid GMIB")
def test_groups_give_the_error_of_all_their_paths_and_say_what_is_rough():
    block = mixed_block(800)
    shared, grouped = (
        xladdin.value(block, MARKET, BASIS, paths=256, paths_per_contract=each, threads=threads)
        for each, threads in ((None, 1), (32, 2))
    )
    assert grouped.standard_error == pytest.approx(shared.standard_error, rel=0.25)
    assert abs(grouped.value - shared.value) < 4 * shared.standard_error
    assert grouped.contracts["value"].sum() == pytest.approx(grouped.value)
    assert "rough" in grouped.notes[-1]


def test_a_users_own_set():
    result = xladdin.value(
        rows(GMAB), FLAT, NO_DECREMENTS, scenarios=own_set(20_000, 10), greeks=True
    )
    assert_within_three_errors(result, living_claims=8.570391, delta=-0.256988)
    assert (result.rho, result.vega) == (None, None)
    assert "not used: volatility" in result.notes[1]


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        (lambda: own_set(2000, 10, drift=0.02), "Discounted US averages 1.0"),
        (lambda: own_set(2000, 10, rate=0.03), "The discount factor averages 0.9704"),
        (lambda: xladdin.generate(202512, 10, count=8), "not risk-neutral"),
    ],
)
def test_a_set_that_is_not_risk_neutral(scenarios, words):
    with pytest.warns(xladdin.InputWarning, match=words):
        xladdin.value(rows(GMAB), FLAT, NO_DECREMENTS, scenarios=scenarios())


def test_the_reserves_keys_are_named_as_not_used():
    unused = {"discount_spread": 0.01, "capital": {}, "standard_projection": {}}
    plain, other = (xladdin.value(rows(GMAB), FLAT, NO_DECREMENTS | x) for x in ({}, unused))
    assert other.value == plain.value
    assert other.notes[0].endswith("discount_spread, standard_projection, capital.")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"volatility": {"INT": 0.2}}, "market.volatility.US: The block holds US"),
        ({"volatility": {"US": 16}}, "market.volatility.US: 16 is out of range: for 16%"),
        ({"forwards": [0.04]}, "market.rate: This is a second curve"),
        (
            MARKET | {"correlations": {"US": {"INT": 0.9, "SMALL": -0.9}}},
            "market.correlations: No market has these",
        ),
        (MARKET | {"rate_correlation": 0.99}, "market.rate_correlation: No market"),
        ({"correlations": {"US": {"INT": 0.1}, "INT": {"US": 0.2}}}, "another value"),
        ({"rate": None, "start": None}, "market.start: Nothing gives the rates"),
        ({"rate": None, "curve": [0.01] * 8 + [0.3, 0.5]}, "market.curve: This is so steep"),
        ({"paths": 10, "paths_per_contract": 20}, "more than the 10"),
    ],
)
def test_a_bad_market(changes, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.value(rows(GMAB), FLAT | changes, NO_DECREMENTS)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rate_correlation": 0.2}, "not used, as the rate has no volatility"),
        ({"correlations": {"US": {"INT": 0.1}}}, "not used, as INT has no volatility"),
        ({"paths_per_contract": 100}, "too few contracts"),
    ],
)
def test_a_doubtful_market(changes, words):
    with pytest.warns(xladdin.InputWarning, match=words):
        xladdin.value(rows(GMAB), FLAT | changes, NO_DECREMENTS)
