"""A cell fails where its figure is probably wrong. Any other warning is a note."""

import pytest

from tests.meanings.conftest import block
from tests.support.com_server import call, notes, reason

IAM = [["mortality", "iam2012", None], ["years", 5, None]]
FEW = [["count", 20]]


def arguments(function, contracts, *accepted, basis=IAM):
    rows = [*basis, *[["Accept", *accepted, None][:3]] * bool(accepted)]
    return function, contracts, rows, 202512, *[None] * (3 + (function == "GMDB_RESERVE")), FEW


@pytest.mark.parametrize("function", ["GMDB_RESERVE", "VA_STATUTORY"])
@pytest.mark.parametrize(
    ("contracts", "words", "name", "noted"),
    [
        (
            block({"EAFE": 50_000}),
            "The column EAFE looks like money (total 50,000)",
            "EAFE",
            "EAFE",
        ),
        (block({"Premium Bond": 5000}), "looks like money", "Premium Bond", "Premium Bond"),
        (block({"account_value": 150_000}), "do not add up", "account_value", "do not add up"),
        (block({}, {"id": "B"}, {}), "Row 4 is the same as row 2", "repeated_rows", "several rows"),
    ],
)
def test_a_probably_wrong_figure_fails_until_it_is_accepted(
    function, contracts, words, name, noted
):
    said = reason(*arguments(function, contracts))
    assert words in said
    assert f"a row accept, with {name} to its right" in said
    assert reason(*arguments(function, contracts, "other")) == said
    assert noted in notes(*arguments(function, contracts, "other", name))
    assert noted in notes(*arguments(function, contracts, "Yes"))


@pytest.mark.parametrize(
    ("contracts", "noted"),
    [
        (block({"EAFE": 50_000, "account_value": 100_000}), "EAFE (total 50,000)"),
        (block({"TotalPremiums": 90_000}), "TotalPremiums (total 90,000)"),
        (block({}, {"age": 60}), "Some ids are on several rows"),
    ],
)
def test_what_is_only_doubtful_is_a_note(contracts, noted):
    assert noted in notes(*arguments("GMDB_RESERVE", contracts))


def test_an_account_value_that_is_blank_vouches_for_nothing():
    contracts = block({"EAFE": 50_000, "account_value": ""})
    assert "EAFE" in reason(*arguments("GMDB_RESERVE", contracts))


def test_accepting_changes_no_figure_and_a_sound_block_has_no_note():
    sound = arguments("GMDB_RESERVE", block({}), basis=IAM[:1])
    assert notes(*sound) == ""
    accepted = arguments("GMDB_RESERVE", block({"EAFE": 50_000}), "EAFE", basis=IAM[:1])
    assert call(*accepted) == call(*sound)


def test_a_cut_off_horizon_is_a_note():
    rider = {"living": "glwb", "living_base": 100_000, "living_withdrawal_rate": 0.05}
    given = arguments("GMDB_RESERVE", block(rider | {"withdrawal_start_age": 70}))
    assert "ends after 5 years" in notes(*given)


def test_the_other_functions_have_notes_too():
    assert "within 0.1 bp" in notes("AIRG_MRP", 202401)
    assert "10 times" in notes("AIRG_SCENARIO", 202512, 1, 1, None, None, [["Tau3", 0.287]])
    matrix = [["loss", "weight"], [1, 0.5], [2, 0.25], [5, 0.15]]
    assert "add up to 0.9" in notes("SCENARIO_REDUCE", matrix, 2)
