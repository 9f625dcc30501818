"""Handles, through xlwings' own conversion."""

import os

import pytest

import xladdin
from tests.support.com_server import call, notes, reason
from tests.support.goes import write_goes
from xladdin.excel.functions import recipes
from xladdin.excel.functions.store import STORE
from xladdin.excel.sheets import valuation
from xladdin.jobs.reserve import valuation as projecting

BLOCK = [
    ["id", "sex", "age", "benefit", "guarantee", "rider_fee", "US", "segment"],
    ["007", "M", 75, "rop", 150, 0.002, 100, "L"],
    ["B" * 300, "F", 70, "ratchet", 130, 0.002, 100, None],
]
BASIS = [["mortality", "iam2012"], ["years", 5], ["segments.L.ceded_death_share", 0.5]]
SAME = {"mortality": "iam2012", "years": 5, "segments": {"L": {"ceded_death_share": 0.5}}}
FEW = (202512, None, None, None, [["count", 60]])
MARKET = [["start", 202512], ["volatility.US", 0.2], ["paths", 64]]


@pytest.fixture
def projections(monkeypatch):
    """Whether each projection so far was for the contracts' shares."""
    made, project = [], projecting.project

    def counted(*given):
        made.append(len(given) > 4)
        return project(*given)

    monkeypatch.setattr(projecting, "project", counted)
    return made


@pytest.fixture
def private_registry(tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.excel.registered.cache_folder", lambda: tmp_path / "cache")


def reserve(basis=BASIS, scenarios=None, *more):
    return call("VA_RESERVE", BLOCK, basis, scenarios or call("SCENARIO_SET", *FEW), *more)


def get(handle, item):
    return call("XLADDIN_GET", handle, item)


def as_shown(value):
    if isinstance(value, str) and len(value) > 255:
        return value[:252] + "..."
    return "" if value is None else value


def assert_every_item_is_pythons(handle, result):
    summary, tables = result.summary(), result.all_tables
    listed = dict(get(handle, None)[1:])
    assert listed.keys() > tables.keys() | {"warnings"}
    for name, shown in listed.items():
        if name in tables:
            rows = [list(map(as_shown, row)) for row in zip(*tables[name].values(), strict=True)]
            assert get(handle, name) == (
                [list(tables[name]), *rows] if rows else list(tables[name])
            )
        elif not str(shown).startswith("A table"):
            expected = summary
            for key in name.removeprefix("number_of_").split("."):
                expected = expected[key]
            assert get(handle, name) == shown == expected, name
    figures = (key for key, value in summary.items() if isinstance(value, float))
    assert listed.keys() >= set(figures)


@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_every_item_of_a_reserve_a_value_and_a_set():
    scenarios, more = xladdin.generate(202512, count=60), [["standard_projection.rmd_age", 75]]
    second = call("SCENARIO_SET", 202512, None, None, None, [["count", 30]])
    expected = xladdin.reserve(
        BLOCK,
        scenarios,
        SAME | {"standard_projection": {"rmd_age": 75}},
        equity_shocks=[-0.2, 0.1],
        compare_with=xladdin.generate(202512, count=30),
    )
    # Python's sets in memory describe themselves more briefly.
    handle = reserve(BASIS + more, None, [["equity_shocks", -0.2, 0.1]], second)
    own = recipes.STORE.recipe(handle).make(recipes.Context())
    for run, made in ((expected, own), (expected.second, own.second)):
        vars(run.used)["description"] = made.used.description
    assert_every_item_is_pythons(handle, expected)
    assert get(handle, "scenarios.reserve") == [[x] for x in expected.reserves]
    assert get(handle, "warnings")[1:] == [[warning] for warning in expected.warnings] != []
    assert notes("XLADDIN_GET", handle, "cte70") == "\n".join(expected.warnings)

    market = {"start": 202512, "volatility": {"US": 0.2}, "paths": 64}
    value = xladdin.value(BLOCK, market, SAME, greeks=True)
    assert_every_item_is_pythons(call("VA_VALUE", BLOCK, BASIS, MARKET, True), value)
    percentiles = xladdin.summarise(scenarios).to_frame()
    assert get(call("SCENARIO_SET", *FEW), "percentiles")[1:] == percentiles.to_numpy().tolist()


def test_twenty_cells_make_one_projection_and_an_edit_one_more(projections):
    handle = reserve()
    assert projections == []
    names = ["cte70", "cte90", "scenarios", "control_totals", "number_of_contracts"]
    for name in names * 4:
        assert not str(get(handle, name)).startswith("#")
    assert projections == [False]
    edited = reserve([*BASIS, ["lapse", 0.1]])
    assert get(edited, "cte70") < get(handle, "cte70")
    assert projections == [False, False]
    assert get(handle, "contracts.id")[0] == ["007"]
    assert len(get(handle, "tail_cash_flows")) == 6
    assert projections == [False, False, True]


def test_the_older_functions_share_the_store(projections):
    levels = [call("GMDB_RESERVE", BLOCK, BASIS, 202512, x, *FEW[1:]) for x in (0.7, 0.9)]
    assert levels == [get(reserve(), "cte70"), get(reserve(), "cte90")]
    assert projections == [False]


def test_a_handle_changes_with_the_date_system_and_the_release(monkeypatch):
    handles = {call("SCENARIO_SET", 202512, from_1904=early) for early in (False, True)}
    monkeypatch.setattr("xladdin.excel.functions.store.VERSION", "9.9")
    assert len(handles | {call("SCENARIO_SET", 202512)}) == 3


def test_results_go_first_and_come_back_the_same(projections, monkeypatch):
    first, second = reserve(), reserve([*BASIS, ["lapse", 0.1]])
    figure = get(first, "cte70")
    monkeypatch.setattr(STORE, "most_bytes", STORE.size + 1000)
    get(second, "cte70")
    assert (get(first, "cte70"), len(projections)) == (figure, 3)


def test_the_store_stays_within_its_bound_over_a_thousand_edits(monkeypatch):
    monkeypatch.setattr(STORE, "most_bytes", 2_000_000)
    handles = []
    for edit in range(1000):
        handles.append(handle := call("SCENARIO_SET", 202512, 1, None, None, [["count", 1 + edit]]))
        if edit % 50 == 0:
            assert get(handle, "scenarios") == 1 + edit
        assert STORE.size <= STORE.most_bytes
    assert "Ctrl+Alt+F9" in reason("XLADDIN_GET", handles[1], "scenarios")


def test_each_failure_names_its_cure():
    scenarios, handle = call("SCENARIO_SET", *FEW), reserve()
    figure = get(handle, "cte70")
    assert "Did you mean cte70?" in reason("XLADDIN_GET", handle, "cte71")
    assert "Leave this out for a list" in reason("XLADDIN_GET", handle, "zzz")
    assert "This run has no cte98_standard_error" in reason(
        "XLADDIN_GET", handle, "cte98_standard_error"
    )
    wrong = "scenarios: This is a handle from VA_RESERVE. Give the cell that has SCENARIO_SET."
    assert reason("VA_RESERVE", BLOCK, BASIS, handle) == wrong
    assert "volatility.US" in reason("VA_VALUE", BLOCK, BASIS, MARKET[:1])
    hedge = [["hedging.share", 1], ["hedging.cost", 0], ["hedging.market", "market.toml"]]
    assert "No formula reads a file" in reason("VA_RESERVE", BLOCK, BASIS + hedge, scenarios)
    STORE.clear()
    assert "Press Ctrl+Alt+F9" in reason("XLADDIN_GET", handle, "cte70")
    assert "Press Ctrl+Alt+F9" in reason("VA_RESERVE", BLOCK, BASIS, scenarios)
    assert get(reserve(), "cte70") == figure


@pytest.mark.usefixtures("private_registry")
def test_registered_files_with_picks_and_then_changed(excel, tmp_path):
    path, scenarios = tmp_path / "goes.csv", xladdin.generate(202512, 5, count=40)
    write_goes(scenarios, path)
    excel.app._selection = "'Scenario Generator'!C3"
    assert "'Scenario Generator'!C3 is in use" in excel.press("register_files", path)
    excel.app._selection = "'Scenario Generator'!M50"
    assert excel.press("register_files", path).startswith("Registered. Give M50")
    key = excel["Scenario Generator"]._value("M50")
    given = (202512, None, None, None, None, key, [[3, 0.25], [9, 0.75]])
    handle = reserve(scenarios=call("SCENARIO_SET", *given))
    picked = xladdin.read_scenarios(path, start=202512).take([3, 9], [0.25, 0.75])
    assert get(handle, "cte70") == xladdin.reserve(BLOCK, picked, SAME).cte()

    # An edit that keeps the size and the time is found by the next run that reads the file.
    stamp, text = path.stat(), path.read_text()
    path.write_text(text.replace("0.03", "0.02", 1))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert "has changed" in reason(
        "XLADDIN_GET", reserve(BASIS[::-1], call("SCENARIO_SET", *given))
    )
    path.write_text(text + "\n")
    for asked in (("XLADDIN_GET", handle, "cte70"), ("SCENARIO_SET", *given)):
        assert "has changed. Select the cell that has their key, and press" in reason(*asked)
    excel.press("register_files", path)
    assert excel["Scenario Generator"]._value("M50") != key
    path.unlink()
    assert "is missing" in reason("XLADDIN_GET", handle, "cte70")
    assert "not registered" in reason("SCENARIO_SET", *given[:5], "files:" + "0" * 20)
    assert "no key" in reason("SCENARIO_SET", *given[:5], str(path))


def test_the_names_of_a_range():
    rows = {name: (default, help) for name, default, help in call("XLADDIN_INPUTS", "basis")[1:]}
    assert rows.keys() > {*xladdin.Basis.declared(), "hedging.market.rate", "capital.tax_rate"}
    assert (rows["mortality"][0], rows["dynamic_lapse_floor"][0]) == ("Needed", 0.5)
    assert ["freeze_age", 80, "When the bases stop growing."] in call("XLADDIN_INPUTS", "inforce")


@pytest.mark.slow
def test_the_worked_example_in_help(excel, tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.excel.ribbon.actions.cache_folder", lambda: tmp_path)
    assert excel.press("help") is None
    sheet = excel.app._books[-1]._sheet(valuation.NAME)
    block = [[sheet._value(f"{column}{row}") for column in "BCDEFGHI"] for row in range(5, 9)]
    basis = {"mortality": "iam2012", "lapse": 0.05, "expense_rate": 0.001}
    expected = xladdin.reserve(block, xladdin.generate(202512, set=1000), basis)
    assert (sheet._value("C22"), sheet._value("C37")) == (expected.cte(), expected.var(0.9))
    assert len(sheet._drawn) == 1
