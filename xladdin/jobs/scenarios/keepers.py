"""What a run keeps of the scenarios as they stream past to the files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from xladdin.airg.calibration import STANDARD, CalibrationPoint, calibration_report
from xladdin.core.arrays import Floats, Ints
from xladdin.core.risk import FAN_PERCENTILES, percentiles
from xladdin.files.writers import Block

FAN_TENORS = ("UST_1y", "UST_20y")
MOST_FAN_STEPS = 30
# This bounds a run's memory, and leaves a percentile's sampling error below what a chart shows.
MOST_FAN_SCENARIOS = 25_000


class Keeper:
    """A writer into memory: what `take` picks from each block, for the first `count` scenarios."""

    def __init__(self, count: int, take: Callable[[Block], Floats]) -> None:
        self._count, self._take = count, take
        self.values: Floats = np.empty(0)

    def encode(self, block: Block) -> tuple[int, Floats | None]:
        first = block.position - 1
        return first, self._take(block)[: self._count - first] if first < self._count else None

    def write(self, encoded: tuple[int, Floats | None]) -> None:
        first, part = encoded
        if part is not None:
            if first == 0:
                self.values = np.empty((self._count, *part.shape[1:]))
            self.values[first : first + len(part)] = part

    def finish(self) -> None:
        """The values are whole already."""


class CalibrationKeeper(Keeper):
    """US wealth at each of the standard's horizons that the run reaches."""

    def __init__(self, count: int, years: int) -> None:
        self._years = [horizon for horizon in STANDARD if horizon <= years]
        months = 12 * np.array(self._years, np.int64)
        super().__init__(count, lambda block: block.scenarios.at("US", months))

    def report(self, weights: Floats) -> list[CalibrationPoint]:
        return calibration_report(dict(zip(self._years, self.values.T, strict=True)), weights)


@dataclass(frozen=True, eq=False)
class Fan:
    """A series' distribution through time; `percentiles` is (month, FAN_PERCENTILES)."""

    months: Ints
    mean: Floats
    percentiles: Floats

    def rows(self) -> list[list[float]]:
        """The year, the mean and the percentiles."""
        rows: list[list[float]] = np.c_[self.months / 12, self.mean, self.percentiles].tolist()
        return rows


class FanKeeper(Keeper):
    """Some series at evenly spaced months, which are at `least` so many apart."""

    def __init__(self, count: int, months: int, series: Iterable[str], least: int = 1) -> None:
        steps = (step for step in (1, 3, 6, 12, 24, 60) if step >= least)
        step = next(step for step in steps if months <= step * MOST_FAN_STEPS)
        self._months = np.append(np.arange(0, months, step), months)
        self._series = tuple(series)
        super().__init__(min(count, MOST_FAN_SCENARIOS), self._sample)

    def _sample(self, block: Block) -> Floats:
        sampled = [block.scenarios.at(name, self._months) for name in self._series]
        return np.stack(sampled, axis=1)

    def fans(self, weights: Floats) -> dict[str, Fan]:
        weights = weights[: len(self.values)]
        return {
            name: Fan(
                self._months,
                np.average(paths, 0, weights),
                percentiles(paths, FAN_PERCENTILES, weights).T,
            )
            for name, paths in zip(self._series, self.values.swapaxes(0, 1), strict=True)
        }
