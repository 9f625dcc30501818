"""The tail of one contract's loss, by any or all of the methods."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from xladdin.core.errors import Argument, Problem, about
from xladdin.core.kernels.kernel_cache import once_for
from xladdin.core.memory import require_memory
from xladdin.core.mortality import SEXES
from xladdin.core.risk import FEWEST_IN_TAIL
from xladdin.display.tables import Row, Tabulated, amount, error_note, joined
from xladdin.jobs.context import Context
from xladdin.jobs.estimate.inputs import METHODS, EstimateContract, EstimateOptions
from xladdin.jobs.estimate.plot import plot_estimate
from xladdin.reserves.estimates import comonotonic, pde
from xladdin.reserves.estimates.model import Model, Tail, lognormal_model
from xladdin.reserves.estimates.simulation import broken_bound, simulate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EVERY = {"comonotonic": 1, "comonotonic-50": 2, "comonotonic-75": 4}


class Figures(NamedTuple):
    var: float
    cte: float
    var_standard_error: float | None
    cte_standard_error: float | None
    seconds: float


@dataclass(frozen=True, repr=False)
class Estimate(Tabulated):
    """Each method's figures. Of several, `var` and `cte` are the differential equation's.

    Attributes:
        level: Of the VaR and the CTE.
        methods: By name, each with `var`, `cte`, their standard errors if any, and `seconds`.
    """

    level: float
    methods: Mapping[str, Figures]

    def _figures(self) -> Iterator[Row]:
        for measure, by_method in self.by_measure().items():
            for method, (value, error) in by_method.items():
                note = joined(METHODS[method], error_note(error, value))
                yield Row(measure, amount(value), note, in_repr=method == self.method)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw each method's VaR and CTE. It returns `ax`, or new Axes."""
        return plot_estimate(self.by_measure(), ax)

    def by_measure(self) -> dict[str, dict[str, tuple[float, float | None]]]:
        """For the VaR and the CTE, such as "CTE90": each method's figure and standard error."""
        level, methods = f"{self.level * 100:g}", self.methods.items()
        return {
            f"VaR{level}": {name: (each.var, each.var_standard_error) for name, each in methods},
            f"CTE{level}": {name: (each.cte, each.cte_standard_error) for name, each in methods},
        }

    @property
    def method(self) -> str:
        return list(self.methods)[-1]

    @property
    def var(self) -> float:
        return self.methods[self.method].var

    @property
    def cte(self) -> float:
        return self.methods[self.method].cte

    def summary(self) -> dict[str, Any]:
        """The estimate in plain values, as --json prints it."""
        each = {name: figures._asdict() for name, figures in self.methods.items()}
        return {"method": self.method, "level": self.level, **each[self.method], "methods": each}


def estimate(contract: EstimateContract, options: EstimateOptions, context: Context) -> Estimate:
    context.warn_of(contract.unusual())
    if contract.mortality and contract.sex:
        context.warn_of(contract.mortality.doubts([SEXES.index(contract.sex)]))
    model = lognormal_model(
        qx=contract.death_rates,
        periods_per_year=contract.periods_per_year,
        account=contract.account,
        net_drift=contract.drift - contract.total_fee - contract.rate,
        volatility=contract.volatility,
        guarantee=contract.guarantee,
        net_rollup=contract.rollup - contract.rate,
        rider_fee=contract.rider_fee,
    )
    methods = {}
    _compile_estimates()
    for name in METHODS if options.method == "all" else [options.method]:
        # A method's time should not include loading its compiled code.
        _on_a_tiny_model(name)
        started = time.perf_counter()
        tail = _tail(name, model, options, context)
        methods[name] = Figures(**tail._asdict(), seconds=time.perf_counter() - started)
        if name == "simulation":
            context.warn_of(_sampling_warnings(tail, model, options))
    return Estimate(options.level, methods)


def _sampling_warnings(tail: Tail, model: Model, options: EstimateOptions) -> Iterator[Problem]:
    level, paths = options.level, options.paths
    # At a level of 0 the CTE is the mean, and no path need lie below.
    share = min(level, 1 - level) or 1
    if paths < (needed := math.ceil(round(FEWEST_IN_TAIL / share, 3))):
        few = f"Fewer than {FEWEST_IN_TAIL} paths lie on one side of the VaR"
        cure = f"Take at least {needed:,} paths, or the method pde."
        yield about("paths", f"{few}, so the simulation cannot be trusted. {cure}")
    elif (bound := broken_bound(tail, model, level)) is not None:
        wrong = f"The simulation's CTE is {tail.cte:,.6g}, and the comonotonic bound {bound:,.6g}"
        cause = "It has missed rare paths, which its standard error leaves out"
        yield about("paths", f"{wrong}. {cause}. Take more paths, or another method.")


def _on_a_tiny_model(method: str) -> None:
    tiny = lognormal_model(np.array([0.5]), 1, 1.0, 0.0, 0.1, 1.0, 0.0, 0.0)
    _tail(method, tiny, EstimateOptions(paths=100), Context())


@once_for("reserves")
def _compile_estimates() -> None:
    for method in METHODS:
        _on_a_tiny_model(method)


def _tail(method: str, model: Model, options: EstimateOptions, context: Context) -> Tail:
    if method == "simulation":
        size = int(options.paths * (8 + 80 * (1 - options.level)))
        require_memory(size, Argument(("paths",)), "Use fewer.")
        progress, threads = context.progress_and_threads
        return simulate(model, options.level, options.paths, options.seed, progress, threads)
    if method == "pde":
        return pde.solve(model, options.level)
    return comonotonic.comonotonic_bound(model, options.level, _EVERY[method])
