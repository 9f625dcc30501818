"""Reading outside scenarios, beside pandas. Run: python -m tests.benchmarks.outside

It writes a file of 10 GB to the temporary folder.
"""

import tempfile
from pathlib import Path

import xladdin
from tests.benchmarks.measure import process, show, show_machine, warm_process
from tests.reserves.samples import EXAMPLE
from tests.support.goes import FUNDS, goes_frame

# What a reserve reads.
READ = """
import sys
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.from_files import FromFiles, OutsideInputs
FromFiles(OutsideInputs(scenarios=sys.argv[1]), Context()).load(sys.argv[2:], 360, Context())
"""
PANDAS = """
import sys, pandas
wanted = lambda name: any(word in name for word in sys.argv[2:])
pandas.concat(
    part[part[" TIME"] <= 360]
    for part in pandas.read_csv(sys.argv[1], usecols=wanted, chunksize=200_000)
)
"""


def write_goes(path, count):
    """1,201 rows a scenario and 100 columns. Fifty scenarios repeat under new numbers."""
    frame = goes_frame(xladdin.generate(202512, years=100, count=50), spare_columns=60)
    heading, *rows = frame.round(6).drop(columns="Scen").to_csv(index=False).encode().splitlines()
    with path.open("wb") as file:
        file.write(b"Scen," + heading + b"\n")
        for number in range(count):
            start = b"%d," % (number + 1)
            file.write(start + (b"\n" + start).join(rows[number % 50 * 1201 :][:1201]) + b"\n")
    return path


def shown(what, run):
    show(what, f"{run[0]:.1f} s, {run[1]:.0f} MB")
    return run


def goes(folder):
    series = ("UST_1y", *FUNDS)
    small = write_goes(folder / "goes.csv", 1)
    _, idle = shown("One scenario", warm_process("-c", READ, small, *series))
    for count in (1000, 10_000):
        path = write_goes(folder / "goes.csv", count)
        size = f"{count:,} x 1,201 rows, {path.stat().st_size / 1e9:.1f} GB"
        elapsed, peak = shown(f"GOES, {size}", process("-c", READ, path, *series))
        kept = 8 * count * 361 * len(series) / 1e6
        show("  kept, and memory beyond that", f"{kept:.0f} MB, {peak - idle - kept:.0f} MB")
    words = ("Scen", "TIME", " 1 Year Yield - Coupon", "Price", "Income")
    peer, _ = shown("  pandas, the same columns and months", process("-c", PANDAS, path, *words))
    show("  times faster", f"{peer / elapsed:.1f}")
    return path


def reserve(what, path, folder):
    options = ("--basis", EXAMPLE / "basis.toml", "--scenarios", path, "--out", folder / "reserve")
    shown(
        f"A reserve on {what}",
        process("-m", "xladdin", "reserve", EXAMPLE / "inforce.csv", *options),
    )


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        reserve("that file", goes(scratch), scratch)
        xladdin.generate_files(scratch / "airg", start=202512, files="single,parquet")
        reserve("10,000 in the AIRG's files", scratch / "airg", scratch)
        reserve("10,000 in Parquet", scratch / "airg/scenarios.parquet", scratch)
