"""The VA_ functions."""

from typing import Any

from xladdin.core.mortality import MortalityTable
from xladdin.excel.functions.arguments import Argument, grouped, one
from xladdin.excel.functions.declaration import Example, call_context, worksheet_function
from xladdin.excel.functions.scenarios import with_mortality
from xladdin.files.grid import Grid, Rows
from xladdin.files.mortality import mortality_from
from xladdin.jobs.price import job
from xladdin.jobs.price.inputs import Policy, PriceOptions


def _table(name: str, cells: Rows) -> MortalityTable:
    return mortality_from([Grid(cells, name)], "Own table")


def _option(name: str, help: str, default: str) -> Argument:
    return Argument(name, help, one(PriceOptions.declared()[name].kind)).or_else(default)


_ARGUMENTS = (
    Argument(
        "contract",
        "Names down the first column, such as premium and gmab.rate, with values to their right.",
        grouped,
    ),
    Argument("market", "Likewise, such as rate and volatility, or model.", grouped),
    Argument("mortality", "Likewise, such as model and table.", grouped).or_else("Weibull"),
    _option("method", "One of static, mixed, pde.", "static"),
    _option("paths", "How many to simulate.", "100,000"),
    _option("seed", "A whole number, which repeats the paths.", "1"),
    _option("steps_per_year", "Time steps in a year.", "daily, and fewer past 10 years"),
    _option("surrenders_per_year", "Dates in a year on which the holder may leave.", "4"),
    Argument("own_table", "A mortality table, headed age, male and female.", _table, optional=True),
)
_MARKET = [["rate", 0.03], ["volatility", 0.2]]


def _contract(**changes: float) -> list[list[object]]:
    terms = {"premium": 100, "age": 50, "years": 5, "gmab.base": "rollup"}
    return [[name.replace("_", "."), value] for name, value in (terms | changes).items()]


def _price(
    contract: Any, market: Any, mortality: Any = None, own_table: Any = None, **options: Any
) -> job.Price:
    if isinstance(mortality := mortality or ({} if own_table else None), dict):
        mortality = with_mortality("mortality", mortality, own_table, "table")
    policy = Policy.of(contract=contract, market=market, mortality=mortality)
    return job.price(policy, PriceOptions(**options), call_context())


@worksheet_function(
    *_ARGUMENTS,
    example=Example(
        (_contract(fee=0.03, gmab_rate=0.02), _MARKET), 106.964, "Black-Scholes", tolerance=0.03
    ),
    slow=True,
)
def va_price(**given: Any) -> list[list[float]]:
    """A variable annuity's value and its standard error, side by side."""
    price = _price(**given)
    return [[price.value, price.standard_error]]


@worksheet_function(
    *_ARGUMENTS,
    example=Example(
        (_contract(), _MARKET, *[None] * 4, 52), 0.03516, "Black-Scholes", tolerance=2e-4
    ),
    slow=True,
)
def va_fair_fee(**given: Any) -> float | None:
    """The yearly fee at which a variable annuity is worth its premium."""
    return _price(**given, fair_fee=True).fair_fee
