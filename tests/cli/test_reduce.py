import json

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves.samples import EXAMPLE
from tests.support.commands import refusal_of, summary_of, xladdin_cli

SET = ("--start", 202512, "--count", 500)
BASIS = ("--basis", EXAMPLE / "basis.toml")


def test_picks_flow_through_reserves_statistics_and_files(tmp_path):
    block = ("--inforce", EXAMPLE / "inforce.csv", *BASIS)
    reduced = summary_of(
        "reduce", *SET, *block, "--size", 40, "--report", "method", "--out", tmp_path
    )
    picks = pd.read_csv(tmp_path / "picks.csv")
    assert list(picks) == ["scenario", "weight"]
    chosen = (*SET, "--picks", tmp_path / "picks.csv")
    reserve = summary_of(
        "reserve", EXAMPLE / "inforce.csv", *BASIS, *chosen, "--out", tmp_path / "r"
    )
    assert reserve["cte70_above_cash_value"] == pytest.approx(
        reduced["report"][0]["reduced"], rel=1e-12
    )
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "r/scenarios.csv")[["scenario", "weight"]], picks
    )

    files = summary_of("generate", *chosen, "--out", tmp_path / "g")
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "g/weights.csv")[["scenario", "weight"]], picks
    )
    us = xladdin.generate(202512, count=500).funds["US"][picks["scenario"] - 1]
    assert np.array_equal(np.loadtxt(tmp_path / "g/US.csv", delimiter=","), us.round(5))
    repeated = np.repeat(us[:, 12], (picks["weight"] * 500).round().astype(int))
    assert files["calibration"][0]["value"] == np.sort(repeated)[12]
    inputs = json.loads((tmp_path / "g/run.json").read_text())["inputs"]
    assert xladdin.generate_files(tmp_path / "h", **inputs).files == files["files"]


def test_a_matrixs_rows_count_from_one(tmp_path):
    (tmp_path / "m.csv").write_text("loss\n0\n1\n2\n50\n")
    result = xladdin_cli("reduce", "--matrix", tmp_path / "m.csv", "--size", 2, "--out", tmp_path)
    assert "2 by forward, of 4 rows" in result.stdout
    assert (tmp_path / "picks.csv").read_text() == "scenario,weight\n2,0.75\n4,0.25\n"
    message = refusal_of(
        "reduce", "--matrix", tmp_path / "m.csv", "--size", 2, *SET, "--out", tmp_path
    )
    assert "--start: This is for scenarios" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0.5\n2,0.4", "add up to 0.9"),
        ("1,0.5\n1,0.5", "row 3, column scenario: Scenario 1 is listed twice"),
        ("1,1.5\n2,-0.5", "row 3, column weight"),
        ("501,1", "--picks: Scenario 501 is not among the 500"),
    ],
)
def test_bad_picks(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(f"scenario,weight\n{text}\n")
    assert message in refusal_of("generate", *SET, "--picks", tmp_path / "p.csv", "--out", tmp_path)


def test_guided_needs_something_to_keep(tmp_path):
    assert "--method: guided needs" in refusal_of(
        "reduce", *SET, "--method", "guided", "--size", 9, "--out", tmp_path
    )
