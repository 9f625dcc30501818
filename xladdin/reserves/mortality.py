"""Which death rates a contract has: its row of a table, and the rates of two lives together."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.mortality import LAST_AGE, SEXES
from xladdin.reserves.contracts import AGE_SLACK, Contracts


def mortality_groups(contracts: Contracts) -> Ints:
    """Each contract's group in the Manual's factors: a rider, a roll-up alone, or neither."""
    without_rider = np.where(contracts.death_rolls_up, 1, 2)
    return np.where(contracts.riders["kind"] > 0, 0, without_rider)


def table_rows(contracts: Contracts, sex: Ints, rates: Floats) -> Ints:
    """`rates` is (year, row, age), with a row for each sex, or for each sex in each group."""
    return np.asarray((sex + len(SEXES) * mortality_groups(contracts)) % rates.shape[1])


def last_survivor(first: Floats, second: Floats) -> Floats:
    """The rates of the second death of two independent lives, from their own along the last axis.

    >>> last_survivor(np.array([0.5, 0.5, 1, 1]), np.array([0.2, 1, 1, 1])).round(4)
    array([0.1   , 0.7222, 1.    , 1.    ])
    """
    one, other = (np.cumprod(1 - rates, axis=-1) for rates in (first, second))
    either = one + other - one * other
    before = np.insert(either[..., :-1], 0, 1, axis=-1)
    return np.asarray(1 - np.divide(either, before, out=np.zeros_like(either), where=before > 0))


def second_death_rates(couples: Contracts, deaths: Floats, months_past: int, count: int) -> Floats:
    """Monthly, (contract, month), from `Assumptions.deaths`. Nobody lives past LAST_AGE."""
    past = np.arange(count)

    def of_life(sex: Ints, age: Floats, table_lag: Floats) -> Floats:
        ages = age[:, None] + past / 12 + AGE_SLACK
        rated = np.minimum(ages - table_lag[:, None], LAST_AGE).astype(np.int64)
        rates = deaths[(months_past + past) // 12, table_rows(couples, sex, deaths)[:, None], rated]
        return np.where(ages < LAST_AGE + 1, rates, 1)

    return last_survivor(
        of_life(couples.sex, couples.age, couples.table_lag),
        of_life(couples.joint_sex, couples.joint_age, couples.joint_table_lag),
    )
