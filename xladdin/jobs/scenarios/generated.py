"""The generator as a source. It makes any block when asked, and holds none."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from xladdin.airg.compiling import compile_generator
from xladdin.airg.draws import AcademyDraws, Draws, GivenDraws, SeededDraws
from xladdin.airg.exclusion import DESCRIPTIONS, ExclusionDraws, ExclusionGenerator
from xladdin.airg.funds import immediate_returns
from xladdin.airg.generator import Generator
from xladdin.airg.parameters import Parameters
from xladdin.airg.significance import MOST_MONTHS, pick_subset, significance_of_all
from xladdin.core.arrays import Floats, Ints
from xladdin.core.errors import Argument, Place, Problem
from xladdin.core.kernels.blocks import default_threads, fill_blocks, run_blocks, split
from xladdin.core.kernels.buffers import aligned_empty
from xladdin.core.memory import require_memory
from xladdin.core.names import FUNDS, SERIES, SUBSET_SIZES, TENOR_LABELS, TENOR_NAMES, TENORS
from xladdin.core.scenarios import ScenarioSet, scaled_weights
from xladdin.display.tables import sentence
from xladdin.files.treasury import own_rows
from xladdin.jobs.context import Context, LastRun
from xladdin.jobs.scenarios import last_runs
from xladdin.jobs.scenarios.gate import Oddities, generated_warnings
from xladdin.jobs.scenarios.in_memory import inputs_for
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.scenarios.market import (
    Market,
    curve_warnings,
    market_at,
    market_warnings,
    starting_market,
)
from xladdin.jobs.scenarios.model_digest import model_digest
from xladdin.jobs.scenarios.parameter_warnings import parameter_warnings
from xladdin.jobs.scenarios.picks import check_picks, purpose_of, warnings_of_years
from xladdin.jobs.scenarios.source import Record, Source

_ACADEMY = Parameters()
_HIGHEST_USUAL_YIELD = _ACADEMY.rates.long_soft_cap


class Generated(Source):
    """A set of scenarios that have not been generated yet.

    Attributes:
        subsets: The four standard lists, where they were picked on the way.
    """

    months_per_step, stage, is_airg = 1, "Generating scenarios", True
    # Enough for the Academy's 10,000 scenarios of 30 years.
    bytes_worth_copying = 300e6

    def __init__(
        self,
        inputs: ScenarioInputs,
        context: Context,
        given: GivenDraws | None = None,
        funds: bool = True,
    ) -> None:
        self.inputs = inputs = inputs.changed(count=len(given.rates)) if given else inputs
        self.market = market = starting_market(inputs)
        context.warn_of(market_warnings(market, inputs.start))
        context.warn_of(parameter_warnings(inputs.parameters))
        self.start: int | None = inputs.start
        self.series: Sequence[str] = SERIES if funds else TENOR_NAMES
        self.months, self.is_random = 12 * inputs.years, inputs.set != "exclusion"
        self._is_repeatable = not given
        self.generator = generator_for(
            inputs, market, self.months, given if self.is_random else ExclusionDraws()
        )
        self.block_size = self.generator.block_size
        self.key: str | None = self._key()
        check_picks(inputs.picks, self.key, context)
        self.picked_for = purpose_of(inputs.picks)
        self.subsets: dict[int, Ints] = {}
        if inputs.listed:
            self.numbers = np.array(inputs.listed)
        elif inputs.subset_size:
            self.subsets = standard_subsets(full_set_significance(inputs, market, context, given))
            self.numbers = self.subsets[inputs.subset_size]
        else:
            self.numbers = np.arange(inputs.full_count if self.is_random else len(DESCRIPTIONS)) + 1
        self.weights: Floats = np.broadcast_to(1 / len(self.numbers), len(self.numbers))
        if inputs.picks:
            self.weights = np.array(list(inputs.picks.values()))

    @property
    def seed(self) -> int | None:
        """The second generator's seed, where the draws are its own."""
        draws = self.generator.source
        return draws.seed if isinstance(draws, SeededDraws) else None

    @property
    def own_draws(self) -> GivenDraws | None:
        draws = self.generator.source
        return draws if isinstance(draws, GivenDraws) else None

    @property
    def is_subset(self) -> bool:
        return self.is_random and len(self.numbers) < self.inputs.full_count

    def warnings_after(self, runs: Sequence[LastRun]) -> Iterable[Problem]:
        yield from last_runs.left_over_curve(self.market, self.inputs.start, runs)
        yield from last_runs.left_over_mrp(self.market, self.inputs.start, runs)

    def is_curve_doubted(self, runs: Sequence[LastRun]) -> bool:
        left_over = last_runs.left_over_curve(self.market, self.inputs.start, runs)
        return any(curve_warnings(self.market, self.inputs.start)) or any(left_over)

    def warnings_of_years(self) -> Iterable[Problem]:
        """For scenarios that go to the user as they are. A reserve sets its own years."""
        return warnings_of_years(self.picked_for, self.months, self.inputs.left_out("years"))

    def oddities(self, some: ScenarioSet) -> dict[str, str]:
        """Looking takes time, and the Academy's own model stays in bounds from any usual curve."""
        is_usual = not self.own_draws and self.market.curve.max() <= _HIGHEST_USUAL_YIELD
        return {} if is_usual and self.inputs.parameters == _ACADEMY else generated_warnings(some)

    def block(self, rows: slice | Ints, series: Sequence[str]) -> ScenarioSet:
        numbers = self.numbers[rows]
        rates, wealth = self._arrays(len(numbers), series)
        self.generator.fill(numbers, rates, wealth)
        return ScenarioSet(
            self.start, numbers, weights=self.weights[rows], rates=rates, funds=wealth
        )

    def whole(self, context: Context) -> ScenarioSet:
        """All the scenarios, in memory."""
        count = len(self.numbers)
        advice = "Ask for fewer scenarios or years, or stream them with generate_files."
        require_memory(
            8 * count * (self.months + 1) * len(self.series), Argument(("count",)), advice
        )
        context.warn_of(self.warnings_of_years())
        compile_generator()
        rates, wealth = self._arrays(count, self.series)

        def work(block: slice) -> None:
            parts = {name: array[block] for name, array in wealth.items()}
            self.generator.fill(self.numbers[block], rates[block], parts)

        # The first block runs alone, so it is short. The next are long, so that two threads seldom
        # wait on the same fresh page of memory. They shorten, so that the threads end together.
        blocks, threads = [slice(0, min(16, count))], context.threads or default_threads()
        while (done := blocks[-1].stop) < count:
            share = (count - done) // (2 * threads * self.block_size)
            blocks.append(slice(done, min(done + min(max(share, 1), 32) * self.block_size, count)))
        fill_blocks(work, blocks, self.stage, *context.progress_and_threads)
        made = ScenarioSet(
            start=self.start,
            numbers=self.numbers.copy(),
            weights=self.weights.copy(),
            rates=rates,
            funds=wealth,
            picked_for=self.picked_for,
        )
        Oddities(self).warn_of(self.oddities(made), context)
        return replace(made, warnings=tuple(context.warnings)).made_by(self)

    def _arrays(self, count: int, series: Iterable[str]) -> tuple[Floats, dict[str, Floats]]:
        shape = (count, self.months + 1)
        wealth = {name: aligned_empty(*shape) for name in series if name in FUNDS}
        return aligned_empty(*shape, len(TENORS)), wealth

    def source_of(self, some: ScenarioSet, context: Context | None) -> Source | None:
        """It generates them again to compare, so that `whole` spends no time on checksums."""
        if not (
            context
            and (some.start, some.months, some.months_per_step) == (self.start, self.months, 1)
            and np.isin(some.numbers, self.numbers).all()
            and set(some.funds) <= set(self.series)
        ):
            return None
        part = copy(self)
        part.numbers, part.weights = some.numbers.copy(), scaled_weights(some.weights, len(some))
        inputs = inputs_for(self.inputs, (self.numbers, self.weights), some)
        part.inputs = inputs or self.inputs
        part._is_repeatable &= bool(inputs) and set(some.funds) == set(self.series) & set(FUNDS)

        def is_unedited(rows: slice) -> bool:
            ours, theirs = part.block(rows, list(some.funds)), some.rows(rows)
            return np.array_equal(ours.rates, theirs.rates) and all(
                np.array_equal(ours.funds[name], wealth) for name, wealth in theirs.funds.items()
            )

        blocks = split(len(some), self.block_size)
        same = list(
            run_blocks(is_unedited, blocks, "Checking scenarios", *context.progress_and_threads)
        )
        return part if all(same) else None

    def lengthened(self, years: int) -> Source:
        if not self.inputs.left_out("years") or years <= self.inputs.years:
            return self
        longer, draws = copy(self), self.generator.source
        longer.inputs, longer.months = self.inputs.changed(years=years), 12 * years
        longer.generator = generator_for(longer.inputs, self.market, longer.months, draws)
        longer.block_size = longer.generator.block_size
        return longer

    def shifted(self, shift: float, context: Context) -> tuple[Source, Floats]:
        """On the same draws and MRP."""
        moved = copy(self)
        moved.bytes_worth_copying = 0  # a sensitivity needs its paths only once
        moved.market = self.market._replace(curve=self.market.curve + shift)
        draws = self.generator.source
        moved.generator = generator_for(self.inputs, moved.market, self.months, draws)
        # The generator's own month 0, since it puts a floor under the yields.
        before, after = (each.block(slice(1), ()).rates[0, 0] for each in (self, moved))
        return moved, immediate_returns(0, self.inputs.parameters.bonds, after - before)

    def place(self, name: str) -> Place:
        return Argument(("parameters" if name == "scenarios" else name,))

    def home_of(self, name: str) -> str:
        return "scenarios generated with funds"

    def record(self, context: Context) -> Record:
        inputs = self.recorded_inputs() | ({} if "US" in self.series else {"funds": False})
        return Record(
            description=self.describe(),
            numbers=self.numbers,
            weights=self.weights.copy(),
            key=self.key,
            is_random=self.is_random,
            inputs=inputs if self._is_repeatable else None,
            lines=self._lines(),
            is_subset=self.is_subset,
        )

    def describe(self) -> str:
        """The set in a line, such as "200 of the Academy's 10,000 scenarios, picked at 201403"."""
        inputs, count = self.inputs, len(self.numbers)
        if not self.is_random:
            return f"the {count} stochastic exclusion test scenarios"
        full = f"the Academy's {inputs.full_count:,} scenarios"
        if self.own_draws:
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
        return self.inputs.model_dump(exclude={"history"}) | {
            "years": self.inputs.years,
            "curve": self.market.curve.tolist(),
            "mrp": self.market.mrp,
            "seed": self.seed,
            "subset_list": None if self.inputs.picks else self.inputs.listed,
            "history": own_rows(self.market.history),
        }

    def _key(self) -> str:
        """Stored picks hold these words, so they may not change."""
        inputs, seed = self.inputs, self.inputs.philox_seed
        digest = model_digest(self.market, inputs.soft_cap, inputs.parameters)
        draws = "the Academy's draws" if seed is None else f"seed {seed}"
        draws = "the caller's draws" if self.own_draws else draws
        return f"{inputs.full_count:,} scenarios from {inputs.start}, on {draws} and model {digest}"

    def _lines(self) -> dict[str, str]:
        inputs, market = self.inputs, self.market
        described = f"{self.describe()}: {inputs.years} years from {inputs.start}"
        usual = market.history.mean_reversion_point(inputs.start)
        source = "from the history" if market.mrp == usual else f"the history gives {usual:.2%}"
        changed = "; ".join(_changes(inputs.parameters))
        curve = zip(TENOR_LABELS, market.curve, strict=True)
        return {
            "Scenarios": sentence(described),
            "Curve": ",  ".join(f"{label} {rate * 100:.6g}%" for label, rate in curve),
            "Model": f"MRP {market.mrp * 100:.6g}% ({source}); {inputs.soft_cap} soft cap; "
            + (f"changed: {changed}" if changed else "the Academy's parameters"),
        }


def _changes(parameters: Parameters) -> Iterator[str]:
    """Such as "US drift: constant (A) 0.04"."""
    for name, changes in parameters.differences().items():
        if name == "correlations":
            yield "the funds' correlations"
            continue
        fund, declared = (
            "" if name == "rates" else f"{name.upper()} ",
            getattr(parameters, name).declared(),
        )
        for key, value in changes.items():
            symbol = f" ({declared[key].symbol})" if declared[key].symbol else ""
            yield f"{fund}{declared[key].label.lower()}{symbol} {value:.10g}"


def generator_for(
    inputs: ScenarioInputs, market: Market, months: int, draws: Draws | None = None
) -> Generator:
    """Without `draws`, the generator of the full random set that these inputs draw from."""
    seed = inputs.philox_seed
    draws = draws or (AcademyDraws() if seed is None else SeededDraws(seed))
    kind = ExclusionGenerator if isinstance(draws, ExclusionDraws) else Generator
    return kind(market.curve, market.mrp, months, inputs.soft_cap, inputs.parameters, draws)


def full_set_significance(
    inputs: ScenarioInputs, market: Market, context: Context, given: GivenDraws | None = None
) -> Floats:
    """The significance that subsets are picked by: this run's, or that of `picked_at`."""
    months = min(12 * inputs.years, MOST_MONTHS)
    if inputs.picked_at:
        # A release's lists came from the Academy's parameters, whatever a user then changed.
        market = market_at(market.history, inputs.picked_at, "picked_at", "Add history.")
        inputs, months = inputs.changed(parameters=_ACADEMY), MOST_MONTHS
    generator = generator_for(inputs, market, months, given)
    return significance_of_all(generator, inputs.full_count, *context.progress_and_threads)


def standard_subsets(significance: Floats) -> dict[int, Ints]:
    sizes = (size for size in SUBSET_SIZES if size <= len(significance))
    return {size: pick_subset(significance, size) for size in sizes}
