import openpyxl
import pytest

import xladdin
from tests.jobs.test_inforce import EXTRACT, MAPPING
from tests.reserves.samples import EXAMPLE
from tests.support.books import GENERATOR, Cells, down, edit
from tests.support.com_server import call, reason
from tests.support.commands import refusal_of, summary_of
from xladdin.data import EXAMPLE_INFORCE
from xladdin.excel.jobs.reserve import ReserveJob
from xladdin.files.grid import Cell

BASIS, SMALL = "Reserve Basis", {"I12": 40}
RESULTS = ["Reserve", "Reserve Contracts", "Reserve Audit"]


def test_the_example_block_gives_what_python_gives(book):
    summary = summary_of("run", edit(book, {GENERATOR: SMALL}), "--job", "reserve")
    expected = xladdin.reserve(
        EXAMPLE_INFORCE, xladdin.generate(202512, 100, count=40), ReserveJob.example().basis
    )
    cells = Cells(summary["workbook"])
    assert summary["cte70"] == expected.cte(0.7)
    assert cells["Reserve", "B18:D18"][1:] == pytest.approx(
        [expected.cte(), expected.cte() - expected.cash_value]
    )
    assert sum(cells["Reserve Contracts", "G5:G204"]) == pytest.approx(expected.cte())
    assert cells["Reserve", "B55:B57"] == ["Base", "Equities -20%", "Equities +20%"]
    assert cells["Reserve", "D42"] == pytest.approx(expected.reserves.max())
    assert len(openpyxl.load_workbook(summary["workbook"])["Reserve"]._charts) == 2


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:basis.expense_per_contract")
def test_an_extract_a_mapping_and_an_own_table_survive_into_the_results(book, tmp_path):
    (tmp_path / "extract.csv").write_text(EXTRACT)
    table = [["age", "male", "female"], *([age, 0.01, 0.02] for age in range(60, 100))]
    rows = {name: row for row, name in enumerate(Cells(book)["Mapping", "B8:B37"], 8)}
    mapping = {f"C{rows[name]}": heading for name, heading in MAPPING["columns"].items()}
    mapping |= {f"D{rows['rollup_rate']}": 0.05, "C4": "Yes", "K8": "Growth", "L8": 1}
    mapping |= {
        "K9": "Core",
        "S9": 0.65,
        "P9": 0.35,
        **down("G8", ["sex", "sex", "benefit", "benefit"]),
    }
    mapping |= down("H8", [1, 2, "DB1", "DB2"]) | down("I8", ["M", "F", "rop", "rollup"])
    own = {
        str(Cell(14 + r, 9 + c)): value
        for r, row in enumerate(table)
        for c, value in enumerate(row)
    }
    edit(
        book,
        {
            GENERATOR: SMALL,
            "Mapping": mapping,
            BASIS: own | {"C5": "extract.csv", "C15": "Own table"},
        },
    )
    first = summary_of("run", book, "--job", "reserve", "--out", tmp_path / "other/results.xlsx")
    second = summary_of("run", first["workbook"], "--job", "reserve")
    basis = ReserveJob.example().basis.changed(
        mortality=table, mapping=MAPPING | {"leave_out_others": True}
    )
    with pytest.warns(xladdin.InputWarning, match="left out"):
        expected = xladdin.reserve(
            tmp_path / "extract.csv", xladdin.generate(202512, count=40), basis
        )
    assert first["cte70"] == second["cte70"] == expected.cte()
    assert Cells(second["workbook"])["Reserve Contracts", "B5:B6"].count("007") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "bad",
    [
        {"In-force": {"D5": "old", "F9": "gmwb", "R200": -5}},
        {BASIS: {"C9": 0, "G10": 5, "K8": -20, "C15": None}},
        {"Mapping": {"D9": "many", "C4": "perhaps"}},
        {BASIS: {"C32": "nobody"}},
        {GENERATOR: {"C19": 0}},
    ],
)
def test_every_bad_cell_is_named(book, bad):
    message = refusal_of("run", edit(edit(book, {GENERATOR: SMALL}), bad), "--job", "reserve")
    named = {line.split(": ")[0] for line in message.splitlines() if line.startswith("'")}
    assert named == {f"'{sheet}'!{address}" for sheet in bad for address in bad[sheet]}


def test_the_reserve_button_leaves_what_a_run_leaves(excel, book, documents):
    excel[GENERATOR]._type(I12=100)
    excel.press("reserve")
    # Then a smaller run, which must leave nothing of that one.
    changes = {GENERATOR: SMALL, BASIS: {"C9": 5, "K8": None, "L8": None}}
    for sheet, cells in changes.items():
        excel[sheet]._type(**cells)
    assert "ends after 5 years" in excel.press("reserve")
    with pytest.warns(xladdin.InputWarning):
        run = xladdin.run_workbook(edit(book, changes), "reserve", folder=documents / "book output")
    excel.assert_equals_saved(run.workbook, RESULTS)


def test_the_estimate_button_leaves_what_a_run_leaves(excel, book):
    excel["Quick Estimate"]._type(C26=5000)
    assert excel.press("quick_estimate") is None
    summary = summary_of("run", edit(book, {"Quick Estimate": {"C26": 5000}}), "--job", "estimate")
    saved = Cells(summary["workbook"])
    for row, figures in enumerate(summary["methods"].values(), 16):
        assert excel["Estimate"]._value(f"D{row}") == figures["cte"]
        assert saved["Estimate", f"D{row}"] == pytest.approx(figures["cte"], rel=1e-15)


def test_a_workbook_without_a_jobs_sheets_is_given_them(excel):
    for sheet in (BASIS, "In-force", "Mapping", *RESULTS):
        excel[sheet].Delete()
    assert "Added Reserve Basis, In-force" in excel.press("reserve")
    excel[GENERATOR]._type(**SMALL)
    assert excel.press("reserve") is None
    assert excel["Reserve"]._value("C18") > 0


def test_the_function_gives_the_examples_reserve():
    inforce = [line.split(",") for line in (EXAMPLE / "inforce.csv").read_text().splitlines()]
    basis = [
        ["mortality", "mgdb1994-alb"], ["discount_spread", 0.005], ["dynamic_lapse", True],
        ["lapse", 0.02, 0.02, 0.03, 0.03, 0.04, 0.04, 0.05, 0.15, 0.06], ["expense_rate", 0.0007],
        ["surrender_charge", 0.07, 0.06, 0.05, 0.04, 0.03, 0.02, 0.01, 0],
        ["expense_per_contract", 100], ["expense_inflation", 0.025], ["years", 30],
    ]  # fmt: skip
    basis = [[*row, *[None] * (10 - len(row))] for row in basis]
    settings = [["set", 200], ["picked_at", 201403], ["soft_cap", 2015]]
    found = call("GMDB_RESERVE", inforce, basis, 201312, None, None, None, None, settings)
    assert found == pytest.approx(4065785.928178, rel=1e-9)
    assert "basis.mortality" in reason(
        "GMDB_RESERVE", inforce, [["mortality", "table.csv"]], 201312
    )
