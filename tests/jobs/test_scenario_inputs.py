import numpy as np
import pytest

import xladdin
from tests.support.quarters import DECEMBER as NEW
from tests.support.real_run import CURVE
from xladdin.airg.draws import FUNDS, RATES, AcademyDraws
from xladdin.files.treasury import shipped_history
from xladdin.jobs.scenarios.market import Market, market_warnings


def generate(start=201312, **inputs):
    return xladdin.generate(start, **{"years": 1, "count": 5, **inputs})


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"start": 201313}, "start: 201313 is not a month"),
        ({"start": 195312}, "start: 195312 is out of range"),
        ({"start": 209901}, "start: .* no curve for 209901"),
        ({"years": 151}, "years: 151 is out of range. Enter a whole number from 1 to 150"),
        ({"mrp": 0}, "mrp: 0 is out of range"),
        ({"mrp": 4.5}, "mrp: 4.5 .* write 0.045"),
        ({"curve": CURVE[:9]}, "curve: .* has 9 values"),
        ({"curve": [*CURVE[:9], np.nan]}, r"curve\[9\]: nan is not a finite number"),
        ({"count": 10**7 + 1}, "count: .* to 10,000,000"),
        ({"count": 10**7, "years": 150}, "count: This needs .* GB of memory"),
        ({"set": 300}, "set: 300 is not a choice"),
        ({"set": 50}, "set: A subset of 50 cannot come from 5"),
        ({"set": "exclusion"}, "count: The exclusion test"),
        ({"picked_at": 201403}, "picked_at: This applies to a subset"),
        ({"threads": 0}, "threads: 0 is out of range"),
        ({"parameters": {"rates": {"betta1": 1}}}, r"rates\.betta1: .* Did you mean Beta1"),
        ({"parameters": {"rate": {}}}, "Did you mean rates"),
        ({"parameters": {"us": {"tau": -1}}}, r"parameters\.us\.volatility_target: -1"),
        ({"parameters": {"us": 3}}, r"parameters\.us: This must be a group"),
        ({"parameters": {"rates": {"Minr1": 0.2}}}, "above the soft cap"),
        ({"parameters": {"rates": {"Correl13": 0.9, "Correl23": 0.9}}}, "cannot all hold"),
        ({"parameters": "missing.toml"}, r"missing\.toml: There is no such file"),
    ],
)
def test_refusals_name_the_argument(inputs, message):
    with pytest.raises(xladdin.InputError, match=message):
        generate(**inputs)


def test_all_problems_are_listed_at_once(tmp_path):
    with pytest.raises(xladdin.InputError) as refusal:
        xladdin.generate_files(tmp_path, years=0, suffix="a/b", files=[], digts=4)
    places = {str(problem.place) for problem in refusal.value.problems}
    assert places == {"start", "years", "suffix", "digts"}


def test_only_the_lower_triangle_is_read():
    lower = xladdin.Parameters().correlations
    padded = [[*row, *["slip"] * (11 - len(row))] for row in lower]
    assert xladdin.Parameters(correlations=padded).correlations == lower


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"start": 202401}, r"3\.625028% before rounding"),
        ({"start": 202801, "curve": NEW}, r"lacks December 2027.* 4\.25%"),
        ({"curve": [*CURVE[:9], 0.04]}, "differs from the history's for 201312 at 30y"),
        ({"start": 202612, "curve": [*NEW[:6], 0.2069, *NEW[7:]]}, r"curve\[6\].* 20\.69%"),
        ({"start": 202612, "curve": [0.07, *NEW[1:]]}, r"curve\[0\]"),
    ],
)
def test_warnings(inputs, message):
    with pytest.warns(xladdin.InputWarning, match=message) as raised:
        made = generate(**inputs)
    assert made.warnings == (str(raised[0].message),)
    assert raised[0].filename == __file__


def test_no_real_curve_is_taken_for_a_slip():
    history = shipped_history()
    for month in history.months:
        market = Market(history.curve(month), history.mean_reversion_point(month), history)
        warnings = market_warnings(market, month)
        assert ["before rounding" in each.message for each in warnings] in ([], [True])


def test_own_draws_take_the_generators_place():
    numbers = np.arange(1, 6)
    rates, funds = (
        AcademyDraws().normals(s, numbers, 24).transpose(2, 0, 1) for s in (RATES, FUNDS)
    )
    kept = rates.copy()
    own = xladdin.generate(201312, 1, rate_draws=rates, fund_draws=funds)
    usual = xladdin.generate(201312, 1, subset_list=numbers)
    assert np.array_equal(own.rates, usual.rates)
    assert np.array_equal(own.funds["FIXED"], usual.funds["FIXED"])
    assert np.array_equal(rates, kept)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"rate_draws": np.zeros((5, 11, 3))}, r"rate_draws: The shape is \(5, 11, 3\)"),
        ({"rate_draws": np.full((5, 12, 3), np.nan)}, r"\[0, 0, 0\] is not a finite"),
        ({"rate_draws": np.zeros((5, 12, 3)), "seed": 1}, "seed: This does not go with"),
        ({"rate_draws": np.zeros((5, 12, 3)), "funds": True}, "fund_draws: Give these too"),
        ({"fund_draws": np.zeros((5, 12, 11))}, "rate_draws: These are needed"),
    ],
)
def test_bad_draws(inputs, message):
    with pytest.raises(xladdin.InputError, match=message):
        generate(**{"funds": False, **inputs})
