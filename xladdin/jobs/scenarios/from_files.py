"""Scenarios that were made elsewhere, as a source. Only the series that a job needs are read."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np

from xladdin.airg.exclusion import DESCRIPTIONS
from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument, InputError, Place, Problem
from xladdin.core.names import FUNDS, MOST_YEARS, SERIES, TENOR_NAMES
from xladdin.core.scenarios import ScenarioSet, rows_numbered, scaled_weights
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.in_memory import InMemory, cannot_shift, inputs_for
from xladdin.jobs.scenarios.picks import check_picks, purpose_of, recorded_purpose, run_that_wrote
from xladdin.jobs.scenarios.returns import checked_returns, in_words
from xladdin.jobs.scenarios.source import Record, Source


class FromFiles(Source):
    """Opening it reads the headings alone."""

    # The series are held once they are loaded, so a copy would gain nothing.
    bytes_worth_copying = 0.0

    def __init__(self, inputs: OutsideInputs, context: Context) -> None:
        # pyarrow takes a tenth of a whole run to import.
        from xladdin.files.scenario_sets.finding import open_files

        self._inputs, self._path = inputs, Path(inputs.scenarios).absolute()
        self._files = files = open_files(Path(inputs.scenarios), inputs.goes_funds, context.warn)
        self.start, self.months_per_step = inputs.start or files.start, files.months_per_step
        self.series: Sequence[str] = files.series
        self.key: str | None = f"The scenarios in {self._path.resolve()}"
        self._homes = {name: files.home_of(name) for name in SERIES}
        self._is_goes, self.is_airg = files.is_goes, files.is_airg
        self._in_memory: dict[str, list[str]] = {}
        if files.start not in (None, self.start):
            message = f"These scenarios start at {files.start}, and are used from {self.start}."
            context.warn(Problem(inputs.scenarios, message))
        check_picks(inputs.picks, self.key, context)

    def load(self, series: Sequence[str], months: int | None, context: Context) -> None:
        from xladdin.files.stream import Reading

        files = self._files
        if not (names := series or files.series[:1]):
            example = f"US would be in {files.home_of('US')}"
            raise InputError(Problem(str(files.path), f"This has no yields or funds: {example}."))
        months = min(months or 12 * MOST_YEARS, 12 * (self._inputs.years or MOST_YEARS))
        last_step = months // files.months_per_step
        reading = Reading(progress=context.progress, threads=context.threads, warn=context.warn)
        with files.digesting(names, context.warn) as self._digests:
            loaded = files.read(names, last_step, reading)
        written_by = run_that_wrote(files.paths_of(names)[0])
        self.picked_for = purpose_of(self._inputs.picks) or recorded_purpose(written_by)
        # The files hold a front end's callbacks, and a result that holds this must pickle.
        del self._files
        if not loaded.last_step:
            raise InputError(Problem(str(files.path), "This has no months after month 0."))
        self.months = files.months_per_step * min(last_step, loaded.last_step)
        self.is_random = not _is_exclusion_test(loaded.numbers, list(loaded.values.values()))
        self._is_subset = files.is_subset(loaded.numbers)
        rows, self.weights = self._chosen(loaded.numbers, loaded.weights)
        self.numbers, self._values = loaded.numbers[rows], loaded.values
        for name, values in loaded.values.items():
            loaded.values[name] = values[rows]
        funds = {name: loaded.values[name] for name in names if name in FUNDS}
        self._returns = checked_returns(funds, self.weights, self.months, str(files.path), context)
        self._whole = f'{len(loaded.numbers):,} scenarios in "{self._path.resolve().name}"'
        self._whole += f" ({files.kind})"

    def _chosen(self, numbers: Ints, weights: Floats | None) -> tuple[slice | Ints, Floats]:
        picks, lists = self._inputs.picks, self._inputs.subset_list
        rows: slice | Ints = slice(None)
        if picks:
            rows, weights = rows_numbered(numbers, [*picks], "picks"), np.array([*picks.values()])
        elif lists:
            rows, weights = rows_numbered(numbers, lists[0], "subset_list"), None
        count = len(numbers[rows])
        return rows, scaled_weights(np.ones(count) if weights is None else weights, count)

    def block(self, rows: slice | Ints, series: Sequence[str]) -> ScenarioSet:
        return self._as_set(rows, {name: self._values[name][rows] for name in series})

    def _as_set(self, rows: slice | Ints, values: dict[str, Floats]) -> ScenarioSet:
        """With NaN for the tenors that were not read. The others are moved, to save memory."""
        numbers, step = self.numbers[rows].copy(), self.months_per_step
        rates = np.empty((len(TENOR_NAMES), len(numbers), self.months // step + 1))
        for tenor, name in enumerate(TENOR_NAMES):
            rates[tenor] = values.pop(name, np.nan)
        funds = {name: values.pop(name) for name in FUNDS if name in values}
        return ScenarioSet(
            start=self.start,
            numbers=numbers,
            weights=self.weights[rows].copy(),
            rates=rates.transpose(1, 2, 0),
            funds=funds,
            months_per_step=step,
            picked_for=self.picked_for,
        )

    def whole(self, context: Context) -> ScenarioSet:
        """Hand over all that was loaded, and keep only what can vouch for it."""
        self._in_memory = {"series": list(self._values)}
        made = replace(self._as_set(slice(None), self._values), warnings=tuple(context.warnings))
        self._checksums = _checksums(made, self._in_memory["series"])
        return made.made_by(self)

    def source_of(self, some: ScenarioSet, context: Context | None) -> Source | None:
        series, shape = self._in_memory["series"], (self.start, self.months, self.months_per_step)
        if not (
            (some.start, some.months, some.months_per_step) == shape
            and set(InMemory(some).series) == set(series)
            and np.isin(some.numbers, self.numbers).all()
        ):
            return None
        as_read = self._checksums[rows_numbered(self.numbers, some.numbers, "scenarios")]
        inputs = inputs_for(self._inputs, (self.numbers, self.weights), some)
        if not inputs or (_checksums(some, series) != as_read).any():
            return None
        part = copy(self)
        part._inputs, part.numbers, part.weights = inputs, some.numbers.copy(), some.weights
        return part

    def place(self, name: str) -> Place:
        # Files may run for longer than was asked of them.
        cut_short = name == "years" and self._inputs.years == self.months / 12
        is_given = cut_short or (name == "picks" and self._inputs.picks)
        return Argument((name,)) if is_given else self._inputs.scenarios

    def home_of(self, name: str) -> str:
        return self._homes[name]

    def record(self, context: Context) -> Record:
        is_chosen = bool(self._inputs.picks or self._inputs.subset_list)
        words = f"{len(self.numbers):,} of {self._whole}" if is_chosen else self._whole
        start, given = f" from {self.start}" if self.start else "", self._inputs.model_dump()
        del given["scenarios"]
        inputs = {"path": str(self._path), **given, "start": self.start, **self._in_memory}
        lines = {
            "Scenarios": f"{words}: {self.months / 12:g} years{start}",
            "Read from": self._inputs.scenarios,
            "Annual returns": in_words(self._returns),
        }
        read = {
            "path": self._inputs.scenarios,
            "start": self.start,
            "months": self.months,
            "sha256": self._digests,
            "annual_returns": self._returns,
        }
        return Record(
            description=words,
            numbers=self.numbers,
            weights=self.weights,
            key=self.key,
            is_random=self.is_random,
            inputs=inputs,
            lines=lines,
            entries={"outside": read},
            is_goes=self._is_goes,
            is_subset=is_chosen or self._is_subset,
        )

    def shifted(self, shift: float, context: Context) -> tuple[Source, Floats]:
        raise cannot_shift("These are from files.")


def _is_exclusion_test(numbers: Ints, series: Sequence[Floats]) -> bool:
    """Files do not say. But the test's scenarios share paths, as random ones never do."""
    count = len(DESCRIPTIONS)
    return len(numbers) == count and any(len(np.unique(each, axis=0)) < count for each in series)


def _checksums(some: ScenarioSet, series: Sequence[str]) -> Ints:
    """A number for each scenario that any edit changes, unless it is designed not to."""
    shape = (len(series), some.rates.shape[1])
    odd = np.random.default_rng(0).integers(2**62, size=shape) * 2 + 1
    bits = (np.asarray(some.series(name), np.float64).view(np.int64) for name in series)
    sums: Ints = np.sum([values @ each for values, each in zip(bits, odd, strict=True)], axis=0)
    return sums
