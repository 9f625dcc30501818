"""The Valuation Manual's rules, each on a contract that was chosen to show it."""

import copy
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.meanings.conftest import heard_in_full
from tests.reserves import plain
from tests.reserves.samples import mixed_block, records, with_statuses
from tests.support.com_server import call
from tests.support.goes import write_goes
from xladdin.jobs.mortality_source import mortality_rows

RULES = Path(__file__).with_name("rules")
COMPANY = {
    "mortality": "iam2012", "improvement": "g2", "discount_spread": 0.01, "lapse": [0.04],
    "dynamic_lapse": True, "expense_per_contract": 100, "expense_inflation": 0.025,
    "expense_rate": 0.0007,
}  # fmt: skip
STATUTORY = COMPANY | {"standard_projection": {}, "guardrail_spread": 0.01}
UNIMPROVED = STATUTORY | {"improvement": "none"}


@pytest.fixture(scope="module")
def academy():
    return xladdin.generate(202606, 60, set=1000)


@pytest.fixture(scope="module")
def few():
    return xladdin.generate(202606, 60, count=8)


def run(name, scenarios, basis, **changes):
    inforce = pd.read_csv(RULES / f"{name}.csv").assign(**changes)
    return heard_in_full(xladdin.reserve, inforce, scenarios, basis)


@pytest.mark.parametrize(
    ("name", "basis", "is_prescribed", "right"),
    [
        ("glwb-maturity", STATUTORY, False, 11_913),
        ("horizon", STATUTORY | {"lapse": [0.03]}, False, 8_887),
        ("automatic", STATUTORY, True, 9_719),
        ("withdrawing", COMPANY | {"withdrawal_start_age": 70}, False, 18_920),
        ("empty-account", STATUTORY, True, 63_246),
        ("spent", STATUTORY, True, 0),
        ("no-improvement", STATUTORY, False, 9_415),
    ],
)
def test_the_cte70_above_cash_value(academy, name, basis, is_prescribed, right):
    found, warnings = run(name, academy, basis)
    cte = (found.prescribed if is_prescribed else found).cte()
    assert (round(cte - found.cash_value), warnings) == (right, [])


def test_the_horizon_suits_the_standard_projection_too(academy):
    found, _ = run("prescribed-horizon", academy, UNIMPROVED | {"mortality_multiple": 3})
    whole, _ = run(
        "prescribed-horizon", academy, UNIMPROVED | {"mortality_multiple": 3, "years": 50}
    )
    # The last 0.1% of lives are worth a few units.
    assert [round(x.summary()["additional_amount"], -1) for x in (found, whole)] == [4_980] * 2


@pytest.mark.parametrize("prescribed", [False, True])
def test_a_block_with_every_rule_equals_its_plain_twin(few, prescribed):
    block, rng = with_statuses(mixed_block(40, 5)), np.random.default_rng(1)
    is_glwb = block["living"] == "glwb"
    block.loc[is_glwb, "maturity_age"] = (block["age"] + rng.integers(-3, 12, len(block)))[is_glwb]
    block.loc[::3, list(block.columns.intersection(xladdin.FUNDS))] = 0
    block["automatic_withdrawal"] = rng.choice(["yes", "no"], len(block), p=[0.25, 0.75])
    limits = {"cohort_bands": 0, "withdrawal_rates": {55: 0.04, 65: 0.05, 75: 0.06}}
    basis = COMPANY | {"years": 25, "gapv_rate": 0.04, "standard_projection": limits}
    found, _ = heard_in_full(xladdin.reserve, block, few, basis)
    reserves = (found.prescribed if prescribed else found).reserves
    twin = plain.project(records(block), basis, few, prescribed=prescribed)[0]
    np.testing.assert_allclose(reserves, twin, rtol=1e-9)


@pytest.mark.parametrize("benefit", ["ratchet", "none"])
def test_both_kernels_keep_an_empty_accounts_guarantee_and_its_holders(few, benefit):
    terms = {"benefit": benefit, "guarantee": 1e5 * (benefit != "none"), "withdrawal_rate": 0.05}
    found, _ = run("empty-account", few, COMPANY | {"measure": "total"}, **terms)
    trail = found.audit("C1", 1)
    assert set(trail["guarantee"]) == {terms["guarantee"]}
    assert trail["lapse_rate"].iloc[:-1].any() == (benefit == "none")
    assert found.reserves[0] == pytest.approx(-(trail["net_cash_flow"] * trail["discount"]).sum())


def test_at_maturity_a_glwbs_death_benefit_ends_and_its_withdrawals_begin(few):
    terms = {"benefit": "ratchet", "guarantee": 1e5, "maturity_age": 72.5, "withdrawing": "no"}
    found, _ = run("glwb-maturity", few, COMPANY | {"withdrawal_start_age": 80}, **terms)
    trail = found.audit("C1", 1).set_index("month")
    assert (trail.index[trail["guarantee"] > 0][-1], trail.index[-1] > 400) == (30, True)
    assert trail.index[trail["guaranteed_withdrawal"] > 0][0] == 36
    past, plain_one = (run("glwb-maturity", few, COMPANY, maturity_age=x)[0] for x in (65, 120))
    assert past.cte() == plain_one.cte()


@pytest.mark.parametrize(
    ("name", "basis", "words"),
    [
        ("hybrid-gmib", COMPANY, "living base falls pro rata"),
        ("joint", COMPANY | {"mapping": {"values": {"rider_fee": 0}}}, "read: joint, spouse_age"),
        ("no-improvement", UNIMPROVED, "Mortality has no improvement"),
        ("no-improvement", STATUTORY | {"guardrail_spread": None}, "requires the guardrail"),
        (
            "no-improvement",
            STATUTORY | {"guardrail_spread": None, "discount_spread": 0, "discount_rate": 0.04},
            "a fixed rate has none",
        ),
        ("no-improvement", STATUTORY | {"gapv_rate": 0.02}, "takes the 10-year yield"),
        ("tax-reserve", STATUTORY | {"capital": {"tax_reserve": 9.5e6}}, "negative tax credit"),
        ("tax-reserve", STATUTORY | {"capital": {"cte_level": 0.991}}, "tail of 9 whole"),
        ("tax-reserve", STATUTORY | {"capital": {}, "standard_projection": None}, "is not run"),
    ],
)
def test_a_departure_gets_one_warning(academy, name, basis, words):
    (warning,) = run(name, academy, basis)[1]
    assert words in warning


def test_what_is_just_within_the_rules_gets_none(academy):
    near = {"gapv_rate": academy.series("10y")[0, 0] + 0.0005, "capital": {"cte_level": 0.99}}
    unguarded = {"guardrail_spread": None, "discount_spread": 0}
    assert run("tax-reserve", academy, STATUTORY | near | unguarded)[1] == []


@pytest.mark.parametrize(
    ("heading", "value", "warns"),
    [("JtLifeAge", 67, True), ("Status", "A", True), ("SurrValue", 0.5, True),
     ("fixed_acct_pct", 0.2, True), ("joint", "N", False), ("agent", "X", False)],
)  # fmt: skip
def test_an_unread_term_of_a_mapped_extract(few, heading, value, warns):
    basis = COMPANY | {"mapping": {"values": {"rider_fee": 0}}}
    warnings = run("no-improvement", few, basis, **{heading: value})[1]
    assert [heading in warning for warning in warnings] == [True] * warns


def test_the_phase_in_is_left_off_wherever_the_scenarios_are_known_to_be_the_airgs(few, tmp_path):
    basis = STATUTORY | {"phase_in": {"difference": 360_000}}
    xladdin.generate_files(
        tmp_path / "own", start=202606, years=60, count=8, files=["single", "parquet"]
    )
    write_goes(few, tmp_path / "goes.csv")
    by_hand = xladdin.ScenarioSet(202606, few.numbers, few.weights, few.rates, few.funds)
    goes = xladdin.read_scenarios(tmp_path / "goes.csv", start=202606)
    airg = [few, copy.copy(few), tmp_path / "own", tmp_path / "own/scenarios.parquet"]
    for scenarios in [*airg, xladdin.read_scenarios(tmp_path / "own"), by_hand, goes]:
        found, warnings = run("phase-in", scenarios, basis)
        summary, is_left_off = found.summary(), scenarios is not by_hand and scenarios is not goes
        taken_off = summary["aggregate_reserve"] - summary["reported_reserve"]
        assert taken_off == pytest.approx(0 if is_left_off else 300_000)
        assert any("phase-in is left off" in warning for warning in warnings) == is_left_off
        assert (
            found.conventions["text"].str.contains("no longer the prescribed").any() == is_left_off
        )


def test_the_limits_name_rebalancing_and_minimum_distributions(few):
    sections = set(run("spent", few, STATUTORY)[0].conventions.query("kind == 'Limit'")["section"])
    assert {"6.C.8.a", "6.C.4"} <= sections


def test_a_horizon_that_was_not_given_stops_where_the_scenarios_or_the_table_do(few):
    short, typed = xladdin.generate(202606, 30, count=8), COMPANY | {"years": 30}
    (found, (warning,)), (given, (same,)) = (
        run("horizon", short, COMPANY),
        run("horizon", few, typed),
    )
    assert found.cte() == given.cte()
    assert warning.startswith("scenarios: ")
    assert same.startswith("basis.years: The projection ends after 30 years")
    assert warning.endswith("of the block's lives. Ask for 40 years.")
    to_90 = COMPANY | {"mortality": mortality_rows(xladdin.Basis(**COMPANY).mortality)[:92]}
    found, (warning,) = run("horizon", few, to_90)
    assert (found.summary()["years"], "table goes no further" in warning) == (36, True)
    assert run("horizon", few, COMPANY, age=90)[0].summary()["years"] == 30
    with pytest.raises(xladdin.InputError, match="ages that the table lacks"):
        run("horizon", few, to_90, age=70)


def test_only_the_years_past_a_glwbs_maturity_may_be_lacking(few):
    short, basis = xladdin.generate(202606, 30, count=8), COMPANY | {"years": 45}
    found, (warning,) = run("glwb-maturity", short, basis)
    assert (found.summary()["years"], "ends after 30 years" in warning) == (30, True)
    with pytest.raises(xladdin.InputError, match="they lack months 361"):
        run("glwb-maturity", short, basis, maturity_age=105)
    to_99 = basis | {"mortality": mortality_rows(xladdin.Basis(**COMPANY).mortality)[:101]}
    ended, (warning,) = run("glwb-maturity", few, to_99)
    assert "only to the mortality table's last age" in warning
    np.testing.assert_allclose(ended.reserves, found.reserves, rtol=1e-3)


def test_an_unknown_code_under_withdrawing_means_no(few):
    basis = COMPANY | {"withdrawal_start_age": 70}
    found, (warning,) = run("withdrawing", few, basis, withdrawing="W3")
    assert "withdrawing is neither Yes nor No" in warning
    assert found.cte() == run("withdrawing", few, basis, withdrawing="no")[0].cte()
    with pytest.raises(xladdin.InputError, match="column withdrawing"):
        run("withdrawing", few, STATUTORY, withdrawing="W3")


def test_a_formula_is_lengthened_unless_its_years_are_typed_and_keeps_its_rows():
    cells = [line.split(",") for line in (RULES / "horizon.csv").read_text().split()]
    basis, count = [["mortality", "iam2012"]], [["count", 8]]

    def reserve(basis, years=None):
        return call("GMDB_RESERVE", cells, basis, 202606, None, years, None, None, count)

    assert reserve(basis) == reserve(basis, 45) != reserve(basis, 30)
    assert reserve(basis, 30) == reserve([*basis, ["years", 30]])
    phased = [*basis, ["phase_in.difference", 5000]]
    rows = call("VA_STATUTORY", cells, phased, 202606, None, None, None, count)
    assert (len(rows), list(rows[4])) == (7, ["Reported reserve (phase-in left off)", rows[3][1]])


@pytest.mark.parametrize("years", [None, 30])
@pytest.mark.parametrize("table", ["iam2012", [["age", "qx"], [60, 0.01], [61, 1]]])
def test_a_basis_survives_json_and_an_open_horizon_is_not_one_of_30(years, table):
    basis = xladdin.Basis(**STATUTORY | {"years": years, "mortality": table})
    for again in (json.loads(basis.model_dump_json()), basis.model_dump()):
        assert xladdin.Basis(**again) == basis
        assert xladdin.Basis(**again).left_out("years") == (years is None)
    assert xladdin.Basis.model_validate_json(basis.model_dump_json()) == basis
    assert (basis.years, basis == basis.changed(years=30)) == (30, years == 30)
