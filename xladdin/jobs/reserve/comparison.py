"""The same block and basis on a second set of scenarios."""

from xladdin.core.errors import Problem
from xladdin.files.result_tables import Columns, columns_of
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.report import LEVELS, OnScenarios
from xladdin.jobs.scenarios.source import Source
from xladdin.reserves.state import CASH_FLOWS

_CTES = {name: name.upper() for name in LEVELS}
FIGURES = {
    "cash_value": "Cash value",
    **_CTES,
    **{f"{name}_above_cash_value": f"{cte} above cash value" for name, cte in _CTES.items()},
    **{f"{name}_standard_error": f"Sampling error of {cte}" for name, cte in _CTES.items()},
    **{f"tail_pv_{flow}": f"PV of {flow.replace('_', ' ')} in the tail" for flow in CASH_FLOWS},
    "tail_pv_claims": "PV of death claims in the tail",
}
"""The report's rows, with their labels. The tail is each set's own for CTE70."""


def check_start(second: Source, start: int | None, context: Context) -> None:
    """Both sets are used from one start, so that the contracts and their mortality are the same."""
    if start and second.start not in (None, start):
        message = f"These scenarios start at {second.start}, and are used from {start}."
        context.warn(Problem(second.place("scenarios"), message))


def side_by_side(first: OnScenarios, second: OnScenarios, has_riders: bool) -> Columns:
    """Each figure on both sets, and its change in amount and as a share of the first."""
    rows = []
    for name, one, other in zip(FIGURES, _figures(first), _figures(second), strict=True):
        change = None if one is None or other is None or "error" in name else other - one
        rows.append(
            (name, one, other, change, change / abs(one) if change is not None and one else None)
        )
    rows = [row for row in rows if has_riders or row[0] != "tail_pv_living_claims"]
    return columns_of(("figure", "first", "second", "change", "relative_change"), rows)


def _figures(found: OnScenarios) -> list[float | None]:
    ctes = [found.cte(level) for level in LEVELS.values()]
    return [
        found.cash_value,
        *ctes,
        *(cte - found.cash_value for cte in ctes),
        *map(found.standard_error, LEVELS.values()),
        *found.tail_present_values.values(),
    ]
