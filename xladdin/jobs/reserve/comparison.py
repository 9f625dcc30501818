"""The same block and basis on a second set of scenarios."""

from xladdin.core.errors import Problem
from xladdin.files.result_tables import Columns, columns_of
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.figures import FIGURES
from xladdin.jobs.reserve.outcomes import OnScenarios
from xladdin.jobs.reserve.valuation import Valuation
from xladdin.jobs.scenarios.source import Source


def check_start(second: Source, start: int | None, context: Context) -> None:
    """Both sets are used from one start, so that the contracts and their mortality are the same."""
    if start and second.start not in (None, start):
        message = f"These scenarios start at {second.start}, and are used from {start}."
        context.warn(Problem(second.place("scenarios"), message))


def side_by_side(first: OnScenarios, second: OnScenarios, valuation: Valuation) -> Columns:
    """Each figure on both sets, and its change in amount and as a share of the first."""
    rows, others, contracts = [], second.figures, valuation.contracts
    is_needed = {
        "tail_pv_living_claims": contracts.has_riders,
        "tail_pv_interest_margin": contracts.fixed_account.any(),
        "tail_pv_reinsurance": valuation.is_reinsured,
        "gross_cte70": valuation.is_reinsured,
    }
    for key, one in first.figures.items():
        other = others[key]
        change = None if one is None or other is None or FIGURES[key].is_error else other - one
        relative = change / abs(one) if change is not None and one else None
        if is_needed.get(key, True):
            rows.append((key, one, other, change, relative))
    return columns_of(("figure", "first", "second", "change", "relative_change"), rows)
