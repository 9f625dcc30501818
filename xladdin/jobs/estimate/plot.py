"""Each method's VaR and CTE, side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xladdin.display import plots
from xladdin.jobs.estimate.inputs import METHODS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAR_HEIGHT = 0.38


def plot_estimate(
    by_measure: dict[str, dict[str, tuple[float, float | None]]], ax: Axes | None
) -> Axes:
    """For each measure, each method's figure and standard error."""
    methods = next(iter(by_measure.values()))
    ax, places = plots.axes_or_new(ax), np.arange(len(methods))
    for side, (measure, by_method) in zip((-0.5, 0.5), by_measure.items(), strict=True):
        values = [value for value, _ in by_method.values()]
        reach = [plots.STANDARD_ERRORS * (error or 0) for _, error in by_method.values()]
        bars = ax.barh(places + side * _BAR_HEIGHT, values, _BAR_HEIGHT, xerr=reach, label=measure)
        plots.label_bars(ax, bars, values)
    ax.set_yticks(places, [METHODS[name] for name in methods])
    ax.yaxis.set_inverted(True)
    errors = f", with {plots.STANDARD_ERRORS} standard errors" * ("simulation" in methods)
    ax.set(title="The guarantee's loss, by method", xlabel=f"Present value{errors}")
    plots.legend_on_top(ax)
    return ax
