import pytest

import xladdin
from tests.excel.test_price import python, run
from tests.meanings.conftest import CASES
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.com_server import call
from tests.support.commands import refusal_of, summary_of
from xladdin.data import EXAMPLE_INFORCE
from xladdin.jobs.reserve.example import example_basis

TOTALS = "Reserve Totals"


def test_the_check_button_shows_the_totals_and_runs_nothing(excel, documents):
    assert excel.press("check") is None
    total = xladdin.check(EXAMPLE_INFORCE, example_basis())["total"]
    shown = [excel[TOTALS]._value(f"{column}11") for column in "BCDE"]
    assert shown == ["All benefits", *total.values()]
    assert excel[TOTALS]._value("C28") == "200 read, 200 run, 0 left out"
    assert not (documents / "book output").exists()


@pytest.mark.slow
def test_a_run_of_the_workbook_has_them_too(book):
    summary = summary_of("run", edit(book, {GENERATOR: {"I12": 40}}), "--job", "reserve")
    assert Cells(summary["workbook"])[TOTALS, "D11"] == pytest.approx(summary["account_value"])


@pytest.mark.slow
def test_a_pasted_matrix_with_years_for_headings_and_its_own_numbers(book):
    pasted = down("A3", ["Scenario", 7, 8, 9, 4]) | down("B3", [2026, 0, 1, 2, 50])
    changes = {"Reduction": {"C5": "A matrix", "C10": 2}, "Matrix": pasted}
    summary = summary_of("run", edit(book, changes), "--job", "reduce")
    assert Cells(summary["workbook"])["Picks", "B5:C6"] == [8, 0.75, 4, 0.25]
    wrong = edit(book, {"Reduction": {"C35": "Path"}})
    assert "'Reduction'!C35" in refusal_of("run", wrong, "--job", "reduce")
    # In an older workbook, that cell has no label and is the user's own.
    older = edit(book, {"Reduction": {"B35": "My note"}})
    assert summary_of("run", older, "--job", "reduce")["size"] == 2


def cells_of(name):
    lines = (line.split(",") for line in (CASES / name).read_text().split())
    return [[float(cell) if cell.isdigit() else cell for cell in line] for line in lines]


def test_the_worksheet_function_reads_a_matrix_as_a_file_is_read():
    def picks(name, *more):
        return [row[0] for row in call("SCENARIO_REDUCE", cells_of(name), 2, *more)]

    assert picks("number-headings/years.csv") == [3, 5]
    assert picks("own-scenario-numbers/matrix.csv") == [6, 1]
    assert 1 in picks("number-headings/years.csv", None, None, None, False)


@pytest.mark.slow
def test_the_pricing_sheet_takes_the_users_own_table(book):
    ages = list(range(45, 60))
    rates = [age / 1000 for age in ages]
    cells = {"I11": "table", "I17": "Own table", "I18": "F"} | down("L6", ages) | down("N6", rates)
    summary = run(book, cells)
    table = [["age", "qx"], *zip(ages, rates, strict=True)]
    assert (
        summary["value"] == python(mortality={"model": "table", "table": table, "sex": "F"}).value
    )
    assert summary_of("run", summary["workbook"], "--job", "price")["value"] == summary["value"]
    assert "'Pricing'!N8" in refusal_of("run", edit(book, {"Pricing": {"N8": 4}}), "--job", "price")


def test_update_history_tells_of_slips_and_of_rows_that_it_passed_over(excel, tmp_path):
    assert "202609, the 20y" in excel.press("update_history", CASES / "history-slip/history.csv")
    said = excel.press("update_history", CASES / "history-slip/right.csv")
    assert "other yields for 202609" in said
