"""How long a block is projected for: until few of its lives are left, unless it is cut off."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Place, Problem
from xladdin.core.mortality import AGES, SEXES
from xladdin.core.riders import LIFETIME_RIDERS
from xladdin.jobs.reserve.assumptions import death_rates, prescribed_death_rates
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.reserve.statutory.figures import GOES_START
from xladdin.reserves.contracts import AGE_SLACK, Contracts
from xladdin.reserves.standard.edition import mortality_groups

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
        rates = death_rates(basis, start, _MOST_YEARS)
        shares = own = _shares_left(contracts, rates, contracts.sex, contracts.rated_age)
        if basis.standard_projection:
            rates = prescribed_death_rates(basis, start, _MOST_YEARS)
            rows = contracts.sex + len(SEXES) * mortality_groups(contracts)
            shares = np.maximum(own, _shares_left(contracts, rates, rows, contracts.age))
        if not basis.left_out("years"):
            return cls(basis.years, shares)
        least, needed = basis.years, _years_needed(shares)
        if contracts.has(*LIFETIME_RIDERS).any():
            least = min(least, _years_needed(own))
        years = max(least, min(needed, _years_in_table(contracts, basis)))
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
    overruns = contracts.months_required(AGES) > months
    return int(months[overruns].min(initial=12 * _MOST_YEARS) // 12)


def _shares_left(contracts: Contracts, rates: Floats, rows: Ints, ages: Floats) -> Floats:
    """(year, 2). `rates` are annual, (year, row of the table, age).

    Lives of one age in months who end in one year are taken together, for speed.
    """
    ages, is_lifelong = ages + AGE_SLACK, contracts.has(*LIFETIME_RIDERS)
    last_years = np.clip(-(-contracts.months(AGES) // 12), 0, AGES)
    traits = (rows, np.minimum(12 * ages, 12 * AGES - 1).astype(np.int64), last_years, is_lifelong)
    keys = np.ravel_multi_index(traits, (rates.shape[1], 12 * AGES, AGES + 1, 2))
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    lives = np.bincount(group, weights := contracts.lives + 1e-300)
    part, whole = np.modf(np.bincount(group, weights * ages) / lives)
    part, years = part.round(4), np.arange(_MOST_YEARS)[:, None]  # without the slack
    surviving = 1 - np.minimum(1, np.nan_to_num(rates, nan=1))
    before, after = (
        surviving[years, rows[first], np.minimum(whole.astype(int) + years + birthdays, AGES - 1)]
        for birthdays in (0, 1)
    )
    left = np.cumprod(before ** (1 - part) * after**part, axis=0) * (last_years[first] > years + 1)
    of = np.column_stack([lives, lives * is_lifelong[first]])
    return np.asarray(left @ of / np.maximum(of.sum(axis=0), 1e-200))
