"""A relative path in a cell is sought in Documents and beside the workbook, by either front end."""

import shutil

import pytest

from tests.support.books import GENERATOR, edit
from tests.support.commands import summary_of
from tests.support.ribbon import Excel
from xladdin.data import EXAMPLE_INFORCE
from xladdin.excel import paths
from xladdin.excel.sheets import pricing
from xladdin.excel.workbook import JOBS, new_jobs
from xladdin.files.workbooks import SavedBook
from xladdin.jobs.context import Context

BASIS, OUTSIDE = "Reserve Basis", "Outside Scenarios"
ADDRESS = "https://firm.example/Shared Documents/data.csv"
LIVES = pricing.MODELS["mortality"].addresses
TABLE = "age,male,female\n" + "".join(f"{age},0.01,0.01\n" for age in range(120)) + "120,1,1\n"


@pytest.fixture
def places(tmp_path, documents):
    """Beside the workbook, and in Documents."""
    documents.mkdir()
    return tmp_path / "data.csv", documents / "data.csv"


def check(book, full_name=None):
    excel = Excel(book)
    excel.book._full_name = full_name or str(book)
    excel[BASIS]._type(C5="data.csv")
    return excel.press("check")


def test_a_button_looks_in_documents_and_then_beside_the_workbook(book, places):
    beside, usual = places
    shutil.copy(EXAMPLE_INFORCE, beside)
    assert check(book) == f"Warning: '{BASIS}'!C5: There is no {usual}, so this reads {beside}."
    shutil.copy(EXAMPLE_INFORCE, usual)
    assert check(book) is None
    beside.write_text("something else")
    assert check(book).startswith(f"Warning: '{BASIS}'!C5: This reads {usual}, and not {beside}.")


@pytest.mark.parametrize("full_name", ["Book1", "https://firm.example/book.xlsx"])
def test_a_workbook_with_no_folder_has_only_documents(book, places, monkeypatch, full_name):
    beside, usual = places
    shutil.copy(EXAMPLE_INFORCE, beside)
    monkeypatch.chdir(beside.parent)
    assert check(book, full_name) == f"{usual}: There is no such file."


@pytest.mark.slow
def test_the_command_looks_beside_the_workbook_and_then_in_documents(book, places):
    usual, other = places
    edit(book, {"Reduction": {"C5": "A matrix", "C6": "data.csv", "C10": 2}})
    other.write_text("Loss\n0\n1\n2\n50\n")
    run = summary_of("run", book, "--job", "reduce")
    assert run["warnings"][0] == f"'Reduction'!C6: There is no {usual}, so this reads {other}."
    usual.write_text("Loss\n0\n1\n2\n3\n50\n")
    run = summary_of("run", book, "--job", "reduce")
    assert run["warnings"][0].startswith(f"'Reduction'!C6: This reads {usual}, and not {other}.")
    assert run["scenarios"] == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "sheet", "cell", "more"),
    [
        ("generate", OUTSIDE, "C5", {}),
        ("generate", OUTSIDE, "C10", {}),
        ("reserve", BASIS, "C15", {}),
        ("estimate", "Quick Estimate", "C21", {}),
        ("price", "Pricing", LIVES["table"], {LIVES["model"]: "table", LIVES["sex"]: "M"}),
    ],
)
def test_every_other_cell_that_can_hold_a_path(book, places, job, sheet, cell, more):
    usual, other = places
    other.write_text(TABLE)
    context = Context(bases=[usual.parent, other.parent])
    JOBS[job].read(SavedBook(edit(book, {sheet: {cell: "data.csv"} | more})), context)
    assert context.warnings == [f"'{sheet}'!{cell}: There is no {usual}, so this reads {other}."]


def test_a_mortality_table_in_the_current_folder_is_still_the_one_read(book, places, monkeypatch):
    beside, current = places
    beside.write_text(TABLE)
    current.write_text(TABLE.replace("0.01", "0.02"))
    monkeypatch.chdir(current.parent)
    context = Context(bases=[beside.parent])
    saved = SavedBook(edit(book, {"Quick Estimate": {"C21": "data.csv"}}))
    assert JOBS["estimate"].read(saved, context).contract.death_rates[0] == 0.02
    assert f"and not {beside}" in context.warnings[0]


def test_an_imported_workbooks_paths_are_sought_beside_it(book, places):
    beside, usual = places
    beside.touch()
    jobs = new_jobs(edit(book, {OUTSIDE: {"C10": "data.csv"}}), Context(bases=[usual.parent]))
    assert jobs[0].chosen.elsewhere.compare_with == str(beside)


def test_large_files_and_folders_are_named_without_being_compared(places, monkeypatch):
    for path in places:
        path.write_text("alike")
        path.with_name("set").mkdir()
    monkeypatch.setattr(paths, "_MOST_BYTES_COMPARED", 4)
    context = Context(bases=[path.parent for path in places])
    for typed in ("data.csv", "set", f"../{places[1].parent.name}/missing"):
        paths.path_from(typed, "", context)
    assert len(context.warnings) == 2


def test_two_routes_to_one_folder_need_no_warning(tmp_path):
    (tmp_path / "share/set").mkdir(parents=True)
    (tmp_path / "drive").symlink_to(tmp_path / "share")
    context = Context(bases=[tmp_path / "drive", tmp_path / "share"])
    assert (paths.path_from("set", "", context), context.warnings) == (f"{tmp_path}/drive/set", [])


def test_a_web_address_in_a_cell_stops_only_a_job_that_needs_the_file(excel):
    excel[GENERATOR]._type(I12=40, C19=1)
    excel[BASIS]._type(C5=ADDRESS)
    excel.fails("check", f"'{BASIS}'!C5: data.csv is at a web address")
    excel["Reduction"]._type(C5="A matrix", C6=ADDRESS, C10=10)
    excel.fails("reduce", "'Reduction'!C6: data.csv is at a web address")
    excel["Reduction"]._type(C5="Any purpose")
    excel[GENERATOR]._type(C19=30)
    excel[OUTSIDE]._type(C10=ADDRESS)
    assert excel.press("reduce").startswith(f"Warning: '{OUTSIDE}'!C10: This is a web address")
