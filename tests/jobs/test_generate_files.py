import hashlib
import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.airg import plain
from tests.files.test_treasury import CLEAN
from xladdin.airg.curves import spot_rates
from xladdin.core.names import TENOR_NAMES

# More than one block, so that the joins are tested.
CHOSEN = {"start": 201312, "years": 30, "subset_list": list(range(100, 30, -1))}


@pytest.fixture(scope="module")
def made():
    return xladdin.generate(**CHOSEN)


def load(path, **options):
    return np.loadtxt(path, delimiter=",", **options)


def first_line(path):
    return path.read_bytes().split(b"\r\n")[0].decode()


@pytest.mark.parametrize(
    ("step", "months", "word"),
    [("monthly", 1, "Month"), ("quarterly", 3, "Quarter"), ("semiannual", 6, "HalfYear"),
     ("annual", 12, "Year")],
)  # fmt: skip
def test_coarser_steps_sample_the_monthly_path(tmp_path, made, step, months, word):
    run = xladdin.generate_files(tmp_path, **CHOSEN, files="single,separate", step=step, digits=7)
    assert set(run.files) == {f"{name}.csv" for name in ("UST", *TENOR_NAMES, *xladdin.FUNDS)}
    assert first_line(tmp_path / "UST.csv") == f'"// Scenario","{word}",.25,.5,1,2,3,5,7,10,20,30'
    table = load(tmp_path / "UST.csv", skiprows=1).reshape(70, -1, 12)
    assert table[:, 0, 0].tolist() == list(range(1, 71))
    assert table[-1, :, 1].tolist() == list(range(360 // months + 1))
    assert np.array_equal(table[:, :, 2:], made.rates[:, ::months].round(7))
    for name in (*TENOR_NAMES, *xladdin.FUNDS):
        assert np.array_equal(
            load(tmp_path / f"{name}.csv"), made.series(name)[:, ::months].round(7)
        )


def test_spot_changes_the_ust_files_alone(tmp_path, made):
    kinds = {"files": "separate,econsml,parquet", "suffix": " Q4"}
    par = xladdin.generate_files(tmp_path / "par", **CHOSEN, **kinds).files
    spot = xladdin.generate_files(tmp_path / "spot", **CHOSEN, **kinds, spot=True).files
    assert {name for name in par if par[name] != spot[name]} == {f"{t} Q4.csv" for t in TENOR_NAMES}
    expected = spot_rates(made.rates)[:, :, 7].round(5)
    assert np.array_equal(load(tmp_path / "spot/UST_10y Q4.csv"), expected)


def test_draws_are_correlated_and_monthly(tmp_path):
    xladdin.generate_files(tmp_path, **CHOSEN, files="single,separate,random", step="annual")
    parameters = xladdin.Parameters()
    rates = plain.shocks(31 + 199, 360, parameters.rates.correlations)
    funds = plain.shocks(31 + 10199, 360, parameters.correlations)
    assert (
        first_line(tmp_path / "InterestNormalDraws.csv") == '"// Scenario","Month","Z1","Z2","Z3"'
    )
    assert first_line(tmp_path / "FundNormalDraws.csv").endswith('"Z10","Z11"')
    for name, expected in (("InterestNormalDraws", rates), ("FundNormalDraws", funds)):
        last = load(tmp_path / f"{name}.csv", skiprows=1)[-360:]
        assert last[:, :2].tolist() == [[70, month] for month in range(1, 361)]
        np.testing.assert_allclose(last[:, 2:], expected, rtol=0, atol=1e-14)
    np.testing.assert_allclose(load(tmp_path / "UST_Z2.csv")[-1], rates[:, 1], rtol=0, atol=1e-14)


def test_econsml(tmp_path, made):
    xladdin.generate_files(tmp_path, **CHOSEN, files="econsml", step="annual")
    text = (tmp_path / "AAA scenarios.xml").read_bytes()
    root = ElementTree.fromstring(text)
    assert [child.tag for child in root] == [
        "CreationInfo", "StructureInfo", "YieldCurves", "Countries", "EquityTypes", "Scenarios"
    ]  # fmt: skip
    assert root.findtext("CreationInfo/GeneratorSeed") == "200"
    initial = root.find("Scenarios/InitialConditions/EconConditions")
    assert (initial.get("Date"), len(initial)) == ("2013-12-01", 1)
    assert initial.findtext("YieldCurve/V[@N='d3']") == ".0007"
    months = root.findall("Scenarios/Scenario[@ID='70']/EconConditions")
    assert [months[0].get("Date"), months[-1].get("Date")] == ["2014-01-01", "2043-12-01"]
    yields = [[float(point.text) for point in month.iter("V")] for month in months]
    assert np.array_equal(yields, made.rates[-1, 1:].round(5))
    path = "EquityReturn[@id='divIntermedRiskEq']/Growth"
    small = made.funds["SMALL"][-1]
    assert [float(m.findtext(path)) for m in months] == (small[1:] / small[:-1] - 1).round(
        5
    ).tolist()
    offsets = ElementTree.parse(tmp_path / "AAA scenarios.offsets.xml").getroot()
    assert len(offsets) == 70
    for offset in offsets:
        assert text.startswith(f'<Scenario ID="{offset.get("id")}">'.encode(), int(offset.text))


def test_parquet_is_the_unrounded_frame(tmp_path, made):
    run = xladdin.generate_files(tmp_path, **CHOSEN, files=["parquet"])
    assert list(run.files) == ["scenarios.parquet"]
    frame = pd.read_parquet(tmp_path / "scenarios.parquet")
    pd.testing.assert_frame_equal(frame, made.to_frame(), check_exact=True)
    row = frame.iloc[361 + 5]
    assert (row["scenario"], row["month"], row["UST_2y"]) == (99, 5, made.rates[1, 5, 3])


def test_a_full_run_writes_its_subsets(tmp_path, full_set):
    xladdin.generate_files(tmp_path, start=201312, soft_cap=2015, step="annual", suffix="_a")
    lines = (tmp_path / "ScenarioSubsets_ 201312_a.txt").read_bytes().decode().split("\r\n")
    assert lines[0:9:2] == [
        *(f'"Subset of {size}"' for size in (1000, 500, 200, 50)),
        '"Scenario, rank, significance"',
    ]
    table = load(lines[9:])
    assert np.array_equal(table[:, 0], full_set.numbers)
    np.testing.assert_allclose(table[:, 2], xladdin.significance(full_set), rtol=1e-14)
    assert np.array_equal(load(lines[5:6]), table[table[:, 1] % 50 == 25, 0])


def test_run_json_repeats_the_run_without_its_input_files(tmp_path):
    history, toml = tmp_path / "history.csv", tmp_path / "changes.toml"
    history.write_text(CLEAN)
    toml.write_text("[rates]\nBeta1 = 0.01\n[US]\ndrift_constant = '4%'\n")
    inputs = {"start": 202609, "years": 2, "set": 50, "picked_at": 202608, "spot": True}
    run = xladdin.generate_files(tmp_path / "a", **inputs, history=history, parameters=toml)
    history.unlink()
    toml.unlink()
    record = json.loads((tmp_path / "a/run.json").read_text())
    assert record["version"] == xladdin.__version__
    assert record["inputs"]["parameters"]["us"]["drift_constant"] == 0.04
    assert record["scenarios"] == {
        "count": 50,
        "numbers": list(run.numbers),
        "weights": [0.02] * 50,
    }
    for name, digest in record["files"].items():
        assert hashlib.sha256((tmp_path / "a" / name).read_bytes()).hexdigest() == digest
    assert xladdin.generate_files(tmp_path / "b", **record["inputs"]).files == record["files"]


def test_files_do_not_depend_on_threads(tmp_path):
    inputs = {"start": 202512, "years": 1, "count": 12_001, "files": "single,parquet"}
    runs = [xladdin.generate_files(tmp_path / str(n), **inputs, threads=n) for n in (1, 4)]
    assert runs[0].files == runs[1].files
    record = json.loads((tmp_path / "1/run.json").read_text())
    assert record["scenarios"] == {"count": 12_001, "numbers": None, "weights": None}
    assert record["inputs"]["seed"] == 1


def test_earlier_runs_in_the_folder_stay_on_record(tmp_path):
    small = {"start": 202512, "years": 1, "count": 2, "funds": False}
    first = xladdin.generate_files(tmp_path, **small, suffix="_a")
    xladdin.generate_files(tmp_path, **small, files="single,parquet")
    with pytest.warns(xladdin.InputWarning, match=r"still from an earlier run: scenarios\.parquet"):
        xladdin.generate_files(tmp_path, **small, seed=2)
    earlier = json.loads((tmp_path / "run.json").read_text())["earlier_runs"]
    assert [list(run["files"]) for run in earlier] == [["scenarios.parquet"], ["UST_a.csv"]]
    assert earlier[1]["files"] == first.files
