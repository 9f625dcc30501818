"""How long a block is projected for, where some of it is paid for life."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Place, Problem
from xladdin.core.mortality import AGES
from xladdin.jobs.reserve.assumptions import death_rates
from xladdin.jobs.reserve.basis import Basis
from xladdin.jobs.sources import recorded
from xladdin.reserves.contracts import AGE_SLACK, Contracts

_FOR_LIFE = ("glwb", "gmib")
_FEW_ENOUGH = 0.001
_MOST_YEARS = 100

SharesLeft = list[tuple[float, float]]
"""At each year's end, the share still in force of all lives, and of those paid for life."""


def is_open_ended(contracts: Contracts, basis: Basis) -> bool:
    return basis.left_out("years") and bool(contracts.has(*_FOR_LIFE).any())


def recorded_basis(contracts: Contracts, basis: Basis) -> dict[str, Any]:
    """The basis in plain values that give the same horizon again."""
    return recorded(basis) | ({"years": None} if is_open_ended(contracts, basis) else {})


def shares_left(contracts: Contracts, basis: Basis, start: int | None) -> SharesLeft:
    """Over the basis's years or, if it is open-ended, until few are left. Nobody lapses.

    It is empty if nobody is paid for life.
    """
    if not (is_lifelong := contracts.has(*_FOR_LIFE)).any():
        return []
    years = _MOST_YEARS if basis.left_out("years") else basis.years
    surviving = 1 - np.minimum(1, np.nan_to_num(death_rates(basis, start, years), nan=1))
    part, whole = np.modf(contracts.rated_age + AGE_SLACK)
    ends, alive, shares = contracts.months(AGES), np.ones(contracts.size), []
    for year in range(years):
        for birthdays, share_of_year in enumerate((1 - part, part)):
            age = np.minimum(whole.astype(int) + year + birthdays, AGES - 1)
            alive = alive * surviving[year, contracts.sex, age] ** share_of_year
        left = alive * (ends > 12 * (year + 1))
        shares.append((_share(left, contracts.lives), _share(left, contracts.lives * is_lifelong)))
        if basis.left_out("years") and max(shares[-1]) < _FEW_ENOUGH:
            break
    return shares


def cut_off(shares: SharesLeft, years: int, by: Place) -> Iterator[Problem]:
    """A warning, if so many years leave many unpaid. `by` is what the user can lengthen."""
    if shares and max(left := shares[years - 1]) > _FEW_ENOUGH:
        yield Problem(
            by,
            f"The projection ends after {years} years, which cuts off {left[0]:.2%} of the "
            f"block's lives, and {left[1]:.2%} of those with a GLWB or a GMIB.",
        )


def _share(alive: Floats, lives: Floats) -> float:
    return float((alive * lives).sum() / max(lives.sum(), 1e-300))
