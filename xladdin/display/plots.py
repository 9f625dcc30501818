"""What the plots share. matplotlib is an extra, so it is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from xladdin.display.tables import amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.container import BarContainer

STANDARD_ERRORS = 2
"""How far an error bar reaches on each side."""

_NEEDS_MATPLOTLIB = (
    'Plotting needs matplotlib. Run pip install ".[plot]" in a copy of the xladdin repository, '
    "or pip install matplotlib."
)


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(_NEEDS_MATPLOTLIB, name="matplotlib") from error
    return pyplot.subplots(figsize=(7.5, 4.5), layout="constrained")[1]


def with_separators(axis: Axis) -> None:
    """Plain numbers, such as 25,000,000."""
    axis.set_major_formatter(lambda value, _: f"{round(value, 10):z,.14g}")


def in_per_cent(axis: Axis) -> None:
    """For decimals."""
    axis.set_major_formatter(lambda value, _: f"{round(100 * value, 10):z,.10g}%")


def label_bars(ax: Axes, bars: BarContainer, values: Iterable[float]) -> None:
    """Write each horizontal bar's amount at its end."""
    ax.bar_label(bars, [amount(value) for value in values], padding=3)
    ax.margins(x=0.2)
    ax.locator_params("x", nbins=6)
    with_separators(ax.xaxis)


def log_scale(ax: Axes) -> None:
    """Of the y axis, once all is drawn."""
    from matplotlib import ticker

    ax.set_yscale("log")
    low, high = ax.get_ylim()
    if high < 4 * low:
        ax.yaxis.set_major_locator(ticker.AutoLocator())
    elif high < 1e4 * low:
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_minor_locator(ticker.NullLocator())
    with_separators(ax.yaxis)


def legend_on_top(ax: Axes) -> None:
    """In one row, with room made for it above what is drawn."""
    ax.margins(y=0.13)
    ax.legend(loc="upper left", ncols=4, fontsize="small", frameon=False)


def draw_fan(
    ax: Axes, times: NDArray[np.float64], levels: tuple[int, ...], values: NDArray[np.float64]
) -> None:
    """A band for each pair of percentiles about the median. `values` is (level, time)."""
    middle = len(levels) // 2
    (median,) = ax.plot(times, values[middle], label="Median")
    for low in reversed(range(middle)):
        high = -1 - low
        ax.fill_between(
            times,
            values[low],
            values[high],
            color=median.get_color(),
            alpha=0.15 + 0.08 * low,
            linewidth=0,
            label=f"{levels[low]}% to {levels[high]}%",
        )
    ax.set_xlim(times[0], times[-1])
