import pytest

import xladdin
from tests.meanings.conftest import CASES, heard
from xladdin import InputError

CURVE = [0.042, 0.043, 0.044, 0.046, 0.047, 0.048, 0.049, 0.05, 0.054, 0.053]
NEXT = [rate + 0.0005 for rate in CURVE]
DOWNLOADS = CASES / "fred-and-h15"


def generated(start, history, **more):
    return heard(xladdin.generate, start, count=1, years=1, history=history, **more)


def test_a_slip_in_any_added_month():
    (said,) = generated(202701, CASES / "history-slip/history.csv", curve=NEXT)[1]
    assert "202609, the 20y yield of 45.00%" in said
    assert generated(202701, CASES / "history-slip/right.csv", curve=NEXT)[1] == []


def test_a_whole_curve_that_slipped():
    rows = [["year", "month", "3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y"]]
    rows += [[2026, month, *(y / 10 if month == 9 else y for y in CURVE)] for month in (8, 9, 10)]
    (said,) = generated(202610, rows)[1]
    assert "202609, the yields are 4.3 points from those of 202608" in said


@pytest.mark.parametrize("name", ["fred.csv", "h15.csv", "right.csv"])
def test_daily_downloads(name):
    scenarios, said = generated(202608, DOWNLOADS / name)
    assert (scenarios.series("UST_20y")[0, 0], said) == (pytest.approx(0.054), [])


@pytest.mark.parametrize("mark", ["", ".", "ND"])
def test_a_holiday_at_the_months_end(tmp_path, mark):
    lines = (DOWNLOADS / "fred.csv").read_text().splitlines()
    lines[2:] = ["2026-08-31" + f",{mark}" * 10]
    (tmp_path / "h.csv").write_text("\n".join(lines))
    scenarios, _ = generated(202608, tmp_path / "h.csv")
    assert scenarios.series("UST_20y")[0, 0] == pytest.approx(0.054)


def test_rows_that_add_nothing_say_why():
    why = "adds nothing for 202608, 202609.*last row of 202608 is 2026-08-01"
    with pytest.raises(InputError, match=why):
        generated(202608, DOWNLOADS / "first_of_month.csv")
    with pytest.warns(xladdin.InputWarning, match=why):
        xladdin.generate(202512, count=1, years=1, history=DOWNLOADS / "first_of_month.csv")
