"""The market, the mortality, and how to value."""

from collections.abc import Iterator, Mapping
from typing import Annotated

from pydantic import InstanceOf, SkipValidation

from xladdin.core.errors import Argument, Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import SEED, Choice, Flag, Number, Rate, Usual, Whole, unknown_name
from xladdin.core.mortality import SEX, SEXES, MortalityTable
from xladdin.jobs import usual
from xladdin.jobs.mortality_source import TABLE_IN_JSON, MortalitySource
from xladdin.jobs.price.contract import Contract
from xladdin.jobs.price.equations import FORMULA, NAME, Equations, Formula

PRESETS = ("bmop2011", "bbm2010", "stochastic-rate", "stochastic-volatility")
MOST_STEPS_A_YEAR = 3650
METHODS = {"static": "Static", "mixed": "Mixed", "pde": "PDE"}
VALUES = {
    "static": "without surrender",
    "mixed": "with optimal surrender",
    "static pde": "without surrender, by finite differences",
    "pde": "with optimal surrender, by finite differences",
}
"""What each of a price's values is."""

_RATE = Rate(-0.1, 0.5, usual=usual.RATE)
_VOLATILITY = Rate(0, 2, usual=usual.VOLATILITY)
_DIVIDEND = Rate(-0.1, 0.5, usual=Usual(0.001, 0.1, "a dividend yield of {} a year"))
_C1 = Number(10, 1000, usual=Usual(60, 120, "a scale of {} years"))
_C2 = Number(1, 50, usual=Usual(4, 20, "a shape of {}"))
_A = Number(0, 1, usual=Usual(0.0001, 0.008, "a force of mortality of {} at every age"))
_C = Number(1, 2, above=True, usual=Usual(1.03, 1.2, "a factor of {} for each year of age"))
# B alone says little, as it falls a hundredfold over the usual values of c.
_B_AT_80 = Number(usual=Usual(0.01, 0.3, "a force of mortality of {} at age 80"))

_SYSTEM = tuple(Equations.model_fields)
# The inputs that each model reads.
MARKET_INPUTS: Mapping[str, tuple[str, ...]] = {
    "black-scholes": ("rate", "volatility", "dividend"),
    **dict.fromkeys(PRESETS, ()),
    "equations": (*_SYSTEM, "short_rate", "log_price"),
}
MORTALITY_INPUTS: Mapping[str, tuple[str, ...]] = {
    "weibull": ("c1", "c2"),
    "makeham": ("a", "b", "c"),
    "table": ("table", "sex"),
    **dict.fromkeys(PRESETS[:2], ()),
    "equations": (*_SYSTEM, "force"),
}


def _misplaced(
    inputs: "Market | Mortality", read: Mapping[str, tuple[str, ...]]
) -> Iterator[Problem]:
    """What the model needs and lacks, and what it was given and would ignore."""
    for name, field in type(inputs).model_fields.items():
        if name in read[inputs.model] and getattr(inputs, name) is None:
            yield about(name, f"This is needed for the model {inputs.model}.")
        elif name not in ("model", *read[inputs.model]) and getattr(inputs, name) != field.default:
            yield about(name, f"The model {inputs.model} does not read this.")


def _models(read: Mapping[str, object]) -> Choice:
    return Choice({name: name for name in read})


# fmt: off
class Market(Equations):
    """The model "black-scholes" reads `rate`, `volatility` and `dividend`, and a preset nothing.
    The model "equations" reads the rest, for dX = drift dt + diffusion dW + jumps.
    """

    model: Annotated[str, Input(
        _models(MARKET_INPUTS), "Market model", "Equations are on their own sheet.",
    )] = "black-scholes"
    rate: Annotated[float | None, Input(
        _RATE, "Interest rate", "For black-scholes; continuous.")] = None
    volatility: Annotated[float | None, Input(_VOLATILITY, "Volatility")] = None
    dividend: Annotated[float, Input(_DIVIDEND, "Dividend yield")] = 0.0
    short_rate: Annotated[Formula | None, Input(FORMULA, "Short rate")] = None
    log_price: Annotated[str | None, Input(NAME, "Log price")] = None
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        yield from _misplaced(self, MARKET_INPUTS)
        if self.model == "equations":
            yield from self.equation_problems("short_rate")
            if self.log_price and self.log_price not in self.variables:
                yield about("log_price", unknown_name(self.log_price, self.variables))


# fmt: off
class Mortality(Equations):
    """The model "weibull" reads `c1` and `c2`, "makeham" reads `a`, `b` and `c`, "table" reads
    `table` and `sex`, and "equations" reads the rest. Left out, it is that of the market's
    preset, or else Weibull.
    """

    model: Annotated[str, Input(
        _models(MORTALITY_INPUTS), "Mortality model", "Independent of the market.",
    )] = "weibull"
    c1: Annotated[float, Input(_C1, "c1", "Weibull scale.")] = 90.43
    c2: Annotated[float, Input(_C2, "c2", "Weibull shape.")] = 10.36
    a: Annotated[float | None, Input(_A, "A", "Makeham: A + B c^age.")] = None
    b: Annotated[float | None, Input(Number(0, 1), "B")] = None
    c: Annotated[float | None, Input(_C, "c")] = None
    table: Annotated[SkipValidation[InstanceOf[MortalityTable]] | None, Input(
        MortalitySource(), "Table", "For the model table."), TABLE_IN_JSON] = None
    sex: Annotated[str | None, Input(SEX, "Sex")] = None
    force: Annotated[Formula | None, Input(FORMULA, "Force of mortality")] = None
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        yield from _misplaced(self, MORTALITY_INPUTS)
        if self.model == "equations":
            yield from self.equation_problems("force")

    def unusual(self) -> Iterator[Problem]:
        yield from super().unusual()
        if self.b and self.c and not _C.is_unusual(self.c):
            yield from usual.derived(_B_AT_80, self.b * self.c**80, "b")


class Policy(Inputs):
    """A contract file: three things that combine freely."""

    contract: Contract
    market: Market
    mortality: Mortality | None = None

    @property
    def lives(self) -> Mortality:
        """The mortality, or its default."""
        preset = self.market.model if self.market.model in MORTALITY_INPUTS else "weibull"
        return self.mortality or Mortality(model=preset.replace("equations", "weibull"))

    def conflicts(self) -> Iterator[Problem]:
        table, sex = self.lives.table, SEXES.index(self.lives.sex or SEXES[0])
        if table and int(self.contract.age) not in table.ages(sex):
            yield Problem(Argument(("contract", "age")), f"{table.describe_ages(sex)}.")
        elif table and not self.contract.lifelong:
            last, end = table.ages(sex)[-1], self.contract.age + self.contract.term
            if end > last + 1 and table.rates[sex, last] < 1:
                yield Problem(Argument(("contract", "years")), f"{table.describe_ages(sex)}.")


# fmt: off
class PriceOptions(Inputs):
    method: Annotated[str, Input(
        Choice(METHODS), "Method", "Mixed and PDE allow optimal surrender.")] = "static"
    paths: Annotated[int, Input(
        Whole(100, 100_000_000), "Paths", "In antithetic pairs.")] = 100_000
    seed: Annotated[int, Input(SEED, "Seed", "Repeats the paths.")] = 1
    steps_per_year: Annotated[int | None, Input(
        Whole(1, MOST_STEPS_A_YEAR), "Steps a year", default="daily; fewer past 10 years")] = None
    surrenders_per_year: Annotated[int, Input(
        Whole(0, 365), "Surrenders a year", "Dates on which the holder may leave.")] = 4
    degree: Annotated[int | None, Input(
        Whole(1, 12), "Degree", "Of the regression.", default="2 to 8")] = None
    fair_fee: Annotated[bool, Input(
        Flag(), "Fair fee", "Find the fee that makes the value the premium.")] = False
    greeks: Annotated[bool, Input(Flag(), "Greeks", "Find delta, vega and rho.")] = False
    # fmt: on
