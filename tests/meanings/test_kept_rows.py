"""Contracts that have ended, choosing the rows to run, and tying them to a ledger."""

import pandas as pd
import pytest

import xladdin
from tests.files.test_tables import treated_as
from tests.meanings.conftest import (
    BASIS,
    EXPORTS,
    block,
    contracts,
    heard,
    mapped,
    refusal,
    rows_of,
)
from tests.support.com_server import call, reason

ENDED = EXPORTS / "ended.csv"
ACTIVE = mapped(keep={"status": ["Active"]})
FOUR = contracts(rows_of()[:5])


def test_contracts_that_have_ended_get_a_warning():
    (warning,) = contracts(ENDED)[2]
    assert "status (Surrender, Death) and term_date (dates)" in warning


@pytest.mark.parametrize(
    ("heading", "values", "warns"),
    [
        ("POL_STAT", ["A", "T"], True),
        ("InForce", [1, 0], True),
        ("state", ["In force", "Lapsed"], True),
        ("status", ["Death", "Death"], True),
        ("DateOfDeath", ["NULL", "03/04/2024"], True),
        ("InForce", ["A", "A"], False),
        ("state", ["NY", "TX"], False),
        ("TaxStatus", ["Q", "NQ"], False),
        ("benefit_kind", ["Death", "Income"], False),
        ("term_date", ["9999-12-31", "1900-01-01"], False),
    ],
)
def test_other_signs_of_an_ending(heading, values, warns):
    rows = block(*({"id": at, heading: value} for at, value in enumerate(values)))
    assert any(f"judge by {heading}" in warning for warning in contracts(rows)[2]) == warns


@pytest.mark.parametrize("size", ["small", "large"])
@pytest.mark.parametrize(
    "keep",
    [{"STATUS": " active"}, {"term_date": ""}, {"term_date": "(blank)", "benefit": "rop"}],
)
def test_rows_are_kept_by_their_values(size, keep):
    with treated_as(size):
        *read, warnings = contracts(ENDED, mapped(keep=keep))
    assert (*read, []) == FOUR
    assert [each.split()[-1] for each in warnings] == ([] if "STATUS" in keep else ["status."])


def test_the_others_are_listed_and_counted_and_the_run_verifies(scenarios, tmp_path):
    basis = ACTIVE | {"years": 15, "ledger": {"count": 4, "account_value": 400_000}}
    result = xladdin.reserve(pd.read_csv(ENDED), scenarios, basis, out=tmp_path)
    assert result.cash_value == 383_000
    assert pd.read_csv(tmp_path / "left_out.csv").values.tolist() == [
        ["P5", 6, "rop", "status is Surrender", 1, 100_000],
        ["P6", 7, "rop", "status is Death", 1, 100_000],
    ]
    totals = pd.read_csv(tmp_path / "control_totals.csv", index_col="item")
    assert totals.loc["Not kept"].tolist()[:2] == [2, 200_000]
    assert totals.loc["Ledger"].tolist()[:2] == [4, 400_000]
    assert totals.loc["Rows", "note"] == "6 read, 4 run, 2 left out"
    assert xladdin.verify(tmp_path).agrees


def test_a_row_that_is_not_kept_need_not_be_sound():
    rows = rows_of("ended.csv")
    rows[5][1:7] = [None, "dead", None, "?", None, "n/a"]
    assert contracts(rows, ACTIVE) == FOUR
    rows[5][8] = None
    assert "In row 6, status is blank, so the row is not kept" in contracts(rows, ACTIVE)[2][0]
    rows[5][8] = "#N/A"
    assert 'row 6, column status: "#N/A" is no value' in refusal(rows, ACTIVE)


def test_a_slip_in_what_to_keep_is_named():
    assert "No column is headed state" in refusal(ENDED, mapped(keep={"state": "Active"}))
    assert "has Active, Surrender, Death" in refusal(ENDED, mapped(keep={"status": "Actve"}))
    ids, _, (warning,) = contracts(ENDED, mapped(keep={"status": ["Active", "Pending"]}))
    assert (len(ids), 'No row has "Pending"' in warning) == (4, True)


def test_codes_match_as_numbers_or_as_text_but_keep_their_signs():
    rows = block(*({"id": at, "code": x} for at, x in enumerate([1.0, "1.0", "1", -1, "01"])))
    assert contracts(rows, mapped(keep={"code": 1}))[0] == ["0", "1", "2"]


def test_a_ledger_that_does_not_tie_is_refused_with_both_figures():
    said = refusal(rows_of()[:-1], BASIS | {"ledger": {"count": 6, "account_value": 600_000}})
    assert "The ledger has 6 contracts, and inforce has 5." in said
    assert "The ledger has 600,000.00, and inforce has 500,000.00." in said


@pytest.mark.parametrize(
    ("ledger", "ties"),
    [
        ({"account_value": 600_001.4}, True),
        ({"account_value": 600_005}, False),
        ({"account_value": 600_005, "tolerance": 5}, True),
        ({"account_value": 600_000.01, "tolerance": 0}, False),
        ({"count": 6}, True),
        ({"count": 7, "account_value": 600_000, "tolerance": 5}, False),
    ],
)
def test_a_ledger_allows_for_rounding_or_its_tolerance(ledger, ties):
    outcome = contracts if ties else refusal
    assert ("The ledger has" not in outcome(rows_of(), BASIS | {"ledger": ledger})) == ties


def test_a_ledger_counts_the_rows_of_unknown_benefits_and_each_rows_count():
    rows = block(
        {"count": 3, "status": "A", "benefit": "rop"},
        {"count": 2, "status": "A", "benefit": "other", "id": "B"},
        {"count": 1, "status": "X", "benefit": "rop", "id": "C"},
    )
    basis = mapped(keep={"status": "A"}, leave_out_others=True)
    totals, _ = heard(xladdin.check, rows, basis | {"ledger": {"count": 5, "account_value": 5e5}})
    assert totals["unknown_benefit"] == {"rows": 1, "count": 2, "account_value": 200_000}
    assert "has 5." in refusal(rows, basis | {"ledger": {"count": 3}})


def test_a_worksheet_function_has_both_guards():
    def arguments(rows, *more):
        return "GMDB_RESERVE", rows, [["mortality", "iam2012"], ["years", 5], *more], 202512

    ended, keep = rows_of("ended.csv"), ["mapping.keep.status", "Active"]
    assert "give the basis a row mapping.keep.status" in reason(*arguments(ended))
    assert call(*arguments(ended, keep, ["ledger.count", 4])) == call(*arguments(rows_of()[:5]))
    assert "The ledger has 6" in reason(*arguments(ended, keep, ["ledger.count", 6]))
