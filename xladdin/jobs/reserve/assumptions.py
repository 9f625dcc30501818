"""A basis as the monthly arrays that the projection reads."""

import numpy as np

from xladdin.core.errors import InputError, about
from xladdin.core.months import add_months
from xladdin.files.mortality import shipped_table
from xladdin.jobs.reserve.basis import Basis
from xladdin.reserves.contracts import Assumptions, DynamicLapse, monthly_rate

_IMPROVED_FROM = 2012


def no_start(use: str) -> InputError:
    message = f"Nothing says when the projection starts, which is needed for {use}."
    return InputError(about("start", f"{message} Give this, or the basis's valuation date."))


def start_of(basis: Basis, start: int | None) -> int | None:
    """The scenarios' start, or else the basis's. It is None only if mortality does not need it."""
    if start is None and basis.valuation_date:
        return 100 * basis.valuation_date.year + basis.valuation_date.month
    if start is None and basis.improvement != "none":
        raise no_start("mortality improvement")
    return start


def assumptions_from(
    basis: Basis, start: int | None, mortality_multiple: float = 1, lapse_multiple: float = 1
) -> Assumptions:
    start = start_of(basis, start)
    first_year, first_month = divmod(add_months(start or 100 * _IMPROVED_FROM + 12, 1), 100)
    elapsed = first_year + np.arange(basis.years + 1) - _IMPROVED_FROM
    improvement = np.nan_to_num(shipped_table("g2").rates) * (basis.improvement == "g2")
    annual = basis.mortality.rates * (1 - improvement) ** elapsed[:, None, None]
    dynamic = DynamicLapse(
        basis.dynamic_lapse_ceiling,
        basis.dynamic_lapse_floor,
        basis.dynamic_lapse_slope,
        basis.dynamic_lapse_trigger,
    )
    inflation = (1 + basis.expense_inflation) ** np.arange(basis.years)
    return Assumptions(
        years=basis.years,
        deaths=monthly_rate(basis.mortality_multiple * mortality_multiple * annual),
        months_past=first_month - 1,
        lapses=monthly_rate(lapse_multiple * np.array(basis.lapse or [0.0])),
        dynamic_lapse=dynamic if basis.dynamic_lapse else DynamicLapse(),
        surrender_charges=np.array(basis.surrender_charge or [0.0]),
        contract_expenses=basis.expense_per_contract * inflation / 12,
        expense_rate=basis.expense_rate,
    )
