from itertools import islice

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from tests.airg import plain
from xladdin.airg.draws import RATES, AcademyDraws
from xladdin.airg.uniform import academy_uniforms


@settings(max_examples=10)
@given(st.lists(st.integers(200, 20199), min_size=1, max_size=70))
def test_uniforms_equal_exact_arithmetic_to_the_last_bit(seeds):
    expected = [list(islice(plain.uniforms(seed), 150)) for seed in seeds]
    np.testing.assert_array_max_ulp(academy_uniforms(np.array(seeds), 150).T, np.array(expected))


def test_uniforms_are_exact_through_a_whole_period_of_each_generator():
    expected = list(islice(plain.uniforms(200), 260_000))
    drawn = academy_uniforms(np.array([200]), 260_000)[:, 0]
    np.testing.assert_array_max_ulp(drawn, np.array(expected))


@pytest.mark.slow
def test_no_scenario_ever_draws_zero_or_one():
    for first in range(200, 20200, 1000):
        drawn = academy_uniforms(np.arange(first, first + 1000), 150 * 12 * 11)
        assert 0 < drawn.min() <= drawn.max() < 1


def test_first_draws_of_scenario_1389_are_the_workbooks():
    drawn = AcademyDraws().normals(RATES, np.array([1389]), 1)[0, :, 0]
    real = [1.9567140507466356, 0.6128829617812976, -0.23283268762129322]
    # The original rounds from 80 bits, so the last bit or two may differ.
    np.testing.assert_array_max_ulp(drawn, np.array(real), 2)


def test_all_draws_of_scenario_1389(reference):
    real = pd.read_csv(reference / "airg/single_scenario_1389.csv")
    drawn = AcademyDraws().normals(RATES, np.array([1389]), 360)[:, :, 0]
    # In 80 bits the original's uniform can round the other way, which the inverse normal magnifies.
    # So the draws are compared as probabilities, to the last two bits of one.
    real = real[["n1", "n2", "n3"]][1:].to_numpy()
    assert (abs(drawn - real) * norm.pdf(real)).max() < 2**-51
