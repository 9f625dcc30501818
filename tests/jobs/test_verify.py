import hashlib
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.reserves.samples import EXAMPLE
from tests.support.books import GENERATOR
from tests.support.commands import contents, refusal_of, summary_of, xladdin_cli

SCENARIOS = ("--start", 202512, "--count", 40)
BASIS = EXAMPLE / "basis.toml"


@pytest.fixture
def out(tmp_path):
    """A reserve on files that the test may change."""
    shutil.copy(EXAMPLE / "inforce.csv", tmp_path)
    summary_of("generate", *SCENARIOS, "--out", tmp_path / "set")
    options = ("--basis", BASIS, "--scenarios", tmp_path / "set", "--start", 202512)
    summary_of("reserve", tmp_path / "inforce.csv", *options, "--out", tmp_path / "out")
    return tmp_path / "out"


def replace_in(path, old, new):
    text = path.read_bytes().decode()
    assert old in text
    path.write_bytes(text.replace(old, new, 1).encode())


def forge(folder, name, change):
    """Change a file, and its digest in the record too."""
    was = hashlib.sha256((folder / name).read_bytes()).hexdigest()
    change(pd.read_csv(folder / name)).to_csv(folder / name, index=False)
    replace_in(folder / "run.json", was, hashlib.sha256((folder / name).read_bytes()).hexdigest())


def findings(folder, *options):
    result = xladdin_cli("verify", folder, *options, "--json")
    found = [line for run in json.loads(result.stdout)["runs"] for line in run["findings"]]
    assert result.exit_code == 3 * bool(found)
    return found


def test_an_untouched_run_agrees_and_stays_untouched(out):
    before = contents(out)
    said = xladdin_cli("verify", out)
    assert (said.exit_code, contents(out)) == (0, before)
    assert "byte for byte" in said.stdout
    assert xladdin.verify(out).agrees


@pytest.mark.parametrize(
    "command",
    [
        ("generate", "--files", "single,separate,random,econsml,parquet", "--years", 1),
        ("summary",),
        ("reserve", EXAMPLE / "inforce.csv", "--basis", BASIS, "--curve-shifts", 0.01),
        ("reduce", "--size", 5, "--inforce", EXAMPLE / "inforce.csv", "--basis", BASIS),
        ("reduce", "--alpha", 0.5),
    ],
    ids=lambda command: command[0],
)
def test_each_command(tmp_path, command):
    summary_of(*command, *SCENARIOS, "--out", tmp_path)
    (run,) = xladdin.verify(tmp_path).runs
    assert (run.job, run.findings, run.identical) == (command[0], [], True)


def test_every_run_that_the_buttons_left_in_one_folder(excel, documents):
    excel[GENERATOR]._type(I12=40)
    excel["Reduction"]._type(C10=5)
    excel["Pricing"]._type(I22=400)
    excel["Quick Estimate"]._type(C26=5000)
    for button in ("generate", "reserve", "reduce", "price"):
        excel.press(button)
    found = xladdin.verify(documents / "book output")
    assert [run.job for run in found.runs] == ["price", "reduce", "reserve", "generate"]
    assert found.findings == []
    excel.press("quick_estimate")
    replace_in(documents / "book output/run.json", '"volatility": 0.', '"volatility": 0.1')
    (finding,) = xladdin.verify(documents / "book output").findings
    assert finding.startswith("run.json: summary.")


def test_inputs_that_came_from_no_file(tmp_path):
    block = pd.read_csv(EXAMPLE / "inforce.csv").assign(id=lambda rows: rows.index + 7.0)
    made = xladdin.generate(202512, count=40)
    picks = xladdin.reduce(made, 9, report="none")
    with pytest.warns(xladdin.InputWarning, match="not for a reserve"):
        xladdin.reserve(block, picks.of(made), BASIS, compare_with=made, out=tmp_path)
    matrix = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["loss", "other"])
    xladdin.reduce(matrix, 30, column="loss", out=tmp_path)
    found = xladdin.verify(tmp_path)
    assert (len(found.runs), found.findings) == (2, [])


def test_a_set_read_in_part_or_made_without_funds(out, tmp_path):
    read = xladdin.read_scenarios(tmp_path / "set", series=["UST_1y", "UST_20y", "INT"])
    for scenarios in (read.take([3, 9]), xladdin.generate(202512, count=9, funds=False)):
        xladdin.summarise(scenarios, out=tmp_path / "summary")
        assert xladdin.verify(tmp_path / "summary").findings == []


def test_an_edited_set_must_be_given_again(tmp_path):
    made = xladdin.generate(202512, count=40)
    made.rates[:, 1:] += 0.01
    xladdin.summarise(made, out=tmp_path)
    assert "made or edited in Python" in findings(tmp_path)[0]
    assert xladdin.verify(tmp_path, scenarios=made)
    made.rates[:, 1:] += 0.01
    assert "changed: the scenarios." in xladdin.verify(tmp_path, scenarios=made).findings[0]


def test_a_changed_or_missing_file(out):
    replace_in(out / "contracts.csv", ",1.0,", ",2.0,")
    (out / "audit.csv").unlink()
    assert findings(out) == [
        "contracts.csv has been changed since the run wrote it.",
        "audit.csv is missing.",
    ]


def test_a_changed_input_is_named(out, tmp_path):
    block = pd.read_csv(tmp_path / "inforce.csv")
    block.assign(age=block["age"] + 1).to_csv(tmp_path / "inforce.csv", index=False)
    replace_in(tmp_path / "set/US.csv", ",1.0", ",1.1")
    assert findings(out)[:2] == [
        "An input has changed: the contracts of the in-force.",
        "An input has changed: the scenarios' file US.csv.",
    ]


def test_inputs_that_have_moved(out, tmp_path):
    (moved := tmp_path / "moved").mkdir()
    for name in ("inforce.csv", "set"):
        (tmp_path / name).rename(moved / name)
    assert "is not there" in findings(out)[0]
    assert findings(out, "--inputs", moved) == []


def test_a_forged_result_is_found_by_the_repeat(out):
    forge(out, "scenarios.csv", lambda rows: rows.assign(reserve=rows["reserve"] * (1 + 1e-8)))
    (finding,) = findings(out)
    assert finding.startswith("scenarios.csv: row 2, column reserve is ")


def test_last_digits_and_later_columns_do_not_matter_but_a_lost_row_does(out):
    forge(out, "scenarios.csv", lambda rows: rows.assign(reserve=rows["reserve"] * (1 + 1e-12)))
    forge(out, "contracts.csv", lambda rows: rows.drop(columns="count"))
    assert "agrees to nine digits" in xladdin_cli("verify", out).stdout
    forge(out, "scenarios.csv", lambda rows: rows[:-1])
    assert findings(out) == ["scenarios.csv: row 41 is in the repeat alone."]


def test_a_forged_or_damaged_record(out):
    record = json.loads((out / "run.json").read_text())
    record["summary"]["cte70"] -= 1000
    (out / "run.json").write_text(json.dumps(record))
    assert findings(out)[0].startswith("run.json: summary.cte70 is ")
    del record["inputs"]["basis"]
    (out / "run.json").write_text(json.dumps(record))
    assert "its record is damaged" in findings(out)[0]
    (out / "run.json").write_text(json.dumps(record | {"format": 2}))
    assert "A later xladdin" in refusal_of("verify", out)
    (out / "run.json").write_text("{")
    assert "not a whole record" in refusal_of("verify", out)
    assert "run.json" in refusal_of("verify", out.parent)
