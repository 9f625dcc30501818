"""The martingale test: each fund's discounted wealth averages 1, and discounts fit the curve."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.names import FUNDS
from xladdin.files.result_tables import Columns, columns_of
from xladdin.jobs.value.present_values import PresentValues
from xladdin.reserves.paths import DISCOUNT

DISCOUNT_FACTOR = "Discount factor"
_HEADINGS = ("series", "year", "mean", "expected", "standard_error", "verdict")
PASSES, FAILS, UNTESTED = "Passes", "Fails", "No curve"

# Wealth is skewed, so the mean of a few paths strays further below than a normal's would.
_MOST_ERRORS, _SKEW_ALLOWANCE = 4, 60
_IMMATERIAL_A_YEAR = 0.0005


def martingale_test(
    valued: PresentValues, weights: Floats, funds: Sequence[str], discounts: Floats | None
) -> Columns:
    """`discounts` are the market's, by month, if there is a market."""
    groups = valued.year_ends.shape[2]
    every = np.tile(weights, groups) / groups

    def rows() -> Iterator[tuple[Any, ...]]:
        for series in (*funds, DISCOUNT_FACTOR):
            for year, ends in zip(valued.years.tolist(), valued.year_ends, strict=True):
                if series == DISCOUNT_FACTOR:
                    expected = None if discounts is None else float(discounts[12 * year - 1])
                    yield series, year, *_tested(ends[DISCOUNT].ravel(), every, expected, year)
                else:
                    wealth = ends[FUNDS.index(series)] * ends[DISCOUNT]
                    yield series, year, *_tested(wealth.ravel(), every, 1.0, year)

    return columns_of(_HEADINGS, list(rows()))


def _tested(values: Floats, weights: Floats, expected: float | None, year: int) -> tuple[Any, ...]:
    mean, count = float((values * weights).sum()), 1 / float(np.square(weights).sum())
    error = math.sqrt(np.square(weights * (values - mean)).sum()) if np.ptp(values) else 0.0
    if expected is None:
        return mean, None, error, UNTESTED
    errors = _MOST_ERRORS + _SKEW_ALLOWANCE / math.sqrt(count) * (mean < expected)
    allowed = errors * error + _IMMATERIAL_A_YEAR * year * expected
    return mean, expected, error, PASSES if abs(mean - expected) <= allowed else FAILS


def first_failure(test: Columns) -> str | None:
    """In words."""
    for series, year, mean, expected, _, verdict in zip(*test.values(), strict=True):
        if verdict == FAILS:
            what = "The discount factor" if series == DISCOUNT_FACTOR else f"Discounted {series}"
            return f"{what} averages {mean:.4f} after year {year}, and should be {expected:.4f}."
    return None
