import json

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.support.books import GENERATOR, Cells, edit
from tests.support.commands import summary_of
from xladdin import ScenarioSet

YEARS = 40


def flat(yields, weights, step=1):
    """Each scenario's curve is flat. `yields` is (scenario, month)."""
    rates = np.repeat(np.asarray(yields, float)[:, ::step, None], 10, axis=2)
    return ScenarioSet(202512, np.arange(len(rates)) + 1, weights, rates, {}, (), step)


def figures(scenarios):
    table = xladdin.summarise(scenarios).statistics.astype(object)
    rows = table.where(table.notna(), None).itertuples(index=False)
    return {tuple(part for part in row[:4] if part is not None): row[4] for row in rows}


@pytest.mark.parametrize("step", [1, 12])
def test_three_weighted_paths_worked_by_hand(step):
    paths = np.full((4, 12 * YEARS + 1), 0.04)
    paths[0, 1:61] = -0.01  # for 5 years, so its 10-year mean is sqrt(0.99 x 1.04) - 1 = 1.47%
    paths[1, 1:361] = 0.019
    paths[1, 361:] = -0.05  # after the years that are measured
    paths[2, 1:13] = -0.002
    paths[3, 1:] = -0.2  # with no weight
    found = figures(flat(paths, [0.2, 0.3, 0.5, 0], step))
    months_below = 0.2 * 60 + 0.5 * 12
    expected = {
        ("years_measured",): 30,
        ("UST_1y", "ever_negative"): 0.7,
        ("UST_1y", "time_negative"): months_below / 360,
        ("UST_1y", "mean_negative"): (0.2 * 60 * -0.01 + 0.5 * 12 * -0.002) / months_below,
        ("UST_20y", "lowest"): -0.01,
        ("UST_20y", "low_for_long", 10, 0.0145): 0,
        ("UST_20y", "low_for_long", 10, 0.02): 0.5,
        ("UST_20y", "low_for_long", 30, 0.02): 0.3,
        ("UST_20y", "low_for_long", 30, 0.03): 0.3,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)


def test_a_year_that_no_step_ends_on_is_left_blank():
    months = np.tile(np.arange(121) / 1e4, (100, 1))
    found = figures(flat(months, np.ones(100), step=5))
    assert [found["UST_1y", "percentile", years, 1] for years in (1, 10)] == [None, 0.012]


def test_the_mean_that_stays_low_is_geometric():
    swinging = np.resize([-0.1, 0.13], (1, 121))  # 1.5% on average, and 0.85% compounded
    assert figures(flat(swinging, [1]))["UST_20y", "low_for_long", 10, 0.0145] == 1


def test_extremes_are_excels_percentiles_and_blank_where_the_set_cannot_show_them():
    made = xladdin.generate(202012, 10, count=1000)
    found = figures(made)
    for name in ("UST_1y", "UST_20y", "US"):
        for level in (0.1, 1, 99, 99.9):
            expected = np.percentile(made.series(name)[:, 120], level)
            assert found[name, "percentile", 10, level] == pytest.approx(expected, rel=1e-14)
            assert found[name, "percentile", 30, level] is None
    assert (found["UST_1y", "ever_negative"], found["UST_1y", "mean_negative"]) == (0, None)
    fewer = figures(made.take(made.numbers[:999]))
    assert [fewer["US", "percentile", 1, at] is None for at in (0.1, 1, 99, 99.9)] == [1, 0, 0, 1]


@pytest.fixture
def second(tmp_path):
    xladdin.generate_files(tmp_path / "second", start=202012, years=10, count=100, digits=8)
    return tmp_path / "second"


def low_for_ten_years(start):
    yields = xladdin.generate(start, 10, count=100).series("UST_20y")[:, 1:]
    return np.mean(np.prod(1 + yields, axis=1) ** (1 / 120) - 1 < 0.02)


def test_the_command_shows_both_sets_and_can_be_verified(second, tmp_path):
    out, first = tmp_path / "out", ("--start", 202112, "--years", 10, "--count", 100)
    summary = summary_of("summary", *first, "--compare-with", second, "--out", out)
    expected = [low_for_ten_years(202112), low_for_ten_years(202012)]
    assert 0 < expected[0] < expected[1] < 1
    table = pd.read_csv(out / "statistics.csv").query("years == 10 and level == 0.02")
    assert table[["first", "second"]].to_numpy().tolist() == [pytest.approx(expected)]
    cells = Cells(out / "summary.xlsx")
    shown = [cells.beside("Summary", "Below 2.00% for 10 years", right) for right in (3, 4)]
    assert shown == pytest.approx(expected)
    assert summary["second"]["description"] == '100 scenarios in "second" (AIRG files)'
    assert json.loads((out / "run.json").read_text())["inputs"]["compare_with"]
    assert xladdin.verify(out).findings == []


def test_python_takes_a_set_or_a_path_as_the_second(second):
    first = xladdin.generate(202112, 10, count=100)
    for other in (second, xladdin.read_scenarios(second)):
        found = xladdin.summarise(first, compare_with=other)
        row = found.statistics.query("years == 10 and level == 0.02")
        assert row["second"].item() == pytest.approx(low_for_ten_years(202012))
        assert repr(found) == "<Summary: scenarios 100; second set 100>"


@pytest.mark.parametrize("first", [None, "second"], ids=["generated", "from files"])
def test_the_button_shows_the_second_set(excel, second, first):
    excel[GENERATOR]._type(C3=202012, I12=100, C19=10)
    excel["Outside Scenarios"]._type(C5=first and str(second), C10=str(second))
    excel.press("get_curve")
    excel.press("generate")
    shown = [excel["Summary"]._value(cell) for cell in ("L98", "P98")]
    assert shown == ["Below 2.00% for 10 years", pytest.approx(low_for_ten_years(202012))]


@pytest.mark.slow
def test_generate_shows_the_second_set_and_goes_on_without_a_missing_one(book, second):
    edit(book, {GENERATOR: {"I12": 100, "C19": 10}, "Outside Scenarios": {"C10": "second"}})
    run = xladdin.run_workbook(book)
    label = "Below 2.00% for 10 years"
    assert Cells(run.workbook).beside("Summary", label, 4) == pytest.approx(
        low_for_ten_years(202012)
    )
    summary = summary_of("run", edit(book, {"Outside Scenarios": {"C10": "not yet"}}))
    (warning,) = summary["warnings"]
    assert warning.startswith("'Outside Scenarios'!C10: Summary leaves this out.")
    assert Cells(run.workbook).beside("Summary", label, 4) == ""
