"""Made-up yields for the months after the shipped history."""

from tests.support.books import GENERATOR, down
from xladdin.core.months import add_months
from xladdin.files.grid import Cell
from xladdin.files.treasury import shipped_history

HISTORY = "Historical Curves"
DECEMBER = [0.0375, 0.0381, 0.0392, 0.0405, 0.0411, 0.0426, 0.0441, 0.0458, 0.0509, 0.0511]
MARCH = [0.0352, 0.0356, 0.0363, 0.0377, 0.0385, 0.0402, 0.0419, 0.0437, 0.0488, 0.0493]
SMALL = {"I12": 3, "C19": 1}


def quarter(start, curve):
    """The cells of Scenario Generator that a user changes."""
    return {"C3": start, **down("C6", curve)}


def small_run(start, curve, **cells):
    return {GENERATOR: SMALL | quarter(start, curve) | cells}


def months_to_december():
    """Rows with the year, the month and ten yields, which end at DECEMBER."""
    months = range(add_months(shipped_history().last, 1), 202613)
    return [
        [2026, month % 100, *(round(rate + 0.0002 * (202612 - month), 4) for rate in DECEMBER)]
        for month in months
    ]


def pasted_months(as_typed=float):
    """Those months, as cells under the shipped history."""
    first = Cell.at("A6").moved(len(shipped_history().curves))
    return {
        str(first.moved(row, column)): value
        for row, (year, month, *curve) in enumerate(months_to_december())
        for column, value in enumerate([year, month, None, *map(as_typed, curve)])
    }
