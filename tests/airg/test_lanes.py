"""What the generator's kernels rest on: traced formulas, and arrays in whole rows of lanes."""

import numba
import numpy as np
import pytest

from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.kernels.lanes import WIDTH, load, store
from xladdin.core.kernels.normal import MOST_FACTORS, correlate
from xladdin.core.kernels.tracing import traced
from xladdin.core.kernels.vector import exp, log


def test_a_formula_gives_the_same_bits_in_lanes_as_alone():
    @numba.njit
    def both_ways(values, in_lanes, alone):
        for row in range(len(values) // WIDTH):
            store(in_lanes, row, log(exp(load(values, row))))
        for index in range(len(values)):
            alone[index] = log(exp(values[index]))

    values = np.random.default_rng(1).normal(0, 20, 100 * WIDTH)
    in_lanes, alone = np.empty((2, len(values)))
    both_ways(values, in_lanes, alone)
    assert np.array_equal(in_lanes, alone)
    assert alone == pytest.approx(values, abs=1e-13)


def test_a_formula_that_branches_is_refused():
    @traced
    def branching(x):
        return x if x else -x

    with pytest.raises(TypeError, match="cannot branch"):
        numba.njit(lambda x: branching(x))(1.0)


@pytest.mark.parametrize("shape", [(0,), (3, 5), (3000, 1000)])
def test_an_aligned_array_starts_on_a_cache_line(shape):
    array = aligned_empty(*shape)
    assert (array.shape, array.flags.c_contiguous) == (shape, True)
    assert not array.size or array.ctypes.data % 64 == 0


def test_more_factors_than_are_written_out_are_refused():
    factors = MOST_FACTORS + 1
    with pytest.raises(ValueError, match="at most"):
        correlate(np.ones((1, factors, WIDTH)), np.eye(factors))
