"""A ScenarioSet as a source. Its arrays are the caller's, who may have changed them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol, TypeVar, cast

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument, InputError, Place, about, renaming
from xladdin.core.names import FUNDS, TENOR_NAMES
from xladdin.core.scenarios import ScenarioSet, is_part, scaled_weights
from xladdin.files.run_record import array_digest
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.choice import OutsideInputs
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.source import Record, Source

Choice = TypeVar("Choice", ScenarioInputs, OutsideInputs)


class Origin(Source, Protocol):
    """The source that made a ScenarioSet, which the set keeps as its `origin`."""

    is_random: bool

    def source_of(self, some: ScenarioSet, context: Context | None) -> Source | None:
        """This source, cut down to these scenarios and weights; or None if they have been edited.

        Without a `context`, it gives None rather than take time to find out.
        """


def cannot_shift(reason: str) -> InputError:
    message = f"Only scenarios as xladdin generated them can start from another curve. {reason}"
    return InputError(about("curve_shifts", message))


def inputs_for(inputs: Choice, made: tuple[Ints, Floats], some: ScenarioSet) -> Choice | None:
    """The inputs that choose `some` from the scenarios that were made, or None if none can.

    `made` is the numbers and the weights that `inputs` give as they are.
    """
    weights: Floats = scaled_weights(some.weights, len(some))
    if all(map(np.array_equal, (some.numbers, weights), made)):
        return inputs
    picks = [("scenario", "weight"), *zip(some.numbers.tolist(), weights.tolist(), strict=True)]
    unlisted = {name: None for name in ("subset_list", "picked_at") if hasattr(inputs, name)}
    try:
        return inputs.changed(picks=picks, **unlisted)
    except InputError:
        return None  # a scenario is there twice, or is one of the exclusion test's


class InMemory(Source):
    """`name` is the argument's. With `on_record`, time is taken to prove the set's origin."""

    # A result's audit trail must not change when the caller edits the set afterwards.
    bytes_worth_copying = math.inf

    def __init__(self, given: ScenarioSet, name: str = "scenarios", on_record: bool = False):
        with renaming(lambda key: Argument((name, *key))):
            self._set = given.checked()
        self._name, self._on_record = name, on_record
        self._origin = cast(Origin | None, given.origin)
        self._proved: Source | None = None
        self.start, self.months_per_step = self._set.start, self._set.months_per_step
        self.numbers, self.weights = self._set.numbers, self._set.weights
        self.months, self.key = self._set.months, self._origin.key if self._origin else None
        self.picked_for = self._set.picked_for
        self.is_airg = bool(self._origin and self._origin.is_airg)
        funds = (name for name in FUNDS if name in self._set.funds)
        self.series: Sequence[str] = [*self._set.tenors, *funds]

    def block(self, rows: slice | Ints, series: Sequence[str]) -> ScenarioSet:
        return self._set.rows(rows)

    def place(self, name: str) -> Place:
        return Argument((self._name,))

    def home_of(self, name: str) -> str:
        return f'funds["{name}"]' if name in FUNDS else f"rates[:, :, {TENOR_NAMES.index(name)}]"

    def record(self, context: Context) -> Record:
        words = f"{len(self.numbers):,} scenarios"
        source = self._source(context if self._on_record else None)
        if source and (made := source.record(context)).inputs:
            return replace(made, description=words)
        key, entries = self.key, {}
        if self._on_record:
            arrays = (self.numbers, *map(self._set.series, self.series))
            entries = {"in_memory_sha256": array_digest(*arrays)}
            key = f"{words} in memory, with the digest {entries['in_memory_sha256'][:8]}"
        return Record(
            description=words,
            numbers=self.numbers,
            weights=self.weights,
            key=key,
            is_random=self._origin is None or self._origin.is_random,
            inputs=None,
            lines={"Scenarios": f"{words} in memory"},
            entries=entries,
            is_subset=is_part(self.numbers),
        )

    def shifted(self, shift: float, context: Context) -> tuple[Source, Floats]:
        if source := self._source(context):
            return source.shifted(shift, context)
        raise cannot_shift("These have been edited, or were built by hand.")

    def _source(self, context: Context | None) -> Source | None:
        if self._origin and not self._proved:
            self._proved = self._origin.source_of(self._set, context)
        return self._proved
