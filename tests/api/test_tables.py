import pickle
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import xladdin
from xladdin import Basis, Parameters


def table(shown):
    """Each row's value and note, by its label."""
    rows = ElementTree.fromstring(shown._repr_html_()).iter("tr")
    cells = (["".join(cell.itertext()) for cell in row] for row in rows)
    return {label: (value, note) for label, value, note in cells}


@pytest.fixture
def run(tmp_path):
    return xladdin.generate_files(tmp_path / "R&D <b>", start=202512, years=1, count=20)


@pytest.fixture
def verification(run):
    return xladdin.verify(run.folder)


@pytest.fixture
def summary(scenarios, weighted):
    return xladdin.summarise(scenarios, compare_with=weighted)


@pytest.fixture
def workbook_run(book):
    return xladdin.run_workbook(book, "estimate")


@pytest.fixture
def point(scenarios):
    return xladdin.calibration(scenarios)[0]


@pytest.mark.parametrize(
    ("fixture", "name"),
    {
        "scenarios": "ScenarioSet",
        "statutory": "Reserve",
        "picks": "Picks",
        "estimate": "Estimate",
        "price": "Price",
        "run": "GeneratorRun",
        "verification": "Verification",
        "summary": "Summary",
        "workbook_run": "WorkbookRun",
        "point": "CalibrationPoint",
    }.items(),
)
def test_a_result_is_exported_shows_itself_and_pickles(request, fixture, name):
    result = request.getfixturevalue(fixture)
    assert type(result) is getattr(xladdin, name)
    assert repr(result).startswith(f"<{name}: ")
    assert len(repr(result)) < 100
    copy = pickle.loads(pickle.dumps(result))
    assert (repr(copy), table(copy)) == (repr(result), table(result))


def test_a_set_says_what_it_has(weighted):
    rates = weighted.rates[:, :19:3].copy()
    rates[:, :, 1:] = float("nan")
    sparse = replace(weighted, start=None, rates=rates, funds={}, months_per_step=3)
    assert repr(sparse) == "<ScenarioSet: scenarios 100; years 1.5; tenors 1; funds 0>"
    assert table(sparse) == {
        "Scenarios": ("100", "weighted"),
        "Years": ("1.5", "in steps of 3 months"),
        "Tenors": ("1", "UST_3m"),
        "Funds": ("0", ""),
    }


def test_a_reserves_table_has_the_figures_of_its_summary(reserve, statutory):
    summary, shown = statutory.summary(), table(statutory)
    for label, key in {
        "CTE90": "cte90",
        "C-3 capital, after tax": "c3",
        "Buffer": "buffer",
    }.items():
        assert shown[label][0] == f"{summary[key]:,.0f}"
    above, error = summary["cte70_above_cash_value"], summary["cte70_standard_error"]
    assert shown["CTE70"][1] == f"{above:,.0f} above cash value; standard error {error:,.0f}"
    assert shown["CTE70 on the second set"][0] == f"{statutory.comparison.second[1]:,.0f}"
    case = reserve.sensitivities.iloc[1]
    assert table(reserve)[case.case][0] == f"{case.change:,.0f}"
    assert "standard error" not in table(reserve)["CTE70"][1]
    assert "Aggregate reserve" not in table(reserve)


def test_picks_show_their_errors():
    with pytest.warns(xladdin.InputWarning, match="understate"):
        picks = xladdin.reduce([[10], [20], [40]], 1, "forward")
    assert table(picks)["Outcome"] == ("", "the last column")
    assert table(picks)["CTE90 error"] == ("-50.00%", "20.000 against 40.000 in full; understated")


def test_a_repr_has_the_chosen_methods_figures(estimate, price):
    assert repr(estimate) == f"<Estimate: VaR90 {estimate.var:,.1f}; CTE90 {estimate.cte:,.1f}>"
    assert repr(price).startswith(f"<Price: value {price.value:.2f}; fair fee ")


def test_a_failed_verification_lists_its_findings(run):
    (run.folder / "US.csv").unlink()
    verification = xladdin.verify(run.folder)
    assert repr(verification) == "<Verification: results NOT VERIFIED; findings 1>"
    assert table(verification)["Finding"] == ("", "US.csv is missing.")


def test_users_text_stays_text(scenarios, run):
    text = "<script>$1 & $2</script>"
    assert table(replace(scenarios, warnings=(text,)))["Warning"] == ("", text)
    assert table(run)["Files"][1].endswith("R&D <b>")
    basis = Basis(mortality="iam2012", mapping={"columns": {"id": text}})
    assert table(basis)["Columns"] == (repr({"id": text}), "mapping.columns")


def test_many_warnings_are_counted(scenarios):
    shown = table(replace(scenarios, warnings=tuple(map(str, range(25)))))
    assert (shown["Warning"][1], shown["More warnings"][0]) == ("9", "15")


@pytest.mark.parametrize(
    "text",
    [
        "Parameters()",
        "Parameters(rates={'long_reversion': 0.01}, small={'drift_linear': 0.5})",
        "Basis(mortality='iam2012')",
        "Basis(years=30, mortality='iam2012')",
        "Basis(mortality='iam2012', standard_projection={}, capital={'tax_rate': 0.3})",
    ],
)
def test_a_groups_repr_is_what_makes_it(text):
    group = eval(text)
    assert repr(group) == str(group) == repr(pickle.loads(pickle.dumps(group))) == text


def test_a_group_leaves_out_its_defaults_and_cuts_long_values():
    assert repr(Parameters(**Parameters().model_dump())) == "Parameters()"
    assert table(Parameters()) == {"Nothing": ("", "")}
    basis = Basis(mortality="iam2012", measure="vm21", lapse=[0.05] * 100, capital={})
    assert len(repr(basis)) < 220
    assert table(basis) == {
        "Mortality table": ("'iam2012'", "mortality"),
        "Lapse rate": (repr((0.05,) * 100), "lapse"),
        "Capital": ("its defaults", "capital"),
    }
