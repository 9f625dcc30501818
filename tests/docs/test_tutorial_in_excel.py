"""The tutorial's steps for the ribbon, on the model of Excel."""

import json
import tomllib

import pytest

from tests.docs.pages import ROOT, TUTORIAL
from tests.support.commands import summary_of
from xladdin.core.names import FUNDS
from xladdin.files.grid import Cell
from xladdin.jobs.reserve.terms import COLUMNS


def type_rows(sheet, corner, rows):
    for down, row in enumerate(rows):
        sheet._type(**{str(Cell.at(corner).moved(down, right)): x for right, x in enumerate(row)})


def type_mapping(sheet, mapping):
    given = mapping["columns"], mapping["values"]
    type_rows(sheet, "C8", ([part.get(name) for part in given] for name in COLUMNS))
    type_rows(sheet, "G8", (["benefit", *pair] for pair in mapping["codes"]["benefit"].items()))
    shares = mapping["subaccounts"].items()
    type_rows(sheet, "K8", ([name, *map(held.get, FUNDS)] for name, held in shares))
    headings = [sheet._value(str(Cell.at("W7").moved(0, right))) for right in range(8)]
    products = mapping["products"].items()
    type_rows(sheet, "V8", ([code, *map(terms.get, headings)] for code, terms in products))
    sheet._type(W4=mapping["product"])


@pytest.mark.slow
def test_the_buttons_give_the_reserve_that_the_page_shows(excel, documents):
    excel.press("import_airg", TUTORIAL / "old-airg.xls")
    excel.book = excel.app._books[-1]
    excel["Reserve Basis"]._type(C5=str(TUTORIAL / "extract.csv"))
    basis = tomllib.loads((TUTORIAL / "basis.toml").read_text())
    type_mapping(excel["Mapping"], basis["mapping"])
    assert excel.press("check") is None
    excel["Statutory Basis"]._type(C5="Yes", C14="Yes", H6=0.008)
    assert excel.press("reserve") is None

    folder = documents / "old-airg xladdin output"
    found = json.loads((folder / "run.json").read_text())["summary"]
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for figure in ("cash_value", "cte70", "prescribed_cte70", "aggregate_reserve", "c3"):
        assert f"  {found[figure]:,.0f}" in page
    assert summary_of("verify", folder)["agrees"]
