import pandas as pd
import pytest

import xladdin
from tests.meanings.conftest import CASES, heard
from tests.support.commands import xladdin_cli
from xladdin.jobs.reduce.inputs import METHODS

PATH = CASES / "surplus/matrix.csv"
SURPLUS = pd.read_csv(PATH, index_col="scenario")["surplus"]


@pytest.mark.parametrize("method", METHODS)
def test_the_lower_tail_is_the_upper_of_the_negated_column(method):
    lower, _ = heard(xladdin.reduce, PATH, 21, method, tail="lower")
    negated, _ = heard(xladdin.reduce, -SURPLUS.to_numpy(), 21, method)
    pd.testing.assert_frame_equal(lower.to_frame(), negated.to_frame())
    pd.testing.assert_frame_equal(lower.report, negated.report)


@pytest.mark.parametrize(("tail", "insolvent"), [("upper", 0), ("lower", 0.02)])
def test_the_report_says_which_tail_it_kept_and_is_verified(tmp_path, tail, insolvent):
    asked = ("--size", 20, "--method", "guided", "--tail", tail, "--out", tmp_path)
    result = xladdin_cli("reduce", "--matrix", PATH, *asked)
    assert f"The {tail}, where" in result.stdout
    assert ("negative of surplus" in result.stdout) == (tail == "lower")
    assert "--tail" not in result.stderr
    picks = pd.read_csv(tmp_path / "picks.csv", index_col="scenario")["weight"]
    # Of the 2.3% that are insolvent, the worst 2% have strata of their own.
    assert picks[SURPLUS[picks.index] < 0].sum() == pytest.approx(insolvent)
    assert xladdin.verify(tmp_path).findings == []


def doubts(heading, **options):
    said = heard(xladdin.reduce, SURPLUS.rename(heading).to_frame(), 20, **options)[1]
    return [words for words in said if words.startswith("tail: Larger values")]


@pytest.mark.parametrize(
    "heading",
    ["surplus", "Net Profit", "own_funds", "OwnFunds1y", "P&L", "PnL", "gain/loss", "NAV"],
)
def test_a_heading_of_gains_is_doubted_once(heading):
    assert len(doubts(heading, method="guided")) == len(doubts(heading)) == 1


@pytest.mark.parametrize("heading", ["loss", "Fall in surplus", "reserve", "bargain", "income tax"])
def test_other_headings_are_not(heading):
    assert not doubts(heading, method="guided")


def test_nor_is_a_tail_that_changes_nothing():
    assert not doubts("surplus", report="none")


@pytest.mark.parametrize("name", ["tail", "weight_column", "column"])
def test_scenarios_say_that_they_have_no_use_for_a_matrixs_options(scenarios, name):
    with pytest.warns(xladdin.InputWarning, match=f"{name}: This is for a matrix"):
        xladdin.reduce(scenarios, 5, report="none", **{name: "lower"})
