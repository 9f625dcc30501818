import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

import xladdin
from tests.reduction import plain
from tests.reduction.cases import BALANCE, RESERVES, percentile_gap, reserve_case, use_errors
from xladdin.jobs.reserve.terms import BENEFIT_NAMES
from xladdin.reduction.features import FEATURES

METHODS = ["significance", "pivot", "farthest", "forward", "guided"]


@st.composite
def matrices(draw):
    shape = draw(st.integers(3, 90)), draw(st.integers(1, 12))
    matrix = np.random.default_rng(draw(st.integers(0, 10**6))).standard_t(4, shape)
    return matrix, draw(st.integers(1, len(matrix)))


@given(matrices())
def test_forward_and_farthest_give_the_plain_algorithms_picks(case):
    matrix, size = case
    weights = np.full(len(matrix), 1 / len(matrix))
    expected = {
        "forward": plain.forward(matrix, weights, size),
        "farthest": plain.farthest(matrix, size),
    }
    for method, rows in expected.items():
        picks = xladdin.reduce(matrix, size, method, report="none")
        assert (picks.numbers - 1).tolist() == rows
        np.testing.assert_allclose(picks.weights, plain.gathered(matrix, weights, rows))


@pytest.mark.filterwarnings("ignore:The picks understate")
def test_larger_cases_on_any_number_of_threads():
    matrix = np.random.default_rng(1).normal(size=(1500, 30))
    for threads in (1, 3):
        found = xladdin.reduce(matrix, 60, "forward", threads=threads).numbers - 1
        assert found.tolist() == plain.forward(matrix, np.ones(1500), 60)
    assert (xladdin.reduce(matrix, 250, "farthest").numbers - 1).tolist() == plain.farthest(
        matrix, 250
    )


def test_a_weighted_set_is_reduced_by_its_weights():
    scenarios = xladdin.generate(202512, 1, count=50, funds=False)
    weighted = scenarios.take(scenarios.numbers[::-1], np.arange(1, 51) ** 3)
    picks = xladdin.reduce(weighted, 6, "forward", features="curve")
    rows = plain.forward(weighted.rates[:, 12], weighted.weights, 6)
    assert picks.numbers.tolist() == weighted.numbers[rows].tolist()
    np.testing.assert_allclose(
        picks.weights, plain.gathered(weighted.rates[:, 12], weighted.weights, rows)
    )


@given(matrices(), st.floats(0.05, 0.95))
def test_pivots_are_apart_and_cover_every_row(case, alpha):
    matrix, _ = case
    picks = xladdin.reduce(matrix, alpha=alpha, report="none")
    farthest = cdist(matrix, matrix).max(axis=1)
    radius, pivots = alpha * farthest.min(), matrix[picks.numbers - 1]
    assert picks.details["radius"] == pytest.approx(radius, rel=1e-12)
    assert picks.numbers[0] - 1 == farthest.argmin()
    assert pdist(pivots).min(initial=np.inf) >= radius
    assert cdist(matrix, pivots).min(axis=1).max() < radius
    assert picks.weights.min() > 0


@pytest.mark.parametrize("size", [1, 2, 30, 500])
@pytest.mark.filterwarnings("ignore:The picks understate")
def test_pivot_finds_an_alpha_for_a_size_and_a_seed_repeats_it(size):
    matrix = np.random.default_rng(2).normal(size=(6000, 3))
    first, again, other = (
        xladdin.reduce(matrix, size, "pivot", seed=seed, sample=50) for seed in (1, 1, 2)
    )
    assert 0.9 * size - 1 <= len(first) <= size
    assert first.numbers.tolist() == again.numbers.tolist() != other.numbers.tolist()


@pytest.mark.parametrize("size", [1000, 500, 200, 50])
def test_significance_gives_the_airgs_lists(full_set, size):
    listed = xladdin.generate(201312, set=size, soft_cap=2015, funds=False).numbers
    for source in (full_set, full_set.series("UST_20y")):
        assert np.array_equal(
            xladdin.reduce(source, size, "significance", report="none").numbers, listed
        )


@given(matrices(), st.sampled_from(METHODS), st.sampled_from([1e-200, 1, 1e90]))
@pytest.mark.filterwarnings("ignore::xladdin.InputWarning")
def test_duplicates_constant_columns_and_any_scale_just_work(case, method, scale):
    matrix, size = case
    matrix = (
        np.column_stack([np.ones(2 * len(matrix)), np.repeat(matrix.round(), 2, axis=0)]) * scale
    )
    picks = xladdin.reduce(matrix[:, -1] if method == "significance" else matrix, size, method)
    assert 1 <= len(set(picks.numbers)) == len(picks) <= size
    assert picks.weights.min() > 0
    assert picks.weights.sum() == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("method", METHODS)
def test_keeping_everything_has_no_error(method):
    picks = xladdin.reduce(np.random.default_rng(3).normal(size=40), 40, method)
    np.testing.assert_allclose(picks.report["error"], 0, atol=1e-12)


@pytest.mark.filterwarnings("ignore:.*(rounding the other way|hybrid GMIB)")
@pytest.mark.parametrize("case", RESERVES)
@pytest.mark.slow
def test_guided_keeps_the_reserves_tail_and_the_markets_percentiles(case):
    start, block, basis = reserve_case(case, 1500)
    scenarios = xladdin.generate(start)
    picks = xladdin.reduce(scenarios, 200, inforce=block, basis=basis, model_points=600)
    full, reduced = (
        xladdin.reserve(block, each, basis) for each in (scenarios, picks.of(scenarios))
    )
    assert (picks.method, len(picks), picks.report) == ("guided", 200, None)
    assert picks.weights.min() > 0
    for level in (0.7, 0.9, 0.98):
        expected = full.cte(level) - full.cash_value
        assert reduced.cte(level) - full.cash_value == pytest.approx(expected, rel=0.01)
    assert percentile_gap(scenarios, picks) < 0.02


@pytest.mark.filterwarnings("ignore:The picks understate")
def test_the_demonstration_of_other_uses_equals_runs_of_their_own():
    start, block, basis = reserve_case("deep in the money, old", 60)
    scenarios = xladdin.generate(start, count=1000)
    picks = xladdin.reduce(
        scenarios, 100, inforce=block, basis=basis, report="method", model_points=30
    )
    uses, expected = picks.uses.set_index("use"), use_errors(block, basis, scenarios, picks)
    for benefit in set(block["benefit"]):
        found = uses.loc[BENEFIT_NAMES[benefit], "error"]
        np.testing.assert_allclose(found, expected[f"benefit {benefit}"], atol=1e-10)
        assert found.abs().max() < 0.015
    shocked = xladdin.reserve(block, scenarios, basis, equity_shocks=[-0.2]).sensitivities
    assert uses.loc["Equities -20%", "full"].iloc[0] == pytest.approx(
        shocked["cte70_above_cash_value"][1]
    )
    gaps = uses.loc[["UST_1y", "UST_20y", "US"], "error"].abs()
    assert gaps.max() == pytest.approx(percentile_gap(scenarios, picks))


@pytest.mark.filterwarnings("ignore:The picks understate")
def test_the_surplus_by_its_formula():
    scenarios = xladdin.generate(202512, 1, count=1000, funds=False)
    moves = scenarios.rates[:, 12] - scenarios.rates[:, 0]
    key_rates = BALANCE | {
        "asset_duration": None,
        "asset_key_rates": [0, 0, 0, 0, 0, 3, 0, 0, 4, 0],
    }
    for balance, assets in (
        (BALANCE, 7 * moves[:, 7]),
        (key_rates, 3 * moves[:, 5] + 4 * moves[:, 8]),
    ):
        gain = 1.1e9 * (35 * moves[:, 7] ** 2 - assets) - 1e9 * (
            75 * moves[:, 7] ** 2 - 10 * moves[:, 7]
        )
        report = xladdin.reduce(scenarios, 50, "farthest", balance=balance).report.set_index(
            "measure"
        )
        assert report["full"]["VaR99"] == pytest.approx(np.sort(-gain)[989], rel=1e-12)


def test_an_understatement_is_flagged(tmp_path):
    with pytest.warns(xladdin.InputWarning, match=r"understate the column 1 .* VaR99\.99"):
        picks = xladdin.reduce(np.arange(1.0, 1001), 3, "forward", report="all", out=tmp_path)
    report = picks.report
    assert set(report["method"]) == set(METHODS)
    assert (report["understated"] == (report["reduced"] < 0.99 * report["full"])).all()
    assert 0 < report["understated"].sum() < len(report)


@pytest.mark.filterwarnings("ignore:The picks understate")
def test_each_choice_of_features_gives_its_own_picks():
    scenarios = xladdin.generate(202512, count=300)
    picked = {tuple(xladdin.reduce(scenarios, 20, features=kind).numbers) for kind in FEATURES}
    assert len(picked) == len(FEATURES)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.ones((5, 2)), {"size": 6}, "6 is more than the 5"),
        (np.ones((5, 2)), {}, "Give a size"),
        (np.ones((5, 2)), {"alpha": 0.5, "method": "forward"}, "This is for pivot"),
        (np.ones((5, 2)), {"size": 2, "features": "curve"}, "not a matrix"),
        (np.eye(5), {"size": 2, "column": "loss"}, "no such heading"),
        (np.eye(5), {"size": 2, "method": "significance"}, "20-year yields"),
        (np.array([[1, 2], [np.nan, 3]]), {"size": 1}, "row 2, column 1: nan is not a finite"),
        (
            [["a", "b"], [1, 2], [3, None], ["x", 4]],
            {"size": 1},
            "(?s)row 3, column 2: This is blank.*row 4",
        ),
        ([[1], [None], [3]], {"size": 1}, "row 2, column 1: This is blank"),
        ([["#N/A"], [2], [3]], {"size": 1}, "row 1, column 1: .* Excel error"),
        (np.ones((0, 3)), {"size": 1}, "no numbers"),
        (np.ones((60_000, 1)), {"size": 2, "method": "forward"}, "Use farthest or pivot"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(xladdin.InputError, match=message):
        xladdin.reduce(source, **options)


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2\n3,4\n",
        "Title\n\na;b\n1,5;2\n\n3;4;;\n",
        "Scenario,.25,.5\n7,1.5,2\n8,3,4\n",
        ",a,b\n0,1.5,2\n1,3,4\n",
    ],
)
def test_a_matrix_as_people_save_it(tmp_path, text):
    from xladdin.files.matrices import matrix_from

    (tmp_path / "m.csv").write_text(text)
    assert matrix_from(tmp_path / "m.csv", "").values.tolist() == [[1.5, 2], [3, 4]]
