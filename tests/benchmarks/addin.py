"""Calls to Excel, the cost of a function, and the wait after Esc.

Run: python -m tests.benchmarks.addin
"""

import itertools
import os
import tempfile
import time
from pathlib import Path

import xladdin
from tests.benchmarks.measure import seconds, show, show_machine
from tests.support.books import GENERATOR
from tests.support.com_server import call
from tests.support.ribbon import Excel
from xladdin.excel.ribbon import escape


def calls_to_excel(folder):
    os.environ["XLADDIN_DOCUMENTS_DIR"] = str(folder)
    xladdin.new_workbook(folder / "book.xlsx")
    for count in (2, 20, 200):
        excel = Excel(folder / "book.xlsx")
        excel[GENERATOR]._type(I12=count, C33="Yes")
        excel.press("generate")
        progress = len(excel.calls("set StatusBar"))
        moves = len(excel.calls("Value") + excel.calls("Value2") + excel.calls("set Value"))
        figure = f"{len(excel.app._calls) - progress:,}; {moves} move data"
        show(f"Generate, {count * 361:,} rows of UST: calls, less progress", figure)


def waits_after_esc(folder):
    """Esc is pressed at each of these moments of a run, until the run is over before it."""
    for button in ("generate", "reserve", "reduce", "price", "quick_estimate", "self_test"):
        excel, waits = Excel(folder / "book.xlsx"), []
        for delay in (0.1 * 1.6**step for step in itertools.count()):
            pressed = time.perf_counter() + delay
            escape.is_down_in = lambda _, pressed=pressed: time.perf_counter() > pressed
            if not str(excel.press(button)).startswith("Cancelled"):
                break
            waits.append(time.perf_counter() - pressed)
        figure = f"{max(waits):.2f} s of {len(waits)} tries"
        show(f"Longest wait after Esc: {button}", figure, "about 1 s", max(waits) < 1.2)


def functions():
    numbers = itertools.count(1)
    full = seconds(lambda: xladdin.generate(202512, funds=False), 15)
    fresh = seconds(lambda: call("AIRG_SCENARIO", 202512, next(numbers)), 200)
    cached = seconds(lambda: call("AIRG_SCENARIO", 202512, 1), 200)
    show("10,000 scenarios in memory, rates alone", f"{full * 1e3:.0f} ms")
    figure = f"{fresh * 1e3:.2f} ms, {fresh / full:.1%}"
    show("AIRG_SCENARIO, a new scenario", figure, "5%", fresh / full < 0.05)
    show("AIRG_SCENARIO, repeated", f"{cached * 1e3:.3f} ms")


if __name__ == "__main__":
    show_machine()
    functions()
    with tempfile.TemporaryDirectory() as scratch:
        calls_to_excel(Path(scratch))
        waits_after_esc(Path(scratch))
