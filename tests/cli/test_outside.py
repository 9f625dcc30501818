"""Reserves, reduction and the summary, on scenarios from files."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves.samples import EXAMPLE, synthetic_block
from tests.support import real_run
from tests.support.books import Cells
from tests.support.commands import refusal_of, summary_of, xladdin_cli
from tests.support.goes import write_goes

RESERVE = ("reserve", EXAMPLE / "inforce.csv", "--basis", EXAMPLE / "basis.toml")
SET, OPTIONS = {"start": 202512, "count": 60}, ("--start", 202512, "--count", 60)


@pytest.fixture(scope="module")
def made():
    return xladdin.generate(**SET)


@pytest.fixture(scope="module")
def files(tmp_path_factory, made):
    folder = tmp_path_factory.mktemp("outside")
    xladdin.generate_files(folder / "airg", **SET, files="single,parquet")
    write_goes(made, folder / "goes.zip")
    write_goes(xladdin.generate(**SET | {"count": 45, "seed": 5, "mrp": 0.02}), folder / "low.csv")
    return folder


def above_cash(found):
    return found.cte(0.7) - found.cash_value


# Five decimals move a wealth factor by up to 5e-6, and the errors mostly cancel.
@pytest.mark.parametrize(
    ("path", "within"), [("airg", 1e-5), ("airg/scenarios.parquet", 0), ("goes.zip", 1e-11)]
)
def test_each_kind_gives_the_generated_sets_reserve(files, made, tmp_path, path, within):
    summary = summary_of(*RESERVE, "--scenarios", files / path, "--out", tmp_path)
    expected = above_cash(xladdin.reserve(RESERVE[1], made, RESERVE[3]))
    assert summary["cte70_above_cash_value"] == pytest.approx(expected, rel=within, abs=0)
    growth = np.exp(np.log(made.funds["US"][:, -1]).mean() / 30) - 1
    assert summary["outside"]["annual_returns"]["US"] == pytest.approx(growth, rel=1e-5)
    name, digest = next(iter(summary["outside"]["sha256"].items()))
    assert digest == hashlib.sha256(next(files.rglob(name)).read_bytes()).hexdigest()
    inputs = json.loads((tmp_path / "run.json").read_text())["inputs"]
    again = xladdin.read_scenarios(**inputs["scenarios"])
    assert xladdin.reserve(RESERVE[1], again, inputs["basis"]).cte() == summary["cte70"]


def test_the_real_run_gives_the_generated_sets_reserve(reference):
    folder = reference / "airg/run_201312_200"
    block = synthetic_block(100, funds=("US", "INT", "MONEY", "INTGOV", "FIXED"))
    basis = {"mortality": "iam2012", "improvement": "g2", "lapse": [0.04]}
    found = xladdin.reserve(block, folder, basis)
    expected = xladdin.reserve(block, xladdin.generate(**real_run.ARGUMENTS), basis)
    np.testing.assert_allclose(found.reserves, expected.reserves, rtol=1e-6)
    assert above_cash(found) == pytest.approx(above_cash(expected), rel=1e-5)
    with pytest.raises(xladdin.InputError, match=r"lacks SMALL, which would be in the file SMALL"):
        xladdin.reserve(RESERVE[1], folder, basis)


@pytest.mark.slow
def test_two_sets_side_by_side(files, tmp_path):
    command = (*RESERVE, *OPTIONS, "--out", tmp_path / "both")
    both = summary_of(*command, "--compare-with", files / "low.csv", "--curve-shifts", 0.01)
    first = summary_of(*RESERVE, *OPTIONS, "--out", tmp_path / "first")
    second = summary_of(*RESERVE, "--scenarios", files / "low.csv", "--out", tmp_path / "second")
    table = pd.read_csv(tmp_path / "both/comparison.csv", float_precision="round_trip")
    table = table.set_index("figure")
    for name in ("cash_value", "cte70", "cte98_above_cash_value"):
        change = second[name] - first[name]
        assert [*table.loc[name]] == [first[name], second[name], change, change / first[name]]
    assert (both["cte70"], both["second"]["scenarios"]) == (first["cte70"], 45)
    alone = (tmp_path / "second/scenarios.csv").read_bytes()
    assert (tmp_path / "both/second_scenarios.csv").read_bytes() == alone
    shown = xladdin_cli(*command, "--compare-with", files / "low.csv").stdout
    assert f"{second['cte70'] - first['cte70']:+,.0f}" in shown
    summary_of(*command)
    assert not (tmp_path / "both/comparison.csv").read_text().strip()


def test_a_users_own_file_of_that_name_is_not_emptied(tmp_path):
    (tmp_path / "comparison.csv").write_text("mine")
    summary_of(*RESERVE, *OPTIONS, "--out", tmp_path)
    assert (tmp_path / "comparison.csv").read_text() == "mine"


def test_files_shorter_than_the_projection_are_named(tmp_path):
    xladdin.generate_files(tmp_path / "short", **SET, years=10)
    message = refusal_of(*RESERVE, "--scenarios", tmp_path / "short", "--out", tmp_path / "out")
    assert "short: The scenarios run for 10 years" in message
    assert "lack months 121 to 360" in message


def test_the_tails_present_values_make_up_a_total_reserve(files, made):
    basis = {"mortality": "iam2012", "measure": "total", "lapse": [0.05], "expense_rate": 0.001}
    found = xladdin.reserve(RESERVE[1], made, basis, compare_with=files / "low.csv")
    figures = found.comparison.set_index("figure")["second"]
    net = figures.filter(like="tail_pv") @ [1, -1, -1, 1]
    assert found.account_value + net == pytest.approx(found.second.cte(0.7), rel=1e-12)


def test_the_start_is_asked_for_only_where_it_matters(files, made):
    goes, basis = files / "goes.zip", {"mortality": "iam2012", "improvement": "g2"}
    with pytest.raises(xladdin.InputError, match=r"start: .* needed for mortality improvement"):
        xladdin.reserve(RESERVE[1], goes, basis)
    dated = [["id", "sex", "age", "issue_date", "benefit", "guarantee", "US"]]
    dated.append(["A", "F", 70, "2020-01-31", "rop", 150, 100])
    with pytest.raises(xladdin.InputError, match=r"start: .* needed for the contracts' dates"):
        xladdin.reserve(dated, goes, {"mortality": "iam2012"})
    found = xladdin.reserve(dated, goes, basis | {"valuation_date": "2025-12-31"})
    assert found.cte() == pytest.approx(xladdin.reserve(dated, made, basis).cte(), rel=1e-12)
    with pytest.warns(xladdin.InputWarning, match="start at 202512, and are used from 202603"):
        xladdin.read_scenarios(files / "airg", start=202603)


@pytest.mark.filterwarnings("ignore:The picks understate")
def test_picks_of_outside_scenarios_give_their_reserve(files, made, tmp_path):
    goes = ("--scenarios", files / "goes.zip")
    block = ("--inforce", RESERVE[1], *RESERVE[2:])
    summary_of("reduce", *goes, *block, "--size", 12, "--out", tmp_path)
    picks = xladdin.reduce(made, 12, inforce=RESERVE[1], basis=RESERVE[3])
    assert pd.read_csv(tmp_path / "picks.csv")["scenario"].tolist() == picks.numbers.tolist()
    summary = summary_of(
        *RESERVE, *goes, "--picks", tmp_path / "picks.csv", "--out", tmp_path / "r"
    )
    expected = xladdin.reserve(RESERVE[1], picks.of(made), RESERVE[3])
    assert summary["cte70"] == pytest.approx(expected.cte(), rel=1e-12)
    assert ["ends after 30 years" in warning for warning in summary["warnings"]] == [True]
    others = summary_of(
        *RESERVE, *OPTIONS, "--picks", tmp_path / "picks.csv", "--out", tmp_path / "r"
    )
    assert others["warnings"][0].startswith("--picks: These picks are of other scenarios")


@pytest.mark.parametrize(
    "options",
    [{"method": "significance"}, {}, {"features": "curve", "horizon": 12}, {"report": "all"}],
)
@pytest.mark.filterwarnings("ignore:The picks understate")
def test_reducing_files_picks_what_reducing_the_set_does(files, made, tmp_path, options):
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    path = files / "airg/scenarios.parquet"
    summary_of("reduce", "--scenarios", path, "--size", 7, *flags, "--out", tmp_path)
    expected = xladdin.reduce(made, 7, **options).numbers.tolist()
    assert pd.read_csv(tmp_path / "picks.csv")["scenario"].tolist() == expected


def test_distances_use_the_funds_that_there_are(files):
    some = xladdin.read_scenarios(files / "airg", series=["UST_1y", "UST_20y", "US"])
    with pytest.warns(xladdin.InputWarning, match="lack INT, SMALL"):
        picks = xladdin.reduce(some, 5, report="none")
    expected = xladdin.reduce(some, 5, feature_funds=["US"], report="none")
    assert picks.numbers.tolist() == expected.numbers.tolist()


@pytest.mark.parametrize("command", ["summary", "generate"])
def test_the_summary(files, made, tmp_path, command):
    summary = summary_of(command, "--scenarios", files / "goes.zip", "--out", tmp_path)
    expected = [point.value for point in xladdin.calibration(made)]
    assert [point["value"] for point in summary["calibration"]] == pytest.approx(expected)
    fans = pd.read_csv(tmp_path / "percentiles.csv").set_index(["series", "year"])
    assert fans["p95"]["UST_20y", 10] == pytest.approx(np.percentile(made.rates[:, 120, 8], 95))
    assert fans["mean"]["AGGR", 30] == pytest.approx(made.funds["AGGR"][:, -1].mean())
    sheet = Cells(tmp_path / "summary.xlsx")
    assert sheet.beside("Summary", "Scenarios") == '60 scenarios in "goes.zip" (GOES): 30 years'


def test_a_summary_of_annual_files_is_that_of_the_generated_set(tmp_path, made):
    xladdin.generate_files(tmp_path, **SET, step="annual", files="parquet")
    assert xladdin.summarise(tmp_path).to_frame().equals(xladdin.summarise(made).to_frame())
    summary_of("summary", *OPTIONS, "--out", tmp_path / "generated")
    xladdin.summarise(made, out=tmp_path / "held")
    one, other = ((tmp_path / at / "percentiles.csv").read_text() for at in ("generated", "held"))
    assert one == other
    with pytest.raises(xladdin.InputError, match="steps of 12 months"):
        xladdin.reserve(RESERVE[1], tmp_path, RESERVE[3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--set", 200), "--set: This is for generated scenarios"),
        (("--years", 10), "--years: The scenarios run for 10 years, and the projection for 30"),
        (("--curve-shifts", 0.01), "--curve-shifts: Only scenarios as xladdin generated"),
        (("--goes-funds", "US=S&P 500"), "lacks US, which would be in the columns 'S&P 500 Price'"),
        (
            ("--goes-funds", "USA=Large"),
            "--goes-funds, USA: There is no such name. Did you mean US",
        ),
        (("--compare-with", "gone"), "gone: There is no such file or folder"),
        (("--audit-scenario", 61), "Scenario 61 is not in this set"),
    ],
)
def test_refusals(files, tmp_path, options, message):
    command = (*RESERVE, "--scenarios", files / "goes.zip", *options, "--out", tmp_path / "out")
    assert message in refusal_of(*command)
    assert not (tmp_path / "out").exists()
