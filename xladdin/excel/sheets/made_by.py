"""The lines at the top of every sheet of results, which say what made them."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from xladdin.airg.parameters import Parameters
from xladdin.core.inputs import Inputs
from xladdin.core.names import TENOR_LABELS
from xladdin.excel import styles
from xladdin.excel.canvas import Fill, Sheet, area_of
from xladdin.files.grid import Cell
from xladdin.jobs.scenarios.plan import Plan
from xladdin.jobs.scenarios.returns import in_words
from xladdin.jobs.scenarios.sets import SetInUse

_FIRST = Cell.at("B4")
_LINES = 9
END_ROW = _FIRST.row + _LINES


def draw(sheet: Sheet, last_column: str) -> None:
    """Lay out rows 3 to END_ROW, with a label in column B and its text from column C."""
    sheet.band(f"B3:{last_column}3", "What made these results")
    sheet.paint(area_of(_FIRST, _LINES), styles.BOLD)
    sheet.put(_FIRST.moved(0, 1), "Nothing has been run yet.")
    sheet.highlight(area_of(_FIRST, _LINES, 2), f'=$B{_FIRST.row + 1}="Warning"', styles.WARNING)


def fill(sheet: str, lines: Mapping[str, str], warnings: Sequence[str]) -> Fill:
    rows = [*map(list, lines.items()), *(["Warning", warning] for warning in warnings)]
    if len(rows) > _LINES:
        rows[_LINES - 1 :] = [["Warning", f"{len(rows) - _LINES + 1} more are on Run Log."]]
    return Fill(sheet, area_of(_FIRST, _LINES, 2), rows)


def set_lines(used: SetInUse) -> dict[str, str]:
    origin = used.origin
    if isinstance(origin, Plan):
        return scenario_lines(origin)
    if origin is None:
        return {"Scenarios": used.description}
    start = f" from {origin.start}" if origin.start else ""
    return {
        "Scenarios": f"{origin.describe()}: {origin.months / 12:g} years{start}",
        "Read from": origin.inputs.scenarios,
        "Annual returns": in_words(origin.returns),
    }


def scenario_lines(plan: Plan) -> dict[str, str]:
    inputs, market = plan.inputs, plan.market
    described = f"{plan.describe()}: {inputs.years} years from {inputs.start}"
    recorded = market.history.mean_reversion_point(inputs.start)
    source = "from the history" if market.mrp == recorded else f"the history gives {recorded:.2%}"
    changed = ", ".join(_changes(inputs.parameters.model_dump(), Parameters().model_dump()))
    curve = zip(TENOR_LABELS, market.curve, strict=True)
    return {
        "Scenarios": described[0].upper() + described[1:],
        "Curve": ",  ".join(f"{label} {rate * 100:.6g}%" for label, rate in curve),
        "Model": f"MRP {market.mrp * 100:.6g}% ({source}); {inputs.soft_cap} soft cap; "
        + (f"changed: {changed}" if changed else "the Academy's parameters"),
    }


def changed_from_default(inputs: Inputs, names: Container[str]) -> str:
    def shown(value: object) -> str:
        if isinstance(value, tuple):
            return "/".join(map(shown, value))
        return f"{value:g}" if isinstance(value, float) else str(value)

    defaults = {name: field.default for name, field in type(inputs).model_fields.items()}
    changed = ((name, value) for name, value in inputs if name in names and value != defaults[name])
    return ", ".join(f"{name} {shown(value)}" for name, value in changed)


def _changes(
    values: Mapping[str, Any], defaults: Mapping[str, Any], within: str = ""
) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _changes(value, defaults[name], f"{name}.")
        elif value != defaults[name]:
            yield f"{within}{name} {value:g}" if isinstance(value, float) else name
