"""Which of its rules apply on each of a contract's anniversaries. No scenario changes that."""

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.structs import Records, dtype_of
from xladdin.reserves.contracts import AGE_SLACK, LAST_AGE, Contracts


class Anniversary:
    """One contract's, in one projection year.

    Attributes:
        living_growth: What the living base is multiplied by.
        is_due: Whether a GMAB pays.
        annuity: What a GMIB's income is worth for each unit of its base, or 0 if it cannot be used.
        withdraws: Whether a GMWB or a GLWB is drawn on.
    """

    death_ratchets: bool
    living_ratchets: bool
    living_growth: float
    is_due: bool
    annuity: float
    withdraws: bool
    rider_ends: bool


_ANNIVERSARY = dtype_of(Anniversary)


def anniversaries_of(contracts: Contracts, years: int, annuities: Floats) -> tuple[Records, Ints]:
    """(year, contract), and the last month of each contract's rider."""
    found, riders = np.zeros((years, contracts.size), _ANNIVERSARY), contracts.riders
    month = 12 - contracts.duration % 12 + 12 * np.arange(years)[:, None]
    is_growing = np.floor(contracts.age + (month - 1) / 12 + AGE_SLACK) < contracts.freeze_age
    found["death_ratchets"] = is_growing & (contracts.ratchets > 0)
    if not contracts.has_riders:
        return found, np.zeros(contracts.size, np.int64)

    policy_year, age = (contracts.duration + month) // 12, contracts.age + month / 12 + AGE_SLACK
    since_due, renewal = policy_year - riders["due_year"], riders["renewal_years"]
    is_renewal = (since_due > 0) & (renewal > 0) & (since_due % np.maximum(renewal, 1) == 0)
    is_due = contracts.has("gmab") & ((since_due == 0) | is_renewal)
    is_income, last_age = contracts.has("gmib"), riders["income_last_age"]
    ends = (is_due & (renewal == 0)) | (is_income & (age >= last_age))
    in_force = (riders["kind"] > 0) & (ends.cumsum(axis=0) == ends)

    withdraws = contracts.has("gmwb", "glwb") & (age >= riders["start_age"])
    has_begun = np.vstack([is_withdrawing(contracts), withdraws[:-1]])
    rolls_up = is_growing & (policy_year <= riders["rollup_years"])
    rolls_up &= ~has_begun | riders["rolls_up_while_withdrawing"]
    is_chance = in_force & is_income & (since_due >= 0) & (age < last_age + 1)
    annuity = annuities[contracts.sex, np.minimum(age, LAST_AGE).astype(int)]

    found["living_ratchets"] = in_force & is_growing & riders["ratchets"]
    found["living_growth"] = 1 + rolls_up * riders["rollup_rate"]
    found["is_due"], found["withdraws"], found["rider_ends"] = is_due, withdraws, ends
    found["annuity"] = is_chance * riders["income_rate"] * annuity
    return found, np.where(in_force, month + 12 * ~ends, 0).max(axis=0)


def is_withdrawing(contracts: Contracts) -> Records:
    """Whether guaranteed withdrawals have begun at the valuation."""
    is_old_enough = contracts.age + AGE_SLACK >= contracts.riders["start_age"]
    return contracts.has("gmwb", "glwb") & is_old_enough
