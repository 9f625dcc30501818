import json
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xladdin
from tests.reserves import plain
from tests.reserves.samples import EXAMPLE, records, synthetic_block
from tests.support import real_run
from xladdin.excel.functions import FUNCTIONS

BASIS = tomllib.loads((EXAMPLE / "basis.toml").read_text())
FLOWS = ["pv_claims", "pv_fees", "pv_surrender_charges", "pv_expenses"]
MEASURES = st.sampled_from(["vm21", "ag43", "total"])
SEEDS = st.integers(0, 10**6)
quick = settings(max_examples=15)


@pytest.fixture(scope="module")
def scenarios():
    """Not a whole number of tiles."""
    return xladdin.generate(202506, count=37, seed=3)


@pytest.mark.parametrize("measure", ["vm21", "ag43", "total"])
def test_the_example_equals_a_separate_implementation(measure):
    real = xladdin.generate(**real_run.ARGUMENTS)
    found = xladdin.reserve(EXAMPLE / "inforce.csv", real, BASIS | {"measure": measure})
    expected = pd.read_csv(EXAMPLE / "expected.csv")
    assert found.scenarios["scenario"].tolist() == expected["scenario"].tolist()
    np.testing.assert_allclose(found.reserves, expected[f"reserve_{measure}"], rtol=1e-9)
    # The file has six decimals, which is more than 1e-9 of the smallest of these.
    np.testing.assert_allclose(found.scenarios[FLOWS], expected[FLOWS], rtol=1e-9, atol=5e-7)
    if measure == "vm21":
        for name, value in json.loads((EXAMPLE / "expected.json").read_text()).items():
            assert found.summary()[name] == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"measure": "ag43", "mortality": "iam2012", "improvement": "g2", "years": 7},
        {
            "measure": "total",
            "discount_rate": 0.03,
            "discount_spread": 0,
            "dynamic_lapse": False,
            "mortality_multiple": 6,
        },
        {
            "dynamic_lapse_ceiling": 8,
            "dynamic_lapse_floor": 0.1,
            "dynamic_lapse_slope": 20,
            "dynamic_lapse_trigger": 0.9,
            "lapse": [0, 0.9, 0.05],
        },
    ],
)
@pytest.mark.filterwarnings("ignore:.*is usual:xladdin.InputWarning")
def test_the_kernel_equals_its_plain_twin(scenarios, changes):
    block = synthetic_block(70).assign(freeze_age=75, maturity_age=90.3)
    found = xladdin.reserve(block, scenarios, BASIS | changes)
    reserves, flows, discount = plain.project(records(block), BASIS | changes, scenarios)
    np.testing.assert_allclose(found.reserves, reserves, rtol=1e-12)
    np.testing.assert_allclose(
        found.scenarios[FLOWS].T, (flows[:4] * discount).sum(axis=1), rtol=1e-11
    )


def test_a_contract_with_no_account_costs_its_expected_claims(scenarios):
    block = [["id", "sex", "age", "benefit", "guarantee", "US"], ["A", "F", 60, "rop", 1000, 0]]
    table = [["age", "qx"], [60, 0.1], [61, 0.2]]
    basis = {"mortality": table, "years": 2, "discount_rate": 0, "dynamic_lapse": True}
    np.testing.assert_allclose(
        xladdin.reserve(block, scenarios, basis).reserves, 1000 * (1 - 0.9 * 0.8)
    )


@quick
@given(SEEDS, MEASURES)
def test_order_splitting_and_doubling(scenarios, seed, measure):
    block, basis = synthetic_block(90, seed), BASIS | {"measure": measure}
    halves = block[:30].assign(count=block["count"] / 2)
    split = pd.concat([halves, block[30:], halves.assign(id=halves["id"] + "b")])
    base = xladdin.reserve(block, scenarios, basis).reserves
    shuffled = xladdin.reserve(split.sample(frac=1, random_state=seed), scenarios, basis).reserves
    np.testing.assert_allclose(shuffled, base, rtol=1e-13)
    assert np.array_equal(
        xladdin.reserve(block.assign(count=2 * block["count"]), scenarios, basis).reserves, 2 * base
    )


@quick
@given(SEEDS, st.floats(1, 2))
def test_a_higher_guarantee_never_lowers_claims_at_fixed_lapses(scenarios, seed, factor):
    block, basis = synthetic_block(5, seed), BASIS | {"dynamic_lapse": False}
    higher = block.assign(**{name: block[name] * factor for name in ("guarantee", "ratchet_base")})
    before, after = (
        xladdin.reserve(b, scenarios, basis).scenarios["pv_claims"] for b in (block, higher)
    )
    assert (after >= before).all()


@quick
@given(SEEDS, MEASURES, st.floats(0.3, 1.5))
def test_shares_add_up_under_any_weights(scenarios, seed, measure, moneyness):
    weighted = scenarios.take(scenarios.numbers, np.random.default_rng(seed).random(37))
    found = xladdin.reserve(
        synthetic_block(70, seed, moneyness), weighted, BASIS | {"measure": measure}
    )
    assert found.contracts["cte70"].sum() == pytest.approx(found.cte(0.7), rel=1e-12)


@quick
@given(SEEDS, st.integers(1, 37))
def test_the_audit_trail_equals_the_kernel(scenarios, seed, number):
    block = synthetic_block(3, seed)
    found = xladdin.reserve(block, scenarios.take([number]), BASIS | {"measure": "total"})
    trails = [found.audit(id_, number) for id_ in block["id"]]
    for trail, (_, contract) in zip(trails, found.contracts.iterrows(), strict=True):
        share = contract["account_value"] - (trail["net_cash_flow"] * trail["discount"]).sum()
        assert contract["cte70"] == pytest.approx(share, rel=1e-12)
    months = pd.concat(trails)
    years = months.groupby((months["month"] + 11) // 12)
    for name in ("claims", "fees", "surrender_charges", "expenses", "net_cash_flow"):
        np.testing.assert_allclose(found.tail_cash_flows[name], years[name].sum(), rtol=1e-10)
    ends = months[months["month"] % 12 == 0].groupby("month")["account_value"].sum()
    np.testing.assert_allclose(
        found.tail_cash_flows["account_value"][: len(ends)], ends, rtol=1e-12
    )


def test_weights_count_as_repeated_scenarios(scenarios):
    block = synthetic_block(4)
    weighted = xladdin.reserve(block, scenarios.take([1, 2, 3], [1, 3, 2]), BASIS)
    repeated = xladdin.reserve(block, scenarios.take([1, 2, 2, 2, 3, 3]), BASIS)
    assert weighted.cte(0.6) == pytest.approx(repeated.cte(0.6), rel=1e-14)
    pd.testing.assert_frame_equal(weighted.contracts, repeated.contracts)
    assert weighted.standard_error() is None


def test_threads_change_no_bit():
    block, many = synthetic_block(200), xladdin.generate(202512, 3, count=2100)
    one, several = (xladdin.reserve(block, many, BASIS | {"years": 3}, threads=n) for n in (1, 5))
    assert np.array_equal(one.reserves, several.reserves)
    assert one.contracts.equals(several.contracts)


@pytest.mark.slow
def test_the_sampling_error_is_the_spread_between_sets():
    block, basis = synthetic_block(5), BASIS | {"years": 5, "measure": "total"}
    runs = [
        xladdin.reserve(block, xladdin.generate(202512, 5, count=500, seed=s), basis)
        for s in range(100)
    ]
    spread = np.std([run.cte(0.7) for run in runs], ddof=1)
    # The spread of 100 values is itself uncertain by 7%.
    assert np.mean([run.standard_error(0.7) for run in runs]) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize(
    "funds", [xladdin.FUNDS, *([fund] for fund in xladdin.FUNDS)], ids="+".join
)
def test_each_sensitivity_equals_a_run_with_that_change(scenarios, funds):
    block = synthetic_block(6).assign(
        **dict.fromkeys(xladdin.FUNDS, 0.0) | dict.fromkeys(funds, 1e5 / len(funds))
    )
    found = xladdin.reserve(
        block, scenarios, BASIS,
        equity_shocks=[-0.2], curve_shifts=[0.01], mortality_multiples=[1.1], lapse_multiples=[0.5],
    )  # fmt: skip
    shocked = block.assign(
        **{f: block[f] * 0.8 for f in xladdin.FUNDS[:4]}, BALANCED=block["BALANCED"] * 0.88
    )
    with pytest.warns(xladdin.InputWarning, match="differs"):
        shifted = xladdin.generate(202506, count=37, seed=3, curve=scenarios.rates[0, 0] + 0.01)
    # The Academy's durations. FIXED is 65% INTGOV and 35% LTCORP, and BALANCED is 40% FIXED.
    durations = {"MONEY": -0.07148, "INTGOV": 3.65043, "LTCORP": 5.81293}
    durations["FIXED"] = 0.65 * durations["INTGOV"] + 0.35 * durations["LTCORP"]
    durations["BALANCED"] = 0.4 * durations["FIXED"]
    revalued = block.assign(**{f: block[f] * (1 - 0.01 * years) for f, years in durations.items()})
    runs = [
        (block, scenarios, BASIS),
        (shocked, scenarios, BASIS),
        (revalued, shifted, BASIS),
        (block, scenarios, BASIS | {"mortality_multiple": 1.1}),
        (block, scenarios, BASIS | {"lapse": [rate / 2 for rate in BASIS["lapse"]]}),
    ]
    expected = [
        [(run := xladdin.reserve(*each)).cash_value, run.cte(0.7), run.cte(0.98)] for each in runs
    ]
    np.testing.assert_allclose(
        found.sensitivities[["cash_value", "cte70", "cte98"]], expected, rtol=1e-12
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (
            lambda s: xladdin.generate(202506, 10, count=2),
            {},
            "run for 10 years, and the projection for 30",
        ),
        (lambda s: replace(s, months_per_step=12), {}, "needs monthly scenarios"),
        (lambda s: replace(s, funds={}), {}, r'lacks US, which would be in funds\["US"\]'),
        (lambda s: replace(s, rates=s.rates * np.nan), {}, "lacks UST_1y"),
        (lambda s: replace(s, weights=-s.weights), {}, "none negative"),
        (lambda s: replace(s), {"curve_shifts": [0.01]}, "curve_shifts: Only scenarios as"),
        (lambda s: s, {"audit_contract": "Z"}, "No contract has the id Z"),
        (lambda s: s, {"audit_scenario": 38}, "Scenario 38 is not in this set"),
        (lambda s: s, {"equity_shocks": [-20]}, "for -20%, write -0.2"),
    ],
)
def test_refusals(scenarios, change, options, message):
    with pytest.raises(xladdin.InputError, match=message):
        xladdin.reserve(synthetic_block(20), change(scenarios), BASIS, **options)


def test_the_self_tests_known_reserve_is_that_of_plain_numpy():
    example = FUNCTIONS["GMDB_RESERVE"].example
    (headings, row), basis, start, _ = example.arguments
    contract = dict(zip(headings, row, strict=True))
    reserves, *_ = plain.project([contract], dict(basis), xladdin.generate(start, 10))
    assert np.sort(reserves)[-3000:].mean() == pytest.approx(example.known, abs=0.005)
