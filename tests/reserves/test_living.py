import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xladdin
from tests.reserves import plain, plain_living
from tests.reserves.samples import LIVING_EXAMPLE, mixed_block, records
from tests.support.commands import summary_of
from xladdin.files.mortality import shipped_table

pytestmark = pytest.mark.filterwarnings("ignore:.*(is usual|hybrid GMIB):xladdin.InputWarning")

BASIS = tomllib.loads((LIVING_EXAMPLE / "basis.toml").read_text())
FLOWS = ["pv_claims", "pv_fees", "pv_surrender_charges", "pv_expenses", "pv_living_claims"]
SEEDS = st.integers(0, 10**6)
ONE = {"id": "A", "sex": "M", "age": 65, "benefit": "none", "US": 100, "living_base": 100}
NO_DEATHS = [("age", "qx"), *((age, 0) for age in range(130))]


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(202506, 60, count=21, seed=3)


def steady(scenarios, yearly_growth):
    path = yearly_growth ** (np.arange(scenarios.months + 1) / 12)
    return replace(scenarios.take([1]), funds={"US": path[None]})


def means(row, scenarios, **basis):
    row = ONE | row
    return xladdin.reserve([row.keys(), row.values()], scenarios, basis).scenarios.mean()


def test_the_example_equals_a_separate_implementation(tmp_path):
    inforce, basis = LIVING_EXAMPLE / "inforce.csv", LIVING_EXAMPLE / "basis.toml"
    chosen = "--start", 201312, "--set", 50, "--picked-at", 201403, "--years", 40
    summary_of("reserve", inforce, "--basis", basis, *chosen, "--out", tmp_path)
    expected = pd.read_csv(LIVING_EXAMPLE / "expected.csv")
    found = pd.read_csv(tmp_path / "scenarios.csv")
    np.testing.assert_allclose(found[expected.columns], expected, rtol=1e-9)
    assert xladdin.verify(tmp_path).findings == []


def test_each_contract_of_the_example():
    scenarios = xladdin.generate(201312, 40, set=50, picked_at=201403)
    block = pd.read_csv(LIVING_EXAMPLE / "inforce.csv")
    found = [
        xladdin.reserve(block[n : n + 1], scenarios, BASIS).scenarios.mean() for n in block.index
    ]
    expected = pd.read_csv(LIVING_EXAMPLE / "expected_by_contract.csv")
    np.testing.assert_allclose(pd.DataFrame(found)[FLOWS], expected[FLOWS], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    "changes",
    [
        {"years": 60, "mortality": "mgdb1994-anb"},
        {"years": 9, "measure": "total", "utilization": 1, "annuitization": 1, "improvement": "g2"},
        {"years": 25, "measure": "ag43", "dynamic_lapse": False, "withdrawal_start_age": 72},
    ],
)
def test_the_kernel_equals_its_plain_twin(scenarios, changes):
    block = mixed_block(70, changes["years"], longest_wait=8)
    found = xladdin.reserve(block, scenarios, BASIS | changes)
    reserves, flows, discount = plain.project(records(block), BASIS | changes, scenarios)
    np.testing.assert_allclose(found.outcome.reserves, reserves, rtol=1e-12)
    np.testing.assert_allclose(found.scenarios[FLOWS].T, (flows * discount).sum(axis=1), rtol=1e-11)


@settings(max_examples=10)
@given(SEEDS, st.sampled_from(["vm21", "ag43", "total"]))
def test_shares_add_up(scenarios, seed, measure):
    found = xladdin.reserve(mixed_block(70, seed), scenarios, BASIS | {"measure": measure})
    assert found.contracts["cte70"].sum() == pytest.approx(found.cte(0.7), rel=1e-12)


@settings(max_examples=10)
@given(SEEDS)
def test_the_audit_trail_adds_up_and_explains_its_account(scenarios, seed):
    block = mixed_block(5, seed)
    found = xladdin.reserve(block, scenarios.take([2]), BASIS)
    trails = [found.audit(id_, 2) for id_ in block["id"]]
    months = pd.concat(trails)
    for flow in FLOWS:
        present = (months[flow.removeprefix("pv_")] * months["discount"]).sum()
        assert present == pytest.approx(found.scenarios[flow][0], rel=1e-11, abs=1e-9)
    for trail, row in zip(trails, records(block), strict=True):
        grown = trail["account"].shift() * trail["growth"] * (1 - 0.0205 / 12)
        taken = trail[["living_fee", "withdrawal", "guaranteed_withdrawal"]].sum(axis=1)
        if row.get("living") != "gmab":
            np.testing.assert_allclose(trail["account"][1:], (grown - taken).clip(0)[1:], atol=1e-6)


@pytest.mark.parametrize(
    ("rider", "claims"),
    [
        ({"living": "gmab", "living_years": 3, "living_rollup_rate": 0.1}, {3: 133.1 - 72.9}),
        (
            {"living": "gmab", "living_years": 2, "living_renewal_years": 4},
            {2: 19, 6: 34.39, 10: 34.39},
        ),
        # The account pays 30, 30 and then 21.6, of a balance of 100.
        ({"living": "gmwb", "living_withdrawal_rate": 0.3}, {3: 8.4, 4: 10}),
        ({"living": "gmwb", "living_withdrawal_rate": 0.3, "maturity_age": 67}, {2: 40 - 24}),
        (
            {"living": "glwb", "living_withdrawal_rate": 0.5, "withdrawal_start_age": 67},
            {3: 50 - 27.9, **dict.fromkeys(range(4, 11), 50)},
        ),
        (
            {"living": "gmib", "living_years": 2, "income_rate": 0.2, "maturity_age": 69},
            {2: 20 - 81, **dict.fromkeys(range(3, 11), 20)},
        ),
    ],
)
def test_with_no_volatility_each_rider_is_a_sum(scenarios, rider, claims):
    basis = {"mortality": NO_DEATHS, "years": 10, "discount_rate": 0.04, "gapv_rate": 0.04}
    found = means(rider, steady(scenarios, 0.9), **basis)["pv_living_claims"]
    assert found == pytest.approx(
        sum(paid / 1.04**year for year, paid in claims.items()), rel=1e-12
    )


def test_a_gmib_with_one_chance_is_a_gmab_on_its_annuity(scenarios):
    rates = shipped_table("iam2012").rates[0, :121] * (1 - plain_living.G2[0, :121]) ** 5
    basis = {"mortality": [("age", "qx"), *enumerate(rates)], "years": 55, "discount_rate": 0.03}
    dated = {"living_years": 10, "maturity_age": 75}
    income = {"living": "gmib", "income_rate": 0.2, "income_last_age": 75}
    floor = {"living": "gmab", "living_base": 100 * 0.2 * plain_living.annuity(0, 75, 0.03)}
    first, second = (
        means(dated | rider, scenarios, **basis, gapv_rate=0.03)["pv_living_claims"]
        for rider in (income, floor)
    )
    assert first == pytest.approx(second, rel=1e-11)
    assert first > 1


@pytest.mark.slow
def test_a_glwbs_fair_fee_is_either_side_of_the_published_one(reference):
    """Holz, Kling and Russ give 43 bp, on a variant of DAV 2004 R that they do not state."""
    dav = pd.read_csv(reference / "reserves/dav2004r_male.csv").set_index("age").loc[65:119]
    shocks = np.random.default_rng(1).standard_normal((20_000, 55))
    yearly = np.cumsum(0.04 - 0.15**2 / 2 + 0.15 * np.vstack([shocks, -shocks]), axis=1)
    # The fund moves once a year, just before the anniversary's fee and withdrawal.
    fund = np.repeat(np.insert(np.exp(yearly), 0, 1, axis=1), 12, axis=1)[:, :661]
    rates = np.broadcast_to(0.04, (*fund.shape, 10))
    paths = xladdin.ScenarioSet(200512, np.arange(1, 40_001), np.ones(40_000), rates, {"US": fund})
    row = {"living": "glwb", "living_withdrawal_rate": 0.05, "living_fee": 0.0043}
    row |= {"living_fee_on": "account", "living_fee_months": 12}
    profits = []
    for trend in ("trend", "trend_target"):
        qx = dav["q1999"] * np.exp(-dav[trend] * (2006 + dav.index - 65 - 1999))
        table = [("age", "qx"), *qx.items()]
        found = means(row, paths, mortality=table, years=55, discount_rate=np.expm1(0.04))
        profits.append(found["pv_fees"] - found["pv_living_claims"])
    assert profits[0] < 0 < profits[1]


def test_the_rate_for_guarantees_is_the_starting_ten_year_yield_and_follows_a_shift(scenarios):
    block, basis = mixed_block(40).query("living == 'gmib'"), BASIS | {"gapv_rate": None}
    block = block.assign(**dict.fromkeys(xladdin.FUNDS, 0) | {"US": block["living_base"]})
    found = xladdin.reserve(block, scenarios, basis | {"measure": "total"}, curve_shifts=[0.02])
    with pytest.warns(xladdin.InputWarning, match="differs"):
        shifted = xladdin.generate(202506, 60, count=21, seed=3, curve=scenarios.rates[0, 0] + 0.02)
    ten_years = xladdin.TENORS.index(10)
    runs = (
        xladdin.reserve(
            block, s, basis | {"measure": "total", "gapv_rate": s.rates[0, 0, ten_years]}
        )
        for s in (scenarios, shifted)
    )
    np.testing.assert_allclose(
        found.sensitivities["cte70"], [run.cte() for run in runs], rtol=1e-12
    )
