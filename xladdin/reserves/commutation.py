"""Commutation columns, for the value of a guarantee that is paid on survival or on death."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.mortality import LAST_AGE, SEXES
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.mortality import last_survivor


class Commutation(NamedTuple):
    """Each is (row, whole age), and 0 past the last age. The first rows are for each sex.

    Attributes:
        d: Survivors, discounted. So d[x + n] / d[x] is the value at x of 1 on survival to x + n.
        n: The sum of d from each age on.
        m: The sum from each age on of the deaths, discounted from the end of their year.
    """

    d: Floats
    n: Floats
    m: Floats

    @classmethod
    def of(cls, death_rates: Floats, interest: float, last_age: int = LAST_AGE) -> "Commutation":
        """From annual rates, (row, age from 0). Everyone left at the last age dies in that year."""
        rates = np.pad(death_rates[:, :last_age], ((0, 0), (0, 2)), constant_values=1)
        steps = np.pad((1 - rates[:, :-1]) / (1 + interest), ((0, 0), (1, 0)), constant_values=1)
        d = steps.cumprod(axis=1)
        return cls(d, _from_each_on(d), _from_each_on(d * rates / (1 + interest)))

    @classmethod
    def with_couples(
        cls, death_rates: Floats, interest: float, contracts: Contracts, ages: Ints
    ) -> "Commutation":
        """With a row for each contract on two lives, by the first one's age. See `rows_of`.

        Both are alive at the first life's `ages`, and their contract ends at the second death.
        """
        rows = np.flatnonzero(contracts.has_two_lives)
        couples, last_age = contracts.part(rows), int(contracts.last_whole_age.max())
        closed = np.pad(death_rates[:, :LAST_AGE], ((0, 0), (0, 1)), constant_values=1)
        single = closed.take(every := np.arange(last_age), axis=1, mode="clip")
        second_ages = np.clip(every - couples.whole_age_gap[:, None], 0, LAST_AGE)
        each = single[couples.sex], closed[couples.joint_sex[:, None], second_ages]
        joint = last_survivor(*(rates * (every >= ages[rows, None]) for rates in each))
        return cls.of(np.vstack([single, joint]), interest, last_age)

    @staticmethod
    def rows_of(contracts: Contracts) -> Ints:
        couples = contracts.has_two_lives
        return np.where(couples, len(SEXES) - 1 + couples.cumsum(), contracts.sex)

    @property
    def annuities(self) -> Floats:
        """The value of a life annuity-due of 1 a year, to the last age."""
        return self.n[:, :-1] / self.d[:, :-1]


def _from_each_on(values: Floats) -> Floats:
    return np.ascontiguousarray(values[:, ::-1].cumsum(axis=1)[:, ::-1])
