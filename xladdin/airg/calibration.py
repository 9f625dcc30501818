"""The C-3 Phase II calibration standard for US equity gross wealth ratios."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from xladdin.core.arrays import Floats
from xladdin.core.risk import percentiles
from xladdin.display.tables import Row, html_table, short_repr

STANDARD: Mapping[int, Mapping[float, float]] = {
    1: {2.5: 0.78, 5: 0.84, 10: 0.90, 90: 1.28, 95: 1.35, 97.5: 1.42},
    5: {2.5: 0.72, 5: 0.81, 10: 0.94, 90: 2.17, 95: 2.45, 97.5: 2.72},
    10: {2.5: 0.79, 5: 0.94, 10: 1.16, 90: 3.63, 95: 4.36, 97.5: 5.12},
    20: {5: 1.51, 10: 2.10, 90: 9.02, 95: 11.70},
}
"""The wealth ratio by horizon in years, then by percentile."""


class CalibrationPoint(NamedTuple):
    """One percentile of US equity's wealth ratio, against the C-3 Phase II standard.

    Attributes:
        years: The horizon.
        percentile: From 0 to 100.
        standard, value: The standard's wealth ratio, and the scenarios' own.
    """

    years: int
    percentile: float
    standard: float
    value: float

    # A named tuple cannot inherit these two from Tabulated.
    def __repr__(self) -> str:
        return short_repr(type(self).__name__, self._figures())

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, self._figures())

    def _figures(self) -> Iterator[Row]:
        yield Row("years", str(self.years), in_repr=True)
        yield Row("percentile", f"{self.percentile:g}", in_repr=True)
        yield Row("wealth ratio", f"{self.value:.3f}", in_repr=True)
        yield Row("standard", f"{self.standard:.2f}, {'met' if self.met else 'not met'}", "", True)

    @property
    def met(self) -> bool:
        """The left tail may not exceed the standard, and the right tail must reach it."""
        return self.value <= self.standard if self.percentile < 50 else self.value >= self.standard

    def entry(self) -> dict[str, float]:
        """The point as JSON holds it."""
        return self._asdict() | {"met": self.met}


def calibration_rows(points: Sequence[CalibrationPoint], is_subset: bool) -> Iterator[Row]:
    """For the table of a result that may have been calibrated."""
    if points and is_subset:
        yield Row("calibration", note="No verdict: the C-3 Phase II standard is for a full set")
    elif points:
        met = f"{sum(point.met for point in points)} of {len(points)}"
        yield Row("calibration points met", met, "US equity, against C-3 Phase II")


def calibration_report(wealth: Mapping[int, Floats], weights: Floats) -> list[CalibrationPoint]:
    """Hold US wealth ratios, by horizon in years, against the standard."""
    return [
        CalibrationPoint(
            years, percentile, standard, float(percentiles(ratios, percentile, weights))
        )
        for years, ratios in wealth.items()
        for percentile, standard in STANDARD[years].items()
    ]
