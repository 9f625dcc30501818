"""Workbooks of one name share a default output folder, which belongs to the first to use it."""

import errno
import json
import shutil

import pytest

import xladdin
from tests.support.books import GENERATOR, edit
from tests.support.commands import contents
from xladdin.files.disk import Move

Q3, Q4 = r"C:\Q3\Valuation.xlsx", r"C:\Q4\Valuation.xlsx"
RECORD = ".xladdin-workbook"


@pytest.fixture
def folder(documents):
    return documents / "Valuation output"


def generate(excel, full_name, answer=None, **cells):
    excel.book._full_name = str(full_name)
    excel[GENERATOR]._type(**{"I12": 2, "C19": 1} | cells)
    return excel.press("generate", answer=answer)


def test_another_workbook_is_refused_before_computing(either_excel, folder):
    excel = either_excel
    assert generate(excel, Q3) is None
    files = contents(folder)
    message = generate(excel, Q4, I12=3)
    assert f"{folder} holds the output of another workbook, {Q3}." in message
    assert excel.app._selection == f"'{GENERATOR}'!C21"
    assert not [text for text in excel.calls("set StatusBar") if "%" in str(text)]
    assert contents(folder) == files
    assert generate(excel, Q3) is None


@pytest.mark.parametrize("before", [Q3, "Valuation"], ids=["moved", "unsaved"])
def test_the_message_tells_a_moved_workbook_how_to_go_on(excel, folder, before):
    generate(excel, before)
    assert 'type "Valuation output" here' in generate(excel, Q4)
    assert generate(excel, Q4, C21="Valuation output", I12=3) is None
    assert json.loads((folder / "run.json").read_text())["scenarios"]["count"] == 3


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (r"C:\Année\Valuation.xlsx", "c:/ANNÉE/Valuation.XLSX"),
        ("https://firm.example/Q 3/Valuation.xlsx", "https://firm.example/q%203/Valuation.xlsx"),
    ],
)
def test_names_are_compared_as_on_windows(excel, first, second):
    assert generate(excel, first) is generate(excel, second) is None


def test_one_file_by_two_routes_is_one_workbook(excel, tmp_path):
    (tmp_path / "share").mkdir()
    (tmp_path / "share/Valuation.xlsx").touch()
    (tmp_path / "drive").symlink_to(tmp_path / "share")
    for route in ("share", "drive"):
        assert generate(excel, tmp_path / route / "Valuation.xlsx") is None


def test_the_record_is_no_part_of_the_run(excel, folder):
    generate(excel, Q3)
    assert (folder / RECORD).read_text("utf-8") == f"{Q3}\n"
    assert RECORD not in (folder / "run.json").read_text()
    assert xladdin.verify(folder)


def test_a_folder_with_no_record_is_claimed_with_a_note(excel, folder):
    generate(excel, Q3)
    (folder / RECORD).unlink()
    assert generate(excel, Q4).startswith(f"Warning: {folder}: This had no record of its")
    assert generate(excel, Q4) is None
    assert Q4 in generate(excel, Q3)


def test_a_folder_that_is_typed_has_no_owner(excel, folder):
    assert generate(excel, Q3, C21=folder.name) is generate(excel, Q4) is None
    assert not (folder / RECORD).exists()


def test_a_declined_run_claims_nothing(excel, folder):
    generate(excel, Q3, C21=folder.name)
    files = contents(folder)
    generate(excel, Q4, "No", C21=None, C3=202509)
    assert contents(folder) == files


def test_a_failed_run_leaves_no_folder(excel, folder, monkeypatch):
    make = Move.make

    def full(move):
        if move.target == folder / RECORD:
            raise OSError(errno.ENOSPC, "No space left on device")
        make(move)

    monkeypatch.setattr(Move, "make", full)
    assert "The disk is full" in generate(excel, Q3)
    assert not folder.exists()


def test_open_folder_says_whose_output_it_shows(excel, monkeypatch):
    monkeypatch.setattr("subprocess.run", lambda command, check: None)
    generate(excel, Q3)
    assert excel.press("open_folder") is None
    excel.book._full_name = Q4
    assert f"another workbook, {Q3}" in excel.press("open_folder")


@pytest.mark.slow
def test_the_command_warns_in_another_workbooks_folder(excel, book, documents, folder):
    generate(excel, Q3)
    path = shutil.copy(edit(book, {GENERATOR: {"I12": 2, "C19": 1}}), documents / "Valuation.xlsx")
    with pytest.warns(xladdin.InputWarning, match="holds the output of another workbook"):
        xladdin.run_workbook(path)
    (folder / RECORD).write_text(str(path))
    assert xladdin.run_workbook(path).summaries["generate"]["warnings"] == []
