"""Reading segments, the fixed account, second lives and reinsurance, and carrying them through."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves.samples import PLANS_EXAMPLE
from tests.support.commands import refusal_of, summary_of, xladdin_cli
from xladdin.excel.functions import FUNCTIONS

ONE = {"id": "A", "sex": "M", "age": 65, "benefit": "rop", "guarantee": 150, "US": 100}
GLWB = {"living": "glwb", "living_base": 100, "living_withdrawal_rate": 0.05}
GMAB = {"living": "gmab", "living_base": 100, "living_years": 10}
BASIS = {"mortality": "iam2012"}
SEGMENTS = {"segments": {"L": {"lapse": [0.1]}}}
EXAMPLE = PLANS_EXAMPLE / "inforce.csv", "--basis", PLANS_EXAMPLE / "basis.toml"
START = "--start", 202512, "--years", 45


def check(row, **basis):
    return xladdin.check([row.keys(), row.values()], BASIS | basis, start=202512)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"segment": "X"}, 'column segment: "X" is not a segment. The basis has L'),
        ({"fixed_account": 50}, "fixed_account_rate.*needs its guaranteed rate"),
        ({"fixed_account": 50, "fixed_account_rate": None}, "row 2, column fixed_account_rate"),
        ({"fixed_account": 50, "fixed_account_rate": 3}, "fixed_account_rate.*for 3%, write 0.03"),
        ({"joint_sex": "F"}, "joint_age.*needs its age"),
        ({"joint_age": 60}, "joint_sex.*needs its sex"),
        ({"joint_sex": "F", "joint_birth_date": "2060-01-01"}, "not before the valuation date"),
        ({"joint_sex": "F", "joint_age": 60} | GMAB, "row 2, column joint_age: A second life is"),
        ({"joint_sex": "F", "joint_age": 125}, "joint_age.*ages that the table lacks"),
    ],
)
@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_a_bad_row_is_refused(row, message):
    with pytest.raises(xladdin.InputError, match=message):
        check(ONE | row, **SEGMENTS)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            "[segments.L]\ndiscount_spread = 0.01",
            "segments.L.discount_spread: This is for the whole",
        ),
        ("[segments.L.capital]", "segments.L.capital: This is for the whole block"),
        ("[segments.L]\nlapses = [0.1]", "segments.L.lapses: There is no such name. Did you mean"),
        ("[segments.L]\nceded_death_share = 1.5", "segments.L.ceded_death_share: 1.5 is out of"),
        ("ceded_living_share = 50", "ceded_living_share: 50 is out of range: for 50%"),
        ("[segments.L]\ndynamic_lapse_floor = 2", "segments.L.dynamic_lapse_floor: This is above"),
        ("[segments.L]\n[segments.l]", "segments.l: This is here twice"),
        ("withdrawal_rates = { sixty = 0.04 }", "has an age that is not a whole number"),
    ],
)
def test_a_bad_key_is_refused(tmp_path, keys, message):
    (basis := tmp_path / "basis.toml").write_text(f'mortality = "iam2012"\n{keys}\n')
    assert message in refusal_of("check", EXAMPLE[0], "--basis", basis)


@pytest.mark.parametrize(
    ("row", "basis", "message"),
    [
        ({}, SEGMENTS, "segments.L: No contract is in this segment"),
        ({"segment": "L"}, {}, "not read: segment"),
        ({}, {"crediting_spread": 0.01}, "no contract that it covers has a fixed_account"),
        ({}, {"income_rates": {60: 0.05}}, "no contract that it covers has a GMIB"),
        ({}, {"reinsurance_premium_on": "base"}, "there is no reinsurance premium"),
        ({}, {"mortality": "vm21", "mortality_multiple": 0.9}, "is the least with no rider"),
        ({"cash_value": 90}, {}, "The cash values total 90, and the basis gives 100"),
        ({"fixed_account_rate": 0.03}, {}, "but no column fixed_account"),
    ],
)
def test_what_is_not_used_or_is_doubtful_is_named(row, basis, message):
    with pytest.warns(xladdin.InputWarning, match=message):
        check(ONE | row, **basis)


def test_a_product_and_a_mapping_supply_the_terms():
    ours = ONE | GLWB | {"segment": "L", "fixed_account": 40, "fixed_account_rate": 0.03}
    ours |= {"joint_sex": "F", "joint_age": 60}
    theirs = ONE | GLWB | {"Plan": "P7", "GenAcct": 40, "Sp": 2, "SpouseDOB": "1965-12-31"}
    mapping = {
        "columns": {"fixed_account": "GenAcct", "joint_sex": "Sp", "joint_birth_date": "SpouseDOB"},
        "codes": {"joint_sex": {"2": "F"}},
        "product": "Plan",
        "products": {"P7": {"segment": "L", "fixed_account_rate": 0.03}},
    }
    scenarios = xladdin.generate(202512, 60, count=8)
    one, other = (
        xladdin.reserve([row.keys(), row.values()], scenarios, BASIS | SEGMENTS | more)
        for row, more in ((ours, {}), (theirs, {"mapping": mapping}))
    )
    np.testing.assert_array_equal(one.scenarios, other.scenarios)
    totals = other.control_totals
    assert (totals["fixed_account"], totals["two_lives"]) == (40, 1)
    assert totals["by_segment"] == {"L": {"count": 1, "account_value": 140, "guarantee": 150}}


def test_a_segments_own_table_is_beside_the_basis_and_in_the_record(tmp_path):
    (table := tmp_path / "q.csv").write_text(
        "age,male,female\n" + "".join(f"{age},{age / 1e3},{age / 2e3}\n" for age in range(121))
    )
    (basis := tmp_path / "b.toml").write_text(
        'mortality = "iam2012"\nyears = 5\n[segments.L]\nmortality = "q.csv"\n'
    )
    pd.DataFrame([ONE | {"segment": "l"}]).to_csv(inforce := tmp_path / "in.csv", index=False)
    out = tmp_path / "out"
    summary_of("reserve", inforce, "--basis", basis, *START, "--count", 8, "--out", out)
    rate = pd.read_csv(out / "audit.csv")["death_rate"][0]
    assert rate == pytest.approx(1 - (1 - 0.065) ** (1 / 12))
    table.unlink()
    assert xladdin.verify(out).findings == []


def test_the_command_shows_each_segment_and_gross_beside_net(tmp_path):
    printed = xladdin_cli("reserve", *EXAMPLE, *START, "--set", 50, "--out", tmp_path).stdout
    expected = pd.read_csv(PLANS_EXAMPLE / "expected.csv")
    net, gross = (expected[key].nlargest(15).mean() for key in ("reserve", "gross_reserve"))
    assert f"{net:>16,.0f}{gross:>16,.0f}" in printed
    assert "By segment" in printed
    limits = pd.read_csv(tmp_path / "conventions.csv").query("kind == 'Limit'")["text"]
    assert limits.str.contains("market value adjustment|deductible").sum() == 2


def test_outside_scenarios_give_the_same_reserve(tmp_path):
    summary_of("generate", *START, "--set", 50, "--out", tmp_path / "set")
    read = "--scenarios", tmp_path / "set", "--start", 202512
    summary = summary_of("reserve", *EXAMPLE, *read, "--out", tmp_path / "out")
    expected = pd.read_csv(PLANS_EXAMPLE / "expected.csv")["reserve"].nlargest(15).mean()
    assert summary["cte70"] == pytest.approx(expected, rel=1e-5)  # The files are rounded.


@pytest.mark.filterwarnings("ignore:.*(gives way|hybrid GMIB)")
def test_guided_picks_stand_for_a_block_with_plans():
    scenarios = xladdin.generate(202512, 45, count=2000)
    basis = tomllib.loads(EXAMPLE[2].read_text())
    picks = xladdin.reduce(scenarios, 200, inforce=EXAMPLE[0], basis=basis, model_points=40)
    full, reduced = (
        xladdin.reserve(EXAMPLE[0], x, basis) for x in (scenarios, picks.of(scenarios))
    )
    above = full.cte() - full.cash_value
    assert reduced.cte() - full.cash_value == pytest.approx(above, rel=0.01)


def test_the_functions_take_segments_by_any_name_but_no_file():
    row = ONE | {"segment": 1.0}
    basis = [["mortality", "vm21"], ["years", 10], ["segments.1.ceded_death_share", 0.5]]
    settings = [["count", 40]]
    given = [[*row], [*row.values()]], basis, [[202512]], [[None]], [[None]], [[None]], settings
    figures = dict(FUNCTIONS["VA_STATUTORY"](*given))
    keys = {"mortality": "vm21", "years": 10, "segments": {"1": {"ceded_death_share": 0.5}}}
    with pytest.warns(xladdin.InputWarning, match="C-3 rests on a tail"):
        expected = xladdin.reserve(
            given[0],
            xladdin.generate(202512, count=40),
            keys | {"standard_projection": {}, "capital": {}},
        ).summary()
    assert figures["Aggregate reserve"] == expected["aggregate_reserve"]
    assert figures["Aggregate reserve, gross"] == expected["gross_aggregate_reserve"]
    basis.append(["segments.1.mortality", "q.csv"])
    with pytest.raises(xladdin.InputError, match=r"segments\.1\.mortality: .* is not a choice"):
        FUNCTIONS["VA_STATUTORY"](*given)
