"""What a run may replace: never its input, and in silence only its own untouched output."""

import json
import os
import shutil

import pytest

import xladdin
from tests.meanings.conftest import heard
from tests.reserves.samples import EXAMPLE
from tests.support.commands import contents, refusal_of, summary_of
from tests.support.quarters import DECEMBER, MARCH, months_to_december
from xladdin.core.names import TENOR_LABELS
from xladdin.files import run_record
from xladdin.files.staging import Staging
from xladdin.jobs.generate.inputs import FileInputs

SMALL = {"years": 1, "count": 3}
FEW = ("--start", 202512, "--count", 10)
BASIS = ("--basis", EXAMPLE / "basis.toml")
RESERVE = ("reserve", EXAMPLE / "inforce.csv", *FEW)
COMMANDS = {
    "generate": ("generate", *FEW, "--years", 1),
    "summary": ("summary", *FEW),
    "reserve": (*RESERVE, *BASIS),
    "reduce": ("reduce", *FEW, "--size", 2, "--report", "none"),
}
HISTORY = "\n".join(
    ",".join(map(str, row)) for row in [["year", "month", *TENOR_LABELS], *months_to_december()]
)
INFORCE = (EXAMPLE / "inforce.csv").read_text()


def generated(folder, start=202512, **inputs):
    return heard(xladdin.generate_files, folder, start=start, **SMALL | inputs)[1]


@pytest.fixture
def no_work(monkeypatch):
    for work in ("generate.job._stream", "reserve.job.Runs", "reduce.job.reduce"):
        monkeypatch.setattr(f"xladdin.jobs.{work}", None)


@pytest.mark.parametrize(
    ("name", "text", "arguments"),
    [
        ("contracts.csv", INFORCE, ("reserve", "FILE", *BASIS, *FEW)),
        ("audit.csv", "mortality='iam2012'", (*RESERVE, "--basis", "FILE")),
        ("picks.csv", "1,2\n3,4\n5,7\n", ("reduce", "--matrix", "FILE", "--size", 2)),
        ("picks.csv", INFORCE, ("reduce", "--inforce", "FILE", *BASIS, *FEW, "--size", 2)),
        ("UST.csv", HISTORY, ("generate", *FEW, "--history", "FILE")),
        ("weights.csv", "scenario,weight\n1,1\n", ("generate", *FEW, "--picks", "FILE")),
        ("percentiles.csv", "1\n2\n", ("summary", *FEW, "--subset-list", "FILE")),
    ],
    ids=lambda value: value if isinstance(value, str) and value.endswith(".csv") else "",
)  # fmt: skip
@pytest.mark.parametrize("alias", [None, os.link, os.symlink])
def test_a_run_that_would_replace_its_input_is_refused_before_any_work(
    tmp_path, no_work, name, text, arguments, alias
):
    (given := tmp_path / name).write_text(text)
    if alias:
        alias(given, given := tmp_path / "alias.csv")
    before = contents(tmp_path)
    said = refusal_of(*(given if word == "FILE" else word for word in arguments), "--out", tmp_path)
    assert f"{given}: The run reads this file, and its own {name} would replace it" in said
    assert "Set aside" not in said
    assert contents(tmp_path) == before


def test_python_refuses_it_too(tmp_path, no_work):
    (history := tmp_path / "US.csv").write_text(HISTORY)
    with pytest.raises(xladdin.InputError, match="would replace it"):
        xladdin.generate_files(tmp_path, start=202612, history=history)
    (basis := tmp_path / "audit.csv").write_text("mortality = 'iam2012'")
    with pytest.raises(xladdin.InputError, match="would replace it"):
        xladdin.reserve(
            EXAMPLE / "inforce.csv", xladdin.generate(202512, count=2), basis, out=tmp_path
        )


def test_an_input_in_the_folder_under_a_name_that_this_run_does_not_write(tmp_path):
    inforce = shutil.copy(EXAMPLE / "inforce.csv", tmp_path / "comparison.csv")
    summary_of("generate", *FEW, "--out", tmp_path)
    summary_of("reserve", inforce, *BASIS, "--scenarios", tmp_path, "--out", tmp_path)
    assert inforce.read_text() == INFORCE


@pytest.mark.parametrize("job", COMMANDS)
def test_files_that_are_not_ours_or_were_edited_are_set_aside(tmp_path, job):
    usual = summary_of(*COMMANDS[job], "--out", tmp_path / "ours")["warnings"]
    assert summary_of(*COMMANDS[job], "--out", tmp_path / "ours")["warnings"] == usual
    names = sorted(path.name for path in (tmp_path / "ours").iterdir())
    (tmp_path / "theirs").mkdir()
    for folder, edited in (("theirs", names), ("ours", names[:1])):
        for name in edited:
            (tmp_path / folder / name).write_text("mine")
        warnings = summary_of(*COMMANDS[job], "--out", tmp_path / folder)["warnings"]
        (said,) = set(warnings) - set(usual)
        (aside,) = (tmp_path / folder).glob("Set aside *")
        assert contents(aside) == dict.fromkeys(edited, b"mine")
        assert all(words in said for words in (aside.name, *edited))
        assert xladdin.verify(tmp_path / folder).agrees


def test_what_is_set_aside_is_never_overwritten(tmp_path):
    for text in "abc":
        (tmp_path / "US.csv").write_text(text)
        generated(tmp_path)
    assert sorted(path.read_text() for path in tmp_path.glob("*/US.csv")) == ["a", "b", "c"]


def test_a_file_that_is_edited_during_the_run_is_set_aside(tmp_path):
    generated(tmp_path)
    (said,) = generated(tmp_path, progress=lambda *_: (tmp_path / "INT.csv").write_text("mine"))
    assert said.endswith(": INT.csv.")
    assert [path.read_text() for path in tmp_path.glob("*/INT.csv")] == ["mine"]


def test_our_own_files_are_known_without_reading_them_unless_they_were_copied(
    tmp_path, monkeypatch
):
    read, digest = [], run_record.file_digest
    monkeypatch.setattr(run_record, "file_digest", lambda path: read.append(path) or digest(path))
    assert generated(tmp_path / "a") == generated(tmp_path / "a") == read == []
    shutil.copytree(tmp_path / "a", tmp_path / "b", copy_function=shutil.copy)
    assert (generated(tmp_path / "b"), len(read)) == ([], 10)


@pytest.mark.parametrize("job", COMMANDS)
def test_replacing_another_months_files_is_warned_of_unless_each_has_a_folder(tmp_path, job):
    def replaced(folder):
        for start in (202506, 202509):
            found = summary_of(*COMMANDS[job], "--start", start, "--out", tmp_path / folder)
        assert found["folder"] == str(tmp_path / folder).replace("{Start}", "202509")
        return [warning for warning in found["warnings"] if "replaces the files of" in warning]

    (said,) = replaced("out")
    assert "This run, from 202509, replaces the files of 202506" in said
    assert replaced("out {Start}") == []
    assert xladdin.verify(tmp_path / "out 202506").agrees


def test_another_suffix_replaces_nothing(tmp_path):
    assert generated(tmp_path, 202506, suffix="_q2") == generated(tmp_path, suffix="_q4") == []


def test_a_run_with_no_start_month_cannot_name_its_folder_by_it(tmp_path):
    with pytest.raises(xladdin.InputError, match="no start month to put"):
        xladdin.reduce([[0], [1], [2]], 2, out=tmp_path / "{start}")


def test_a_new_quarters_curve_under_the_old_month(tmp_path):
    generated(tmp_path, 202612, curve=DECEMBER)
    assert generated(tmp_path, 202612, curve=[rate + 0.01 for rate in DECEMBER]) == []
    assert generated(tmp_path, 202612, curve=[*DECEMBER[:9], 0.0512]) == []
    (said,) = generated(tmp_path, 202612, curve=MARCH)
    assert "replaces files of 202612 that were made from another curve" in said


@pytest.mark.parametrize("folder", ["out", "out {start}"])
def test_the_folders_last_curve_under_a_new_month_and_then_its_mending(tmp_path, folder):
    generated(tmp_path / folder, 202609, curve=DECEMBER)
    said = generated(tmp_path / folder, 202612, curve=DECEMBER)
    assert said[0].startswith("curve: This is the curve of 202609, as it was run in")
    assert generated(tmp_path / folder, 202612, curve=MARCH) == []


def test_a_typed_mrp_that_is_left_over_from_last_year(tmp_path):
    generated(tmp_path / "{start}", 202509, mrp=0.04)
    assert generated(tmp_path / "{start}", 202512, mrp=0.04) == []
    (said,) = generated(tmp_path / "{start}", 202603, mrp=0.04)
    assert "4.00% is that of the run from 202512. For 202603, the history gives 4.25%" in said


@pytest.mark.parametrize("funds", [True, False])
@pytest.mark.parametrize(
    "files", ["single", "separate,random", "random", "single,separate,random", "econsml,parquet"]
)
def test_generate_knows_its_files_beforehand(tmp_path, files, funds):
    options = {"files": files if funds else files.replace("econsml,", ""), "funds": funds}
    run = xladdin.generate_files(tmp_path, start=202512, **SMALL, **options, suffix="{x}")
    assert sorted(FileInputs(**options, suffix="{x}").names) == sorted(run.files)


@pytest.mark.parametrize("job", COMMANDS)
def test_every_job_claims_its_files_before_it_makes_any(tmp_path, monkeypatch, job):
    def create(staging, name, create=Staging.create):
        assert name in staging.claimed
        return create(staging, name)

    monkeypatch.setattr(Staging, "create", create)
    summary_of(*COMMANDS[job], "--out", tmp_path)


def test_suffixes_that_the_file_system_tells_apart_are_two_runs(tmp_path):
    generated(tmp_path, suffix="_Base", seed=1)
    if (tmp_path / "UST_base.csv").exists():
        pytest.skip("this file system ignores case")
    assert generated(tmp_path, suffix="_base", seed=2) == []
    assert len(xladdin.verify(tmp_path).runs) == 2
    with pytest.raises(xladdin.InputError, match="several runs"):
        xladdin.read_scenarios(tmp_path)
    first, second = (xladdin.read_scenarios(tmp_path / f"US_{x}ase.csv") for x in "Bb")
    assert (first.funds["US"] != second.funds["US"]).any()


def test_suffixes_that_the_file_system_takes_for_one_have_one_record(tmp_path):
    """Links stand in for NTFS. The tests under Wine have a file system that ignores case."""
    generated(tmp_path, suffix="_Base")
    for path in list(tmp_path.glob("*_Base.csv")):
        if not (other := path.with_name(path.name.replace("_Base", "_base"))).exists():
            os.link(path, other)
    (said,) = generated(tmp_path, suffix="_base", funds=False)
    assert "still from an earlier run: US_Base.csv" in said
    (earlier,) = json.loads((tmp_path / "run.json").read_text())["earlier_runs"]
    assert "UST_Base.csv" not in earlier["files"]


@pytest.fixture
def two_sets(tmp_path):
    for seed in (1, 2):
        generated(tmp_path / str(seed), seed=seed, files="single,parquet")
    return tmp_path / "1", tmp_path / "2"


@pytest.mark.parametrize("name", ["US.csv", "scenarios.parquet"])
def test_a_scenario_file_that_differs_from_its_record(two_sets, name):
    first, second = two_sets
    assert heard(xladdin.read_scenarios, first / name)[1] == []
    shutil.copy(second / name, first)
    (said,) = heard(xladdin.read_scenarios, first / name)[1]
    assert said.startswith(f"{first / name}: This has changed since run.json")


@pytest.mark.parametrize("has_record", [True, False])
def test_scenario_files_that_are_swapped_while_they_are_read(two_sets, has_record):
    def swap(stage, done, total):
        for path in list(second.iterdir()) if "INT.csv" in stage else ():
            path.replace(first / path.name)

    first, second = two_sets
    for folder in () if has_record else two_sets:
        (folder / "run.json").unlink()
    said = heard(xladdin.read_scenarios, first, series=["US", "INT", "AGGR"], progress=swap)[1]
    assert [words.partition(": ")[0] for words in said] == [
        str(first / f"{name}.csv") for name in ("US", "INT", "AGGR")
    ]


def test_a_scenario_file_that_the_record_lacks(two_sets):
    first, second = two_sets
    shutil.rmtree(first)
    generated(first, funds=False)
    shutil.copy(second / "US.csv", first)
    (said,) = heard(xladdin.read_scenarios, first)[1]
    assert "US.csv: run.json records the files beside this one, but not this" in said


def test_the_copy_of_contracts_has_only_what_was_read_and_still_verifies(tmp_path):
    block = [
        ["id", "sex", "age", "holder", "benefit", "guarantee", "US"],
        ["A", "F", 70, "078-05-1120", "rop", 120, 100],
    ]
    scenarios = xladdin.generate(202512, count=3)
    heard(xladdin.reserve, block, scenarios, {"mortality": "iam2012"}, out=tmp_path)
    assert not [name for name, data in contents(tmp_path).items() if b"078-05" in data]
    assert xladdin.verify(tmp_path).runs[0].identical
