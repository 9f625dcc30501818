"""No number is taken for the wrong date."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.meanings.conftest import BASIS, EXPORTS, block, contracts, mapped, refusal, rows_of
from xladdin.core.inputs.dates import Dating

DATED = contracts(EXPORTS / "dates-right.csv")
WRITERS = {
    "yymmdd": "{:%y%m%d}", "cyymmdd": "1{:%y%m%d}", "yyyyddd": "{:%Y%j}", "yyddd": "{:%y%j}",
    "mmddyyyy": "{:%m%d%Y}", "ddmmyyyy": "{:%d%m%Y}", "mmddyy": "{:%m%d%y}", "ddmmyy": "{:%d%m%y}",
}  # fmt: skip


def issued(write):
    rows = rows_of("dates-right.csv")
    for row in rows[1:]:
        row[3] = write(date.fromisoformat(row[3]))
    return rows


@pytest.mark.parametrize("origin", ["SAS", 1960, "1960-01-01", date(1960, 1, 1)])
def test_sas_days_need_their_origin(origin):
    assert "22599 is 1961-11-14. For SAS's days" in refusal(EXPORTS / "sas-days.csv")
    assert contracts(EXPORTS / "sas-days.csv", mapped(date_origin=origin)) == DATED


def test_a_birth_before_the_origin_is_negative():
    born = block({"age": None, "birth_date": -1462})
    assert "date_origin" in refusal(born)
    assert xladdin.check(born, mapped(date_origin="sas"), 202512)["ages"] == [70, 70]


def test_days_from_1970_are_refused_too():
    rows = issued(lambda day: (day - date(1970, 1, 1)).days)
    assert "As Excel counts days" in refusal(rows)
    assert contracts(rows, mapped(date_origin="R")) == DATED


def test_a_real_date_that_is_as_early_gets_a_warning():
    (warning,) = contracts(issued(lambda day: day.replace(day.year - 60)))[2]
    assert "issue_date is read as 769 months in force" in warning


@pytest.mark.parametrize("layout", WRITERS)
def test_a_mainframes_digits_need_their_format(layout):
    rows = issued(lambda day: int(WRITERS[layout].format(day)))
    assert "date_format" in refusal(rows)
    assert contracts(rows, mapped(date_format=layout.upper())) == DATED


@given(day=st.dates(date(2000, 1, 1), date(2068, 12, 31)), layout=st.sampled_from(list(WRITERS)))
def test_each_format_gives_back_its_day_without_its_leading_zeros(day, layout):
    assert Dating(layout=layout).parse(float(WRITERS[layout].format(day))) == day


def test_a_format_takes_only_its_own_dates():
    assert Dating(layout="yyyymm").parse(202402) == date(2024, 2, 29)
    assert Dating(layout="cyymmdd").parse(550615) == date(1955, 6, 15)
    for layout, digits in {"yyyyddd": 2025366, "yyyymm": 20251, "yymmdd": 20251231}.items():
        with pytest.raises(ValueError, match=f"is not a date as {layout.upper()}"):
            Dating(layout=layout).parse(digits)


@pytest.mark.parametrize("digits", [202512, "202512", 2025121, 2025, 2025.12])
def test_digits_are_a_calendar_date_only_when_there_are_eight(digits):
    with pytest.raises(xladdin.InputError, match="is not a whole date"):
        xladdin.Basis(**BASIS, valuation_date=digits)
    assert xladdin.Basis(**BASIS, valuation_date=20251231).valuation_date == date(2025, 12, 31)


def test_a_format_also_says_which_comes_first():
    rows = block({"issue_date": "03/04/2020"})
    for layout, months in {"ddmmyyyy": 68, "mmddyyyy": 69}.items():
        totals = xladdin.check(rows, mapped(date_format=layout), 202512)
        assert totals["duration_months"] == [months, months]
