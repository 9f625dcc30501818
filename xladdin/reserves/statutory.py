"""The arithmetic from scenario reserves to VM-21's reported reserve and the C-3 charge."""

from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.risk import Distribution

RESERVE_LEVEL, BUFFER_LEVEL = 0.7, 0.65
PHASE_IN_MONTHS = 36


def combined(best_efforts: float, adjusted: float, error_factor: float) -> float:
    """Section 9.C.3.

    >>> combined(100, 120, 0.25), combined(100, 90, 0.25)
    (105.0, 100.0)
    """
    return best_efforts + error_factor * max(0.0, adjusted - best_efforts)


class Aggregate(NamedTuple):
    """Sections 3 and 6.B. Without a standard projection, `prescribed_cte70` is None.

    Only the stochastic reserve has any hedge in it.

    >>> company = np.arange(82.0, 121, 2)
    >>> found = Aggregate.of(company, company + 3, None, 112)
    >>> np.round([found.stochastic_reserve, found.buffer, found.reserve], 4)
    array([115.3333,   1.    , 117.    ])
    """

    stochastic_reserve: float
    unfloored_cte70: float
    unfloored_cte65: float
    prescribed_cte70: float | None
    adjusted_cte70: float

    @classmethod
    def of(
        cls, company: Floats, prescribed: Floats | None, weights: Floats | None, cash_value: float
    ) -> "Aggregate":
        """From each run's scenario reserves before their floor."""

        def floored_cte(reserves: Floats) -> float:
            return Distribution(np.maximum(reserves, cash_value), weights).cte(RESERVE_LEVEL)

        unfloored = Distribution(company, weights)
        return cls(
            stochastic_reserve=floored_cte(company),
            adjusted_cte70=floored_cte(company),
            unfloored_cte70=unfloored.cte(RESERVE_LEVEL),
            unfloored_cte65=unfloored.cte(BUFFER_LEVEL),
            prescribed_cte70=None if prescribed is None else floored_cte(prescribed),
        )

    @property
    def buffer(self) -> float:
        return self.unfloored_cte70 - self.unfloored_cte65

    @property
    def additional_amount(self) -> float:
        if self.prescribed_cte70 is None:
            return 0.0
        return max(0.0, self.prescribed_cte70 - self.adjusted_cte70 - self.buffer)

    @property
    def reserve(self) -> float:
        return self.stochastic_reserve + self.additional_amount


def not_yet_phased_in(difference: float, months: int) -> float:
    """Section 2.C: what is left of R1 - R2, so many months after December 2025."""
    return difference * max(PHASE_IN_MONTHS - months, 0) / PHASE_IN_MONTHS


class CapitalFormula(NamedTuple):
    """C-3, after tax. With no tax reserve, that is the reserve itself.

    >>> formula = CapitalFormula(0.21, 0.25, 108, 0.5)
    >>> round(formula.c3(130 + 2, 112), 4)
    3.825
    """

    tax_rate: float
    multiplier: float
    tax_reserve: float | None
    non_admitted_tax_assets: float

    def tax_credit(self, reserve: float) -> float:
        above = 0.0 if self.tax_reserve is None else reserve - self.tax_reserve
        return min(above * self.tax_rate, self.non_admitted_tax_assets)

    def c3(self, requirement: float, reserve: float) -> float:
        """`requirement` is the tail's CTE plus the additional amount."""
        after_tax = (requirement - reserve) * (1 - self.tax_rate) - self.tax_credit(reserve)
        return max(0.0, self.multiplier * after_tax)


def allocated(total: float, cash_values: Floats, measures: Floats) -> Floats | None:
    """Section 13: each contract's cash value, and a part of the rest by its measure above that.

    It is None if there is a rest, and no measure is above its cash value.

    >>> allocated(140, np.array([28.0, 40, 52]), np.array([38.0, 52, 50])).round(2)
    array([37.09, 50.91, 52.  ])
    """
    excess, above = total - cash_values.sum(), measures - cash_values
    # A share that is all floor differs from its cash value by rounding alone.
    above *= above > 1e-12 * abs(measures)
    if not above.any():
        return cash_values if excess <= 1e-12 * total else None
    parts: Floats = cash_values + excess * above / above.sum()
    return parts
