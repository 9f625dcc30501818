"""A policy's value, with its fair fee, its greeks and its convergence."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from xladdin.core.errors import InputError
from xladdin.core.kernels.kernel_cache import once_for
from xladdin.core.mortality import SEXES
from xladdin.display.tables import Row, Tabulated, amount, error_note, joined
from xladdin.files.result_tables import Columns, columns_of, frame_of, records_of
from xladdin.jobs.context import Context
from xladdin.jobs.price.fair_fee import fair_fee
from xladdin.jobs.price.inputs import VALUES, Policy, PriceOptions
from xladdin.jobs.price.plot import plot_price
from xladdin.jobs.price.unusual import unusual_equations
from xladdin.jobs.price.valuer import Valuer
from xladdin.jobs.price.warnings import simulation_warnings, step_warnings
from xladdin.pricing.martingale import MartingaleTest, martingale_test
from xladdin.pricing.monte_carlo import Sample, SampleMean
from xladdin.pricing.surrender import SurrenderRule
from xladdin.pricing.systems import Bump

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

CONVERGENCE_ROWS = 8

_ACCOUNT_BUMP = 0.01
_VOLATILITY_BUMP = 0.005
_RATE_BUMP = 0.001


class Greeks(NamedTuple):
    """Derivatives by the account, the volatility and the interest rate.

    Vega needs some volatility.
    """

    delta: float | None = None
    vega: float | None = None
    rho: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Price(Tabulated):
    """A policy's `value`, with its `standard_error`.

    Attributes:
        values: The chosen method's, at the contract's own fee, and others found on the way.
        fair_fee: The fee at which the value is the premium, if it was asked for.
        greeks: `delta`, `vega` and `rho`, likewise.
        martingale_test: Of a simulation. It has `passed`, and the figures behind that.
    """

    method: str
    values: Mapping[str, SampleMean]
    steps_per_year: int
    table: Columns
    fair_fee: float | None
    greeks: Greeks
    martingale_test: MartingaleTest | None = None

    def _figures(self) -> Iterator[Row]:
        for name, (value, error) in self.values.items():
            note = joined(VALUES[name], error_note(error, value))
            yield Row("value", amount(value), note, in_repr=name == self.method)
        yield from self.asked_rows()

    def asked_rows(self) -> Iterator[Row]:
        """The fair fee and the greeks in words, where they were found."""
        if self.fair_fee is not None:
            yield Row("fair fee", f"{self.fair_fee:.3%}", "a year", in_repr=True)
        for name, slope in self.greeks._asdict().items():
            if slope is not None:
                yield Row(name, amount(slope, max(abs(slope), 1)), in_repr=True)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the value on ever more paths, and the other values. It returns `ax`, or new Axes."""
        values = {name: mean.value for name, mean in self.values.items()}
        asked = joined(*(f"{row.label} {row.value}" for row in self.asked_rows()))
        return plot_price(values, self.method, self.table, asked, ax)

    @property
    def value(self) -> float:
        return self.values[self.method].value

    @property
    def standard_error(self) -> float:
        return self.values[self.method].standard_error

    @property
    def convergence(self) -> "pd.DataFrame":
        """The value and its standard error on ever more of the paths."""
        return frame_of(self.table)

    def summary(self) -> dict[str, Any]:
        """The price in plain values, as --json prints it."""
        asked = {"fair_fee": self.fair_fee, **self.greeks._asdict()}
        test = self.martingale_test
        return {
            "method": self.method,
            **self.values[self.method]._asdict(),
            **{name: figure for name, figure in asked.items() if figure is not None},
            "values": {name: mean._asdict() for name, mean in self.values.items()},
            "steps_per_year": self.steps_per_year,
            "convergence": records_of(self.table),
            **({"martingale_test": {"passed": test.passed, **asdict(test)}} if test else {}),
        }


def price(
    policy: Policy, options: PriceOptions, context: Context, check_by_pde: bool = False
) -> Price:
    context.warn_of(policy.unusual())
    if (lives := policy.lives).table:
        context.warn_of(lives.table.doubts([SEXES.index(lives.sex)]))
    compile_methods()
    valuer, values, rule, rows = Valuer(policy, options, context), {}, None, []
    context.warn_of(unusual_equations(valuer))
    test, warnings, fee = None, [], None
    if options.method != "pde":
        static, mixed, rule = valuer.samples()
        values = {"static": static.estimate()} | ({"mixed": mixed.estimate()} if mixed else {})
        rows = _convergence(mixed or static)
        test = martingale_test(valuer.market, valuer.age, valuer.terms, options.seed, static)
        warnings = list(simulation_warnings(valuer, static, rule, test))
    if options.method == "pde" or (check_by_pde and not valuer.beyond_the_pde):
        values["static pde"] = SampleMean(valuer.pde(may_leave=False), 0.0)
        values["pde"] = SampleMean(valuer.pde(may_leave=True), 0.0)
    if options.fair_fee:
        try:
            fee = fair_fee(valuer, values[options.method], test)
        except InputError as error:
            # A simulation's faults may be why no fee was found.
            raise InputError(*error.problems, *warnings) from None
        if test and not warnings:
            warnings += step_warnings(valuer.at_fee(fee), None, "the value at the fair fee")
    context.warn_of(warnings)
    return Price(
        method=options.method,
        values=values,
        steps_per_year=valuer.steps_per_year,
        table=columns_of(("paths", "value", "standard_error"), rows),
        fair_fee=fee,
        greeks=_greeks(valuer, rule) if options.greeks else Greeks(),
        martingale_test=test,
    )


@once_for("pricing")
def compile_methods() -> None:
    contract, market = {"premium": 1, "age": 50, "years": 1}, {"rate": 0, "volatility": 0.2}
    for method, gmwb in (("mixed", None), ("pde", None), ("pde", {"kind": "term", "share": 0.1})):
        policy = Policy.of(contract=contract | {"gmwb": gmwb}, market=market)
        Valuer(policy, PriceOptions(method=method, paths=100), Context()).value()


def _convergence(sample: Sample) -> list[tuple[int, float, float]]:
    counts = (len(sample.cash) >> halvings for halvings in reversed(range(CONVERGENCE_ROWS)))
    return [(2 * pairs, *sample.estimate(pairs)) for pairs in counts if pairs >= 50]


def _greeks(valuer: Valuer, rule: SurrenderRule | None) -> Greeks:
    """Central differences. The surrender rule is kept: at its best, changing it has no effect."""

    def slope(size: float, value_at: Callable[[float], SampleMean]) -> float:
        return (value_at(size).value - value_at(-size).value) / (2 * size)

    account = valuer.terms.account
    delta = slope(_ACCOUNT_BUMP * account, lambda by: valuer.value(rule=rule, account=account + by))
    vega = None
    if valuer.model().starting_volatility > _VOLATILITY_BUMP:
        vega = slope(_VOLATILITY_BUMP, lambda by: valuer.value(Bump(volatility=by), rule))
    rho = slope(_RATE_BUMP, lambda by: valuer.value(Bump(rate=by), rule))
    return Greeks(delta=delta, vega=vega, rho=rho)
