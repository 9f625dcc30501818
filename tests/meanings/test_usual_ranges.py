"""A value that is a hundred times too large or too small is refused, or gets a warning."""

import numpy as np
import pytest

import xladdin
from tests.meanings.conftest import IAM, block, checked, heard
from xladdin.core.inputs.kinds import Number, Several
from xladdin.jobs.mortality_source import mortality_rows
from xladdin.jobs.reserve.terms import COLUMNS

GMWB = {"living": "gmwb", "living_base": 120_000, "living_withdrawal_rate": 0.05}
GMIB = {"living": "gmib", "living_base": 120_000, "income_rate": 0.06, "living_years": 10}
TERMS = {
    "age": (70, {}),
    "issue_age": (65, {"age": None, "duration_months": 60}),
    "duration_months": (100, {}),
    "guarantee": (150_000, {}),
    "US": (100_000, {}),
    "ratchet_base": (150_000, {"benefit": "greater", "rollup_rate": 0.05}),
    "rollup_rate": (0.05, {"benefit": "rollup"}),
    "freeze_age": (80, {}),
    "maturity_age": (95, {}),
    "base_fee": (0.0125, {}),
    "rider_fee": (0.001, {}),
    "fund_fee": (0.002, {}),
    "withdrawal_rate": (0.01, {}),
    "living_base": (120_000, GMWB),
    "living_balance": (100_000, GMWB),
    "living_fee": (0.0095, GMWB),
    "living_rollup_rate": (0.05, GMWB),
    "living_rollup_years": (10, GMWB),
    "living_withdrawal_rate": (0.05, GMWB),
    "withdrawal_start_age": (75, GMWB),
    "income_rate": (0.06, GMIB),
    "income_last_age": (85, GMIB),
    "living_years": (10, GMIB),
}
ASSUMPTIONS = {
    "discount_spread": 0.002, "discount_rate": 0.04, "mortality_multiple": 1, "lapse": 0.01,
    "surrender_charge": 0.01, "dynamic_lapse_trigger": 1.1, "dynamic_lapse_slope": 1,
    "dynamic_lapse_floor": 0.5, "dynamic_lapse_ceiling": 1, "expense_per_contract": 100,
    "expense_inflation": 0.025, "expense_rate": 0.0004, "utilization": 0.9, "annuitization": 0.2,
    "withdrawal_start_age": 65, "gapv_rate": 0.04, "guardrail_spread": 0.002,
    "revenue_sharing_guaranteed": 0.0003, "revenue_sharing_other": 0.002,
    "capital.tax_rate": 0.21, "capital.multiplier": 0.25, "capital.tax_reserve": 100_000,
    "mapping.values.base_fee": 0.0125, "standard_projection.withdrawal_rates.65": 0.05,
}  # fmt: skip


def complaints(rows, basis):
    try:
        return checked(rows, basis)[1]
    except xladdin.InputError as error:
        return [str(error)]


def nested(key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    return value


@pytest.mark.parametrize("name", TERMS)
def test_each_term_of_a_contract(name):
    value, others = TERMS[name]
    said = [
        complaints(block(others | {name: value * x}), IAM | {"years": 50}) for x in (1, 100, 0.01)
    ]
    # One month in force is as usual as a hundred.
    assert list(map(bool, said)) == [False, True, name != "duration_months"]


@pytest.mark.parametrize("key", ASSUMPTIONS)
def test_each_assumption(key):
    rows, value = block({"fund_fee": 0.01}), ASSUMPTIONS[key]
    basis = IAM | {"dynamic_lapse": True}
    right, *wrong = (complaints(rows, basis | nested(key, value * x)) for x in (1, 100, 0.01))
    assert right == []
    assert all(said and key.rpartition("_")[0] in said[-1] for said in wrong), wrong


def test_every_number_but_an_amount_has_a_usual_range():
    kinds = COLUMNS | {name: item.kind for name, item in xladdin.Basis.declared().items()}
    numbers = {name: x.each if isinstance(x, Several) else x for name, x in kinds.items()}
    lacking = {n for n, x in numbers.items() if isinstance(x, Number) and not x.usual}
    assert {name for name in lacking if numbers[name].high < 1e9} == {"living_fee_months", "years"}


def test_a_column_gets_one_warning_that_shows_what_was_understood():
    rows = block(*({"id": at, "base_fee": fee} for at, fee in enumerate([0, "0.0125%", 0.0001])))
    assert checked(rows)[1] == [
        "inforce: In row 3 and 1 more, base_fee is read as a fee of 0.0125% a year, "
        "where 0.03% to 4% is usual."
    ]
    (warning,) = checked(block({}), IAM | {"lapse": [0, 0.0002, 0.0003]})[1]
    assert warning.startswith("basis.lapse[1]: This is read as lapses of 0.02% a year")


def test_amounts_are_judged_in_total_and_against_each_other():
    in_thousands = block({"guarantee": 150, "US": 100})
    assert checked(in_thousands, IAM | {"expense_per_contract": 0.1})[1] == []
    (warning,) = checked(in_thousands, IAM | {"expense_per_contract": 100})[1]
    assert "100% of the block's account value a year" in warning
    assert checked(block({}, {"id": "nearly spent", "US": 10}))[1] == []
    assert checked(block({"US": 0}))[1] == []
    assert "pimr" in checked(block({}), IAM | {"pimr": -50_000})[1][0]


def test_death_rates_that_are_a_hundred_times_too_small():
    headings, *rows = mortality_rows(xladdin.Basis(**IAM).mortality)
    table = [headings, *(np.array(rows) / [1, 100, 100]).tolist()]
    assert (
        "male rates are read as 9.007e-05 at age 65"
        in checked(block({}), IAM | {"mortality": table})[1][0]
    )


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"discount_rate": 0.04, "discount_spread": 0.005}, "discount_spread"),
        ({"dynamic_lapse_floor": 0.3}, "dynamic_lapse_floor"),
        ({"mapping": {"date_origin": "SAS"}}, "mapping.date_origin"),
    ],
)
def test_a_key_that_the_run_ignores_is_named(changes, key):
    (warning,) = checked(block({}), IAM | changes)[1]
    assert warning.startswith(f"basis.{key}: This is not used")


def test_a_sensitivity_too(scenarios):
    _, (warning,) = heard(xladdin.reserve, block({}), scenarios, IAM, equity_shocks=[-0.002])
    assert warning.startswith("equity_shocks[0]: This is read as a return of -0.2%")
