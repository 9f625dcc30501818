"""The add-in under Wine: failing to start, and Esc. Run: python -m tests.benchmarks.wine"""

import tempfile
from pathlib import Path

import xladdin
from tests.benchmarks.measure import show, show_machine
from tests.installer.installed import build_setup, installed_under_wine
from tests.installer.test_addin import CALLS, ways_to_fail


def measure(installed):
    xladdin.new_workbook(book := installed.windows.c / "benchmark.xlsx")
    with installed.excel() as excel:
        started = excel("calculate", {"AIRG_MRP": [201312]})["seconds"]
        show("Starting a sound Python", f"{started:.1f} s")
        excel("open", installed.windows.path(book))
        for button in ("generate", "reserve"):
            waited = excel("press", button, "Generating scenarios")["seconds"]
            show(f"Wait after Esc: {button}", f"{waited:.2f} s", "about 1 s", waited < 1.2)
        for name, (python, unreachable, _) in ways_to_fail(installed).items():
            excel("press", "restart")
            excel("use_python", python, unreachable)
            waited = excel("calculate", CALLS)["seconds"]
            show(f"Sixteen calls, Python {name}", f"{waited:.1f} s", "seconds", waited < 30)


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        setup = build_setup(Path(scratch))
        with installed_under_wine(setup, Path(scratch, "prefix")) as made:
            measure(made)
