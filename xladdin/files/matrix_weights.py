"""Which of a matrix's columns holds the scenarios' weights, where the user has not said."""

import re
from collections.abc import Iterator, Sequence

from xladdin.core.arrays import Floats
from xladdin.core.errors import InputError, Problem, about
from xladdin.core.inputs.values import spelling

_SURE = re.compile(
    r"(scenario|scen|scn|path|trial|sim|state)?"
    r"(probs?|proba|probability|probabilities|likelihood|weights?|weighting|wts?|wgts?|wght)"
    r"(in)?(pct|percent)?"
)
# These may as well be data, as a default probability or a price p is.
_LIKELY = re.compile(r"prob|weight(?!ed)|wgt|likelihood|freq")
_POSSIBLE = re.compile(r"p[ir]?|w|q|pmf|mass|chance|share|density")
_ROUNDING = 1e-3


def is_weight_heading(heading: str) -> bool:
    return bool(_SURE.fullmatch(_letters(heading)))


def weight_column(headings: Sequence[str], values: Floats) -> int | None:
    """`values` has a row a scenario. A heading that leaves doubt needs values that make a whole."""
    if len(headings) == 1:
        return None
    columns = [at for at, heading in enumerate(headings) if is_weight_heading(heading)] or [
        at
        for at, heading in enumerate(map(_letters, headings))
        if (_LIKELY.search(heading) or _POSSIBLE.fullmatch(heading))
        and _makes_a_whole(values[:, at])
    ]
    if len(columns) > 1:
        first, second = (headings[at] for at in columns[:2])
        message = f"Either {first} or {second} could be the weights. Name one, or none."
        raise InputError(about("weight_column", message))
    return columns[0] if columns else None


def warnings_without_weights(
    headings: Sequence[str], values: Floats, by_numbers: bool
) -> Iterator[Problem]:
    """A warning of a column that is read as data, and could be the weights."""
    for at, heading in enumerate(headings):
        column = values[:, at]
        # Among hundreds of columns of yields, one could add up to 1 by chance.
        is_outer = by_numbers and len(headings) > 1 and at in (0, 1, len(headings) - 1)
        adds_up = is_outer and 0 < column.min() < column.max() and abs(column.sum() - 1) < 1e-6
        if adds_up or is_weight_heading(heading) or _LIKELY.search(_letters(heading)):
            yield about(
                "weight_column",
                f'"{heading}" could be the weights, but is read as data, and the rows as equally '
                "likely. Name the column of weights, or set this to none.",
            )
            return


def warnings_of_weights(heading: str, weights: Floats) -> Iterator[Problem]:
    """Whole numbers are counts. Others that fall short suggest that some scenarios are missing."""
    if (weights % 1).any() and not _makes_a_whole(weights):
        total = f'The weights in "{heading}" add up to {weights.sum():.6g}'
        yield about("weight_column", f"{total}, and are scaled to 1. Is every scenario there?")


def _letters(heading: str) -> str:
    return re.sub(r"[.%()\[\]]", "", spelling(heading))


def _makes_a_whole(values: Floats) -> bool:
    """As decimals or in per cent."""
    total = values.sum()
    return bool(values.min() >= 0 and min(abs(total - 1), abs(total / 100 - 1)) <= _ROUNDING)
