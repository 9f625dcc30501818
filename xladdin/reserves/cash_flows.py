"""The company's cash flows, by the names that the kernel's `Totals` gives them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.reserves.state import Totals


class CashFlow(NamedTuple):
    """One that `is_of_plans` is 0 for most blocks, and comes after the older columns."""

    label: str
    is_income: bool
    is_of_plans: bool = False


# They are summed in this order. Another would move the last digits, and so a reduction's picks.
_SUMMED = {
    "fees": CashFlow("Fees", is_income=True),
    "surrender_charges": CashFlow("Surrender charges", is_income=True),
    "interest_margin": CashFlow("Interest margin", is_income=True, is_of_plans=True),
    "reinsurance": CashFlow("Reinsurance", is_income=True, is_of_plans=True),
    "claims": CashFlow("Death claims", is_income=False),
    "living_claims": CashFlow("Living claims", is_income=False),
    "expenses": CashFlow("Expenses", is_income=False),
}
CASH_FLOWS = {key: _SUMMED[key] for key in Totals.FIELDS if key in _SUMMED}
"""In the order of the reports' columns."""
OF_PLANS = tuple(key for key, flow in CASH_FLOWS.items() if flow.is_of_plans)


def rider_fees(totals: Mapping[str, Floats]) -> Floats:
    """Of a run that splits its fees."""
    return totals["fees"] - totals["base_fees"]


def guarantees_cost(totals: Mapping[str, Floats]) -> Floats:
    """Likewise: claims less rider fees, before reinsurance."""
    return totals["claims"] + totals["living_claims"] - rider_fees(totals)


def net_cash_flow(flows: Mapping[str, Floats]) -> Floats:
    income = sum(flows[key] for key, flow in _SUMMED.items() if flow.is_income)
    outgo = sum(flows[key] for key, flow in _SUMMED.items() if not flow.is_income)
    return np.asarray(income - outgo)
