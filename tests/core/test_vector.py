import numba
import numpy as np

from xladdin.core.kernels.vector import exp, log


def each(function, values):
    return numba.njit(lambda values: np.array([function(value) for value in values]))(values)


def ulps(found, exact):
    return np.abs((found - exact) / np.spacing(found)).max()


def test_exp_is_within_two_ulps():
    random = np.random.default_rng(1)
    x = np.concatenate([random.uniform(-700, 700, 10**5), random.normal(0, 1, 10**5), [0]])
    assert ulps(each(exp, x), np.exp(x.astype(np.longdouble))) <= 2


def test_log_is_within_two_ulps():
    random = np.random.default_rng(2)
    x = np.exp(np.concatenate([random.uniform(-700, 700, 10**5), random.normal(0, 0.3, 10**5)]))
    assert ulps(each(log, x), np.log(x.astype(np.longdouble))) <= 2


def test_exp_saturates_and_keeps_nan():
    low, high, nan = each(exp, np.array([-np.inf, np.inf, np.nan]))
    assert 0 < low < 1e-300
    assert 1e300 < high < np.inf
    assert np.isnan(nan)
