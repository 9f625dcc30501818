"""Some means of a simulation, as bars."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from xladdin.display import plots
from xladdin.jobs.value.sampling import Mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_means(title: str, means: Mapping[str, Mean], ax: Axes | None) -> Axes:
    ax, values = plots.axes_or_new(ax), [mean.value for mean in means.values()]
    errors = [plots.STANDARD_ERRORS * (mean.standard_error or 0) for mean in means.values()]
    plots.label_bars(ax, ax.barh(list(means), values, xerr=errors), values)
    ax.invert_yaxis()
    ax.set(title=title, xlabel=f"Amount, with {plots.STANDARD_ERRORS} standard errors")
    return ax
