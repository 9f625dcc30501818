"""A price's convergence, or its values where no paths were drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xladdin.display import plots
from xladdin.display.tables import amount
from xladdin.jobs.price.inputs import VALUES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from xladdin.files.result_tables import Columns


def plot_price(
    values: dict[str, float], method: str, convergence: Columns, asked: str, ax: Axes | None
) -> Axes:
    """`asked` is any fair fee and greeks, in words."""
    ax = plots.axes_or_new(ax)
    if len(convergence["paths"]):
        _draw_convergence(ax, values, method, convergence)
    else:
        _draw_values(ax, values)
    ax.set_title(f"The contract's value\n{asked}".strip())
    return ax


def _draw_values(ax: Axes, by_method: dict[str, float]) -> None:
    labels = [VALUES[name].capitalize().replace(", ", ",\n") for name in by_method]
    values = list(by_method.values())
    plots.label_bars(ax, ax.barh(labels, values, 0.5), values)
    ax.set_xlabel("Value")


def _draw_convergence(ax: Axes, by_method: dict[str, float], method: str, table: Columns) -> None:
    """Any other values are level lines."""
    paths, values, errors = (np.asarray(table[key]) for key in ("paths", "value", "standard_error"))
    reach = plots.STANDARD_ERRORS * errors
    for index, (name, value) in enumerate(by_method.items()):
        label = f"{VALUES[name].capitalize()}: {amount(value)}"
        if name == method:
            ax.errorbar(paths, values, reach, marker="o", capsize=3, label=label)
        else:
            ax.axhline(value, color=f"C{index + 1}", linestyle="--", label=label)
    xlabel = f"Paths (the bars are {plots.STANDARD_ERRORS} standard errors)"
    ax.set(xscale="log", xticks=paths, xlabel=xlabel, ylabel="Value")
    ax.set_xticks([], minor=True)
    plots.with_separators(ax.xaxis)
    plots.with_separators(ax.yaxis)
    plots.legend_on_top(ax)
