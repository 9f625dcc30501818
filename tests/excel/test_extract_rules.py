"""Choosing rows, reading dates and tying to a ledger, in a workbook."""

from datetime import date

import openpyxl
import pytest

import xladdin
from tests.meanings.conftest import EXPORTS, rows_of
from tests.meanings.test_workbook_exports import with_serials
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import refusal_of, summary_of
from tests.support.excel_model import cells_in
from tests.support.ribbon import Excel
from xladdin.files.grid import Cell

RULES, TOTALS, IN_FORCE = "Extract Rules", "Reserve Totals", "In-force"
ACTIVE = {"B17": "status", "C17": "Active", "C5": 4, "C6": 400_000}


def pasted(book, rows, **changes):
    saved = openpyxl.load_workbook(book)
    saved[IN_FORCE].delete_rows(3, 300)
    saved.save(book)
    cells = {
        str(Cell(down, right)): value
        for down, row in enumerate(rows, 2)
        for right, value in enumerate(row)
    }
    return edit(book, {GENERATOR: {"I12": 20}, IN_FORCE: cells} | changes)


def notes_of(excel):
    return {excel[TOTALS]._value(f"B{x}"): excel[TOTALS]._value(f"C{x}") for x in range(27, 40)}


@pytest.mark.slow
def test_a_run_keeps_rows_and_ties_and_its_results_run_again(book):
    pasted(book, rows_of("ended.csv"), **{RULES: ACTIVE})
    summary = summary_of("run", book, "--job", "reserve")
    assert (summary["cash_value"], summary["warnings"][1:]) == (383_000, [])
    shown = Cells(summary["workbook"]).beside(TOTALS, "Not kept")
    assert shown == "2 rows: count 2, account value 200,000.00"
    assert summary_of("run", summary["workbook"], "--job", "reserve")["cte70"] == summary["cte70"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({RULES: ACTIVE | {"C5": 5}}, f"'{RULES}'!C5: The ledger has 5 contracts"),
        ({RULES: {"C7": 5}}, f"'{RULES}'!C6: A ledger needs this"),
        ({RULES: {"B18": "status"}}, f"'{RULES}'!B18: This row needs a heading and a value"),
        ({RULES: {"C11": "Julius"}}, f"'{RULES}'!C11: "),
        ({"Reserve Basis": {"C5": str(EXPORTS / "two-sheets.xlsx")}}, "Name one here, or type all"),
    ],
)
def test_a_refusal_names_the_cell(book, changes, message):
    pasted(book, rows_of("ended.csv"), **changes)
    assert message in refusal_of("run", book, "--job", "reserve")


def test_the_button_reads_a_file_by_the_rules(excel):
    excel["Reserve Basis"]._type(C5=str(EXPORTS / "two-sheets.xlsx"))
    excel[RULES]._type(C10="Result (2)")
    assert excel.press("check") is None
    assert notes_of(excel)["Rows"].endswith("From sheet 'Result (2)'. Sheets not read: Result")
    excel["Reserve Basis"]._type(C5=str(EXPORTS / "sas-days.csv"))
    excel[RULES]._type(C10=None, C11="SAS")
    assert excel.press("check") is None
    assert notes_of(excel)["Durations"] == "34 to 79 months"


@pytest.mark.slow
def test_an_unusual_value_is_named_by_its_cell(book, documents):
    excel = Excel(pasted(book, rows_of()))
    excel["Mapping"]._type(D24=0.000125)
    excel["Reserve Basis"]._type(G9=0.0002)
    said = excel.press("check")
    assert "'Mapping'!D24: This is read as a fee of 0.0125% a year" in said
    assert "'Reserve Basis'!G9: This is read as lapses of 0.02% a year" in said


@pytest.mark.parametrize("mac", [False, True])
def test_the_button_refuses_merged_amounts(book, documents, monkeypatch, mac):
    monkeypatch.setattr("xladdin.excel.ribbon.native.ON_MAC", mac)
    excel = Excel(pasted(book, rows_of()), mac=mac)
    excel[IN_FORCE]._merged += [cells_in("A1:H1"), cells_in("H5:H7")]
    excel[IN_FORCE]._type(H6=None, H7=None)
    excel.fails("check", "The cells H5:H7 are merged")


@pytest.mark.slow
def test_a_1904_workbooks_bare_numbers_are_its_own_dates(book, documents):
    first_day = date(1904, 1, 1)
    excel = Excel(pasted(book, with_serials(first_day)))
    excel["Reserve Basis"]._type(C10=(date(2025, 12, 31) - first_day).days)
    excel[IN_FORCE]._book.Date1904 = True
    excel[GENERATOR]._type(C3=202512)
    excel.press("get_curve")
    excel.press("reserve")
    assert notes_of(excel)["Durations"] == "34 to 79 months"
    assert xladdin.verify(next(documents.parent.rglob("run.json")).parent).agrees


def test_mapping_has_its_1904_dates_and_its_merged_ranges_seen_too(book, documents):
    excel = Excel(pasted(book, [row[:3] + row[4:] for row in rows_of()]))
    excel["Mapping"]._type(D14=(date(2020, 12, 31) - date(1904, 1, 1)).days)
    excel["Mapping"]._book.Date1904 = True
    excel.press("check")
    assert notes_of(excel)["Durations"] == "60 to 60 months"
    excel["Mapping"]._type(D24=0.01)
    excel["Mapping"]._merged += [cells_in("D24:D25")]
    excel.fails("check", "The cells D24:D25 are merged")


@pytest.mark.slow
def test_an_older_workbook_gains_the_sheet_and_a_users_own_is_left_alone(book, documents):
    saved = openpyxl.load_workbook(pasted(book, rows_of()))
    del saved[RULES]
    saved.save(book)
    (excel := Excel(book)).press("reserve")
    assert excel[RULES]._value("B5") == "Count"
    saved.create_sheet(RULES)["C5"] = 99
    saved.save(book)
    assert summary_of("run", book, "--job", "reserve")["account_value"] == 600_000
