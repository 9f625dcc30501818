import re

import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, NOTHING, VBAErrorValue, VBAInt

from tests.support import com_server
from tests.support.excel_model import MANUAL
from tests.support.vba import (
    ADDIN,
    CONF,
    LAUNCHER,
    PYTHON,
    Thing,
    Vba,
    argument,
    cells,
    from_vba,
    to_vba,
)
from xladdin.excel.functions import FUNCTIONS
from xladdin.excel.functions.declaration import Called
from xladdin.excel.ribbon import buttons

VALUE_ERROR = VBAErrorValue(2015)
CHOSEN = 'C:\\données\\it\'s "汉" 😀 $(x).xls'


@pytest.fixture
def vba(addin):
    return Vba(addin)


def click(vba, ribbon, name):
    (button,) = (item for item in ribbon.findall(".//{*}button") if item.get("id") == name)
    vba.run(button.get("onAction"), Thing("IRibbonControl", ID=name, Tag=button.get("tag", "")))


def pressed(statement, monkeypatch):
    """Run what VBA sent, as far as the press of a button."""
    seen = []
    monkeypatch.setattr(buttons, "press", lambda *arguments: seen.append(arguments))
    exec(statement, {})
    ((name, path),) = seen
    return name, bytes.fromhex(path).decode("utf-16-be")


@pytest.mark.parametrize("name", [name for name in buttons.BUTTONS if name != "restart"])
def test_each_button_reaches_its_action(vba, ribbon, name):
    vba.chosen = CHOSEN
    click(vba, ribbon, name)
    chosen = CHOSEN if buttons.BUTTONS[name].asks_for else ""
    assert vba.executed == [(name, chosen, vba.globals["activeworkbook"], False)]
    assert vba.messages == []


@pytest.mark.parametrize(("failed", "icon"), [(False, 64), (True, 48)])
def test_vba_shows_the_closing_message(vba, failed, icon):
    vba.reply = ["Said by Python", failed]
    vba.click("generate")
    assert vba.messages == ["Said by Python"]
    assert icon in vba.interpreter.dialogs[0]


@pytest.mark.parametrize(("answer", "presses"), [(6, [False, True]), (7, [False])])
def test_a_question_is_put_with_no_as_its_default(vba, monkeypatch, answer, presses):
    def press(button, chosen, book, is_agreed):
        pressed.append(is_agreed)
        return to_vba(["", 0] if is_agreed else ["Go on?", int(buttons.Outcome.ASKS)])

    pressed, shown = [], []
    vba.python.members["press"] = press
    monkeypatch.setattr(
        vba.interpreter, "show_message", lambda *box: shown.append(box) or VBAInt(answer, "Long")
    )
    vba.click("generate")
    assert pressed == presses
    assert shown == [("Go on?", 32 + 4 + 256, "xladdin")]


def test_esc_cannot_open_vbas_own_dialog(vba):
    vba.python.members["press"] = lambda *_: to_vba(
        [str(vba.application.members["enablecancelkey"]), False]
    )
    vba.click("generate")
    assert vba.messages == ["0"]


def leave_held(app):
    app.Calculation, app.StatusBar = MANUAL, "xladdin: Writing the results"
    app.ScreenUpdating = app.EnableEvents = app.DisplayAlerts = False


@pytest.mark.parametrize(
    "theirs", [{}, {"Calculation": 2, "StatusBar": "Mine", "EnableEvents": False}]
)
def test_settings_come_back_when_python_dies_in_a_write(vba, theirs):
    vars(vba.app).update(theirs)
    before = vba.app._settings()
    vba.python.members["press"] = lambda *_: leave_held(vba.app) or server_gone()
    vba.click("generate")
    assert vba.app._settings() == before
    assert "Do not use the results" in vba.messages[0]
    vba.click("restart")
    assert vba.app._settings() == before


@pytest.mark.parametrize(
    "then", [lambda vba: vba.run("xlwings.CleanUp"), lambda vba: vba.click("restart")]
)
def test_settings_come_back_on_a_mac(addin, then):
    vba = Vba(addin, mac=True)
    before = vba.app._settings()
    vba.click("generate")
    leave_held(vba.app)
    then(vba)
    assert vba.app._settings() == before


def test_protected_view_asks_for_enable_editing(vba):
    vba.globals["activeworkbook"] = NOTHING
    vba.application.members["activeprotectedviewwindow"] = Thing()
    vba.click("generate")
    assert "Press Enable Editing" in vba.messages[0]
    assert (vba.globals["activeworkbook"], vba.started) == (NOTHING, [])


def test_python_stops_when_the_addin_closes_if_it_was_started(vba):
    vba.run("Events.Workbook_BeforeClose", False)
    assert vba.started == []
    vba.run("AIRG_MRP", 201312.0)
    vba.run("Events.Workbook_BeforeClose", False)
    assert [mode for _, mode in vba.started] == [1, -1]


def test_on_a_mac_a_button_goes_through_applescript_and_functions_say_no(
    addin, ribbon, monkeypatch
):
    vba = Vba(addin, mac=True)
    vba.chosen = CHOSEN.replace("😀", "")  # the interpreter's strings are not UTF-16
    vba.files.remove(PYTHON)  # the sandbox hides it
    click(vba, ribbon, "import_airg")
    path, python, statement, book, *_ = vba.executed[0].split("|")
    assert (path, python, book) == ("false;", f'"{PYTHON}" -P', "Book1.xlsx")
    assert pressed(statement, monkeypatch) == ("import_airg", vba.chosen)
    assert vba.run("AIRG_MRP", 201312.0) == VALUE_ERROR
    assert "Excel for Windows" in vba.why("=AIRG_MRP(1)")


def test_cancelling_the_file_dialog_does_nothing(vba, ribbon):
    click(vba, ribbon, "import_airg")
    assert vba.started == vba.messages == []


def test_a_button_works_with_no_workbook_open(vba, ribbon):
    vba.globals["activeworkbook"] = NOTHING
    click(vba, ribbon, "new_workbook")
    assert vba.executed[0][2].members["name"] == "Book2"


def test_one_python_serves_every_workbook_and_restart_stops_it(vba, ribbon):
    # These workbooks have no members, so any look at a name, a path or a sheet would fail.
    for action in ("generate", "help", "restart"):
        vba.globals["activeworkbook"] = Thing()
        click(vba, ribbon, action)
    ((command,), modes) = ({call[0] for call in vba.started}, [call[1] for call in vba.started])
    assert (set(modes[:-1]), modes[-1]) == ({1}, -1)
    assert re.fullmatch(
        re.escape(f'"{PYTHON}" -B -P "{LAUNCHER}" "')
        + r'.*\.log" xladdin.excel.server \$\(CLSID\) 0',
        command,
    )


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
@pytest.mark.parametrize("form", [argument, cells], ids=["constants", "ranges"])
def test_each_wrapper_reaches_its_function(vba, function, form):
    given = [x.result()[0][0] if isinstance(x, Called) else x for x in function.example.arguments]
    result = vba.run(function.name, *map(form, given))
    missing = [None] * (len(function.arguments) - len(given))
    assert vba.called == [(function.name, (*map(com_server.as_com, given), *missing))]
    assert from_vba(result) == com_server.as_com(com_server.call(function.name, *given))


def test_a_python_failure_is_an_excel_error_with_a_reason_for_each_cell(vba):
    for address, start in (("B1", 201399), ("B1", 201313), ("B2", VBAErrorValue(2042))):
        vba.application.members["caller"] = cells(None, address)
        assert vba.run("AIRG_MRP", cells(start)) == VALUE_ERROR
    assert vba.why("=AIRG_MRP(A1)", "B1").startswith("start: 201313 is not a month")
    assert "is an Excel error" in vba.why("=AIRG_MRP(A1)", "B2")
    assert "no record" in vba.why("=AIRG_MRP(A1)", "B3")


def test_a_whole_column_stops_at_the_used_range_and_two_areas_are_refused(vba):
    assert vba.run("RISK_VAR", cells([[None], [1], [2], [99]], rows=2**20), 0.9) == 2
    assert vba.run("RISK_VAR", cells([[1]], areas=2), 0.9) == VALUE_ERROR


def server_gone(*_):
    raise VBARuntimeError(462, "The remote server machine does not exist or is unavailable")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda vba: vba.files.remove(CONF), f"{CONF} does not set INTERPRETER_WIN"),
        (lambda vba: vba.files.remove(PYTHON), f"{PYTHON}, named in {CONF}, does not exist"),
        (lambda vba: vba.files.remove(PYTHON), "on this computer: a roaming profile"),
        (lambda vba: vba.files.remove(LAUNCHER), f"{LAUNCHER} does not exist"),
        (lambda vba: setattr(vba, "dll_loads", False), "Could not load xlwings64-0.37.8.dll"),
        (
            lambda vba: vba.python.members.update(press=server_gone, calculate=server_gone),
            "remote server",
        ),
    ],
)
def test_a_broken_installation_is_named(vba, ribbon, fault, message):
    fault(vba)
    click(vba, ribbon, "generate")
    assert message in vba.messages[0]
    assert vba.run("AIRG_MRP", 201312.0) == VALUE_ERROR
    assert message in vba.why("=AIRG_MRP(1)")


def test_a_python_that_will_not_start_is_tried_once_until_restart(vba):
    def exits(command, mode):
        vba.started.append(int(mode))
        raise VBARuntimeError(1, "Python process exited before it was possible to create...")

    vba.globals["windows"].members.update(activate=exits, readfile=lambda _: "No module named x")
    for function in FUNCTIONS.values():
        assert vba.run(function.name, *map(argument, function.example.arguments)) == VALUE_ERROR
    vba.click("generate")
    assert vba.started == [1]
    for told in (vba.messages[0], vba.why("=AIRG_MRP(1)")):
        assert "No module named x" in told
        assert "xladdin run" in told
    vba.globals["windows"].members["activate"] = vba._activate
    vba.click("restart")
    assert vba.run("AIRG_MRP", 201312.0) == 0.0425


def test_a_python_that_has_died_is_replaced_under_a_new_class_id(vba):
    assert vba.run("AIRG_MRP", 201312.0) == 0.0425
    ((old, _),) = vba.started

    def activate(command, mode):
        return server_gone() if (command, mode) == (old, 1) else vba._activate(command, mode)

    vba.globals["windows"].members["activate"] = activate
    assert vba.run("AIRG_MRP", 201312.0) == 0.0425
    assert [(command == old, mode) for command, mode in vba.started[1:]] == [(True, -1), (False, 1)]


def test_the_cause_outlives_a_long_traceback_and_fits_a_message_box(vba):
    def raises(*_):
        raise VBARuntimeError(1, "OSError: the cause\n" + "  File 'x.py', line 1\n" * 200)

    vba.python.members["press"] = raises
    vba.click("generate")
    assert "OSError: the cause" in vba.messages[0]
    assert len(vba.messages[0]) < 1000


@pytest.mark.parametrize(
    ("weights", "calculated"),
    [
        (cells(None, formulas=[(1, 1)]), False),
        (cells([[1], [None]], formulas=[(2, 1)]), False),
        (cells([[None], [None]], formulas=[(1, 1), (2, 1)]), False),
        (cells([[1], [1]], formulas=[(1, 1), (2, 1)]), True),
        (cells([[1], [1], [None]], formulas=[(1, 1)]), True),
        (cells(None), True),
    ],
)
def test_an_argument_that_is_not_yet_calculated_is_not_taken_for_a_blank(vba, weights, calculated):
    result = vba.run("RISK_VAR", cells([[1], [2]]), 0.9, weights)
    assert bool(vba.called) == calculated
    assert calculated or result == VALUE_ERROR


def test_wizard_help_is_set_once_a_workbook_shows_and_starts_no_python(vba):
    book, vba.globals["activeworkbook"] = vba.globals["activeworkbook"], NOTHING
    vba.run("Events.Workbook_Open")
    assert vba.described == {}
    vba.globals["activeworkbook"] = book
    vba.run("Events.Host_WorkbookActivate", book)
    for name, function in FUNCTIONS.items():
        assert vba.described[name]["description"] == function.help
        assert vba.described[name]["argumentdescriptions"] == tuple(
            a.help for a in function.arguments
        )
    assert vba.started == []


def test_links_to_another_users_addin_are_mended(vba):
    changed = []
    theirs = ["D:\\Other\\XLADDIN.xlam", "https://example.com/a/xladdin.xlam"]
    links = to_vba([*theirs, ADDIN, "D:\\data.xlsx", "D:\\not xladdin.xlam"])
    book = Thing(
        "Workbook", LinkSources=lambda _: links, ChangeLink=lambda *to: changed.append(to[:2])
    )
    vba.run("Events.Host_WorkbookOpen", book)
    vba.run("Events.Host_WorkbookOpen", Thing("Workbook", LinkSources=lambda _: EMPTY))
    assert changed == [(link, ADDIN) for link in theirs]
