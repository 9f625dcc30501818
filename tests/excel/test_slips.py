"""A hurried user's slips on the generator's sheets, by the button and by `xladdin run`."""

import re
import shutil

import openpyxl
import pytest

import xladdin
from tests.meanings.conftest import heard
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.original import write_original
from tests.support.quarters import DECEMBER, HISTORY, SMALL, pasted_months, quarter, small_run
from tests.support.tools import libreoffice_convert
from xladdin.files.grid import Cell
from xladdin.files.treasury import shipped_history

pytestmark = pytest.mark.slow

AS_TEXT = "{:.2%}".format
SUBSET = {"I6": "Subset of 50", "I8": "Yes", "I12": None}
SLIPS = {
    "forgotten curve": ({GENERATOR: {"C3": 202612}}, "C6:C15: This is the curve of 202512"),
    "curve at a hundredth": (
        small_run(202612, [rate / 100 for rate in DECEMBER]),
        r"C6:C15: .* For 5\.09%, type 5\.09%\.$",
    ),
    "MRP at a hundredth": ({GENERATOR: {"C17": 0.0004}}, r"C17: An MRP of 0\.04% .* type 4%\.$"),
    "rho": ({"Parameters": {"I21": -0.6}}, "I21: The run does not read this -0.6. .* of I47"),
    "upper triangle": (
        {"Parameters": {"J46": -0.6, "K46": 0.1}},
        "J46: .*, nor K46. Only the lower",
    ),
    "default": ({"Parameters": {"D11": 0.03}}, "D11: .* The value in use goes in column C"),
    "history's column": ({GENERATOR: {"D14": 0.05}}, "D14: .* The curve goes in column C"),
    "history's MRP": ({GENERATOR: {"D17": 0.045}}, r"D17: .* typed over .* run uses 4\.500%"),
    "eleventh tenor": ({GENERATOR: {"C16": 0.0484}}, "C16: The run does not read this 0.0484"),
    "eleventh yield": ({HISTORY: {"N885": 0.0527}}, "N885: The run does not read this"),
    "long list": ({GENERATOR: SUBSET, "Scenario Subsets": {"E54": 7}}, "E54: .* only the first 50"),
    "lists of other draws": ({GENERATOR: SUBSET | {"I13": 5}}, "I8: .* picked on other draws"),
    "test shocks": (
        {GENERATOR: {"I6": "Exclusion test"}, "TestShocks": {"D8": 3}},
        "D8: .* shocks are fixed",
    ),
}


def with_small(changes):
    return changes | {GENERATOR: SMALL | changes.get(GENERATOR, {})}


def run(book, changes=None):
    result, said = heard(xladdin.run_workbook, edit(book, with_small(changes or {})))
    return result.summaries["generate"], said


def type_in(excel, changes):
    for sheet, cells in with_small(changes).items():
        excel[sheet]._type(**cells)


@pytest.mark.parametrize("slip", SLIPS)
def test_the_button_and_the_command_give_the_same_one_warning(excel, book, template, slip):
    changes, words = SLIPS[slip]
    if "TestShocks" in changes:
        shutil.copy(template, book)
    type_in(excel, changes)
    (said,) = run(book, changes)[1]
    assert re.search(words, said), said
    assert excel.press("generate") == f"Warning: {said}"


def test_a_refusal_says_what_to_type_in_the_cell(book):
    changes = {GENERATOR: {"C14": 5.28}, HISTORY: {"L6": 5.28}}
    with pytest.raises(xladdin.InputError) as refusal:
        run(book, changes)
    advice = "5.28 is 528%, which is out of range: type 5.28%. Enter a rate from -5% to 50%."
    assert [problem.message for problem in refusal.value.problems] == [advice] * 2


def test_months_pasted_as_text_give_the_engines_mrp_and_not_the_sheets(excel):
    type_in(
        excel, small_run(202701, [x + 0.001 for x in DECEMBER]) | {HISTORY: pasted_months(AS_TEXT)}
    )
    text, mrp = excel.press("generate").splitlines()
    assert "!D886:M890: These yields are text" in text
    assert (
        "D17: The sheet gives 4.250%, and the history's MRP is 4.500%. The run uses 4.500%" in mrp
    )
    assert excel["Summary"]._value("C6").startswith("MRP 4.5% (from the history)")


@pytest.mark.parametrize("as_typed", [float, AS_TEXT], ids=["numbers", "text"])
def test_pasted_months_as_a_spreadsheet_calculates_them(template, tmp_path, as_typed):
    changes = small_run(202701, [x + 0.001 for x in DECEMBER]) | {HISTORY: pasted_months(as_typed)}
    book = libreoffice_convert(edit(shutil.copy(template, tmp_path / "b.xlsx"), changes))
    assert Cells(book)[GENERATOR, "C17"] == (0.045 if as_typed is float else 0.0425)
    assert Cells(book)[GENERATOR, "E9"].startswith("The history has no curve for this month")
    result, said = heard(xladdin.run_workbook, book)
    assert (result.summaries["generate"]["mrp"], len(said)) == (
        0.045,
        0 if as_typed is float else 2,
    )


def test_only_an_mrp_that_follows_the_history_is_told_what_the_history_lacks(excel, book):
    for typed in ({}, {"C17": 0.0425}):
        changes = small_run(202703, DECEMBER, **typed)
        type_in(excel, changes)
        said = run(book, changes)[1]
        assert ["Add every month from 202608" in words for words in said] == [True] * (not typed)
        assert excel.press("generate") == (None if typed else f"Warning: {said[0]}")


def test_a_history_whose_early_months_were_deleted(book):
    saved = openpyxl.load_workbook(book)
    saved[HISTORY].delete_rows(6, 561)
    saved.save(book)
    summary, (said,) = run(book)
    assert "starts at 200001, so the MRP's window of 600 months has only 300" in said
    assert (summary["mrp"], "with the months that xladdin ships it is 4.00%" in said) == (
        0.0375,
        True,
    )


def test_a_volatility_ten_times_too_large(book):
    said = run(book, {GENERATOR: {"I12": 300, "C19": 30}, "Parameters": {"C11": 0.287}})[1]
    assert said[0].startswith("'Parameters'!C11: 0.287 is 10 times the Academy's 0.0287")
    assert ["A reserve may refuse" in words for words in said] == [False, True, True]


def insert_filled_column(sheet, column):
    sheet.insert_cols(column)
    for row in range(6, sheet.max_row + 1):
        sheet.cell(row, column).value = sheet.cell(row, column + 1).value


def swap(sheet, first, second):
    for one, other in zip(*(sum(sheet[area], ()) for area in (first, second)), strict=True):
        one.value, other.value = other.value, one.value


MOVES = [
    ("generate", HISTORY, lambda sheet: insert_filled_column(sheet, 4), "D3: The 3m yields"),
    ("generate", HISTORY, lambda sheet: swap(sheet, "L3:L885", "M3:M885"), "L3: The 20y yields"),
    ("generate", "Parameters", lambda sheet: swap(sheet, "I17:I39", "J17:J39"), "I17: US"),
    ("generate", "Parameters", lambda sheet: swap(sheet, "C3:C25", "D3:D25"), "C3: In use"),
    ("generate", GENERATOR, lambda sheet: swap(sheet, "B6:C6", "B7:C7"), "B6: 3 months"),
    ("generate", GENERATOR, lambda sheet: swap(sheet, "B26:C26", "B27:C27"), "C26: Rates in one"),
    ("generate", "Single Scenario", lambda sheet: sheet.insert_cols(1), "F16: Scenario number"),
    ("generate", "Scenario Subsets", lambda sheet: sheet.insert_cols(2), "B3: The list of 1000"),
    ("reserve", "Reserve Basis", lambda sheet: swap(sheet, "G7:G47", "H7:H47"), "G8: Lapse"),
    ("reserve", "Reserve Basis", lambda sheet: insert_filled_column(sheet, 3), "belongs here"),
    ("reserve", "Statutory Basis", lambda sheet: sheet.insert_cols(3), "belongs here"),
    ("reserve", "Mapping", lambda sheet: sheet.insert_cols(12), "L7: US"),
    ("reserve", "Mapping", lambda sheet: sheet.delete_rows(5), "B7: Our name"),
    ("reduce", "Reduction", lambda sheet: sheet.insert_cols(3), "belongs here"),
    ("estimate", "Quick Estimate", lambda sheet: sheet.insert_cols(3), "belongs here"),
    ("price", "Pricing", lambda sheet: swap(sheet, "C12:C17", "D12:D17"), "C12: GMDB"),
]


@pytest.mark.parametrize(
    ("job", "sheet", "move", "words"), MOVES, ids=[f"{row[1]} {row[3]}" for row in MOVES]
)
def test_headings_are_checked_on_every_sheet_that_is_read_by_position(
    book, job, sheet, move, words
):
    saved = openpyxl.load_workbook(book)
    saved[GENERATOR]["I8"] = "Yes"
    move(saved[sheet])
    saved.save(book)
    with pytest.raises(xladdin.InputError, match=f"'{sheet}'!.*{words}.*Undo that"):
        xladdin.run_workbook(book, job)


def test_summary_names_the_files_and_the_cells_not_used_and_judges_no_subset(book):
    cells = {"I6": "Subset of 200", "I12": None, "C19": 5}
    shown = Cells(xladdin.run_workbook(edit(book, {GENERATOR: cells})).workbook)
    table = shown["Summary", "C16:N21"]
    assert table[1] > 0
    assert not {"Met", "Not met"} & set(table)
    assert "UST.csv, US.csv" in shown.beside("Summary", "Files")
    cells = {"I6": "Full set", "I7": 201403, "I12": 3}
    shown = Cells(xladdin.run_workbook(edit(book, {GENERATOR: cells})).workbook)
    assert shown.beside("Summary", "Not used").endswith(": Subset picked at")


def test_past_the_historys_end_the_sheet_says_so_beside_the_curve(book, template):
    assert not isinstance(Cells(template)[GENERATOR, "E9"], str)
    run = xladdin.run_workbook(edit(book, {GENERATOR: SMALL | quarter(202612, DECEMBER)}))
    assert "no curve for this month" in Cells(run.workbook)[GENERATOR, "E9"]


def test_a_report_on_made_up_inputs_says_so_at_its_top(book):
    def top(changes):
        cells = Cells(xladdin.run_workbook(edit(book, changes), "reserve").workbook)
        assert cells["Statutory", "B3"] == cells["Reserve", "D3"]
        return cells["Reserve", "D3"]

    asked = {GENERATOR: {"I12": 10}, "Statutory Basis": {"H6": 0.001}}
    assert top(asked) == "Made-up example inputs: the contracts, the lapses and the expenses."
    own_basis = {"Reserve Basis": {"G8": 0.01, "C27": 80}}
    own_rows = {"In-force": down("A4", (f"P{row}" for row in range(50)))}
    assert top(own_basis | own_rows) == "Made-up example inputs: 150 of the contracts."
    others = down(str(Cell.at("A4").moved(50)), (f"Q{row}" for row in range(150)))
    assert top({"In-force": others}) is None


def test_an_airg_whose_history_is_out_of_date(tmp_path, template):
    def said(**cells):
        old = write_original(tmp_path / "old.xls", template, C19=1, **cells)
        return heard(
            xladdin.run_workbook, old, folder=tmp_path / "{start}", out=tmp_path / "{start}.xlsx"
        )[1]

    assert len(said()) == 1
    stale = said(**quarter(202012, shipped_history().curve(202012)), C17=0.04)
    assert "This MRP of 4.00% is used. It is the last of this workbook's history" in stale[0]
    assert "lacks December 2026" in said(**quarter(202703, DECEMBER), C17=0.0425)[1]
