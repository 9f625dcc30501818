import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from xladdin.core.correlation import cholesky
from xladdin.core.kernels.normal import correlate, to_normal
from xladdin.core.kernels.philox import philox_normals, scramble


@pytest.mark.parametrize(
    ("counter", "key", "expected"),
    [
        ([0] * 4, 0, [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        ([2**32 - 1] * 4, 2**64 - 1, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            0x299F31D0_A4093822,
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_philox_gives_the_known_answers_of_random123(counter, key, expected):
    assert list(scramble(*map(np.uint64, [*counter, key]))) == expected


def test_draws_are_normal_and_unrelated():
    numbers = np.arange(1, 2001)
    draws, other_stream = philox_normals(7, 0, numbers, 500), philox_normals(7, 1, numbers, 500)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    for a, b in [(draws[1:], draws[:-1]), (draws[:, 1:], draws[:, :-1]), (draws, other_stream)]:
        # Four standard errors of a correlation over a million pairs.
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.004


@given(st.integers(0, 30), st.integers(1, 30))
def test_draws_can_be_taken_from_any_position(skip, count):
    numbers = np.array([3, 9])
    whole = philox_normals(1, 0, numbers, 60)
    assert np.array_equal(philox_normals(1, 0, numbers, count, skip), whole[skip : skip + count])


@pytest.mark.parametrize("high", [1, 0.03, 1e-6])
def test_inverse_normal_has_acklams_stated_accuracy(high):
    uniform = np.random.default_rng(3).uniform(0, high, 5001)
    normal = uniform.copy()
    to_normal(normal)
    np.testing.assert_allclose(normal, stats.norm.ppf(uniform), rtol=1.15e-9)


def test_correlating_is_multiplying_by_the_cholesky_factor():
    matrix = np.corrcoef(np.random.default_rng(4).normal(size=(5, 9)))
    np.fill_diagonal(matrix, 1)
    factor = cholesky([row[: index + 1] for index, row in enumerate(matrix)])
    np.testing.assert_allclose(factor, np.linalg.cholesky(matrix), atol=1e-14)
    draws = np.random.default_rng(5).normal(size=(3, 5, 11))
    expected = factor @ draws
    correlate(draws, factor)
    np.testing.assert_allclose(draws, expected, atol=1e-14)
