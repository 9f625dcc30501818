"""Segments, the fixed account, two lives and reinsurance, in the projection."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves import plain, tables
from tests.reserves.samples import (
    LIVING_EXAMPLE,
    PLANS_EXAMPLE,
    mixed_block,
    records,
    ten_segments,
    with_plans,
    with_statuses,
)
from tests.support.commands import summary_of

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(is usual|hybrid GMIB|gives way|not used|No contract is in|guardrail|improvement"
    "|10-year yield|vm21 is the)"
    ":xladdin.InputWarning"
)

EXAMPLE_BASIS = tomllib.loads((PLANS_EXAMPLE / "basis.toml").read_text())
BASIS = tomllib.loads((LIVING_EXAMPLE / "basis.toml").read_text()) | {"segments": ten_segments()}
FLOWS = [
    "pv_claims", "pv_fees", "pv_surrender_charges", "pv_expenses", "pv_living_claims",
    "pv_interest_margin", "pv_reinsurance",
]  # fmt: skip
TREATY = ("ceded_death_share", "ceded_living_share", "reinsurance_premium")
ONE = {"id": "A", "sex": "M", "age": 65, "benefit": "rop", "guarantee": 150, "US": 100}


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(202506, 80, count=21, seed=3)


def block_of(count, seed, **options):
    return with_plans(with_statuses(mixed_block(count, seed, **options)), BASIS["segments"], seed)


def reserve(row, scenarios, **basis):
    return xladdin.reserve([row.keys(), row.values()], scenarios, {"mortality": "iam2012"} | basis)


def test_the_example_equals_a_separate_implementation(tmp_path):
    inforce, basis = PLANS_EXAMPLE / "inforce.csv", PLANS_EXAMPLE / "basis.toml"
    chosen = "--start", 202512, "--set", 50, "--years", 45
    summary = summary_of("reserve", inforce, "--basis", basis, *chosen, "--out", tmp_path)
    expected = pd.read_csv(PLANS_EXAMPLE / "expected.csv")
    written = pd.read_csv(tmp_path / "scenarios.csv")
    # The expected figures have six decimals.
    np.testing.assert_allclose(written[expected.columns], expected, rtol=1e-9, atol=5e-7)
    segments = pd.read_csv(tmp_path / "segments.csv", index_col="segment")
    assert segments["count"].to_dict() == {"(blank)": 14, "B": 29, "L": 14, "ceded": 15}
    net = expected["reserve"].nlargest(15).mean()
    assert segments[["cte70", "reserve"]].sum().tolist() == pytest.approx([net] * 2)
    gross = expected["gross_reserve"].nlargest(15).mean()
    assert [summary["gross_cte70"], segments["gross_cte70"].sum()] == pytest.approx([gross] * 2)
    assert xladdin.verify(tmp_path).findings == []


@pytest.mark.slow
def test_each_contract_of_the_example():
    scenarios = xladdin.generate(202512, 45, set=50)
    block = pd.read_csv(PLANS_EXAMPLE / "inforce.csv").drop(columns="cash_value")
    means = [
        xladdin.reserve(block[n : n + 1], scenarios, EXAMPLE_BASIS).scenarios.mean()
        for n in block.index
    ]
    expected = pd.read_csv(PLANS_EXAMPLE / "expected_by_contract.csv")
    np.testing.assert_allclose(pd.DataFrame(means)[FLOWS], expected[FLOWS], rtol=1e-9, atol=5e-7)


def assert_equals_twin(block, basis, scenarios, prescribed=False):
    result = xladdin.reserve(block, scenarios, basis)
    run = result.prescribed if prescribed else result
    reserves, flows, discount = plain.project(records(block), basis, scenarios, None, prescribed)
    present = pd.DataFrame(run.by_scenario())[FLOWS].T
    np.testing.assert_allclose(present, (flows * discount).sum(axis=1), rtol=1e-10, atol=1e-7)
    np.testing.assert_allclose(run.reserves, reserves, rtol=1e-12)


@pytest.mark.parametrize(
    "changes", [{"years": 75, "improvement": "g2"}, {"years": 12, "measure": "ag43"}]
)
def test_the_kernel_equals_its_plain_twin(scenarios, changes):
    assert_equals_twin(block_of(50, changes["years"], longest_wait=8), BASIS | changes, scenarios)


def test_the_standard_projection_equals_its_plain_twin(scenarios):
    block = block_of(50, 4).query("withdrawing != 'no' or automatic_withdrawal == 'yes'")
    assert_equals_twin(block, BASIS | {"years": 15, "standard_projection": {}}, scenarios, True)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*standard projection alone")
@pytest.mark.parametrize("older_key", [None, {62: 0.045, 70: 0.055}])
def test_cohorts_equal_their_plain_twin(scenarios, older_key):
    common = {"sex": "M", "duration_months": 29, "benefit": "rollup", "guarantee": 9000}
    common |= {"rollup_rate": 0.04, "US": 9000, "living_base": 10000, "living_fee": 0.01}
    common |= {"living": "glwb", "living_rollup_rate": 0.06, "living_rollup_years": 10}
    common |= {"withdrawing": "no", "living_withdrawal_rate": 0.05, "segment": "S1"}
    rows = (
        {"age": 63.25, "joint_sex": "F", "joint_age": 55.5, "living_simple_base": 8000},
        {"age": 58, "joint_sex": "M", "joint_age": 66.75, "tax_qualified": "yes", "US": 300},
        {"age": 70, "joint_sex": "F", "joint_age": 50, "maturity_age": 75},
        {"age": 55, "living": "gmwb", "living_steps_up_balance": "yes", "living_balance": 9000},
    )
    block = pd.DataFrame([{"id": n} | common | row for n, row in enumerate(rows)])
    asked = {"cohort_bands": 0, "withdrawal_rates": older_key}
    assert_equals_twin(block, BASIS | {"years": 14, "standard_projection": asked}, scenarios, True)


@pytest.mark.parametrize("measure", ["vm21", "ag43", "total"])
def test_a_fixed_account_that_is_credited_what_it_earns_is_its_own_reserve(scenarios, measure):
    row = ONE | {"benefit": "none", "guarantee": None, "US": 0}
    row |= {"fixed_account": 1000, "fixed_account_rate": 0}
    result = reserve(row, scenarios, lapse=[0.05], measure=measure)
    np.testing.assert_allclose(result.reserves, 1000)
    np.testing.assert_allclose(result.scenarios["pv_interest_margin"], 0, atol=1e-9)


def test_two_segments_with_the_same_assumptions_equal_none(scenarios):
    block = with_plans(with_statuses(mixed_block(150, 5)), ["A", "B"])
    basis = BASIS | {"years": 20, "standard_projection": {}, "segments": {}}
    same = basis | {"segments": {"A": {}, "B": {"lapse": basis["lapse"]}}}
    whole = xladdin.reserve(block.drop(columns="segment"), scenarios, basis)
    parts = xladdin.reserve(block, scenarios, same)
    np.testing.assert_allclose(parts.scenarios, whole.scenarios, rtol=1e-12)
    np.testing.assert_allclose(parts.prescribed_scenarios, whole.prescribed_scenarios, rtol=1e-12)
    np.testing.assert_allclose(parts.contracts["reserve"], whole.contracts["reserve"], rtol=1e-11)


def test_with_a_second_life_of_120_survival_from_month_13_is_the_first_lifes(scenarios):
    rows = ONE, ONE | {"joint_sex": "F", "joint_age": 120}
    alone, joint = (reserve(row, scenarios).audit("A", 1)["in_force"] for row in rows)
    np.testing.assert_allclose(joint[12:], alone[12:], rtol=1e-12)
    first, second = tables.rates("iam2012")[[0, 1], [65, 120]]
    assert joint[11] == pytest.approx(1 - first * second, rel=1e-12)


def test_a_joint_glwb_and_its_horizon_go_by_the_younger_life(scenarios):
    row = ONE | {"age": 80, "living": "glwb", "living_base": 100, "living_withdrawal_rate": 0.05}
    couple = row | {"joint_sex": "F", "joint_age": 60}
    young = reserve(row | {"sex": "F", "age": 60}, scenarios).valuation.basis.years
    assert reserve(couple, scenarios).valuation.basis.years == young
    trail = reserve(couple, scenarios, years=70).audit("A", 1)
    assert len(trail) == 12 * 60
    assert trail["death_rate"].iloc[-1] < 1


def test_ceding_everything_for_nothing_recovers_every_claim(scenarios):
    basis = BASIS | {"segments": {}, "ceded_death_share": 1, "ceded_living_share": 1}
    flows = xladdin.reserve(mixed_block(60, 6), scenarios, basis).scenarios
    claims = flows["pv_claims"] + flows["pv_living_claims"]
    np.testing.assert_allclose(flows["pv_reinsurance"], claims, rtol=1e-12)


def test_the_gross_figures_are_those_of_a_run_with_no_reinsurance(scenarios):
    block = block_of(60, 7, moneyness=2.5)
    basis = BASIS | {"years": 25, "standard_projection": {}}
    basis |= {"lapse": [0.4], "dynamic_lapse": False}
    basis["segments"] = {x: keys | {"lapse": [0.4]} for x, keys in basis["segments"].items()}
    uninsured = {
        name: {key: value for key, value in keys.items() if key not in TREATY}
        for name, keys in basis["segments"].items()
    }
    net = xladdin.reserve(block, scenarios, basis)
    gross = xladdin.reserve(block, scenarios, basis | {"segments": uninsured})
    assert gross.summary()["additional_amount"] > 0
    for key in ("cte70", "additional_amount", "aggregate_reserve"):
        assert net.summary()[f"gross_{key}"] == pytest.approx(gross.summary()[key], rel=1e-11)
        assert net.summary()[key] != pytest.approx(gross.summary()[key], rel=1e-5)
    for key in ("cte70", "reserve"):
        np.testing.assert_allclose(net.contracts[f"gross_{key}"], gross.contracts[key], rtol=1e-9)
    np.testing.assert_allclose(net.prescribed_scenarios["gross_reserve"], gross.prescribed.reserves)
    assert net.contracts["cte70"].sum() == pytest.approx(net.cte(), rel=1e-12)


def test_the_audit_trail_adds_up_to_the_scenarios_present_values(scenarios):
    row = ONE | {"fixed_account": 60, "fixed_account_rate": 0.03, "chargeable_premium": 80}
    basis = {"ceded_death_share": 0.5, "reinsurance_premium": 0.002, "crediting_spread": 0.01}
    result = reserve(row, scenarios, surrender_charge=[0.05], free_withdrawal=0.1, **basis)
    trail, first = result.audit("A", 1), result.scenarios.iloc[0]
    for key in ("interest_margin", "reinsurance"):
        assert trail[key] @ trail["discount"] == pytest.approx(first[f"pv_{key}"], rel=1e-12)
    assert trail["fixed_account"][0] == pytest.approx(60 * trail["credited"][0])
    charged = (trail["account_value"] - trail["cash_value"]) / trail["in_force"]
    assert [charged[0], 160 - result.cash_value] == pytest.approx([0.05 * 0.9 * 80] * 2)


def test_a_shock_leaves_the_fixed_account_and_moves_a_given_cash_value_as_the_worked_one(scenarios):
    row = ONE | {"fixed_account": 60, "fixed_account_rate": 0.03, "cash_value": 151}
    basis = {"mortality": "iam2012", "surrender_charge": [0.05]}
    result = xladdin.reserve([row.keys(), row.values()], scenarios, basis, equity_shocks=[-0.2])
    assert result.sensitivities["cash_value"].tolist() == pytest.approx([151, 151 - 0.95 * 20])


def test_a_sensitivity_reaches_every_segment(scenarios):
    block, basis = block_of(40, 8), BASIS | {"years": 20}
    result = xladdin.reserve(block, scenarios, basis, mortality_multiples=[1.2])
    heavier = xladdin.Basis(**basis | {"mortality_multiple": 1.2})
    with pytest.warns(xladdin.InputWarning, match="vm21 is the most for living benefits"):
        expected = xladdin.reserve(block, scenarios, heavier).cte()
    assert result.sensitivities["cte70"][1] == pytest.approx(expected, rel=1e-12)
