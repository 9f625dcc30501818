"""Cells of the generator's sheets that a user may take for inputs, though no run reads them.

Most are formulas that show what the engine works out for itself. So one that differs from the
engine has been typed over, or has gone wrong.
"""

from collections.abc import Iterator, Mapping, Set
from itertools import chain

from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Number
from xladdin.core.inputs.values import Uncalculated, is_blank, quoted
from xladdin.excel.forms import find_sheet, grid_of, valid
from xladdin.excel.sheets import exclusion, generator, parameters
from xladdin.excel.sheets.generator import EXTRAS, FILES, SCENARIOS
from xladdin.files.grid import Cell, Grid, cells_of
from xladdin.files.workbooks import Book
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import Market

_SAME = 1e-9
_MOST_NAMED = 6
_INPUT_COLUMNS = "C2:C44,I2:I44"


def warnings(book: Book, inputs: ScenarioInputs, market: Market) -> Iterator[Problem]:
    yield from _beside_the_market(book, inputs, market)
    yield from _stray_numbers(grid_of(book, generator.NAME))
    grid = grid_of(book, parameters.NAME)
    for advice, shown in parameters.shown_values(inputs.parameters).items():
        yield from _not_read(grid, _differing(grid, shown), advice)
    if inputs.set == "exclusion" and (sheet := find_sheet(book, exclusion.NAME)):
        grid, shocks = book.grid(sheet), exclusion.shocks()
        yield from _not_read(grid, _differing(grid, shocks), "The test's shocks are fixed.")


def _beside_the_market(book: Book, inputs: ScenarioInputs, market: Market) -> Iterator[Problem]:
    grid, history, start = grid_of(book, generator.NAME), market.history, inputs.start
    formulas = book.formula_cells(grid.sheet, generator.MARKET_AREA)
    cells = [cell.moved(0, 1) for cell in SCENARIOS.cells("curve")]
    recorded = history.curve(start).tolist() if start in history else [None] * len(cells)
    differing = _differing(grid, dict(zip(cells, recorded, strict=True)))
    typed = [cell for cell in differing if _is_typed(cell, formulas)]
    yield from _not_read(grid, typed, "This column shows the history. The curve goes in column C.")
    if not (typed or inputs.curve):
        yield from _not_read(grid, differing, "Its formula differs from the history that is used.")

    cell, usual = generator.HISTORY_MRP_CELL, history.mean_reversion_point(start)
    if _differing(grid, {cell: usual}):
        shown = valid(Number(), grid[cell])
        what = "This has been typed over with" if _is_typed(cell, formulas) else "The sheet gives"
        message = (
            f"{what} {quoted(grid[cell]) if shown is None else format(shown, '.3%')}, and the "
            f"history's MRP is {usual:.3%}. The run uses {market.mrp:.3%}."
        )
        yield Problem(grid.place(cell), message)


def _is_typed(cell: Cell, formulas: Set[Cell] | None) -> bool:
    return formulas is not None and cell not in formulas


def _differing(grid: Grid, expected: Mapping[Cell, float | None]) -> list[Cell]:
    """A cell that shows nothing misleads nobody."""

    def differs(value: object, number: float | None) -> bool:
        shown = valid(Number(), value)
        return shown is None or number is None or abs(shown - number) > _SAME

    return [
        cell
        for cell, number in expected.items()
        if not (is_blank(grid[cell]) or isinstance(grid[cell], Uncalculated))
        and differs(grid[cell], number)
    ]


def _stray_numbers(grid: Grid) -> Iterator[Problem]:
    """As a curve of eleven tenors leaves, or a value that was typed a row too low."""
    forms = (SCENARIOS, FILES, EXTRAS)
    read = set(chain.from_iterable(form.cells(name) for form in forms for name in form.inputs))
    others = (cell for cell in cells_of(_INPUT_COLUMNS) if cell not in read)
    strays = [cell for cell in others if type(grid[cell]) in (int, float)]
    yield from _not_read(grid, strays, "It is outside the boxes. Have the values above it slipped?")


def _not_read(grid: Grid, cells: list[Cell], advice: str) -> Iterator[Problem]:
    if cells:
        first, *others = cells
        named = ", ".join(map(str, others[:_MOST_NAMED])) + " and more" * bool(others[_MOST_NAMED:])
        also = f", nor {named}" * bool(others)
        message = f"The run does not read this {quoted(grid[first])}{also}. {advice}"
        yield Problem(grid.place(first), message)
