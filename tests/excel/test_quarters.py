"""Two quarters in a row from one workbook, with nothing of the first lost unasked."""

import shutil
import zipfile

import openpyxl
import pytest

import xladdin
from tests.meanings.conftest import heard
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import contents, refusal_of, summary_of
from tests.support.quarters import (
    DECEMBER,
    HISTORY,
    MARCH,
    SMALL,
    pasted_months,
    quarter,
    small_run,
)
from tests.support.ribbon import Excel
from tests.support.tools import libreoffice_convert

pytestmark = pytest.mark.slow


@pytest.fixture
def expected(tmp_path):
    """Each quarter's files, from Python. December 2026 sets an MRP of 4.5% for March."""

    def files(start, curve, mrp):
        folder = tmp_path / f"expected {start}"
        xladdin.generate_files(folder, start=start, curve=curve, mrp=mrp, years=1, count=3)
        return scenarios_in(folder)

    return {202612: files(202612, DECEMBER, 0.0425), 202703: files(202703, MARCH, 0.045)}


def scenarios_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


@pytest.fixture(params=["Windows", "Mac"])
def in_december(request, template, documents, monkeypatch):
    if is_mac := request.param == "Mac":
        monkeypatch.setattr("xladdin.excel.ribbon.native.ON_MAC", True)
    excel = Excel(template, mac=is_mac)
    excel[GENERATOR]._type(**SMALL, **quarter(202612, DECEMBER))
    return excel


def test_the_button_asks_before_march_replaces_december(in_december, documents, expected):
    excel, folder = in_december, documents / "book output"
    assert excel.press("generate") is None
    assert scenarios_in(folder) == expected[202612]
    excel[HISTORY]._type(**pasted_months())
    excel[GENERATOR]._type(**quarter(202703, MARCH))
    files, log = contents(documents), dict(excel["Run Log"]._cells)
    assert excel.press("generate", answer="No") is None
    assert "replaces the files of 202612" in excel.question
    assert (contents(documents), excel["Run Log"]._cells) == (files, log)
    assert excel.press("generate", answer="Yes") is None
    assert scenarios_in(folder) == expected[202703]
    assert excel.press("generate") is None


def test_the_question_shows_the_warnings_so_far(in_december):
    in_december.press("generate")
    in_december[GENERATOR]._type(C3=202611)
    in_december.press("generate", answer="No")
    assert "This is the curve of 202612, as it was run in" in in_december.question


def test_the_button_keeps_a_folder_for_each_month(in_december, documents, expected):
    excel = in_december
    excel[GENERATOR]._type(C21="Scenarios {start}")
    assert excel.press("generate") is None
    excel[HISTORY]._type(**pasted_months())
    excel[GENERATOR]._type(**quarter(202703, MARCH))
    assert excel.press("generate") is None
    assert {start: scenarios_in(documents / f"Scenarios {start}") for start in expected} == expected


def test_the_workbook_itself_knows_its_last_curve(in_december, book):
    in_december.press("generate")
    in_december[GENERATOR]._type(C3=202611, C21="elsewhere")
    assert "curve of 202612, as it was run in this workbook" in in_december.press("generate")
    summary_of("run", edit(book, small_run(202612, DECEMBER)))
    said = summary_of("run", edit(book, {GENERATOR: {"C3": 202611, "C21": "elsewhere"}}))[
        "warnings"
    ]
    assert "curve of 202612, as it was run in book results.xlsx" in said[-1]


@pytest.mark.parametrize("named", [None, "Scenarios {start}"])
def test_the_command_runs_two_quarters(book, tmp_path, expected, named):
    first = summary_of("run", edit(book, small_run(202612, DECEMBER, C21=named)))
    results = (tmp_path / "book results.xlsx").read_bytes()
    assert (first["warnings"], scenarios_in(tmp_path / first["folder"])) == ([], expected[202612])
    second = summary_of("run", edit(book, small_run(202703, MARCH) | {HISTORY: pasted_months()}))
    assert scenarios_in(tmp_path / second["folder"]) == expected[202703]
    kept, *replaced = second["warnings"]
    assert 'keeps it as "book results (generate 202612).xlsx"' in kept
    assert (tmp_path / "book results (generate 202612).xlsx").read_bytes() == results
    if named:
        assert (replaced, scenarios_in(tmp_path / "Scenarios 202612")) == ([], expected[202612])
    else:
        assert ["replaces the files of 202612" in words for words in replaced] == [True]


def test_each_month_can_have_its_own_results_workbook(book, tmp_path):
    for start, curve in ((202609, MARCH), (202612, DECEMBER)):
        run = xladdin.run_workbook(
            edit(book, small_run(start, curve, C21="{start}")), out=tmp_path / "{start}/r.xlsx"
        )
        assert (run.workbook, run.folder) == (tmp_path / f"{start}/r.xlsx", tmp_path / str(start))


def replace_a_value(path):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    with zipfile.ZipFile(path, "w") as package:
        for name, part in parts.items():
            package.writestr(name, part.replace(b">202512<", b">202511<"))


@pytest.mark.parametrize(
    "change",
    [
        lambda path: edit(path, {"Summary": {"R2": "Checked"}}),
        replace_a_value,
        lambda path: path.write_text("not a workbook"),
        lambda path: libreoffice_convert(path).replace(path),
    ],
)
def test_a_results_workbook_is_replaced_only_while_it_is_untouched(book, tmp_path, change):
    edit(book, {GENERATOR: SMALL})
    results = xladdin.run_workbook(book).workbook
    xladdin.run_workbook(book)
    change(results)
    theirs = results.read_bytes()
    (said,) = heard(xladdin.run_workbook, book)[1]
    (kept,) = tmp_path.glob("book results (set aside *).xlsx")
    assert (kept.read_bytes(), kept.name in said) == (theirs, True)
    assert Cells(results).beside("Summary", "Warning") == said


def test_a_results_workbook_that_is_saved_during_the_run_or_is_another_jobs(book, tmp_path):
    results = xladdin.run_workbook(edit(book, {GENERATOR: SMALL})).workbook
    (said,) = heard(xladdin.run_workbook, book, progress=lambda *_: results.write_text("mine"))[1]
    assert [path.read_text() for path in tmp_path.glob("*(set aside *")] == ["mine"]
    (said,) = heard(xladdin.run_workbook, book, "estimate")[1]
    assert "the results of another run, generate 202512" in said


def test_results_cannot_go_onto_the_inforce_workbook(book, tmp_path):
    extract = shutil.copy(book, tmp_path / "extract.xlsx")
    edit(book, {"Reserve Basis": {"C5": "extract.xlsx"}})
    before = contents(tmp_path)
    said = refusal_of("run", book, "--job", "reserve", "--out", extract)
    assert "The run reads this file, and its own extract.xlsx would replace it" in said
    assert "Warning" not in said
    assert contents(tmp_path) == before


def test_generate_may_compare_with_the_set_that_it_replaces(book):
    folder = xladdin.run_workbook(edit(book, {GENERATOR: SMALL})).folder
    run = xladdin.run_workbook(edit(book, {"Outside Scenarios": {"C10": str(folder)}}))
    assert run.summaries["generate"]["statistics"][0]["second"] is not None


@pytest.mark.parametrize("job", ["reserve", "reduce"])
def test_results_hold_no_column_that_was_not_read(book, job):
    saved = openpyxl.load_workbook(book)
    saved["In-force"]["AO3"], saved["In-force"]["AO4"] = "Holder", "078-05-1120"
    saved["In-force"].column_dimensions["AO"].hidden = True
    saved[GENERATOR]["I12"], saved["Reduction"]["C10"], saved["Reduction"]["C29"] = 20, 5, "none"
    saved.save(book)
    run = heard(xladdin.run_workbook, book, job)[0]
    with zipfile.ZipFile(run.workbook) as package:
        assert not any(b"078-05" in package.read(name) for name in package.namelist())
    assert Cells(run.workbook)["In-force", "A3:AO203"] == [
        None if index % 41 == 40 else value
        for index, value in enumerate(Cells(book)["In-force", "A3:AO203"])
    ]


def test_results_hold_no_text_column_of_a_matrix(book):
    rows = [["loss", "gain", "owner"], *([row, row * row, f"Secret {row}"] for row in range(2, 9))]
    matrix = {
        f"{c}{r}": x for r, row in enumerate(rows, 3) for c, x in zip("ABC", row, strict=True)
    }
    edit(book, {"Matrix": matrix, "Reduction": {"C5": "A matrix", "C10": 3}})
    copied = Cells(heard(xladdin.run_workbook, book, "reduce")[0].workbook)
    assert copied["Matrix", "A4:C4"] == [2, 4, None]
