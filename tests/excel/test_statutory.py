"""The statutory figures in a workbook."""

import pytest

import xladdin
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.com_server import call
from tests.support.commands import refusal_of, summary_of
from tests.support.goes import write_goes
from tests.support.tools import libreoffice_convert
from xladdin.core.inputs.values import Uncalculated
from xladdin.data import EXAMPLE_INFORCE
from xladdin.excel.jobs.reserve import ReserveJob

INPUTS, RESULTS = "Statutory Basis", "Statutory"
ASKED = {
    "C5": "Yes",
    "C11": 400_000,
    "C14": "Yes",
    "C18": 2e7,
    "C19": 5000,
    "C22": 1000,
    "H6": 0.001,
}
ASKED |= down("G6", [0.012, 0.01]) | down("J6", [55, 65]) | down("K6", [0.04, 0.05])
CHANGES = {
    GENERATOR: {"I12": 20},
    "Reserve Basis": {"C11": None, "K8": None, "L8": None, "K9": None, "L9": None},
    INPUTS: ASKED,
}
SAME = {
    "standard_projection": {"withdrawal_rates": {55: 0.04, 65: 0.05}},
    "phase_in": {"difference": 400_000},
    "capital": {"tax_reserve": 2e7, "non_admitted_tax_assets": 5000},
    "pimr": 1000,
    "discount_spread": [0.012, 0.01],
    "guardrail_spread": 0.001,
}
LINES = {
    "Stochastic reserve": "cte70",
    "Additional standard projection amount": "additional_amount",
    "Reported reserve": "reported_reserve",
    "C-3 capital, after tax": "c3",
    "Total asset requirement": "total_asset_requirement",
}


pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(a tail of|is left off|projection is not run|projection alone)"
)


@pytest.fixture(scope="module")
def goes(tmp_path_factory):
    """There is a phase-in only on scenarios that are not the AIRG's."""
    path = tmp_path_factory.mktemp("goes") / "goes.csv"
    write_goes(xladdin.generate(202512, 70, count=20), path)
    return {"Outside Scenarios": {"C5": str(path)}, GENERATOR: {}}


def test_the_sheet_gives_what_python_gives(book, goes):
    summary = summary_of("run", edit(book, CHANGES | goes), "--job", "reserve")
    assert summary["aggregate_reserve"] - summary["reported_reserve"] == pytest.approx(400_000)
    basis = ReserveJob.example().basis.changed(**SAME)
    scenarios = xladdin.read_scenarios(goes["Outside Scenarios"]["C5"], start=202512)
    expected, cells = (
        xladdin.reserve(EXAMPLE_INFORCE, scenarios, basis).summary(),
        Cells(summary["workbook"]),
    )
    shown = dict(zip(cells[RESULTS, "B5:B19"], cells[RESULTS, "C5:C19"], strict=True))
    for label, name in LINES.items():
        assert shown[label] == pytest.approx(expected[name], rel=1e-14)
    assert sum(cells["Reserve Contracts", "I5:I204"]) == pytest.approx(
        expected["aggregate_reserve"]
    )
    assert cells[INPUTS, "K6:K8"] + cells[INPUTS, "G6:H6"] == [0.04, 0.05, None, 0.012, 0.001]


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"C11": -400_000, "C18": None}, {"C5": "No", "C14": "No"}])
def test_the_formulas_come_to_the_engines_figures(book, goes, changes):
    edit(edit(book, CHANGES | goes), {INPUTS: changes})
    path = xladdin.run_workbook(book, "reserve").workbook
    saved = Cells(path)
    shown = saved[RESULTS, "C5:C19"] + saved[RESULTS, "K6:N10"] + [saved[RESULTS, "B21"]]
    calculated = Cells(libreoffice_convert(edit(path, {})))
    again = (
        calculated[RESULTS, "C5:C19"] + calculated[RESULTS, "K6:N10"] + [calculated[RESULTS, "B21"]]
    )
    # A blank result is saved as none at all.
    shown = [None if isinstance(value, Uncalculated) else value for value in shown]
    assert again == pytest.approx(shown, abs=1e-6)


def test_a_new_workbooks_formulas_are_blank_until_the_button_gives_them_figures(excel):
    formulas = dict(excel[RESULTS]._formulas)
    assert formulas
    shown = [excel[RESULTS]._cells[cell] for cell in formulas.keys() & excel[RESULTS]._cells.keys()]
    assert shown == ["Reported reserve"]
    for sheet, cells in CHANGES.items():
        excel[sheet]._type(**cells)
    assert "The phase-in is left off" in excel.press("reserve")
    assert excel[RESULTS]._value("H5") == excel["Reserve"]._value("C17") > 0
    assert excel[RESULTS]._formulas == formulas


@pytest.mark.slow
def test_the_button_adds_the_sheets_and_later_empties_them(excel, book, documents):
    for sheet in (RESULTS, "Disclosures", "Prescribed Audit"):
        excel[sheet].Delete()
    for sheet, cells in CHANGES.items():
        excel[sheet]._type(**cells)
    assert "The phase-in is left off" in excel.press("reserve")
    run = xladdin.run_workbook(edit(book, CHANGES), "reserve", folder=documents / "book output")
    excel.assert_equals_saved(run.workbook, [RESULTS, "Disclosures", "Prescribed Audit"])
    excel[INPUTS]._type(C5="No", C11=None, C14="No", H6=None)
    assert excel.press("reserve") is None
    left = [
        (RESULTS, "H5"),
        ("Disclosures", "C26"),
        ("Prescribed Audit", "C5"),
        ("Reserve Contracts", "I5"),
    ]
    assert [excel[sheet]._value(cell) for sheet, cell in left] == [None] * 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "cell"),
    [
        ({"Reserve Basis": {"C8": "AG 43"}}, "'Reserve Basis'!C8"),
        ({"Reserve Basis": {"C11": 0.01}}, "'Reserve Basis'!C11"),
        ({GENERATOR: {"C3": 202511}}, f"'{INPUTS}'!C11"),
        ({INPUTS: {"G7": 5}}, f"'{INPUTS}'!G7"),
        ({INPUTS: {"K7": None}}, f"'{INPUTS}'!J6:K17"),
        ({INPUTS: {"C15": 21}}, f"'{INPUTS}'!C15"),
    ],
)
def test_a_bad_cell_is_named(book, changes, cell):
    assert f"\n{cell}: " in "\n" + refusal_of(
        "run", edit(edit(book, CHANGES), changes), "--job", "reserve"
    )


def test_the_function():
    inforce = [["id", "sex", "age", "benefit", "guarantee", "US"], ["A", "M", 75, "rop", 150, 100]]
    basis = [["mortality", "iam2012"], ["capital.tax_rate", 0.3], ["phase_in.difference", 6]]
    found = dict(call("VA_STATUTORY", inforce, basis, 202606, None, None, None, [["count", 50]]))
    tables = {
        "standard_projection": {},
        "capital": {"tax_rate": 0.3},
        "phase_in": {"difference": 6},
    }
    scenarios = xladdin.generate(202606, count=50)
    expected = xladdin.reserve(inforce, scenarios, {"mortality": "iam2012"} | tables).summary()
    found["Reported reserve"] = found["Reported reserve (phase-in left off)"]
    assert {label: found[label] for label in LINES} == {
        label: expected[name] for label, name in LINES.items()
    }
