"""Mortality tables."""

from dataclasses import dataclass

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.kinds import Choice

AGES = 151
SEX = Choice({"M": "Male", "F": "Female"})
SEXES = tuple(SEX.labels)


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Annual rates, (sex, whole age), with NaN at the ages that the table lacks."""

    name: str
    source: str
    rates: Floats

    def ages(self, sex: int) -> range:
        held = np.flatnonzero(~np.isnan(self.rates[sex]))
        return range(held[0], held[-1] + 1) if len(held) else range(0)

    def describe_ages(self, sex: int) -> str:
        ages, who = self.ages(sex), SEX.labels[SEXES[sex]].lower()
        return f"{self.name} has " + (
            f"ages {ages[0]} to {ages[-1]}" if ages else f"no {who} rates"
        )
