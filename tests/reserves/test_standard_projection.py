import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves import plain, plain_prescribed
from tests.reserves.samples import EXAMPLE, LIVING_EXAMPLE, mixed_block, records, with_statuses
from xladdin.data import VM21_EDITIONS
from xladdin.files.editions import shipped_edition
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.assumptions import prescribed_assumptions
from xladdin.jobs.reserve.inforce import read_inforce
from xladdin.reserves.standard import cohorts

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(is usual|hybrid GMIB|improvement|guardrail|10-year yield):xladdin.InputWarning"
)

WORKED = Path(__file__).with_name("vm21")
BASIS = tomllib.loads((LIVING_EXAMPLE / "basis.toml").read_text()) | {"standard_projection": {}}
FLOWS = ["pv_claims", "pv_fees", "pv_surrender_charges", "pv_expenses", "pv_living_claims"]
LIMITS = {55: 0.04, 65: 0.05, 75: 0.06}
MALE_65 = {"id": "A", "sex": "M", "age": 65, "US": 100, "benefit": "none"}
FOR_THIS_RUN_ALONE = pytest.mark.filterwarnings("ignore:.*reach the standard projection alone")


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(202512, 40, count=5, seed=3)


def trail(row, scenarios, **basis):
    row, basis = MALE_65 | row, BASIS | {"gapv_rate": 0.04} | basis
    return xladdin.reserve([row.keys(), row.values()], scenarios, basis).audit(
        "A", 1, prescribed=True
    )


def test_the_example_equals_a_separate_implementation():
    basis = tomllib.loads((EXAMPLE / "basis.toml").read_text())
    basis |= {"gapv_rate": 0.04, "standard_projection": {}}
    found = xladdin.reserve(EXAMPLE / "inforce.csv", xladdin.generate(202512, set=50), basis)
    expected = pd.read_csv(WORKED / "example_prescribed.csv")
    np.testing.assert_allclose(found.prescribed_scenarios[expected.columns], expected, rtol=1e-9)


DRAWN = {"living_base": 120, "withdrawing": "yes"}
GUARANTEES = [
    {"benefit": "rop", "guarantee": 120},
    {"benefit": "rollup", "guarantee": 120, "rollup_rate": 0.05},
    {"living": "gmab", "living_base": 120, "living_years": 5},
    {
        "living": "gmib",
        "living_base": 120,
        "living_years": 5,
        "living_rollup_rate": 0.05,
        "income_rate": 0.055,
    },
    DRAWN | {"living": "glwb", "living_withdrawal_rate": 0.05},
    DRAWN | {"living": "gmwb", "living_withdrawal_rate": 0.07},
]


@pytest.mark.parametrize("case", range(len(GUARANTEES)))
def test_each_guarantees_worked_value(scenarios, case):
    first = trail(GUARANTEES[case], scenarios).iloc[0]
    found = first["death_gapv"] + first["living_gapv"], 100 * first["moneyness"]
    worked = pd.read_csv(WORKED / "example_gapv.csv").loc[case, ["gapv", "itm_pct"]]
    assert found == pytest.approx(tuple(worked), abs=5e-7)


def test_the_worked_mortality_rate(scenarios):
    monthly = trail(GUARANTEES[4] | {"age": 70}, scenarios)["death_rate"][0]
    assert 1 - (1 - monthly) ** 12 == pytest.approx(0.01011038, abs=5e-9)


@pytest.mark.parametrize("qualified", ["yes", "no"])
@pytest.mark.parametrize("age", [58, 64])
def test_the_worked_cohort_weights(age, qualified):
    row = MALE_65 | GUARANTEES[4] | {"withdrawing": "no", "tax_qualified": qualified, "age": age}
    row |= {
        "duration_months": 12 * (age - 58),
        "living_rollup_rate": 0.05,
        "living_rollup_years": 10,
    }
    basis = xladdin.Basis(**BASIS | {"standard_projection": {"withdrawal_rates": LIMITS}})
    contracts = read_inforce([row.keys(), row.values()], basis, 202512, Context()).contracts
    standard = prescribed_assumptions(basis, 202512).each[0].standard
    worked = pd.read_csv(WORKED / "example_cohort_weights.csv")
    column = "non_" * (qualified == "no") + "qualified" + "_at_64" * (age == 64)
    found = cohorts.cohort_weights(contracts, standard)[0]
    np.testing.assert_allclose(found[58:121], worked[column], atol=5e-9)
    assert found.sum() == pytest.approx(1)
    values = cohorts.values_at_issue(contracts, standard)[0, 58:]
    np.testing.assert_allclose(values, worked["gapv"], atol=5e-9)


def assert_equals_twin(block, basis, scenarios):
    found = xladdin.reserve(block, scenarios, basis)
    reserves, flows, discount = plain.project(records(block), basis, scenarios, prescribed=True)
    np.testing.assert_allclose(found.prescribed.reserves, reserves, rtol=1e-12)
    present = (flows * discount).sum(axis=1)
    np.testing.assert_allclose(found.prescribed_scenarios[FLOWS].T, present, rtol=1e-10, atol=1e-9)
    assert present[4].any()


@pytest.mark.parametrize("charges", [[], BASIS["surrender_charge"]], ids=["no charges", "charges"])
def test_living_benefits_equal_their_plain_twin(scenarios, charges):
    block = with_statuses(mixed_block(40, len(charges)))
    block = block[block["withdrawing"] != "no"]
    assert set(block["living"]) == {"none", "gmab", "gmib", "gmwb", "glwb"}
    assert_equals_twin(block, BASIS | {"years": 20, "surrender_charge": charges or [0]}, scenarios)


@pytest.mark.slow
@pytest.mark.parametrize("limits", [None, pytest.param(LIMITS, marks=FOR_THIS_RUN_ALONE)])
def test_cohorts_equal_their_plain_twin(scenarios, limits):
    block = with_statuses(mixed_block(60, 2, ages=(50, 70))).query("withdrawing == 'no'")
    block = block.groupby("living").head(2).reset_index(drop=True)
    # One account that fees soon empty, and one holder who is too young to withdraw.
    block.loc[0, [*xladdin.FUNDS, "living_fee_on"]] = [2000, *[0] * 8, "base"]
    block.loc[1, "age"] = 50.5
    asked = {"cohort_bands": 0, "withdrawal_rates": limits, "rmd_age": 75}
    assert_equals_twin(block, BASIS | {"years": 25, "standard_projection": asked}, scenarios)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [11, 12, 13])
@pytest.mark.parametrize("limits", [None, pytest.param(LIMITS, marks=FOR_THIS_RUN_ALONE)])
def test_thinning_the_cohorts_moves_the_prescribed_reserve_by_under_1_per_cent(seed, limits):
    block = with_statuses(mixed_block(300, seed)).query("withdrawing == 'no'")
    many = xladdin.generate(202512, 60, set=200)
    basis = BASIS | {"years": 60}
    few, every = (
        xladdin.reserve(
            block, many, basis | {"standard_projection": {"withdrawal_rates": limits} | more}
        )
        for more in ({}, {"cohort_bands": 0})
    )
    above = [run.prescribed.cte() - run.cash_value for run in (few, every)]
    print(f"Thinning moves it by {above[0] / above[1] - 1:+.2%}")
    assert above[0] == pytest.approx(above[1], rel=0.01)
    assert above[0] != above[1]


def test_the_audit_trail_names_the_cell_that_set_each_rate(scenarios):
    row = GUARANTEES[4] | {"withdrawing": "no", "duration_months": 70, "living_base": 160}
    months = trail(row, scenarios)
    assert months.query("month == 1")["in_force"].sum() == pytest.approx(1, abs=0.01)
    never = months.query("cohort == 'Never' and account > 0 and month < 400")
    columns = never["table_column"].map(
        {"In the charge period": 0, "First year after it": 1, "Later": 2}
    )
    rows = np.searchsorted(plain_prescribed.BANDS, never["moneyness"], "right")
    assert columns.drop_duplicates().tolist() == [0, 1, 2]
    np.testing.assert_allclose(never["table_band"], np.array([0, *plain_prescribed.BANDS])[rows])
    np.testing.assert_allclose(
        100 * never["surrender_rate"], plain_prescribed.SURRENDERS[columns, rows]
    )


@pytest.mark.parametrize("year", VM21_EDITIONS)
def test_an_editions_surrender_rates_fall_as_moneyness_rises(year):
    """The kernel finds the lower of two benefits' rates from the greater moneyness."""
    assert (np.diff(shipped_edition(year).full_surrender_pct[:, 1:], axis=0) <= 0).all()


def test_the_shipped_tables_are_the_manuals(reference):
    for name in ("full_surrender_pct", "mortality_factors_pct"):
        printed = pd.read_csv(reference / f"reserves/vm21_2026_{name}.csv")
        assert np.array_equal(getattr(shipped_edition(2026), name), printed)
