import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import xladdin


@pytest.fixture
def ax():
    return Figure().subplots()


def drawn(ax, label):
    (found,) = (each for each in (*ax.lines, *ax.collections) if each.get_label().startswith(label))
    return found


def band_at(ax, label, time):
    corners = drawn(ax, label).get_paths()[0].vertices
    heights = corners[np.isclose(corners[:, 0], time), 1]
    return [heights.min(), heights.max()]


def ticks(axis):
    axis.figure.draw_without_rendering()
    return [label.get_text() for label in axis.get_ticklabels()]


def repeated(values, counts, *levels):
    """Percentiles by whole-number weights, as those of a sample that repeats each value."""
    sample = np.sort(np.repeat(values, counts))
    return [sample[-(-level * len(sample) // 100) - 1] for level in levels]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["scenarios", "reserve", "picks", "estimate", "price"])
def test_a_plot_returns_the_axes_given_or_new_ones(request, name, ax):
    result = request.getfixturevalue(name)
    pyplot.switch_backend("agg")
    assert result.plot(ax=ax) is ax
    assert not pyplot.get_fignums()
    assert result.plot() is pyplot.gca()
    assert pyplot.gca().get_title() == ax.get_title() != ""
    pyplot.close()


def test_without_matplotlib_only_plotting_fails_and_says_what_to_install():
    program = """import sys; sys.modules["matplotlib"] = None
import xladdin
[getattr(xladdin, name) for name in xladdin.__all__]
print(scenarios := xladdin.generate(202512, years=1, count=2))
scenarios.plot()"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.startswith("<ScenarioSet: scenarios 2;")
    assert 'ImportError: Plotting needs matplotlib. Run pip install ".[plot]"' in done.stderr


def test_a_fan_honours_weights_and_ends_at_the_horizon(weighted, ax):
    weighted.plot(ax=ax)
    last = weighted.rates[:, 720, 8]
    median, *band = repeated(last, weighted.numbers, 50, 5, 95)
    assert drawn(ax, "Median").get_xydata()[-1].tolist() == [60, median]
    assert band_at(ax, "5% to 95%", 60) == band
    assert ax.get_xlim() == (0, 60)
    assert ax.get_title() == "20-year Treasury yield, 100 scenarios"
    assert ax.yaxis.get_major_formatter()(0.045) == "4.5%"


def test_a_fund_is_on_a_log_scale(scenarios, ax):
    scenarios.plot("US", ax=ax)
    ordered = np.sort(scenarios.funds["US"][:, 120])
    median = dict(drawn(ax, "Median").get_xydata())[10]
    assert median == pytest.approx(ordered[49:51].mean())
    assert (ax.get_yscale(), ax.get_title()) == ("log", "US equity, 100 scenarios")
    assert {"1", "10", "100"} <= set(ticks(ax.yaxis))


def test_a_few_scenarios_are_drawn_as_paths(scenarios, ax):
    scenarios.take([7, 3], [3, 1]).plot("UST_3m", ax=ax)
    likely, unlikely = drawn(ax, "7 (75.0%)"), drawn(ax, "3 (25.0%)")
    assert likely.get_ydata().tolist() == scenarios.rates[6, :, 0].tolist()
    assert likely.get_linewidth() > unlikely.get_linewidth()
    assert ax.get_title() == "3-month Treasury yield, 2 scenarios"


def test_an_annual_set_with_one_tenor_and_no_funds(scenarios, ax):
    rates = np.full((100, 8, 10), np.nan)
    rates[:, :, 2] = scenarios.rates[:, :85:12, 2]
    sparse = replace(scenarios, rates=rates, funds={}, months_per_step=12)
    years, median = drawn(sparse.plot(ax=ax), "Median").get_data()
    assert years.tolist() == list(range(8))
    assert median == pytest.approx(np.median(rates[:, :, 2], axis=0))
    for lacking in ("UST_20y", "US"):
        with pytest.raises(xladdin.InputError, match=r"series: .* Enter one of UST_1y\."):
            sparse.plot(lacking)


def test_a_reserves_curve_honours_weights_and_its_tail_averages_to_the_cte(reserve, ax):
    chances, reserves = drawn(reserve.plot(ax=ax), "Reserve").get_data()
    ordered = reserve.scenarios.sort_values("reserve")
    assert reserves[1:].tolist() == ordered.reserve.tolist()
    assert chances[-2] == pytest.approx(1 - ordered.scenario.iloc[-1] / 5050)
    in_tail = np.diff(np.maximum(chances, 0.7))
    (dashed,) = (line for line in ax.lines if line.get_linestyle() == "--")
    assert dashed.get_ydata() == pytest.approx([in_tail @ reserves[1:] / 0.3] * 2)
    assert ax.yaxis.get_major_formatter()(26e6) == "26,000,000"


def test_a_reserve_with_statutory_figures_and_a_second_set(statutory, ax):
    statutory.plot(ax=ax)
    summary = statutory.summary()
    assert drawn(ax, "Aggregate reserve").get_ydata()[0] == summary["aggregate_reserve"]
    prescribed = drawn(ax, f"Standard projection: CTE70 {summary['prescribed_cte70']:,.0f}")
    assert prescribed.get_ydata()[-1] == statutory.prescribed_scenarios.reserve.max()
    assert drawn(ax, "First set").get_xdata() == pytest.approx(np.arange(101) / 100)
    assert drawn(ax, "Second set").get_xdata() != pytest.approx(np.arange(101) / 100)


def test_a_reserve_that_is_all_at_the_floor(scenarios, ax):
    headings = ["id", "sex", "age", "benefit", "guarantee", "US", "base_fee"]
    block = [headings, ["A", "F", 60, "none", 0, 50_000, 0.01]]
    xladdin.reserve(block, scenarios, {"mortality": "iam2012"}).plot(ax=ax)
    assert set(drawn(ax, "Reserve").get_ydata()) == {50_000}
    assert ax.get_title() == "Scenario reserves, all at the cash value"
    assert "50,000" in ticks(ax.yaxis)


def test_picks_are_drawn_over_the_full_set(scenarios, picks, ax):
    picks.plot("US", ax=ax)
    wealth = scenarios.funds["US"][:, 720]
    assert band_at(ax, "5% to 95%", 60) == pytest.approx(np.percentile(wealth, [5, 95]))
    counts = np.rint(100 * picks.weights).astype(int)
    ends = [line.get_ydata()[-1] for line in ax.lines if line.get_linestyle() == "--"]
    # The weights can reach a level exactly, and rounding then settles the tie either way.
    lowest = repeated(wealth[picks.numbers - 1], counts, 5, 50, 95)
    highest = repeated(wealth[picks.numbers - 1], counts, 6, 51, 96)
    assert all(end in pair for end, *pair in zip(ends, lowest, highest, strict=True))
    assert (ax.get_xlim(), ax.get_yscale()) == ((0, 60), "log")


@pytest.mark.parametrize(("columns", "limits"), [(1, (0.5, 1.5)), (3, (1, 3))])
def test_picks_from_a_matrix_are_drawn_by_column(columns, limits, ax):
    matrix = np.arange(101.0)[:, None] * np.arange(2, columns + 2) + 0.5
    xladdin.reduce(matrix, 10, tolerance=1).plot(ax=ax)
    assert drawn(ax, "Median").get_ydata()[-1] == matrix[50, -1]
    assert (ax.get_xlim(), ax.get_xlabel()) == (limits, "Column")


def test_picks_with_no_report_show_their_weights(ax):
    picks = xladdin.reduce([[0], [10], [11], [12]], 2, "forward", report="none")
    picks.plot(ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [0.75, 0.25]
    assert ticks(ax.xaxis)[1] == "1"
    with pytest.raises(xladdin.InputError, match="series: These picks have no report"):
        picks.plot("US")


def test_many_weights_are_one_outline(scenarios, ax):
    picks = xladdin.reduce(scenarios, 40, report="none")
    (outline,) = picks.plot(ax=ax).patches
    assert outline.get_data().values.tolist() == sorted(picks.weights, reverse=True)


def test_an_estimate_has_a_pair_of_bars_for_each_method(estimate, ax):
    found = list(estimate.methods.values())
    widths = [bar.get_width() for bar in estimate.plot(ax=ax).patches]
    assert widths == [each.var for each in found] + [each.cte for each in found]
    low, high = ax.collections[1].get_segments()[0][:, 0]
    assert high - low == pytest.approx(4 * found[0].cte_standard_error)
    assert ticks(ax.yaxis)[::4] == ["Simulation", "Differential equation"]


def test_a_price_converges_on_its_value(price, ax):
    line, _, (bars,) = price.plot(ax=ax).containers[0]
    assert line.get_xydata()[-1].tolist() == [800, price.value]
    assert np.ptp(bars.get_segments()[-1][:, 1]) == pytest.approx(4 * price.standard_error)
    assert drawn(ax, "Without surrender").get_ydata()[0] == price.values["static"].value
    assert f"fair fee {price.fair_fee:.3%}; delta {price.greeks.delta:.4f}" in ax.get_title()


def test_a_static_price_on_the_fewest_paths_is_one_point(policy, ax):
    price = xladdin.price(policy, paths=100)
    assert price.plot(ax=ax).containers[0][0].get_xydata().tolist() == [[100, price.value]]
    assert ax.get_title() == "The contract's value"


def test_a_price_with_no_paths_has_bars(policy, ax):
    price = xladdin.price(policy, "pde")
    widths = [bar.get_width() for bar in price.plot(ax=ax).patches]
    assert widths == [price.values["static pde"].value, price.value]
