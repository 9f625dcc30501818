import shutil

import openpyxl
import pytest

import xladdin
from tests.stored.test_format_1 import STORED
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import refusal_of, summary_of
from tests.support.goes import goes_frame
from tests.support.ribbon import Excel
from tests.support.tools import libreoffice_convert
from xladdin.data import EXAMPLE_INFORCE
from xladdin.excel.jobs.reserve import ReserveJob

OUTSIDE, COMPARISON = "Outside Scenarios", "Reserve Comparison"
NO_SHIFTS = {"K9": None, "L9": None}


@pytest.fixture(scope="module")
def other():
    return xladdin.generate(202512, 60, count=30, seed=4)


@pytest.fixture(scope="module")
def goes(other, tmp_path_factory):
    path = tmp_path_factory.mktemp("goes") / "goes.csv"
    renamed = goes_frame(other).rename(columns=lambda name: name.replace("Large Cap", "S&P"))
    renamed.to_csv(path, index=False)
    return str(path)


def reserve_on(scenarios):
    return pytest.approx(
        xladdin.reserve(EXAMPLE_INFORCE, scenarios, ReserveJob.example().basis).cte()
    )


@pytest.mark.slow
def test_the_files_take_the_generators_place_in_each_job(book, goes, other, tmp_path):
    shutil.copy(goes, tmp_path)
    edit(
        book, {OUTSIDE: {"C5": '"goes.csv"', "C14": "S&P"}, "Reduction": {"C10": 5, "C29": "None"}}
    )
    first = summary_of("run", book, "--job", "reserve", "--out", tmp_path / "moved/results.xlsx")
    assert first["cte70"] == reserve_on(other)
    assert first["warnings"][0].startswith("'Reserve Basis'!K9:O9: These are left out")
    assert "in place of the generator" in Cells(libreoffice_convert(book))[GENERATOR, "H3"]
    assert Cells(first["workbook"]).beside("Reserve", "Annual returns").startswith("US ")
    assert summary_of("run", first["workbook"], "--job", "reserve")["cte70"] == first["cte70"]
    assert summary_of("run", book, "--job", "reduce")["scenarios"] == 30
    summary = summary_of("run", book)
    assert summary["calibration"][0]["value"] == pytest.approx(xladdin.calibration(other)[0].value)
    assert not (tmp_path / "book output/UST.csv").exists()


@pytest.mark.slow
def test_the_buttons_summarise_and_value_the_files(excel, book, goes, other, documents):
    changes = {OUTSIDE: {"C5": goes, "C14": "S&P"}, "Reserve Basis": NO_SHIFTS}
    for sheet, cells in changes.items():
        excel[sheet]._type(**cells)
    assert excel.press("generate") is None
    assert not (documents / "book output/UST.csv").exists()
    excel.assert_equals_saved(xladdin.run_workbook(edit(book, changes)).workbook, ["Summary"])
    assert excel.press("reserve") is None
    assert excel["Reserve"]._value("C18") == reserve_on(other)
    excel[OUTSIDE]._type(C5="no such file.csv")
    excel.fails("reserve", "no such file.csv")


def test_picks_of_the_files_are_used_with_them(excel, goes, other):
    excel[OUTSIDE]._type(C5=goes, C14="S&P")
    excel["Reserve Basis"]._type(**NO_SHIFTS)
    excel["Reduction"]._type(C10=5, C29="None")
    assert "miss a percentile" in excel.press("reduce")
    excel[GENERATOR]._type(I9="Yes")
    assert excel.press("reserve") is None
    picks = xladdin.reduce(other, 5, inforce=EXAMPLE_INFORCE, basis=ReserveJob.example().basis)
    assert excel["Reserve"]._value("C18") == reserve_on(picks.of(other))
    excel[OUTSIDE]._type(C5=None)
    assert "These picks are of other scenarios" in excel.press("reserve")


@pytest.mark.slow
def test_the_comparison(excel, book, goes, other, documents):
    changes = {GENERATOR: {"I12": 40}, OUTSIDE: {"C10": goes, "C14": "S&P"}}
    for sheet, cells in changes.items():
        excel[sheet]._type(**cells)
    assert excel.press("reserve") is None
    run = xladdin.run_workbook(edit(book, changes), "reserve", folder=documents / "book output")
    excel.assert_equals_saved(run.workbook, [COMPARISON])
    expected = ["CTE70", reserve_on(xladdin.generate(202512, 60, count=40)), reserve_on(other)]
    assert Cells(run.workbook)[COMPARISON, "B17:D17"] == expected
    excel[OUTSIDE]._type(C10=None)
    assert excel.press("reserve") is None
    assert [excel[COMPARISON]._value(cell) for cell in ("B15", "D17")] == ["Figure", None]


def test_bad_cells_are_named(book):
    edit(book, {OUTSIDE: {"C5": "#REF!", "C15": "#N/A"}, "Reserve Basis": {"C36": "my cluster"}})
    places = [
        line.split(": ")[0] for line in refusal_of("run", book, "--job", "reserve").splitlines()
    ]
    assert places == [f"'{OUTSIDE}'!C5", f"'{OUTSIDE}'!C15", "'Reserve Basis'!C36"]


@pytest.mark.slow
def test_a_workbook_of_layout_1_keeps_its_users_cells_and_gains_the_sheet(documents, tmp_path):
    book = openpyxl.load_workbook(STORED / "book.xlsx")
    book.create_sheet(COMPARISON)["C4"] = "Mine"
    book.save(tmp_path / "book.xlsx")
    excel = Excel(tmp_path / "book.xlsx")
    excel["Reserve Basis"]._type(B36="Checked by", C36="A. N.")

    before = dict(excel[COMPARISON]._cells)
    assert excel.press("reserve").startswith("Warning: 'Reserve Basis'!C9: The projection ends")
    assert excel[COMPARISON]._cells == before
    assert excel[OUTSIDE]._value("B5") == "Scenario files"
