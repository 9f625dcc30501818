"""The withdrawals that are prescribed (6.C.4), and the cohorts by which they begin (6.C.5)."""

from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints, power
from xladdin.core.mortality import LAST_AGE
from xladdin.reserves.commutation import Commutation
from xladdin.reserves.contracts import AGE_SLACK, Contracts
from xladdin.reserves.rates_by_age import take_their_limit_by_age
from xladdin.reserves.standard.edition import Standard, by_rider

_AGES = np.arange(LAST_AGE + 1)
_NOTHING = 1e-300


def as_prescribed(contracts: Contracts, standard: Standard) -> tuple[Contracts, Ints]:
    """A row for each cohort, with its prescribed withdrawals; and the contract of each row."""
    edition, kinds = standard.edition, contracts.riders["kind"]
    rolls_up = np.where(kinds > 0, contracts.riders["rollup_rate"] > 0, contracts.death_rolls_up)
    tables = by_rider(edition.withdrawals_with_rollup), by_rider(edition.withdrawals)
    rates = np.where(rolls_up, *(table[kinds] for table in tables))
    contracts = contracts._replace(
        withdrawal_rate=np.where(contracts.automatic_withdrawal, contracts.withdrawal_rate, rates),
        table_lag=np.zeros(contracts.size),
        joint_table_lag=np.zeros(contracts.size),
    )
    waiting = np.flatnonzero(contracts.await_withdrawals)
    # Each contract's shares by starting age, and then the share that never withdraws.
    weights = np.zeros((contracts.size, len(_AGES) + 1))
    weights[:, 0] = 1
    if len(waiting):
        some = contracts.part(waiting)
        limits = standard.limits_of(some).at(_AGES[:, None]).T
        weights[waiting] = _thinned(cohort_weights(some, standard), limits, standard.cohort_bands)
    rows, ages = np.nonzero(weights)
    cohorts, riders = contracts.part(rows), contracts.riders[rows]
    riders["start_age"] = np.where(ages > LAST_AGE, np.inf, ages)
    riders["is_withdrawing"] |= cohorts.automatic_withdrawal
    own, by_age = riders["withdrawal_rate"], standard.limits_of(cohorts).at(ages)
    if standard.lifetime_limits:
        # A holder on automatic withdrawals has begun, so takes the limit of the next anniversary.
        next_age = cohorts.age_after(cohorts.first_anniversary) - cohorts.years_to_younger
        now = standard.lifetime_limits.at(next_age.astype(np.int64))
        own = np.where(take_their_limit_by_age(cohorts), now, own)
    riders["withdrawal_rate"] = np.where(np.isin(rows, waiting), by_age, own)
    return cohorts._replace(lives=cohorts.lives * weights[rows, ages], riders=riders), rows


def values_at_issue(contracts: Contracts, standard: Standard) -> Floats:
    """The guarantee's value for a base of 1, (contract, age of the first withdrawal)."""
    riders, row = contracts.riders[:, None], Commutation.rows_of(contracts)[:, None]
    issue_age, interest = _issue_ages(contracts), standard.edition.cohort_interest
    d, n, _ = Commutation.with_couples(standard.death_rates, interest, contracts, issue_age[:, 0])
    rate, years = riders["rollup_rate"], np.clip(_AGES - issue_age, 0, _rollup_years(contracts))
    grown = np.where(riders["simple_base"] > 0, 1 + rate * years, power(1 + rate, years))
    limit = grown * standard.limits_of(contracts).at(_AGES[:, None]).T
    # A GMWB pays its limit for some whole years, and then what is left of its balance.
    balance = np.where(riders["steps_up_balance"], grown, 1)
    whole = np.floor(balance / np.maximum(limit, 1e-9)).astype(np.int64)
    end = np.minimum(_AGES + whole, LAST_AGE + 1)
    until_spent = limit * (n[row, _AGES] - n[row, end]) + (balance - whole * limit) * d[row, end]
    value = np.where(contracts.has("gmwb")[:, None], until_spent, limit * n[row, _AGES])
    return np.asarray(value * (issue_age <= _AGES) / d[row, issue_age])


def cohort_weights(contracts: Contracts, standard: Standard) -> Floats:
    """(contract, age of the first withdrawal), and a last column for those who never withdraw."""
    edition, riders, issue_age = standard.edition, contracts.riders[:, None], _issue_ages(contracts)
    weights = values_at_issue(contracts, standard) ** 2
    weights[:, : edition.cohort_young_age] *= edition.cohort_young_factor
    total = np.where(
        riders["is_tax_qualified"], edition.cohort_total_if_qualified, edition.cohort_total
    )
    weights *= total / np.maximum(weights.sum(axis=1, keepdims=True), _NOTHING)
    earliest_age = standard.limits_of(contracts).earliest_age[:, None]

    def shift(rows: Any, share: float, age: Any) -> None:
        age = np.maximum(age, earliest_age)
        moved = weights * (age < _AGES) * rows * share
        weights[:] += moved.sum(axis=1, keepdims=True) * (age == _AGES) - moved

    rollup_years = _rollup_years(contracts)
    rolls_up = (riders["rollup_rate"] > 0) & (rollup_years > 0)
    shift(rolls_up, edition.cohort_shift_to_rollup_end, issue_age + rollup_years)
    must_draw = riders["is_tax_qualified"] & (issue_age <= standard.rmd_age)
    shift(must_draw, edition.cohort_shift_to_rmd_age, standard.rmd_age)
    to_come = np.floor(contracts.age_after(0))[:, None] <= _AGES
    weights = np.hstack([weights * to_come, 1 - total])
    found: Floats = weights / weights.sum(axis=1, keepdims=True)
    return found


def _issue_ages(contracts: Contracts) -> Ints:
    return np.clip(contracts.age_after(-contracts.duration), 0, LAST_AGE).astype(np.int64)[:, None]


def _rollup_years(contracts: Contracts) -> Floats:
    """For how many years from issue the living base rolls up."""
    to_freeze = np.ceil(contracts.freeze_age)[:, None] - _issue_ages(contracts)
    years: Floats = np.clip(to_freeze, 0, np.floor(contracts.riders["rollup_years"])[:, None])
    return years


def _thinned(weights: Floats, limits: Floats, count: int) -> Floats:
    """Two ages for each band of ages, which keep its weight, its mean and nearly its spread.

    That is Gauss's quadrature. Giving each band to its last age would put every start late, and
    understate the reserve above cash value by 5% or far more.
    """
    by_age = weights[:, :-1]
    if not count:
        return weights
    # By their square roots, the thin weights of late ages do not all fall in one wide band.
    sizes = np.sqrt(by_age)
    places = (sizes.cumsum(axis=1) - sizes / 2) / np.maximum(sizes.sum(axis=1)[:, None], _NOTHING)
    bands = np.minimum(places * count, count - 1).astype(np.int64)
    bands[:, 1:] += np.cumsum(np.diff(limits) != 0, axis=1)
    thinned, rows = np.zeros_like(weights), np.arange(len(weights))
    thinned[:, -1] = weights[:, -1]
    for band in range(bands.max() + 1):
        for ages, weight in _two_ages(by_age * (bands == band)):
            thinned[rows, ages] += weight
    return thinned


def _two_ages(weights: Floats) -> list[tuple[Ints, Floats]]:
    total = weights.sum(axis=1)
    shares = weights / np.maximum(total, _NOTHING)[:, None]
    mean = (shares * _AGES).sum(axis=1)
    gaps = _AGES - mean[:, None]
    squares = shares * gaps * gaps
    variance = squares.sum(axis=1)
    skew = (squares * gaps).sum(axis=1) / np.maximum(2 * variance, 1e-12)
    reach = np.sqrt(skew**2 + variance)
    early = np.minimum(np.rint(mean + skew - reach), np.floor(mean + AGE_SLACK))
    late = np.maximum(np.rint(mean + skew + reach), np.ceil(mean - AGE_SLACK))
    later = total * np.clip((mean - early) / np.maximum(late - early, 1), 0, 1)
    return [(early.astype(np.int64), total - later), (late.astype(np.int64), later)]
