"""The monthly Treasury history, and the mean reversion point (MRP) that follows from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Rate
from xladdin.core.months import add_months, month_index
from xladdin.core.names import TWENTY_YEARS

YIELD = Rate(-0.05, 0.5)
ROUNDING = 0.0025
LONGEST_WINDOW = 600
# A tenth of a basis point: a revision of the history this small would change the rounded MRP.
_CLOSE_CALL = 0.00001


class Averages(NamedTuple):
    """The averages of the 20-year yield at a month, over windows that end with it."""

    median_600: float
    mean_36: float
    mean_120: float

    @property
    def raw(self) -> float:
        return 0.2 * self.median_600 + 0.3 * self.mean_120 + 0.5 * self.mean_36

    @property
    def rounded(self) -> float:
        """To the nearest quarter of a percent, halves up, as Excel's ROUND does at 15 digits."""
        return math.floor(round(self.raw / ROUNDING, 12) + 0.5) / 400

    @property
    def is_close_call(self) -> bool:
        return abs(self.raw % ROUNDING - ROUNDING / 2) <= _CLOSE_CALL


@dataclass(frozen=True, eq=False)
class History:
    """Par curves, (month, tenor), for an unbroken run of months from `first`.

    `passed_over` tells of the rows that were offered to it and added nothing.
    """

    first: int
    curves: Floats
    passed_over: tuple[Problem, ...] = ()

    @classmethod
    def of(cls, curves: Mapping[int, Sequence[float]]) -> "History":
        """From curves by month, with no month missing."""
        return cls(min(curves), np.array([curves[month] for month in sorted(curves)], float))

    @property
    def last(self) -> int:
        return add_months(self.first, len(self.curves) - 1)

    @property
    def months(self) -> list[int]:
        return [add_months(self.first, index) for index in range(len(self.curves))]

    def by_month(self) -> dict[int, list[float]]:
        return dict(zip(self.months, self.curves.tolist(), strict=True))

    def __contains__(self, month: int) -> bool:
        return self.first <= month <= self.last

    def nearest(self, month: int) -> int:
        return min(max(month, self.first), self.last)

    def curve(self, month: int) -> Floats:
        curve: Floats = self.curves[self._row(month)]
        return curve

    def averages(self, month: int) -> Averages:
        """Early in the history, a window is as long as the history allows."""
        yields = self.curves[: self._row(month) + 1, TWENTY_YEARS]
        median = float(np.median(yields[-LONGEST_WINDOW:]))
        return Averages(median, float(yields[-36:].mean()), float(yields[-120:].mean()))

    def mrp_month(self, start: int) -> int:
        """The month whose averages set the MRP for a start month: the December before it.

        Where the history ends too soon, it is the month that set the history's latest MRP. In the
        history's first year, it is the first month.
        """
        december = december_before(start)
        if december > self.last:
            december = december_before(self.last)
        return max(december, self.first)

    def mean_reversion_point(self, start: int) -> float:
        return self.averages(self.mrp_month(start)).rounded

    def _row(self, month: int) -> int:
        if month not in self:
            raise KeyError(month)
        return month_index(month) - month_index(self.first)


def december_before(month: int) -> int:
    return (month // 100 - 1) * 100 + 12
