"""Reading a large block. Run: python -m tests.benchmarks.reading COMMIT, to compare with that."""

import csv
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from tests.benchmarks.measure import show, show_machine
from tests.benchmarks.release import run_from, source_of
from xladdin.data import EXAMPLE_INFORCE

ROWS, ROWS_A_SHEET, ROUNDS = 1_000_000, 50_000, 5


def write_files(folder):
    rng, example = np.random.default_rng(1), pd.read_csv(EXAMPLE_INFORCE)
    block = example.sample(ROWS, replace=True, random_state=rng).assign(id=range(ROWS))
    block.to_csv(folder / "plain.csv", index=False)
    block.to_parquet(folder / "plain.parquet", index=False)
    block[:ROWS_A_SHEET].to_excel(folder / "plain.xlsx", index=False, engine="xlsxwriter")
    born = pd.Timestamp("2025-12-31") - pd.to_timedelta((365.25 * block["age"]).round(), "D")
    extract = block[["id", "sex", "maturity_age", "base_fee", "US", "FIXED"]].assign(
        guarantee=block["guarantee"].fillna(0),
        benefit="rop",
        birth_date=born,
        status="Active",
        term_date=None,
        state=rng.choice(["NY", "TX", "OH"], ROWS),
        owner=[f"Owner, {number}" for number in range(ROWS)],
    )
    extract.to_csv(folder / "extract.csv", index=False, quoting=csv.QUOTE_NONNUMERIC)
    (folder / "basis.toml").write_text('mortality = "iam2012"\nyears = 30')
    return {
        "plain.csv": f"{ROWS:,} rows of {block.shape[1]} columns, CSV",
        "plain.parquet": "the same, Parquet",
        "extract.csv": "13 columns, with quotes, dates and four unread",
        "plain.xlsx": f"{ROWS_A_SHEET:,} rows, a workbook",
    }


def compare(commit, scratch):
    sources = source_of(commit, scratch / "source"), Path.cwd()
    for name, words in write_files(scratch).items():
        command = "check", scratch / name, "--basis", scratch / "basis.toml", "--start", 202512
        rounds = [[run_from(x, scratch, *command) for x in sources] for _ in range(ROUNDS + 1)][1:]
        then, now = map(median, zip(*rounds, strict=True))
        figure = f"{now:.2f} s, {now / then:.2f} times"
        show(words, figure, f"1.1 times {then:.2f} s", now <= 1.1 * then)


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        compare(sys.argv[1], Path(scratch))
