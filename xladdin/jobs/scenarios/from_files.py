"""Scenarios that were made elsewhere. A job opens their files, and then reads what it needs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import InputError, Problem, refuse
from xladdin.core.names import FUNDS, MOST_YEARS, TENOR_NAMES
from xladdin.core.scenarios import ScenarioSet, rows_numbered, scaled_weights
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.returns import checked_returns


@dataclass(frozen=True)
class Provenance:
    """Where a set was read from, and what its funds earn a year."""

    inputs: OutsideInputs
    description: str
    start: int | None
    count: int
    months: int
    digests: Mapping[str, str]
    returns: Mapping[str, float]

    def of(self, some: ScenarioSet) -> "Provenance":
        """That of a set in memory, which may have been taken from the one that was read."""
        if len(some) == self.count and np.ptp(some.weights) == 0:
            return self
        picks = dict(zip(some.numbers.tolist(), some.weights.tolist(), strict=True))
        changes = {"picks": picks, "subset_list": None}
        return replace(self, inputs=self.inputs.model_copy(update=changes))

    def describe(self) -> str:
        return self.description

    def recorded_inputs(self) -> dict[str, Any]:
        """The arguments of `read_scenarios` that read the set again."""
        given = self.inputs.model_dump() | {"start": self.start}
        return {"path": given.pop("scenarios"), **given}

    def summary(self) -> dict[str, Any]:
        return {
            "path": self.inputs.scenarios,
            "start": self.start,
            "months": self.months,
            "sha256": dict(self.digests),
            "annual_returns": dict(self.returns),
        }


@dataclass(frozen=True, eq=False)
class Kept:
    """The series that were read, each (scenario, step). A ScenarioSet would need all ten tenors."""

    origin: Provenance
    numbers: Ints
    weights: Floats
    series: dict[str, Floats]
    months_per_step: int

    @property
    def start(self) -> int | None:
        return self.origin.start

    @property
    def months(self) -> int:
        return self.origin.months

    @property
    def funds(self) -> dict[str, Floats]:
        return {name: self.series[name] for name in FUNDS if name in self.series}

    def rows(self, rows: slice) -> ScenarioSet:
        some = {name: values[rows] for name, values in self.series.items()}
        return replace(
            self, numbers=self.numbers[rows], weights=self.weights[rows], series=some
        ).into_set()

    def into_set(self) -> ScenarioSet:
        """With NaN for the tenors that were not read. The others are moved, to save memory."""
        points = self.months // self.months_per_step + 1
        rates = np.empty((len(TENOR_NAMES), len(self.numbers), points))
        for tenor, name in enumerate(TENOR_NAMES):
            rates[tenor] = self.series.pop(name, np.nan)
        arrays = (self.numbers, self.weights, rates.transpose(1, 2, 0), self.funds)
        return ScenarioSet(self.start, *arrays, months_per_step=self.months_per_step)


class Outside:
    """Files of which only the headings have been read."""

    def __init__(self, inputs: OutsideInputs, context: Context) -> None:
        # pyarrow takes a tenth of a whole run to import.
        from xladdin.files.scenario_sets.finding import open_files

        self.inputs = inputs
        self.files = open_files(Path(inputs.scenarios), inputs.goes_funds, context.warn)
        self.start = inputs.start or self.files.start
        self.months_per_step = self.files.months_per_step
        if self.files.start not in (None, self.start):
            message = (
                f"These scenarios start at {self.files.start}, and are used from {self.start}."
            )
            context.warn(Problem(inputs.scenarios, message))

    def read(
        self, context: Context, needed: Iterable[str], wanted: Iterable[str], months: int | None
    ) -> Kept:
        """The `needed` series and any that there are of the `wanted`, for at most `months`."""
        from xladdin.files.stream import Reading

        files, needed = self.files, list(needed)
        refuse(
            Problem(str(files.path), f"This lacks {name}, which would be in {files.home_of(name)}.")
            for name in needed
            if name not in files.series
        )
        asked = {*needed, *wanted}
        if not (names := [name for name in files.series if name in asked] or files.series[:1]):
            example = f"US would be in {files.home_of('US')}"
            raise InputError(Problem(str(files.path), f"This has no yields or funds: {example}."))
        months = min(months or 12 * MOST_YEARS, 12 * (self.inputs.years or MOST_YEARS))
        last_step = months // files.months_per_step
        with files.digesting(names) as digests:
            found = files.read(names, last_step, Reading(*context.lent, context.warn))
        if not found.last_step:
            raise InputError(Problem(str(files.path), "This has no months after month 0."))
        rows, weights = self._chosen(found.numbers, found.weights)
        for name, values in found.values.items():
            found.values[name] = values[rows]
        months = files.months_per_step * min(last_step, found.last_step)
        funds = {name: found.values[name] for name in names if name in FUNDS}
        returns = checked_returns(funds, weights, months, str(files.path), context)
        description = (
            f'{len(found.numbers):,} scenarios in "{files.path.resolve().name}" ({files.kind})'
        )
        if not isinstance(rows, slice):
            description = f"{len(weights):,} of {description}"
        origin = Provenance(
            self.inputs, description, self.start, len(weights), months, digests, returns
        )
        return Kept(origin, found.numbers[rows], weights, found.values, files.months_per_step)

    def _chosen(self, numbers: Ints, weights: Floats | None) -> tuple[slice | Ints, Floats]:
        picks, lists = self.inputs.picks, self.inputs.subset_list
        rows: slice | Ints = slice(None)
        if picks:
            rows, weights = (
                rows_numbered(numbers, list(picks), "picks"),
                np.array([*picks.values()]),
            )
        elif lists:
            rows, weights = rows_numbered(numbers, lists[0], "subset_list"), None
        count = len(numbers[rows])
        return rows, scaled_weights(np.ones(count) if weights is None else weights, count)
