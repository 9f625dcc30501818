"""The figures that generators are compared by: negative yields, low for long, and the extremes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Flags, Floats
from xladdin.core.risk import percentiles
from xladdin.files.result_tables import Columns, columns_of
from xladdin.files.writers import Block
from xladdin.jobs.scenarios.keepers import FAN_TENORS, MOST_FAN_SCENARIOS, Keeper
from xladdin.jobs.scenarios.source import Record

SERIES = (*FAN_TENORS, "US")
# A longer set is measured over these years alone, so that it compares with the AIRG's.
MOST_YEARS = 30
LOW_FOR_YEARS = (10, 30)
# The first is the 20-year yield of December 2020.
LOW_YIELDS = (0.0145, 0.02, 0.03)
EXTREME_YEARS = (1, 10, 30)
EXTREME_PERCENTILES = (0.1, 1.0, 99.0, 99.9)


class Statistic(NamedTuple):
    """`level` is the yield that is stayed below, or the percentile."""

    series: str
    measure: str
    years: int | None = None
    level: float | None = None


STATISTICS = (
    *(
        Statistic(tenor, measure)
        for tenor in FAN_TENORS
        for measure in ("ever_negative", "time_negative", "mean_negative", "lowest")
    ),
    *(
        Statistic("UST_20y", "low_for_long", years, level)
        for years in LOW_FOR_YEARS
        for level in LOW_YIELDS
    ),
    *(
        Statistic(series, "percentile", years, level)
        for series in SERIES
        for years in EXTREME_YEARS
        for level in EXTREME_PERCENTILES
    ),
)


class Tails(NamedTuple):
    """The years that were measured, and each statistic that the set can show."""

    years: float
    values: dict[Statistic, float]


class SecondSet(NamedTuple):
    used: Record
    tails: Tails


class TailKeeper(Keeper):
    """What the statistics need of each scenario."""

    def __init__(self, count: int, months: int, funds: Sequence[str], step: int = 1) -> None:
        self._months = min(months, 12 * MOST_YEARS)
        reached = {None, *(month / 12 for month in range(0, self._months + 1, step))}
        # A column for each series, measure and horizon, which its levels share.
        self._kept = list(
            dict.fromkeys(
                each[:3]
                for each in STATISTICS
                if each.series in (*FAN_TENORS, *funds) and each.years in reached
            )
        )
        super().__init__(min(count, MOST_FAN_SCENARIOS), self._summarise)

    def _summarise(self, block: Block) -> Floats:
        some = block.scenarios

        def of_each(series: str, measure: str, years: int | None) -> Any:
            steps = (12 * years if years else self._months) // some.months_per_step
            return _OF_A_PATH[measure](some.series(series)[:, 1 : steps + 1])

        return np.column_stack([of_each(*column) for column in self._kept])

    def tails(self, weights: Floats) -> Tails:
        weights = weights[: len(self.values)]
        columns = dict(zip(self._kept, self.values.T, strict=True))
        return Tails(self._months / 12, dict(_statistics(columns, weights)))


_OF_A_PATH: dict[str, Callable[[Floats], Any]] = {
    "ever_negative": lambda paths: (paths < 0).any(axis=1),
    "time_negative": lambda paths: (paths < 0).mean(axis=1),
    "mean_negative": lambda paths: np.minimum(paths, 0).mean(axis=1),
    "lowest": lambda paths: paths.min(axis=1),
    "low_for_long": lambda paths: np.expm1(np.log1p(paths).mean(axis=1)),
    "percentile": lambda paths: paths[:, -1],
}


def _statistics(
    columns: dict[tuple[str, str, int | None], Floats], weights: Floats
) -> Iterator[tuple[Statistic, float]]:
    def mean(values: Floats | Flags) -> float:
        return float(np.average(values, weights=weights))

    for each in (each for each in STATISTICS if each[:3] in columns):
        values = columns[each[:3]]
        match each:
            case Statistic(measure="ever_negative" | "time_negative"):
                yield each, mean(values)
            case Statistic(series, "mean_negative"):
                if share := mean(columns[series, "time_negative", None]):
                    yield each, mean(values) / share
            case Statistic(measure="lowest"):
                yield each, float(values[weights > 0].min())
            case Statistic(measure="low_for_long", level=float(level)):
                yield each, mean(values < level)
            # A percentile beyond the last scenario would only repeat that scenario.
            case Statistic(level=float(at)) if len(values) * min(at, 100 - at) > 99.9:
                yield each, float(percentiles(values, at, weights))


def side_by_side(first: Tails, second: SecondSet | None) -> Columns:
    """A row for each statistic, with a column for each set. What a set cannot show is None."""
    sets = {"first": first} | ({"second": second.tails} if second else {})
    rows = [
        (None, "years_measured", None, None, *(each.years for each in sets.values())),
        *((*row, *(each.values.get(row) for each in sets.values())) for row in STATISTICS),
    ]
    return columns_of((*Statistic._fields, *sets), rows)
