"""Calendar months, written YYYYMM as the AIRG writes them."""

from datetime import date


def month_of(day: date) -> int:
    return 100 * day.year + day.month


def month_index(month: int) -> int:
    """Months since January of year 0."""
    return month // 100 * 12 + month % 100 - 1


def add_months(month: int, count: int) -> int:
    """The month that comes `count` months later.

    >>> add_months(201312, 1)
    201401
    """
    year, past_january = divmod(month_index(month) + count, 12)
    return year * 100 + past_january + 1
