"""The workbook, as people type in it and other programs save it."""

import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from tests.support.books import GENERATOR, down, edit
from tests.support.commands import summary_of
from tests.support.tools import libreoffice_convert

pytestmark = pytest.mark.slow

BASIS = "Reserve Basis"
CLEAN = {GENERATOR: {"I12": 20}, BASIS: {"C9": 3}}


def reserve_of(path):
    return summary_of("run", path, "--job", "reserve")["cte70"]


@pytest.fixture(scope="module")
def expected(light_template, tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "book.xlsx"
    path.write_bytes(light_template.read_bytes())
    return reserve_of(edit(path, CLEAN))


@pytest.mark.parametrize(
    "typed",
    [
        {
            GENERATOR: {"C3": "202512", "I12": " 20 "},
            BASIS: {"C9": "3", "C11": "0.5%", "C27": "$100"},
        },
        {
            GENERATOR: {"C3": datetime(2025, 12, 31), "I6": "FULL", "I16": 2016},
            BASIS: {"C20": True},
        },
        {BASIS: {"C11": "0,005", "C10": "31.12.2025", "C8": "vm21", **down("G8", ["2%", "0,02"])}},
        {"In-force": {"A3": " ID ", "A210": None}, BASIS: {"C12": " ", "C15": "IAM 2012"}},
    ],
    ids=["as text", "as dates and words", "in Europe", "with stray spaces"],
)
def test_cells_as_they_are_typed(book, expected, typed):
    assert reserve_of(edit(edit(book, CLEAN), typed)) == expected


def test_sheets_that_are_moved_hidden_recased_or_added(book, expected):
    loaded = openpyxl.load_workbook(edit(book, CLEAN))
    loaded.create_sheet("My notes", 0)["A1"] = "Start month"
    loaded["Parameters"].sheet_state = "hidden"
    loaded["In-force"].title = "IN FORCE "
    loaded[BASIS].row_dimensions[9].hidden = True
    loaded.save(book)
    assert reserve_of(book) == expected


@pytest.mark.parametrize("form", ["xlsx", "xlsm", "xls", "ods"])
def test_saved_by_libreoffice(template, tmp_path, expected, form):
    book = Path(shutil.copy(template, tmp_path))
    assert reserve_of(libreoffice_convert(edit(book, CLEAN), form)) == pytest.approx(
        expected, 1e-14
    )
