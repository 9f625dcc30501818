"""The installed add-in, from its VBA through xlwings' DLL and COM server to a model of Excel."""

import json
import shutil
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import xladdin
from tests.support import real_run
from tests.support.books import GENERATOR, edit
from tests.support.com_server import call
from tests.support.commands import contents
from tests.support.ribbon import Excel
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import Called
from xladdin.excel.sheets import valuation

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wine")]

CALLS = {
    name: function.example.arguments
    for name, function in FUNCTIONS.items()
    if not any(isinstance(each, Called) for each in function.example.arguments)
}
CANCELLED = ["Cancelled. Nothing was changed."]


@pytest.fixture(scope="module")
def excel(installed, template):
    shutil.copy(template, installed.windows.c / "book.xlsx")
    with installed.excel() as ask:
        ask("open", "C:\\book.xlsx")
        ask("type", GENERATOR, {"C21": "C:\\book output"})
        yield ask


@pytest.fixture
def output(installed):
    return installed.windows.c / "book output"


def slow_call(count):
    """AIRG_PERCENTILES' arguments for so many scenarios."""
    return [201312, "US", 0.5, 1, None, None, [["count", count]]]


def press(excel, *how):
    pressed = excel("press", *how)
    assert (pressed["held"], pressed["settings_kept"]) == (0, True)
    return pressed


def assert_equals_a_run(excel, book, changes, job, sheet):
    here = Excel(xladdin.run_workbook(edit(book, changes), job).workbook)[sheet]._cells
    there = {(row, column): value for row, column, value in excel("sheet", sheet)}
    assert there == {at: nearly(x) for at, x in here.items()}


def nearly(value):
    return value if isinstance(value, str) else pytest.approx(value, rel=1e-9)


def test_every_function_and_one_server_for_two_workbooks(installed, excel):
    results = excel("calculate", CALLS)["results"]
    for name, arguments in CALLS.items():
        there, here = (np.array(x, object) for x in (results[name], call(name, *arguments)))
        assert there.shape == here.shape, name
        assert list(there.flat) == list(map(nearly, here.flat)), name
    (server,) = installed.servers()
    assert excel("server_folder") == installed.windows.path(installed.python.parent)
    with_another = excel("calculate", {"AIRG_MRP": [201312]}, "D:\\two.xlsx")
    assert (with_another["results"], installed.servers()) == ({"AIRG_MRP": 0.0425}, [server])


@pytest.mark.parametrize(
    ("boxes", "is_skipped"), [(5, True), (2, False)], ids=["wizard", "replace"]
)
def test_only_the_wizard_skips_a_slow_call(excel, boxes, is_skipped):
    parts = [*["EDTBX"] * boxes, "ScrollBar"]
    result = excel("calculate_beside", parts, "AIRG_SIGNIFICANCE", [201312, 77])
    assert ("wizard" in str(result)) == is_skipped
    assert excel("calculate_beside", parts, "AIRG_MRP", [201312]) == 0.0425


def test_esc_stops_a_function_and_the_next_calculation_is_right(excel):
    result, _ = excel("calculate_until_esc", "AIRG_PERCENTILES", slow_call(10**7), 1.5)
    assert "Ctrl+Alt+F9" in result
    time.sleep(2)
    given = slow_call(50)
    (found,) = excel("calculate", {"AIRG_PERCENTILES": given})["results"].values()
    np.testing.assert_allclose(found, call("AIRG_PERCENTILES", *given), rtol=1e-9)


def test_doctor_reads_offices_settings_and_misses_the_launcher(installed):
    key, launcher = r"HKCU\Software\Microsoft\Office\16.0", installed.conf.with_name("launcher.py")
    setting = ("/v", "RequireAddinSig", "/t", "REG_DWORD", "/d", 1, "/f")
    installed.windows.run("reg", "add", rf"{key}\Excel\Security", *setting)
    away = launcher.rename(launcher.with_suffix(".away"))
    try:
        faults = installed.faults(code=2)
    finally:
        away.rename(launcher)
        installed.windows.run("reg", "delete", key, "/f")
    assert faults.keys() == {"Start", "Office"}
    assert "must be signed" in faults["Office"]


def test_generate_reproduces_the_real_run(excel, output):
    excel("type", GENERATOR, {"C3": 201312, "I6": "Subset of 200", "I7": 201403, "I16": 2015})
    assert press(excel, "get_curve")["messages"] == []
    pressed = press(excel, "generate")
    assert (pressed["messages"], pressed["selection"]) == ([], "'Summary'!A1")
    assert real_run.digests_in(output) == real_run.DIGESTS


def test_a_button_asks_before_it_replaces_another_months_files(excel, output):
    excel("type", GENERATOR, {"C3": 202512, "I16": 2016})
    press(excel, "get_curve")
    for answer, is_kept in ((7, True), (6, False)):
        excel("answer", answer)
        (question,) = press(excel, "generate")["messages"]
        assert "replaces the files of 201312" in question
        assert (real_run.digests_in(output) == real_run.DIGESTS) == is_kept


def test_a_folder_as_windows_has_it(installed):
    """It ignores case, hides no name for its dot, and holds a file that is open."""
    script = Path(__file__).parent / "in_wine/folder.py"
    assert json.loads(installed.windows.run(installed.python, script, "C:\\as windows")) == {
        "work folder is hidden": True,
        "runs after two suffixes": 1,
        "warnings": [],
        "left over": [],
        "waited for the scanner": True,
    }


def test_reserve_over_a_filter_equals_a_run(excel, book):
    changes = {"C3": 202512, "I6": "Full set", "I7": None, "I16": 2016, "I12": 40}
    excel("type", GENERATOR, changes | {"I12": 20})
    press(excel, "get_curve")
    press(excel, "reserve")
    excel("filter", "Reserve Contracts", [7, 8, 20])
    excel("type", GENERATOR, changes)
    assert press(excel, "reserve")["messages"] == []
    assert_equals_a_run(excel, book, {GENERATOR: {"I12": 40}}, "reserve", "Reserve Contracts")


def test_a_bad_input_is_selected(excel):
    excel("type", GENERATOR, {"C19": "thirty"})
    pressed = press(excel, "generate")
    excel("type", GENERATOR, {"C19": 30})
    assert pressed["messages"][0].startswith(f"'{GENERATOR}'!C19: \"thirty\" is not a number")
    assert (pressed["selection"], pressed["sheets_kept"]) == (f"'{GENERATOR}'!C19", True)


@pytest.mark.parametrize("stage", ["Generating scenarios", "Writing the results"])
def test_esc_cancels(excel, output, stage):
    excel("type", GENERATOR, {"I12": 10_000 if stage.startswith("Generating") else 40})
    files = contents(output)
    pressed = press(excel, "generate", stage)
    assert (pressed["messages"], pressed["sheets_kept"]) == (CANCELLED, True)
    press(excel, "single_scenario")  # which waits for work that was given up on
    assert contents(output) == files


def test_esc_in_another_program_does_not(excel):
    pressed = press(excel, "generate", "Writing the results", False)
    assert (pressed["tapped"], pressed["messages"]) == (True, [])


def test_help_calls_functions_while_its_button_runs(excel):
    assert press(excel, "help")["messages"] == []
    assert [7, 2, real_run.CURVE[0]] in excel("sheet", "Functions", -1)
    there = {(row - 1, column - 1): x for row, column, x in excel("sheet", valuation.NAME, -1)}
    here = valuation.build().cells
    for cell in valuation.FORMULAS:
        assert there[cell] == nearly(here[cell][0].result), cell


def test_a_handle_is_unknown_after_a_restart(excel):
    ((handle,),) = excel("evaluate", "=SCENARIO_SET(202512,1)")
    asked = {"XLADDIN_GET": [handle, "scenarios"]}
    assert excel("calculate", asked)["results"] == {"XLADDIN_GET": 10_000}
    excel("press", "restart")
    assert "Ctrl+Alt+F9" in excel("calculate", asked)["results"]["XLADDIN_GET"]


def test_python_has_gone_once_the_addin_closes(installed, excel):
    servers = installed.servers()
    excel("close_addin")
    assert (len(servers), psutil.wait_procs(servers, 60)[1]) == (1, [])


def test_settings_come_back_when_python_is_killed_in_a_write(installed, excel):
    pressed = excel("press", "get_curve", None, True, True)
    assert pressed["settings_kept"]
    assert "Do not use the results" in pressed["messages"][0]
    assert excel("press", "get_curve")["messages"] == []


def ways_to_fail(installed):
    """Each is what to use as Python, whether Excel cannot see it, and words of the cause."""
    no_xladdin = installed.broken_python("bare", [installed.library, "."])
    return {
        "missing": ("C:\\gone\\python.exe", False, "does not exist"),
        "without its library": (installed.broken_python("empty", []), False, "too soon to say"),
        "without xladdin": (no_xladdin, False, "No module named 'xladdin'"),
        "unreachable": (None, True, "Microsoft Store"),
    }


def test_a_python_that_will_not_start_is_tried_once(installed, excel):
    for python, unreachable, words in ways_to_fail(installed).values():
        excel("press", "restart")
        excel("use_python", python, unreachable)
        answer = excel("calculate", CALLS)
        assert answer["asked_dll"] == int(words != "does not exist")
        (reason,) = set(answer["results"].values())
        assert words in reason
        assert "xladdin run" in reason
    excel("use_python", None)
    excel("press", "restart")
    assert excel("calculate", {"AIRG_MRP": [201312]})["results"] == {"AIRG_MRP": 0.0425}
