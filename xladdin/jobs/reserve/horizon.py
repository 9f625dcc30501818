"""How long a block is projected for, where some of it is paid for life."""

from collections import deque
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


def is_open_ended(contracts: Contracts, basis: Basis) -> bool:
    return basis.left_out("years") and bool(contracts.has(*_FOR_LIFE).any())


def recorded_basis(contracts: Contracts, basis: Basis) -> dict[str, Any]:
    """In plain values that give the same horizon again."""
    return recorded(basis) | ({"years": None} if is_open_ended(contracts, basis) else {})


def years_needed(contracts: Contracts, basis: Basis, start: int | None) -> int:
    """The basis's; or until few are left, both of the block and of those who are paid for life."""
    if not is_open_ended(contracts, basis):
        return basis.years
    lifelong = contracts.lives * contracts.has(*_FOR_LIFE)
    for year, alive in enumerate(_survival(contracts, basis, start, _MOST_YEARS), 1):
        if max(_share(alive, contracts.lives), _share(alive, lifelong)) < _FEW_ENOUGH:
            return year
    return _MOST_YEARS


def cut_off(contracts: Contracts, basis: Basis, start: int | None, by: Place) -> Iterator[Problem]:
    """A warning, if the basis's years leave many unpaid. `by` is what the user can lengthen."""
    if not (lifelong := contracts.has(*_FOR_LIFE)).any():
        return
    alive = deque(_survival(contracts, basis, start, basis.years), maxlen=1)[0]
    shares = _share(alive, contracts.lives), _share(alive, contracts.lives * lifelong)
    if max(shares) > _FEW_ENOUGH:
        yield Problem(
            by,
            f"The projection ends after {basis.years} years, which cuts off {shares[0]:.2%} of the "
            f"block's lives, and {shares[1]:.2%} of those with a GLWB or a GMIB.",
        )


def _share(alive: Floats, lives: Floats) -> float:
    return float((alive * lives).sum() / max(lives.sum(), 1e-300))


def _survival(
    contracts: Contracts, basis: Basis, start: int | None, years: int
) -> Iterator[Floats]:
    """To each year's end, of contracts that run past it. Lapses are not counted on."""
    surviving = 1 - np.minimum(1, np.nan_to_num(death_rates(basis, start, years), nan=1))
    part, whole = np.modf(contracts.rated_age + AGE_SLACK)
    ends, alive = contracts.months(AGES), np.ones(contracts.size)
    for year in range(years):
        for birthdays, share_of_year in enumerate((1 - part, part)):
            age = np.minimum(whole.astype(int) + year + birthdays, AGES - 1)
            alive = alive * surviving[year, contracts.sex, age] ** share_of_year
        yield alive * (ends > 12 * (year + 1))
