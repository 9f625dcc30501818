"""What a slip of the hand leaves in a yield curve. Tests hold each limit against the history."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from xladdin.airg.history import History
from xladdin.core.arrays import Floats
from xladdin.core.names import TENOR_LABELS, TWENTY_YEARS

SAME_YIELD = 1e-9
_FAR = 0.025
# By tenor. The short end bends far more than the long.
_SPIKES = (0.025, 0.025, 0.025, *[0.0075] * 7)
# No two months of the history have more than five yields in common.
_MOST_IN_COMMON = 6


def in_common(first: ArrayLike, second: ArrayLike) -> Floats:
    """How many yields two curves share. Either may be several curves."""
    counts: Floats = (abs(np.subtract(first, second)) <= SAME_YIELD).sum(axis=-1)
    return counts


def copy_of(curve: Floats, other: ArrayLike, month: int) -> str | None:
    """Such as "the curve of 202512", if it is that `other` one, or most of it."""
    if (count := int(in_common(curve, other))) <= _MOST_IN_COMMON:
        return None
    return f"the curve of {month}" + f" at {count} of its ten tenors" * (count < len(curve))


def copy_from(history: History, curve: Floats, but: int) -> str | None:
    """As `copy_of`, for the latest of the history's months that is most alike, leaving out one."""
    counts = in_common(history.curves, curve) * (np.array(history.months) != but)
    row = int(np.flatnonzero(counts == counts.max())[-1])
    return copy_of(curve, history.curves[row], history.months[row])


def is_far(rate: float, usual: float) -> bool:
    """For a long rate. Where rates are low, a slipped decimal point shows only in the ratio."""
    return abs(rate - usual) > _FAR or rate < usual / 5


def is_far_curve(curve: Floats, usual: Floats) -> bool:
    return is_far(curve[TWENTY_YEARS], usual[TWENTY_YEARS])


def is_reversed(curve: Floats, usual: Floats) -> bool:
    as_given, turned = (abs(each - usual).mean() for each in (curve, curve[::-1]))
    return bool(as_given > 0.003 and turned < 0.4 * as_given)


def spikes(curve: Floats) -> Iterator[tuple[int, str]]:
    """Yields far from the median of the three nearest, as a slipped digit would leave them."""
    outliers = {}
    for tenor, (value, limit) in enumerate(zip(curve, _SPIKES, strict=True)):
        first = min(max(tenor - 1, 0), len(curve) - 3)
        usual = np.median(curve[first : first + 3])
        if abs(value - usual) > limit:
            outliers[tenor] = abs(value - usual), usual
    for tenor, (size, usual) in outliers.items():
        # A spike can pull the median of the yield beside it a little way too.
        if not any(outliers.get(beside, (0,))[0] > 2 * size for beside in (tenor - 1, tenor + 1)):
            far = f"{TENOR_LABELS[tenor]} yield of {curve[tenor]:.2%} is far from its neighbours'"
            yield tenor, f"{far} {usual:.2%}. Is it a typing slip?"
