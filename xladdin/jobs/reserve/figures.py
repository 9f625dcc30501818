"""The figures of a block's reserve on one set of scenarios, by their keys in JSON."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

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
    "gross_cte70": Figure("CTE70, gross of reinsurance"),
}

STATUTORY_LABELS = {
    "cash_value": "cash value",
    "company_cte70": "CTE70 on your spread",
    "guardrail_cte70": "CTE70 on the guardrail",
    "adjusted_cte70": "CTE70, adjusted",
    "best_efforts_cte70": "CTE70, best efforts",
    "stochastic_reserve": "stochastic reserve",
    "prescribed_cte70": "prescribed CTE70",
    "buffer": "buffer",
    "additional_amount": "additional standard projection amount",
    "aggregate_reserve": "aggregate reserve",
    "reported_reserve": "reported reserve",
    "c3": "C-3 capital, after tax",
    "c3_before_tax": "C-3 capital, before tax",
    "total_asset_requirement": "total asset requirement",
    "adjusted_unfloored_cte70": "adjusted, before the floor",
    "best_efforts_unfloored_cte70": "best efforts, before the floor",
    "contracts_fair_value": "fair value of the contracts",
}
GROSS_LABELS = {
    "cte70": "CTE70",
    **{key: STATUTORY_LABELS[key] for key in ("additional_amount", "aggregate_reserve")},
}
"""The figures that are also given before reinsurance. JSON puts gross_ before their keys."""
NOT_RUN, NOT_REPORTABLE = "Not run", "reserve, not yet reportable"


def statutory_lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, str, float | None]]:
    """The key, label and amount of each line of a short report. None stands for NOT_RUN."""
    is_run = "additional_amount" in summary
    for key, label in STATUTORY_LABELS.items():
        is_shown = key in summary and key not in ("cash_value", "c3_before_tax")
        if is_shown or key == "additional_amount":
            lacks_amount = key == "reported_reserve" and not is_run
            yield key, NOT_REPORTABLE if lacks_amount else label, summary.get(key)
