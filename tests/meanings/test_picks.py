"""Picks that were made for one purpose, or for some years, and are used for another."""

import json

import pytest

import xladdin
from tests.meanings.conftest import IAM, block, heard
from tests.support.commands import xladdin_cli

BLOCK = block({})
BALANCE = {"assets": 11, "asset_duration": 7, "liabilities": 10, "liability_duration": 9}
RESERVE = {"inforce": BLOCK, "basis": IAM}
MADE = {
    "a reserve": RESERVE,
    "the spread of the scenarios": {},
    "the spread of the scenarios,": RESERVE | {"method": "forward"},
    "a surplus": {"balance": BALANCE},
}


def generated(years=15, **options):
    return xladdin.generate(202512, years, count=50, **options)


def reduced(source, **options):
    return xladdin.reduce(source, 10, report="none", **options)


def doubts_of_reserve(scenarios, basis=IAM):
    return heard(xladdin.reserve, BLOCK, scenarios, basis)[1]


def as_release_020_wrote_it(folder):
    record = json.loads((folder / "run.json").read_text())
    del record["summary"]["picked_for"]
    (folder / "run.json").write_text(json.dumps(record))
    return folder / "picks.csv"


@pytest.mark.parametrize("purpose", MADE)
def test_a_reserve_knows_what_picks_were_made_for_however_they_reach_it(
    scenarios, tmp_path, purpose
):
    picks = reduced(scenarios, **MADE[purpose], out=tmp_path)
    files = {"start": 202512, "count": 50, "years": 15, "files": "single,parquet"}
    xladdin.generate_files(tmp_path / "few", picks=tmp_path / "picks.csv", **files)
    for way in (
        picks.of(scenarios),
        generated(picks=picks),
        generated(picks=tmp_path / "picks.csv"),
        generated(picks=as_release_020_wrote_it(tmp_path)),
        tmp_path / "few",
        tmp_path / "few/scenarios.parquet",
        xladdin.read_scenarios(tmp_path / "few"),
    ):
        said = doubts_of_reserve(way)
        assert len(said) == (purpose != "a reserve")
        assert all(f"were made for {purpose}" in words for words in said)


def test_picks_of_a_matrix_and_picks_of_no_known_purpose(scenarios):
    picks = reduced(scenarios.funds["US"][:, -1])
    assert "made for a matrix" in doubts_of_reserve(picks.of(scenarios))[0]
    assert doubts_of_reserve(generated(picks=picks.to_frame())) == []


@pytest.mark.parametrize("is_read", [False, True])
def test_the_command_line_says_what_picks_are_good_for_and_how_to_make_others(tmp_path, is_read):
    chosen = ("--start", 202512, "--count", 50, "--years", 15)
    if is_read:
        xladdin_cli("generate", *chosen, "--out", tmp_path / "all")
        chosen = ("--scenarios", tmp_path / "all")
    printed = xladdin_cli("reduce", *chosen, "--size", 10, "--out", tmp_path).stdout
    assert "The spread of the scenarios over 15 years, and not a reserve" in printed
    (tmp_path / "b.toml").write_text('mortality = "iam2012"\nyears = 15')
    (tmp_path / "c.csv").write_text("\n".join(",".join(map(str, row)) for row in BLOCK))
    asked = (tmp_path / "c.csv", "--basis", tmp_path / "b.toml", "--picks", tmp_path / "picks.csv")
    said = xladdin_cli("reserve", *asked, *chosen, "--out", tmp_path / "r").stderr
    assert "--picks: These picks were made for the spread" in said
    assert "guided, giving it the inforce and the basis" in said
    assert xladdin.verify(tmp_path / "r").findings == []


@pytest.mark.parametrize(
    ("years", "words"), [(None, "set the years to 52"), (60, "later years"), (52, ""), (30, "")]
)
def test_picks_are_generated_for_other_years_only_with_a_warning_or_when_asked(
    tmp_path, years, words
):
    picks = reduced(generated(52), out=tmp_path)
    files = {"start": 202512, "count": 50, "years": years, "funds": False}
    for _, said in (
        heard(generated, years, picks=picks),
        heard(xladdin.generate_files, tmp_path / "g", picks=tmp_path / "picks.csv", **files),
        heard(generated, years, picks=as_release_020_wrote_it(tmp_path)),
    ):
        assert len(said) == bool(words)
        assert all("made on 52 years" in each and words in each for each in said)


def test_a_reserve_that_runs_past_its_picks_years(scenarios):
    longer, _ = heard(generated, 20, picks=reduced(scenarios, **RESERVE))
    assert doubts_of_reserve(longer) == []
    assert (
        "made on 15 years, and this run has 20" in doubts_of_reserve(longer, IAM | {"years": 20})[0]
    )
