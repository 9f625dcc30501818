"""Names that a user takes from a sheet, and gives to a file or to a result."""

import numpy as np
import pytest

import xladdin
from tests.support.commands import refusal_of
from xladdin import InputError, Parameters
from xladdin.excel.jobs.scenarios import ScenarioSheets
from xladdin.excel.sheets import parameters
from xladdin.files.grid import Cell


def refusal(**given):
    with pytest.raises(InputError) as raised:
        Parameters(**given)
    return str(raised.value)


def test_tau1_points_to_the_mrp(tmp_path):
    (path := tmp_path / "tau1.toml").write_text("[rates]\nTau1 = 0.0325\n")
    said = refusal_of("generate", "--start", 202512, "--parameters", path, "--out", tmp_path)
    assert "rates.Tau1: The mean reversion point is an input of its own. Give it as --mrp" in said
    assert "--mrp" in refusal(Tau_1=0.0325)


@pytest.mark.parametrize(
    ("group", "column", "rows"),
    [("rates", "A", range(4, 26)), ("money", "G", range(7, 12)), ("us", "G", range(18, 40))],
)
def test_each_symbol_and_label_of_the_sheet_is_taken_or_explained(group, column, rows):
    sheet = parameters.build(Parameters(), ScenarioSheets.example().market, 202512)
    shown = [
        [sheet.cells.get(Cell.at(f"{column}{row}").moved(0, right), [""])[0] for right in (0, 1)]
        for row in rows
    ]
    declared = getattr(Parameters(), group).declared()
    names = {item.label: name for name, item in declared.items()}
    for symbol, label in (pair for pair in shown if pair[1]):
        if name := names.pop(label, None):
            assert f"Write {name}" in refusal(**{group: {label: 0.1}})
            usual = getattr(getattr(Parameters(), group), name)
            assert Parameters(**{group: {symbol or name: usual}}) == Parameters()
        else:
            advice = {"Tau1": "--mrp", "rho": "within correlations"}[symbol]
            assert all(advice in refusal(**{group: {key: 0.1}}) for key in (symbol, label))
    assert not names


def test_a_suggestion_says_what_it_means_and_a_stray_symbol_where_it_belongs():
    assert 'Did you mean Maxr1? That is "Long rate: soft cap".' in refusal(rates={"Maxr2": 0.4})
    assert "belongs under rates." in refusal(us={"Tau3": 0.1})
    assert "belongs under rates or money" in refusal(Beta1=0.1)


def test_a_series_goes_by_its_label_too(scenarios):
    assert np.array_equal(scenarios.series("20y"), scenarios.rates[:, :, 8])
    assert scenarios.series("us") is scenarios.funds["US"]


@pytest.mark.parametrize("name", ["15y", "US", 20, None, ["US"]])
def test_a_series_that_is_not_there(name):
    with pytest.raises(InputError, match=r"series: .* Enter one of UST_3m, .*UST_30y\.") as raised:
        xladdin.generate(202512, 1, count=2, funds=False).series(name)
    assert isinstance(raised.value, KeyError)


def test_the_other_ways_to_cut_down_a_set_refuse_plainly(scenarios):
    with pytest.raises(InputError, match="weights: This is not an array of numbers"):
        scenarios.take([1, 2], ["even", "odd"])
    with pytest.raises(InputError, match="scenarios: Give a ScenarioSet"):
        xladdin.reduce([1, 2], 1, report="none").of([1, 2])
