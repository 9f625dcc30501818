"""A price's convergence, or its values where no paths were drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xladdin.display import plots
from xladdin.display.tables import amount, joined
from xladdin.jobs.price.inputs import VALUES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from xladdin.jobs.price.job import Price


def plot_price(price: Price, ax: Axes | None) -> Axes:
    ax = plots.axes_or_new(ax)
    if len(price.table["paths"]):
        _draw_convergence(ax, price)
    else:
        _draw_values(ax, price)
    asked = joined(*(f"{row.label} {row.value}" for row in price.asked_rows()))
    ax.set_title(f"The contract's value\n{asked}".strip())
    return ax


def _draw_values(ax: Axes, price: Price) -> None:
    labels = [VALUES[name].capitalize().replace(", ", ",\n") for name in price.values]
    values = [found.value for found in price.values.values()]
    plots.label_bars(ax, ax.barh(labels, values, 0.5), values)
    ax.set_xlabel("Value")


def _draw_convergence(ax: Axes, price: Price) -> None:
    """Any other values are level lines."""
    paths, values, errors = (np.asarray(column) for column in price.table.values())
    reach = plots.STANDARD_ERRORS * errors
    for index, (name, found) in enumerate(price.values.items()):
        label = f"{VALUES[name].capitalize()}: {amount(found.value)}"
        if name == price.method:
            ax.errorbar(paths, values, reach, marker="o", capsize=3, label=label)
        else:
            ax.axhline(found.value, color=f"C{index + 1}", linestyle="--", label=label)
    xlabel = f"Paths (the bars are {plots.STANDARD_ERRORS} standard errors)"
    ax.set(xscale="log", xticks=paths, xlabel=xlabel, ylabel="Value")
    ax.set_xticks([], minor=True)
    plots.with_separators(ax.xaxis)
    plots.with_separators(ax.yaxis)
    plots.legend_on_top(ax)
