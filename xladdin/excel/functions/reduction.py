"""SCENARIO_REDUCE."""

from typing import Any

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.excel.functions.arguments import Argument, one, raw
from xladdin.excel.functions.declaration import Example, call_context, worksheet_function
from xladdin.files.grid import Grid, Rows
from xladdin.files.matrix_layout import MatrixLayout
from xladdin.jobs.reduce.choosing import matrix_subject
from xladdin.jobs.reduce.inputs import METHODS, ReduceInputs
from xladdin.jobs.reduce.job import reduce

_KINDS = {name: one(item.kind) for name, item in ReduceInputs.declared().items()}


@worksheet_function(
    Argument("matrix", "A row a scenario. Guided sorts by the last column.", raw),
    Argument("size", "How many rows to keep. For pivot, give this or alpha.", _KINDS["size"], True),
    Argument("method", f"One of {', '.join(METHODS)}.", _KINDS["method"]).or_else("forward"),
    Argument("alpha", "For pivot: the radius, over D.", _KINDS["alpha"], True),
    Argument("seed", "Of pivot's sample.", _KINDS["pivot_seed"]).or_else("1"),
    *(
        Argument(name, ReduceInputs.declared()[name].hint, _KINDS[name], True)
        for name in (*MatrixLayout._fields, "tail")
    ),
    example=Example(([[0, 0], [1, 0], [2, 0], [9, 9]], 2), 0.75, "By hand", column=2),
    slow=True,
)
def scenario_reduce(matrix: Rows, seed: int | None = None, **given: Any) -> Floats:
    """Some scenarios to stand for all: their own numbers, or rows from 1, beside their weights."""
    inputs = ReduceInputs.of(**given, pivot_seed=seed, report="none")
    picks = reduce(matrix_subject(inputs, call_context(), Grid(matrix, "matrix")))
    return np.column_stack([picks.numbers, picks.weights])
