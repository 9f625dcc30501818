import os
import threading

import pytest

from tests.support.books import GENERATOR
from tests.support.commands import contents
from xladdin.excel.ribbon import escape
from xladdin.jobs.generate import job

CANCELLED = "Cancelled. Nothing was changed."


@pytest.fixture
def keyboard(monkeypatch):
    """Set it to hold Esc down in this Excel."""
    down = threading.Event()
    monkeypatch.setattr(escape, "is_down_in", lambda excel: down.is_set() and excel == os.getpid())
    return down


def press_at(excel, keyboard, call, words="", times=1):
    def watch(*_):
        if sum(words in str(value) for value in excel.calls(call)) == times:
            keyboard.set()

    excel.app._on_call = watch


def settle(excel, keyboard):
    """A button that computes waits for whatever work was given up on."""
    keyboard.clear()
    excel.app._on_call = lambda *_: None
    assert excel.press("single_scenario") is None


@pytest.mark.parametrize(
    ("button", "stage"),
    [
        ("generate", "Generating scenarios"),
        ("reserve", "Generating scenarios"),
        ("quick_estimate", "Simulating"),
        ("reduce", "Generating scenarios"),
        ("price", "Fitting the rule"),
        ("self_test", "Ranking scenarios"),
        ("self_test", "Trying each worksheet function"),
        ("new_workbook", "New workbook"),
    ],
)
@pytest.mark.slow
def test_each_long_button_can_be_cancelled(excel, documents, keyboard, button, stage):
    documents.mkdir()
    press_at(excel, keyboard, "set StatusBar", stage)
    excel.fails(button, CANCELLED)
    settle(excel, keyboard)
    assert contents(documents) == {}


@pytest.mark.parametrize("write", [1, 12])
def test_esc_while_the_sheets_are_written_takes_them_back(after_a_run, keyboard, write):
    press_at(after_a_run, keyboard, "set Value", times=write)
    after_a_run.fails("generate", CANCELLED)


@pytest.mark.slow
def test_esc_while_the_examples_are_entered(excel, tmp_path, monkeypatch, keyboard):
    monkeypatch.setattr("xladdin.excel.ribbon.actions.cache_folder", lambda: tmp_path)
    press_at(excel, keyboard, "set Formula2", times=2)
    excel.fails("help", CANCELLED)


def test_work_that_reports_no_progress_is_given_up_on(excel, documents, keyboard, monkeypatch):
    """As compiling is. The button returns first, and the work then stops and tidies up."""
    returned, run_blocks, waits = threading.Event(), job.run_blocks, []

    def stuck(*arguments):
        keyboard.set()
        waits.append(returned.wait(60))
        return run_blocks(*arguments)

    monkeypatch.setattr(job, "run_blocks", stuck)
    documents.mkdir()
    excel[GENERATOR]._type(I12=3, C19=1)
    excel.fails("generate", CANCELLED)
    returned.set()
    settle(excel, keyboard)
    assert waits == [True]
    assert contents(documents) == {}


def test_a_tap_during_a_long_call_to_excel_is_not_missed(excel, monkeypatch):
    tapped, seen = threading.Event(), threading.Event()

    def is_down_in(_):
        if down := tapped.is_set() and not seen.is_set():
            seen.set()
        return down

    def slow_read(call, _):
        if call == "Value" and not tapped.is_set():
            tapped.set()
            assert seen.wait(60)

    monkeypatch.setattr(escape, "is_down_in", is_down_in)
    excel.app._on_call = slow_read
    excel.fails("generate", CANCELLED)
