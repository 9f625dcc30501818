"""The inputs of a quick estimate."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import InstanceOf, SkipValidation

from xladdin.core.arrays import Floats
from xladdin.core.errors import Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    POSITIVE_AMOUNT,
    SEED,
    Choice,
    Number,
    Rate,
    Several,
    Usual,
    Whole,
)
from xladdin.core.inputs.values import spelling
from xladdin.core.mortality import SEX, SEXES, MortalityTable
from xladdin.core.risk import LEVEL
from xladdin.jobs import usual
from xladdin.jobs.mortality_source import TABLE_IN_JSON, MortalitySource

METHODS = {
    "simulation": "Simulation",
    "comonotonic": "Comonotonic bound",
    "comonotonic-50": "Bound, 50% reduced",
    "comonotonic-75": "Bound, 75% reduced",
    "pde": "Differential equation",
}
MOST_YEARS = 60

_RIDER_FEE = Usual(0.0003, 0.025, "a rider fee of {} a year")
_DRIFT = Usual(0.001, 0.2, "a drift of {} a year")
_DEATH_RATE = Usual(0.0002, 1, "a death rate of {}")
# Later years may run on to the end of a table.
_FIRST_DEATH_RATE = Number(usual=Usual(0, 0.2, "a death rate of {} in the first year"))
_GUARANTEE_TO_ACCOUNT = Number(usual=Usual(0.1, 10, "a guarantee of {} times the account"))


class _Method(Choice):
    """Older workbooks list the labels with their commas, at which Excel cuts them in two."""

    def __init__(self) -> None:
        labels = {name: label.replace(",", "") for name, label in METHODS.items()}
        super().__init__({"all": "All"} | labels)

    def convert(self, raw: Any, mark: str | None) -> Any:
        if spelling(raw) == "bound":
            raise ValueError("is only half of a method's name: choose 50% reduced or 75% reduced")
        is_second_half = spelling(raw) in ("50%reduced", "75%reduced")
        return super().convert(f"Bound {raw}" if is_second_half else raw, mark)


# fmt: off
class EstimateContract(Inputs):
    """One GMDB on a lognormal fund. Its rates are annual, and continuously compounded."""

    years: Annotated[int, Input(
        Whole(1, MOST_YEARS), "Years", "To maturity.")]
    periods_per_year: Annotated[int, Input(
        Whole(1, 12), "Periods a year", "Deaths and fees fall on these dates.")] = 4
    account: Annotated[float, Input(
        POSITIVE_AMOUNT, "Account", "Today.")]
    guarantee: Annotated[float, Input(
        POSITIVE_AMOUNT, "Guarantee", "Today.")]
    rollup: Annotated[float, Input(
        Rate(0, 0.25, usual=usual.ROLLUP), "Roll-up rate", "The guarantee's growth.")] = 0.0
    total_fee: Annotated[float, Input(
        Rate(0, 0.2, usual=usual.FEE), "Total fee", "All that is charged to the account.")] = 0.0
    rider_fee: Annotated[float, Input(
        Rate(0, 0.2, usual=_RIDER_FEE), "Rider fee", "The part that pays for the guarantee.")] = 0.0
    drift: Annotated[float, Input(
        Rate(-0.5, 0.5, usual=_DRIFT), "Drift", "Of the log of the fund, before fees.")]
    volatility: Annotated[float, Input(
        Rate(0, 1, above=True, usual=usual.VOLATILITY), "Volatility", "Of the fund.")]
    rate: Annotated[float, Input(
        Rate(-0.1, 0.5, usual=usual.RATE), "Discount rate", "Fixed.")]
    qx: Annotated[tuple[float, ...], Input(
        Several(Number(0, 1, usual=_DEATH_RATE)), "Death rate",
        "For each year, in place of a table.")] = ()
    age: Annotated[int | None, Input(
        Whole(0, 150, usual=usual.AGE), "Age",
        "Clear these three to give death rates by year.")] = None
    sex: Annotated[str | None, Input(
        SEX, "Sex", "For the table.")] = None
    mortality: Annotated[SkipValidation[InstanceOf[MortalityTable]] | None, Input(
        MortalitySource(own=False), "Mortality table", "A shipped table."), TABLE_IN_JSON] = None
    # fmt: on

    @property
    def death_rates(self) -> Floats:
        if self.mortality and self.sex and self.age is not None:
            rates: Floats = self.mortality.rates[SEXES.index(self.sex), self.age :][: self.years]
            return rates
        return np.array(self.qx[: self.years])

    def unusual(self) -> Iterator[Problem]:
        yield from super().unusual()
        yield from usual.derived(_GUARANTEE_TO_ACCOUNT, self.guarantee / self.account, "guarantee")
        if self.qx:
            yield from usual.derived(_FIRST_DEATH_RATE, self.qx[0], "qx", 0)

    def conflicts(self) -> Iterator[Problem]:
        by_table = [getattr(self, name) is not None for name in ("age", "sex", "mortality")]
        rates = self.death_rates
        if any(by_table) if self.qx else not all(by_table):
            yield about("qx", "Give either the death rates, or all of age, sex and mortality.")
        elif self.qx and len(rates) < self.years:
            yield about("qx", f"There are {len(rates)} rates for {self.years} years.")
        elif self.mortality and self.sex and (len(rates) < self.years or np.isnan(rates).any()):
            held = self.mortality.describe_ages(SEXES.index(self.sex))
            yield about("age", f"The contract needs ages that the table lacks: {held}.")
        if self.rider_fee > self.total_fee:
            yield about("rider_fee", f"This is part of the total fee, which is {self.total_fee:g}.")


# fmt: off
class EstimateOptions(Inputs):
    method: Annotated[str, Input(
        _Method(), "Method", "All sets them side by side.")] = "all"
    level: Annotated[float, Input(
        LEVEL, "Level", "Of the VaR and the CTE.")] = 0.9
    paths: Annotated[int, Input(
        Whole(100, 100_000_000), "Paths", "To simulate.")] = 1_000_000
    seed: Annotated[int, Input(
        SEED, "Seed", "Of the simulation.")] = 1
    # fmt: on
