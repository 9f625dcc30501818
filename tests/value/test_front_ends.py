"""The fair value and the hedge, from the command line and from a workbook."""

from pathlib import Path

import pandas as pd
import pytest

import xladdin
from tests.stored.test_layout_3 import STORED
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.commands import refusal_of, summary_of
from tests.support.goes import write_goes
from tests.support.ribbon import Excel
from tests.support.tools import libreoffice_convert
from tests.value.samples import FLAT, GMAB, NO_DECREMENTS
from xladdin.data import EXAMPLE_INFORCE
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.jobs.reserve.example import EXAMPLE_VOLATILITY

INPUTS, RESULTS = "Value Basis", "Fair Value"
BASIS = 'mortality = "iam2012"\nmortality_multiple = 0\n'
MARKET = "start = 202512\nrate = 0.04\npaths = 50\n[volatility]\nUS = 0.16\n"
HEDGED = {
    GENERATOR: {"I12": 50},
    "Reserve Basis": dict.fromkeys(("K8", "L8", "K9", "L9", "K10", "K11")),
    "Statutory Basis": {"C5": "Yes", "C14": "Yes", "C16": 0.8, "H6": 0.005},
    INPUTS: {"C6": 16, "C18": 0.8, "C19": 0.001, "C20": 0.2},
}


@pytest.fixture
def command(tmp_path):
    pd.DataFrame([GMAB]).to_csv(tmp_path / "inforce.csv", index=False)
    (tmp_path / "basis.toml").write_text(BASIS)
    (tmp_path / "market.toml").write_text(MARKET)
    return tmp_path / "inforce.csv", "--basis", tmp_path / "basis.toml", "--out", tmp_path / "out"


def test_the_command_its_record_and_a_changed_split_of_the_fees(command, tmp_path):
    market = ("--market", tmp_path / "market.toml")
    summary = summary_of("value", *command, *market, "--greeks", "--paths", 200, "--seed", 3)
    same = xladdin.value(command[0], FLAT, NO_DECREMENTS, greeks=True, paths=200, seed=3)
    for key in ("value", "standard_error", "delta", "rho", "vega"):
        assert summary[key] == getattr(same, key)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out/greeks.csv"), same.greeks)
    (tmp_path / "market.toml").unlink()
    assert xladdin.verify(tmp_path / "out").agrees
    pd.DataFrame([GMAB | {"rider_fee": 0, "base_fee": 0.005}]).to_csv(command[0], index=False)
    assert "contracts of the in-force" in xladdin.verify(tmp_path / "out").findings[0]


def test_the_command_on_a_users_files_and_its_refusals(command, tmp_path):
    write_goes(xladdin.generate(202512, 10, count=400), tmp_path / "goes.csv")
    summary = summary_of("value", *command, "--scenarios", tmp_path / "goes.csv")
    assert not summary["passes_martingale_test"]
    assert xladdin.verify(tmp_path / "out").agrees
    assert "--market: This is needed" in refusal_of("value", *command)
    (market := tmp_path / "market.toml").write_text(MARKET.replace("US", "INT"))
    assert f"{market}, volatility.US: " in refusal_of("value", *command, "--market", market)


def test_a_hedges_market_is_beside_its_basis_and_in_its_record(command, tmp_path):
    hedge = '[hedging]\nshare = 0.5\ncost = 0.001\nmarket = "market.toml"\n'
    (tmp_path / "basis.toml").write_text(BASIS + hedge)
    summary = summary_of("reserve", *command, "--start", 202512, "--count", 20)
    assert summary["adjusted_cte70"] == summary["cte70"] != summary["best_efforts_cte70"]
    (tmp_path / "market.toml").unlink()
    assert xladdin.verify(tmp_path / "out").agrees


def test_the_sheet_the_button_and_python_agree(book, excel, documents):
    typed = {"C6": 16, "C26": 0.5, "C15": 0.1} | down("L20", [0.03] * 20 + [0.045])
    excel[INPUTS]._type(**typed)
    assert excel.press("fair_value") is None
    run = xladdin.run_workbook(
        edit(book, {INPUTS: typed}), "value", folder=documents / "book output"
    )
    market = {
        "start": 202512, "forwards": [0.03] * 20 + [0.045], "volatility": EXAMPLE_VOLATILITY,
        "rate_volatility": 0.01, "rate_correlation": 0.1, "correlations": {"US": {"INT": 0.5}},
    }  # fmt: skip
    same = xladdin.value(EXAMPLE_INFORCE, market, ReserveJob.example().basis, paths=16, greeks=True)
    cells = Cells(run.workbook)
    assert cells[RESULTS, "C16:C24"] == pytest.approx(same.present_values["value"].tolist())
    assert cells[RESULTS, "G16:G18"] == pytest.approx([same.delta, same.rho, same.vega])
    assert cells[INPUTS, "L39:L41"] == [0.03, 0.045, None]
    excel.assert_equals_saved(run.workbook, [RESULTS])


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ({"D35": None}, "D35"),
        ({"C36": 18}, "C36"),
        ({"C12": 0.04, "L20": 0.04}, "C12"),
        ({"C26": -0.9}, "C25:I31"),
        ({"C26": 2}, "C26"),
        ({"C18": 0.5}, "C19"),
        ({"L20": 0.03, "L22": 0.03}, "L21"),
    ],
)
def test_a_bad_cell_is_named(excel, typed, cell):
    excel[INPUTS]._type(**typed)
    excel.fails("fair_value", f"'{INPUTS}'!{cell}: ")


def test_a_number_outside_the_boxes_and_a_cost_with_no_share(excel):
    excel[INPUTS]._type(C5="No", C6=16, D25=0.3, C19=0.001)
    assert "D25: The run does not read this 0.3" in excel.press("fair_value")
    excel[GENERATOR]._type(I12=5)
    assert "C19: This is not used" in excel.press("reserve")


@pytest.mark.slow
def test_the_hedges_formulas_come_to_the_engines_figures(book):
    summary = summary_of("run", edit(book, HEDGED), "--job", "reserve")
    saved = Cells(summary["workbook"])
    shown = saved["Statutory", "C5:C19"] + saved["Statutory", "C79:C86"]
    assert (shown[3], shown[12]) == pytest.approx((summary["stochastic_reserve"], summary["c3"]))
    assert abs(shown[18]) > 1000
    again = Cells(libreoffice_convert(edit(Path(summary["workbook"]), {})))
    assert again["Statutory", "C5:C19"] + again["Statutory", "C79:C86"] == pytest.approx(shown)
    assert again["Statutory", "B21"] == "These formulas agree with the engine."


@pytest.mark.slow
def test_an_older_workbook_gains_the_sheets_and_its_statutory_cannot_hide_a_hedge(documents):
    excel = Excel(STORED / "book.xlsx")
    assert excel.press("fair_value").startswith(f"Added {INPUTS}.")
    excel[GENERATOR]._type(I12=20)
    excel.press("reserve")
    excel["Statutory"]._type(B78=None)  # as release 0.2.0 left it
    excel[INPUTS]._type(**HEDGED[INPUTS])
    excel.fails("reserve", "'Statutory'!A1: This sheet has no lines for a hedge")
    excel["Statutory"].Delete()
    excel.press("reserve")
    assert excel["Statutory"]._value("H80") == 0.2
