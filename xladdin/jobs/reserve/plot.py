"""The distribution of a block's scenario reserves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xladdin.display import plots
from xladdin.display.tables import amount
from xladdin.jobs.reserve.outcomes import OnScenarios
from xladdin.reserves.statutory import RESERVE_LEVEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_reserve(
    reserve: OnScenarios, second: OnScenarios | None, has_phase_in: bool, ax: Axes | None
) -> Axes:
    ax, cash = plots.axes_or_new(ax), reserve.cash_value
    tail = "The worst 30%, with its mean dashed"
    ax.axvspan(RESERVE_LEVEL, 1, color="grey", alpha=0.12, linewidth=0, label=tail)
    own = "First set" if second else "Your assumptions" if reserve.prescribed else "Reserve"
    runs = {own: reserve, "Standard projection": reserve.prescribed, "Second set": second}
    for name, run in runs.items():
        if run:
            _draw_run(ax, name, run)
    if reserve.statutory:
        reported = reserve.statutory.reported_reserve
        name = "Reported reserve" if has_phase_in else "Aggregate reserve"
        ax.axhline(reported, color="black", linewidth=0.8, label=f"{name} {amount(reported)}")
    ax.axhline(cash, color="black", linestyle=":", label=f"Cash value {amount(cash)}")
    at_floor = ", all at the cash value" if (reserve.reserves == cash).all() else ""
    ax.set(
        title=f"Scenario reserves{at_floor}",
        xlabel="Cumulative probability",
        ylabel="Reserve",
        xlim=(0, 1),
    )
    plots.in_per_cent(ax.xaxis)
    plots.with_separators(ax.yaxis)
    ax.legend(loc="upper left")
    return ax


def _draw_run(ax: Axes, name: str, run: OnScenarios) -> None:
    """Its scenarios from best to worst, and a dashed line at the mean of its tail."""
    cte = run.cte(RESERVE_LEVEL)
    label = f"{name}: CTE70 {amount(cte)}"
    curve = ax.ecdf(run.reserves, run.weights, orientation="horizontal", label=label)
    ax.plot([RESERVE_LEVEL, 1], [cte, cte], color=curve.get_color(), linestyle="--")
