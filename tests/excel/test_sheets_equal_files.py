"""Each column of a sheet of results, found by its heading, holds that column of its file."""

from itertools import takewhile

import pandas as pd
import pytest

import xladdin
from tests.support.books import GENERATOR, Cells, edit
from xladdin.files.grid import Cell

pytestmark = pytest.mark.xdist_group("sheets equal files")

FLOWS = {
    "Death claims": "claims", "Fees": "fees", "Surrender charges": "surrender_charges",
    "Expenses": "expenses", "Living claims": "living_claims",
}  # fmt: skip
PRESENT_VALUES = {heading: f"pv_{key}" for heading, key in FLOWS.items()}
OTHER_NAMES = {
    "Contract": "id", "In-force row": "row", "Share of CTE70": "cte70", "Net": "net_cash_flow",
    "Above cash value": "cte70_above_cash_value", "Statutory reserve": "reserve",
    "Change above cash value": "change", "Roll-up base": "rollup_base", "What it is": "text",
    "In force at the end": "in_force", "GMWB balance": "living_balance", "Account empty": "emptied",
    "Income in payment": "income", "First withdrawal": "cohort", "Table's row, from": "table_band",
    "Death benefit's value": "death_gapv", "Living benefit's value": "living_gapv",
    "Table's column": "table_column", "Yearly surrender rate": "surrender_rate",
    "Share of CTE70, gross": "gross_cte70", "Reserve, gross": "gross_reserve",
}  # fmt: skip


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    xladdin.new_workbook(book := tmp_path_factory.mktemp("book") / "book.xlsx")
    ceded = {"B90": "ceded_living_share", "F90": 0.5}
    edit(book, {GENERATOR: {"I12": 40}, "Statutory Basis": {"C5": "Yes", "H6": 0.01}})
    edit(book, {"Segments": ceded})
    done = xladdin.run_workbook(book, "reserve", folder=book.with_name("out"))
    return Cells(done.workbook), book.with_name("out")


def shown(cells, sheet, corner):
    grid, at = cells.grid(sheet), Cell.at(corner)
    first, *others = grid.rows[at.row][at.column :]
    # The next table may start in the very next column.
    headings = [first, *takewhile(lambda heading: heading and heading != "Year", others)]
    rows = []
    while grid[left := at.moved(len(rows) + 1)] not in ("", None):
        rows.append([grid[left.moved(0, right)] for right in range(len(headings))])
    return pd.DataFrame(rows, columns=headings)


@pytest.mark.parametrize(
    ("sheet", "corner", "file", "arrange"),
    [
        ("Reserve", "B41", "scenarios", lambda table: table.nlargest(10, "unfloored")),
        ("Reserve", "B54", "sensitivities", None),
        ("Reserve", "K41", "tail_cash_flows", None),
        (
            "Reserve Contracts",
            "B4",
            "contracts",
            lambda table: table.sort_values(
                "cte70_above_cash_value", ascending=False, kind="stable"
            ),
        ),
        ("Reserve Audit", "B4", "audit", None),
        ("Prescribed Audit", "B4", "prescribed_audit", None),
        ("Disclosures", "B25", "decrements", lambda table: table.query("run == 'company'")),
        ("Disclosures", "J25", "decrements", lambda table: table.query("run == 'prescribed'")),
        ("Statutory", "B43", "conventions", lambda table: table[:-7]),
        ("Reserve Segments", "B11", "conventions", lambda table: table[-7:]),
    ],
)
def test_a_table(run, sheet, corner, file, arrange):
    cells, folder = run
    written = pd.read_csv(folder / f"{file}.csv", keep_default_na=False, dtype={"section": str})
    written = arrange(written) if arrange else written
    names = OTHER_NAMES | (PRESENT_VALUES if file == "scenarios" else FLOWS)
    table = shown(cells, sheet, corner).drop(columns="Binding year", errors="ignore")
    assert len(table) == len(written) > 0
    for heading, column in table.items():
        key = names.get(heading, heading.lower().replace(" ", "_"))
        expected = [x if isinstance(x, str) else pytest.approx(x, rel=1e-12) for x in written[key]]
        assert column.fillna("").tolist() == expected, heading


def test_the_headline(run):
    cells, folder = run
    reserves = pd.read_csv(folder / "scenarios.csv")["reserve"].sort_values().to_numpy()
    row = shown(cells, "Reserve", "B15").set_index("Measure").loc["CTE70"]
    assert (row["Amount"], row["VaR"]) == pytest.approx((reserves[-12:].mean(), reserves[-13]))
    assert row["Above cash value"] == pytest.approx(row["Amount"] - cells["Reserve", "C17"])
