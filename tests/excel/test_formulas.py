"""The live formulas, calculated by LibreOffice from scratch, against the engine."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import xladdin
from tests.airg.test_generator import CHANGED
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.tools import libreoffice_convert
from xladdin.core.inputs.values import Uncalculated
from xladdin.excel.sheets.parameters import place
from xladdin.files.treasury import shipped_history

pytestmark = pytest.mark.slow

SINGLE = "Single Scenario"


@pytest.fixture
def book(template, tmp_path):
    return Path(shutil.copy(template, tmp_path))


def recalculated(path):
    assert isinstance(Cells(edit(path, {}))[SINGLE, "AZ26"], Uncalculated)
    return Cells(libreoffice_convert(path))


def assert_equals_engine(cells, scenario):
    curves = np.reshape(cells[SINGLE, "AJ26:AS386"], (361, 10))
    np.testing.assert_allclose(curves, scenario.rates[0], rtol=0, atol=1e-12)
    assert cells[SINGLE, "AZ26"] == pytest.approx(xladdin.significance(scenario)[0], abs=1e-12)


def test_every_stored_result_is_what_its_formula_gives(book, tmp_path):
    inputs = {"C3": 201312, "I6": "Subset of 50", "I16": 2015, **down("C6", [None] * 10)}
    edit(book, {GENERATOR: inputs, SINGLE: {"F16": 1389}})
    results = xladdin.run_workbook(book).workbook
    stored, live = Cells(results), recalculated(results)
    assert_equals_engine(live, xladdin.generate(201312, soft_cap=2015, subset_list=[1389]))
    assert live[SINGLE, "F18"] == 1588
    for sheet, area in [
        (SINGLE, "A1:AZ386"), ("MRP", "A1:N1217"), (GENERATOR, "A1:J46"),
        ("Parameters", "A1:S57"), ("Historical Curves", "A1:M5"),
    ]:  # fmt: skip
        # XlsxWriter stores a result of "" as no result.
        shown = [None if isinstance(x, Uncalculated) else x for x in stored[sheet, area]]
        assert live[sheet, area] == pytest.approx(shown, abs=1e-11), sheet


@pytest.mark.parametrize("soft_cap", ["2015 and before", "2016 and later"])
def test_the_sheet_follows_changed_inputs_without_a_run(book, soft_cap):
    cells = {place(("rates", name)).address: value for name, value in CHANGED.rates}
    curve = [-0.001, 0, 0.0005, 0.01, 0.02, 0.025, 0.03, 0.035, 0.05, 0.049]
    inputs = {"C3": 202612, "C17": 0.06, "I16": soft_cap, **down("C6", curve)}
    live = recalculated(edit(book, {GENERATOR: inputs, "Parameters": cells}))
    arguments = {"curve": curve, "mrp": 0.06, "soft_cap": soft_cap, "parameters": CHANGED}
    assert_equals_engine(live, xladdin.generate(202612, **arguments, subset_list=[1]))


def test_appended_months_reach_the_mrp_in_the_sheet_and_in_the_engine(book):
    row = 6 + len(shipped_history().curves)
    months = {
        f"{column}{row + index}": value
        for index, month in enumerate(range(8, 13))
        for column, value in zip("ABDEFGHIJKLM", [2026, month, *[0.12] * 10], strict=True)
    }
    inputs = {"C3": 202701, "I6": "Subset of 50", "C19": 1, **down("C6", [0.05] * 10)}
    edit(book, {"Historical Curves": months, GENERATOR: inputs, SINGLE: {"F16": 2}})
    saved = libreoffice_convert(book)
    assert Cells(saved)[SINGLE, "H16"] == "The draws are of another scenario."
    for path in (book, saved):
        with pytest.warns(xladdin.InputWarning):
            summary = xladdin.run_workbook(path).summaries["generate"]
        far, jump = summary["warnings"]
        assert "far from the 12.00% of 202612" in far
        assert "202608, the yields are 7.6 points from" in jump
        assert summary["mrp"] == Cells(saved)[GENERATOR, "C17"] == 0.05
