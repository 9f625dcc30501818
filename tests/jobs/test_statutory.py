"""From the stochastic reserve to the reported reserve and the capital."""

import pickle
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves.samples import EXAMPLE, mixed_block, synthetic_block, with_statuses
from tests.support.commands import refusal_of, summary_of
from tests.support.goes import write_goes
from xladdin.core.risk import Distribution
from xladdin.reserves.statutory import Aggregate, CapitalFormula

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(hybrid GMIB|no improvement|the guardrail|a tail of):xladdin.InputWarning"
)

TOML = (EXAMPLE / "basis.toml").read_text().replace("mgdb1994-alb", "iam2012")
BASIS = tomllib.loads(TOML) | {"years": 20}
STANDARD = BASIS | {"standard_projection": {}}
BLOCK = with_statuses(mixed_block(30, 4, moneyness=1.5))


@pytest.fixture(scope="module")
def scenarios():
    return xladdin.generate(202606, 20, count=50, seed=5)


def test_the_worked_figures():
    company = np.arange(82.0, 121, 2)
    found = Aggregate.of(company, company + 3, None, 112)
    figures = found.stochastic_reserve, found.buffer, found.additional_amount, found.reserve
    assert figures == pytest.approx((115.3333, 1, 1.6667, 117), abs=5e-5)
    c3 = CapitalFormula(0.21, 0.25, 108, 0.5).c3(130 + 2, 112)
    assert (c3, c3 / 0.79) == pytest.approx((3.825, 4.8418), abs=5e-5)


def test_the_summary_follows_from_the_scenarios(scenarios):
    capital = {"tax_reserve": 0, "non_admitted_tax_assets": 900, "cte_level": 0.9}
    basis = STANDARD | {"phase_in": {"difference": 3600}, "capital": capital, "lapse": [0.3]}
    outside = xladdin.ScenarioSet(
        202606, scenarios.numbers, scenarios.weights, scenarios.rates, scenarios.funds
    )
    found = xladdin.reserve(BLOCK, outside, basis)
    summary, cash = found.summary(), found.cash_value
    x, y = (np.sort(table["unfloored"]) for table in (found.scenarios, found.prescribed_scenarios))
    stochastic, prescribed = (np.maximum(each, cash)[-15:].mean() for each in (x, y))
    buffer = x[-15:].mean() - (x[-17:].sum() + x[-18] / 2) / 17.5
    additional = prescribed - stochastic - buffer
    assert additional > 0

    def c3(reserve):
        return 0.25 * ((np.maximum(x, cash)[-5:].mean() + additional - reserve) * 0.79 - 900)

    aggregate = stochastic + additional
    expected = {
        "cte70": stochastic, "prescribed_cte70": prescribed, "buffer": buffer,
        "additional_amount": additional, "aggregate_reserve": aggregate,
        "reported_reserve": aggregate - 3000, "c3": c3(aggregate - 3000),
        "total_asset_requirement": aggregate + c3(aggregate),
    }  # fmt: skip
    assert {name: summary[name] for name in expected} == pytest.approx(expected, rel=1e-10)
    assert found.contracts["reserve"].sum() == pytest.approx(aggregate, rel=1e-12)
    assert (found.contracts["reserve"] >= found.contracts["cash_value"]).all()
    assert pickle.loads(pickle.dumps(found)).summary() == summary


def test_the_companys_run_is_the_same_with_or_without(scenarios):
    plain, standard = (xladdin.reserve(BLOCK, scenarios, basis) for basis in (BASIS, STANDARD))
    assert plain.scenarios.equals(standard.scenarios)
    assert "aggregate_reserve" not in plain.summary()
    assert (plain.statutory, plain.prescribed_scenarios) == (None, None)


def test_a_company_run_at_the_floor_is_allocated_by_the_prescribed_one(scenarios):
    block = synthetic_block(8, moneyness=2).assign(base_fee=0.002)
    found = xladdin.reserve(
        block, scenarios, STANDARD | {"mortality_multiple": 0, "expense_per_contract": 0}
    )
    assert found.cte() == pytest.approx(found.cash_value, rel=1e-14)
    parts = (found.contracts["reserve"] - found.contracts["cash_value"]) / found.contracts[
        "cash_value"
    ]
    assert found.contracts["reserve"].sum() == pytest.approx(found.statutory.aggregate_reserve)
    assert np.ptp(parts) > 0.01


def test_pimr_comes_off_each_scenario_before_the_floor(scenarios):
    before, after = (xladdin.reserve(BLOCK, scenarios, STANDARD | {"pimr": p}) for p in (0, 90_000))
    for run in ("scenarios", "prescribed_scenarios"):
        unfloored = getattr(before, run)["unfloored"] - 90_000
        np.testing.assert_allclose(getattr(after, run)["reserve"], unfloored.clip(after.cash_value))
    assert after.contracts["cte70"].sum() == pytest.approx(after.cte(), rel=1e-12)


def test_revenue_sharing_is_income_that_the_account_does_not_pay_again(scenarios):
    block = synthetic_block(1).assign(base_fee=0.01, rider_fee=0)
    sharing = {"revenue_sharing_guaranteed": 0.001, "revenue_sharing_other": 0.002}
    before, after = (
        xladdin.reserve(block, scenarios, BASIS | more).audit("C0", 1) for more in ({}, sharing)
    )
    assert after["account"].equals(before["account"])
    factors = np.repeat([1, 0.95, 0.9, 0.85, 0.8, 0.8], 12)
    np.testing.assert_allclose((after["fees"] / before["fees"])[:72], 1.1 + 0.2 * factors)
    with pytest.warns(xladdin.InputWarning, match="fund_fee is below"):
        xladdin.reserve(block.assign(fund_fee=0.002), scenarios, BASIS | sharing)


def test_a_spread_by_year_is_a_change_of_the_yields(scenarios):
    spreads = np.repeat([0.012, 0.011, *[0.01] * 19], 12)[:241]
    moved = replace(scenarios, rates=scenarios.rates + spreads[:, None])
    basis = BASIS | {"gapv_rate": 0.04}
    by_year = xladdin.reserve(BLOCK, scenarios, basis | {"discount_spread": [0.012, 0.011, 0.01]})
    expected = xladdin.reserve(BLOCK, moved, basis | {"discount_spread": 0})
    np.testing.assert_allclose(by_year.outcome.unfloored, expected.outcome.unfloored, rtol=1e-13)


@pytest.mark.parametrize("spreads", [(0.02, 0.001), (0.001, 0.02)])
def test_the_guardrail_takes_the_higher_reserve_and_keeps_its_spread(scenarios, spreads):
    given = dict(zip(("discount_spread", "guardrail_spread"), spreads, strict=True))
    shocks = {"equity_shocks": [-0.1], "curve_shifts": [0.01]}
    found = xladdin.reserve(BLOCK, scenarios, STANDARD | given, **shocks)
    low, high = (
        xladdin.reserve(BLOCK, scenarios, STANDARD | {"discount_spread": spread}, **shocks)
        for spread in sorted(spreads)
    )
    assert found.cte() == low.cte() > high.cte()
    assert {found.summary()[name] for name in ("company_cte70", "guardrail_cte70")} == {
        low.cte(),
        high.cte(),
    }
    assert found.prescribed_scenarios.equals(low.prescribed_scenarios)
    assert found.sensitivities.equals(low.sensitivities)


def test_the_disclosures(scenarios):
    block = BLOCK.groupby("living").head(2)
    found = xladdin.reserve(block, scenarios, STANDARD)
    summary, table = found.summary(), found.decrements.set_index(["run", "year"])
    number = summary["disclosed_scenario"]
    gaps = abs(found.reserves - found.cte())
    assert gaps[number - 1] == gaps.min()
    np.testing.assert_allclose(table.sum(axis=1), 1)
    peak, lacking = 12 * found.prescribed.outcome.peak_years[number - 1], 0
    still_funded = {"company": 0, "prescribed": 0}
    for _, row in found.contracts.iterrows():
        for run in still_funded:
            months = found.audit(row["id"], number, prescribed=run == "prescribed")
            at_12 = months.query("month == 144 and account > 0")["in_force"].sum()
            still_funded[run] += at_12 * row["account_value"] / row["count"] / found.account_value
        so_far, last = months[months["month"] <= peak], months[months["month"] == peak]
        share = row["account_value"] - so_far["net_cash_flow"] @ so_far["discount"]
        lacking += max(0, row["cash_value"] - (share - last["account_value"] @ last["discount"]))
    assert table["in_force"][:, 12].to_dict() == pytest.approx(still_funded)
    assert summary["effect_of_aggregation"] == pytest.approx(lacking)
    assert lacking > 0


def test_only_the_conventions_that_applied_are_listed(scenarios):
    def sections(block, basis):
        return set(xladdin.reserve(block, scenarios, basis).conventions["section"])

    extra = sections(BLOCK, STANDARD | {"capital": {}}) - sections(synthetic_block(9), STANDARD)
    assert extra == {"6.C.5", "6.C.7", "LR027"}


@pytest.fixture
def files(tmp_path):
    def files(tables, block=BLOCK, start=202512):
        block.to_csv(tmp_path / "block.csv", index=False)
        (tmp_path / "basis.toml").write_text(TOML.replace("years = 30", "years = 20") + tables)
        given = (
            tmp_path / "block.csv",
            "--basis",
            tmp_path / "basis.toml",
            "--out",
            tmp_path / "out",
        )
        return (*given, "--start", start)

    return files


@pytest.mark.parametrize("goes_first", [False, True])
def test_a_comparison_at_the_start_of_2026_gives_the_phase_in(files, tmp_path, goes_first):
    sets = [xladdin.generate(202512, 20, count=20, seed=seed) for seed in (1, 2)]
    write_goes(sets[0], tmp_path / "goes.csv")
    xladdin.generate_files(
        tmp_path / "airg", start=202512, years=20, count=20, seed=2, files=["parquet"]
    )
    paths = [tmp_path / "goes.csv", tmp_path / "airg/scenarios.parquet"][:: 1 if goes_first else -1]
    given = files("[standard_projection]")
    found = summary_of("reserve", *given, "--scenarios", paths[0], "--compare-with", paths[1])
    r1, r2 = (xladdin.reserve(BLOCK, each, STANDARD).statutory.aggregate_reserve for each in sets)
    assert found["phase_in"]["difference"] == pytest.approx(r1 - r2, rel=1e-6)
    run_off = pd.read_csv(tmp_path / "out/phase_in.csv").set_index("months")["not_yet_phased_in"]
    assert run_off[[0, 12, 36]].tolist() == pytest.approx([r1 - r2, (r1 - r2) * 2 / 3, 0], rel=1e-6)
    assert xladdin.verify(tmp_path / "out").findings == []


def test_a_later_plain_run_empties_the_statutory_files(files, tmp_path):
    tables = "[standard_projection]\nwithdrawal_rates = { 55 = 0.04 }\n[capital]"
    assert "c3" in summary_of("reserve", *files(tables), "--count", 9)
    assert xladdin.verify(tmp_path / "out").findings == []
    summary_of("reserve", *files(""), "--count", 9)
    assert (tmp_path / "out/prescribed_scenarios.csv").read_text().strip() == ""


def test_a_phase_in_below_the_cash_value_is_pointed_out(files, scenarios, tmp_path):
    write_goes(scenarios, tmp_path / "goes.csv")
    given = *files("[phase_in]\ndifference = 1e7"), "--scenarios", tmp_path / "goes.csv"
    assert "below the cash value" in "".join(summary_of("reserve", *given)["warnings"])


def test_refusals_name_the_key_or_the_cell(files, tmp_path):
    early = files("[phase_in]\ndifference = 1", start=202511)
    assert "phase_in.difference: The phase-in begins on 1 January" in refusal_of("reserve", *early)
    glwbs = BLOCK.query("living == 'glwb'").assign(withdrawing=None, automatic_withdrawal=None)
    silent = files("[standard_projection]", glwbs)
    assert "row 2, column withdrawing" in refusal_of("reserve", *silent)
    with pytest.raises(xladdin.InputError, match=r"^measure: This must be vm21 for standard"):
        xladdin.Basis(**STANDARD | {"measure": "ag43"})
    with pytest.raises(xladdin.InputError, match=r"^standard_projection.withdrawal_rates.65: 5 is"):
        xladdin.Basis(**BASIS, standard_projection={"withdrawal_rates": {65: 5}})


def test_a_reductions_demonstration_has_the_figures_that_the_manual_tests(scenarios):
    basis = STANDARD | {"capital": {}, "guardrail_spread": 0.001}
    picks = xladdin.reduce(scenarios, 25, inforce=BLOCK, basis=basis, report="method", tolerance=1)
    report = picks.report.set_index("measure")
    for column, on in (("full", scenarios), ("reduced", picks.of(scenarios))):
        run = xladdin.reserve(BLOCK, on, basis)
        figures = run.statutory.aggregate_reserve, run.statutory.total_asset_requirement
        shown = report.loc[["Aggregate reserve", "Total asset requirement"], column]
        assert tuple(shown) == pytest.approx(figures, rel=1e-12)
        tail = Distribution(run.reserves, run.weights).cte(0.7) - run.cash_value
        assert report.loc["CTE70", column] == pytest.approx(tail)
