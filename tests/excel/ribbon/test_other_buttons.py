import openpyxl
import pytest

import xladdin
from tests.files.test_treasury import DAILY, EXPECTED
from tests.support import real_run
from tests.support.books import GENERATOR, Cells
from tests.support.original import write_original
from tests.support.ribbon import Excel
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.ribbon import live
from xladdin.excel.ribbon.buttons import BUTTONS
from xladdin.files.treasury import shipped_history


def test_new_workbook_opens_a_new_file_each_time(excel, documents, template):
    assert excel.press("new_workbook") is excel.press("new_workbook") is None
    assert [book._path.name for book in excel.app._books[1:]] == [
        "Scenarios.xlsx",
        "Scenarios 2.xlsx",
    ]
    made = Excel(documents / "Scenarios.xlsx")
    made.assert_equals_saved(template, [GENERATOR, "Parameters", "Scenario Subsets"])
    assert made["Functions"]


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
    assert "no whole month after 202609" in excel.press("update_history", tmp_path / "daily.csv")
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
    cells = Cells(path)
    return cells["Self-test", "C3"], {row[1]: row[6] for row in cells.grid("Self-test").rows[9:]}


def test_self_test_passes_and_is_saved(excel, documents):
    assert excel.press("self_test") is None
    result, checks = verdicts(documents)
    assert result == f"PASS: all {10 + len(FUNCTIONS)} checks", checks
    assert set(FUNCTIONS) < set(checks)


def test_self_test_can_fail(excel, documents, monkeypatch):
    monkeypatch.setattr("xladdin.airg.history.History.mean_reversion_point", lambda *_: 0.05)
    for_excel = live._for_excel
    monkeypatch.setattr(
        live, "_for_excel", lambda value: value if value == "007" else for_excel(value)
    )
    excel.press("self_test")
    result, checks = verdicts(documents)
    assert result.startswith("FAIL")
    assert checks["AIRG_MRP"] == checks["Text keeps its leading zeros"] == "FAIL"
    assert checks["SHA-256 of UST.csv, 200 scenarios from 201312"] == "FAIL"


def test_help_lists_every_button_and_function(excel, tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.excel.ribbon.actions.cache_folder", lambda: tmp_path)
    assert excel.press("help") is excel.press("help") is None
    (opened,) = excel.app._books[1:]
    texts = set(opened._sheet("Help")._cells.values())
    assert {button.tip for button in BUTTONS.values()} <= texts
    assert {function.signature for function in FUNCTIONS.values()} <= texts


def test_another_workbook_is_left_alone(tmp_path, documents):
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    excel = Excel(tmp_path / "other.xlsx")
    for button in ("generate", "get_curve", "single_scenario", "update_history", "open_folder"):
        assert excel.press(button).startswith("other.xlsx is not an xladdin workbook")
    assert excel.book._contents() == {"Sheet": {}}
