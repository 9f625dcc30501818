from pathlib import Path

import pytest

from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.commands import refusal_of, summary_of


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
