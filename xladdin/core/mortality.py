"""Mortality tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem
from xladdin.core.inputs.kinds import Choice, Number, Usual

AGES = 151
LAST_AGE = 120
"""Income and withdrawals for life stop at this age."""
SEX = Choice({"M": "Male", "F": "Female"})
SEXES = tuple(SEX.labels)
AGE_BASIS = Choice({"anb": "age nearest birthday", "alb": "age last birthday"})
SAMPLE_AGES = (65, 85)

_AT_65 = Number(usual=Usual(0.001, 0.1, "{} at age 65"))


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Annual rates, (sex, whole age), with NaN at the ages that the table lacks.

    Attributes:
        age_basis: "anb" or "alb", if the table says.
        made_for: For the rates of each sex, the sex that their source names, if it names one.
        flaws: What looked wrong when it was read.
    """

    name: str
    source: str
    rates: Floats
    age_basis: str | None = None
    made_for: tuple[int | None, int | None] = (None, None)
    flaws: tuple[Problem, ...] = ()

    def doubts(self, sexes: Iterable[int]) -> Iterator[Problem]:
        """Warnings about using this table for lives of these sexes."""
        yield from self.flaws
        words = [label.lower() for label in SEX.labels.values()]
        for sex in sexes:
            if self.made_for[sex] not in (None, sex):
                use = f"is a {words[1 - sex]} table, and is used for {words[sex]}s"
                yield Problem(self.source, f"{self.name} {use}. Give a table for each sex.")
            younger, older = self.rates[sex, SAMPLE_AGES]
            if older < younger:
                fall = f"fall from {younger:g} at 65 to {older:g} at 85"
                yield Problem(self.source, f"The {words[sex]} rates {fall}. Are they death rates?")
            elif _AT_65.is_unusual(younger):
                understood = _AT_65.as_understood(younger)
                yield Problem(self.source, f"The {words[sex]} rates are {understood}.")

    @cached_property
    def closed(self) -> "MortalityTable":
        """A table that ends with a rate of 1 has that rate at all later ages too."""
        has_ended = np.logical_or.accumulate(self.rates == 1, axis=1)
        return replace(self, rates=np.where(has_ended & np.isnan(self.rates), 1, self.rates))

    def ages(self, sex: int) -> range:
        held = np.flatnonzero(~np.isnan(self.rates[sex]))
        return range(held[0], held[-1] + 1) if len(held) else range(0)

    def describe_ages(self, sex: int) -> str:
        ages, who = self.ages(sex), SEX.labels[SEXES[sex]].lower()
        return f"{self.name} has " + (
            f"ages {ages[0]} to {ages[-1]}" if ages else f"no {who} rates"
        )
