"""What the contracts of a segment share, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.blocks import split
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.rates_by_age import RatesByAge, with_limits_by_age
from xladdin.reserves.standard.cohorts import as_prescribed
from xladdin.reserves.standard.edition import Standard, by_rider


class Behaviour(NamedTuple):
    """What the company expects of its policyholders.

    The lapse rate's multiple is min(ceiling, max(floor, 1 - slope (guarantee/account - trigger))).
    """

    utilization: float = 1.0
    annuitization: float = 1.0
    ceiling: float = 1.0
    floor: float = 1.0
    slope: float = 0.0
    trigger: float = 0.0


def charges_paid(surrender_charges: Floats, free_withdrawal: float) -> Floats:
    """The rates that a surrender pays, by policy year."""
    return surrender_charges * (1 - free_withdrawal)


class Reinsurance(NamedTuple):
    """The reinsurer's shares of claims, and its monthly premium on the account or the base."""

    death_share: float = 0.0
    living_share: float = 0.0
    premium_on_account: float = 0.0
    premium_on_base: float = 0.0


class Assumptions(NamedTuple):
    """Lists by policy year repeat their last value.

    Attributes:
        deaths: Monthly rates, (calendar year from that of month 1, row of the table, age).
        months_past: How many months of its calendar year lie before month 1.
        lapses: Monthly rates by policy year.
        surrender_charges: The contracts' own rates, before any free withdrawal.
        contract_expenses: The monthly expense of a contract, by projection year.
        annuities: The value of a life annuity-due of 1, (sex, age).
        revenue_sharing: Monthly, as a share of the account, by projection year.
        standard: For the standard projection, whose rules then replace `lapses` and `behaviour`.
        splits_fees: Whether to sum the base fees apart too, as a fair value or a hedge needs.
    """

    years: int
    deaths: Floats
    months_past: int
    lapses: Floats
    behaviour: Behaviour
    surrender_charges: Floats
    contract_expenses: Floats
    expense_rate: float
    annuities: Floats
    revenue_sharing: Floats
    free_withdrawal: float = 0.0
    crediting_spread: float = 0.0
    reinsurance: Reinsurance = Reinsurance()
    withdrawal_rates: RatesByAge | None = None
    income_rates: RatesByAge | None = None
    standard: Standard | None = None
    splits_fees: bool = False

    def projected(self, contracts: Contracts) -> tuple[Contracts, Ints]:
        """The rows that the kernel is given for these contracts, and the contract of each."""
        if self.standard:
            return as_prescribed(contracts, self.standard)
        return with_limits_by_age(contracts, self.withdrawal_rates), np.arange(contracts.size)

    def utilization_of(self, contracts: Contracts) -> Floats | float:
        """An automatic withdrawal's amount is not known, so the whole limit is taken."""
        if not self.standard:
            return self.behaviour.utilization
        prescribed = by_rider(self.standard.edition.utilization)[contracts.riders["kind"]]
        return np.where(contracts.automatic_withdrawal, 1, prescribed)

    @property
    def charges(self) -> Floats:
        return charges_paid(self.surrender_charges, self.free_withdrawal)

    def cash_shares(self, years_past: Ints) -> Floats:
        """What is left of an amount that is charged, after so many whole policy years."""
        return 1 - self.charges.take(years_past, mode="clip")


@dataclass(frozen=True, eq=False)
class Segments:
    """A block's assumptions: `each` segment's, by its number in `Contracts.segment`."""

    each: tuple[Assumptions, ...]

    @property
    def years(self) -> int:
        return self.each[0].years

    @property
    def splitting_fees(self) -> "Segments":
        return Segments(tuple(own._replace(splits_fees=True) for own in self.each))

    def projected(
        self, contracts: Contracts, most: int
    ) -> Iterator[tuple[Contracts, Assumptions, Ints]]:
        """What the kernel is given, at `most` rows at a time, and the contract of each row."""
        for segment, rows in contracts.by_segment():
            cohorts, owners = self.each[segment].projected(contracts.part(rows))
            for some in split(cohorts.size, most):
                yield cohorts.part(some), self.each[segment], rows[owners[some]]

    def cash_values(self, contracts: Contracts) -> Floats:
        values = np.zeros(contracts.size)
        for segment, rows in contracts.by_segment():
            values[rows] = contracts.part(rows).cash_values(self.each[segment].charges)
        return values

    def cede_any(self, contracts: Contracts) -> bool:
        return any(any(self.each[segment].reinsurance) for segment, _ in contracts.by_segment())
