"""Finding one's way around a workbook, and reading its reports on screen and on paper."""

import re

import openpyxl
import pytest
from openpyxl.utils import column_index_from_string

import xladdin
from tests.support.books import GENERATOR, Cells, edit
from xladdin import Basis
from xladdin.excel import wording
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.excel.workbook import new_jobs, sheets_of
from xladdin.jobs.context import Context
from xladdin.jobs.price.contract import Contract


def linked_sheets(sheet):
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.hyperlink)
    return {cell.value: cell.hyperlink.location for cell in cells}


def tabs_that_contents_lead_to(book):
    """It must link to every tab that shows, and name every other."""
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert linked_sheets(book["Contents"]) == {x: f"'{x}'!A1" for x in shown if x != "Contents"}
    listed = {value for row in book["Contents"].values for value in row}
    assert {f"{name} *" for name in book.sheetnames if name not in shown} <= listed
    return shown


def test_a_new_workbook_opens_on_the_generator_which_leads_to_contents(template):
    book = openpyxl.load_workbook(template)
    assert book.active.title == GENERATOR
    assert list(linked_sheets(book[GENERATOR]).values()) == ["'Contents'!A1"]
    assert GENERATOR in tabs_that_contents_lead_to(book)


@pytest.mark.slow
def test_a_results_workbook_has_its_own_contents_and_charts_that_fit_the_run(book):
    changes = {GENERATOR: {"I12": 20, "C19": 7, "I33": "Yes"}, "Parameters": {"C6": 0.02}}
    run = xladdin.run_workbook(edit(book, changes))
    results = openpyxl.load_workbook(run.workbook)
    assert "Reserve" not in results
    assert "US" in tabs_that_contents_lead_to(results)
    charts = results["Summary"]._charts
    assert [chart.x_axis.scaling.max for chart in charts] == [7] * 11
    assert [chart.y_axis.scaling.logBase for chart in charts] == [None] * 2 + [2] * 9
    model = Cells(run.workbook).beside("Summary", "Model")
    assert model.endswith("changed: long rate: reversion strength (Beta1) 0.02")


def test_the_basis_in_words():
    basis = ReserveJob.example().basis
    assert wording.assumptions(basis) == (
        "VM-21; mortality 2012 IAM Basic (iam2012) improved by Scale G2; discounted at the 1-year "
        "yield plus 0.5%; expenses 100 a contract rising 2.5% a year and 0.07% of the account; "
        "segments L share; utilization 90%; annuitization 20%"
    )
    assert wording.lapses(basis.changed(lapse=[0.02, 0.155], surrender_charge=[0.07, 0])) == (
        "2%, 15.5% by policy year; dynamic, with trigger 1.1, slope 1.25, floor 0.5, ceiling 1; "
        "surrender charges 7%, 0%"
    )
    plain = Basis(mortality="mgdb1994-alb", mortality_multiple=1.1, discount_rate=0, pimr=-2500)
    assert wording.assumptions(plain) == (
        "VM-21; mortality 110% of 1994 MGDB (mgdb1994-alb); discounted at 0%; no expenses; "
        "PIMR -2,500"
    )
    assert wording.lapses(plain) == "None"
    by_year = Basis(mortality="iam2012", discount_spread=[0.01, 0.005], guardrail_spread=[0, 0.02])
    assert wording.assumptions(by_year).endswith(
        "the 1-year yield plus 1%, 0.5% by year; no expenses; guardrail spread 0%, 2%"
    )


@pytest.mark.parametrize("name", list(Basis.declared()))
def test_a_change_to_any_assumption_shows_in_the_report_and_never_as_its_key(name):
    basis = ReserveJob.example().basis
    others = {"measure": "total", "mortality": "mgdb1994-anb", "improvement": "none"}
    others |= {"years": 12, "valuation_date": "2025-06-30", "dynamic_lapse": False}
    others |= {"dynamic_lapse_ceiling": 2, "reinsurance_premium_on": "base", "segments": {"X": {}}}
    others |= {"withdrawal_rates": {60: 0.04}, "income_rates": {60: 0.04}}
    before, after = (
        f"{wording.assumptions(each)} {wording.lapses(each)}"
        for each in (basis, basis.changed(**{name: others.get(name, 0.0123)}))
    )
    assert after != before
    assert not re.search(r"_|True|False|\(0", after)


def test_a_priced_contract_in_words():
    contract = Contract.of(
        premium=100_000,
        age=60,
        years=10,
        fee=0.025,
        gmdb={"base": "ratchet", "ratchets_per_year": 4},
        gmib={"base": "rollup", "rate": 0.03, "kind": "life", "income_rate": 0.055},
    )
    assert wording.terms(contract) == "Premium 100,000, age 60, years 10, fee 2.5%"
    assert wording.riders(contract) == (
        "GMDB: base ratchet, ratchets a year 4; "
        "GMIB: base roll-up, roll-up rate 3%, income for life, income rate 5.5%"
    )


def test_no_sheet_is_shrunk_past_reading_and_no_chart_is_cut_by_a_page():
    for sheet in sheets_of(new_jobs(None, Context()), []):
        widths = {}
        for columns, characters, _ in sheet.columns:
            first, last = map(column_index_from_string, columns.split(":"))
            widths |= dict.fromkeys(range(first, last + 1), 7 * characters + 5)
        last = column_index_from_string(sheet.print_area[3]) if sheet.print_area else max(widths)
        pixels = sum(widths.get(column, 64) for column in range(1, last + 1))
        # The narrower of Letter and A4, less the margins, at 96 pixels to an inch.
        room = 96 * ((8.27 if sheet.portrait else 11) - 0.8)
        assert (sheet.print_scale / 100 or room / pixels) > 0.55, sheet.name
        for chart in sheet.charts:
            top = int(re.sub(r"\D", "", chart.anchor)) - 1
            rows = range(top + 1, top + 1 + chart.size[1] // 20)
            assert not set(rows) & set(sheet.page_breaks), chart.title
