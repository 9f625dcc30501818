"""The totals that a block must tie to. They catch a loss of rows that no reader foresees."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem, about, refuse
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import AMOUNT


# fmt: off
class LedgerTotals(Inputs):
    """The totals of the rows that are kept, before any is left out for an unknown benefit."""

    count: Annotated[float | None, Input(
        AMOUNT, "Count", "Contracts, which allows for each row's count.")] = None
    account_value: Annotated[float | None, Input(
        AMOUNT, "Account value", "In all the funds.")] = None
    tolerance: Annotated[float | None, Input(
        AMOUNT, "Tolerance", "An amount of account value.", default="what rounding explains",
    )] = None
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        if self.count is None and self.account_value is None:
            yield about("account_value", "A ledger needs this, or its count.")
        elif self.tolerance is not None and self.account_value is None:
            yield about("tolerance", "This is for the account value, which is not given.")

    def require_tie(self, counts: Floats, accounts: Floats, source: str) -> None:
        """Each row has its count of contracts, and the account value of one."""
        allowed = _rounding(counts, accounts) if self.tolerance is None else self.tolerance
        count, value = math.fsum(counts), math.fsum(counts * accounts)
        problems = []
        if self.count is not None and abs(count - self.count) >= 0.5:
            sides = f"The ledger has {self.count:,.12g} contracts, and {source} has {count:,.12g}."
            problems.append(about(("basis", "ledger", "count"), sides))
        if self.account_value is not None and round(abs(value - self.account_value), 2) > allowed:
            message = (
                f"The ledger has {self.account_value:,.2f}, and {source} has {value:,.2f}. They "
                f"differ by {abs(value - self.account_value):,.2f}, and the tolerance is "
                f"{allowed:,.2f}."
            )
            problems.append(about(("basis", "ledger", "account_value"), message))
        refuse(problems)


def _rounding(counts: Floats, accounts: Floats) -> float:
    """Over three standard deviations of the rows' rounding to units or cents, and at least 1."""
    unit = 1 if (accounts == accounts.round()).all() else 0.01
    return max(1, unit * float(np.linalg.norm(counts)))
