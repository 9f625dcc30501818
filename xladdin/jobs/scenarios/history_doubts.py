"""What is doubtful in a user's Treasury history, and in the MRP that follows from it."""

from collections.abc import Iterator, Sequence

import numpy as np

from xladdin.airg.history import LONGEST_WINDOW, History, december_before
from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem, about
from xladdin.core.months import add_months, month_index
from xladdin.files.treasury import how_to_add, own_months, shipped_history
from xladdin.jobs.scenarios import yield_checks


def history_slips(history: History, checked: Sequence[float] = ()) -> Iterator[Problem]:
    """Any month can move the MRP. A curve that equals `checked` has had its warning."""
    shipped, copies = shipped_history(), []
    sound = shipped.last
    for month, own in own_months(history).items():
        curve, within = history.curve(month), f"In the history's {month}, the"
        if own != checked:
            yield from (Problem("", f"{within} {spike}") for _, spike in yield_checks.spikes(curve))
        if month in shipped and (copied := yield_checks.copy_from(shipped, curve, but=month)):
            copies.append(f"The history's {month} is {copied}.")
        if month in shipped:
            yield from _jump(month, curve, shipped.curve(month), "those that xladdin ships")
        elif month > sound and sound in history:
            jump = list(_jump(month, curve, history.curve(sound), f"those of {sound}"))
            # A new level that lasts is doubted once.
            if jump and month == add_months(sound, 1):
                yield from jump
            else:
                sound = month
    if copies:
        more = f" So it is with {len(copies) - 1:,} more." * (len(copies) > 1)
        yield Problem("", f"{copies[-1]}{more} Was a row copied or moved?")


def _jump(month: int, curve: Floats, usual: Floats, whose: str) -> Iterator[Problem]:
    if yield_checks.is_far(float(np.median(curve)), float(np.median(usual))):
        far = f"yields are {abs(np.median(curve - usual)) * 100:.1f} points from {whose}"
        yield Problem("", f"In the history's {month}, the {far}. Is it a typing slip?")


def mrp_doubts(history: History, start: int) -> Iterator[Problem]:
    """For a run that takes its MRP from the history."""
    month, december = history.mrp_month(start), december_before(start)
    averages = history.averages(month)
    if december > history.last:
        yield about(
            "mrp",
            f"The history lacks December {december // 100}, which sets the MRP for {start}. "
            f"The nearest that it has, {averages.rounded:.2%}, is used. "
            + how_to_add(add_months(history.last, 1), december),
        )
    yield from _altered_window(history, start)
    if averages.is_close_call:
        yield about(
            "mrp",
            f"The MRP of {averages.rounded:.2%} is {averages.raw:.6%} before rounding, within "
            "0.1 bp of rounding the other way. Check it against the published figure.",
        )


def _altered_window(history: History, start: int) -> Iterator[Problem]:
    """Shipped months that the user has deleted or changed."""
    shipped, month = shipped_history(), history.mrp_month(start)
    if history is shipped or history.first > add_months(shipped.last, 1):
        restored = history
    else:
        restored = History.of(history.by_month() | shipped.by_month())
    used = history.mean_reversion_point(start)
    usual = restored.mean_reversion_point(min(start, history.last + 100))
    instead = f", and with the months that xladdin ships it is {usual:.2%}" * (usual != used)
    held = month_index(month) - month_index(history.first) + 1
    if history.first > shipped.first and held < LONGEST_WINDOW:
        short = f"so the MRP's window of {LONGEST_WINDOW} months has only {held}"
        gives = f"That gives {used:.2%}{instead}. Copy the earlier months from a new workbook."
        yield about("mrp", f"The history starts at {history.first}, {short}. {gives}")
    elif instead and december_before(start) in history:
        changed = [str(each) for each in own_months(history) if each in shipped]
        months = ", ".join(changed[:3]) + f" and {len(changed) - 3:,} more" * (len(changed) > 3)
        yield about("mrp", f"With your yields for {months} the MRP is {used:.2%}{instead}.")
