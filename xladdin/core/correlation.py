"""Factorising a correlation matrix."""

import math

import numpy as np

from xladdin.core.arrays import Floats


def cholesky(lower_triangle: tuple[tuple[float, ...], ...]) -> Floats:
    """The lower Cholesky factor of a correlation matrix; ValueError where there is none.

    LAPACK's last bits depend on the processor, so the sums are done here, in one fixed order.
    """
    factor = np.zeros((len(lower_triangle),) * 2)
    for row, correlations in enumerate(lower_triangle):
        for column, rest in enumerate(correlations):
            for earlier in range(column):
                rest -= factor[row, earlier] * factor[column, earlier]
            if column < row:
                factor[row, column] = rest / factor[column, column]
            elif rest > 0:
                factor[row, row] = math.sqrt(rest)
            else:
                raise ValueError("the matrix is not positive definite")
    return factor
