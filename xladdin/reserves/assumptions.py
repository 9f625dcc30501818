"""What every contract of a projection shares, as arrays."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.reserves.contracts import Contracts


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
        deaths: Monthly rates, (calendar year from that of month 1, sex, age).
        months_past: How many months of its calendar year lie before month 1.
        lapses: Monthly rates by policy year.
        contract_expenses: The monthly expense of a contract, by projection year.
        annuities: The value of a life annuity-due of 1, (sex, age).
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

    def cash_values(self, contracts: Contracts) -> Floats:
        year = np.minimum(contracts.duration // 12, len(self.surrender_charges) - 1)
        return contracts.account_values * (1 - self.surrender_charges[year])


def monthly_rate(annual: Floats) -> Floats:
    monthly: Floats = 1 - (1 - np.minimum(1, annual)) ** (1 / 12)
    return monthly
