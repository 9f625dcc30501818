"""What each column of a table, or key of run.json, holds; and so when two of its values agree.

A name that is not declared here is money.
"""

import math
import re
from collections.abc import Iterable

KEYS = frozenset({
    "id", "benefit", "row", "scenario", "position", "month", "months", "year", "years", "time",
    "run", "case", "item", "figure", "method", "size", "measure", "use", "series", "level",
    "percentile", "paths", "segment", "greek", "part",
})  # fmt: skip
"""They name a row. An id may look like a number, and is still compared letter for letter."""

RATIOS = frozenset({"weight", "count", "error", "relative_change"})
"""They stand beside money, and are not on its scale."""

TEXT = frozenset({"note", "reason", "conventions", "made_up", "good_for", "guide", "notes"})
"""A later release may reword them. A table of such a name is text throughout."""

CIRCUMSTANCES = frozenset({
    "seconds", "warnings", "description", "source", "path", "name", "title", "outcome",
    "weighted_by", "columns_not_read", "sheets_not_read", "annual_returns",
})  # fmt: skip
"""Keys of run.json that tell how the user gave the inputs, which a repeat is given another way."""

# The same among the notes of the control totals, by their item.
_CIRCUMSTANCES_IN_NOTES = {
    "Rows": r"\. (From sheet|Sheets not read).*",
    "Columns not read": ".*",
    "Mortality": ".*;",
    "Segment": ";.*",
}

# Another computer's maths library can change a result's last digits.
TOLERANCE = 1e-9
# Of the largest amount nearby: all that is left of the digits of a difference that is nearly 0.
_CANCELLATION = 1e-13


def slack_among(figures: Iterable[tuple[object, float | None]]) -> float:
    """From the names and the figures of a row."""
    amounts = (abs(figure) for name, figure in figures if figure and name not in KEYS)
    return _CANCELLATION * max(amounts, default=0)


def figures_agree(name: object, old: float | None, new: float | None, slack: float) -> bool:
    """None stands for a value that is no number."""
    if name in KEYS or old is None or new is None:
        return False
    slack = min(slack, TOLERANCE) if name in RATIOS else slack
    return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=slack)


def texts_agree(item: str, old: str, new: str) -> bool:
    """Within one release. `item` is the first value of their row."""
    kind = "Segment" if item.startswith("Segment ") else item
    circumstances = re.compile(_CIRCUMSTANCES_IN_NOTES.get(kind, ""), re.DOTALL)
    return circumstances.sub("", old) == circumstances.sub("", new)
