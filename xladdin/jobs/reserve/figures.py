"""The figures of a block's reserve on one set of scenarios, by their keys in JSON."""

from typing import NamedTuple

from xladdin.reserves.cash_flows import CASH_FLOWS

LEVELS = {"cte70": 0.7, "cte90": 0.9, "cte98": 0.98}


class Figure(NamedTuple):
    """A sampling error has no change to show between two sets."""

    label: str
    is_error: bool = False


FIGURES = {
    "cash_value": Figure("Cash value"),
    **{cte: Figure(cte.upper()) for cte in LEVELS},
    **{f"{cte}_above_cash_value": Figure(f"{cte.upper()} above cash value") for cte in LEVELS},
    **{
        f"{cte}_standard_error": Figure(f"Sampling error of {cte.upper()}", is_error=True)
        for cte in LEVELS
    },
    **{
        f"tail_pv_{key}": Figure(f"PV of {flow.label.lower()} in the tail")
        for key, flow in CASH_FLOWS.items()
    },
}
