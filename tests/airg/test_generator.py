import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.airg import plain
from tests.support.real_run import CURVE
from xladdin.airg import generator
from xladdin.core.names import TENOR_LABELS

# Every parameter moved, and the caps brought in so that they bind.
CHANGED = xladdin.Parameters(
    rates={
        "Beta1": 0.02, "Theta": 0.7, "Tau2": 0.015, "Beta2": 0.04, "Sigma2": 0.02, "Tau3": 0.05,
        "Beta3": 0.1, "Sigma3": 0.2, "Correl12": 0.3, "Correl13": -0.2, "Correl23": 0.4,
        "Psi": 0.1, "Phi": 0.001, "Minr2": 0.002, "Minr1": 0.033, "Maxr1": 0.042,
        "InitialVol": 0.04,
    },
    us={"sigma-": 0.1, "sigma+": 0.14, "sigma*": 0.2, "A": 0.03},
    aggr={"sigma-": 0},
    money={"m": 0.1},
    intgov={"m": 6},
    ltcorp={"m": 40},
)  # fmt: skip


@pytest.mark.parametrize("soft_cap", [2015, 2016])
@pytest.mark.parametrize("parameters", [xladdin.Parameters(), CHANGED], ids=["academy", "changed"])
def test_kernels_equal_the_plain_twin(soft_cap, parameters):
    numbers = [1, 1389, 10_000]
    made = xladdin.generate(201312, subset_list=numbers, soft_cap=soft_cap, parameters=parameters)
    for row, number in enumerate(numbers):
        z = plain.shocks(number + 199, 360, parameters.rates.correlations)
        curves = plain.rates(z, CURVE, 0.0425, parameters.rates, soft_cap)
        z = plain.shocks(number + 10199, 360, parameters.correlations)
        # The twin orders its sums differently, which over 360 months costs a few hundred ulps.
        np.testing.assert_allclose(made.rates[row], curves, rtol=0, atol=1e-14)
        funds = [made.funds[name][row] for name in xladdin.FUNDS]
        np.testing.assert_allclose(funds, plain.wealth(z, curves, parameters), rtol=1e-12)


def test_the_soft_caps_differ_only_where_one_binds(full_set):
    later = xladdin.generate(201312, funds=False).rates
    long = full_set.series("UST_20y")
    inside = (long.min(axis=1) > 0.0125) & (long.max(axis=1) < 0.17)
    assert (later[inside] == full_set.rates[inside]).all()
    assert (later[~inside] != full_set.rates[~inside]).any()


def test_scenario_1389_is_the_workbooks(reference, full_set):
    real = pd.read_csv(reference / "airg/single_scenario_1389.csv")
    np.testing.assert_allclose(full_set.rates[1388], real[list(TENOR_LABELS)], rtol=0, atol=1e-14)
    # The original's sheet types a third with 8 digits, and its generator with 11.
    expected = (real["discount"][1:] ** (0.33333333333 / 0.33333333)).sum() ** 0.5
    assert xladdin.significance(full_set)[1388] == pytest.approx(expected, rel=1e-13)


def test_scenario_1389_at_two_quoted_points(full_set):
    assert full_set.rates[1388, 1, 0] == pytest.approx(0.002508223776888475, abs=1e-15)
    assert full_set.rates[1388, 360, 8] == pytest.approx(0.04415643409189481, abs=1e-15)


@given(
    numbers=st.lists(st.integers(1, 10_000), min_size=1, max_size=150, unique=True),
    years=st.integers(1, 30),
    threads=st.integers(1, 5),
    block=st.integers(1, 70),
    funds=st.booleans(),
)
def test_a_scenario_is_the_same_in_any_company(full_set, numbers, years, threads, block, funds):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(generator.Generator, "block_size", block)
        made = xladdin.generate(
            201312, years, soft_cap=2015, subset_list=numbers, threads=threads, funds=funds
        )
    rows, months = np.array(numbers) - 1, slice(12 * years + 1)
    assert np.array_equal(made.rates, full_set.rates[rows, months])
    assert list(made.funds) == list(xladdin.FUNDS) * funds
    for name, wealth in made.funds.items():
        assert np.array_equal(wealth, full_set.funds[name][rows, months])


def test_seeded_scenarios_do_not_depend_on_count_years_or_threads():
    few = xladdin.generate(202512, 1, count=7, seed=5, threads=1)
    many = xladdin.generate(202512, 3, count=12_345, seed=5, threads=3)
    assert np.array_equal(few.rates, many.rates[:7, :13])
    assert np.array_equal(few.funds["BALANCED"], many.funds["BALANCED"][:7, :13])
    assert (
        xladdin.generate(202512, 1, count=7, seed=6).rates[:, 1:, 8] != few.rates[:, 1:, 8]
    ).all()


def test_the_second_generator_has_the_academys_distribution(full_set):
    from scipy.stats import ks_2samp

    seeded = xladdin.generate(201312, 10, soft_cap=2015, seed=1)
    for name in ("UST_1y", "UST_20y", "US", "LTCORP"):
        assert ks_2samp(seeded.series(name)[:, 120], full_set.series(name)[:, 120]).pvalue > 0.01


def test_150_years():
    made = xladdin.generate(202512, 150, set=50)
    assert made.rates.shape == (50, 1801, 10)
    assert np.array_equal(made.numbers, xladdin.generate(202512, 30, set=50).numbers)
    assert all(np.isfinite(wealth).all() for wealth in made.funds.values())


def test_a_negative_starting_yield_is_floored():
    curve = [-0.004, -0.003, -0.002, -0.001, 0, 0.001, 0.002, 0.003, 0.005, 0.006]
    with pytest.warns(xladdin.InputWarning, match="far from"):
        made = xladdin.generate(202612, 2, curve=curve, subset_list=[3], funds=False)
    parameters = xladdin.Parameters().rates
    z = plain.shocks(202, 24, parameters.correlations)
    expected = plain.rates(z, curve, 0.0425, parameters, 2016)
    np.testing.assert_allclose(made.rates[0], expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("funds", [True, False])
def test_explosive_parameters_are_refused(funds):
    wild = {"rates": {"Sigma3": 3, "Beta3": 0}}
    with pytest.raises(xladdin.InputError, match=r"rates of scenario \d+ grow without bound"):
        xladdin.generate(202512, parameters=wild, funds=funds)


def test_calibration_of_the_academys_10000(full_set):
    published = {
        1: [0.779, 0.827, 0.885, 1.297, 1.364, 1.425],
        5: [0.706, 0.801, 0.926, 2.189, 2.480, 2.741],
        10: [0.790, 0.916, 1.118, 3.817, 4.481, 5.211],
        20: [1.411, 1.800, 10.304, 12.989],
    }
    report = xladdin.calibration(full_set)
    assert [round(point.value, 3) for point in report] == [x for v in published.values() for x in v]
    assert all(point.met for point in report)


def test_calibration_fails_a_tame_fund():
    tame = xladdin.generate(202512, 1, parameters={"us": {"sigma*": 0.05}})
    assert [point.met for point in xladdin.calibration(tame)] == [False] * 6


def test_default_parameters_are_the_workbooks(reference, template):
    from tests.support.books import Cells

    real, ours = pd.read_csv(reference / "airg/parameters_cells.csv"), Cells(template)
    # The MRP, three unused rows, the unused rho, and the original's slip above the diagonal.
    skipped = {"C4", "D4", "P46", *(f"{c}{r}" for c in "CD" for r in (20, 23, 24))}
    skipped |= {f"{column}21" for column in "IJKL"}
    kept = real[~real["cell"].isin(skipped)]
    assert [ours["Parameters", cell] for cell in kept["cell"]] == kept["value"].tolist()
