import json

import pandas as pd
import pytest

import xladdin
from tests.jobs.test_inforce import CLEAN
from tests.reserves.samples import EXAMPLE, FENG
from tests.support import real_run
from tests.support.commands import contents, refusal_of, summary_of, xladdin_cli

BASIS = ("--basis", EXAMPLE / "basis.toml")


def test_the_example(tmp_path):
    options = (*BASIS, *real_run.OPTIONS, "--equity-shocks", "-0.2,10%", "--out", tmp_path)
    summary = summary_of("reserve", EXAMPLE / "inforce.csv", *options)
    expected = json.loads((EXAMPLE / "expected.json").read_text())
    assert {name: summary[name] for name in expected} == pytest.approx(expected, rel=1e-9)
    assert [case["case"] for case in summary["sensitivities"]] == [
        "Base",
        "Equities -20%",
        "Equities +10%",
    ]
    table = pd.read_csv(tmp_path / "scenarios.csv")
    assert (
        ",".join(table)
        == "scenario,weight,reserve,pv_claims,pv_fees,pv_surrender_charges,pv_expenses,"
        "pv_living_claims,unfloored,"
        "pv_interest_margin,pv_reinsurance,gross_reserve"
    )
    assert (
        pd.read_csv(tmp_path / "audit.csv")["scenario"][0]
        == table["scenario"][table["reserve"].idxmax()]
    )
    inputs = json.loads((tmp_path / "run.json").read_text())["inputs"]
    again = xladdin.generate(**inputs["scenarios"])
    xladdin.reserve(
        inputs["inforce"]["source"], again, inputs["basis"], **inputs["report"], out=tmp_path / "b"
    )
    for name in ("scenarios.csv", "contracts.csv", "sensitivities.csv", "audit.csv"):
        assert (tmp_path / "b" / name).read_bytes() == (tmp_path / name).read_bytes()


def test_ids_stay_text_and_bad_input_changes_nothing(tmp_path):
    (tmp_path / "in.csv").write_text(CLEAN)
    command = (
        "reserve",
        tmp_path / "in.csv",
        *BASIS,
        "--start",
        202512,
        "--count",
        3,
        "--out",
        tmp_path / "o",
    )
    result = xladdin_cli(*command)
    assert "Projecting contracts" in result.stderr
    assert pd.read_csv(tmp_path / "o/contracts.csv")["id"].tolist() == ["007", "'=1+1", "Zoë"]
    before = contents(tmp_path)
    assert "--years: The scenarios run for 10 years" in refusal_of(*command, "--years", 10)
    assert "--audit-contract: No contract has the id 7" in refusal_of(
        *command, "--audit-contract", 7
    )
    assert contents(tmp_path) == before


def test_a_misspelt_key_names_the_file(tmp_path):
    (tmp_path / "b.toml").write_text('mortality = "iam2012"\nlapses = [0.05]')
    message = refusal_of(
        "reserve", "x.csv", "--basis", tmp_path / "b.toml", "--start", 202512, "--out", tmp_path
    )
    assert "b.toml, lapses: There is no such name. Did you mean lapse?" in message


def test_estimate(tmp_path):
    (tmp_path / "feng.toml").write_text(
        "\n".join(f"{key} = {value}" for key, value in FENG.items())
    )
    summary = summary_of(
        "estimate", tmp_path / "feng.toml", "--method", "comonotonic", "--level", 0.9
    )
    assert (round(summary["var"], 5), round(summary["cte"], 5)) == (0.03037, 0.06126)
    lines = xladdin_cli("estimate", tmp_path / "feng.toml", "--paths", 1000).stdout.splitlines()
    assert [line.endswith(" ms") for line in lines] == [True] * 5
