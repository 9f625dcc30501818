"""Commutation columns, for the value of a guarantee that is paid on survival or on death."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.mortality import LAST_AGE


class Commutation(NamedTuple):
    """Each is (sex, whole age), and 0 at the one age that it has past the last.

    Attributes:
        d: Survivors, discounted. So d[x + n] / d[x] is the value at x of 1 on survival to x + n.
        n: The sum of d from each age on.
        m: The sum from each age on of the deaths, discounted from the end of their year.
    """

    d: Floats
    n: Floats
    m: Floats

    @classmethod
    def of(cls, death_rates: Floats, interest: float) -> "Commutation":
        """From annual rates, (sex, age from 0). Everyone left at the last age dies in that year."""
        rates = np.pad(death_rates[:, :LAST_AGE], ((0, 0), (0, 2)), constant_values=1)
        steps = np.pad((1 - rates[:, :-1]) / (1 + interest), ((0, 0), (1, 0)), constant_values=1)
        d = steps.cumprod(axis=1)
        return cls(d, _from_each_on(d), _from_each_on(d * rates / (1 + interest)))

    @property
    def annuities(self) -> Floats:
        """The value of a life annuity-due of 1 a year, to the last age."""
        return self.n[:, :-1] / self.d[:, :-1]


def _from_each_on(values: Floats) -> Floats:
    return np.ascontiguousarray(values[:, ::-1].cumsum(axis=1)[:, ::-1])
