import openpyxl
import pytest

import xladdin
from tests.files.test_treasury import DAILY, EXPECTED
from tests.support import real_run
from tests.support.books import GENERATOR, Cells
from tests.support.original import write_original
from tests.support.ribbon import Excel
from xladdin.excel import xlsx
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.ribbon import cells
from xladdin.excel.ribbon.buttons import BUTTONS
from xladdin.excel.sheets import functions
from xladdin.excel.workbook import new_jobs, sheets_of
from xladdin.files.grid import cells_of
from xladdin.files.treasury import shipped_history
from xladdin.jobs.context import Context


@pytest.mark.slow
def test_new_workbook_opens_a_new_file_each_time(excel, documents, template):
    assert excel.press("new_workbook") is excel.press("new_workbook") is None
    assert [book._path.name for book in excel.app._books[1:]] == [
        "Scenarios.xlsx",
        "Scenarios 2.xlsx",
    ]
    made = Excel(documents / "Scenarios.xlsx")
    made.assert_equals_saved(template, [GENERATOR, "Parameters", "Scenario Subsets"])
    assert list(made.book._contents()) == list(excel.book._contents())
    assert not excel.calls("set Formula2")


@pytest.mark.slow
def test_new_workbook_takes_a_name_that_no_open_workbook_has(excel, documents):
    excel.book._full_name = "https://firm.example/SCENARIOS.xlsx"
    documents.mkdir()
    (documents / "Scenarios 2.xlsx").touch()
    assert excel.press("new_workbook") is None
    assert excel.app._books[-1]._path == documents / "Scenarios 3.xlsx"
    assert not (documents / "Scenarios.xlsx").exists()


@pytest.mark.slow
def test_help_opens_beside_a_copy_of_itself(excel, tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.excel.ribbon.actions.cache_folder", lambda: tmp_path)
    excel.book._full_name = f"https://firm.example/xladdin {xladdin.__version__} help.xlsx"
    assert excel.press("help") is excel.press("help") is None
    (opened,) = excel.app._books[1:]
    assert opened._path.parent == tmp_path


@pytest.mark.parametrize("button", ["import_airg", "update_history"])
def test_a_file_chosen_at_a_web_address(either_excel, button):
    message = either_excel.press(button, "https://firm.example/Shared Documents/Q4.xls")
    assert message.startswith("Q4.xls is at a web address, which xladdin cannot read.")


@pytest.mark.slow
def test_a_workbook_that_has_the_sheet_functions_still_runs(tmp_path, documents):
    path = tmp_path / "old.xlsx"
    xlsx.save(path, [*sheets_of(new_jobs(None, Context()), []), functions.build()])
    excel = Excel(path)
    before = excel.book._contents()["Functions"]
    assert excel.press("quick_estimate") is None
    assert excel.book._contents()["Functions"] == before
    assert xladdin.run_workbook(path, "estimate").workbook.exists()


@pytest.mark.slow
def test_import_airg_gives_what_the_command_gives(excel, template, tmp_path, documents):
    original = write_original(tmp_path / "année 'Q4'.xls", template)
    assert "these defaults were taken" in excel.press("import_airg", original)
    with pytest.warns(xladdin.InputWarning):
        xladdin.new_workbook(tmp_path / "new.xlsx", original)
    assert excel.app._books[-1]._path == documents / "année 'Q4' xladdin.xlsx"
    sheets = Cells(tmp_path / "new.xlsx").book.sheet_names
    Excel(excel.app._books[-1]._path).assert_equals_saved(tmp_path / "new.xlsx", sheets)


def test_get_curve(excel):
    excel[GENERATOR]._type(C3=201312, C19="not looked at")
    assert excel.press("get_curve") is None
    assert tuple(excel[GENERATOR]._value(f"C{row}") for row in range(6, 16)) == real_run.CURVE
    excel[GENERATOR]._type(C3=209901)
    assert "no curve for 209901. Press Update history" in excel.press("get_curve")
    assert excel.app._selection == f"'{GENERATOR}'!C3"


def test_update_history_appends_whole_months_once(excel, tmp_path):
    (tmp_path / "daily.csv").write_text(DAILY)
    row = 6 + len(shipped_history().curves)
    assert "now ends at 202609" in excel.press("update_history", tmp_path / "daily.csv")
    added = [excel["Historical Curves"]._value(f"{column}{row + 1}") for column in "ABCDEFGHIJKLM"]
    assert added == [2026, 9, row - 4, *EXPECTED[1]]
    before = excel.book._contents()
    assert "adds nothing for 202610" in excel.press("update_history", tmp_path / "daily.csv")
    (tmp_path / "later.csv").write_text(DAILY.replace("2026", "2027").replace(",,9", ",9,9"))
    assert "lacks 202610 to 202706" in excel.press("update_history", tmp_path / "later.csv")
    assert excel.book._contents() == before


def test_single_scenario_fetches_its_draws(excel):
    excel["Single Scenario"]._type(F16=1389)
    assert excel.press("single_scenario") is None
    assert excel["Single Scenario"]._value("D27") == pytest.approx(1.9567140507466356, rel=1e-15)
    assert [excel["Single Scenario"]._value(cell) for cell in ("F20", "F21")] == [1389, 1588]


def test_open_folder(excel, documents, monkeypatch):
    opened = []
    monkeypatch.setattr("subprocess.run", lambda command, check: opened.append(command[-1]))
    assert "does not exist yet" in excel.press("open_folder")
    (documents / "book output").mkdir(parents=True)
    assert excel.press("open_folder") is None
    assert opened == [documents / "book output"]


def verdicts(documents):
    (path,) = documents.glob("Self-test *.xlsx")
    saved = Cells(path)
    return saved["Self-test", "C3"], {row[1]: row[6] for row in saved.grid("Self-test").rows[9:]}


@pytest.mark.parametrize("spills", [True, False], ids=["365", "2016"])
@pytest.mark.slow
def test_self_test_passes_and_is_saved(template, documents, spills):
    assert Excel(template, spills=spills).press("self_test") is None
    result, checks = verdicts(documents)
    assert result == f"PASS: all {10 + len(FUNCTIONS)} checks", checks
    assert set(FUNCTIONS) < set(checks)


@pytest.mark.slow
def test_self_test_can_fail(excel, documents, monkeypatch):
    monkeypatch.setattr("xladdin.airg.history.History.mean_reversion_point", lambda *_: 0.05)
    as_typed = cells._as_typed
    monkeypatch.setattr(
        cells, "_as_typed", lambda value: value if value == "007" else as_typed(value)
    )
    excel.press("self_test")
    result, checks = verdicts(documents)
    assert result.startswith("FAIL")
    assert checks["AIRG_MRP"] == checks["Text keeps its leading zeros"] == "FAIL"
    assert checks["SHA-256 of UST.csv, 200 scenarios from 201312"] == "FAIL"


@pytest.mark.slow
def test_help_lists_every_button_and_function(excel, tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.excel.ribbon.actions.cache_folder", lambda: tmp_path)
    assert excel.press("help") is excel.press("help") is None
    (opened,) = excel.app._books[1:]
    texts = set(opened._sheet("Help")._cells.values())
    assert {button.tip for button in BUTTONS.values()} <= texts
    assert {function.signature for function in FUNCTIONS.values()} <= texts


@pytest.mark.parametrize("spills", [True, False], ids=["365", "2016"])
@pytest.mark.slow
def test_the_examples_in_help_have_values(template, documents, monkeypatch, spills):
    monkeypatch.setattr("xladdin.excel.ribbon.actions.cache_folder", lambda: documents)
    excel = Excel(template, spills=spills)
    assert excel.press("help") is None
    opened = excel.app._books[-1]
    for shown in functions.examples():
        found = [opened._sheet("Functions")._value(str(cell)) for cell in cells_of(shown.area)]
        assert found == pytest.approx([value for row in shown.result for value in row])
    assert opened.Saved


@pytest.mark.slow
def test_a_mac_opens_our_own_workbooks_from_its_container_alone(excel_on_a_mac, mac_container):
    excel_on_a_mac[GENERATOR]._type(I12=2, C19=1, C33="Yes")
    assert excel_on_a_mac.press("generate") is excel_on_a_mac.press("help") is None
    copied_from, manual = excel_on_a_mac.app._opened[1:]
    assert copied_from.parent.parent == manual.parent == mac_container
    assert list(mac_container.iterdir()) == [manual]


def test_another_workbook_is_left_alone(tmp_path, documents):
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    excel = Excel(tmp_path / "other.xlsx")
    for button in ("generate", "get_curve", "single_scenario", "update_history", "open_folder"):
        assert excel.press(button).startswith("other.xlsx is not an xladdin workbook")
    assert excel.book._contents() == {"Sheet": ({}, {})}
