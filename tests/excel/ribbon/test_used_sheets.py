"""Sheets as users leave them: filtered, protected, merged and formatted."""

from datetime import date

import pytest

import xladdin
from tests.support import pywin32
from tests.support.books import GENERATOR, edit
from tests.support.excel_model import ERRORS, ExcelError, at, cells_in
from tests.support.ribbon import Excel
from xladdin.files.staging import Staging

CONTRACTS = "Reserve Contracts"


@pytest.mark.slow
@pytest.mark.parametrize("in_table", [False, True], ids=["sheet", "table"])
def test_a_filter_on_the_results_does_not_mix_two_runs(either_excel, book, in_table):
    excel = either_excel
    excel[GENERATOR]._type(I12=20)
    excel.press("reserve")
    excel[CONTRACTS]._hide({7, 8, 20}, in_table)
    excel["Run Log"]._hide({4}, in_table)
    excel[GENERATOR]._type(I12=30)
    assert excel.press("reserve") is None
    run = xladdin.run_workbook(edit(book, {GENERATOR: {"I12": 30}}), "reserve")
    excel.assert_equals_saved(run.workbook, [CONTRACTS])
    assert excel[CONTRACTS]._hidden == excel["Run Log"]._hidden == set()


def test_a_filter_on_a_sheet_that_is_only_read_stays(excel):
    excel[GENERATOR]._type(I12=20)
    excel["In-force"]._hide({9, 10})
    assert excel.press("reserve") is None
    assert excel["In-force"]._hidden == {9, 10}
    assert excel["Reserve"]._value("C7").startswith("200 contracts")


def test_a_filter_that_cannot_be_cleared_is_refused_before_any_write(after_a_run):
    log = after_a_run["Run Log"]
    log._hide({4})
    log._protected, log._unlocked = True, cells_in("A1:H9")
    after_a_run.fails("generate", "show all the rows of the sheet Run Log. Clear its filter.")
    assert not after_a_run.calls("ClearContents")


def test_a_protected_sheet_with_some_unlocked_cells_is_refused_before_any_write(after_a_run):
    after_a_run["Summary"]._protected, after_a_run["Summary"]._unlocked = True, cells_in("C4:C5")
    after_a_run.fails("generate", "the sheet Summary, which is protected")
    assert not after_a_run.calls("ClearContents")


def test_unlocked_inputs_on_a_protected_sheet_can_be_filled(either_excel):
    inputs = either_excel[GENERATOR]
    inputs._type(C3=201312)
    inputs._protected, inputs._unlocked = True, cells_in("C6:C15")
    assert either_excel.press("get_curve") is None
    assert inputs._value("C14") == 0.0372


@pytest.mark.parametrize(
    ("sheet", "merged", "words"),
    [
        ("UST_1y", "B2:C2", "'UST_1y'!C2: Excel did not keep the value"),
        ("Summary", "C4:F4", "can't do that to a merged cell"),
    ],
)
def test_a_merged_cell_among_the_results_is_refused(after_a_run, sheet, merged, words):
    after_a_run[sheet]._merged.append(cells_in(merged))
    after_a_run[sheet]._type(**{merged.rpartition(":")[2]: None})
    after_a_run.fails("generate", words)


def test_a_chart_sheet_that_has_a_results_name(after_a_run):
    after_a_run.book._charts.append("US")
    after_a_run.fails("generate", "this one is yours")


@pytest.mark.slow
def test_currency_cells_keep_every_digit(either_excel, book):
    changes = {GENERATOR: {"I12": 20, "C14": 0.047654321}}
    either_excel[GENERATOR]._type(**changes[GENERATOR])
    for sheet in (GENERATOR, "In-force", "Reserve Basis"):
        either_excel[sheet]._currency = set(either_excel[sheet]._cells)
    assert "The curve differs" in either_excel.press("reserve")
    with pytest.warns(xladdin.InputWarning):
        run = xladdin.run_workbook(edit(book, changes), "reserve")
    either_excel.assert_equals_saved(run.workbook, [CONTRACTS])


def test_dates_are_read_as_in_a_saved_workbook(either_excel, documents):
    either_excel[GENERATOR]._type(C3=date(2013, 12, 31), I12=2, C19=1, F23=date(2014, 1, 2))
    either_excel.press("get_curve")
    assert either_excel.press("generate") is None
    assert (documents / "book output/UST2014-01-02.csv").exists()


@pytest.mark.parametrize("spills", [True, False], ids=["365", "2016"])
def test_an_undo_puts_back_formulas_errors_text_and_every_digit(
    template, documents, monkeypatch, spills
):
    excel = Excel(template, spills=spills)
    excel[GENERATOR]._type(I12=3, C19=1, C36="Yes")
    excel.press("generate")
    theirs = {"P1": ("=SUM(A1:M1)", 0.5), "P2": ERRORS["#N/A"], "P3": "=1+1", "P4": 0.1 + 0.2}
    excel["UST_1y"]._type(**theirs, P5="#N/A", P6=True, P7="007")
    excel["UST_1y"]._currency = {at("P4")}
    monkeypatch.setattr(Staging, "commit", lambda _: 1 / 0)
    excel.fails("generate", "ZeroDivisionError")


def test_an_undo_that_fails_does_not_claim_that_nothing_changed(after_a_run):
    def refuse_from_the_third_write(call, _):
        if call in ("set Value", "set Formula2") and len(after_a_run.calls("set Value")) > 2:
            raise ExcelError("Out of memory")

    after_a_run.app._on_call = refuse_from_the_third_write
    message = after_a_run.press("generate")
    assert "would not put back the sheet Summary. Do not use that sheet" in message
    assert "Nothing was changed" not in message


def test_a_stray_far_cell_is_named_and_not_read(excel):
    excel["Parameters"]._type(XFD1048576="x")
    excel.fails("generate", "'Parameters'!XFD1048576: This needs")


def test_a_long_message_fits_a_message_box_and_counts_the_rest(excel):
    excel["In-force"]._type(**{f"C{row}": "old" * 15 for row in range(6, 46)})
    excel[GENERATOR]._type(I12=2)
    *shown, last = (message := excel.press("reserve")).splitlines()
    assert len(message) <= 1000
    assert last == f"... and {40 - len(shown)} more"


def test_the_count_of_references_sees_one_that_is_kept(excel, monkeypatch):
    kept = []
    monkeypatch.setattr("xladdin.excel.ribbon.live.LiveBook.show", lambda *both: kept.extend(both))
    with pytest.raises(AssertionError):
        excel.press("get_curve")
    assert any(held._app is excel.app for held in pywin32.HELD)
