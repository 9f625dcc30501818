"""Reading living benefits and products, and the horizon that they need."""

import json

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.support.commands import summary_of
from xladdin.files.mortality import shipped_table
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.inforce import read_inforce

PLAIN = {"id": "A", "sex": "M", "age": 65, "duration_months": 30, "benefit": "rop"}
PLAIN |= {"guarantee": 100, "US": 100}
GMAB = {"living": "gmab", "living_base": 100, "living_years": 10}
GMIB = GMAB | {"living": "gmib", "income_rate": 0.06}
GLWB = {"living": "glwb", "living_base": 100, "living_withdrawal_rate": 0.05}
GMWB = GLWB | {"living": "gmwb"}
PRODUCTS = {
    "product": "Plan",
    "products": {
        "LIFE 5": GLWB | {"benefit": "none", "living_fee": 0.01, "living_ratchet": "yes"},
        "007": {"benefit": "rop", "guarantee": 7},
    },
}


def read(*rows, first=PLAIN, **basis):
    """Below a plain row, so that the first of `rows` is row 3."""
    block = pd.DataFrame([first | {"id": f"C{n}"} | row for n, row in enumerate([{}, *rows])])
    context = Context()
    found = read_inforce(block, xladdin.Basis(**{"mortality": "iam2012"} | basis), 202512, context)
    return found, context.warnings


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (GMAB | {"living_base": None}, "living_base"),
        (GMAB | {"living_years": None}, "living_years"),
        (GMAB | {"living_years": 2}, "living_years"),
        (GMAB | {"living_years": 7.5}, "living_years"),
        (GMAB | {"living_years": None, "living_date": "2025-06-30"}, "living_date"),
        (GMAB | {"living_date": "2040-06-30"}, "living_date"),
        (GMAB | {"living_fee_months": 6}, "living_fee_months"),
        (GMAB | {"living_fee": "NULL"}, "living_fee"),
        (GMAB | {"living_fee": 1}, "living_fee"),
        (GMAB | {"living": "gmxb"}, "living"),
        (GMAB | {"living": None}, "living"),
        (GMIB | {"income_rate": 0}, "income_rate"),
        (GLWB | {"living_withdrawal_rate": None}, "living_withdrawal_rate"),
        (GLWB | {"living_withdrawal_rate": 5}, "living_withdrawal_rate"),
        (GLWB | {"withdrawal_rate": 0.02}, "withdrawal_rate"),
        (GLWB | {"guarantee": None}, "guarantee"),
        (GLWB | {"age": "old"}, "age"),
        ({"living_base": 100}, "living"),
        ({"living": "gmwb", "living_base": 100}, "living_withdrawal_rate"),
    ],
)
def test_a_missing_or_contradictory_term_is_refused_by_row_and_column(row, column):
    with pytest.raises(xladdin.InputError, match=f"^inforce, row 3, column {column}: [^\n]*$"):
        read(row)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (GMAB | {"living_years": 40}, "matures before its rider's date"),
        (GMAB | {"age": 40, "living_years": 40}, "past the projection's years"),
        (GMAB | {"living_years": None, "living_date": "2030-12-31"}, "not on an anniversary"),
        (GMAB | {"income_rate": 0.05}, "income_rate, but no rider that reads it"),
        (GMAB | {"living": "none"}, "living_base, but no rider"),
        (GMIB | {"income_last_age": 70}, "no chance left"),
        (GMWB | {"living_balance": 0}, "nothing left to pay"),
        (GLWB | {"living_base": 0}, "living_base is 0"),
        (GLWB | {"living_rollup_rate": 0.05, "living_rollup_years": 0}, "does not roll up"),
        (GMWB | {"maturity_age": 80, "withdrawal_start_age": 85}, "start after maturity"),
    ],
)
def test_a_rider_that_would_pay_nothing_is_pointed_out(row, words):
    (warning,) = read(row, years=30)[1]
    assert "In row 3" in warning
    assert words in warning


def test_a_blank_rider_or_product_among_filled_rows_is_pointed_out():
    (warning,) = read({"living": None, "living_years": None}, first=PLAIN | GMAB)[1]
    assert "In row 3, living is blank" in warning
    (warning,) = read({"Plan": None}, first=PLAIN | {"Plan": "007"}, mapping=PRODUCTS)[1]
    assert "In row 3, the product is blank" in warning


def test_fillers_on_rows_with_no_rider_are_passed_over():
    zeros = dict.fromkeys(["living_base", "living_fee_months", "living_years", "income_rate"], 0)
    nulls = dict.fromkeys(["living", "living_base", "living_fee", "living_ratchet"], "NULL")
    found, warnings = read(zeros, nulls, GMIB | {"benefit": "None", "guarantee": "NA"})
    assert (found.contracts.riders["kind"].tolist(), warnings) == ([0, 0, 0, 2], [])


def test_a_gmab_that_has_passed_moves_on_by_its_renewals():
    renewing = GMAB | {"living_years": 5, "living_renewal_years": 4}
    found, _ = read(*(renewing | {"duration_months": months} for months in (59, 60, 107, 108)))
    assert found.contracts.riders["due_year"][1:].tolist() == [5, 9, 9, 13]


@pytest.mark.parametrize("day", range(1, 29, 3))
def test_a_gmab_that_is_due_at_maturity_is_not_lost_to_rounding(day):
    dates = {"issue_date": f"2020-03-{day:02}", "maturity_date": f"2030-03-{day:02}"}
    row = GMAB | dates | {"living_years": None, "living_date": dates["maturity_date"]}
    found, warnings = read(row | {"duration_months": None})
    contracts = found.contracts
    assert (contracts.terms(30)[1] + contracts.duration[1], warnings) == (120, [])


def test_a_rows_own_value_wins_over_its_products_and_that_over_the_mappings():
    first = {"id": "A", "sex": "M", "age": 65, "US": 100, "Plan": "007"}
    rows = [{"Plan": "life5"}, {"Plan": "LIFE 5", "living_ratchet": "no", "living_base": 70}]
    rows += [{"Plan": "LIFE 5", "living": "none"}, {"Plan": None, "benefit": "none"} | GMAB]
    found, _ = read(*rows, first=first, mapping=PRODUCTS | {"values": {"living_fee": 0.02}})
    riders = found.contracts.riders
    assert found.contracts.rollup_base.tolist() == [7, 0, 0, 0, 0]
    assert riders[["kind", "benefit_base", "ratchets", "fee"]].tolist() == [
        (0, 0, False, 0), (4, 100, True, 0.01), (4, 70, False, 0.01), (0, 0, False, 0),
        (1, 100, False, 0.02),
    ]  # fmt: skip


def test_an_unknown_product_is_refused_or_listed():
    first, rows = PLAIN | {"Plan": "007"}, [{"Plan": "NEW"}]
    with pytest.raises(xladdin.InputError, match='row 3, column Plan: "NEW" is not among'):
        read(*rows, first=first, mapping=PRODUCTS)
    found, _ = read(*rows, first=first, mapping=PRODUCTS | {"leave_out_others": True})
    assert [found.left_out[key] for key in ("id", "row", "benefit")] == [["C1"], [3], ["NEW"]]


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        (PRODUCTS | {"product": None}, "need the heading"),
        (PRODUCTS | {"products": {}}, "needs a table of products"),
        (PRODUCTS | {"products": {"A": {"livng": "gmab"}}}, r"products\.A\.livng.*mean living"),
        ({"columns": {"rider_fee": "Fee", "living_fee": "Fee"}}, "mapped more than once"),
    ],
)
def test_bad_products(mapping, message):
    with pytest.raises(xladdin.InputError, match=message):
        read(mapping=mapping)


def survivors(age):
    return np.cumprod(1 - shipped_table("iam2012").rates[0, age:120])


@pytest.fixture
def reserve(tmp_path):
    def reserve(*options, basis=""):
        pd.DataFrame([PLAIN | GLWB]).to_csv(tmp_path / "a.csv", index=False)
        (tmp_path / "b.toml").write_text(f'mortality = "iam2012"\n{basis}')
        files = tmp_path / "a.csv", "--basis", tmp_path / "b.toml", "--out", tmp_path / "out"
        return summary_of("reserve", *files, "--start", 202512, "--count", 5, *options)

    return reserve


def test_a_glwb_runs_until_few_are_left_on_scenarios_that_long(reserve, tmp_path):
    found = reserve("--curve-shifts", 0.01)
    assert (found["years"], found["warnings"]) == (1 + (survivors(65) < 0.001).argmax(), [])
    inputs = json.loads((tmp_path / "out/run.json").read_text())["inputs"]
    assert inputs["scenarios"]["years"] == found["years"]
    assert xladdin.verify(tmp_path / "out").findings == []
    given = reserve("--years", 60, basis=f"years = {found['years']}")
    assert given["cte70"] == found["cte70"]


@pytest.mark.parametrize(
    ("options", "basis", "place"),
    [(("--years", 30), "", "--years"), ((), "years = 30", "--basis, years")],
)
def test_a_shorter_horizon_says_how_many_it_cuts_off(reserve, options, basis, place):
    (warning,) = reserve(*options, basis=basis)["warnings"]
    assert warning.startswith(place)
    assert f"after 30 years, which cuts off {survivors(65)[29]:.2%}" in warning


def test_one_young_life_among_many_old_sets_the_horizon():
    found, _ = read(GLWB | {"age": 50, "count": 1}, first=PLAIN | {"age": 90, "count": 10**6})
    assert found.years == 1 + (survivors(50) < 0.001).argmax()
