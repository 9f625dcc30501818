"""A contract's dates as a grid of steps, and its terms on that grid."""

from itertools import pairwise

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.mortality import LAST_AGE
from xladdin.jobs.price.contract import Contract, Guarantee, Penalty
from xladdin.pricing.terms import Terms

_SLACK = 1e-9
_DEFAULT_STEPS = 3650
# After the account has gone, only the rate and mortality move, and they move slowly.
_MOST_INCOME_STEPS_A_YEAR = 24


def default_steps_per_year(contract: Contract) -> int:
    return min(365, max(48, round(_DEFAULT_STEPS / contract.term)))


def penalty_rates(penalty: Penalty | None, times: Floats, term: float) -> Floats:
    if penalty is None:
        return np.zeros(len(times))
    left = np.maximum(1 - times / (penalty.years or term), 0)
    shapes = {
        "constant": penalty.rate * (left > _SLACK),
        "cubic": penalty.rate * left**3,
        "exponential": -np.expm1(-penalty.rate * left),
    }
    return np.asarray(shapes[penalty.shape])


def _dates(per_year: int, end: float) -> Floats:
    """Evenly spaced dates from issue, up to but not including the end."""
    return np.arange(np.ceil(end * per_year - _SLACK)) / max(per_year, 1)


def _ratchet_dates(guarantee: Guarantee | None, term: float) -> Floats:
    per_year = guarantee.ratchets_per_year if guarantee and guarantee.base == "ratchet" else 0
    return _dates(per_year, term)[1:]


def _income_dates(contract: Contract) -> tuple[Floats, Floats]:
    """The dates of a GMIB's certain payments, and those of its payments for life."""
    income, term = contract.gmib, contract.term
    certain = (income.term or 0) if income else 0
    for_life = LAST_AGE - contract.age - term if income and income.kind != "term" else 0
    return term + _dates(1, certain), term + _dates(1, for_life)[certain:]


def _grid(dates: Floats, term: float, steps_per_year: int) -> Floats:
    """Steps of about the size asked for, with an end on every date."""
    dates = np.sort(dates)
    pieces, income_steps = [np.zeros(1)], min(steps_per_year, _MOST_INCOME_STEPS_A_YEAR)
    for start, stop in pairwise(dates[np.append(True, np.diff(dates) > _SLACK)]):
        rate = steps_per_year if start < term - _SLACK else income_steps
        pieces.append(np.linspace(start, stop, max(1, round((stop - start) * rate)) + 1)[1:])
    return np.concatenate(pieces)


def merged_steps(terms: Terms, count: int) -> Terms:
    """The same contract with each `count` steps as one, but still with an end on every date.

    The other steps stay, with no length, so that both grids have the same draws.
    """
    is_date = (terms.withdrawals + terms.certain_income + terms.life_income) > 0
    is_date[1:] |= terms.ratchets.any(axis=1)
    is_date[[terms.account_steps, *terms.surrender_steps + 1]] = True
    index = np.arange(len(is_date))
    since_date = index - np.maximum.accumulate(index * is_date)
    return terms._replace(times=terms.times[index - since_date % count])


def terms_of(contract: Contract, steps_per_year: int, surrenders_per_year: int) -> Terms:
    term, premium, gmwb = contract.term, contract.premium, contract.gmwb
    living = contract.gmab or contract.gmib
    ratchets = [_ratchet_dates(guarantee, term) for guarantee in (contract.gmdb, living)]
    payments = _dates(gmwb.per_year if gmwb else 0, term)
    surrenders, incomes = _dates(surrenders_per_year, term)[1:], _income_dates(contract)
    times = _grid(
        np.concatenate([[0, term], *ratchets, payments, surrenders, *incomes]), term, steps_per_year
    )

    def at(dates: Floats | float) -> Ints:
        return np.asarray(np.searchsorted(times, np.subtract(dates, _SLACK)), np.int64)

    def marks(dates: Floats) -> Floats:
        return np.bincount(at(dates), minlength=len(times)).astype(float)

    def rolled_up(guarantee: Guarantee | None, when: Floats) -> Floats:
        return premium * np.exp(guarantee.rate * when) if guarantee else 0 * when

    payment, gap = (premium * gmwb.share, 1 / gmwb.per_year) if gmwb else (0.0, 1.0)
    made = np.cumsum(marks(payments))[:-1]
    left = (len(payments) - made) * bool(gmwb and gmwb.kind == "term-certain")
    ends = np.concatenate([*ratchets, surrenders, times[at(term) :]])
    events = np.unique([*(at(ends) - 1), *at(payments), *np.flatnonzero(left)])
    return Terms(
        times=times,
        account_steps=int(at(term)),
        premium=premium,
        account=premium,
        fee=contract.fee,
        barrier=contract.barrier or np.inf,
        withdrawals=payment * marks(payments),
        death_floors=rolled_up(contract.gmdb, times[1:]),
        ratchets=np.column_stack([marks(dates)[1:] for dates in ratchets]),
        death_base=premium * bool(contract.gmdb and contract.gmdb.base == "ratchet"),
        living_base=float(rolled_up(living, np.array(term))),
        payment=payment,
        payment_gap=gap,
        payments_left=left,
        next_payment=made * gap - times[1:],
        income_rate=contract.gmib.income_rate if contract.gmib else 0.0,
        certain_income=marks(incomes[0]),
        life_income=marks(incomes[1]),
        surrender_steps=at(surrenders) - 1,
        surrender_shares=1 - penalty_rates(contract.penalty, surrenders, term),
        next_event=events[np.searchsorted(events, np.arange(len(times) - 1))],
    )
