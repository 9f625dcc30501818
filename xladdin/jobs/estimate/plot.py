"""Each method's VaR and CTE, side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xladdin.display import plots
from xladdin.jobs.estimate.inputs import METHODS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from xladdin.jobs.estimate.job import Estimate

_BAR_HEIGHT = 0.38


def plot_estimate(estimate: Estimate, ax: Axes | None) -> Axes:
    ax, places = plots.axes_or_new(ax), np.arange(len(estimate.methods))
    for side, (measure, found) in zip((-0.5, 0.5), estimate.by_measure().items(), strict=True):
        values = [value for value, _ in found.values()]
        reach = [plots.STANDARD_ERRORS * (error or 0) for _, error in found.values()]
        bars = ax.barh(places + side * _BAR_HEIGHT, values, _BAR_HEIGHT, xerr=reach, label=measure)
        plots.label_bars(ax, bars, values)
    ax.set_yticks(places, [METHODS[name] for name in estimate.methods])
    ax.yaxis.set_inverted(True)
    errors = f", with {plots.STANDARD_ERRORS} standard errors" * ("simulation" in estimate.methods)
    ax.set(title="The guarantee's loss, by method", xlabel=f"Present value{errors}")
    plots.legend_on_top(ax)
    return ax
