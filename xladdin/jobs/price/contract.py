"""A single-premium variable annuity."""

from collections.abc import Iterator
from typing import Annotated

from xladdin.core.errors import Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import POSITIVE_AMOUNT, Choice, Number, Rate, Usual, Whole
from xladdin.core.mortality import LAST_AGE
from xladdin.jobs import usual

MOST_FEE = 0.5

_AGE = Number(0, LAST_AGE - 1, usual=usual.AGE)
_YEARS = Number(0, LAST_AGE, above=True, usual=Usual(1, 100, "{} years"))
_FEE = Rate(0, MOST_FEE, usual=usual.FEE)
_ROLLUP = Rate(-0.25, 0.25, usual=usual.ROLLUP)
_INCOME = Rate(0, 1, above=True, usual=Usual(0.01, 0.35, "an income of {} a year"))
_INCOME_TERM = Whole(1, 100, usual=Usual(1, 60, "{} years"))
_PENALTY = Rate(0, 1, usual=Usual(0.005, 0.25, "a penalty of {}"))
_YEARLY_WITHDRAWALS = Rate(usual=Usual(0.01, 0.35, "withdrawals of {} of the premium a year"))
_BARRIER_TO_PREMIUM = Number(usual=Usual(0.5, 10, "a barrier of {} times the premium"))
_BASES = Choice({"rollup": "Roll-up", "ratchet": "Ratchet"})
_INCOMES = Choice({"life": "Life", "term": "Term", "term-and-life": "Term and life"})
_WITHDRAWALS = Choice({"term-certain": "Term certain", "term": "Term", "life": "Life"})
_SHAPES = Choice({name: name.capitalize() for name in ("constant", "cubic", "exponential")})


# fmt: off
class Guarantee(Inputs):
    """A GMDB or a GMAB, or the base of a GMIB."""

    base: Annotated[str, Input(_BASES, "Base", in_cell="Blank for no such rider.")]
    rate: Annotated[float, Input(_ROLLUP, "Roll-up rate", "Continuous.")] = 0.0
    ratchets_per_year: Annotated[int, Input(Whole(1, 365), "Ratchets a year")] = 1
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        if self.base == "ratchet" and self.rate:
            yield about("rate", "A ratchet does not roll up. Leave this out.")

    def ignored(self) -> Iterator[Problem]:
        if self.base == "rollup" and self.ratchets_per_year > 1:
            yield about("ratchets_per_year", "This is not used, as the base is a roll-up.")


# fmt: off
class Income(Guarantee):
    kind: Annotated[str, Input(_INCOMES, "Income for", "A term is commuted on death.")]
    income_rate: Annotated[float, Input(_INCOME, "Income rate", "Yearly, of the guarantee.", "eta")]
    term: Annotated[int | None, Input(_INCOME_TERM, "Income term", "In years.")] = None
    # fmt: on

    def conflicts(self) -> Iterator[Problem]:
        yield from super().conflicts()
        if (self.term is None) != (self.kind == "life"):
            yield about("term", "Give this for an income with a term, and for no other.")


# fmt: off
class Withdrawals(Inputs):
    kind: Annotated[str, Input(
        _WITHDRAWALS, "Paid for", "Certain is paid out on death.",
        in_cell="Blank for no GMWB. Certain is paid out on death.")]
    share: Annotated[float, Input(
        Rate(0, 1, above=True), "Share", "Of the premium, at the start of each period.")]
    per_year: Annotated[int, Input(Whole(1, 12), "Periods a year")] = 1
    # fmt: on

    def unusual(self) -> Iterator[Problem]:
        return usual.derived(_YEARLY_WITHDRAWALS, self.share * self.per_year, "share")


# fmt: off
class Penalty(Inputs):
    shape: Annotated[str, Input(_SHAPES, "Shape", in_cell="Blank for no penalty.")]
    rate: Annotated[float, Input(_PENALTY, "Penalty rate", "At issue.")]
    years: Annotated[float | None, Input(
        _YEARS, "Runs off over", "Years.", default="the contract's")] = None


class Contract(Inputs):
    premium: Annotated[float, Input(POSITIVE_AMOUNT, "Premium", "Single.")]
    age: Annotated[float, Input(_AGE, "Age", "At issue.")]
    years: Annotated[float | None, Input(
        _YEARS, "Years", "To maturity. A GMWB for life runs to 120.")] = None
    fee: Annotated[float, Input(_FEE, "Fee", "A year, of the account.")] = 0.0
    barrier: Annotated[float | None, Input(
        Number(0, 1e18, above=True), "Barrier", "No fee while the account is above it.",
    )] = None
    # fmt: on
    gmdb: Guarantee | None = None
    gmab: Guarantee | None = None
    gmib: Income | None = None
    gmwb: Withdrawals | None = None
    penalty: Penalty | None = None

    @property
    def lifelong(self) -> bool:
        return self.gmwb is not None and self.gmwb.kind == "life"

    @property
    def term(self) -> float:
        """How long the account lasts."""
        return LAST_AGE - self.age if self.lifelong or self.years is None else self.years

    def unusual(self) -> Iterator[Problem]:
        yield from super().unusual()
        yield from usual.derived(_BARRIER_TO_PREMIUM, (self.barrier or 0) / self.premium, "barrier")

    def ignored(self) -> Iterator[Problem]:
        if self.lifelong and self.years not in (None, self.term):
            yield about("years", f"This is not used, as a GMWB for life runs to {LAST_AGE}.")

    def conflicts(self) -> Iterator[Problem]:
        if self.years is None and not self.lifelong:
            yield about("years", f"This is needed. Enter {_YEARS.allowed}.")
        elif self.age + self.term > LAST_AGE + 1e-9:
            yield about("years", f"The contract would run past age {LAST_AGE}.")
        elif self.term < 1 / 365:
            yield about("years", "This is less than a day.")
        if self.gmib and self.gmab:
            yield about("gmib", "This and a GMAB would both take the account at maturity.")
        if self.lifelong and (self.gmib or self.gmab):
            yield about("gmwb", "A GMWB for life has no maturity for a GMAB or a GMIB.")
