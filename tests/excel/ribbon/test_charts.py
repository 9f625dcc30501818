from pathlib import Path

from tests.support.books import GENERATOR, down
from tests.support.ribbon import Excel

LAYOUT_2 = Path(__file__).parents[2] / "stored/layout-2/book.xlsx"
AXIS_SETTINGS = ["set MaximumScale", "set NumberFormat"]


def ends(sheet):
    return [drawn.Chart.Axes(1, 1).MaximumScale for drawn in sheet._drawn.values()]


def test_time_axes_follow_each_runs_horizon_and_the_users_own_chart_is_left(excel):
    summary = excel["Summary"]
    summary._draw({"Chart 12": "General"})
    for years in (2, 7):
        excel[GENERATOR]._type(I12=3, C19=years)
        assert excel.press("generate") is None
        assert ends(summary) == [years] * 11 + [None]


def test_results_stand_when_a_chart_cannot_be_changed(excel):
    del next(iter(excel["Summary"]._drawn.values())).Chart._axes[1]
    excel[GENERATOR]._type(I12=3, C19=2)
    assert "charts on Summary may still end at an earlier" in excel.press("generate")
    assert excel["Summary"]._value("C4").startswith("3 scenarios")


def test_an_older_workbook_keeps_its_automatic_axes_and_gains_the_statistics(documents):
    older = Excel(LAYOUT_2)
    older["Outside Scenarios"]._type(C10=None)
    older[GENERATOR]._type(C19=2)
    assert older.press("generate") is None
    assert set(ends(older["Summary"])) == {None}
    assert [older["Summary"]._value(cell) for cell in ("L85", "O85")] == ["Years measured", 2]


def reduce_a_matrix(excel):
    excel["Reduction"]._type(C5="A matrix", C10=2)
    for column in "AB":
        excel["Matrix"]._type(**down(f"{column}3", [f"Loss {column}", 0, 1, 2, 50]))
    return excel.press("reduce")


def test_a_run_leaves_number_formats_alone_in_any_language(excel):
    excel.app._general = "Standard"
    excel["Summary"]._draw(dict.fromkeys(excel["Summary"]._drawn, "0.000"))
    excel[GENERATOR]._type(I12=3, C19=2)
    assert excel.press("generate") is None
    assert ends(excel["Summary"]) == [2] * 11
    assert not excel.calls("set NumberFormat")


def test_a_format_is_set_last_and_only_between_scenarios_and_a_matrix(excel):
    def formats_set():
        calls = [name for name, _ in excel.app._calls if name in AXIS_SETTINGS]
        assert calls == sorted(calls, key=AXIS_SETTINGS.index)
        return excel.calls("set NumberFormat")

    for expected in (["General"], []):
        reduce_a_matrix(excel)
        assert formats_set() == expected
    excel["Reduction"]._type(C5="Any purpose", C10=10)
    excel[GENERATOR]._type(I12=40)
    for expected in (["0.0%"], []):
        excel.press("reduce")
        assert formats_set() == expected


def test_results_and_horizons_stand_when_a_format_is_refused(excel):
    excel.app._general = "Standard"
    message = reduce_a_matrix(excel)
    assert "Set it with Format Axis" in message
    assert "horizon" not in message
    assert ends(excel["Demonstration"])[1] == 2
    assert excel["Picks"]._value("C5") == 0.75
