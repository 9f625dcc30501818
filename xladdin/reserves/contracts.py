"""A block of contracts, as arrays."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Flags, Floats, Ints
from xladdin.core.kernels.structs import Records, dtype_of
from xladdin.core.mortality import LAST_AGE
from xladdin.core.names import FUNDS
from xladdin.core.riders import LIFETIME_RIDERS, RIDERS, WITHDRAWAL_RIDERS

BENEFITS = ("rop", "rollup", "ratchet", "greater", "none")
ROP, ROLLUP, RATCHET, GREATER, NO_BENEFIT = range(len(BENEFITS))
NO_RIDER, GMAB, GMIB, GMWB, GLWB = range(len(RIDERS))
# An age typed as 65.583333 is 66 five months later.
AGE_SLACK = 1e-6


class Rider:
    """A living benefit. A term that its kind does not have is 0.

    Attributes:
        kind: Its position in RIDERS.
        rollup_years, due_year: In policy years. The second is when a GMAB is next due, or when a
            GMIB can first be used.
        start_age: When guaranteed withdrawals begin, unless the holder `is_withdrawing` already.
        is_tax_qualified: Only the standard projection reads this.
    """

    kind: int
    benefit_base: float
    rollup_rate: float
    rollup_years: float
    ratchets: bool
    rolls_up_while_withdrawing: bool
    fee: float
    fee_on_account: bool
    fee_months: int
    due_year: int
    renewal_years: int
    income_rate: float
    income_last_age: float
    withdrawal_rate: float
    balance: float
    start_age: float
    is_withdrawing: bool
    is_tax_qualified: bool


RIDER = dtype_of(Rider)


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
    benefit: Ints
    """The death benefit's position in BENEFITS."""
    riders: Records
    automatic_withdrawal: Flags
    """Whether the standard projection keeps `withdrawal_rate`, or draws a rider's whole limit."""

    @property
    def size(self) -> int:
        return len(self.age)

    def part(self, rows: slice | Ints) -> "Contracts":
        return Contracts._make(column[rows] for column in self)

    def has(self, *riders: str) -> Flags:
        """Which contracts have one of these living benefits."""
        return are_among(self.riders["kind"], riders)

    @property
    def has_riders(self) -> bool:
        return bool(self.riders["kind"].any())

    @property
    def await_withdrawals(self) -> Flags:
        """Which have a GMWB or a GLWB that is not yet drawn on, and so are split into cohorts."""
        is_drawing = self.riders["is_withdrawing"] | self.automatic_withdrawal
        return np.asarray(self.has(*WITHDRAWAL_RIDERS) & ~is_drawing)

    @property
    def chosen_start_age(self) -> Floats:
        return np.where(self.riders["is_withdrawing"], 0, self.riders["start_age"])

    @property
    def start_age(self) -> Floats:
        """When withdrawals begin. A GLWB's maturity starts them, unless the holder never would."""
        chosen = self.chosen_start_age
        is_forced = self.has("glwb") & np.isfinite(chosen)
        return np.where(is_forced, np.minimum(chosen, self.maturity_age), chosen)

    @property
    def death_rolls_up(self) -> Flags:
        return np.isin(self.benefit, (ROLLUP, GREATER))

    @property
    def designs(self) -> Ints:
        """A number for each pair of a death benefit and a rider."""
        return np.asarray(len(BENEFITS) * self.riders["kind"] + self.benefit)

    @property
    def rated_age(self) -> Floats:
        """The age at which the mortality table is read."""
        return self.age - self.table_lag

    def age_after(self, months: Ints | int) -> Floats:
        """The exact age, with the slack that makes it safe to round down."""
        return self.age + months / 12 + AGE_SLACK

    def months_to(self, age: Floats | float) -> Ints:
        return np.rint(12 * (age - self.age)).astype(np.int64)

    def _months_to_end(self, years: int, *for_life: str) -> Ints:
        end = np.maximum(self.maturity_age, LAST_AGE * self.has(*for_life))
        return np.minimum(12 * years, self.months_to(end))

    def terms(self, years: int) -> Ints:
        """The month in which each account ends, or else the horizon's. A GLWB outlives maturity."""
        return self._months_to_end(years, "glwb")

    def months(self, years: int) -> Ints:
        """How long each is projected for. A GMIB's income runs on past maturity too."""
        return self._months_to_end(years, *LIFETIME_RIDERS)

    def months_required(self, years: int) -> Ints:
        """Those that scenarios and tables must cover. Past its maturity, a GLWB may be cut off."""
        return self._months_to_end(years, "gmib")

    @property
    def account_values(self) -> Floats:
        """For all the lives that each row stands for."""
        total: Floats = self.lives * self.accounts.sum(axis=1)
        return total

    @property
    def death_guarantees(self) -> Floats:
        """For one life of each row."""
        return np.maximum(self.rollup_base, self.ratchet_base)

    @property
    def funds_held(self) -> list[str]:
        return [FUNDS[column] for column in np.flatnonzero(self.accounts.any(axis=0))]

    def after(self, returns: Floats) -> "Contracts":
        """The same contracts after an immediate return on each fund."""
        return self._replace(accounts=self.accounts * (1 + returns))


def are_among(kinds: Ints, riders: Container[str]) -> Flags:
    found: Flags = np.array([name in riders for name in RIDERS])[kinds]
    return found


def monthly_rate(annual: Floats) -> Floats:
    monthly: Floats = 1 - (1 - np.minimum(1, annual)) ** (1 / 12)
    return monthly
