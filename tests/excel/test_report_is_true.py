"""What a reserve's report says of its own run."""

import pytest

from tests.excel.test_extract_rules import pasted
from tests.reserves.test_rules import RULES
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import summary_of, xladdin_cli
from tests.support.tools import libreoffice_convert

pytestmark = pytest.mark.slow

BASIS, STATUTORY = "Statutory Basis", "Statutory"
LINES = ("Excess of the prescribed CTE70", "Buffer", "Additional standard projection amount")


def results(book, name, **changes):
    rows = [line.split(",") for line in (RULES / f"{name}.csv").read_text().split()]
    summary = summary_of("run", pasted(book, rows, **changes), "--job", "reserve")
    return summary, Cells(summary["workbook"])


@pytest.mark.parametrize(
    ("guardrail", "said"),
    [(0.001, "yield plus the guardrail's 0.1%"), (0.02, "1-year yield plus 0.5%;")],
)
def test_it_names_the_spread_that_was_used(book, guardrail, said):
    _, cells = results(book, "tax-reserve", **{BASIS: {"H6": guardrail}})
    assert said in cells.beside("Reserve", "Basis")
    assert said in cells.beside(STATUTORY, "Basis")


def test_it_counts_contracts_and_months_and_says_what_changed(book):
    changes = {BASIS: {"H6": 0.01}, GENERATOR: {"I12": 20}}
    summary, cells = results(edit(book, {GENERATOR: {"C3": 202606}}), "tax-reserve", **changes)
    assert summary["description"].startswith("100 contracts in 1 row on ")
    assert cells.beside(STATUTORY, "Months since December 2025") == 6
    assert cells["Reserve", "H54"] == "Change above cash value"


@pytest.mark.parametrize("recalculated", [False, True])
def test_a_standard_projection_that_was_not_run_has_no_figures(book, recalculated):
    summary, cells = results(book, "tax-reserve", **{BASIS: {"C14": "Yes"}})
    if recalculated:
        cells = Cells(libreoffice_convert(edit(type(book)(summary["workbook"]), {})))
    assert [cells.beside(STATUTORY, line) for line in LINES] == ["Not run"] * 3
    assert cells["Statutory", "B14"] == "Reserve, not yet reportable"
    assert cells.beside(STATUTORY, "C-3 capital, after tax") == pytest.approx(summary["c3"])
    assert f"'{BASIS}'!C5: The standard projection is not run" in "".join(summary["warnings"])


def test_the_command_line_says_so_too(tmp_path):
    (basis := tmp_path / "basis.toml").write_text('mortality = "iam2012"\n[capital]')
    given = "--basis", basis, "--start", 202606, "--count", 8, "--out", tmp_path / "out"
    lines = xladdin_cli("reserve", RULES / "tax-reserve.csv", *given).stdout.splitlines()
    shown = dict(map(str.strip, line.split("  ", 1)) for line in lines if line[0] != " ")
    assert shown["Additional standard projection amount"] == "Not run"
    assert not {"Buffer", "Reported reserve"} & shown.keys()


@pytest.mark.parametrize(
    ("changes", "years"),
    [({}, 40), ({"Reserve Basis": {"C9": 20}}, 20), ({GENERATOR: {"I12": 20, "C19": 25}}, 25)],
)
def test_the_default_years_are_lengthened_and_typed_ones_obeyed(book, changes, years):
    summary, _ = results(book, "horizon", **changes)
    assert summary["years"] == years
    assert any("Ask for 40 years" in warning for warning in summary["warnings"]) == (years < 40)
