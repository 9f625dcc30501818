import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from nbformat import v4

import xladdin
from tests.support.notebooks import outputs_of

# A job that takes as long as it is told to, whatever the machine's speed.
PREAMBLE = """\
import logging, threading, time
import xladdin
from xladdin.api.calling import calling

def job(seconds, progress=None, notice=None):
    with calling(progress=progress) as context:
        context.progress("Working", 0, 2)
        time.sleep(seconds)
        context.progress("Working", 1, 2)
        if notice:
            logging.getLogger("xladdin").warning(notice)
"""
AT_ONCE = "xladdin.api.progress.QUIET = 0\n"
ERASE_LINE, SHOW_CURSOR = "\x1b[2K", "\x1b[?25h"


@pytest.fixture(scope="module", autouse=True)
def compiled(scenarios):
    """So that no other process has to say that it is compiling."""


def in_a_terminal(program):
    """What a program writes to a real terminal, which is its standard error alone."""
    ours, theirs = os.openpty()
    command, shown = [sys.executable, "-c", PREAMBLE + program], b""
    environment = os.environ | {"TERM": "xterm", "PYTHONUTF8": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as run:
        os.close(theirs)
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while more := os.read(ours, 4096):
                shown += more
        assert run.stdout.read() == b""
    os.close(ours)
    return shown.decode()


def test_a_long_call_shows_a_bar_and_erases_it():
    shown = in_a_terminal("job(1.1, notice='Compiling')")
    assert "Working" in shown
    assert "50%" in shown
    assert shown.count(f"{ERASE_LINE}Compiling\r\n") == shown.count("Compiling") == 1
    assert SHOW_CURSOR in shown
    assert shown.endswith(ERASE_LINE)


def test_a_public_function_shows_its_stages():
    assert "Generating" in in_a_terminal(AT_ONCE + "xladdin.generate(202512, years=1, count=5)")


@pytest.mark.parametrize(
    "program",
    [
        "job(0)",
        AT_ONCE + "job(0, progress=False)",
        AT_ONCE + "job(0, progress=lambda *_: None)",
        AT_ONCE + "threading.Thread(target=job, args=[0]).start()",
    ],
)
def test_nothing_is_shown(program):
    assert in_a_terminal(program) == ""


@pytest.mark.parametrize(
    "logs", ["", "logging.basicConfig()", "logging.basicConfig(filename=os.devnull)"]
)
def test_a_notice_is_seen_once_however_the_caller_logs(logs):
    assert in_a_terminal(f"import os\n{logs}\njob(0, notice='Compiling')").count("Compiling") == 1


def test_a_failure_erases_the_bar_before_its_traceback():
    bar, _, traceback = in_a_terminal(AT_ONCE + "job('soon')").partition("Traceback")
    assert "Working" in bar
    assert bar.endswith(ERASE_LINE)
    assert "TypeError" in traceback


def test_a_pipe_gets_no_bar_even_when_colour_is_forced():
    command = [sys.executable, "-c", PREAMBLE + AT_ONCE + "job(0)"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"FORCE_COLOR": "1"})
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_a_caller_may_have_no_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert len(xladdin.generate(202512, years=1, count=5)) == 5


def test_a_callers_own_function_is_told_the_progress():
    told = []
    xladdin.generate(202512, years=1, count=5, progress=lambda *each: told.append(each[1:]))
    assert (told[0], told[-1]) == ((0, 5), (5, 5))


def left_on_screen(text):
    """The lines that remain once each carriage return has let later text overwrite earlier."""
    lines = []
    for line in text.split("\n"):
        lines.append("")
        for part in line.split("\r"):
            lines[-1] = part + lines[-1][len(part) :]
    return [line.strip() for line in lines if line.strip()]


@pytest.mark.slow
def test_a_notebook_shows_a_bar_without_widgets_and_erases_it():
    no_widgets = "import sys; sys.modules['ipywidgets'] = None\n"
    cells = no_widgets + PREAMBLE, "job(0)", "job(1.1, False)", "job(1.1)", "job(1.1, None, 'Wait')"
    notebook = v4.new_notebook(cells=[v4.new_code_cell(cell) for cell in cells])
    *quiet, plain, noticed = outputs_of(notebook, Path(xladdin.__file__).parents[1])
    assert quiet == [[], [], []]
    for outputs, left in ((plain, []), (noticed, ["Wait"])):
        assert {output.name for output in outputs} == {"stderr"}
        text = "".join(output.text for output in outputs)
        assert "\rWorking ━" in text
        assert "50%" in text
        assert left_on_screen(text) == left
