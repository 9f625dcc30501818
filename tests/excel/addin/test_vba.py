import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, NOTHING, VBAErrorValue

from tests.support import com_server
from tests.support.vba import ADDIN, CONF, PYTHON, Thing, Vba, cells, from_vba, to_vba
from xladdin.excel.functions import FUNCTIONS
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
def test_each_button_reaches_its_action(vba, ribbon, monkeypatch, name):
    vba.chosen = CHOSEN.replace("😀", "")  # the interpreter's strings are not UTF-16
    click(vba, ribbon, name)
    caller, statement = vba.executed
    assert caller == ("xlwings._xlwindows", "BOOK_CALLER", vba.globals["activeworkbook"])
    assert pressed(statement, monkeypatch) == (
        name,
        vba.chosen if buttons.BUTTONS[name].asks_for else "",
    )
    assert vba.messages == []


def test_on_a_mac_a_button_goes_through_applescript_and_functions_say_no(
    addin, ribbon, monkeypatch
):
    vba = Vba(addin, mac=True)
    click(vba, ribbon, "generate")
    path, python, statement, book, *_ = vba.executed[0].split("|")
    assert (path, python, book) == ("false;", f'"{PYTHON}" -P', "Book1.xlsx")
    assert pressed(statement, monkeypatch) == ("generate", "")
    assert vba.run("AIRG_MRP", 201312.0) == VALUE_ERROR
    assert "Excel for Windows" in vba.run("XLADDIN_WHY", cells(VALUE_ERROR))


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
    assert command.startswith(f'cmd.exe  /K ""{PYTHON}" -B -P -c "')
    assert 'prepare_sys_path(\\"false\\")' in command


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
@pytest.mark.parametrize("form", [to_vba, cells], ids=["constants", "ranges"])
def test_each_wrapper_reaches_its_function(vba, function, form):
    given = function.example.arguments
    result = vba.run(function.name, *map(form, given))
    missing = [None] * (len(function.arguments) - len(given))
    assert vba.called == [(function.name, (*map(com_server.as_com, given), *missing))]
    assert from_vba(result) == com_server.as_com(com_server.call(function.name, *given))


def test_a_python_failure_is_an_excel_error_with_a_reason_for_each_cell(vba):
    for address, start in (("B1", 201399), ("B1", 201313), ("B2", VBAErrorValue(2042))):
        vba.application.members["caller"] = cells(None, address)
        assert vba.run("AIRG_MRP", cells(start)) == VALUE_ERROR
    assert vba.run("XLADDIN_WHY", cells(VALUE_ERROR, "B1")).startswith(
        "start: 201313 is not a month"
    )
    assert "is an Excel error" in vba.run("XLADDIN_WHY", cells(VALUE_ERROR, "B2"))
    assert "No xladdin function has failed" in vba.run("XLADDIN_WHY", cells(VALUE_ERROR, "B3"))
    assert vba.run("XLADDIN_WHY", cells(0.04, "B1")) == ""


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
        (lambda vba: setattr(vba, "dll_loads", False), "Could not load xlwings64-0.37.8.dll"),
        (
            lambda vba: vba.python.members.update(exec=server_gone, calludf=server_gone),
            "remote server",
        ),
    ],
)
def test_a_broken_installation_is_named(vba, ribbon, fault, message):
    fault(vba)
    click(vba, ribbon, "generate")
    assert message in vba.messages[0]
    assert vba.run("AIRG_MRP", 201312.0) == VALUE_ERROR
    assert message in vba.run("XLADDIN_WHY", cells(VALUE_ERROR))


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
