import json
import zipfile

import numpy as np
import openpyxl
import pytest

import xladdin
from tests.support import real_run
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.commands import contents, refusal_of, summary_of
from tests.support.refusals import watching

SMALL = {"I12": 20, "C19": 2}
AIRG_SHEETS = [GENERATOR, "Single Scenario", "Scenario Subsets", "Parameters", "MRP",
               "Historical Curves", "TestShocks"]  # fmt: skip


def test_a_new_workbook_has_the_airgs_sheets_and_addresses(template):
    book, cells = openpyxl.load_workbook(template), Cells(template)
    assert book.sheetnames[:7] == AIRG_SHEETS
    names = {"Init_Rate_Short": "$C$8", "Init_Rate_Mid": "$C$12", "Init_Rate_Long": "$C$14"}
    for name, address in (names | {"ProjectionYears": "$C$19", "Precision": "$I$19"}).items():
        assert book.defined_names[name].value == f"'{GENERATOR}'!{address}"
    assert cells[GENERATOR, "C17"] == cells["Parameters", "C4"] == 0.04
    assert cells["Scenario Subsets", "B3:E3"] == [1000, 500, 200, 50]
    assert cells["Scenario Subsets", "E4:E53"] == list(xladdin.generate(202512, set=50).numbers)
    assert cells["Historical Curves", "A6:D6"] == [1953, 4, 1, 0.0219]
    assert cells["TestShocks", "B8:H8"] == [1, None, 1.282, -1.282, 1.282, None, 1.282]
    assert not any("vba" in name for name in zipfile.ZipFile(template).namelist())


def test_new_never_overwrites(book):
    before = book.read_bytes()
    assert "exists already" in refusal_of("new", book)
    assert book.read_bytes() == before


def test_a_run_gives_the_real_files_and_leaves_its_workbook(book, tmp_path):
    inputs = {"C3": 201312, "I6": 200, "I7": 201403, "I16": "2015 and before", "I33": "yes"}
    edit(book, {GENERATOR: inputs | down("C6", real_run.CURVE) | {"C36": "Yes"}})
    before = book.read_bytes()
    summary = summary_of("run", book)
    assert real_run.digests_in(tmp_path / "book output") == real_run.DIGESTS
    assert book.read_bytes() == before
    results, made = Cells(tmp_path / "book results.xlsx"), xladdin.generate(**real_run.ARGUMENTS)
    assert summary["warnings"] == []
    assert results.grid("US").rows == made.funds["US"].round(5).tolist()
    assert results.grid("UST_1y").rows == made.rates[:, :, 2].round(5).tolist()
    assert results["Scenario Subsets", "D4:D203"] == made.numbers.tolist()
    assert results.beside("Summary", "Scenarios").startswith("200 of the Academy's 10,000")
    assert results["Run Log", "C4"] == "generate"
    rows = results.grid("Summary").rows
    table = next(index for index, row in enumerate(rows) if row[1] == "20-year Treasury yield")
    at_30 = made.rates[:, 360, 8]
    expected = [30, at_30.mean(), *np.percentile(at_30, [1, 5, 25, 50, 75, 95, 99])]
    assert rows[table + 32][1:10] == pytest.approx(expected, rel=1e-14)
    assert len(openpyxl.load_workbook(tmp_path / "book results.xlsx")["Summary"]._charts) == 11


@pytest.mark.slow
def test_a_results_workbook_runs_again_to_the_same_files(book, tmp_path):
    inputs = SMALL | {"C17": 0.05, "I13": 7, "I26": "Quarterly", "I27": "Yes", "C33": "Yes"}
    edit(book, {GENERATOR: inputs, "Parameters": {"C6": 0.02, "K9": 0.01, "I47": -0.2, "P46": "x"}})
    with pytest.warns(xladdin.InputWarning, match="P46: The run does not read"):
        first = xladdin.run_workbook(book)
    second = xladdin.run_workbook(first.workbook)
    parameters = json.loads((second.folder / "run.json").read_text())["inputs"]["parameters"]
    assert parameters["ltcorp"]["spread"] == 0.01
    assert parameters["correlations"][1][0] == -0.2
    assert first.summaries["generate"]["files"] == second.summaries["generate"]["files"]
    sheet = Cells(second.workbook).grid("UST").rows
    assert sheet[0][:3] == ["// Scenario", "Quarter", 0.25]
    assert sheet[1:] == np.loadtxt(second.folder / "UST.csv", delimiter=",", skiprows=1).tolist()


@pytest.mark.slow
def test_stored_lists_are_run_as_they_are(book):
    numbers = list(range(90, 40, -1))
    inputs = {"I6": "Subset of 50", "I8": "Yes", "C19": 1}
    run = xladdin.run_workbook(
        edit(book, {GENERATOR: inputs, "Scenario Subsets": down("E4", numbers)})
    )
    assert json.loads((run.folder / "run.json").read_text())["scenarios"]["numbers"] == numbers
    assert Cells(run.workbook)["Scenario Subsets", "E4:E53"] == numbers


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["=1+1", "007"])
def test_text_stays_text(book, suffix):
    loaded = openpyxl.load_workbook(edit(book, {GENERATOR: SMALL | {"F23": suffix}}))
    loaded[GENERATOR]["F23"].data_type = "s"
    loaded.save(book)
    run = xladdin.run_workbook(book)
    assert (run.folder / f"UST{suffix}.csv").exists()
    cell = openpyxl.load_workbook(run.workbook)[GENERATOR]["F23"]
    assert (cell.value, cell.data_type) == (suffix, "s")


@pytest.mark.slow
def test_a_series_past_the_cell_limit_is_left_to_the_files(book):
    summary = summary_of("run", edit(book, {GENERATOR: {"I6": 500, "C33": "Yes"}}))
    assert summary["warnings"] == [
        f"'{GENERATOR}'!C33: UST is left to the files: it has 2,166,000 cells, "
        "and the limit is 1,000,000."
    ]
    results = Cells(book.with_name("book results.xlsx"))
    assert "UST" not in results.book.sheet_names
    assert results.beside("Summary", "Warning") == summary["warnings"][0]


@pytest.mark.slow
def test_an_mrp_typed_on_parameters_is_the_one_in_use(book):
    summary = summary_of("run", edit(book, {GENERATOR: SMALL, "Parameters": {"C4": 0.055}}))
    assert summary["mrp"] == 0.055
    assert summary["warnings"][0].startswith("'Parameters'!C4: This MRP of 5.500% is used")


@pytest.mark.slow
def test_every_bad_cell_is_named_and_earlier_output_stays(book, tmp_path):
    summary_of("run", edit(book, {GENERATOR: SMALL}))
    bad = {
        GENERATOR: {"C3": 202513, "C8": 4.5, "C9": None, "C17": "#N/A", "C19": "=10+20",
                    "I19": 2.5, "F23": "a*b", "C34": "maybe"},
        "Parameters": {"C6": None, "J19": 2, "J49": "high"},
        "Historical Curves": {"L100": "n/a"},
        "Single Scenario": {"F16": 0},
    }  # fmt: skip
    edit(book, bad)
    before = contents(tmp_path)
    message = refusal_of("run", book)
    expected = {f"'{sheet}'!{address}" for sheet in bad for address in bad[sheet]}
    assert {line.split(": ")[0] for line in message.splitlines()} == expected
    assert '"#N/A" is an Excel error' in message
    assert "=10+20 has not been calculated" in message
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({GENERATOR: {"C26": "No"}}, "'!C26:C30: No output is chosen"),
        ({GENERATOR: {"C3": 209901, **down("C6", [None] * 10)}}, "'!C3: The Treasury history"),
        ({GENERATOR: {"I6": 50, "I7": 209901}}, "'!I7: The Treasury history"),
        ({GENERATOR: {"C21": "https://example.com/x"}}, "'!C21: https://example.com/x is not"),
        ({GENERATOR: {"J1": "xladdin layout 99"}}, "A later xladdin"),
        ({GENERATOR: {"J1": None, "K1": "xladdin layout 1"}}, "The inputs have moved"),
        (
            {GENERATOR: {"I6": 50, "I8": "Yes"}, "Scenario Subsets": {"E9": None}},
            "E4:E53: This list",
        ),
        ({GENERATOR: SMALL, "Single Scenario": {"F16": 21}}, "F16: Scenario 21 is not among"),
        ({"Historical Curves": {"B7": 6, "B8": 5}}, "'!B8: 195305 comes after 195306"),
        ({"Parameters": {"I47": 0.99, "I48": -0.99}}, "'!I46:S56: These correlations"),
    ],
)
def test_refusals(book, changes, message):
    assert message in refusal_of("run", edit(book, changes))


@pytest.mark.parametrize("sheet", [GENERATOR, "Parameters"])
def test_an_inserted_row_never_turns_an_input_into_its_default(book, sheet):
    loaded = openpyxl.load_workbook(book)
    loaded[sheet].insert_rows(18)
    loaded.save(book)
    assert "The inputs have moved" in refusal_of("run", book)


def test_the_input_is_never_the_output(book):
    assert "--out: This is the input workbook" in refusal_of("run", book, "--out", book)


@pytest.mark.slow
def test_files_and_workbook_appear_together_or_not_at_all(book, tmp_path):
    xladdin.run_workbook(edit(book, {GENERATOR: SMALL}))
    edit(book, {GENERATOR: {"I13": 3}})
    before = contents(tmp_path)

    def refuse_the_workbook_after_the_files(step, event, path):
        if event == "open" and path.endswith(".xlsx") and any(".csv" in at for _, at in steps):
            raise PermissionError

    with watching(tmp_path, refuse_the_workbook_after_the_files) as steps:
        assert "results.xlsx. It is open in Excel" in refusal_of("run", book)
    assert contents(tmp_path) == before


def test_what_is_not_a_workbook(tmp_path):
    (tmp_path / "notes.xlsx").write_text("hello")
    assert "not a workbook" in refusal_of("run", tmp_path / "notes.xlsx")
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    assert "has the sheets Scenario Generator" in refusal_of("run", tmp_path / "other.xlsx")
