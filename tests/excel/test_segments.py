"""The sheets Segments and Reserve Segments."""

import shutil
import tomllib
from dataclasses import replace

import pandas as pd
import pytest

import xladdin
from tests.reserves.samples import PLANS_EXAMPLE, ten_segments
from tests.stored.test_layout_4 import STORED
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import refusal_of, summary_of
from tests.support.ribbon import Excel
from xladdin.excel import workbook
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.sheets import reserve_basis, segments
from xladdin.excel.sheets.reserve_basis import BlockChoice
from xladdin.files.workbooks import SavedBook
from xladdin.jobs.context import Context

SHEET, RESULTS = "Segments", "Reserve Segments"
PLANS = tomllib.loads((PLANS_EXAMPLE / "basis.toml").read_text())
DRAWN = segments.build(ReserveJob.example().basis, reserve_basis.HOMES, {}).cells


def at(column, key, down=0):
    """A cell of a new workbook's sheet."""
    row = min(cell.row for cell, (value, _) in DRAWN.items() if value == key and cell.column == 1)
    return f"{column}{row + 1 + down}"


def saved(path, basis):
    source = BlockChoice(file=str(PLANS_EXAMPLE / "inforce.csv"), subset="50")
    workbook.save_inputs(path, [replace(ReserveJob.example(), basis=basis, source=source)])
    return path


def test_every_key_comes_back_as_it_was_written(tmp_path):
    undoing = {"U": {"withdrawal_rates": {}, "surrender_charge": [0], "lapse": [0.01] * 14}}
    keys = {"withdrawal_rates": {55: 0.03}, "free_withdrawal": 0.15, "reinsurance_premium": 0.001}
    basis = xladdin.Basis(mortality="iam2012", segments=ten_segments() | undoing, **keys)
    assert (
        ReserveJob.read(SavedBook(saved(tmp_path / "book.xlsx", basis)), Context()).basis == basis
    )


def test_the_button_gives_the_example_net_and_gross_by_segment(tmp_path, documents):
    excel = Excel(saved(tmp_path / "book.xlsx", xladdin.Basis(**PLANS | {"years": 45})))
    excel[GENERATOR]._type(C19=45)
    assert "income_rate gives way" in excel.press("reserve")
    expected, sheet = pd.read_csv(PLANS_EXAMPLE / "expected.csv"), excel[RESULTS]
    both = [expected[key].nlargest(15).mean() for key in ("reserve", "gross_reserve")]
    assert [sheet._value(x) for x in ("C6", "D6", "F23", "H23")] == pytest.approx(both * 2)
    assert [sheet._value(f"B{row}") for row in range(24, 28)] == ["(blank)", *PLANS["segments"]]

    excel["Reserve Basis"]._type(C5=str(PLANS_EXAMPLE.with_name("example") / "inforce.csv"))
    excel.press("reserve")
    assert [sheet._value(x) for x in ("C6", "B12", "B23")] == [None] * 3
    assert sheet._value("B2").startswith("The last run had no segment")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "place", "message"),
    [
        ({at("F", "ceded_death_share"): 1.5}, at("F", "ceded_death_share"), "150%"),
        ({at("E", "ceded_death_share"): 1.5}, at("E", "ceded_death_share"), "150%"),
        ({at("F", "lapse", 2): "x"}, at("F", "lapse", 2), "is not a number"),
        ({at("F", "lapse", 2): None}, at("F", "lapse", 5), "Policy year 3 has no value"),
        ({at("D", "lapse", 2): 2}, at("D", "lapse", 2), "here twice"),
        ({at("G", "free_withdrawal"): 0.1}, "G4", "needs a segment's name"),
        ({"G4": "l SHARE"}, "G4", "This segment is here twice"),
        ({at("E", "lapse"): 0.1}, at("E", "lapse"), "give this on Reserve Basis"),
        ({at("E", "income_rates"): 0.05}, at("D", "income_rates"), "This is blank"),
        (
            {at("D", "income_rates"): 60, at("F", "income_rates"): 5},
            at("F", "income_rates"),
            "500%",
        ),
        ({"B90": "pimr", "F90": 5}, "F90", "This is for the whole block"),
        ({"B90": "lapses", "F90": 5}, "B90", "Did you mean lapse"),
        ({"B90": "commission_rate", "F90": 0.002}, "F90", "This key is here twice"),
        ({"F90": 5}, "B90", "This row needs its key"),
        ({"D4": None, "E4": "Year or age"}, "D4", "The inputs have moved"),
    ],
)
def test_a_refusal_names_the_cell(book, cells, place, message):
    said = refusal_of("run", edit(book, {SHEET: cells}), "--job", "reserve")
    assert f"'{SHEET}'!{place}: " in said
    assert message in said


def test_a_warning_names_the_cell(excel):
    excel[SHEET]._type(G4="X", **{at("F", "reinsurance_premium_on"): "Base"})
    said = excel.press("check")
    assert f"'{SHEET}'!G4: No contract is in this segment" in said
    assert f"'{SHEET}'!{at('F', 'reinsurance_premium_on')}: This is not used" in said


@pytest.mark.slow
def test_a_segments_table_is_sought_beside_the_workbook_and_its_results_run_again(book):
    rates = "".join(
        f"{age},{min(1, 5e-5 * 1.09**age)},{min(1, 3e-5 * 1.09**age)}\n" for age in range(121)
    )
    book.with_name("q.csv").write_text(f"age,male,female\n{rates}")
    edit(book, {GENERATOR: {"I12": 16}, SHEET: {at("F", "mortality"): "q.csv"}})
    first = summary_of("run", book, "--job", "reserve")
    assert Cells(first["workbook"])[SHEET, at("F", "mortality")] == str(book.with_name("q.csv"))
    assert summary_of("run", first["workbook"], "--job", "reserve")["cte70"] == first["cte70"]


def test_an_older_workbook_gains_the_sheet_with_nothing_on_it(tmp_path, documents):
    excel = Excel(shutil.copy(STORED / "book.xlsx", tmp_path))
    assert SHEET not in excel.book._contents()
    excel.press("reserve")
    assert [excel[SHEET]._value(x) for x in ("E4", "F4")] == ["All contracts", None]
