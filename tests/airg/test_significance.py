import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from xladdin.airg.significance import pick_subset, ranks


def picked(size, **more):
    arguments = {"set": size, "picked_at": 201403, "soft_cap": 2015, "funds": False}
    return xladdin.generate(201312, 1, **arguments, **more).numbers.tolist()


@pytest.mark.parametrize("size", [1000, 200])
def test_lists_are_the_workbooks(reference, size):
    real = pd.read_csv(reference / "airg/subsets_201403.csv")[f"n{size}"].dropna()
    assert picked(size) == real.tolist()


def test_quoted_ends_of_the_lists():
    assert picked(200)[:3] == [31, 67, 204]
    assert picked(1000)[:3] + picked(1000)[-2:] == [18, 31, 58, 9978, 9990]


def test_an_old_releases_lists_ignore_changed_parameters():
    assert picked(50, parameters={"rates": {"Beta1": 0.1}}) == picked(50)


@pytest.mark.parametrize("size", [1000, 500, 200, 50])
def test_a_run_picks_the_middle_ranks_of_its_own_full_set(full_set, size):
    rank, gap = ranks(xladdin.significance(full_set)), 10_000 // size
    made = xladdin.generate(201312, set=size, soft_cap=2015, funds=False)
    assert np.array_equal(made.numbers, np.flatnonzero(rank % gap == gap // 2) + 1)
    assert made.weights.sum() == pytest.approx(1)


def test_significance_by_its_formula(full_set):
    discounts = (1 + full_set.series("UST_20y")[:50, 1:] / 2) ** -0.33333333333
    expected = np.sqrt(discounts.cumprod(axis=1).sum(axis=1))
    np.testing.assert_allclose(xladdin.significance(full_set)[:50], expected, rtol=1e-13)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=40), st.data())
def test_ties_share_a_rank_and_never_shrink_a_subset(values, data):
    measures, size = np.array(values, float), data.draw(st.integers(1, len(values)))
    assert ranks(measures).tolist() == [1 + sum(x > value for x in values) for value in values]
    assert len(set(pick_subset(measures, size))) == size
