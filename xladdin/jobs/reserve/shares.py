"""The reserve by contract and by segment, net and gross."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.files.result_tables import Columns
from xladdin.jobs.context import Context
from xladdin.jobs.reserve.outcomes import OnScenarios
from xladdin.jobs.reserve.projected import Projected
from xladdin.jobs.reserve.segments import segment_names
from xladdin.reserves.projection import Runner
from xladdin.reserves.statutory import RESERVE_LEVEL, allocated

_SUMMED = (
    "count", "account_value", "cash_value", "cte70", "reserve", "gross_cte70", "gross_reserve",
)  # fmt: skip


def share_tables(
    block: Projected, shares: Sequence[Floats], context: Context, runner: Runner
) -> dict[str, Columns]:
    """`shares` are of the CTE70, and then of any gross one."""
    inforce, cash_values = block.inforce, block.valuation.cash_values
    contracts, names = inforce.contracts, segment_names(block.basis)
    columns: dict[str, Any] = {
        "id": inforce.ids,
        "row": inforce.rows,
        "count": contracts.lives,
        "account_value": contracts.account_values,
        "cash_value": cash_values,
        "cte70": shares[0],
        "cte70_above_cash_value": shares[0] - cash_values,
    }
    if block.statutory or block.gross or contracts.segment.any():
        columns["reserve"] = _allocation(block, block, shares[0], context, runner)
    if block.gross:
        columns["gross_cte70"] = shares[1]
        columns["gross_reserve"] = _allocation(block, block.gross, shares[1], context, runner)
    if not contracts.segment.any():
        return {"contracts": columns}
    columns["segment"] = [names[number] for number in contracts.segment.tolist()]
    held = dict(contracts.by_segment())
    sums = {"gross_cte70": columns["cte70"], "gross_reserve": columns["reserve"]} | columns
    by_segment = {key: [float(sums[key][rows].sum()) for rows in held.values()] for key in _SUMMED}
    return {"contracts": columns, "segments": {"segment": [names[x] for x in held], **by_segment}}


def _allocation(
    block: Projected, run: OnScenarios, shares: Floats, context: Context, runner: Runner
) -> Floats:
    """Each contract's part of a run's aggregate reserve, or else of its CTE70 (section 13)."""
    cash_values = block.valuation.cash_values
    total = run.statutory.aggregate_reserve if run.statutory else run.cte(RESERVE_LEVEL)
    if block.basis.measure == "total":
        return shares  # which has no floor to allocate first
    parts = allocated(total, cash_values, shares)
    if parts is None and run.prescribed:
        view = run.prescribed.tail_view(is_gross=run is block.gross)
        (shares,), _ = block.valuation.prescribed.explain([view], context, runner)
        parts = allocated(total, cash_values, shares)
    return np.asarray(cash_values * total / cash_values.sum() if parts is None else parts)
