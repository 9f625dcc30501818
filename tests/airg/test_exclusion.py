import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.airg import plain
from tests.support.real_run import CURVE
from xladdin.airg.exclusion import exclusion_shocks


def test_shocks_are_the_workbooks(reference):
    real = pd.read_csv(reference / "airg/set_shocks.csv")[["long", "diff", "equity"]]
    np.testing.assert_allclose(exclusion_shocks(360).reshape(-1, 3), real, rtol=0, atol=1e-14)


def test_quoted_shocks():
    shocks = exclusion_shocks(360)
    assert shocks[0, 1] == pytest.approx(np.array([1, -1, 1]) * 0.531021786962308)
    assert shocks[15, 359] == pytest.approx(np.array([-1, 1, -1]) * 0.033807159856769214)
    assert shocks[0, :100, 0].sum() == pytest.approx(12.82)
    assert not shocks[8].any()


def test_paths_follow_the_shocks_with_volatility_unshocked():
    parameters = xladdin.Parameters(rates={"Correl13": 0.3})
    made = xladdin.generate(201312, set="exclusion", parameters=parameters)
    assert made.numbers.tolist() == list(range(1, 17))
    rho = parameters.rates.long_spread_correlation
    for row, (long, spread, equity) in enumerate(exclusion_shocks(360).transpose(0, 2, 1)):
        z = np.column_stack([long, rho * long + (1 - rho**2) ** 0.5 * spread, 0 * long])
        curves = plain.rates(z, CURVE, 0.0425, parameters.rates, 2016)
        np.testing.assert_allclose(made.rates[row], curves, rtol=0, atol=1e-14)
        us = np.cumprod(1.0754 ** (1 / 12) + equity * 0.151 / 12**0.5)
        np.testing.assert_allclose(made.funds["US"][row, 1:], us, rtol=1e-12)
        bond = np.cumprod(1 + plain.bond_returns(0, curves, parameters.ltcorp))
        np.testing.assert_allclose(made.funds["LTCORP"][row, 1:], bond, rtol=1e-12)
