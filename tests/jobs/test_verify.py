import json
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import xladdin
from tests.reserves.samples import EXAMPLE
from tests.stored.test_release_0_2 import STORED
from tests.support.books import GENERATOR
from tests.support.commands import contents, refusal_of, summary_of, xladdin_cli
from tests.support.forging import editing, forge, forge_text, forging, replace_in
from xladdin.core.version import VERSION

SCENARIOS = ("--start", 202512, "--count", 40)
BASIS = EXAMPLE / "basis.toml"
EDITED = "run.json has been changed since the run wrote it."


@pytest.fixture
def out(tmp_path):
    """A reserve on files that the test may change."""
    shutil.copy(EXAMPLE / "inforce.csv", tmp_path)
    summary_of("generate", *SCENARIOS, "--out", tmp_path / "set")
    options = ("--basis", BASIS, "--scenarios", tmp_path / "set", "--start", 202512)
    summary_of("reserve", tmp_path / "inforce.csv", *options, "--out", tmp_path / "out")
    return tmp_path / "out"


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


@pytest.mark.slow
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
    result, record = xladdin.verify(documents / "book output").findings
    assert (result.startswith("run.json: summary."), record) == (True, EDITED)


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


def test_last_digits_do_not_matter_but_a_lost_row_or_column_does(out):
    forge(out, "scenarios.csv", lambda rows: rows.assign(reserve=rows["reserve"] * (1 + 1e-12)))
    assert "agrees to nine digits" in xladdin_cli("verify", out).stdout
    forge(out, "scenarios.csv", lambda rows: rows[:-1])
    forge(out, "contracts.csv", lambda rows: rows.drop(columns="count"))
    assert findings(out) == [
        "scenarios.csv: row 41 is in the repeat alone.",
        "contracts.csv: row 1, there are 6 values, and the repeat gives 7.",
    ]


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


def halve(path):
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[: len(lines) // 2]))


def test_a_file_that_was_taken_out_of_the_record(out):
    with editing(out) as record:
        del record["files"]["scenarios.csv"]
    halve(out / "scenarios.csv")
    assert findings(out) == ["scenarios.csv: row 21 is in the repeat alone."]
    (out / "scenarios.csv").unlink()
    assert findings(out) == ["scenarios.csv is missing."]


def test_a_file_that_was_away_while_another_job_ran(out, tmp_path):
    (out / "scenarios.csv").rename(tmp_path / "away")
    summary_of("reduce", *SCENARIOS, "--size", 5, "--out", out)
    (tmp_path / "away").rename(out / "scenarios.csv")
    assert (findings(out), xladdin.verify(out).not_checked) == ([], [])
    halve(out / "scenarios.csv")
    assert findings(out) == ["scenarios.csv: row 21 is in the repeat alone."]


def test_a_file_that_a_later_run_replaced_is_that_runs(tmp_path):
    xladdin.generate_files(tmp_path, start=202512, count=3, years=1)
    with pytest.warns(xladdin.InputWarning, match="still from an earlier run"):
        xladdin.generate_files(tmp_path, start=202512, count=4, years=1, funds=False)
    assert (len(xladdin.verify(tmp_path).runs), findings(tmp_path)) == (2, [])


def test_an_emptied_table_must_be_empty(tmp_path):
    made = xladdin.generate(202512, count=40)
    xladdin.reserve(EXAMPLE / "inforce.csv", made, BASIS, compare_with=made, out=tmp_path)
    xladdin.reserve(EXAMPLE / "inforce.csv", made, BASIS, out=tmp_path)
    assert findings(tmp_path) == []
    forge_text(tmp_path, "comparison.csv", "\r\n", "1")
    assert findings(tmp_path) == ["comparison.csv is not among the repeat's files."]


def test_files_that_were_not_checked_are_named(tmp_path):
    block = shutil.copy(EXAMPLE / "inforce.csv", tmp_path)
    summary_of("reserve", block, "--basis", BASIS, *SCENARIOS, "--out", tmp_path)
    summary_of("summary", *SCENARIOS, "--out", tmp_path)
    (tmp_path / "final.csv").touch()
    said = xladdin_cli("verify", tmp_path)
    assert (said.exit_code, "Not checked  final.csv, summary.xlsx\n" in said.stdout) == (0, True)
    assert "final.csv, summary.xlsx" in xladdin.verify(tmp_path)._repr_html_()


@pytest.fixture
def older(tmp_path):
    return shutil.copytree(STORED / "riders", tmp_path / "riders") / "book-output"


@pytest.mark.parametrize(
    ("key", "value"),
    [("cte70", "1000"), ("cte98", None), ("measure", "ag43"), ("left_out", False), ("cte99", 1)],
)
def test_a_summarys_text_and_blanks_are_compared_in_any_release(out, older, key, value):
    for folder in (out, older):
        with editing(folder) as record:
            record["summary"][key] = value
        assert findings(folder)[0].startswith(f"run.json: summary.{key} is ")


@pytest.mark.parametrize("key", ["warnings", "finished", "version", "record_sha256"])
def test_what_no_repeat_can_confirm_is_held_by_the_records_own_digest(out, key):
    record = json.loads((out / "run.json").read_text())
    (out / "run.json").write_text(json.dumps(record, sort_keys=True))
    assert findings(out) == []
    record[key] = "0.2.0"
    if key == "record_sha256":
        del record[key]
    (out / "run.json").write_text(json.dumps(record))
    assert findings(out) == [EDITED]


def reserve_with_ids(first, folder):
    block = pd.read_csv(EXAMPLE / "inforce.csv")
    block["id"] = first + block.index
    xladdin.reserve(block, xladdin.generate(202512, count=40), BASIS, out=folder)


def test_a_long_id_does_not_loosen_its_row(tmp_path):
    reserve_with_ids(10**17, tmp_path)
    forge(tmp_path, "contracts.csv", lambda rows: rows.assign(cte70=rows["cte70"] - 9000))
    assert findings(tmp_path)[0].startswith("contracts.csv: row 2, column cte70 is ")


def test_ids_that_are_nearly_equal_are_told_apart(tmp_path):
    reserve_with_ids(9 * 10**9, tmp_path)
    forge(tmp_path, "contracts.csv", lambda rows: rows.assign(id=rows["id"] ^ 1))
    assert findings(tmp_path) == [
        "contracts.csv: row 2, column id is 9000000001, and the repeat gives 9000000000."
    ]


def test_a_weight_is_not_judged_on_the_scale_of_money(out):
    forge(out, "scenarios.csv", lambda rows: rows.assign(weight=rows["weight"] + 1e-8))
    assert findings(out)[0].startswith("scenarios.csv: row 2, column weight is ")


def test_a_result_is_no_copy_whatever_its_name(tmp_path):
    summary_of("generate", *SCENARIOS, "--years", 1, "--suffix", "_copy", "--out", tmp_path)
    forge(tmp_path, "UST_copy.csv", lambda rows: rows * 2)
    assert findings(tmp_path)[0].startswith("UST_copy.csv: row 2, ")


def test_a_parquet_files_start_month(tmp_path):
    summary_of("generate", *SCENARIOS, "--years", 1, "--files", "parquet", "--out", tmp_path)
    with forging(tmp_path, "scenarios.parquet") as path:
        pq.write_table(pq.read_table(path).replace_schema_metadata({"xladdin": "{}"}), path)
    assert "its start month" in findings(tmp_path)[0]


def test_a_change_of_benefit_that_leaves_the_bases_alone(tmp_path):
    block = pd.read_csv(EXAMPLE / "inforce.csv").assign(benefit="rop", rollup_rate=0)
    block = block.drop(columns=["ratchet_base", "rollup_cap"])
    block.to_csv(path := tmp_path / "block.csv", index=False)
    summary_of("reserve", path, "--basis", BASIS, *SCENARIOS, "--out", tmp_path)
    block.assign(benefit="rollup").to_csv(path, index=False)
    assert findings(tmp_path)[0] == "An input has changed: the contracts of the in-force."


def test_another_release_may_have_other_words_and_more_rows_and_columns(older):
    with editing(older) as record:
        summary = record["summary"]
        del summary["cte90"], summary["sensitivities"][0], summary["conventions"][1]
        record["warnings"] = summary["warnings"] = ["Other words."]
        summary["description"] = summary["made_up"] = "Other words."
    forge(older, "conventions.csv", lambda rows: rows[1:])
    forge(older, "contracts.csv", lambda rows: rows.drop(columns="count"))
    forge_text(older, "control_totals.csv", "30 to 120 months", "from 30 to 120 months")
    verification = xladdin.verify(older)
    assert (verification.findings, verification.not_checked) == ([], ["conventions.csv"])


def test_this_release_may_not(out):
    with editing(out) as record:
        del record["summary"]["sensitivities"][0]
    forge_text(out, "control_totals.csv", " 0 left out", " 1 left out")
    in_record, in_file = findings(out)
    assert in_record == "run.json: summary.sensitivities[Base] is in the repeat alone."
    assert "1 left out, and the repeat gives" in in_file


def test_a_result_of_another_release_that_differs_points_to_the_changelog(older):
    with editing(older) as record:
        record["summary"]["sensitivities"][1]["change"] += 1
    result, releases = findings(older)
    assert result.startswith("run.json: summary.sensitivities[Equities -10%].change is ")
    assert releases == (
        f"The releases differ: the run was by xladdin 0.2.0, and the repeat by {VERSION}. "
        "The changelog lists the results that were corrected."
    )


def test_another_releases_run_is_repeated_for_its_own_years(older):
    with editing(older) as record:
        record["inputs"]["basis"]["years"] = None
    assert findings(older) == []
