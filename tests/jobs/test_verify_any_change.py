"""An untouched folder passes, and any one change to it is caught. The changes are seeded."""

import json
import random
import re
import shutil
from contextlib import contextmanager, nullcontext
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import xladdin
from tests.stored.test_release_0_2 import STORED
from tests.support.books import GENERATOR
from tests.support.commands import summary_of
from tests.support.forging import editing, forging

pytestmark = pytest.mark.filterwarnings("ignore::xladdin.InputWarning")

RIDERS = STORED / "riders"
SET = ("--start", 202512, "--count", 12, "--years", 6)
BLOCK = (RIDERS / "inforce.csv", "--basis", RIDERS / "basis.toml")
BASIS = {"mortality": "iam2012", "years": 6}
HEADINGS = ["id", "sex", "age", "benefit", "guarantee", "US"]
# Another computer may round a figure that is next to nothing, so none of those is changed.
FIGURE = re.compile(rb"(?<![\w.])(?<!e-)(?<!e\+)(?![\d.]+e-)\d*\.?\d+")
# The date of an EconSML file, and what tells only of where an input came from.
NO_FIGURES = re.compile(rb'<CreationDate>.*|"(Mortality|Columns not read)",.*|, sheet.*')
NOT_REPEATED = {"seconds", "annual_returns", "columns_not_read"}


def made():
    return xladdin.generate(202512, 6, count=12)


def reserve_of(rows, out, basis=BASIS):
    xladdin.reserve(rows, made(), basis, out=out)


def generate_every_kind_of_file(out, request):
    (picks := out.parent / "picks.csv").write_text("scenario,weight\n7,0.25\n3,0.75\n")
    files = ("--files", "single,random,econsml,parquet", "--suffix", "_copy", "--picks", picks)
    summary_of("generate", "--start", 202512, "--years", 1, *files, "--out", out)


def summary_of_files(out, request):
    summary_of("generate", *SET, "--out", read := out.parent / "set")
    summary_of("summary", "--scenarios", read, "--compare-with", read, "--out", out)


def statutory_reserve_on_files(out, request):
    summary_of("generate", *SET, "--files", "parquet", "--out", read := out.parent / "set")
    sets = ("--scenarios", read, "--compare-with", read)
    summary_of("reserve", *BLOCK, *sets, "--equity-shocks=-0.1,-0.1", "--out", out)


def reduction_on_a_block(out, request):
    summary_of("reduce", "--inforce", *BLOCK, *SET, "--size", 5, "--report", "all", "--out", out)


def matrix_in_a_file(out, request):
    (path := out.parent / "matrix.csv").write_text("scenario,loss\n4,1.5\n5,2.5\n6,9\n8,4\n")
    summary_of("reduce", "--matrix", path, "--size", 2, "--out", out)


def matrix_in_a_frame(out, request):
    frame = pd.DataFrame({"loss": [1.5, 2.5, 9, 4], "probability": [0.4, 0.3, 0.2, 0.1]})
    xladdin.reduce(frame, 2, out=out)


def long_ids_and_own_mortality(out, request):
    rows = [[10**17 + n, "F", 70 + n, "rop", 9e8, 7e8, 5e4] for n in range(3)]
    table = pd.DataFrame({"age": range(121), "male": 0.03, "female": 0.02})
    reserve_of(pd.DataFrame(rows, columns=[*HEADINGS, "loan"]), out, BASIS | {"mortality": table})


def rows_of_float32(out, request):
    single = np.float32
    rows = [[single(n), "M", single(70.1), "rop", single(123456.78), single(9e4)] for n in (7, 8)]
    reserve_of([HEADINGS, *rows], out)


def decimal_commas_beside_floats(out, request):
    rows = [
        ["A", "M", 70.25, "rop", "100.000,50", Decimal("90000.125")],
        ["B", "F", 65.5, "rop", 100.125, np.float32(80.5)],
    ]
    reserve_of(pd.DataFrame(rows, columns=HEADINGS, dtype=object), out)


def workbook(out, request):
    xladdin.run_workbook(shutil.copy(RIDERS / "book.xlsx", out.parent), "reserve", folder=out)


def pressed(button, sheet, **cells):
    def press(out, request):
        excel = request.getfixturevalue("excel")
        excel[GENERATOR]._type(I12=12)
        excel[sheet]._type(**cells)
        excel.press(button)
        shutil.move(request.getfixturevalue("documents") / "book output", out)

    return pytest.param(press, id=f"the button {button}")


@contextmanager
def caught(folder, *change):
    """The folder must fail after the change, which is then undone."""
    before = {path: path.read_bytes() for path in folder.iterdir()}
    yield
    assert not xladdin.verify(folder).agrees, change
    for path, content in before.items():
        path.write_bytes(content)


def change_a_figure(path, chance):
    if path.suffix == ".npy":
        array = np.load(path)
        # The number of a scenario that was not picked is in no result.
        array.flat[slice(None) if "numbers" in path.name else chance.randrange(array.size)] += 1
        np.save(path, array)
    elif path.suffix == ".parquet":
        table = pq.read_table(path)
        values = table[at := chance.randrange(table.num_columns)].to_numpy().copy()
        values[chance.randrange(len(values))] += 1
        pq.write_table(table.set_column(at, table.field(at), [values]), path)
    else:
        text = path.read_bytes()
        figures = list(FIGURE.finditer(NO_FIGURES.sub(lambda part: b" " * len(part[0]), text)))
        if not figures:
            return path.write_bytes(text + b"1\r\n")
        figure = chance.choice(figures)
        # An id's last digit, or any other figure's first.
        at = figure.end() - 1 if figure[0].isdigit() else figure.start() + (figure[0][:1] == b".")
        path.write_bytes(text[:at] + b"%d" % ((int(text[at : at + 1]) + 1) % 10) + text[at + 1 :])
    return None


def cut_in_half(path, chance):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def places_in(value, within=()):
    if not isinstance(value, dict | list):
        yield within, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from places_in(item, (*within, key))


def put(record, place, value):
    for key in place[:-1]:
        record = record[key]
    record[place[-1]] = value


def change_each_file(out, record, chance):
    for name in record["files"]:
        is_empty = (out / name).read_bytes().isspace()
        change = change_a_figure if is_empty or chance.random() < 0.75 else cut_in_half
        is_forged = chance.random() < 0.8 and not name.endswith(".xlsx")
        with caught(out, name, change), forging(out, name) if is_forged else nullcontext():
            change(out / name, chance)
    for name in chance.sample(sorted(record["files"]), min(1, len(record["files"]))):
        with caught(out, name, "deleted"), editing(out) as edited:
            (out / name).unlink()
            if chance.random() < 0.5 and not name.endswith(".xlsx"):
                del edited["files"][name]


def change_the_record(out, record, chance):
    values = [each for each in places_in(record) if each[0][0] not in ("format", "stamps")]
    for place, value in chance.sample(values, 2):
        with caught(out, place):
            put(edited := json.loads(json.dumps(record)), place, f"{value}1")
            (out / "run.json").write_text(json.dumps(edited))
    figures = [
        (place, value)
        for place, value in values
        if place[0] in ("summary", "calibration", "scenarios")
        and isinstance(value, int | float)
        and not NOT_REPEATED & set(place)
    ]
    for place, value in chance.sample(figures, 4):
        with caught(out, place), editing(out) as edited:
            put(edited, place, chance.choice([value * 1.001 + 0.01, str(value), None]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        generate_every_kind_of_file,
        summary_of_files,
        statutory_reserve_on_files,
        reduction_on_a_block,
        matrix_in_a_file,
        matrix_in_a_frame,
        long_ids_and_own_mortality,
        rows_of_float32,
        decimal_commas_beside_floats,
        workbook,
        pressed("reduce", "Reduction", C10=5),
        pressed("price", "Pricing", I22=400),
        pressed("quick_estimate", "Quick Estimate", C26=5000),
    ],
)
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_any_one_change_is_caught(tmp_path, request, make, seed):
    make(out := tmp_path / "out", request)
    record = json.loads((out / "run.json").read_text())
    change_each_file(out, record, chance := random.Random(f"{request.node.name} {seed}"))
    change_the_record(out, record, chance)
    verification = xladdin.verify(out)
    assert (verification.findings, set(verification.not_checked) - {"summary.xlsx"}) == ([], set())
