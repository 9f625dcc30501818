"""A set of economic scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.names import TENOR_NAMES

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioSet:
    """Monthly scenarios, unrounded, with month 0 first.

    Attributes:
        start: Month 0, as YYYYMM.
        numbers: Each scenario's number in the full set that it comes from.
        weights: Each scenario's probability. They sum to 1.
        rates: Bond-equivalent par yields, (scenario, month, tenor), at `xladdin.TENORS`.
        funds: Each fund's wealth factor from 1, (scenario, month). Empty for rates alone.
        warnings: What looked doubtful in the inputs.
    """

    start: int
    numbers: Ints
    weights: Floats
    rates: Floats
    funds: Mapping[str, Floats]
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    def __repr__(self) -> str:
        size = f"{len(self):,} scenarios x {self.months} months"
        return f"<ScenarioSet: {size} from {self.start}, {len(self.funds)} funds>"

    @property
    def months(self) -> int:
        """The number of months after month 0."""
        return int(self.rates.shape[1]) - 1

    def series(self, name: str) -> Floats:
        """One tenor's yields, such as "UST_20y", or one fund's wealth: (scenario, month)."""
        if name in TENOR_NAMES:
            return self.rates[:, :, TENOR_NAMES.index(name)]
        return self.funds[name]

    def columns(self, step: int = 1) -> dict[str, Ints | Floats]:
        """Flat columns, with a row for each scenario and every `step`-th month."""
        months = np.arange(0, self.months + 1, step)
        return {
            "scenario": np.repeat(self.numbers, len(months)),
            "month": np.tile(months, len(self)),
            "weight": np.repeat(self.weights, len(months)),
            **{name: self.series(name)[:, ::step].ravel() for name in (*TENOR_NAMES, *self.funds)},
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each scenario and month, and a column for each tenor and fund."""
        import pandas as pd

        return pd.DataFrame(self.columns())
