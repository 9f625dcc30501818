"""A block of contracts, and the assumptions that they are projected on, as arrays."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.names import FUNDS

BENEFITS = ("rop", "rollup", "ratchet", "greater")
ADJUSTMENTS = ("prorata", "dollar")
# An age typed as 65.583333 is 66 five months later.
AGE_SLACK = 1e-6


class Contracts(NamedTuple):
    """A value for each contract. A base that the benefit does not have is 0, and stays so."""

    lives: Floats
    sex: Ints
    age: Floats
    duration: Ints
    rollup_base: Floats
    rollup_rate: Floats
    rollup_cap: Floats
    ratchet_base: Floats
    ratchets: Ints
    freeze_age: Floats
    maturity_age: Floats
    company_fee: Floats
    fund_fee: Floats
    withdrawal_rate: Floats
    dollar_for_dollar: Ints
    accounts: Floats
    """(contract, fund)"""
    table_lag: Floats
    """By how many years the age at which the mortality table is read trails `age`."""

    @property
    def as_given(self) -> tuple[Floats | Ints, ...]:
        """All that does not depend on the mortality table."""
        return self[:-1]

    @property
    def size(self) -> int:
        return len(self.age)

    def part(self, rows: slice | Ints) -> "Contracts":
        return Contracts._make(column[rows] for column in self)

    def months(self, years: int) -> Ints:
        """How long each is projected for."""
        to_maturity = np.rint(12 * (self.maturity_age - self.age))
        return np.minimum(12 * years, to_maturity).astype(np.int64)

    @property
    def account_values(self) -> Floats:
        total: Floats = self.lives * self.accounts.sum(axis=1)
        return total

    @property
    def funds_held(self) -> list[str]:
        return [FUNDS[column] for column in np.flatnonzero(self.accounts.any(axis=0))]

    def after(self, returns: Floats) -> "Contracts":
        """After an immediate return on each fund."""
        return self._replace(accounts=self.accounts * (1 + returns))


class DynamicLapse(NamedTuple):
    """The lapse rate's multiple: min(ceiling, max(floor, 1 - slope (guarantee/account -
    trigger)))."""

    ceiling: float = 1.0
    floor: float = 1.0
    slope: float = 0.0
    trigger: float = 0.0


class Assumptions(NamedTuple):
    """What every contract shares. Lists by policy year repeat their last value.

    Attributes:
        deaths: Monthly rates, (calendar year from that of month 1, sex, age).
        months_past: How many months of its calendar year lie before month 1.
        lapses: Monthly rates by policy year.
        contract_expenses: The monthly expense of a contract, by projection year.
    """

    years: int
    deaths: Floats
    months_past: int
    lapses: Floats
    dynamic_lapse: DynamicLapse
    surrender_charges: Floats
    contract_expenses: Floats
    expense_rate: float

    def cash_values(self, contracts: Contracts) -> Floats:
        year = np.minimum(contracts.duration // 12, len(self.surrender_charges) - 1)
        return contracts.account_values * (1 - self.surrender_charges[year])


def monthly_rate(annual: Floats) -> Floats:
    monthly: Floats = 1 - (1 - np.minimum(1, annual)) ** (1 / 12)
    return monthly
