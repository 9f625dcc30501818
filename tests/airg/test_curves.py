import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.real_run import CURVE
from xladdin import TENORS
from xladdin.airg import curves


def test_spot_cases_are_the_workbooks(reference):
    real = pd.read_csv(reference / "airg/spot_cases.csv")
    par, spot = real.filter(like="par_").to_numpy(), real.filter(like="spot_").to_numpy()
    fitted = np.maximum(curves.fit(real["short"].to_numpy(), real["long"].to_numpy()), curves.FLOOR)
    np.testing.assert_allclose(fitted, par, rtol=0, atol=1e-15)
    # On the steepest curve a price nears zero, which magnifies rounding.
    np.testing.assert_allclose(curves.spot_rates(par), spot, rtol=0, atol=1e-13)


def test_a_steep_curve_gives_the_workbooks_zeros():
    spot = curves.spot_rates(curves.fit(0.05, 0.2))
    assert spot[7:].tolist() == [pytest.approx(0.2416257225245393, abs=1e-14), 0, 0]


@given(st.floats(0.0001, 0.2))
def test_a_flat_curves_spot_rate_is_its_annual_yield(level):
    expected = (1 + level / 2) ** 2 - 1
    np.testing.assert_allclose(curves.spot_rates(np.full((3, 2, 10), level)), expected, atol=1e-13)


@given(st.lists(st.floats(0, 50), min_size=1))
def test_interpolation_is_linear_between_tenors_and_flat_outside(maturities):
    found = curves.interpolate(np.array(CURVE), maturities)
    np.testing.assert_allclose(found, np.interp(maturities, TENORS, CURVE), rtol=1e-14)
