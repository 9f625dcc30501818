"""Living benefits in new and older workbooks."""

import shutil

import pytest

import xladdin
from tests.reserves.samples import LIVING_EXAMPLE
from tests.stored.test_layout_2 import STORED
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.com_server import call
from tests.support.commands import refusal_of, summary_of
from tests.support.ribbon import Excel

EXTRACT = "id,sex,age,Plan,living_base,US\nA,M,70,L5,200,100\nB,F,75,7,90,100\n"
PRODUCTS = {"W4": "Plan", **down("V8", ["L5", 7]), **down("W8", ["none"] * 2)}
PRODUCTS |= down("X8", ["glwb", "gmab"]) | {"AD8": 0.05, "AB9": 10, "AE7": "fund_fee", "AE9": 0.01}
GLWB = {"AA3": "living", "AB3": "living_base", "AC3": "living_withdrawal_rate"}
GLWB |= {"AA4": "glwb", "AB4": 500_000, "AC4": 0.05}


@pytest.fixture
def with_products(book, tmp_path):
    (tmp_path / "extract.csv").write_text(EXTRACT)
    changes = {GENERATOR: {"I12": 20}, "Mapping": PRODUCTS, "Reserve Basis": {"C5": "extract.csv"}}
    return edit(book, changes)


@pytest.mark.slow
def test_products_are_read_from_the_sheet_and_kept_in_the_results(with_products):
    first = summary_of("run", with_products, "--job", "reserve")
    assert list(first["control_totals"]["by_living_benefit"]) == ["gmab", "glwb"]
    assert first["years"] > 30
    assert summary_of("run", first["workbook"], "--job", "reserve")["cte70"] == first["cte70"]
    cells = Cells(first["workbook"])
    assert cells["Reserve", "J41"] == cells["Reserve", "R41"] == "Living claims"
    assert cells["Reserve", "J42"] > 0


@pytest.mark.slow
def test_a_bad_product_names_its_cell(with_products):
    edit(with_products, {"Mapping": {"AD8": 5, "X9": "gmxb"}})
    message = refusal_of("run", with_products, "--job", "reserve")
    assert ["'Mapping'!AD8" in message, "'Mapping'!X9" in message] == [True, True]


@pytest.fixture
def older(tmp_path, documents):
    excel = Excel(shutil.copy(STORED / "book.xlsx", tmp_path))
    excel["Outside Scenarios"].Delete()
    excel[GENERATOR]._type(I12=20)
    excel["In-force"]._type(**GLWB)
    excel["Reserve Basis"]._type(C9=None)
    excel[GENERATOR]._type(C19=30)
    return excel


def test_an_older_workbook_gains_the_columns_and_the_cells(older):
    assert older.press("reserve") is None
    report = older["Reserve"]
    assert [report._value(at) for at in ("E41", "J41")] == ["Death claims", "Living claims"]
    drawing_all = report._value("J42")
    older["Reserve Basis"]._type(C39=0.5)
    older.press("reserve")
    assert report._value("J42") == drawing_all > 0
    older["Reserve Basis"]._type(B39="Utilization")
    older.press("reserve")
    assert report._value("J42") < drawing_all


def test_new_columns_do_not_overwrite_a_users_own_cells(older):
    older["Reserve"]._type(R50="mine")
    assert "'Reserve'!R41:R191 holds cells of yours" in older.press("reserve")
    assert [older["Reserve"]._value(at) for at in ("R41", "R50")] == [None, "mine"]


def test_the_function_runs_for_as_long_as_the_riders_need():
    inforce = [
        line.split(",") for line in (LIVING_EXAMPLE / "inforce.csv").read_text().splitlines()
    ]
    found = call(
        "GMDB_RESERVE", inforce, [["mortality", "iam2012"]], 202512, *[None] * 4, [["count", 20]]
    )
    long = xladdin.generate(202512, 100, count=20)
    assert found == xladdin.reserve(inforce, long, {"mortality": "iam2012"}).cte()


@pytest.mark.slow
def test_a_subset_for_the_reserve_alone(with_products):
    edit(with_products, {GENERATOR: {"I12": 100}, "Reserve Basis": {"C45": "Subset of 50"}})
    assert summary_of("run", with_products, "--job", "reserve")["scenarios"] == 50
    edit(with_products, {GENERATOR: {"I6": "Subset of 50"}})
    assert "'Reserve Basis'!C45: " in refusal_of("run", with_products, "--job", "reserve")
