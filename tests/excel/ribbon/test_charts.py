from pathlib import Path

from tests.support.books import GENERATOR
from tests.support.ribbon import Excel

LAYOUT_2 = Path(__file__).parents[2] / "stored/layout-2/book.xlsx"


def ends(sheet):
    return [drawn.Chart.Axes(1, 1).MaximumScale for drawn in sheet._drawn.values()]


def test_time_axes_follow_each_runs_horizon_and_the_users_own_chart_is_left(excel):
    summary = excel["Summary"]
    summary._draw([*summary._drawn, "Chart 12"])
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
