"""From inputs to a plan: a generator, and the numbers of the scenarios to ask it for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xladdin.airg.draws import AcademyDraws, Draws, GivenDraws, SeededDraws
from xladdin.airg.exclusion import DESCRIPTIONS, ExclusionDraws, ExclusionGenerator
from xladdin.airg.generator import Generator
from xladdin.airg.parameters import Parameters
from xladdin.airg.significance import MOST_MONTHS, pick_subset, significance_of_all
from xladdin.core.arrays import Floats, Ints
from xladdin.core.blocks import fill_blocks, split
from xladdin.core.memory import require_memory
from xladdin.core.names import FUNDS, TENOR_LABELS, TENORS
from xladdin.core.scenarios import ScenarioSet
from xladdin.files.treasury import shipped_history
from xladdin.jobs.context import Context
from xladdin.jobs.scenarios.inputs import SUBSET_SIZES, ScenarioInputs
from xladdin.jobs.scenarios.market import Market, doubts, market_at, starting_market

GENERATING = "Generating scenarios"


@dataclass(frozen=True, eq=False)
class Plan:
    """A set of scenarios that have not been generated yet.

    Attributes:
        subsets: The four standard lists, where they were picked on the way.
    """

    inputs: ScenarioInputs
    market: Market
    generator: Generator
    numbers: Ints
    subsets: dict[int, Ints]
    given_weights: Floats | None = None

    @property
    def weights(self) -> Floats:
        if self.given_weights is not None:
            return self.given_weights
        return np.broadcast_to(1 / len(self.numbers), len(self.numbers))

    @property
    def start(self) -> int:
        return self.inputs.start

    @property
    def months(self) -> int:
        return self.generator.months

    @property
    def seed(self) -> int | None:
        """The second generator's seed, where the draws are its own."""
        source = self.generator.source
        return source.seed if isinstance(source, SeededDraws) else None

    def with_curve_shifted(self, shift: float) -> "Plan":
        """The same scenarios, on the same draws and MRP, from a curve moved in parallel."""
        market = self.market._replace(curve=self.market.curve + shift)
        inputs, old = self.inputs, self.generator
        arguments = (market.curve, market.mrp, old.months, inputs.soft_cap, inputs.parameters)
        return replace(self, market=market, generator=type(old)(*arguments, old.source))

    def blocks(self) -> list[slice]:
        return split(len(self.numbers), self.generator.block_size)

    def part(self, block: slice, funds: Iterable[str] = FUNDS) -> ScenarioSet:
        """Some of the scenarios, with their weights in the whole set."""
        numbers = self.numbers[block]
        rates, wealth = self._arrays(len(numbers), funds)
        self.generator.fill(numbers, rates, wealth)
        return ScenarioSet(self.inputs.start, numbers, self.weights[block], rates, wealth)

    def whole(self, context: Context, funds: bool = True) -> ScenarioSet:
        """All the scenarios, in memory."""
        count, names = len(self.numbers), FUNDS if funds else ()
        needed = 8 * count * (self.generator.months + 1) * (len(TENORS) + len(names))
        advice = "Ask for fewer scenarios or years, or stream them with generate_files."
        require_memory(needed, "count", advice)
        rates, wealth = self._arrays(count, names)

        def work(block: slice) -> None:
            parts = {name: array[block] for name, array in wealth.items()}
            self.generator.fill(self.numbers[block], rates[block], parts)

        # The first block runs alone, so it is short. The rest are long, so that two threads seldom
        # wait on the same fresh page of memory.
        blocks = [slice(0, min(8, count)), *split(count, 6 * self.generator.block_size, start=8)]
        fill_blocks(work, blocks, GENERATING, context.progress, context.threads)
        warnings = tuple(context.warnings)
        return ScenarioSet(
            self.inputs.start, self.numbers, self.weights.copy(), rates, wealth, warnings
        ).made_by(self)

    def _arrays(self, count: int, funds: Iterable[str]) -> tuple[Floats, dict[str, Floats]]:
        shape = (count, self.generator.months + 1)
        return np.empty((*shape, len(TENORS))), {name: np.empty(shape) for name in funds}

    def describe(self) -> str:
        """The set in a line, such as "200 of the Academy's 10,000 scenarios, picked at 201403"."""
        inputs, count = self.inputs, len(self.numbers)
        if inputs.set == "exclusion":
            return f"the {count} stochastic exclusion test scenarios"
        full = f"the Academy's {inputs.full_count:,} scenarios"
        if isinstance(self.generator.source, GivenDraws):
            full = f"{inputs.full_count:,} scenarios on the caller's draws"
        elif self.seed is not None:
            full = f"{inputs.full_count:,} scenarios with seed {self.seed}"
        if inputs.listed:
            return f"{count:,} of {full}, " + ("with weights" if inputs.picks else "as listed")
        if inputs.subset_size:
            return f"{count:,} of {full}, picked at {inputs.picked_at or inputs.start}"
        return full

    def recorded_inputs(self) -> dict[str, Any]:
        """Arguments that repeat this set without any of the files that it was read from."""
        shipped, history = shipped_history(), self.market.history
        added = [
            [*divmod(month, 100), *curve.tolist()]
            for month, curve in zip(history.months, history.curves, strict=True)
            if month not in shipped or (curve != shipped.curve(month)).any()
        ]
        return self.inputs.model_dump(exclude={"history"}) | {
            "curve": self.market.curve.tolist(),
            "mrp": self.market.mrp,
            "seed": self.seed,
            "subset_list": None if self.inputs.picks else self.inputs.listed,
            "history": [["year", "month", *TENOR_LABELS], *added] if added else None,
        }


def draws_for(inputs: ScenarioInputs) -> Draws:
    return AcademyDraws() if inputs.philox_seed is None else SeededDraws(inputs.philox_seed)


def random_generator(
    inputs: ScenarioInputs, market: Market, months: int, source: Draws | None = None
) -> Generator:
    """The generator of the full set that these inputs draw from."""
    source = source or draws_for(inputs)
    return Generator(market.curve, market.mrp, months, inputs.soft_cap, inputs.parameters, source)


def plan_scenarios(
    inputs: ScenarioInputs, context: Context, given: GivenDraws | None = None
) -> Plan:
    if given:
        inputs = inputs.changed(count=len(given.rates))
    market = starting_market(inputs)
    for doubt in doubts(market, inputs.start):
        context.warn(doubt)
    months = 12 * inputs.years
    if inputs.set == "exclusion":
        tests = ExclusionGenerator(
            market.curve, market.mrp, months, inputs.soft_cap, inputs.parameters, ExclusionDraws()
        )
        return Plan(inputs, market, tests, np.arange(1, len(DESCRIPTIONS) + 1), {})
    generator = random_generator(inputs, market, months, given)
    if inputs.listed:
        weights = np.array(list(inputs.picks.values())) if inputs.picks else None
        return Plan(inputs, market, generator, np.array(inputs.listed), {}, weights)
    if inputs.subset_size:
        subsets = standard_subsets(full_set_significance(inputs, market, context, given))
        return Plan(inputs, market, generator, subsets[inputs.subset_size], subsets)
    return Plan(inputs, market, generator, np.arange(1, inputs.full_count + 1), {})


def full_set_significance(
    inputs: ScenarioInputs, market: Market, context: Context, given: GivenDraws | None = None
) -> Floats:
    """The significance that subsets are picked by: this run's, or that of `picked_at`."""
    months = min(12 * inputs.years, MOST_MONTHS)
    if inputs.picked_at:
        # A release's lists came from the Academy's parameters, whatever a user then changed.
        market = market_at(market.history, inputs.picked_at, "picked_at", "Add history.")
        inputs, months = inputs.changed(parameters=Parameters()), MOST_MONTHS
    generator = random_generator(inputs, market, months, given)
    return significance_of_all(generator, inputs.full_count, context.progress, context.threads)


def standard_subsets(significance: Floats) -> dict[int, Ints]:
    sizes = (size for size in SUBSET_SIZES if size <= len(significance))
    return {size: pick_subset(significance, size) for size in sizes}
