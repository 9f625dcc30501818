"""The terms of each policy year's review, at which a contract's surrender rate is set."""

import numpy as np

from xladdin.core.arrays import Floats, Ints, power
from xladdin.core.kernels.structs import Records, dtype_of
from xladdin.core.riders import WITHDRAWAL_RIDERS
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.rates_by_age import RatesByAge, income_rates
from xladdin.reserves.standard.edition import Standard


class Review:
    """One contract's review, at the valuation or just after an anniversary.

    Attributes:
        column: Which column of the table of surrender rates applies.
        wait: The whole years until the rider can be used.
        growth, simple_interest: Over that wait, its base is multiplied by the first, and gains the
            second times its simple base.
        limit: The yearly share of its base that it pays, if it is first used then.
        value: The present value of 1 paid then: once for a GMAB, and otherwise yearly for life.
        withdraws: Whether the year ends with a guaranteed withdrawal.
    """

    age: int
    column: int
    wait: int
    growth: float
    simple_interest: float
    limit: float
    value: float
    has_rider: bool
    follows_gmab: bool
    withdraws: bool


REVIEW = dtype_of(Review)


def reviews_of(
    contracts: Contracts,
    anniversaries: Records,
    charges: Floats,
    incomes: RatesByAge | None,
    standard: Standard,
) -> Records:
    """(policy year from today's, contract). `charges` are the surrender charges by policy year."""
    riders, count = contracts.riders, len(anniversaries) + 1
    past = contracts.duration // 12 + np.arange(count)[:, None]
    month = np.maximum(12 * past - contracts.duration, 0)
    last_age = contracts.last_whole_age
    age = np.minimum(contracts.age_after(month), last_age).astype(np.int64)
    found = np.zeros((count, contracts.size), REVIEW)
    found["age"], found["column"] = age, surrender_columns(past, charges, standard)
    if not contracts.has_riders:
        return found

    has_just_ended = np.pad(anniversaries["rider_ends"], ((1, 0), (0, 0)))
    found["has_rider"] = (riders["kind"] > 0) & (has_just_ended.cumsum(axis=0) == 0)
    found["follows_gmab"] = has_just_ended & contracts.has("gmab")
    next_age = contracts.age_after(12 * (past + 1) - contracts.duration)
    is_drawn_on = contracts.has(*WITHDRAWAL_RIDERS)
    found["withdraws"] = is_drawn_on & (next_age >= contracts.start_age)

    to_date, renewal = riders["due_year"] - past, np.maximum(riders["renewal_years"], 1)
    wait = np.where(contracts.has("gmab") & (to_date <= 0), (to_date - 1) % renewal + 1, to_date)
    limits = standard.limits_of(contracts)
    to_earliest = (limits.earliest_age - age) * ~riders["is_withdrawing"]
    wait = np.clip(np.where(is_drawn_on, to_earliest, wait), 0, last_age + 1 - age)
    years_left = np.minimum(
        np.ceil(contracts.freeze_age) - age, np.floor(riders["rollup_years"]) - past
    )
    (d, n, _), row = standard.today(contracts), Commutation.rows_of(contracts)
    then = np.where(contracts.has("gmab"), d[row, age + wait], n[row, age + wait])
    found["wait"], found["value"] = wait, then / d[row, age]
    rate, years = riders["rollup_rate"], np.clip(years_left, 0, wait)
    found["growth"] = power(1 + rate * (riders["simple_base"] == 0), years)
    found["simple_interest"] = rate * years
    income = income_rates(contracts, incomes, age + wait)
    found["limit"] = np.where(is_drawn_on, limits.at(age + wait), income)
    return found


def surrender_columns(years_past: Ints, charges: Floats, standard: Standard) -> Ints:
    if not charges.any():
        return np.where(years_past < standard.edition.charge_years_if_none, 0, 2)
    now, before = (charges.take(years, mode="clip") > 0 for years in (years_past, years_past - 1))
    return np.where(now, 0, np.where(before, 1, 2))
