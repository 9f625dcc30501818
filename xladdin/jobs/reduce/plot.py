"""How well some picks follow the full set, or else their weights."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xladdin.core.names import SERIES
from xladdin.core.scenario_plot import chosen_series, label_series
from xladdin.display import plots
from xladdin.reduction.guided import PERCENTILES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from xladdin.core.arrays import Floats, Ints
    from xladdin.files.result_tables import Columns

_MOST_NUMBERED = 25


def plot_fans(table: Columns, series: str | None, title: str, ax: Axes | None) -> Axes:
    fans = {heading: np.asarray(column) for heading, column in table.items()}
    name = chosen_series(series, dict.fromkeys(fans["series"].tolist()))
    ax, rows = plots.axes_or_new(ax), np.flatnonzero(fans["series"] == name)
    times = fans["time"][rows]
    if len(rows) == 1:  # a matrix's lone column would have no width
        rows, times = rows.repeat(2), times + np.array([-0.5, 0.5])
    full, reduced = (
        np.array([fans[f"{which}_{level}"][rows] for level in PERCENTILES])
        for which in ("full", "reduced")
    )
    plots.draw_fan(ax, times, PERCENTILES, full)
    lines = ax.plot(times, reduced.T, color="black", linestyle="--", linewidth=1)
    lines[0].set_label("The same percentiles of the picks")
    plots.legend_on_top(ax)
    if name in SERIES:
        label_series(ax, name, title)
    else:
        ax.set(title=f"Rows of the matrix, {title}", xlabel="Column", ylabel="Value")
        ax.locator_params("x", integer=True, min_n_ticks=1)
        plots.with_separators(ax.yaxis)
    return ax


def plot_weights(numbers: Ints, weights: Floats, title: str, ax: Axes | None) -> Axes:
    ax, order = plots.axes_or_new(ax), np.argsort(-weights, kind="stable")
    if len(numbers) <= _MOST_NUMBERED:
        ax.bar(numbers[order].astype(str), weights[order])
        ax.tick_params("x", labelrotation=90 if len(numbers) > 10 else 0)
        ax.set_xlabel("Scenario")
    else:
        ax.stairs(weights[order], fill=True)
        ax.set(xlabel="Picks, from the heaviest", xlim=(0, len(numbers)))
        plots.with_separators(ax.xaxis)
    ax.set(title=f"Weights, {title}", ylabel="Weight")
    plots.in_per_cent(ax.yaxis)
    return ax
