"""Each job as a whole process, at its usual size and at ten times that.

Run: python -m tests.benchmarks.scale
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import process, show, show_machine
from tests.reserves.samples import EXAMPLE, synthetic_block

STORED = Path(__file__).parents[1] / "stored/format-1"
START = ("--start", 202512)


def jobs(folder):
    """Each job's usual size, and its command at any size."""
    out, basis = ("--out", folder / "out"), ("--basis", EXAMPLE / "basis.toml")

    def block(size):
        synthetic_block(size).to_csv(folder / "block.csv", index=False)
        return folder / "block.csv"

    def matrix(size):
        values = np.random.default_rng(0).normal(size=(size, 10))
        np.savetxt(folder / "matrix.csv", values, "%.6f", ",")
        return folder / "matrix.csv"

    def drawn(size):
        return (*START, "--count", size, "--seed", 1, *out)

    def guided(size):
        return ("reduce", "--inforce", block(2000), *basis, "--size", 200, *drawn(size))

    farthest = ("--method", "farthest", "--size", 200)
    return {
        "generate: scenarios": (10_000, lambda n: ("generate", *drawn(n))),
        "summary: scenarios": (10_000, lambda n: ("summary", *drawn(n))),
        "reserve on 1,000: contracts": (
            10_000,
            lambda n: ("reserve", block(n), *basis, *drawn(1000)),
        ),
        "reserve on 16: contracts": (100_000, lambda n: ("reserve", block(n), *basis, *drawn(16))),
        "reserve of 200: scenarios": (10_000, lambda n: ("reserve", block(200), *basis, *drawn(n))),
        "reduce, guided: scenarios": (10_000, guided),
        "reduce, farthest: scenarios": (10_000, lambda n: ("reduce", *farthest, *drawn(n))),
        "reduce a CSV matrix: rows": (
            300_000,
            lambda n: ("reduce", "--matrix", matrix(n), *farthest, *out),
        ),
        "estimate: paths": (
            1_000_000,
            lambda n: ("estimate", STORED / "estimate.toml", "--paths", n),
        ),
        "price, mixed: paths": (
            100_000,
            lambda n: ("price", STORED / "contract.toml", "--method", "mixed", "--paths", n),
        ),
    }


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        for name, (usual, command) in jobs(Path(scratch)).items():
            sizes = (1000, usual, 10 * usual)  # the first fills the caches
            _, one, ten = (process("-m", "xladdin", *command(size)) for size in sizes)
            shutil.rmtree(Path(scratch) / "out", ignore_errors=True)
            figures = f"{one[0]:.1f} to {ten[0]:.1f} s, {one[1]:.0f} to {ten[1]:.0f} MB"
            linear = ten[0] <= 10 * one[0] and ten[1] <= 10 * one[1]
            show(f"{name}, from {usual:,}", figures, "at most 10 times", linear)
