import json
from pathlib import Path

import pytest

import xladdin
from tests.support.annuities import MARKET, VIGNETTE
from tests.support.books import Cells, edit
from tests.support.com_server import call, reason
from tests.support.commands import refusal_of, summary_of
from xladdin.excel.functions.declaration import Call
from xladdin.excel.functions.pricing import va_fair_fee, va_price

QUICK = {"I22": 2000, "I28": False}
OWN = {"I5": "equations", "I11": "equations"}


def run(book, pricing, equations=None):
    edit(book, {"Pricing": QUICK | pricing, "Equations": equations or {}})
    return summary_of("run", book, "--job", "price")


def python(contract=VIGNETTE, market=MARKET, method="mixed", **more):
    return xladdin.price({"contract": contract, "market": market, **more}, method, paths=2000)


def test_a_new_workbook_prices_the_example_and_checks_it_by_the_pde(book):
    summary, found = run(book, {}), python()
    cells = Cells(summary["workbook"])
    assert cells["Price", "C17:D17"] == pytest.approx([found.value, found.standard_error])
    assert cells["Price", "C19"] == pytest.approx(python(method="pde").value)
    assert cells["Price", "B27:C27"] == pytest.approx([2000, found.value])
    record = json.loads((book.with_name("book output") / "run.json").read_text())
    assert record["inputs"]["contract"]["gmab"]["rate"] == 0.02


def test_a_gmwb_is_checked_by_the_pde_too(book):
    cells = Cells(run(book, {"C21": "Term certain", "C22": 0.1})["workbook"])
    contract = VIGNETTE | {"gmwb": {"kind": "term-certain", "share": 0.1}}
    assert cells["Price", "C19"] == pytest.approx(python(contract, method="pde").value)


@pytest.mark.slow
def test_the_example_equations_are_a_preset_and_unread_boxes_are_kept(book):
    summary = run(book, OWN)
    assert summary["value"] == pytest.approx(python(market={"model": "bmop2011"}).value, rel=1e-9)
    assert Cells(summary["workbook"])["Pricing", "I7"] == 0.2
    assert summary_of("run", summary["workbook"], "--job", "price")["value"] == summary["value"]


def test_every_rider_has_its_own_cells(book):
    cells = {"D13": None, "C13": "Ratchet", "C15": 4, "E13": "Roll-up", "E14": 0.01}
    cells |= {"E16": "Term and life", "E17": 0.05, "E18": 10, "C21": "Term", "C22": 0.01, "C23": 2}
    contract = VIGNETTE | {
        "gmab": None,
        "gmdb": {"base": "ratchet", "ratchets_per_year": 4},
        "gmib": {"base": "rollup", "rate": 0.01, "kind": "term-and-life", "eta": 0.05, "term": 10},
        "gmwb": {"kind": "term", "share": 0.01, "per_year": 2},
    }
    summary = run(book, cells | {"I11": "table", "I17": "iam2012", "I18": "F"})
    lives = {"model": "table", "table": "iam2012", "sex": "F"}
    assert summary["value"] == python(contract, mortality=lives).value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pricing", "equations", "places"),
    [
        ({"C5": "lots", "D14": 2, "I7": None, "I22": 5}, {}, ["C5", "D14", "I7", "I22"]),
        ({"I5": "heston"}, {}, ["'Pricing'!I5"]),
        ({"E13": "Roll-up", "E16": "Life", "E17": 0.05}, {}, ["'Pricing'!E13: This and a GMAB"]),
        ({"I5": "bmop2011", "I21": "PDE"}, {}, ["'Pricing'!I21: The PDE cannot"]),
        ({"D14": 0.06, "I27": True}, {}, ["'Pricing'!I27: No fee is fair"]),
        (OWN, {"D8": "a.b", "G9": "sqrt(", "O7": "x"}, ["!D8", "!G9", "!N7:O7"]),
        (OWN, {"E26": "sigma"}, ["'Equations'!E26: sigma is unknown"]),
        (OWN, {"C17": "Z"}, ["'Equations'!C17"]),
        (OWN, {"B17": None, "C17": None}, ["'Equations'!B17", "'Equations'!C17"]),
        (OWN, {"B20": "Y", "C20": -1}, ["'Equations'!C20"]),
        (OWN, {"N8": "a"}, ["'Equations'!N8"]),
        (OWN, {"B6": None}, ["The inputs have moved"]),
    ],
)
def test_problems_name_their_cells(book, pricing, equations, places):
    edit(book, {"Pricing": QUICK | pricing, "Equations": equations})
    refusal = refusal_of("run", book, "--job", "price")
    assert [place for place in places if place not in refusal] == []


@pytest.mark.parametrize(
    ("pricing", "equations", "warning", "verdict"),
    [
        ({"D14": 0.0002}, {}, "'Pricing'!D14: This is read as a roll-up of 0.02%", "passes."),
        (OWN, {"D9": "r"}, "'Equations'!D9: The martingale test fails", "fails."),
    ],
)
def test_a_warning_names_its_cell_on_the_results(book, pricing, equations, warning, verdict):
    cells = Cells(run(book, pricing, equations)["workbook"])
    assert cells["Price", "C9"].endswith(f"The martingale test {verdict}")
    assert cells["Price", "C10"].startswith(warning)


def test_the_button_leaves_what_a_run_leaves(excel, book):
    excel["Pricing"]._type(I22=4000)
    excel.press("price")
    excel["Pricing"]._type(**QUICK)
    assert excel.press("price") is None
    excel.assert_equals_saved(Path(run(book, {})["workbook"]), ["Price"])


CONTRACT = [["premium", 100], ["age", 50], ["years", 5], ["gmab.base", "rollup"]]
TERMS = {"premium": 100, "age": 50, "years": 5, "gmab": {"base": "rollup"}}


def test_a_function_takes_equations_and_a_table_of_ones_own():
    market = [
        ["model", "equations"],
        ["variables", "Y"],
        ["start", 0],
        ["drift", "r - max(0.02, 0)"],
        ["diffusion.1", 0.2],
        ["parameters.r", 0.03],
        ["short_rate", "r"],
        ["log_price", "Y"],
    ]
    table = [["age", "male"], *([50 + year, 0.05] for year in range(5))]
    lives = {"model": "table", "sex": "M"}
    found = call(
        "VA_PRICE", CONTRACT, market, [list(pair) for pair in lives.items()], "mixed", 2000,
        None, None, None, table,
    )  # fmt: skip
    known = python(TERMS, mortality=lives | {"table": table})
    assert found == pytest.approx([known.value, known.standard_error], rel=1e-9)


@pytest.mark.parametrize("function", [va_price, va_fair_fee])
def test_a_functions_notes_have_the_warnings(function):
    market = [["rate", 0.03], ["volatility", 0.002]]
    given = [CONTRACT, market, [[None]], [[None]], [[200]]]
    (note,) = Call(function, given).answer().notes
    assert note.startswith("market.volatility: This is read as a volatility of 0.2%")


@pytest.mark.parametrize(
    ("contract", "lives", "words"),
    [
        ([*CONTRACT, ["gmab.rate", 0.06]], None, "No fee is fair"),
        ([*CONTRACT, ["gmab", 1]], None, "gmab has both a value and parts"),
        (CONTRACT, [["model", "table"], ["table", "q.csv"], ["sex", "M"]], "mortality.table"),
    ],
)
def test_a_function_says_what_is_wrong_and_reads_no_file(contract, lives, words):
    market = [list(pair) for pair in MARKET.items()]
    assert words in reason("VA_FAIR_FEE", contract, market, lives, None, 200)
