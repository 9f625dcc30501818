"""Which tabs show, and that Contents links to just those."""

import openpyxl
import pytest

import xladdin
from tests.excel.test_reading_it import tabs_that_contents_lead_to
from tests.support.books import GENERATOR, edit
from xladdin.excel.sheets.contents import AIRG_SHEETS


def shown_and_linked(path):
    return tabs_that_contents_lead_to(openpyxl.load_workbook(path))


def linked(excel):
    return {formula.split("'")[1] for formula in excel["Contents"]._formulas.values()}


@pytest.mark.slow
def test_a_new_workbook_and_a_workbook_of_results(template, book):
    tabs = shown_and_linked(template)
    assert (len(tabs), tabs[:7]) == (16, list(AIRG_SHEETS))
    edit(book, {GENERATOR: {"I12": 10}, "Extract Rules": {"C5": 200}})
    tabs = set(shown_and_linked(xladdin.run_workbook(book, "reserve").workbook))
    assert tabs > {"Reserve", "Run Log", "Extract Rules"}
    assert not tabs & {"Statutory", "Reserve Comparison", "Mapping"}


def test_a_button_shows_what_it_fills_once(excel):
    before = excel.shown()
    excel.press("quick_estimate")
    assert excel.shown() - before == linked(excel) == {"Estimate", "Run Log"}
    assert excel.app._selection == "'Estimate'!A1"
    excel["Run Log"].Visible = False
    excel.press("quick_estimate")
    assert "Run Log" not in excel.shown()


def test_a_sheet_that_a_button_adds_gains_a_link(excel):
    excel[GENERATOR]._type(I12=2, C19=1, C33="Yes")
    excel.press("generate")
    assert excel.book._sheets[-1]._name in linked(excel) - {"Summary", "Run Log"}


def test_more_inputs_and_a_refusal_on_a_hidden_sheet(excel):
    excel["Extract Rules"]._type(C5="many")
    excel.press("check")
    assert (linked(excel), excel.app._selection) == ({"Extract Rules"}, "'Extract Rules'!C5")
    assert excel.press("more_inputs") is None
    assert linked(excel) == {"Outside Scenarios", "Mapping", "Extract Rules", "Matrix", "Equations"}


@pytest.mark.parametrize("part", ["workbook", "Contents"])
def test_protection_does_not_cost_the_results(excel, part):
    (excel.book if part == "workbook" else excel[part])._protected = True
    message = excel.press("quick_estimate") or ""
    assert ("Unprotect the workbook to see the sheet Estimate" in message) == (part == "workbook")
    assert (excel["Estimate"]._value("B4"), linked(excel)) == ("Contract", set())
