"""Which of its rules apply on each of a contract's anniversaries. No scenario changes that."""

import numpy as np

from xladdin.core.arrays import Ints
from xladdin.core.kernels.structs import Records, dtype_of
from xladdin.core.mortality import LAST_AGE
from xladdin.core.riders import WITHDRAWAL_RIDERS
from xladdin.reserves.assumptions import Assumptions
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.rates_by_age import income_rates


class Anniversary:
    """One contract's anniversary in one projection year.

    Attributes:
        age: In whole years.
        living_growth, simple_interest: The living base is multiplied by the first, and gains the
            second times its simple base, unless withdrawals have stopped that.
        is_due: Whether a GMAB pays.
        annuity: What a GMIB's income is worth for each unit of its base, or 0 if it is past use.
        income_rate: What it pays a year, for each unit of its base.
        is_open: Whether its waiting period is over.
        limit: A GMWB's or GLWB's yearly share of its base, if it were first drawn on now.
        withdraws: Whether its start age has come.
    """

    age: int
    death_ratchets: bool
    living_ratchets: bool
    living_growth: float
    simple_interest: float
    is_due: bool
    annuity: float
    income_rate: float
    is_open: bool
    is_first_chance: bool
    limit: float
    withdraws: bool
    rider_ends: bool


_ANNIVERSARY = dtype_of(Anniversary)


def anniversaries_of(contracts: Contracts, years: int, basis: Assumptions) -> tuple[Records, Ints]:
    """The anniversaries, (year, contract), and the last month of each contract's rider."""
    found, riders = np.zeros((years, contracts.size), _ANNIVERSARY), contracts.riders
    month = contracts.first_anniversary + 12 * np.arange(years)[:, None]
    is_growing = np.floor(contracts.age_after(month - 1)) < contracts.freeze_age
    is_in_term = month <= contracts.months_to(contracts.maturity_age)
    found["death_ratchets"] = is_growing & is_in_term & (contracts.ratchets > 0)
    if not contracts.has_riders:
        return found, np.zeros(contracts.size, np.int64)

    policy_year, age = (contracts.duration + month) // 12, contracts.age_after(month)
    since_due, renewal = policy_year - riders["due_year"], riders["renewal_years"]
    is_renewal = (since_due > 0) & (renewal > 0) & (since_due % np.maximum(renewal, 1) == 0)
    is_due = contracts.has("gmab") & ((since_due == 0) | is_renewal)
    is_income, last_age = contracts.has("gmib"), riders["income_last_age"]
    ends = (is_due & (renewal == 0)) | (is_income & (age >= last_age))
    in_force = (riders["kind"] > 0) & (ends.cumsum(axis=0) == ends)

    whole_age = np.minimum(age, LAST_AGE).astype(np.int64)
    rolls_up = is_growing & (policy_year <= riders["rollup_years"])
    found["age"], found["is_due"], found["rider_ends"] = whole_age, is_due, ends
    found["living_ratchets"] = in_force & is_growing & riders["ratchets"]
    found["simple_interest"] = rate = rolls_up * riders["rollup_rate"]
    found["living_growth"] = 1 + rate * (riders["simple_base"] == 0)

    found["income_rate"] = income_rates(contracts, basis.income_rates, whole_age)
    annuity = found["income_rate"] * basis.annuities[contracts.sex, whole_age]
    found["annuity"] = annuity * (in_force & (age < last_age + 1))
    found["is_open"], found["is_first_chance"] = since_due >= 0, since_due == 0

    is_drawn_on, limit = contracts.has(*WITHDRAWAL_RIDERS), riders["withdrawal_rate"]
    found["withdraws"] = is_drawn_on & (age >= contracts.start_age)
    if basis.standard:
        early = basis.standard.limits_of(contracts).at(age.astype(np.int64), found["withdraws"])
        limit = np.where(age < contracts.chosen_start_age, early, limit)
    found["limit"] = is_drawn_on * limit
    return found, np.where(in_force, month + 12 * ~ends, 0).max(axis=0)
