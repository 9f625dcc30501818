from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xladdin.core.inputs import kinds
from xladdin.core.inputs.values import Uncalculated, decimal_mark, parse_date, parse_number


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        (" 2.45 % ", 0.0245), ("2,45%", 0.0245), ("$1,200.50", 1200.5), ("1.200,50 €", 1200.5),
        ("1\u00a0200,5", 1200.5), ("(300)", -300), ("\u22120.5", -0.5), ("1E-3", 0.001),
        ("1,234,567", 1234567), ("1.234", 1.234), ("0,123", 0.123), (np.int64(3), 3),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(typed, number):
    assert parse_number(typed) == number


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("1,234", "could mean 1234 or 1.234"), ("nan", "not a number"), (np.inf, "not a finite"),
        (float("nan"), "not a finite"), ("#DIV/0!", "Excel error"), (-2146826243, "#SPILL!"),
        (True, "not a number"), ("1_000", "not a number"), ("1,2,3", "not a number"),
        ("1e999", "not a finite"), (Uncalculated("=A1"), "not been calculated"),
    ],
)  # fmt: skip
def test_refused_numbers(typed, reason):
    with pytest.raises(ValueError, match=reason):
        parse_number(typed)


def test_the_column_decides_an_ambiguous_number():
    assert parse_number("1,234", decimal_mark(["1,234", "0,5"])) == 1.234
    assert parse_number("1,234", decimal_mark(["1,234", "2.5"])) == 1234
    assert parse_number("1.234", decimal_mark(["1.234", "1.234.567"])) == 1234
    with pytest.raises(ValueError, match="decimal mark"):
        parse_number("0,5", ".")


@given(st.floats(-2e9, 2e9))
def test_any_number_survives_either_convention(number):
    text = f"{number:,.4f}"
    european = text.translate(str.maketrans(",.", ".,"))
    assert parse_number(text) == parse_number(european) == round(number, 4)


@given(st.text(max_size=12) | st.text("0123456789.,%$()-e/ ", max_size=12))
def test_any_text_is_a_value_or_a_value_error(text):
    for parse, kind in ((parse_number, float), (parse_date, date)):
        try:
            value = parse(text)
        except ValueError:
            continue
        assert isinstance(value, kind)


@pytest.mark.parametrize(
    "typed",
    ["1960-04-23", "04/23/1960", "23.04.1960", "23-Apr-1960", 22029, 22029.0, "19600423",
     datetime(1960, 4, 23, 9), "1960-04-23 00:00:00"],
)  # fmt: skip
def test_dates_as_people_save_them(typed):
    assert parse_date(typed) == date(1960, 4, 23)


def test_an_ambiguous_date_is_refused_unless_the_order_is_known():
    with pytest.raises(ValueError, match="day/month or month/day"):
        parse_date("03/04/1960")
    assert parse_date("03/04/1960", day_first=True) == date(1960, 4, 3)


@pytest.mark.parametrize("typed", [201312, 201312.0, " 201312 ", "2013-12", date(2013, 12, 31)])
def test_months(typed):
    assert kinds.Month().parse(typed) == 201312


def test_whole_numbers():
    assert kinds.Whole().parse("300,000") == kinds.Whole().parse(3e5) == 300_000
    with pytest.raises(ValueError, match="not a whole number"):
        kinds.Whole().parse(2.5)
