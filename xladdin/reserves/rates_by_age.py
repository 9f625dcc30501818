"""A rider's rates that depend on the age at which it is first used."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Flags, Floats, Ints
from xladdin.core.mortality import LAST_AGE
from xladdin.reserves.contracts import Contracts


class RatesByAge(NamedTuple):
    """`rates` are by whole age. Below `first_age` they are the first."""

    first_age: int
    rates: Floats

    @classmethod
    def of(cls, given: Mapping[int, float] | None) -> "RatesByAge | None":
        if not given:
            return None
        rates = np.full(LAST_AGE + 1, given[min(given)])
        for age in sorted(given):
            rates[age:] = given[age]
        return cls(min(given), rates)

    def at(self, ages: Ints) -> Floats:
        return self.rates.take(ages, mode="clip")


def income_rates(contracts: Contracts, table: RatesByAge | None, ages: Ints) -> Floats:
    """A GMIB's, if it is used at these whole ages, (..., contract)."""
    if table is None:
        return np.broadcast_to(contracts.riders["income_rate"], ages.shape)
    return table.at(ages) * contracts.has("gmib")


def take_their_limit_by_age(contracts: Contracts) -> Flags:
    return np.asarray(contracts.has("glwb") & ~contracts.riders["is_withdrawing"])


def with_limits_by_age(contracts: Contracts, table: RatesByAge | None) -> Contracts:
    """Each GLWB that is yet to be drawn on gets the start and the limit that the table implies."""
    if table is None:
        return contracts
    riders, rows = contracts.riders.copy(), take_their_limit_by_age(contracts)
    earliest = table.first_age + contracts.years_to_younger
    riders["start_age"][rows] = np.maximum(riders["start_age"], earliest)[rows]
    contracts = contracts._replace(riders=riders)
    next_age = contracts.age_after(contracts.first_anniversary)
    first_age = next_age + np.ceil(np.maximum(contracts.start_age - next_age, 0))
    younger = (first_age - contracts.years_to_younger)[rows]
    riders["withdrawal_rate"][rows] = table.at(younger.astype(np.int64))
    return contracts
