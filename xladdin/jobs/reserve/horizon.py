"""How long a block is projected for: until few of its lives are left, unless it is cut off."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Place, Problem
from xladdin.core.mortality import AGES, LAST_AGE, SEXES
from xladdin.core.riders import LIFETIME_RIDERS
from xladdin.jobs.reserve.assumptions import death_rates, prescribed_death_rates
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.figures import GOES_START
from xladdin.reserves.contracts import AGE_SLACK, Contracts
from xladdin.reserves.mortality import table_rows

_FEW_ENOUGH = 0.001
_MOST_YEARS = 100


@dataclass(frozen=True, eq=False)
class Horizon:
    """The years to project, if the scenarios are long enough.

    Attributes:
        shares: At each year's end, the share still in force of all lives, and of those that are
            paid for life, in whichever run leaves more. Nobody lapses.
        ends_with_table: Whether the mortality table is what limits the years.
    """

    years: int
    shares: Floats
    ends_with_table: bool = False

    @classmethod
    def of(cls, contracts: Contracts, basis: Basis, start: int | None) -> "Horizon":
        # Control totals need no start, and a reserve that needs one is refused later.
        start = start or (None if basis.valuation_date else GOES_START)
        bases, parts = basis.by_segment(), [(contracts, basis)]
        if basis.segments:
            parts = [(contracts.part(rows), bases[at]) for at, rows in contracts.by_segment()]
        left = (_lives_left(part, death_rates(own, start, _MOST_YEARS)) for part, own in parts)
        shares = own = _as_shares(np.sum(list(left), axis=0))
        if basis.standard_projection:
            rates = prescribed_death_rates(basis, start, _MOST_YEARS)
            unrated = contracts._replace(table_lag=np.zeros(contracts.size))
            shares = np.maximum(own, _as_shares(_lives_left(unrated, rates)))
        if not basis.left_out("years"):
            return cls(basis.years, shares)
        least, needed = basis.years, _years_needed(shares)
        if contracts.has(*LIFETIME_RIDERS).any():
            least = min(least, _years_needed(own))
        years = max(least, min(needed, *starmap(_years_in_table, parts)))
        return cls(years, shares, years < needed)

    def cut_off(self, years: int, by: Place) -> Iterator[Problem]:
        """A warning, if so many years leave many unpaid. `by` is what the user can lengthen."""
        lives, for_life = self.shares[min(years, _MOST_YEARS) - 1]
        if years > _MOST_YEARS or max(lives, for_life) <= _FEW_ENOUGH:
            return
        cut = f"The projection ends after {years} years, which cuts off {lives:.2%} of the block's"
        riders = f", and {for_life:.2%} of those with a GLWB or a GMIB" * bool(for_life)
        cure = f"Ask for {_years_needed(self.shares)} years."
        if self.ends_with_table and years == self.years:
            cure = "The mortality table goes no further. Give one with later ages."
        yield Problem(by, f"{cut} lives{riders}. {cure}")


def _years_needed(shares: Floats) -> int:
    return min(1 + int((shares.max(axis=1) >= _FEW_ENOUGH).sum()), _MOST_YEARS)


def _years_in_table(contracts: Contracts, basis: Basis) -> int:
    """The whole years before some contract needs an age that the mortality table lacks."""
    ends = np.array([basis.mortality.closed.ages(sex).stop for sex in range(len(SEXES))])
    months = np.ceil(12 * (ends[contracts.sex] - contracts.rated_age - AGE_SLACK))
    is_closed = contracts.has_two_lives & (ends[contracts.sex] > LAST_AGE)
    overruns = (contracts.months_required(AGES) > months) & ~is_closed
    return int(months[overruns].min(initial=12 * _MOST_YEARS) // 12)


def _as_shares(lives_left: Floats) -> Floats:
    return np.asarray(lives_left[1:] / np.maximum(lives_left[0], 1e-200))


def _lives_left(contracts: Contracts, rates: Floats) -> Floats:
    """(year from 0, 2): of all, and of those paid for life. `rates` are annual, (year, row, age).

    Like contracts are taken together, for speed: single lives by the month of their age, and
    couples by the year of each.
    """
    is_joint, is_lifelong = contracts.has_two_lives, contracts.has(*LIFETIME_RIDERS)
    rows, joint_rows = (
        table_rows(contracts, x, rates) for x in (contracts.sex, contracts.joint_sex)
    )
    ages, joint_ages = contracts.rated_age + AGE_SLACK, contracts.joint_age + AGE_SLACK
    last_years = np.clip(-(-contracts.months(AGES) // 12), 0, AGES)
    months = np.minimum(12 * np.where(is_joint, np.floor(ages), ages), 12 * AGES - 1)
    traits = (rows, months, last_years, is_lifelong, joint_rows, np.ceil(contracts.joint_age))
    sizes = (rates.shape[1], 12 * AGES, AGES + 1, 2, rates.shape[1], AGES)
    keys = np.ravel_multi_index([trait.astype(np.int64) for trait in traits], sizes)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    lives = np.bincount(group, weights := contracts.lives + 1e-300)
    surviving, years = (
        1 - np.minimum(1, np.nan_to_num(rates, nan=1)),
        np.arange(_MOST_YEARS)[:, None],
    )

    def survival(rows: Ints, ages: Floats) -> Floats:
        part, whole = np.modf(np.bincount(group, weights * ages) / lives)
        part = part.round(4)  # without the slack
        before, after = (
            surviving[years, rows[first], np.minimum(whole.astype(int) + years + more, AGES - 1)]
            for more in (0, 1)
        )
        return np.cumprod(before ** (1 - part) * after**part, axis=0)

    left = survival(rows, ages)
    if is_joint.any():
        left += (1 - left) * survival(joint_rows, joint_ages) * is_joint[first]
    left = np.insert(left * (last_years[first] > years + 1), 0, 1, axis=0)
    return np.asarray(left @ np.column_stack([lives, lives * is_lifelong[first]]))
