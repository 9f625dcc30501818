import numpy as np
import pytest
from scipy import integrate, stats

import xladdin
from tests.pricing.marks import UNUSUAL
from tests.reserves.samples import FENG
from xladdin.files.mortality import shipped_table


@pytest.mark.parametrize(
    ("method", "var", "cte"),
    [("comonotonic", 0.03037, 0.06126), ("comonotonic-50", 0.03035, 0.06123),
     ("comonotonic-75", 0.03026, 0.06111)],
)  # fmt: skip
def test_the_bounds_give_fengs_table_to_its_last_digit(method, var, cte):
    found = xladdin.estimate(FENG, method)
    assert (found.var, found.cte) == pytest.approx((var, cte), abs=1e-5)


def test_simulation_is_within_three_of_its_errors_which_are_the_papers():
    found = xladdin.estimate(FENG, "simulation").methods["simulation"]
    assert abs(found.var - 0.03054) < 3 * found.var_standard_error
    assert abs(found.cte - 0.06133) < 3 * found.cte_standard_error
    # The paper's errors came from repeated runs, and so are rough themselves.
    assert (found.var_standard_error, found.cte_standard_error) == pytest.approx(
        (1.3e-4, 1e-4), rel=0.25
    )


@pytest.mark.parametrize(("level", "true"), [(0.7, 0.02190), (0.9, 0.06133), (0.98, 0.09870)])
def test_the_differential_equation_gives_the_true_cte(level, true):
    assert xladdin.estimate(FENG, "pde", level).cte == pytest.approx(true, rel=0.003)


@UNUSUAL
def test_one_date_has_a_closed_form():
    contract = FENG | {"years": 1, "periods_per_year": 1, "qx": [0.4], "rollup": 0.05}

    def loss(z):
        return 0.4 * max(np.exp(0.01) - np.exp(0.04 + 0.3 * z), 0) - 0.0035

    edge = stats.norm.ppf(0.2)
    cte = integrate.quad(lambda z: loss(z) * stats.norm.pdf(z), -10, edge)[0] / 0.2
    found = xladdin.estimate(contract, level=0.8).methods
    assert found["comonotonic"][:2] == pytest.approx((loss(edge), cte), rel=1e-9)
    assert found["pde"][:2] == pytest.approx((loss(edge), cte), rel=0.003)
    assert abs(found["simulation"].cte - cte) < 3 * found["simulation"].cte_standard_error


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_methods_agree_on_any_contract_and_the_bounds_are_ordered(seed):
    random = np.random.default_rng(seed)
    contract = {
        "years": random.integers(2, 30),
        "periods_per_year": random.choice([1, 4, 12]),
        "account": 1e5,
        "guarantee": 1e5 * random.uniform(0.8, 1.5),
        "rollup": random.uniform(0, 0.05),
        "drift": random.uniform(0, 0.1),
        "volatility": random.uniform(0.05, 0.5),
        "rate": 0.03,
        "total_fee": 0.02,
        "rider_fee": random.uniform(0, 0.01),
        "age": random.integers(50, 80),
        "sex": "F",
        "mortality": "iam2012",
    }
    found = xladdin.estimate(contract, level=random.uniform(0.6, 0.98), paths=200_000).methods
    sampled = found["simulation"]
    assert abs(found["pde"].cte - sampled.cte) < 4 * sampled.cte_standard_error
    assert abs(found["pde"].var - sampled.var) < 4 * sampled.var_standard_error
    assert found["comonotonic-75"].cte <= found["comonotonic-50"].cte <= found["comonotonic"].cte
    assert found["comonotonic"].cte < sampled.cte + 4 * sampled.cte_standard_error


def test_a_table_gives_its_own_rates_and_threads_change_nothing():
    rates = shipped_table("iam2012").rates[0, 65:75].tolist()
    by_table = FENG | {"qx": None, "age": 65, "sex": "Male", "mortality": "iam2012"}
    first = xladdin.estimate(by_table, "simulation", paths=9999, threads=1)
    assert (
        first.cte == xladdin.estimate(FENG | {"qx": rates}, "simulation", paths=9999, threads=3).cte
    )


@pytest.mark.parametrize(
    "changes", [{"qx": [0] * 10, "rider_fee": 0}, {"guarantee": 1e-9}, {"volatility": 1e-9}]
)
@UNUSUAL
def test_degenerate_contracts_give_numbers(changes):
    found = xladdin.estimate(FENG | changes, paths=1000).methods
    assert np.isfinite([figures[:2] for figures in found.values()]).all()


@pytest.mark.parametrize(("level", "needed"), [(0.999, "10,000"), (0.002, "5,000")])
def test_a_simulation_with_too_few_paths_beyond_the_var_says_how_many_to_take(level, needed):
    with pytest.warns(xladdin.InputWarning, match=f"paths: Fewer than 10.*at least {needed} paths"):
        xladdin.estimate(FENG, "simulation", level, paths=1000)
    xladdin.estimate(FENG, "simulation", level, paths=int(needed.replace(",", "")))


@pytest.mark.parametrize(
    ("changes", "level"),
    [
        ({"guarantee": 0.14, "rider_fee": 0, "volatility": 0.22}, 0.9),
        ({"years": 60, "qx": [0.001] * 60, "volatility": 0.6}, 0),
    ],
    ids=["rare claims", "rare fees"],
)
def test_a_simulation_that_has_missed_rare_paths_says_so(changes, level):
    with pytest.warns(xladdin.InputWarning, match="missed rare paths"):
        xladdin.estimate(FENG | changes, "simulation", level, paths=200)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"qx": [0.01]}, "1 rates for 10 years"),
        ({"age": 65}, "either the death rates"),
        ({"qx": None, "age": 110, "sex": "M", "mortality": "mgdb1994-alb"}, "has ages 1 to 115"),
        ({"volatility": 30}, "for 30%, write 0.3"),
        ({"volatilty": 0.3}, "Did you mean volatility"),
        ({"rider_fee": 0.02}, "part of the total fee"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(xladdin.InputError, match=message):
        xladdin.estimate(FENG | changes)
