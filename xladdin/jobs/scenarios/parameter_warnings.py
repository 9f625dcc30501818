"""Parameters that look like the Academy's, mistyped."""

import math
from collections.abc import Iterator

from xladdin.airg.parameters import Parameters
from xladdin.core.errors import Problem, about

_FARTHEST = 50


def parameter_warnings(parameters: Parameters) -> Iterator[Problem]:
    for group, changes in parameters.differences().items():
        for name, value in changes.items() if group != "correlations" else ():
            usual = getattr(Parameters.model_fields[group].default, name)
            if slip := _slip(value, usual):
                message = f"{value:g} is {slip} the Academy's {usual:g}. Is it a typing slip?"
                yield about(("parameters", group, name), message)


def _slip(value: float, usual: float) -> str | None:
    """Zero turns a term off, and is never taken for a slip."""
    if not (value and usual):
        return None
    if math.isclose(value, -usual):
        return "the negative of"
    ratio = abs(value / usual)
    times = max(ratio, 1 / ratio)
    if times >= _FARTHEST or math.isclose(times, 10):
        return f"{times:,.0f} times" if ratio > 1 else f"1/{times:,.0f} of"
    return None
