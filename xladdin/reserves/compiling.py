"""Compiling both projection kernels together, so that no later block has to wait."""

import numpy as np

from xladdin.core.kernels.kernel_cache import once_for
from xladdin.core.names import FUNDS
from xladdin.reserves.assumptions import Assumptions, Behaviour
from xladdin.reserves.contracts import RIDER, Contracts
from xladdin.reserves.kernel import run_kernel
from xladdin.reserves.paths import Paths


@once_for("reserves")
def compile_projection() -> None:
    none, table = np.zeros(1), np.zeros((2, 2, 2))
    columns = dict.fromkeys(Contracts._fields, np.zeros(1, np.int64))
    given = {
        "maturity_age": none + 1,
        "chargeable_premium": none + np.inf,
        "accounts": np.ones((1, len(FUNDS))),
        "riders": np.zeros(1, RIDER),
    }
    one = Contracts(**columns)._replace(**given)  # type: ignore[arg-type]
    basis = Assumptions(
        years=1,
        deaths=table,
        months_past=0,
        lapses=none,
        behaviour=Behaviour(),
        surrender_charges=none,
        contract_expenses=none,
        expense_rate=0.0,
        annuities=table[0],
        revenue_sharing=none,
    )
    path = Paths.empty(1, 12).part(np.arange(1), threads=1)
    for with_trail in (False, True):
        run_kernel(one, basis, path.tiles, with_trail=with_trail)
