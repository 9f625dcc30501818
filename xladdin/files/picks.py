"""Reading a table of picks."""

from collections.abc import Sequence

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem
from xladdin.core.inputs.kinds import Number, Whole
from xladdin.core.inputs.values import spelling
from xladdin.core.scenarios import scaled_weights
from xladdin.files.grid import Cell, Grid
from xladdin.files.tables import Table


def read_picks(grids: Sequence[Grid], highest: int) -> tuple[Ints, Floats]:
    """Scenario numbers, and weights that add up to 1, or nearly so if they were rounded."""
    # A results workbook has these headings on its reserve's sheets too.
    named = [grid for grid in grids if spelling(grid.sheet) == "picks" and len(grid.rows) > 1]
    table = Table.find(named or grids, {"scenario": ["number"], "weight": ["probability"]})
    table.require(["scenario", "weight"])
    table.require_rows()
    numbers = table.numbers("scenario", Whole(1, highest))
    weights = table.numbers("weight", Number(0, 1))
    table.check()
    for index in np.setdiff1d(np.arange(len(numbers)), np.unique(numbers, return_index=True)[1]):
        table.blame(index, "scenario", f"Scenario {numbers[index]:.0f} is listed twice.")
    table.check()
    if abs(weights.sum() - 1) > 1e-3:
        place = table.grid.place(Cell(table.rows[0], table.columns["weight"]), "weight")
        raise InputError(
            Problem(place, f"The weights add up to {weights.sum():.6g}, and must make 1.")
        )
    return numbers.astype(np.int64), scaled_weights(weights, len(weights))
