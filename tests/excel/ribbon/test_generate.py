import errno

import pytest

import xladdin
from tests.support.books import GENERATOR, edit
from tests.support.commands import contents
from tests.support.excel_model import ERRORS, MANUAL, ExcelError, Worksheet
from tests.support.ribbon import Excel, to_16_digits
from xladdin.files.staging import Staging

LARGER = {"I6": "Subset of 200", "C19": 30, "C33": "No", "C36": "Yes", "I33": "Yes", "F23": "007"}
SMALLER = {"I6": "Exclusion test", "C19": 1, "C33": "Yes", "C36": "Yes", "I33": "No", "I28": "No"}


def draws(excel):
    return {
        at: v
        for at, v in excel["Single Scenario"]._cells.items()
        if at[1] in (4, 5, 6) and at[0] > 19
    }


def test_the_button_leaves_what_a_run_leaves(either_excel, documents, book):
    excel = either_excel
    excel[GENERATOR]._type(**LARGER | {"C19": 5})
    excel["Single Scenario"]._type(F16=1389)
    assert excel.press("generate") is None
    files = contents(documents / "book output")
    edit(book, {GENERATOR: LARGER | {"C19": 5}, "Single Scenario": {"F16": 1389}})
    run = xladdin.run_workbook(book, folder=documents / "book output")
    excel.assert_equals_saved(run.workbook, ["Summary", "US", "UST_1y", "Scenario Subsets"])
    assert to_16_digits(draws(excel)) == to_16_digits(draws(Excel(run.workbook)))
    assert files["UST007.csv"] == (run.folder / "UST007.csv").read_bytes()
    assert excel.app._selection == "'Summary'!A1"
    assert excel.app._books == [excel.book]


def test_a_smaller_run_leaves_nothing_of_the_first(excel, template):
    excel[GENERATOR]._type(**LARGER)
    excel.press("generate")
    fresh = Excel(template)
    for each in (fresh, excel):
        each[GENERATOR]._type(**SMALLER | {"F23": "b"})
        assert each.press("generate") is None
    for sheet in ("Summary", "UST", "UST_1y"):
        assert excel[sheet]._cells == fresh[sheet]._cells
    assert excel["US"]._cells == {}
    assert [excel["Run Log"]._value(f"C{row}") for row in (4, 5, 6)] == [
        "generate",
        "generate",
        None,
    ]


def test_progress_shows_in_the_status_bar_and_settings_come_back(excel):
    excel.app.Calculation, excel.app.StatusBar = MANUAL, "The user's own message"
    excel[GENERATOR]._type(I26="Annual")
    excel.press("generate")
    shown = excel.calls("set StatusBar")
    assert "xladdin: Generating scenarios, 50%" in shown
    assert len(shown) < 30
    assert excel.calls("Calculate")
    assert excel.calls("set ScreenUpdating") == excel.calls("set EnableEvents") == [False, True]


def test_calls_to_excel_do_not_grow_with_the_rows(template, documents):
    def calls(count):
        excel = Excel(template)
        excel[GENERATOR]._type(I12=count, C19=1, C33="Yes", I33="Yes")
        excel.press("generate")
        return len(excel.app._calls)

    assert calls(600) == calls(2)


def test_bad_input_selects_the_first_bad_cell(after_a_run):
    after_a_run[GENERATOR]._type(C8=4.5, C19=ERRORS["#N/A"], I13=-2146826243)
    message = after_a_run.press("generate")
    assert [line.split(":")[0][-3:] for line in message.splitlines()] == ["!C8", "C19", "I13"]
    assert "#SPILL!" in message
    assert after_a_run.app._selection == f"'{GENERATOR}'!C8"


def test_an_error_cell_on_a_mac_is_not_a_blank(excel_on_a_mac):
    excel_on_a_mac[GENERATOR]._type(C19=ERRORS["#DIV/0!"])
    excel_on_a_mac.fails("generate", "is an Excel error")


def test_a_protected_sheet_half_way(after_a_run):
    after_a_run["UST_1y"]._protected = True
    after_a_run.fails("generate", "would not write to the sheet UST_1y")


def test_a_protected_workbook(after_a_run):
    after_a_run.book._protected = True
    after_a_run.fails("generate", "would not add the sheet US")


@pytest.mark.parametrize("write", [1, 9, 17])
def test_excel_failing_at_any_write(after_a_run, write):
    def fail(call, _):
        if call == "set Value" and len(after_a_run.calls(call)) == write:
            raise ExcelError("Call was rejected by callee.")

    after_a_run.app._on_call = fail
    after_a_run.fails("generate", "Nothing was changed")


def test_files_that_cannot_be_moved_into_place_take_the_sheets_back(after_a_run, monkeypatch):
    def full(self):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Staging, "commit", full)
    after_a_run.fails("generate", "The disk is full")


def test_an_unexpected_failure_names_the_log(after_a_run, monkeypatch):
    monkeypatch.setattr("xladdin.excel.sheets.summary.fills", lambda *_: 1 / 0)
    after_a_run.fails("generate", "xladdin.log")


def test_a_users_sheet_is_never_touched_whatever_its_name(after_a_run):
    own = Worksheet(after_a_run.book, "us")
    own._type(A1="mine")
    after_a_run.book._sheets.append(own)
    after_a_run.fails("generate", "this one is yours")


def test_a_users_sheet_named_like_an_unticked_series_is_not_emptied(excel):
    own = Worksheet(excel.book, "INT")
    own._type(A1="mine")
    excel.book._sheets.append(own)
    excel[GENERATOR]._type(I12=2, C19=1)
    assert excel.press("generate") is None
    assert own._value("A1") == "mine"


def test_deleted_result_sheets_come_back_and_warnings_are_shown(excel):
    for name in ("Summary", "Run Log", "Single Scenario"):
        excel[name].Delete()
    excel[GENERATOR]._type(I12=2, C19=1, C15=0.05)
    assert excel.press("generate").startswith(f"Warning: '{GENERATOR}'!C6:C15: The curve differs")
    assert excel["Summary"]._value("B4") == "Scenarios"
    assert "The curve differs" in excel["Run Log"]._value("G4")


def test_a_workbook_at_a_web_address_writes_to_documents(either_excel, documents):
    either_excel.book._full_name = "https://firm.example/Shared Documents/book.xlsx"
    either_excel[GENERATOR]._type(I12=2, C19=1, C21="Q4")
    assert either_excel.press("generate") is None
    assert (documents / "Q4/UST.csv").exists()


def alerts_during(excel, call):
    """Whether alerts were on, at the calls of this name that Generate makes."""
    seen = {}
    excel.app._on_call = lambda name, _: seen.setdefault(name, set()).add(excel.app.DisplayAlerts)
    excel[GENERATOR]._type(I12=2, C19=1, C33="Yes")
    assert excel.press("generate") is None
    return seen[call]


@pytest.mark.parametrize(
    ("call", "are_on"), [("set StatusBar", True), ("set Value", False), ("Copy", False)]
)
def test_a_mac_whose_user_works_on_has_alerts_off_only_while_writing(excel_on_a_mac, call, are_on):
    assert alerts_during(excel_on_a_mac, call) == {are_on}


def test_windows_has_alerts_off_while_it_waits(excel):
    assert False in alerts_during(excel, "set StatusBar")
