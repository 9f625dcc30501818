"""A set of economic scenarios."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, about
from xladdin.core.inputs.groups import checked
from xladdin.core.inputs.kinds import Choice, Month, Number, Rate, Whole, unknown_name
from xladdin.core.names import FUNDS, TENOR_LABELS, TENOR_NAMES
from xladdin.core.scenario_plot import chosen_series, plot_series
from xladdin.display.tables import Row, Tabulated, warning_rows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# Wider than any model's, but narrow enough to catch percentages.
YIELD = Rate(-0.25, 1)
WEALTH = Number(0, 1e100)


def scaled_weights(weights: ArrayLike, count: int) -> Floats:
    """Weights for `count` scenarios, scaled to sum to 1."""
    array = float_array("weights", weights)
    if array.shape != (count,) or not ((array >= 0).all() and 0 < array.sum() < np.inf):
        message = f"These must be {count:,} numbers, with none negative and not all zero."
        raise InputError(about("weights", message))
    total = math.fsum(array)
    # Weights that have been scaled once stay as they are, to the last bit.
    scaled: Floats = array / (1 if abs(total - 1) < 1e-14 else total)
    return scaled


def rows_numbered(numbers: Ints, wanted: ArrayLike, name: str) -> Ints:
    """Where each of the `wanted` scenarios is among `numbers`. `name` is the argument's."""
    wanted, order = np.atleast_1d(np.asarray(wanted)), np.argsort(numbers)
    if not len(wanted) or not np.isin(wanted, numbers).all():
        lacking = wanted[~np.isin(wanted, numbers)][:5].tolist()
        raise InputError(about(name, f"These must be of this set's scenarios: {lacking}."))
    return order[np.searchsorted(numbers, wanted, sorter=order)]


def is_part(numbers: Ints) -> bool:
    """Whether scenarios with these numbers were taken from a larger set."""
    return bool(numbers.max() > len(numbers))


def float_array(name: str, given: object) -> Floats:
    try:
        return np.asarray(given, np.float64)
    except (TypeError, ValueError):
        raise InputError(about(name, "This is not an array of numbers.")) from None


class PickedFor(NamedTuple):
    """What a reduction's picks were made for.

    Attributes:
        purpose: "reserve", "surplus", "matrix", or "scenarios" for no result in particular.
        months: How long the scenarios that they were picked from ran for, where that is known.
    """

    purpose: str
    months: int | None = None


class UnknownSeries(InputError, KeyError):
    """A KeyError too, which is what callers of earlier releases catch."""


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioSet(Tabulated):
    """Scenarios, unrounded, with month 0 first.

    Attributes:
        start: Month 0, as YYYYMM. None for scenarios from files that do not say.
        numbers: Each scenario's number in the full set that it comes from.
        weights: Each scenario's probability. They sum to 1.
        rates: Bond-equivalent par yields, (scenario, month, tenor), at `xladdin.TENORS`.
        funds: Each fund's wealth factor from 1, (scenario, month). Empty for rates alone.
        warnings: What looked doubtful in the inputs.
        months_per_step: The months between points of a path. Generated scenarios are monthly.
        picked_for: If they are a reduction's picks, what those were made for.
    """

    start: int | None
    numbers: Ints
    weights: Floats
    rates: Floats
    funds: Mapping[str, Floats]
    warnings: tuple[str, ...] = ()
    months_per_step: int = 1
    picked_for: PickedFor | None = None
    # What generated or read the set. A job believes it only while the arrays are unedited.
    origin: object = field(default=None, init=False)

    def __len__(self) -> int:
        return len(self.numbers)

    def _figures(self) -> Iterator[Row]:
        weights = "weighted" if self.is_weighted else "equally likely"
        yield Row("scenarios", f"{len(self):,}", weights, in_repr=True)
        if self.start:
            yield Row("start", str(self.start), in_repr=True)
        steps = f"in steps of {self.months_per_step} months" if self.months_per_step > 1 else ""
        yield Row("years", f"{self.months / 12:.4g}", steps or "monthly", in_repr=True)
        for label, names in (("tenors", self.tenors), ("funds", self.funds)):
            yield Row(label, str(len(names)), ", ".join(names), in_repr=True)
        yield from warning_rows(self.warnings)

    def plot(self, series: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the weighted percentiles of a series, or its paths if there are 20 or fewer.

        Args:
            series: A tenor, such as "UST_1y", or a fund, such as "US". Default: "UST_20y", or the
                first series of a set without it.
            ax: The matplotlib Axes to draw on, which are returned. Default: a new figure's.
        """
        own = self.checked()
        name = chosen_series(series, [*own.tenors, *own.funds])
        return plot_series(
            name,
            own.series(name),
            months=own.months,
            numbers=own.numbers,
            weights=own.weights,
            ax=ax,
        )

    @property
    def tenors(self) -> list[str]:
        """The names of the tenors that it has. The rates of any others are NaN."""
        lacking = np.isnan(self.rates[:, 0]).all(axis=0).flat
        return [name for name, lacks in zip(TENOR_NAMES, lacking, strict=False) if not lacks]

    @property
    def is_weighted(self) -> bool:
        """Whether some scenarios are likelier than others."""
        return bool(np.diff(self.weights).any())

    @property
    def months(self) -> int:
        """The number of months after month 0."""
        return (int(self.rates.shape[1]) - 1) * self.months_per_step

    def made_by(self, origin: object) -> ScenarioSet:
        """The same set, with this as its `origin`."""
        object.__setattr__(self, "origin", origin)
        return self

    def checked(self) -> ScenarioSet:
        """The same set, if its parts fit each other, with weights that sum to 1."""
        rates, numbers = float_array("rates", self.rates), float_array("numbers", self.numbers)
        count, points, tenors = rates.shape if rates.ndim == 3 else (0, 0, 0)
        if not count or points < 2 or tenors != len(TENOR_NAMES):
            wanted = f"(scenarios, 2 or more months, {len(TENOR_NAMES)} tenors)"
            raise InputError(about("rates", f"The shape is {rates.shape}. It must be {wanted}."))
        if numbers.shape != (count,) or not Whole().accepts(numbers).all():
            message = f"These must be {count:,} whole numbers, one for each path of the rates."
            raise InputError(about("numbers", message))
        funds = {name: float_array("funds", wealth) for name, wealth in self.funds.items()}
        for name, wealth in funds.items():
            if name not in FUNDS:
                raise InputError(about("funds", f"{name}: {unknown_name(name, FUNDS)}"))
            if wealth.shape != (count, points):
                shapes = f"{wealth.shape}, and must have the rates' {(count, points)}"
                raise InputError(about("funds", f"{name} has the shape {shapes}."))
        return replace(
            self,
            start=None if self.start is None else checked("start", Month(), self.start),
            numbers=numbers.astype(np.int64),
            weights=scaled_weights(self.weights, count),
            rates=rates,
            funds=funds,
            months_per_step=checked("months_per_step", Whole(1, 12), self.months_per_step),
        )

    def take(self, numbers: ArrayLike, weights: ArrayLike | None = None) -> ScenarioSet:
        """The scenarios of these numbers, equally likely or with weights, which are scaled to 1."""
        whole = self.checked()
        rows = rows_numbered(whole.numbers, numbers, "numbers")
        weights = scaled_weights(np.ones(len(rows)) if weights is None else weights, len(rows))
        return replace(whole.rows(rows), weights=weights).made_by(self.origin)

    def rows(self, rows: slice | Ints) -> ScenarioSet:
        """The scenarios at these positions, with their weights in the whole set."""
        return replace(
            self,
            numbers=self.numbers[rows],
            weights=self.weights[rows],
            rates=self.rates[rows],
            funds={name: wealth[rows] for name, wealth in self.funds.items()},
        )

    def series(self, name: str) -> Floats:
        """A tenor's yields, such as "UST_20y" or "20y", or a fund's wealth: (scenario, month)."""
        if name in TENOR_NAMES:
            return self.rates[:, :, TENOR_NAMES.index(name)]
        if isinstance(name, str) and name in self.funds:
            return self.funds[name]
        names = dict(zip(TENOR_NAMES, TENOR_LABELS, strict=True)) | {n: n for n in self.funds}
        try:
            return self.series(Choice(names).parse(name))
        except ValueError as error:
            raise UnknownSeries(about("series", str(error))) from None

    def at(self, name: str, months: Ints) -> Floats:
        """A series at some of its months."""
        return self.series(name)[:, months // self.months_per_step]

    def columns(self, step: int = 1) -> dict[str, Ints | Floats]:
        """Flat columns, with a row for each scenario and every `step`-th point."""
        months = np.arange(0, self.months + 1, step * self.months_per_step)
        return {
            "scenario": np.repeat(self.numbers, len(months)),
            "month": np.tile(months, len(self)),
            "weight": np.repeat(self.weights, len(months)),
            **{name: self.series(name)[:, ::step].ravel() for name in (*TENOR_NAMES, *self.funds)},
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each scenario and month, and a column for each tenor and fund."""
        import pandas as pd

        return pd.DataFrame(self.columns())
