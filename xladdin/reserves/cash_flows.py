"""The company's cash flows, by the names that the kernel's `Totals` gives them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Floats


class CashFlow(NamedTuple):
    label: str
    is_income: bool


CASH_FLOWS = {
    "claims": CashFlow("Death claims", is_income=False),
    "fees": CashFlow("Fees", is_income=True),
    "surrender_charges": CashFlow("Surrender charges", is_income=True),
    "expenses": CashFlow("Expenses", is_income=False),
    "living_claims": CashFlow("Living claims", is_income=False),
}


def net_cash_flow(flows: Mapping[str, Floats]) -> Floats:
    income = sum(flows[key] for key, flow in CASH_FLOWS.items() if flow.is_income)
    outgo = sum(flows[key] for key, flow in CASH_FLOWS.items() if not flow.is_income)
    return np.asarray(income - outgo)
