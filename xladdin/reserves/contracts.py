"""A block of contracts, as arrays."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Flags, Floats, Ints, power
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
        simple_base: What a simple roll-up is on, or 0 if the roll-up compounds.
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
    simple_base: float
    steps_up_balance: bool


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
    segment: Ints
    """Its position among the basis's segments, from 1; or 0 for the basis's own assumptions."""
    chargeable_premium: Floats
    cash_value_gap: Floats
    """Today's cash value as it was given, less the one that is worked out."""
    fixed_account: Floats
    fixed_account_rate: Floats
    fee_on_guarantee: Floats
    joint_sex: Ints
    joint_age: Floats
    """Of a second life, or 0 if there is none."""
    joint_table_lag: Floats
    base_fee: Floats
    """The part of `company_fee` that is not for the death benefit."""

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

    @property
    def has_two_lives(self) -> Flags:
        return self.joint_age > 0

    @property
    def years_to_younger(self) -> Floats:
        """By how much the first life is older than the younger one."""
        return np.maximum(self.age - self.joint_age, 0) * self.has_two_lives

    @property
    def whole_age_gap(self) -> Ints:
        """The first life's whole age on any anniversary, less the second's."""
        first = self.age_after(self.first_anniversary)
        second = self.joint_age + self.first_anniversary / 12 + AGE_SLACK
        return np.asarray((np.floor(first) - np.floor(second)) * self.has_two_lives, np.int64)

    @property
    def last_whole_age(self) -> Ints:
        """The first life's, on the anniversary when the younger is LAST_AGE."""
        return LAST_AGE + np.maximum(self.whole_age_gap, 0)

    @property
    def first_anniversary(self) -> Ints:
        """The month at whose end it falls."""
        return 12 - self.duration % 12

    def age_after(self, months: Ints | int) -> Floats:
        """The exact age, with the slack that makes it safe to round down."""
        return self.age + months / 12 + AGE_SLACK

    def months_to(self, age: Floats | float) -> Ints:
        return np.rint(12 * (age - self.age)).astype(np.int64)

    def _months_to_end(self, years: int, *for_life: str) -> Ints:
        last_age = LAST_AGE + self.years_to_younger
        end = np.maximum(self.maturity_age, last_age * self.has(*for_life))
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
    def account(self) -> Floats:
        """One life's whole account: its funds and its fixed account."""
        return np.asarray(self.accounts.sum(axis=1) + self.fixed_account)

    @property
    def account_values(self) -> Floats:
        """For all the lives that each row stands for."""
        return self.lives * self.account

    def cash_values(self, charges: Floats) -> Floats:
        """Likewise. `charges` are the rates that a surrender pays, by policy year."""
        rate = charges.take(self.duration // 12, mode="clip")
        uncharged = np.maximum(self.account - self.chargeable_premium, 0)
        more = self.lives * (uncharged * rate + self.cash_value_gap)
        return np.maximum(self.account_values * (1 - rate) + more, 0)

    @property
    def death_guarantees(self) -> Floats:
        """For one life of each row."""
        return np.maximum(self.rollup_base, self.ratchet_base)

    @property
    def funds_held(self) -> list[str]:
        return [FUNDS[column] for column in np.flatnonzero(self.accounts.any(axis=0))]

    def by_segment(self) -> Iterator[tuple[int, Ints]]:
        """Each segment that has any of them, with their rows."""
        for segment in np.flatnonzero(np.bincount(self.segment)).tolist():
            yield segment, np.flatnonzero(self.segment == segment)

    def after(self, returns: Floats) -> "Contracts":
        """The same contracts after an immediate return on each fund."""
        return self._replace(accounts=self.accounts * (1 + returns))


def are_among(kinds: Ints, riders: Container[str]) -> Flags:
    found: Flags = np.array([name in riders for name in RIDERS])[kinds]
    return found


def monthly_rate(annual: Floats) -> Floats:
    monthly: Floats = 1 - power(1 - np.minimum(1, annual), 1 / 12)
    return monthly
