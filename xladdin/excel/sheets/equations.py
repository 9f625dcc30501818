"""Equations: the user's own market and mortality, as systems of stochastic equations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xladdin.core.errors import InputError, Key, Problem, SheetCell, refuse
from xladdin.core.inputs.values import as_text, is_blank, tidy
from xladdin.excel import styles
from xladdin.excel.canvas import Sheet, area_of
from xladdin.excel.forms import MOVED, validation
from xladdin.excel.styles import Style
from xladdin.files.grid import Cell, Grid, cells_of
from xladdin.jobs.price.equations import MOST_VARIABLES, JumpInputs
from xladdin.pricing.expressions import FUNCTIONS

NAME = "Equations"

_MOST_JUMPS = 3
_MOST_PARAMETERS = 14
_COLUMNS = ("variables", "start", "drift", "diffusion")
_MOTIONS = [f"dW{motion + 1}" for motion in range(MOST_VARIABLES)]
_JUMP_INPUTS = JumpInputs.declared()


@dataclass(frozen=True)
class _Boxes:
    """A table of boxes, with its headings above `first`."""

    first: Cell
    headings: Sequence[str]
    rows: int

    def cells(self) -> Iterator[Cell]:
        return cells_of(area_of(self.first, self.rows, len(self.headings)))

    def draw(self, sheet: Sheet, style: Style) -> None:
        sheet.across(self.first.moved(-1), self.headings, styles.TEXT_HEADING)
        for cell in self.cells():
            sheet.put(cell, None, style)

    def filled(self, cells: Sequence[Sequence[object]]) -> dict[Cell, object]:
        return {
            self.first.moved(row, column): value
            for row, values in enumerate(cells)
            for column, value in enumerate(values)
        }

    def read(self, grid: Grid) -> list[list[object]]:
        """The rows, as far as the last that holds anything."""
        if grid[heading := self.first.moved(-1)] != self.headings[0]:
            message = f"{self.headings[0]} belongs here. {MOVED}"
            raise InputError(Problem(grid.place(heading), message))
        columns = range(len(self.headings))
        rows = [[grid[self.first.moved(r, c)] for c in columns] for r in range(self.rows)]
        while rows and all(map(is_blank, rows[-1])):
            rows.pop()
        return rows


class SystemForm:
    """One system's boxes, from a row of the sheet. `outputs` labels what the system must name."""

    def __init__(self, title: str, top: int, outputs: Mapping[str, str]) -> None:
        self.title, self.corner, self.outputs = title, Cell(top, 1), outputs
        headings = ["Variable", "Start", "Drift", *_MOTIONS]
        labels = [item.label for item in _JUMP_INPUTS.values()]
        self.equations = _Boxes(self.corner.moved(2), headings, MOST_VARIABLES)
        self.named = _Boxes(self.corner.moved(12), list(outputs.values()), 1)
        self.jumps = _Boxes(self.corner.moved(15), ["Jumps in", *labels[1:]], _MOST_JUMPS)
        self.parameters = _Boxes(self.corner.moved(2, 12), ["Parameter", "Value"], _MOST_PARAMETERS)
        self.tables = (self.equations, self.named, self.jumps, self.parameters)

    def draw(self, sheet: Sheet) -> None:
        sheet.band(area_of(self.corner, 1, 14), self.title)
        for table in self.tables:
            formulas = table in (self.equations, self.named)
            table.draw(sheet, styles.TEXT_INPUT if formulas else styles.INPUT | {"align": "left"})
        for column, item in enumerate(_JUMP_INPUTS.values()):
            area = area_of(self.jumps.first.moved(0, column), _MOST_JUMPS)
            sheet.validations.append((area, validation(item.kind)))

    def read(self, grid: Grid) -> dict[str, Any]:
        rows = self.equations.read(grid)
        used = (at for row in rows for at, entry in enumerate(row[3:]) if not is_blank(entry))
        motions = 1 + max(used, default=0)
        diffusion = [[0 if is_blank(x) else x for x in row[3:][:motions]] for row in rows]
        return {
            **{name: [row[at] for row in rows] for at, name in enumerate(_COLUMNS[:3])},
            "diffusion": diffusion,
            "jumps": [dict(zip(_JUMP_INPUTS, row, strict=True)) for row in self.jumps.read(grid)],
            "parameters": self._read_parameters(grid),
            **dict(zip(self.outputs, next(iter(self.named.read(grid)), ()), strict=False)),
        }

    def _read_parameters(self, grid: Grid) -> dict[str, object]:
        parameters: dict[str, object] = {}
        problems = []
        for row, (key, value) in enumerate(self.parameters.read(grid)):
            name, place = tidy(as_text(key)), grid.place(self.parameters.first.moved(row))
            if name in parameters or (not name and not is_blank(value)):
                problems.append(Problem(place, "Each value needs a name of its own."))
            elif name:
                parameters[name] = value
        refuse(problems)
        return parameters

    def place(self, key: Key, typed: Mapping[Cell, object]) -> SheetCell:
        cell = self.equations.first
        match key:
            case ("jumps", int(row), str(name)):
                cell = self.jumps.first.moved(row, list(_JUMP_INPUTS).index(name))
            case ("parameters", str(name)):
                held = (at for at in self.parameters.cells() if tidy(as_text(typed[at])) == name)
                return SheetCell(NAME, area_of(next(held, self.parameters.first), 1, 2))
            case (str(name), *_) if name in self.outputs:
                cell = self.named.first.moved(0, list(self.outputs).index(name))
            case (str(name), int(row), *column) if name in _COLUMNS:
                cell = cell.moved(row, _COLUMNS.index(name) + sum(map(int, column)))
        return SheetCell(NAME, str(cell))


SYSTEMS = {
    "market": SystemForm("Market", 4, {"short_rate": "Short rate", "log_price": "Log price"}),
    "mortality": SystemForm("Mortality", 23, {"force": "Force"}),
}


def example() -> dict[Cell, object]:
    """The preset bmop2011, written out."""
    market, mortality = SYSTEMS.values()
    weibull = "c2/c1 * ((age + t)/c1)^(c2 - 1)"
    equations: list[list[str | None]] = [
        ["r", "b", "a * (b - r)", "0.03 * sqrt(r)"],
        ["K", "d", "c * (d - K)", None, "0.4 * sqrt(K)"],
        ["Y", "0", "r - max(K, 0)/2", None, "rho * sqrt(K)", "sqrt(1 - rho^2) * sqrt(K)"],
    ]
    parameters = {"a": 0.6, "b": 0.03, "c": 1.5, "d": 0.04, "rho": -0.7}
    return (
        market.equations.filled(equations)
        | market.named.filled([["r", "Y"]])
        | market.parameters.filled(list(parameters.items()))
        | mortality.equations.filled([["m", weibull, f"0.5 * ({weibull} - m)", "0.03 * sqrt(m)"]])
        | mortality.named.filled([["m"]])
        | mortality.parameters.filled([["c1", 90.43], ["c2", 10.36]])
    )


def typed(grid: Grid) -> dict[Cell, object]:
    tables = (table for system in SYSTEMS.values() for table in system.tables)
    return {cell: grid[cell] for table in tables for cell in table.cells()}


def build(values: Mapping[Cell, object]) -> Sheet:
    sheet = Sheet(NAME, one_page=True)
    sheet.widths(A=2, B=10, C=29, D=38, E=14, F=14, G=23, M=2, N=11, O=9)
    sheet.width("H:L", 5.5)
    subtitle = "Read where a model on Pricing is set to equations. The motions dW are independent."
    sheet.title("Your own equations", "O", subtitle)
    allowed = f"t, age (at issue), numbers, + - * / ^ and {', '.join(FUNCTIONS)}"
    sheet.put("B3", f"A formula may use variables, parameters, {allowed}.", styles.HINT)
    for system in SYSTEMS.values():
        system.draw(sheet)
    for cell, value in values.items():
        sheet.put(cell, value, sheet.cells[cell][1])
    return sheet
