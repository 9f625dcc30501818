"""Functions in cells, from the built VBA to the engine: waiting, Esc, the wizard and reasons."""

import os
import threading
from types import SimpleNamespace

import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, VBAErrorValue

from tests.support import com_server, pywin32
from tests.support.vba import Vba, argument, cells, from_vba
from xladdin.excel import wizard
from xladdin.excel.functions import FUNCTIONS, calls
from xladdin.excel.functions.declaration import call_context
from xladdin.excel.ribbon import escape

VALUE_ERROR = VBAErrorValue(2015)
SLOW, IN_CELL = ("AIRG_SIGNIFICANCE", 201312.0, 1389.0), "=AIRG_SIGNIFICANCE(201312,1389)"
RIGHT = pytest.approx(12.3159887)
WIZARD = ("bosa_sdm_XL9", *["EDTBX"] * 5, "ScrollBar", "Button")


@pytest.fixture
def vba(addin, monkeypatch):
    monkeypatch.setattr(pywin32.server(), "_calls", calls.Calls())
    monkeypatch.setattr(calls, "_SECONDS_A_WAIT", 0.03)
    return Vba(addin)


@pytest.fixture
def clock(monkeypatch):
    """It moves a little at each look, and by whatever is added to `now`."""

    def monotonic():
        clock.now += 0.01
        return clock.now

    clock = SimpleNamespace(now=0, monotonic=monotonic)
    monkeypatch.setattr(calls, "time", clock)
    return clock


def show(monkeypatch, classes, process=None, is_visible=True):
    """A window of the first class, with children of the others."""
    gui = SimpleNamespace(
        EnumWindows=lambda tell, extra: tell(0, extra),
        EnumChildWindows=lambda _, tell, extra: [tell(n, extra) for n in range(1, len(classes))],
        GetClassName=classes.__getitem__,
        IsWindowVisible=lambda _: is_visible,
    )
    processes = SimpleNamespace(GetWindowThreadProcessId=lambda _: (0, process or os.getpid()))
    monkeypatch.setattr(wizard, "_windows_api", lambda: (gui, processes))


@pytest.mark.parametrize(
    "window",
    [
        {"classes": ("XLMAIN",)},
        {"classes": ("bosa_sdm_XL9", "EDTBX", "EDTBX")},
        {"classes": WIZARD, "process": 1},
        {"classes": WIZARD, "is_visible": False},
        {"classes": ()},
    ],
    ids=["none", "Replace", "another Excel's", "hidden", "closing"],
)
def test_functions_are_calculated_as_a_workbook_opens(vba, monkeypatch, window):
    show(monkeypatch, **window)
    with vba.opening_a_workbook():
        assert (vba.run("AIRG_MRP", 201312.0), vba.run(*SLOW)) == (0.0425, RIGHT)


def test_the_wizard_skips_only_a_slow_call_that_is_not_cached(vba, monkeypatch):
    show(monkeypatch, WIZARD)
    vba.is_toolbar_off = True
    assert (vba.run("AIRG_MRP", 201312.0), vba.run(*SLOW)) == (0.0425, VALUE_ERROR)
    assert "wizard" in vba.why(IN_CELL)
    vba.is_toolbar_off = False
    assert vba.run(*SLOW) == RIGHT
    vba.is_toolbar_off = True
    assert vba.run(*SLOW) == RIGHT


@pytest.fixture
def held_up(vba, monkeypatch):
    """The slow function reports its progress until `go` is set. `waits` counts VBA's."""
    function, wait = FUNCTIONS[SLOW[0]], vba.python.members["wait"]
    state = SimpleNamespace(go=threading.Event(), ended=threading.Event(), waits=0, at_third=None)

    def body(real=function.body, **given):
        try:
            while not state.go.wait(0.005):
                call_context().progress("", 0, 1)
            return real(**given)
        finally:
            state.ended.set()

    def counted(*given):
        state.waits += 1
        if state.waits == 3:
            state.at_third()
        return wait(*given)

    monkeypatch.setitem(vars(function), "body", body)
    vba.python.members["wait"] = counted
    yield state
    state.go.set()


def test_a_slow_call_is_waited_for_a_little_at_a_time(vba, held_up):
    held_up.at_third = held_up.go.set
    assert vba.run(*SLOW) == RIGHT
    assert (len(vba.called), held_up.waits >= 3) == (1, True)


@pytest.mark.parametrize("who", ["Python", "VBA"])
def test_esc_stops_it_and_the_slow_calls_that_follow(vba, held_up, clock, monkeypatch, who):
    def press():
        if who == "VBA":
            assert int(vba.application.members["enablecancelkey"]) == 2
            raise VBARuntimeError(18, "User interrupt occurred")
        taps.append(True)

    held_up.at_third, taps = press, []
    monkeypatch.setattr(escape, "is_down_in", lambda excel: bool(taps) and taps.pop())
    assert vba.run(*SLOW) == VALUE_ERROR
    assert "Ctrl+Alt+F9" in vba.why(IN_CELL)
    assert held_up.ended.wait(30)
    held_up.go.set()
    for _ in range(3):
        clock.now += 1.5
        assert (vba.run(*SLOW), vba.run("AIRG_MRP", 201312.0)) == (VALUE_ERROR, 0.0425)
    clock.now += 2
    assert (vba.run(*SLOW), vba.why(IN_CELL)) == (RIGHT, "")


def test_a_1904_workbook_has_its_own_dates_and_its_own_cache(vba):
    def mrp(serial, from_1904):
        vba.application.members["caller"] = cells(None, from_1904=from_1904)
        return vba.run("AIRG_MRP", float(serial))

    end_of_2025 = 46022
    assert [mrp(end_of_2025 - 1462, each) for each in (False, True)] == [0.0325, 0.04]


def test_a_1904_workbooks_birth_dates():
    def reserve(born, from_1904):
        block = [
            ["id", "sex", "birth_date", "benefit", "guarantee", "US"],
            ["A", "M", born, "rop", 2, 1],
        ]
        given = block, [["mortality", "iam2012"]], 202512, *[None] * 4, [["count", 20]]
        return com_server.call("GMDB_RESERVE", *given, from_1904=from_1904)

    assert reserve(20000, False) == reserve(20000 - 1462, True) > 1


def test_a_nested_call_keeps_its_cause_and_a_success_clears_only_its_own(vba):
    formula = "=RISK_VAR(AIRG_MRP(A1),0.5)"
    assert vba.run("RISK_VAR", vba.run("AIRG_MRP", 201313.0), 0.5) == VALUE_ERROR
    first, second = vba.why(formula).splitlines()
    assert first.startswith("AIRG_MRP: start: 201313 is not a month")
    assert second.startswith("RISK_VAR: outcomes")
    assert vba.why("=risk_var(B1,0.5)").startswith("outcomes")
    assert "no record" in vba.why("=1/0")
    vba.run("AIRG_MRP", 201312.0)
    assert vba.why(formula) == second
    vba.run("RISK_VAR", 1.0, 0.5)
    assert vba.why(formula) == ""


def test_notes_come_with_a_cached_result_and_from_any_cell_of_a_spill(vba):
    given = (202612.0, 1.0, 1.0, argument(com_server.call("AIRG_CURVE", 202512)))
    for address in ("A1", "B1"):
        vba.application.members["caller"] = cells(None, address)
        assert len(from_vba(vba.run("AIRG_SCENARIO", *given))) == 13
    spilled = cells(None, "C4")
    spilled.members["spillparent"] = cells(None, "B1", formula="=AIRG_SCENARIO()")
    said = "curve: This is the curve of 202512, and the start month is 202612."
    assert vba.why("=AIRG_SCENARIO()") == vba.run("XLADDIN_WHY", spilled) == said


def test_a_lookup_of_a_blank_is_a_blank_only_where_the_argument_is_optional(vba):
    assert vba.run("RISK_VAR", cells([[1], [2]]), 0.9, EMPTY) == 2
    assert vba.run("RISK_VAR", cells([[1], [2]]), EMPTY) == VALUE_ERROR
    assert len(vba.called) == 1


def test_only_the_first_call_reads_the_settings_and_each_asks_the_dll(vba):
    vba.run("AIRG_MRP", 201312.0)
    read = vba.settings_read
    vba.run("AIRG_MRP", 201412.0)
    assert (vba.settings_read, len(vba.started)) == (read, 2)
    vba.click("restart")
    vba.run("AIRG_MRP", 201312.0)
    assert vba.settings_read == 2 * read


def test_the_released_addin_still_gets_its_answers():
    def old_call(*given):
        return pywin32.server().CallUDF("xladdin.excel.udfs", "AIRG_MRP", given)

    assert old_call(201312.0, None) == 0.0425
    assert old_call(201313.0).startswith("#XLADDIN start: 201313 is not a month")
