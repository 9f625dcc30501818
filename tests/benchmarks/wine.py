"""The add-in under Wine: the cost of a call, Esc, and failing to start.

Run: python -m tests.benchmarks.wine COMMIT, to time calls beside those of that commit's add-in.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import xladdin
from tests.benchmarks.measure import show, show_machine
from tests.benchmarks.release import source_of
from tests.installer.installed import build_setup, installed_under_wine
from tests.installer.test_addin import CALLS, slow_call, ways_to_fail
from tests.support.com_server import call
from xladdin.files.treasury import shipped_history

MONTHS = [[month] for month in shipped_history().months[-500:]]
BUILD = (
    "import pathlib; from xladdin.excel.addin.package import build_addin;"
    "build_addin(pathlib.Path('xladdin.xlam'))"
)


def earlier_excel(installed, commit, excel):
    """Give it that commit's add-in, and a Python that finds that commit's package first."""
    source = source_of(commit, installed.windows.c / "earlier")
    subprocess.run([sys.executable, "-c", BUILD], cwd=source, check=True)
    excel("use_addin", installed.windows.path(source / "xladdin.xlam"))
    runtime, copy = installed.python.parent, installed.windows.c / "earlier python"
    python = installed.broken_python(copy.name, [source, installed.library, "."])
    with next(copy.glob("*._pth")).open("a") as file:
        file.write("\nimport site\n")
    (copy / "Lib/site-packages").mkdir(parents=True)
    packages = installed.windows.path(runtime / "Lib/site-packages")
    (copy / "Lib/site-packages/ours.pth").write_text(f"import site; site.addsitedir({packages!a})")
    excel("use_python", python)


def cost_of_calls(installed, commit):
    with ExitStack() as stack:
        both = [stack.enter_context(installed.excel()) for _ in range(2)]
        earlier_excel(installed, commit, both[0])
        for excel in both:
            excel("seconds_for", "AIRG_SCENARIO", [[201312, 1, 1]])

        def in_turns(name, batches):
            times = [[excel("seconds_for", name, batch) for excel in both] for batch in batches]
            return list(zip(*times, strict=True))

        cached = in_turns("AIRG_SCENARIO", [[[201312, 1, 1]] * 20] * 15)
        then, now = (1000 * median(each) / 20 for each in cached)
        show("A cached call", f"{now:.1f} ms", f"{then:.1f} ms at {commit}", now <= then)
        batches = [(MONTHS * 2)[first : first + 50] for first in range(0, 1000, 50)]
        then, now = map(sum, in_turns("AIRG_MRP", batches))
        show("1,000 cells of AIRG_MRP", f"{now:.1f} s", f"{then:.1f} s at {commit}", now < then)
        for excel in both:
            excel("close_addin")


def stopping_and_failing(installed):
    xladdin.new_workbook(book := installed.windows.c / "benchmark.xlsx")
    with installed.excel() as excel:
        started = excel("calculate", {"AIRG_MRP": [201312]})["seconds"]
        show("Starting a sound Python", f"{started:.1f} s")
        excel("open", installed.windows.path(book))
        for button in ("generate", "reserve"):
            waited = excel("press", button, "Generating scenarios")["seconds"]
            show(f"Wait after Esc: {button}", f"{waited:.2f} s", "about 1 s", waited < 1.2)
        time.sleep(1)  # for the key to come up
        given = slow_call(10**7)
        said, waited = excel("calculate_until_esc", "AIRG_PERCENTILES", given, 1.3)
        is_met = 0 < waited < 2 and "Esc" in said
        show("Wait after Esc: a function", f"{waited:.2f} s", "2 s", is_met)
        time.sleep(2)
        again = excel("calculate", {"AIRG_PERCENTILES": given})
        ((_,), (found,)), ((_,), (right,)) = (
            again["results"]["AIRG_PERCENTILES"],
            call("AIRG_PERCENTILES", *given),
        )
        show(
            "  the same call again",
            f"{again['seconds']:.1f} s",
            "right",
            abs(found - right) < 1e-12,
        )
        for name, (python, unreachable, _) in ways_to_fail(installed).items():
            excel("press", "restart")
            excel("use_python", python, unreachable)
            waited = excel("calculate", CALLS)["seconds"]
            show(f"{len(CALLS)} calls, Python {name}", f"{waited:.1f} s", "seconds", waited < 30)


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        setup = build_setup(Path(scratch))
        with installed_under_wine(setup, Path(scratch, "prefix")) as made:
            cost_of_calls(made, sys.argv[1])
            stopping_and_failing(made)
