from pathlib import Path

import numpy as np
import pytest

from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.commands import refusal_of, summary_of
from xladdin.excel.functions.reduction import scenario_reduce
from xladdin.excel.sheets import picks
from xladdin.files.grid import Cell, Grid


@pytest.mark.slow
def test_the_one_year_surplus_case_at_its_full_size(book):
    inputs = {"C5": "One-year surplus", "C9": "Pivot", "C10": 1000, "C29": "This method"}
    summary = summary_of("run", edit(book, {"Reduction": inputs}), "--job", "reduce")
    cells = Cells(summary["workbook"])
    assert (summary["scenarios"], summary["outcome"]) == (300_000, "fall in surplus")
    assert cells["Demonstration", "B19:B22"] == ["VaR95", "VaR99", "VaR99.9", "VaR99.99"]
    assert cells["Demonstration", "D19:D22"] == pytest.approx(
        cells["Demonstration", "C19:C22"], rel=0.05
    )
    assert sum(cells["Picks", f"C5:C{4 + summary['size']}"]) == pytest.approx(1)


@pytest.mark.slow
def test_a_pasted_matrix(book):
    changes = {
        "Reduction": {"C5": "A matrix", "C10": 2},
        "Matrix": down("A3", ["Loss", 0, 1, 2, 50]),
    }
    summary = summary_of("run", edit(book, changes), "--job", "reduce")
    assert Cells(summary["workbook"])["Picks", "B5:C6"] == [2, 0.75, 4, 0.25]
    assert "'Matrix'!A5" in refusal_of(
        "run", edit(book, {"Matrix": {"A5": "n/a"}}), "--job", "reduce"
    )


@pytest.mark.slow
def test_the_button_leaves_what_a_run_leaves_and_its_picks_can_be_reserved(excel, book, documents):
    changes = {GENERATOR: {"I12": 300}, "Reduction": {"C10": 60}}
    excel[GENERATOR]._type(I12=400)
    excel.press("reduce")
    for sheet, cells in changes.items():
        excel[sheet]._type(**cells)
    excel.press("reduce")
    options = ("--job", "reduce", "--folder", documents / "book output")
    saved = Path(summary_of("run", edit(book, changes), *options)["workbook"])
    excel.assert_equals_saved(saved, ["Demonstration", "Picks"])

    excel[GENERATOR]._type(I9="Yes")
    assert excel.press("reserve") is None
    assert excel["Reserve"]._value("D18") == pytest.approx(
        excel["Demonstration"]._value("D16"), rel=1e-12
    )
    again = summary_of("run", edit(saved, {GENERATOR: {"I9": "Yes"}}), "--job", "reserve")
    assert (again["scenarios"], again["warnings"]) == (60, [])
    assert summary_of("run", again["workbook"], "--job", "reserve")["cte70"] == pytest.approx(
        again["cte70"]
    )
    excel[GENERATOR]._type(I13=5)
    assert "These picks are of other scenarios" in excel.press("reserve")


@pytest.mark.slow
def test_a_pasted_matrixs_weights_and_tail(book):
    cells = {"C5": "A matrix", "C10": 2, "C37": "mix", "C38": "Lower"}
    pasted = down("A3", ["mix", 0.85, 0.05, 0.05, 0.05]) | down("B3", ["Profit", 0, -10, -20, -100])
    summary = summary_of(
        "run", edit(book, {"Reduction": cells, "Matrix": pasted}), "--job", "reduce"
    )
    results = Cells(summary["workbook"])
    assert results["Picks", "B5:C6"] == pytest.approx([1, 0.95, 4, 0.05])
    assert results.beside("Demonstration", "Tail").startswith("The lower")
    assert results["Demonstration", "C16"] == pytest.approx(6.5 / 0.3)
    assert results["Matrix", "A4"] == 0.85


def test_the_functions_weights_and_tail():
    matrix = [["prob", "loss"], [0.85, 0], [0.05, 10], [0.05, 20], [0.05, 100]]
    np.testing.assert_allclose(scenario_reduce(matrix, [[2]]), [[1, 0.95], [4, 0.05]])
    assert scenario_reduce(matrix, [[2]], *[[[None]]] * 6, [["none"]]) == [[3, 0.75], [4, 0.25]]
    gains, losses = ([[sign * row] for row in range(100)] for sign in (1, -1))
    lower = scenario_reduce(gains, [[9]], [["guided"]], *[[[None]]] * 6, [["lower"]])
    assert lower == scenario_reduce(losses, [[9]], [["guided"]])


def test_the_sheet_remembers_what_its_picks_were_made_for(excel):
    excel[GENERATOR]._type(I12=50)
    excel["Reduction"]._type(C5="Any purpose", C10=10, C29="None", C38="Lower")
    assert excel.press("reduce") is None
    excel[GENERATOR]._type(I9="Yes")
    assert "with Reduce for set to The reserve" in excel.press("reserve")


@pytest.mark.slow
def test_use_picks_after_a_run_points_to_the_results_workbook(book):
    changes = {GENERATOR: {"I12": 50}, "Reduction": {"C10": 10, "C29": "None"}}
    results = summary_of("run", edit(book, changes), "--job", "reduce")["workbook"]
    using = {GENERATOR: {"I9": "Yes"}}
    assert "the picks are in the results workbook" in refusal_of("run", edit(book, using))
    generated = summary_of("run", edit(Path(results), using))
    (said,) = generated["warnings"]
    assert "and this run has 30 years. To have them whole" in said
    assert summary_of("run", generated["workbook"])["warnings"] == [said]


def test_an_older_sheet_of_picks_may_hold_the_users_own_notes():
    cells = {"B4": "Scenario", "C4": "Weight", "B5": 7, "C5": 1, "E7": "Mine", "E8": "A surplus"}
    read = picks.read(Grid.holding({Cell.at(at): value for at, value in cells.items()}))
    assert (read, read.picked_for) == ({7: 1}, None)
