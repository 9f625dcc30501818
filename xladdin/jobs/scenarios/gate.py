"""The one way from a source of scenarios to a job, and the checks that every source passes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.inputs.kinds import Number
from xladdin.core.kernels.blocks import run_blocks, split
from xladdin.core.memory import require_memory
from xladdin.core.names import FUNDS, TENOR_NAMES
from xladdin.core.scenarios import WEALTH, YIELD, ScenarioSet, scaled_weights
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.picks import warnings_for_a_reserve
from xladdin.jobs.scenarios.source import Record, Source


def require_monthly(source: Source, job: str) -> None:
    if source.months_per_step != 1:
        steps = f"These have steps of {source.months_per_step} months"
        message = f"{steps}. {job} needs monthly scenarios."
        raise InputError(Problem(source.place("scenarios"), message))


def warn_unless_random(record: Record, context: Context) -> None:
    if not record.is_random:
        message = (
            "These are the exclusion test's scenarios, which are fixed shocks and not a random "
            "sample. A CTE or a VaR of them is not a stochastic result."
        )
        context.warn(Problem("", message))


def warn_unless_for_a_reserve(source: Source, years: int, context: Context) -> None:
    """Of picks that were made for another purpose, or on fewer years than are projected."""
    warnings = warnings_for_a_reserve(source.picked_for, years)
    context.warn_of(replace(warning, place=source.place("picks")) for warning in warnings)


class Oddities:
    """Warns once of each thing that is odd in a source's blocks."""

    def __init__(self, source: Source) -> None:
        self._place, self._told = source.place("scenarios"), set[str]()

    def warn_of(self, warnings: Mapping[str, str], context: Context) -> None:
        for name in sorted(warnings.keys() - self._told):
            self._told.add(name)
            context.warn(Problem(self._place, warnings[name]))


def generated_warnings(some: ScenarioSet) -> dict[str, str]:
    """For scenarios that go to the user and to no job: what a job would doubt or refuse in them."""
    tenors = () if _is_within(YIELD, some.rates) else TENOR_NAMES[::-1]
    warnings = {}
    for names, kind, what in ((tenors, YIELD, "yield"), (some.funds, WEALTH, "wealth factor")):
        if name := next((name for name in names if not _is_within(kind, some.series(name))), None):
            values = some.series(name)
            first = _first(some, ~kind.holds(values), values, f"a {name} {what}")
            warnings[what] = f"{first} A reserve may refuse these scenarios. Check the parameters."
    return warnings


def _is_within(kind: Number, values: Floats) -> bool:
    return bool(kind.holds(np.array([values.min(), values.max()])).all())


class Scenarios:
    """A loaded source: its `needed` series and any that it has of the `wanted`, block by block."""

    def __init__(
        self,
        source: Source,
        context: Context,
        needed: Iterable[str],
        wanted: Iterable[str] = (),
        months: int | None = None,
    ) -> None:
        self.source, needed = source, list(needed)
        self._require(needed)
        asked = {*needed, *wanted}
        self.series = [name for name in source.series if name in asked]
        source.load(self.series, months, context)
        self.numbers, self.months = source.numbers, source.months
        self.weights = scaled_weights(source.weights, len(source.numbers))
        self._oddities = Oddities(source)

    @property
    def funds(self) -> list[str]:
        return [name for name in self.series if name in FUNDS]

    def starting_yield(self, tenor: str) -> float:
        """At month 0, which all scenarios share."""
        return float(self._block(slice(1), [tenor])[0].series(tenor)[0, 0])

    def for_each_block(
        self,
        work: Callable[[slice, ScenarioSet], object],
        series: Sequence[str],
        context: Context,
        rows: Ints | None = None,
    ) -> None:
        """Give `work` each block of all the scenarios, or of `rows`, with its place among them.

        The first block runs alone, and the others on any thread.
        """

        def check_and_work(block: slice) -> dict[str, str]:
            some, warnings = self._block(block if rows is None else _as_slice(rows[block]), series)
            work(block, some)
            return warnings

        self._require(series)
        blocks = split(len(self.numbers if rows is None else rows), self.source.block_size)
        for warnings in run_blocks(
            check_and_work, blocks, self.source.stage, *context.progress_and_threads
        ):
            self._oddities.warn_of(warnings, context)

    def gather(
        self, take: Callable[[ScenarioSet], Floats], series: Sequence[str], context: Context
    ) -> Floats:
        """What `take` makes of each block, joined, without holding the whole set."""
        self._require(series)
        one, count = take(self._block(slice(1), series)[0]), len(self.numbers)
        advice = "Ask for fewer scenarios or years."
        require_memory(one.nbytes * count, self.source.place("count"), advice)
        out = np.empty((count, *one.shape[1:]))

        def work(block: slice, some: ScenarioSet) -> None:
            out[block] = take(some)

        self.for_each_block(work, series, context)
        return out

    def _require(self, series: Iterable[str]) -> None:
        source = self.source
        refuse(
            Problem(
                source.place("scenarios"),
                f"This lacks {name}, which would be in {source.home_of(name)}.",
            )
            for name in series
            if name not in source.series
        )

    def _block(
        self, rows: slice | Ints, series: Sequence[str]
    ) -> tuple[ScenarioSet, dict[str, str]]:
        """A block whose funds start at 1, and any doubt about each series."""
        some, warnings = self.source.block(rows, series), {}
        # Per cent shows best at the long end, whichever tenors the job needs.
        today = some.rates[:, 0]
        self._refuse(some, ~YIELD.holds(today) & ~np.isnan(today), today, "a starting yield")
        for name in series:
            values = some.series(name)
            if name in FUNDS:
                if not _is_within(WEALTH, values):
                    self._refuse(some, ~WEALTH.holds(values), values, f"a {name} wealth factor")
                if (values[:, 0] != 1).any():
                    self._refuse(some, values[:, :1] == 0, values, f"a first {name} wealth factor")
                    some = replace(some, funds={**some.funds, name: values / values[:, :1]})
                    warnings[name] = f"{name} does not start at 1, so it is divided by its month 0."
            elif not _is_within(YIELD, values):
                odd = ~YIELD.holds(values)
                impossible = odd if odd.mean() > 0.5 else ~(values > -1) | np.isinf(values)
                self._refuse(some, impossible, values, f"a {name} yield")
                warnings[name] = f"{_first(some, odd, values, f'a {name} yield')} Is that meant?"
        return some, warnings

    def _refuse(self, some: ScenarioSet, bad: Any, values: Floats, what: str) -> None:
        if bad.any():
            advice = "Yields are decimals, such as 0.045, and funds are wealth factors from 1."
            message = f"{_first(some, bad, values, what)} {advice}"
            raise InputError(Problem(self.source.place("scenarios"), message))


def _as_slice(rows: Ints) -> slice | Ints:
    """If they follow one another, which spares a copy."""
    return slice(int(rows[0]), int(rows[-1]) + 1) if (np.diff(rows) == 1).all() else rows


def _first(some: ScenarioSet, marked: Any, values: Floats, what: str) -> str:
    row, column = np.unravel_index(marked.argmax(), marked.shape)
    return f"Scenario {some.numbers[row]} has {what} of {values[row, column]:.6g}."
