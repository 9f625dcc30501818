from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xladdin.files.numbers import SIGNIFICANT, Template, row_lines, step_lines


def as_vba(number):
    text = f"{number.normalize():f}"
    return "0" if number == 0 else text.replace("0.", ".", abs(number) < 1)


def written(values, decimals):
    return bytes(row_lines(np.array([values], float), decimals)).decode().rstrip().split(",")


@given(st.lists(st.floats(-9e6, 9e6) | st.floats(0, 2), min_size=1), st.integers(0, 8))
def test_decimals_equal_rounding_half_to_even(values, decimals):
    scaled = (Decimal(int(np.rint(value * 10**decimals))) for value in values)
    assert written(values, decimals) == [as_vba(whole.scaleb(-decimals)) for whole in scaled]


def test_every_five_digit_fraction():
    expected = [as_vba(Decimal(whole).scaleb(-5)) for whole in range(200_001)]
    assert written(np.arange(200_001) / 1e5, 5) == expected


def test_fifteen_significant_digits_are_correctly_rounded():
    random = np.random.default_rng(1)
    values = random.normal(size=50_000) * 10.0 ** random.integers(-2, 14, 50_000)
    assert written(values, SIGNIFICANT) == [as_vba(Decimal(f"{value:.14e}")) for value in values]


def test_edges():
    assert written([0.5, 1.5, 2.5, -0.4], 0) == ["0", "2", "2", "0"]
    assert written([-1e-9, 9.999996, 999999.999999], 5) == ["0", "10", "1000000"]
    assert written([123456789012.345678, 1.5e20], 5) == ["123456789012.346", "15" + "0" * 19]
    assert written([0.123456789012, 1e-15], 15) == [".123456789012", ".000000000000001"]
    assert written([0, 1e-30, 100], SIGNIFICANT) == ["0", "0", "100"]


def test_lines_are_led_by_their_scenario_and_step():
    text = bytes(step_lines(np.full((2, 2, 1), 0.5), 5, 9_999_999, 1))
    assert text == b"9999999,1,.5\r\n9999999,2,.5\r\n10000000,1,.5\r\n10000000,2,.5\r\n"


def test_template():
    assert bytes(Template("é{}<{}>").fill(np.array([-0.25, 3]), 1)).decode() == "é-.2<3>"


def test_nan_is_never_written():
    with pytest.raises(ValueError, match="finite"):
        written([1, np.nan], 5)
