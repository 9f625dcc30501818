"""A tenor or a fund through time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Choice
from xladdin.core.names import TENOR_NAMES, series_title
from xladdin.core.risk import FAN_PERCENTILES, percentiles
from xladdin.display import plots

if TYPE_CHECKING:
    from collections.abc import Collection

    from matplotlib.axes import Axes

_MOST_PATHS = 20
_MOST_FAN_STEPS = 120


def plot_series(
    name: str, paths: Floats, *, months: int, numbers: Ints, weights: Floats, ax: Axes | None
) -> Axes:
    ax, years = plots.axes_or_new(ax), np.linspace(0, months / 12, paths.shape[1])
    if len(paths) <= _MOST_PATHS:
        _draw_paths(ax, years, paths, numbers, weights)
    else:
        points = np.unique(np.linspace(0, len(years) - 1, _MOST_FAN_STEPS + 1).round().astype(int))
        fan = percentiles(paths[:, points], FAN_PERCENTILES, weights)
        plots.draw_fan(ax, years[points], FAN_PERCENTILES, fan)
        plots.legend_on_top(ax)
    label_series(ax, name, f"{len(paths):,} scenario{'s' * (len(paths) > 1)}")
    return ax


def chosen_series(series: str | None, held: Collection[str]) -> str:
    """By default, the 20-year yield if it is there, or else the first that is."""
    usual = "UST_20y" if "UST_20y" in held else next(iter(held), None)
    return str(checked("series", Choice({name: name for name in held}), series or usual))


def label_series(ax: Axes, name: str, of_what: str) -> None:
    """The title and the axes of a tenor or a fund that has been drawn against years."""
    if name in TENOR_NAMES:
        ax.set_ylabel("Par yield")
        plots.in_per_cent(ax.yaxis)
    else:
        ax.set_ylabel("Wealth factor (log scale)")
        plots.log_scale(ax)
    ax.set(title=f"{series_title(name)}, {of_what}", xlabel="Years")
    ax.grid(alpha=0.3)


def _draw_paths(ax: Axes, years: Floats, paths: Floats, numbers: Ints, weights: Floats) -> None:
    """Percentiles of so few would mean little. A likelier scenario has a thicker line."""
    is_weighted = np.diff(weights).any()
    for row, (number, weight) in enumerate(zip(numbers, weights, strict=True)):
        ax.plot(
            years,
            paths[row],
            label=f"{number} ({weight:.1%})" if is_weighted else str(number),
            linewidth=0.5 + 2 * weight / weights.max() if is_weighted else 1.2,
            linestyle="-" if row < 10 else "--",  # the ten colours come round again
        )
    ax.set_xlim(years[0], years[-1])
    title = "Scenario (weight)" if is_weighted else "Scenario"
    ax.legend(title=title, fontsize="x-small", loc="upper left", bbox_to_anchor=(1, 1))
