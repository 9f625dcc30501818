"""What every contract of a projection shares, as arrays."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.reserves.contracts import Contracts
from xladdin.reserves.standard.cohorts import as_prescribed
from xladdin.reserves.standard.edition import Standard, by_rider, mortality_groups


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


class Assumptions(NamedTuple):
    """Lists by policy year repeat their last value.

    Attributes:
        deaths: Monthly rates, (calendar year from that of month 1, row of `table_rows`, age).
        months_past: How many months of its calendar year lie before month 1.
        lapses: Monthly rates by policy year.
        contract_expenses: The monthly expense of a contract, by projection year.
        annuities: The value of a life annuity-due of 1, (sex, age).
        revenue_sharing: Monthly, as a share of the account, by projection year.
        standard: For the standard projection, whose rules then replace `lapses` and `behaviour`.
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
    standard: Standard | None = None

    def projected(self, contracts: Contracts) -> tuple[Contracts, Ints]:
        """The rows that the kernel is given for these contracts, and the contract of each."""
        if self.standard:
            return as_prescribed(contracts, self.standard)
        return contracts, np.arange(contracts.size)

    def table_rows(self, contracts: Contracts) -> Ints:
        return contracts.sex + 2 * mortality_groups(contracts) if self.standard else contracts.sex

    def utilization_of(self, contracts: Contracts) -> Floats | float:
        """An automatic withdrawal's amount is not known, so the whole limit is taken."""
        if not self.standard:
            return self.behaviour.utilization
        prescribed = by_rider(self.standard.edition.utilization)[contracts.riders["kind"]]
        return np.where(contracts.automatic_withdrawal, 1, prescribed)

    def cash_shares(self, years_past: Ints) -> Floats:
        """The share of the account that a surrender pays, after so many whole policy years."""
        return 1 - self.surrender_charges.take(years_past, mode="clip")

    def cash_values(self, contracts: Contracts) -> Floats:
        return contracts.account_values * self.cash_shares(contracts.duration // 12)
